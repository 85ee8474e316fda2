"""A dynamometer is a brake whose housing turns: its row closes its slip against a target speed.

So rows that tie each other may disagree, as when a brake holds its shaft. One must then slide.
"""

from dataclasses import dataclass
from math import copysign, inf
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q
from . import mode
from .layout import NONE, Layout
from .mode import FREE
from .work import UNLIMITED, Work, hold


class Dynamometer(NamedTuple):
    max_torque: Annotated[
        float,
        Q("N.m", "Greatest torque with which the dynamometer holds its speed", min=0, since=3),
    ] = UNLIMITED


class Setpoint(NamedTuple):
    speed: Annotated[
        float,
        Q("rad/s", "Speed that the dynamometer gives its shaft by the end of the step", since=3),
    ] = 0.0


@dataclass(slots=True)
class DynamometerState:
    torque: Annotated[
        float,
        Q(
            "N.m",
            "Torque of the dynamometer on its shaft over the last step",
            watched=True,
            since=3,
        ),
    ]


def hold_at_start(layout: Layout, work: Work, u: tuple[Setpoint, ...]) -> None:
    for k, setpoint in enumerate(u):
        row = work.rows[layout.rows.dynamometers + k]
        row.target, row.slip = setpoint.speed, -setpoint.speed
        mode.hold_if_free(layout, work, layout.rows.dynamometers + k)


def set_limits(
    layout: Layout, work: Work, p: tuple[Dynamometer, ...], u: tuple[Setpoint, ...], substeps: int
) -> None:
    """`substeps` are left in the step, and share the way to the setpoint."""
    for k, shaft in enumerate(layout.dynamometers):
        row = work.rows[layout.rows.dynamometers + k]
        row.target = u[k].speed - (u[k].speed - work.speed[shaft]) * (substeps - 1) / substeps
        row.slip = work.speed[shaft] - row.target
        row.low, row.high = 0.0 - p[k].max_torque, p[k].max_torque


def guess(layout: Layout, work: Work) -> None:
    for k in range(len(layout.dynamometers)):
        row = work.rows[layout.rows.dynamometers + k]
        if row.high > 0.0:
            hold(row)


def forced_slip(layout: Layout, work: Work, r: int) -> float:
    """Return the slip that the held rows' targets leave to a row that they tie."""
    link, slip = mode.link_of(layout, work, r), 0.0
    for motion in work.motions:
        if motion.row != FREE:
            share = mode.slip_in(motion.speeds, link)
            slip = mode.difference(slip, -share * work.rows[motion.row].target)
    return mode.difference(slip, work.rows[r].target)


def find_stuck(layout: Layout, work: Work) -> None:
    for r in range(len(layout.rigid)):
        row = work.rows[r]
        row.stuck = row.carries or (row.tied and forced_slip(layout, work, r) == 0.0)


def oppose_forced_slips(layout: Layout, work: Work) -> int:
    """Find a row that is forced to slip and could resist more. Return who gives way, or NONE."""
    for r in range(len(layout.rigid)):
        row = work.rows[r]
        if row.tied and not row.stuck:
            sign = copysign(1.0, forced_slip(layout, work, r))
            if row.torque != (row.high if sign > 0.0 else row.low):
                weakest = push(layout, work, r, sign)
                if weakest != NONE:
                    return weakest
                row.stuck = True  # only start speeds can disagree with no limit, and are refused
    return NONE


def push(layout: Layout, work: Work, r: int, sign: float) -> int:
    """Raise a row's torque against the rows that tie it, until one meets a limit; return that one.

    No speed changes meanwhile, because these torques cancel on every shaft.
    """
    row, link = work.rows[r], mode.link_of(layout, work, r)
    weakest, limit = r, row.high if sign > 0.0 else row.low
    rise = abs(limit - row.torque)
    for motion in work.motions:
        share = -sign * mode.slip_in(motion.speeds, link)
        if motion.row != FREE and share != 0.0:
            other = work.rows[motion.row]
            bound = other.high if share > 0.0 else other.low
            if (bound - other.torque) / share < rise:
                weakest, limit, rise = motion.row, bound, (bound - other.torque) / share
    if rise == inf:
        return NONE
    for motion in work.motions:
        if motion.row != FREE:
            tying = work.rows[motion.row]
            torque = tying.torque - sign * rise * mode.slip_in(motion.speeds, link)
            tying.torque = min(max(torque, tying.low), tying.high)
    row.held = True
    row.torque = min(max(row.torque + sign * rise, row.low), row.high)
    work.rows[weakest].torque = limit
    return weakest


def record(layout: Layout, work: Work, s: list[DynamometerState]) -> None:
    for k, state in enumerate(s):
        state.torque -= work.share * work.rows[layout.rows.dynamometers + k].torque
