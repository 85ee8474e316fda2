"""Where a run's energy went."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..tables.timeline import Floats


class Energy(NamedTuple):
    """In joules, over the whole run."""

    work_in: float  # by the external torques, while they drive
    work_out: float  # against them
    kinetic: float  # gained
    springs: float  # gained
    losses: dict[str, float]  # by element

    @property
    def remainder(self) -> float:
        """What is left unexplained: the error of steps in which a slip ends or reverses."""
        return (
            self.work_in - self.work_out - self.kinetic - self.springs - sum(self.losses.values())
        )


def port_work(ports: Iterable[tuple[Floats, Floats]]) -> tuple[float, float]:
    """Return the work in and out, from each port's held torque and its angle."""
    into = out = 0.0
    for torque, angle in ports:
        work = torque[1:] * np.diff(angle)
        into += float(np.maximum(work, 0.0).sum())
        out -= float(np.minimum(work, 0.0).sum())
    return into, out + 0.0


def energy_lines(energy: Energy) -> list[str]:
    def joules(value: float) -> str:
        return f"{value / 1000:.4g} kJ" if abs(value) >= 1000 else f"{value:.4g} J"

    stored = f"{joules(energy.kinetic)} more kinetic"
    stored += f", {joules(energy.springs)} more in springs" if energy.springs else ""
    total = sum(map(abs, energy.losses.values()))
    noticeable = [(name, loss) for name, loss in energy.losses.items() if abs(loss) > 1e-6 * total]
    losses = ", ".join(f"{name} {joules(loss)}" for name, loss in noticeable)
    turnover = max(energy.work_in, energy.work_out, abs(energy.kinetic), abs(energy.springs))
    share = f" ({abs(energy.remainder) / turnover:.4%})" if turnover else ""
    return [
        f"Energy     {joules(energy.work_in)} in, {joules(energy.work_out)} out, {stored}",
        f"Losses     {losses or 'none'}",
        f"Remainder  {joules(energy.remainder)}{share}",
    ]
