"""A gear's loss is dry friction in proportion to its load, so it can stick and cannot drive."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit.clutch import Heat
from ..kit.declaration import Quantity as Q
from . import mode
from .layout import Layout
from .work import Round, Work

# The load depends on the friction, so a step is solved again until it is right within this.
SETTLED = 0.01
NO_LOAD = 1e-9  # N.m


class LossyGear(NamedTuple):
    efficiency: Annotated[
        float, Q("1", "In both directions; of a set, with its carrier held", above=0, max=1)
    ] = 1.0


@dataclass(slots=True)
class LossState:
    heat: Heat = 0.0
    load: Annotated[float, Q("N.m", "Larger torque of its two sides", min=0, internal=True)] = 0.0


def set_limits(layout: Layout, work: Work, p: tuple[LossyGear, ...], s: list[LossState]) -> None:
    for k, loss in enumerate(s):
        r = layout.rows.losses + k
        row, limit = work.rows[r], (1.0 - p[k].efficiency) * loss.load
        row.slip, row.low, row.high = mode.slip_in(work.speed, layout.rigid[r]), 0.0 - limit, limit


def update_loads(
    layout: Layout, work: Work, p: tuple[LossyGear, ...], s: list[LossState], attempt: int
) -> bool:
    """Find the loads of the last solve, and return whether they are those that it assumed."""
    for r, link in enumerate(layout.rigid):  # what is left after this, the teeth carry
        if work.rows[r].carries:
            work.net[link.a] -= work.rows[r].torque
            work.net[link.b] += link.ratio * work.rows[r].torque
    settled = True
    for k, loss in enumerate(s):
        teeth = 0.0
        for i in range(len(layout.shafts)):
            teeth += layout.reactions[k][i] * work.net[i]
        found = max(abs(teeth), abs(teeth + work.rows[layout.rows.losses + k].torque))
        found = 0.0 if found < NO_LOAD else found
        efficiency, last, assumed = p[k].efficiency, work.rounds[k], loss.load
        settled = settled and abs(found - assumed) <= SETTLED * efficiency * found
        loss.load = extrapolated(last, assumed, found, efficiency) if attempt else found
        last.assumed, last.found = assumed, found
    return settled


def extrapolated(last: Round, assumed: float, found: float, efficiency: float) -> float:
    """Return the load that finds itself, by the secant through the last two solves.

    Each N.m that is assumed adds up to 1 - efficiency to what is found, so plain repetition would
    be slow for a poor gear.
    """
    if assumed == last.assumed:
        return found
    slope = min((found - last.found) / (assumed - last.assumed), 1.0 - efficiency)
    return max(assumed + (found - assumed) / (1.0 - slope), 0.0)


def record(layout: Layout, work: Work, s: list[LossState]) -> None:
    for k, loss in enumerate(s):
        r = layout.rows.losses + k
        slip = work.rows[r].slip + mode.slip_in(work.end, layout.rigid[r])
        loss.heat += work.Ts * max(0.0, work.rows[r].torque * 0.5 * slip)
