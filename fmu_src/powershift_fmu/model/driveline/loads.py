"""What all dry friction that grows with a load has in common: gears' losses, and a limited slip.

Each is a row, so it can stick and cannot drive. The load depends on the friction in turn, so a
step is solved again until each load is the one that was assumed.
"""

from typing import Annotated

from ..kit.declaration import Quantity as Q
from . import mode
from .layout import Layout
from .work import Round, Work

SETTLED = 0.01  # of the load
NO_LOAD = 1e-9  # N.m

Heat = Annotated[
    float, Q("J", "Work lost to friction in the part so far", min=0, watched=True, since=3)
]


def set_friction(layout: Layout, work: Work, r: int, low: float, high: float) -> None:
    row = work.rows[r]
    row.slip, row.low, row.high = mode.slip_in(work.speed, layout.rigid[r]), low, high


def find_net_torques(layout: Layout, work: Work) -> None:
    """Add up all other torques on each shaft, and its inertia's. The teeth carry what is left."""
    net = work.net
    for i in range(len(layout.shafts) + 1):
        net[i] = work.external[i] - work.mass[i] * work.change[i]
    for r in range(layout.rows.starts):
        row, link = work.rows[r], layout.rigid[r]
        net[link.a] -= row.torque
        net[link.b] += mode.ratio_of(layout, row, link) * row.torque
    for k, extra in enumerate(work.extras):
        net[layout.rigid[layout.rows.variators + k].b] += extra.torque
    for k in range(work.joined):
        element = work.compliant[k]
        net[element.a] -= element.torque
        net[element.b] += element.ratio * element.torque


def pass_to_the_teeth(layout: Layout, work: Work) -> None:
    for each in work.rounds:
        each.teeth = 0.0
    for reaction in layout.reactions:
        work.rounds[reaction.gear].teeth += reaction.factor * work.net[reaction.shaft]


def teeth_torque(layout: Layout, work: Work, r: int) -> float:
    """Return the torque that a gear's teeth take from its first shaft."""
    return work.rounds[r - layout.rows.differentials].teeth


def larger_side(teeth: float, friction: float) -> float:
    """Return the torque of the side that drives, with its sign."""
    return noticeable(teeth + friction if abs(teeth + friction) > abs(teeth) else teeth)


def noticeable(load: float) -> float:
    return 0.0 if abs(load) < NO_LOAD else load


def revised(
    layout: Layout, work: Work, r: int, assumed: float, found: float, efficiency: float
) -> float:
    """Return the load to assume next, and note whether this one was near enough."""
    if abs(found - assumed) > SETTLED * efficiency * abs(found):
        work.settled = False
    last = work.rounds[r - layout.rows.differentials]
    return by_secant(last, work.attempt, assumed, found, 1.0 - efficiency)


def by_secant(last: Round, attempt: int, assumed: float, found: float, steepest: float) -> float:
    """Return the value that finds itself, by the line through the last two solves.

    Each N.m that is assumed adds up to `steepest` to what is found, so plain repetition would be
    slow for a poor gear.
    """
    value = found
    if attempt and assumed != last.assumed:
        slope = min((found - last.found) / (assumed - last.assumed), steepest)
        value = assumed + (found - assumed) / (1.0 - slope)
    last.assumed, last.found = assumed, found
    return value
