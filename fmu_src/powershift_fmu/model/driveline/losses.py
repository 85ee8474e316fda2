"""A gear's loss is dry friction in proportion to its load, so it can stick and cannot drive."""

from . import mode
from .layout import Layout
from .variables import Parameters, State
from .work import Work

# The load depends on the friction. A step is solved again while a load moves by more than this.
SETTLED = 0.01
NO_LOAD = 1e-9  # N.m
MOST_ROUNDS = 8


def set_limits(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    for k, loss in enumerate(s.losses):
        r = len(s.clutches) + len(s.freewheels) + k
        row, limit = work.rows[r], (1.0 - p.losses[k].efficiency) * loss.load
        row.slip, row.low, row.high = mode.slip_in(work.speed, layout.rigid[r]), 0.0 - limit, limit


def update_loads(layout: Layout, work: Work, s: State) -> bool:
    """Find the loads of the last solve, and return whether they are those that it assumed."""
    for r, link in enumerate(layout.rigid):  # what is left after this, the teeth carry
        if work.rows[r].carries:
            work.net[link.a] -= work.rows[r].torque
            work.net[link.b] += link.ratio * work.rows[r].torque
    settled = True
    for k, loss in enumerate(s.losses):
        teeth = 0.0
        for i in range(len(layout.shafts)):
            teeth += layout.reactions[k][i] * work.net[i]
        friction = work.rows[len(s.clutches) + len(s.freewheels) + k].torque
        load = max(abs(teeth), abs(teeth + friction))
        load = 0.0 if load < NO_LOAD else load
        settled = settled and abs(load - loss.load) <= SETTLED * load
        loss.load = load
    return settled


def record(layout: Layout, work: Work, s: State) -> None:
    for k, loss in enumerate(s.losses):
        r = len(s.clutches) + len(s.freewheels) + k
        slip = work.rows[r].slip + mode.slip_in(work.end, layout.rigid[r])
        loss.heat += work.Ts * max(0.0, work.rows[r].torque * 0.5 * slip)
