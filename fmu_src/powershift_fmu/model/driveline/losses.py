"""A gear's loss is friction of 1 - efficiency times the torque of the side that drives."""

from dataclasses import dataclass
from math import copysign
from typing import Annotated, NamedTuple

from ..kit.clutch import Heat
from ..kit.declaration import Quantity as Q
from . import heat, loads
from .layout import Layout
from .work import Work


class LossyGear(NamedTuple):
    efficiency: Annotated[
        float,
        Q(
            "1",
            "Efficiency of the gear in both directions; of a planetary set, with its carrier held",
            above=0,
            max=1,
        ),
    ] = 1.0


@dataclass(slots=True)
class LossState:
    heat: Heat = 0.0
    driving_torque: Annotated[
        float, Q("N.m", "Torque of the gear's driving side, with its sign", internal=True)
    ] = 0.0


def set_limits(layout: Layout, work: Work, p: tuple[LossyGear, ...], s: list[LossState]) -> None:
    for k, state in enumerate(s):
        limit = (1.0 - p[k].efficiency) * abs(state.driving_torque)
        loads.set_friction(layout, work, layout.rows.losses + k, 0.0 - limit, limit)


def update_loads(layout: Layout, work: Work, p: tuple[LossyGear, ...], s: list[LossState]) -> None:
    for k, state in enumerate(s):
        r = layout.rows.losses + k
        found = loads.larger_side(loads.teeth_torque(layout, work, r), work.rows[r].torque)
        size = loads.revised(
            layout, work, r, abs(state.driving_torque), abs(found), p[k].efficiency
        )
        state.driving_torque = copysign(max(size, 0.0), found)


def record(layout: Layout, work: Work, s: list[LossState]) -> None:
    for k, state in enumerate(s):
        state.heat += heat.booked(work, layout.rows.losses + k)
