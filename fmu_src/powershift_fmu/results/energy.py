"""Where a run's energy went."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ..design.driveline.elements import GEARING, TABLES
from ..design.driveline.part import Run
from ..design.gearbox.transmission import Transmission
from ..tables.timeline import Floats

LEAST_SHOWN = 1e-4  # of an account, for an item to be listed
# The order in which losses are listed.
ACCOUNTED = (*(table for table in TABLES if table not in (*GEARING, "shafts")), *GEARING, "shafts")


class Energy(NamedTuple):
    """In joules, over the whole run."""

    work_in: float  # by the torques from outside, while they drive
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


def gearbox_energy(
    run: Mapping[str, Floats],
    transmission: Transmission,
    values: Mapping[str, float],
    internal: Mapping[str, float],
) -> Energy:
    """`values` are the parameters, and `internal` the last values of states that are no outputs."""
    design, finished = transmission.design, Run(run, values, transmission.variable)
    parts = design.of(*ACCOUNTED)
    external = [(finished.signal(port, "torque"), port) for port in design.ports]
    external += filter(None, (part.external_torque(finished) for part in parts))
    work = port_work((torque, finished.signal(shaft, "angle")) for torque, shaft in external)
    losses = {
        part.name: float(finished.signal(part.name, "heat")[-1])
        for part in parts
        if finished.has(part.name, "heat")
    }
    kinetic = elastic = 0.0
    for part in parts:
        kinetic += part.kinetic_gain(finished)
        elastic += part.elastic_gain(finished)
        summed = internal.get(transmission.variable(part.name, "loss"))
        if (loss := part.damping_loss(finished, summed)) is not None:
            losses[part.name] = losses.get(part.name, 0.0) + loss
    return Energy(*work, kinetic, elastic, {transmission.title(p): x for p, x in losses.items()})


def joules(value: float) -> str:
    if abs(value) >= 1e6:
        return f"{value / 1e6:.4g} MJ"
    if abs(value) >= 1000:
        return f"{value / 1000:.4g} kJ"
    return f"{round(value, 4) + 0.0:.4g} J"  # round-off is 0, not 3.637e-07


def energy_lines(energy: Energy) -> list[str]:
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
