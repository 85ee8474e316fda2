"""The torques of one step: an active set on a convex quadratic in a box.

It starts from the slips alone. So equal loads give equal torques, whatever came before.
"""

from math import inf

from ..kit.hints import rare
from . import compliance, dynamometers, mode
from .layout import NONE, Layout
from .mode import FREE
from .work import Row, Work, hold

PASSES_PER_ROW = 8  # the cap; random systems have needed less than half of it

# Relative. A demand that equals a limit must hold, whichever way its last bits were rounded.
TORQUE_ROUND_OFF = 1e-12


def guess(work: Work, count: int) -> None:
    """Of the first rows, hold those that have no slip, and let the others slide on."""
    for r in range(count):
        row = work.rows[r]
        follow(row, row.slip)


@rare
def guess_as_solved(layout: Layout, work: Work) -> None:
    """Go by the slips that the last solve left, so that its changes of mode are not made again."""
    for r in range(layout.rows.starts):
        row = work.rows[r]
        follow(row, 0.0 if row.stuck else solved_slip(layout, work, r))


def follow(row: Row, slip: float) -> None:
    """Let a row oppose this slip with all that it has, or hold it if there is none."""
    if slip < 0.0 and row.low > -inf:
        row.held, row.torque = False, row.low
    elif slip > 0.0 and row.high < inf:
        row.held, row.torque = False, row.high
    else:
        row.held, row.torque = row.high > row.low, 0.0


def guess_stands(layout: Layout, work: Work) -> bool:
    """The fast path: one product with the mode's matrix, and a check of the limits."""
    if len(layout.dynamometers):  # their rows may disagree, which only the search sees
        return False
    mode.update(layout, work)
    balance(layout, work, layout.rows.starts, False)
    return rows_stand(layout, work, layout.rows.starts)


def rows_stand(layout: Layout, work: Work, count: int) -> bool:
    """Check the first rows and the springs' flanks, and give the held ones their torques."""
    for r in range(count):
        row = work.rows[r]
        if row.carries:
            row.torque = work.loads[row.motion]
            if row.slip != 0.0 or row.torque < row.low or row.torque > row.high:
                return False
        elif not row.stuck and row.high > row.low and contradiction(layout, work, r) >= 0.0:
            return False
    for k in range(2 * len(layout.springs)):
        row = work.rows[layout.rows.flanks + k]
        is_overloaded = row.demand < row.low or row.demand > row.high
        if is_overloaded or flank_contradiction(layout, work, k) > 0.0:
            return False
    for k in range(2 * len(layout.springs)):
        work.rows[layout.rows.flanks + k].torque = work.rows[layout.rows.flanks + k].demand
    return True


@rare
def correct_the_guess(layout: Layout, work: Work) -> None:
    for r in range(layout.rows.starts):
        row = work.rows[r]
        if row.held:  # the check has left a demand in place of its torque
            hold(row)
    search(layout, work)
    relieve_redundant_rows(layout, work)
    work.searched = True


@rare
def search(layout: Layout, work: Work) -> None:
    """Hold or release one row in each pass. At the cap the torques stay in their limits."""
    released = NONE
    for _ in range(PASSES_PER_ROW * len(work.rows) + 1):
        mode.update(layout, work)
        if len(layout.dynamometers):
            dynamometers.find_stuck(layout, work)
        find_demands(layout, work)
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
    find_demands(layout, work)
    for row in work.rows:
        row.torque = min(max(row.demand, row.low), row.high)


