"""The mode: how the shafts can still turn while some rigid rows are held.

Which rows are redundant follows from the gearing alone, so no inertia and no slip can confuse it.
"""

from ..kit.hints import rare
from .layout import Layout, Link
from .work import UNLIMITED, Motion, Row, Speeds, Work

FREE = -1
CANCELLED = 1e-10  # two gear ratios that are this close, relatively, are the same
MUCH_CANCELLED = 0.01  # with less of its inertia left, a shape is rid of round-off by a second pass
NO_INERTIA = 1e-24  # the share of a motion's inertia that round-off leaves of none


def difference(x: float, y: float) -> float:
    """Return x - y, and exactly zero where they differ by round-off alone."""
    return 0.0 if abs(x - y) <= CANCELLED * abs(x) else x - y


def slip_in(speeds: Speeds, link: Link) -> float:
    return difference(speeds[link.a], link.ratio * speeds[link.b])


def set_ratios(layout: Layout, work: Work) -> None:
    for r, link in enumerate(layout.rigid):
        work.rows[r].ratio = link.ratio


def ratio_of(layout: Layout, row: Row, link: Link) -> float:
    return row.ratio if len(layout.variators) else link.ratio


def link_of(layout: Layout, work: Work, r: int) -> Link:
    """Return a row's link, with the ratio that it has now."""
    link = layout.rigid[r]
    return Link(link.a, link.b, work.rows[r].ratio) if len(layout.variators) else link


def hold_if_free(layout: Layout, work: Work, r: int) -> None:
    """At the start, hold a row unless the rows that are held already decide its slip."""
    find(layout, work)
    row = work.rows[r]
    if not row.tied:
        row.low, row.high, row.held = -UNLIMITED, UNLIMITED, True


def update(layout: Layout, work: Work) -> None:
    """Find the mode of the held rows, unless it is known."""
    known = work.has_mode
    for r in range(len(layout.rigid)):
        row = work.rows[r]
        if row.held != row.carries and not row.is_redundant:
            known = False
    if not known:
        find(layout, work)


@rare
def find(layout: Layout, work: Work) -> None:
    work.is_loaded, work.freedoms = False, 0
    for j, motion in enumerate(work.motions):
        motion.row = FREE
        for i in range(len(layout.shafts)):
            motion.speeds[i] = layout.motions[j][i]
    for r in range(len(layout.rigid)):
        row = work.rows[r]
        taken = slipping_most(work, link_of(layout, work, r))
        row.is_redundant, row.carries = taken == FREE, row.held and taken != FREE
        if row.carries:
            row.motion, work.is_loaded = taken, True
            take(layout, work, work.motions[taken], r)
    for r in range(len(layout.rigid)):
        row = work.rows[r]
        is_decided = row.carries or row.is_redundant
        row.tied = is_decided or slipping_most(work, link_of(layout, work, r)) == FREE
        row.stuck = row.tied
    for j, motion in enumerate(work.motions):
        if motion.row == FREE or len(layout.dynamometers):
            equalize(layout, motion)
        if motion.row == FREE:
            separate(layout, work, motion)
            work.free[work.freedoms] = j
            work.freedoms += 1
    for motion in work.motions:
        if motion.row != FREE:
            separate(layout, work, motion)
    find_levers(layout, work)
    work.has_mode, work.has_weights = True, False


@rare
def find_levers(layout: Layout, work: Work) -> None:
    """The mode's matrix: the load along each shape, for a unit of torque on a shaft or a row."""
    for j, motion in enumerate(work.motions):
        shape = motion.shape
        for i in range(len(layout.shafts)):
            work.levers[i][j] = shape[i]
        for r, link in enumerate(layout.rigid):
            row = work.rows[r]
            row.levers[j] = shape[link.a] - row.ratio * shape[link.b]
    work.has_losses, work.has_factors = False, False


def levers_across(work: Work, link: Link, levers: list[float]) -> None:
    """Set the levers of a torque between two shafts, from those of the shafts."""
    of_a, of_b = work.levers[link.a], work.levers[link.b]
    for j in range(len(work.loads)):
        levers[j] = of_a[j] - link.ratio * of_b[j]


