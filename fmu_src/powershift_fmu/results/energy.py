"""Where a run's energy went."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ..design.driveline.design import FRICTION, GEARING
from ..design.transmission import Transmission
from ..model.driveline.springs import Spring, stored_energy
from ..tables.timeline import Floats

LEAST_SHOWN = 1e-4  # of an account, for an item to be listed


class Energy(NamedTuple):
    """In joules, over the whole run."""

    work_in: float  # by the external torques, the dynamometers and the flanges, while they drive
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
    design, name = transmission.design, transmission.variable
    driven = {port: port for port in design.ports}
    driven |= {part.name: part["shaft"] for part in design.of("dynamometers")}
    ports = [(run[name(p, "torque")], run[name(s, "angle")]) for p, s in driven.items()]
    for flange in design.of("flanges"):  # its torque acts on the other model
        ports.append((-run[name(flange.name, "torque")], run[name(flange["shaft"], "angle")]))
    work = port_work(ports)
    parts = design.of(*FRICTION, "dogs", "variators", "converters", *GEARING)
    heats = {part.name: name(part.name, "heat") for part in parts}
    losses = {part: float(run[heat][-1]) for part, heat in heats.items() if heat in run}
    kinetic = springs = 0.0
    for part in design.names("springs"):
        spring = Spring(*(values[name(part, key)] for key in Spring._fields))
        first, last = run[name(part, "twist")][[0, -1]].tolist()
        springs += stored_energy(spring, last) - stored_energy(spring, first)
        if loss := internal.get(name(part, "loss")):  # an FMU's ends up in the remainder
            losses[part] = loss
    for shaft in design.shafts:
        speed, angle = run[name(shaft, "speed")], run[name(shaft, "angle")]
        first, last = speed[[0, -1]].tolist()
        kinetic += 0.5 * values[name(shaft, "inertia")] * (last - first) * (last + first)
        if damping := values.get(name(shaft, "damping")):
            by_steps = float(damping * speed[1:] @ np.diff(angle))
            losses[shaft] = internal.get(name(shaft, "loss"), by_steps)
    return Energy(*work, kinetic, springs, {transmission.title(p): x for p, x in losses.items()})


def joules(value: float) -> str:
    if abs(value) >= 1e6:
        return f"{value / 1e6:.4g} MJ"
    return f"{value / 1000:.4g} kJ" if abs(value) >= 1000 else f"{value:.4g} J"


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
