"""Angles, which must not be held over a step.

A spring of stiffness k in another model would see our old angle against its own new one. Its torque
on us would then differ from that on its own side by k w Ts, which drives the shaft for nothing.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..design.powertrain.conversion import PortUnit, conversion
from ..warning import warn
from .fmu import Fmu
from .frame import Frame
from .names import by_part, part_of, variable_of
from .our_shafts import ShaftNames
from .participant import Participant
from .ports import Port, Ports
from .shafts import lead_of
from .wire import Wire, Wires


class Ramp(NamedTuple):
    """An input that follows one of our angles through each step, at its shaft's speed."""

    wire: Wire
    speed: str  # the output that has it
    scale: float  # from that output's unit to the input's, per second
    is_ahead: bool  # the shaft steps first, so its angle is that of the step's end


class RampedFmu:
    """Give it the values of its `sources` before each step."""

    def __init__(self, fmu: Fmu, inputs: Mapping[str, Ramp]) -> None:
        self._step, self._write = fmu.step, fmu.ramp_writer([variable_of(n) for n in inputs])
        self.inputs = inputs
        self.sources = [name for ramp in inputs.values() for name in (ramp.wire.source, ramp.speed)]

    def take(self, values: Sequence[float]) -> None:
        self._angles, self._speeds = values[::2], values[1::2]

    def step(self, time: float, length: float) -> float | None:
        starts, rates = [], []
        for ramp, angle, speed in zip(
            self.inputs.values(), self._angles, self._speeds, strict=True
        ):
            rate = ramp.scale * speed
            starts.append(ramp.wire(angle) - (rate * length if ramp.is_ahead else 0.0))
            rates.append(rate)
        self._write(starts, rates)
        return self._step(time, length)


class Angles:
    """`order` has the parts as they step, and is empty if they step in parallel."""

    def __init__(
        self, fmus: Mapping[str, Fmu], ports: Ports, wires: Wires, shafts: Iterable[ShaftNames],
        order: Sequence[str],
    ) -> None:  # fmt: skip
        self._ports, self._wires = ports, wires
        self._speeds = {shaft.angle: shaft.speed for shaft in shafts}
        # Our loads extrapolate the angle themselves.
        sinks = [sink for sink in wires if part_of(sink) in fmus and not ports[sink].is_ours]
        ramped = [x for x in sinks if wires[x].source in self._speeds and ports[x].can_ramp]
        self._held = [x for x in sinks if x not in ramped and self._carries("rad", x)]
        self.ramped = {
            part: RampedFmu(fmus[part], {sink: self._ramp(sink, order) for sink in inputs})
            for part, inputs in by_part(ramped).items()
        }

    def _ramp(self, sink: str, order: Sequence[str]) -> Ramp:
        ports, wire = self._ports, self._wires[sink]
        speed = self._speeds[wire.source]
        scale = _in_si(ports[speed], "rad/s") / _in_si(ports[wire.source], "rad") * wire.factor
        return Ramp(wire, speed, scale, is_ahead=lead_of(speed, sink, order) > 0)

    @contextmanager
    def watched(self, parts: Mapping[str, Participant], frame: Frame) -> Iterator[None]:
        """Warn of each held angle that turns in this block, even if the run then fails."""
        angles = [self._wires[sink].source for sink in self._held]
        at_start = [parts[part_of(name)].get([variable_of(name)])[0] for name in angles]
        try:
            yield
        finally:
            for sink, first, last in zip(self._held, at_start, frame.values(angles), strict=True):
                if last != first and (torque := self._torque_from(sink)):
                    self._warn(sink, torque)

    def _torque_from(self, angle: str) -> str | None:
        """Return an output that may depend on this input, and acts on the part that turns."""
        there_and_back = part_of(angle), part_of(self._wires[angle].source)
        for sink, wire in self._wires.items():
            acts_back = (part_of(wire.source), part_of(sink)) == there_and_back
            if acts_back and self._carries("N.m", sink):
                inputs = self._ports[wire.source].feedthrough
                if inputs is None or variable_of(angle) in inputs:
                    return wire.source
        return None

    def _carries(self, unit: str, sink: str) -> bool:
        ends = self._ports[sink].unit, self._ports[self._wires[sink].source].unit
        return any(end.name and conversion(end, PortUnit(unit)) is not None for end in ends)

    def _warn(self, sink: str, torque: str) -> None:
        part, angle = part_of(sink), self._wires[sink].source
        cure = f"give {part} the speed alone, and let it integrate the twist"
        if angle in self._speeds:
            cure = (
                f"put the spring in the driveline file and join {part} to an entry in [flanges], "
                f"or export {part} with input interpolation (FMI 2), or for Model Exchange alone"
            )
        warn(
            f"{sink} is held over each step while {angle} turns, and {torque} may depend on it. "
            f"A spring's torque is then wrong by up to stiffness * speed * step: {cure}"
        )


def _in_si(port: Port, unit: str) -> float:
    """A stand-in's unit that does not convert is taken as SI, which has had its warning."""
    convert = conversion(port.unit, PortUnit(unit))
    return convert.factor if convert else 1.0
