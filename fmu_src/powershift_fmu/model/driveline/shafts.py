"""Shafts: their inertia and damping, the torques on their ports, and their start speeds."""

from dataclasses import dataclass
from math import inf
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q
from ..kit.errors import PowershiftError
from . import mode
from .layout import Layout
from .work import Work

CONTRADICTION = 1e-9  # relative to the fastest shaft

Loss = Annotated[float, Q("J", "Energy lost in the part's damping so far", internal=True)]


class Shaft(NamedTuple):
    inertia: Annotated[float, Q("kg.m2", "Inertia of the shaft", min=0)] = 0.0
    damping: Annotated[
        float, Q("N.m.s/rad", "Viscous damping of the shaft against the housing", min=0)
    ] = 0.0


class StartSpeed(NamedTuple):
    start_speed: Annotated[float, Q("rad/s", "Initial speed of the shaft")] = 0.0


class Port(NamedTuple):
    torque: Annotated[float, Q("N.m", "External torque on the shaft; a load is negative")] = 0.0


@dataclass(slots=True)
class ShaftState:
    speed: Annotated[float, Q("rad/s", "Speed of the shaft")] = 0.0
    angle: Annotated[float, Q("rad", "Angle of the shaft", watched=True)] = 0.0
    loss: Loss = 0.0


def set_inertias(work: Work, p: tuple[Shaft, ...]) -> None:
    for i, shaft in enumerate(p):
        work.inertia[i] = shaft.inertia


def check(layout: Layout, work: Work) -> None:
    for i in range(len(layout.shafts)):
        work.mass[i] = work.inertia[i]
    mode.find(layout, work)
    for j, motion in enumerate(work.motions):
        if motion.mobility == 0.0:
            name = layout.shafts[layout.leaders[j]]
            raise PowershiftError(f"{name} can turn with no inertia: give {name}.inertia a value")


def hold_at_start(layout: Layout, work: Work, p: tuple[StartSpeed, ...]) -> None:
    for k, given in enumerate(p):
        row = work.rows[layout.rows.start_speeds + k]
        row.low, row.high, row.held, row.slip = -inf, inf, True, -given.start_speed
        row.target = given.start_speed


def start(layout: Layout, work: Work, p: tuple[StartSpeed, ...], s: list[ShaftState]) -> float:
    """Take the speeds that were solved for, and return how much of a speed is round-off."""
    speeds, tolerance = work.change, 0.0
    for i in range(len(layout.shafts)):
        tolerance = max(tolerance, CONTRADICTION * abs(speeds[i]))
    for k, given in enumerate(p):
        r = layout.rows.start_speeds + k
        if len(layout.flanges) and not work.rows[r].carries:
            continue  # the other models' speeds have decided this one
        i = layout.rigid[r].a
        if abs(speeds[i] - given.start_speed) > tolerance:
            raise PowershiftError(
                f"{layout.shafts[i]}.start_speed = {given.start_speed:.12g} contradicts the "
                f"gearing, which gives it {speeds[i]:.12g} rad/s: leave it out"
            )
        speeds[i] = given.start_speed
    for i, shaft in enumerate(s):
        shaft.speed = speeds[i] + 0.0  # never -0.0
    return tolerance


def prepare(work: Work, p: tuple[Shaft, ...]) -> None:
    for i, shaft in enumerate(p):
        work.mass[i] = work.inertia[i] / work.Ts + shaft.damping
        work.beyond_ports = work.beyond_ports or shaft.damping > 0.0
        if work.mass[i] == inf:
            raise PowershiftError(f"step = {work.step!r} is too short for these parameters")


def set_torques(
    layout: Layout, work: Work, p: tuple[Shaft, ...], s: list[ShaftState], u: tuple[Port, ...]
) -> None:
    for i, shaft in enumerate(s):
        work.speed[i] = shaft.speed
    if work.beyond_ports:
        for i, shaft in enumerate(s):
            work.external[i] = 0.0 - p[i].damping * shaft.speed
    for k, port in enumerate(u):
        i = layout.ports[k]
        work.external[i] = work.external[i] + port.torque if work.beyond_ports else port.torque


def record(work: Work, p: tuple[Shaft, ...], s: list[ShaftState]) -> None:
    """Torques are constant over a step, so the mean speeds close the energy balance exactly."""
    for i, shaft in enumerate(s):
        shaft.speed = work.end[i]
        shaft.angle += turn(work, i)
    if work.beyond_ports:
        for i, shaft in enumerate(s):
            shaft.loss += p[i].damping * shaft.speed * turn(work, i)


def turn(work: Work, i: int) -> float:
    return work.Ts * 0.5 * (work.speed[i] + work.end[i])
