"""The energy that holding a shaft's torque and speed over a step creates."""

from collections.abc import Sequence

import numpy as np

from ..design.powertrain.conversion import Conversion, PortUnit, conversion
from ..model.kit.errors import PowershiftError
from ..results.recording import Signals
from ..tables.timeline import Floats
from .names import find_signal, part_of
from .ports import Ports
from .wire import Wires


class Shaft:
    def __init__(self, ports: Ports, wires: Wires, torque: str, speed: str) -> None:
        def to_si(output: str, unit: str, partner: str) -> Conversion:
            declared = find_signal(ports, output, "output").unit
            convert = conversion(declared, PortUnit(unit))
            if convert is None:
                raise PowershiftError(f"a shaft needs {output} in {unit}, not {declared.name}")
            if partner not in {part_of(sink) for sink in wires if wires[sink].source == output}:
                raise PowershiftError(f"a shaft needs {output} to feed {partner}")
            return convert

        self.torque, self.speed = torque, speed
        self._newton_metres = to_si(torque, "N.m", part_of(speed))
        self._radians_per_second = to_si(speed, "rad/s", part_of(torque))

    def created_energy(self, signals: Signals, order: Sequence[str]) -> float:
        """Return the work that the inertia received, less what the torque's source reckons it did.

        `order` has the parts as they step, and is empty if they step in parallel.
        """
        M = self._newton_metres(signals[self.torque])
        w = self._radians_per_second(signals[self.speed])
        received, done = powers(M, w, lead_of(self.torque, self.speed, order))
        return float(np.sum((received - done) * np.diff(signals["time"])))


def lead_of(first: str, second: str, order: Sequence[str]) -> int:
    """Return by how many places one variable's part steps before another's; 0 in parallel."""
    return order.index(part_of(second)) - order.index(part_of(first)) if order else 0


def powers(M: Floats, w: Floats, lead: int) -> tuple[Floats, Floats]:
    """Return each step's power as the inertia received it, and as the torque's source reckons it.

    `lead` is that of the torque over the speed.
    """
    received = (M[1:] if lead > 0 else M[:-1]) * 0.5 * (w[:-1] + w[1:])
    return received, M[1:] * (w[1:] if lead < 0 else w[:-1])