def relieve_redundant_rows(layout: Layout, work: Work) -> None:
    """Rows that stop together may stay at limits far beyond the need, while another one drives.

    The speeds are right, but the torques are not. So they take the load anew, from nothing.
    """
    drives, is_needless = False, False
    for r in range(layout.rows.differentials):  # the later ones share a load as the teeth pass it
        row = work.rows[r]
        drives = drives or (row.stuck and row.slip * row.torque < 0.0)
    for r in range(layout.rows.starts):
        row = work.rows[r]
        is_needless = is_needless or (row.stuck and not row.carries and row.torque != 0.0)
    # Once begun it goes on, or the search for the gears' loads could swing between the two ways.
    work.relieves = work.relieves or (drives and is_needless)
    if work.relieves and is_needless:
        for r in range(layout.rows.starts):
            row = work.rows[r]
            if row.stuck and row.high > row.low:
                hold(row)
        search(layout, work)


def balance(layout: Layout, work: Work, count: int, closes: bool) -> None:
    """Find the load along each shape and the speeds' change, with the sliding rows as they are.

    That is for the first `count` rows; the losses after them are in the matrix. If it `closes`,
    the held rows lose their slips, each by a move along its shape.
    """
    loads, change = work.loads, work.change
    for j in range(len(work.loads)):
        loads[j] = 0.0
    if work.beyond_ports:
        for i in range(len(layout.shafts)):
            mode.apply(work, work.levers[i], work.external[i])
    else:
        for port in layout.ports:
            mode.apply(work, work.levers[port], work.external[port])
    for r in range(count):
        row = work.rows[r]
        if not row.carries and row.torque != 0.0:
            mode.apply(work, row.levers, -row.torque)
    if len(layout.variators):
        for k, extra in enumerate(work.extras):
            mode.apply(work, work.levers[layout.rigid[layout.rows.variators + k].b], extra.torque)

    for i in range(len(layout.shafts)):
        change[i] = 0.0
    for n in range(work.freedoms):
        free = work.motions[work.free[n]]
        mode.add_speeds(layout, change, free.shape, free.mobility * loads[work.free[n]])
    if closes:
        for motion in work.motions:
            if motion.row != FREE and work.rows[motion.row].slip != 0.0:
                mode.add_speeds(layout, change, motion.shape, -work.rows[motion.row].slip)
    if work.joined:
        compliance.add(layout, work)


def find_demands(layout: Layout, work: Work) -> None:
    """By virtual work, a row carries the load along its shape, less what the inertias take."""
    balance(layout, work, layout.rows.starts, True)
    closes = False
    for r in range(len(layout.rigid)):
        row = work.rows[r]
        row.demand = row.torque
        closes = closes or (row.carries and row.slip != 0.0)
    for j, motion in enumerate(work.motions):
        if motion.row != FREE:
            taken = mode.momentum(layout, work, motion.shape, work.change) if closes else 0.0
            work.rows[motion.row].demand = work.loads[j] - taken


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
    for r in range(layout.rows.starts):
        row = work.rows[r]
        if not row.stuck and row.high > row.low and r != released:
            against = contradiction(layout, work, r)
            if against >= most:
                found, most = r, against
    for k in range(2 * len(layout.springs)):
        against = flank_contradiction(layout, work, k)
        if against > most and layout.rows.flanks + k != released:
            found, most = layout.rows.flanks + k, against
    return found


def solved_slip(layout: Layout, work: Work, r: int) -> float:
    """Return a row's slip at the step's end, as the last solve has it."""
    row, link = work.rows[r], layout.rigid[r]
    return row.slip + (work.change[link.a] - mode.ratio_of(layout, row, link) * work.change[link.b])


def contradiction(layout: Layout, work: Work, r: int) -> float:
    """Return a sliding row's slip at the step's end, as positive if its torque would drive it."""
    row, slip = work.rows[r], solved_slip(layout, work, r)
    return -slip if row.torque == row.high else slip


def flank_contradiction(layout: Layout, work: Work, k: int) -> float:
    """Return the torque with which an open flank would push."""
    row = work.rows[layout.rows.flanks + k]
    if row.held or row.low >= row.high:
        return 0.0
    torque = compliance.free_torque(work.compliant[k], work)
    return -torque if row.high == 0.0 else torque
