"""A mesh with an efficiency for each direction of the power, such as a worm.

Its load is signed: positive where a, turning forwards, would drive b.
"""

from dataclasses import dataclass
from math import inf
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q
from . import heat, loads
from .layout import Layout
from .work import Work

LEAST_EFFICIENCY = 1e-4  # that the search for the load reckons with
HOLDS = 1.0 + 1e-9  # a worm that locks itself needs all of its friction, round-off or not


class Worm(NamedTuple):
    efficiency: Annotated[
        float,
        Q("1", "Efficiency of the mesh while shaft a drives shaft b", above=0, max=1, since=3),
    ] = 1.0
    back_efficiency: Annotated[
        float,
        Q(
            "1",
            "Efficiency of the mesh while shaft b drives shaft a; at 0 it locks itself",
            min=0,
            max=1,
            since=3,
        ),
    ] = 1.0


@dataclass(slots=True)
class WormState:
    heat: loads.Heat
    driving_torque: Annotated[
        float, Q("N.m", "Torque on the mesh's driving side", internal=True, since=3)
    ]


def friction(worm: Worm, load: float) -> float:
    """While a turns forwards. For backwards, reverse the load."""
    return (1.0 - (worm.efficiency if load > 0.0 else worm.back_efficiency)) * abs(load)


def set_limits(layout: Layout, work: Work, p: tuple[Worm, ...], s: list[WormState]) -> None:
    """One that locks itself is tried as locked first, or the search would let it creep."""
    for k, state in enumerate(s):
        r = layout.rows.worms + k
        row = work.rows[r]
        locks = p[k].back_efficiency == 0.0 and (work.attempt == 0 or row.high == inf)
        low, high = (
            0.0 - friction(p[k], -state.driving_torque),
            friction(p[k], state.driving_torque),
        )
        loads.set_friction(layout, work, r, low, high)
        if locks and row.slip == 0.0:
            row.low, row.high = -inf, inf


def update_loads(layout: Layout, work: Work, p: tuple[Worm, ...], s: list[WormState]) -> None:
    for k, state in enumerate(s):
        r, worm = layout.rows.worms + k, p[k]
        row = work.rows[r]
        found = loads.larger_side(loads.teeth_torque(layout, work, r), row.torque)
        most = HOLDS * friction(worm, found if row.torque > 0.0 else -found) + loads.NO_LOAD
        holds = row.stuck and abs(row.torque) <= most
        if holds or row.high == inf:  # what was assumed has played no part
            work.rounds[r - layout.rows.differentials].assumed = found
            state.driving_torque = found
            if not holds:
                work.settled, row.high = False, 0.0
        else:
            efficiency = max(min(worm.efficiency, worm.back_efficiency), LEAST_EFFICIENCY)
            state.driving_torque = loads.revised(
                layout, work, r, state.driving_torque, found, efficiency
            )


def record(layout: Layout, work: Work, s: list[WormState]) -> None:
    for k, state in enumerate(s):
        state.heat += heat.booked(work, layout.rows.worms + k)
