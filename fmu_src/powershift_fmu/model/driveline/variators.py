"""A variator is a clutch whose ratio moves. A second row, on its shaft a, is its loss.

Its row has the ratio r1 of the step's end, so it locks as exactly as any clutch. That alone would
lose energy while the ratio moves from r0. None is lost if its torque T reaches b with the ratio
(r0 * b0 + r1 * b1) / (b0 + b1), where b0 and b1 are the speeds of b. So b gets the extra torque
T * (r0 - r1) * b0 / (b0 + b1), which is found by solving again.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q
from ..kit.errors import PowershiftError
from . import heat, loads, mode
from .layout import Layout
from .work import UNLIMITED, Work, hold

EXTRA_SETTLED = 1e-4  # of itself
STEEPEST = 0.9  # slope that the search for it reckons with
MOST_EXTRA_ROUNDS = 8  # then it does without the extra torque, and what that loses is heat


class Variator(NamedTuple):
    min_ratio: Annotated[
        float, Q("1", "Least ratio of the variator", min=-1e6, max=1e6, since=3)
    ] = 1.0
    max_ratio: Annotated[
        float, Q("1", "Greatest ratio of the variator", min=-1e6, max=1e6, since=3)
    ] = 1.0
    start_ratio: Annotated[
        float, Q("1", "Initial ratio of the variator, kept within its range", since=3)
    ] = 1.0
    rate: Annotated[
        float, Q("1/s", "Greatest rate of change of the variator's ratio", above=0, since=3)
    ] = UNLIMITED
    capacity: Annotated[
        float, Q("N.m", "Torque of shaft a at which the variator slips", min=0, since=3)
    ] = UNLIMITED
    efficiency: Annotated[
        float, Q("1", "Efficiency of the variator in both directions", above=0, max=1, since=3)
    ] = 1.0


class Request(NamedTuple):
    request: Annotated[float, Q("1", "Requested ratio of the variator", since=3)] = 0.0


@dataclass(slots=True)
class VariatorState:
    ratio: Annotated[
        float,
        Q(
            "1",
            "Ratio of the variator: the speed of shaft a over that of b, unless it slips",
            since=3,
        ),
    ]
    torque: Annotated[
        float,
        Q("N.m", "Torque of the variator from shaft a to shaft b over the last step", since=3),
    ]
    slip: Annotated[
        float,
        Q(
            "rad/s",
            "Slip speed of the variator: that of shaft a, less the ratio times that of b",
            since=3,
        ),
    ]
    heat: loads.Heat
    load: Annotated[
        float,
        Q(
            "N.m",
            "Larger of the torques on the variator's two sides",
            min=0,
            internal=True,
            since=3,
        ),
    ]


def in_range(variator: Variator, ratio: float) -> float:
    return min(max(ratio, variator.min_ratio), variator.max_ratio) + 0.0  # never -0.0


def check(layout: Layout, p: tuple[Variator, ...]) -> None:
    for k, name in enumerate(layout.variators):
        if p[k].min_ratio > p[k].max_ratio:
            raise PowershiftError(f"{name}.min_ratio must not exceed {name}.max_ratio")


def hold_at_start(layout: Layout, work: Work, p: tuple[Variator, ...]) -> None:
    for k, variator in enumerate(p):
        work.rows[layout.rows.variators + k].ratio = in_range(variator, variator.start_ratio)
        mode.hold_if_free(layout, work, layout.rows.variators + k)


def start(layout: Layout, work: Work, s: list[VariatorState]) -> None:
    for k, state in enumerate(s):
        r = layout.rows.variators + k
        state.ratio = work.rows[r].ratio
        state.slip = mode.slip_in(work.change, mode.link_of(layout, work, r))


def set_limits(
    layout: Layout,
    work: Work,
    p: tuple[Variator, ...],
    s: list[VariatorState],
    u: tuple[Request, ...],
) -> None:
    for k, state in enumerate(s):
        row, link = work.rows[layout.rows.variators + k], layout.rigid[layout.rows.variators + k]
        way, goal = p[k].rate * work.Ts, in_range(p[k], u[k].request)
        ratio = min(max(goal, state.ratio - way), state.ratio + way)
        if ratio != row.ratio:
            row.ratio, work.has_mode = ratio, False
        row.slip = state.slip + (state.ratio - ratio) * work.speed[link.b]
        row.low, row.high = 0.0 - p[k].capacity, p[k].capacity


def set_losses(layout: Layout, work: Work, p: tuple[Variator, ...], s: list[VariatorState]) -> None:
    for k, state in enumerate(s):
        limit = (1.0 - p[k].efficiency) * state.load
        loads.set_friction(layout, work, layout.rows.variator_losses + k, 0.0 - limit, limit)
        if work.attempt == 0:
            work.extras[k].torque = 0.0


def guess(layout: Layout, work: Work, s: list[VariatorState]) -> None:
    for k, state in enumerate(s):
        row = work.rows[layout.rows.variators + k]
        if row.high > 0.0 and (state.slip == 0.0 or row.high >= UNLIMITED):
            hold(row)


def update_loads(
    layout: Layout, work: Work, p: tuple[Variator, ...], s: list[VariatorState]
) -> None:
    for k, state in enumerate(s):
        update_extra(layout, work, k, state.ratio)
        if p[k].efficiency < 1.0:
            r, torque = layout.rows.variator_losses + k, work.rows[layout.rows.variators + k].torque
            found = abs(loads.larger_side(torque, work.rows[r].torque))
            load = loads.revised(layout, work, r, state.load, found, p[k].efficiency)
            state.load = max(load, 0.0)


def update_extra(layout: Layout, work: Work, k: int, old_ratio: float) -> None:
    row, b = work.rows[layout.rows.variators + k], layout.rigid[layout.rows.variators + k].b
    extra, before, after = work.extras[k], work.speed[b], work.speed[b] + work.change[b]
    found = 0.0
    if before * after > 0.0 and work.attempt < MOST_EXTRA_ROUNDS:
        found = loads.noticeable(row.torque * (old_ratio - row.ratio) * before / (before + after))
    better = loads.by_secant(extra.last, work.attempt, extra.torque, found, STEEPEST)
    if abs(found - extra.torque) > EXTRA_SETTLED * abs(found):
        work.settled = False
        extra.torque = better if found else 0.0


def record(layout: Layout, work: Work, s: list[VariatorState]) -> None:
    for k, state in enumerate(s):
        r = layout.rows.variators + k
        state.heat += heat.booked(work, r)
        state.heat += heat.booked(work, layout.rows.variator_losses + k)
        state.torque += work.share * work.rows[r].torque
        state.ratio, state.slip = work.rows[r].ratio, work.rows[r].end_slip
