"""A substep's torques. Some limits depend on the result, so each loop here may solve again."""

from . import clutches, dogs, losses, mode, solver, springs, swings
from .layout import Layout
from .variables import Parameters, State
from .work import Work

MOST_ROUNDS = 16


def find(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """Find every torque, and the speeds at the end."""
    for _ in range(len(s.dogs) + 1):
        if len(s.springs):
            with_springs(layout, p, work, s)
        else:
            with_peaks(layout, p, work, s)
        caught = False
        if len(s.dogs):
            caught = dogs.catch(layout, work)
        if not caught:
            return


def with_springs(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """Equal weights gain energy only where a slip ends, and backward Euler never does."""
    guess(layout, p, work, s)
    mode.update(layout, work)
    swings.update_weights(layout, work, p.springs)
    for attempt in range(3):
        springs.set_rows(layout, work, p.springs, s.springs)
        with_peaks(layout, p, work, s)
        if attempt == 2 or not springs.create_energy(layout, work, p.shafts, p.springs, s.springs):
            return
        springs.weigh_alike(work, swings.BACKWARD_EULER if attempt else swings.TRAPEZOIDAL)


def with_peaks(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """Each solve but the last breaks at least one clutch away, and it gets no second try."""
    peaks, trial = False, False
    if work.real_clutches:
        peaks, trial = clutches.offer_peaks(work)
    for _ in range(len(s.clutches) + 2):
        if peaks:
            clutches.set_peaks(work, trial)
        with_loads(layout, p, work, s)
        again = False
        if peaks:
            again = clutches.break_away(layout, work, trial)
        if not again:
            break
        trial = False
    mode.find_end_speeds(layout, work)


def with_loads(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """Solve until each gear's friction is that of the load which results."""
    for attempt in range(MOST_ROUNDS):
        guess(layout, p, work, s)
        solver.solve(layout, work)
        settled = True
        if len(s.losses):
            settled = losses.update_loads(layout, work, p.losses, s.losses, attempt)
        if settled:
            return
    work.unfinished = True


def guess(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    if len(s.losses):
        losses.set_limits(layout, work, p.losses, s.losses)
    solver.guess(layout, work)
    if len(s.dogs):
        dogs.guess(layout, work)