def slipping_most(work: Work, link: Link) -> int:
    """Return the free motion in which the link slips most, or FREE if it slips in none."""
    found, most = FREE, 0.0
    for j, motion in enumerate(work.motions):
        slip = abs(slip_in(motion.speeds, link)) if motion.row == FREE else 0.0
        if slip > most:
            found, most = j, slip
    return found


def take(layout: Layout, work: Work, pivot: Motion, r: int) -> None:
    """One step of Gauss and Jordan: leave this row's slip in one motion only."""
    pivot.row, link = r, link_of(layout, work, r)
    scale = slip_in(pivot.speeds, link)
    for i in range(len(layout.shafts)):
        pivot.speeds[i] /= scale
    for motion in work.motions:
        slip = slip_in(motion.speeds, link)
        if motion.row != r and slip != 0.0:
            for i in range(len(layout.shafts)):
                motion.speeds[i] = difference(motion.speeds[i], slip * pivot.speeds[i])


def equalize(layout: Layout, motion: Motion) -> None:
    """Give shafts that turn together the very same speed, so that their angles cannot drift."""
    speeds = motion.speeds
    for i in range(len(layout.shafts)):
        if difference(speeds[i], 1.0) == 0.0:
            speeds[i] = 1.0
        elif speeds[i] != 0.0:
            for other in range(i):
                if difference(speeds[i], speeds[other]) == 0.0:
                    speeds[i] = speeds[other]
                    break


def separate(layout: Layout, work: Work, motion: Motion) -> None:
    """One step of Gram and Schmidt, after which each shape can be accelerated by itself."""
    for i in range(len(layout.shafts)):
        motion.shape[i] = motion.speeds[i]
    whole = momentum(layout, work, motion.shape, motion.shape)
    remove_free(layout, work, motion.shape)
    remaining = momentum(layout, work, motion.shape, motion.shape)
    if remaining < MUCH_CANCELLED * whole:
        remove_free(layout, work, motion.shape)
        remaining = momentum(layout, work, motion.shape, motion.shape)
    motion.mobility = 1.0 / remaining if remaining > NO_INERTIA * whole else 0.0


def remove_free(layout: Layout, work: Work, shape: Speeds) -> None:
    """Leave a shape no momentum along the free ones that are known so far."""
    for n in range(work.freedoms):
        other = work.motions[work.free[n]]
        share = momentum(layout, work, shape, other.shape) * other.mobility
        if share != 0.0:
            add_speeds(layout, shape, other.shape, -share)


def momentum(layout: Layout, work: Work, speeds: Speeds, other: Speeds) -> float:
    total = 0.0
    for i in range(len(layout.shafts)):
        total += work.mass[i] * speeds[i] * other[i]
    return total


def apply(work: Work, levers: list[float], torque: float) -> None:
    loads = work.loads
    for j in range(len(work.loads)):
        loads[j] += torque * levers[j]


def mobility(work: Work, link: Link) -> float:
    """Return the change of a link's slip in one step, for each unit of its torque."""
    total = 0.0
    for motion in work.motions:
        if motion.row == FREE:
            slip = motion.shape[link.a] - link.ratio * motion.shape[link.b]
            total += slip * slip * motion.mobility
    return total


def find_end_speeds(layout: Layout, work: Work) -> None:
    """Every speed follows from the leaders'. So gears never drift, and a held shaft is at 0.0."""
    end = work.end
    for i in range(len(layout.shafts)):
        end[i] = 0.0
    for n in range(work.freedoms):
        speeds, leader = work.motions[work.free[n]].speeds, layout.leaders[work.free[n]]
        add_speeds(layout, end, speeds, work.speed[leader] + work.change[leader])
    if len(layout.dynamometers):
        for motion in work.motions:
            if motion.row != FREE:
                add_speeds(layout, end, motion.speeds, work.rows[motion.row].target)


def add_speeds(layout: Layout, total: Speeds, speeds: Speeds, amount: float) -> None:
    for i in range(len(layout.shafts)):
        total[i] += amount * speeds[i]
