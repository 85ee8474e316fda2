"""A mesh whose friction is a map over the speed and the torque of its shaft a.

The map is for turning forwards. Backwards, both the speed and the torque are reversed.
"""

from dataclasses import dataclass
from typing import Annotated

from ..kit.curves import map_at
from ..kit.declaration import Quantity as Q
from . import heat, loads
from .layout import Layout
from .work import Work

POOR_EFFICIENCY = 0.5  # that the search for the load reckons with


@dataclass(slots=True)
class LossMapState:
    heat: loads.Heat
    load: Annotated[float, Q("N.m", "Torque that the mesh takes from its shaft a", since=3)]


def set_limits(layout: Layout, work: Work, s: list[LossMapState]) -> None:
    for k, state in enumerate(s):
        r = layout.rows.loss_maps + k
        speed = abs(work.speed[layout.rigid[r].a])
        forwards = map_at(layout.numbers, layout.loss_maps[k], speed, state.load)
        backwards = map_at(layout.numbers, layout.loss_maps[k], speed, -state.load)
        loads.set_friction(layout, work, r, 0.0 - backwards, forwards)


def update_loads(layout: Layout, work: Work, s: list[LossMapState]) -> None:
    for k, state in enumerate(s):
        r = layout.rows.loss_maps + k
        found = loads.noticeable(loads.teeth_torque(layout, work, r) + work.rows[r].torque)
        state.load = loads.revised(layout, work, r, state.load, found, POOR_EFFICIENCY)


def record(layout: Layout, work: Work, s: list[LossMapState]) -> None:
    for k, state in enumerate(s):
        state.heat += heat.booked(work, layout.rows.loss_maps + k)
