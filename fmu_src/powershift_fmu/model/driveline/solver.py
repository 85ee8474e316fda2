"""The torques of one step: an active set on a convex quadratic in a box.

It starts from the slips alone. So equal loads give equal torques, whatever came before.
"""

from math import inf

from . import dynamometers, mode
from .layout import NONE, Layout
from .mode import FREE
from .work import Compliant, Speeds, Work

PASSES_PER_ROW = 8  # the cap; random systems have needed less than half of it

# Relative. A demand that equals a limit must hold, whichever way its last bits were rounded.
TORQUE_ROUND_OFF = 1e-12


def guess(layout: Layout, work: Work) -> None:
    """Hold the rigid rows that have no slip, and let the others slide on."""
    for r in range(len(layout.rigid)):
        row = work.rows[r]
        if row.slip < 0.0:
            row.held, row.torque = False, row.low
        elif row.slip > 0.0 and row.high < inf:
            row.held, row.torque = False, row.high
        else:
            row.held, row.torque = row.high > row.low, 0.0


def solve(layout: Layout, work: Work) -> None:
    """Find every torque and the speeds' change. At the cap the torques stay in their limits."""
    released = NONE
    for _ in range(PASSES_PER_ROW * len(work.rows) + 1):
        mode.update(layout, work)
        if len(layout.dynamometers):
            dynamometers.find_stuck(layout, work)
        balance(layout, work)
        overloaded = approach_demands(layout, work)
        if len(layout.dynamometers) and overloaded == NONE:
            overloaded = dynamometers.oppose_forced_slips(layout, work)
        if overloaded != NONE:
            work.rows[overloaded].held = False
            released = overloaded
            continue
        wrong = most_contradicted(layout, work, released)
        if wrong == NONE:
            return
        work.rows[wrong].held = True
        released = NONE

    # Let every row slide at the torque that it has come to, so that momentum is kept.
    work.unfinished = True
    for r in range(len(layout.rigid)):
        work.rows[r].held = False
    mode.update(layout, work)
    balance(layout, work)
    for row in work.rows:
        row.torque = min(max(row.demand, row.low), row.high)


def balance(layout: Layout, work: Work) -> None:
    """Find the speeds' change and the held rows' demands, with the other torques as they are."""
    net, change = work.net, work.change
    for i in range(len(layout.shafts) + 1):
        net[i] = work.external[i]
        change[i] = 0.0
    for r, link in enumerate(layout.rigid):
        row = work.rows[r]
        if not row.carries:
            row.demand = row.torque
            if row.high > row.low:
                net[link.a] -= row.torque
                net[link.b] += row.ratio * row.torque
    if len(layout.variators):
        for k, extra in enumerate(work.extras):
            net[layout.rigid[layout.rows.variators + k].b] += extra.torque

    # First close the held rows' slips, then restore the momentum with the motions that are left.
    for motion in work.motions:
        if motion.row != FREE and work.rows[motion.row].slip != 0.0:
            for i in range(len(layout.shafts)):
                change[i] -= work.rows[motion.row].slip * motion.speeds[i]
    mode.accelerate(layout, work, net, change)
    if work.any_compliant:
        add_compliant(layout, work)

    # By virtual work, a row carries what is unbalanced along the motion that it took.
    for i in range(len(layout.shafts)):
        net[i] -= work.mass[i] * change[i]
    for motion in work.motions:
        if motion.row != FREE:
            speeds, demand = motion.speeds, 0.0
            for i in range(len(layout.shafts)):
                demand += speeds[i] * net[i]
            work.rows[motion.row].demand = demand


def across(element: Compliant, speeds: Speeds) -> float:
    return speeds[element.a] - element.ratio * speeds[element.b]


def free_torque(element: Compliant, work: Work) -> float:
    slip = across(element, work.speed) + across(element, work.change)
    return element.bias + element.conductance * slip


