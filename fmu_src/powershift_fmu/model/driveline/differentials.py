"""A limited-slip differential has friction F between its two sides.

Of the case's torque M they get M / 2 + F and M / 2 - F. So the bias ratio B is reached at
F = M / 2 * (B - 1) / (B + 1), and the preload adds to that.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q
from . import heat, loads
from .layout import Layout
from .work import Work


class LimitedSlip(NamedTuple):
    bias_ratio: Annotated[
        float,
        Q(
            "1",
            "Ratio of the two sides' torques at which the differential slips",
            min=1,
            max=1000,
            since=3,
        ),
    ] = 1.0
    preload: Annotated[
        float,
        Q("N.m", "Friction torque between the differential's sides with no load", min=0, since=3),
    ] = 0.0


@dataclass(slots=True)
class LimitedSlipState:
    heat: loads.Heat
    load: Annotated[
        float, Q("N.m", "Torque of the differential's case", min=0, internal=True, since=3)
    ]


def locking_share(differential: LimitedSlip) -> float:
    return (differential.bias_ratio - 1.0) / (differential.bias_ratio + 1.0)


def set_limits(
    layout: Layout, work: Work, p: tuple[LimitedSlip, ...], s: list[LimitedSlipState]
) -> None:
    for k, state in enumerate(s):
        limit = p[k].preload + 0.5 * locking_share(p[k]) * state.load
        loads.set_friction(layout, work, layout.rows.differentials + k, 0.0 - limit, limit)


def update_loads(
    layout: Layout, work: Work, p: tuple[LimitedSlip, ...], s: list[LimitedSlipState]
) -> None:
    for k, state in enumerate(s):
        r, share = layout.rows.differentials + k, locking_share(p[k])
        if share > 0.0:
            found = abs(loads.noticeable(loads.teeth_torque(layout, work, r)))
            load = loads.revised(layout, work, r, state.load, found, 1.0 - share)
            state.load = max(load, 0.0)


def record(layout: Layout, work: Work, s: list[LimitedSlipState]) -> None:
    for k, state in enumerate(s):
        state.heat += heat.booked(work, layout.rows.differentials + k)