def add_compliant(layout: Layout, work: Work) -> None:
    """Add springs, converters and drag one by one, each to a driveline that has the earlier ones.

    This is an LDL factorization. It stays accurate however stiff they are.
    """
    for k in range(2 * len(layout.springs)):
        work.compliant[k].acts = work.rows[layout.rows.flanks + k].held
    for k in range(len(layout.linings)):
        drag = work.compliant[layout.compliant.drags + k]
        drag.acts = drag.conductance > 0.0 and not work.rows[k].stuck

    for k, element in enumerate(work.compliant):
        element.torque = 0.0
        if not element.acts:
            continue
        response, unit = element.response, work.unit
        for i in range(len(layout.shafts)):
            response[i] = 0.0
            unit[i] = 0.0
        unit[element.a] = 1.0
        unit[element.b] = -element.ratio
        mode.accelerate(layout, work, unit, response)
        for before in range(k):
            other = work.compliant[before]
            if other.acts:
                share = other.give * across(element, other.response)
                for i in range(len(layout.shafts)):
                    response[i] -= share * other.response[i]
        yielding = 1.0 + element.conductance * max(across(element, response), 0.0)
        element.give = element.conductance / yielding
        element.torque = free_torque(element, work) / yielding
        for i in range(len(layout.shafts)):
            work.change[i] -= element.torque * response[i]

    for k in reversed(range(len(work.compliant))):
        element = work.compliant[k]
        if element.acts:
            for later in range(k + 1, len(work.compliant)):
                other = work.compliant[later]
                element.torque -= element.give * across(other, element.response) * other.torque
            work.net[element.a] -= element.torque
            work.net[element.b] += element.ratio * element.torque
    for k in range(2 * len(layout.springs)):
        work.rows[layout.rows.flanks + k].demand = work.compliant[k].torque


def approach_demands(layout: Layout, work: Work) -> int:
    """Move all torques towards their demands until one meets a limit, and return that row."""
    overloaded, share = NONE, 1.0
    for r, row in enumerate(work.rows):
        if row.demand > row.high or row.demand < row.low:
            limit = row.high if row.demand > row.high else row.low
            if abs(row.demand - limit) > round_off(layout, work):
                reached = (limit - row.torque) / (row.demand - row.torque)
                if overloaded == NONE or reached < share:
                    overloaded, share = r, reached
            row.demand = row.demand if overloaded != NONE else limit
    if overloaded == NONE:
        for row in work.rows:
            row.torque = row.demand
        return NONE
    for r, row in enumerate(work.rows):
        if r == overloaded:
            row.torque = row.high if row.demand > row.high else row.low
        else:
            row.torque = min(max(row.torque + share * (row.demand - row.torque), row.low), row.high)
    return overloaded


def round_off(layout: Layout, work: Work) -> float:
    total = 0.0
    for i in range(len(layout.shafts)):
        total += abs(work.external[i])
    for row in work.rows:
        total += abs(row.demand)
    for element in work.compliant:
        total += abs(element.torque)
    return TORQUE_ROUND_OFF * total


def most_contradicted(layout: Layout, work: Work, released: int) -> int:
    """Return the sliding row whose slip most contradicts its torque, or NONE.

    A row that was just released cannot be it, except by round-off.
    """
    found, most = NONE, 0.0
    for r, link in enumerate(layout.rigid):
        row = work.rows[r]
        if not row.stuck and row.high > row.low and r != released:
            slip = row.slip + (work.change[link.a] - row.ratio * work.change[link.b])
            against = -slip if row.torque == row.high else slip
            if against >= most:
                found, most = r, against
    for k in range(2 * len(layout.springs)):
        r = layout.rows.flanks + k
        row = work.rows[r]
        if row.low < row.high and not row.held and r != released:
            torque = free_torque(work.compliant[k], work)
            against = -torque if row.high == 0.0 else torque
            if against > most:
                found, most = r, against
    return found
