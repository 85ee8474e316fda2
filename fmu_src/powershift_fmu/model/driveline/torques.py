"""A substep's torques. Some limits depend on the result, so each loop here may solve again."""

from ..kit.hints import rare
from . import (
    clutches,
    differentials,
    dogs,
    dynamometers,
    linear_losses,
    loads,
    loss_maps,
    losses,
    mode,
    solver,
    springs,
    swings,
    variators,
    worms,
)
from .layout import Layout
from .variables import Parameters, State
from .work import Work

MOST_ROUNDS = 16


def find(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """Find every torque, and the speeds at the end."""
    work.searched = False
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
    work.attempt = 0
    guess(layout, p, work, s, False)
    mode.update(layout, work)
    if not work.has_weights:
        swings.find_weights(layout, work, p.springs)
    for attempt in range(3):
        springs.set_rows(layout, work, p.springs, s.springs)
        with_peaks(layout, p, work, s)
        gains = springs.create_energy(layout, work, p.shafts, p.springs, s.springs)
        if attempt == 2 or not gains:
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
    """Find the torques with which each friction is that of the load which results."""
    if len(work.gears):
        guess_the_first(layout, work, s, layout.rows.losses)
        stands = linear_losses.guess_stands(layout, work, p.losses, s.losses)
        if not stands:
            with_losses_as_rows(layout, p, work, s)
    else:
        in_rounds(layout, p, work, s)


@rare
def with_losses_as_rows(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    linear_losses.leave_the_matrix(layout, work)
    in_rounds(layout, p, work, s)


def in_rounds(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """Solve again until each load is the one that was assumed."""
    work.relieves, has_searched = False, False
    for attempt in range(MOST_ROUNDS):
        work.attempt, work.settled = attempt, True
        guess(layout, p, work, s, has_searched)
        stands = solver.guess_stands(layout, work)
        if not stands:
            solver.correct_the_guess(layout, work)
            has_searched = True
        if not len(work.rounds):
            return
        update_loads(layout, p, work, s)
        if work.settled:
            return
    work.unfinished = True


def guess(layout: Layout, p: Parameters, work: Work, s: State, has_searched: bool) -> None:
    """Set the friction of the loads that are assumed, and choose the rows to hold at first."""
    if len(work.rounds):
        if len(s.differentials):
            differentials.set_limits(layout, work, p.differentials, s.differentials)
        if len(s.losses):
            losses.set_limits(layout, work, p.losses, s.losses)
        if len(s.worms):
            worms.set_limits(layout, work, p.worms, s.worms)
        if len(s.loss_maps):
            loss_maps.set_limits(layout, work, s.loss_maps)
        if len(s.variators):
            variators.set_losses(layout, work, p.variators, s.variators)
        if has_searched:
            solver.guess_as_solved(layout, work)
            return
    guess_the_first(layout, work, s, layout.rows.starts)


def guess_the_first(layout: Layout, work: Work, s: State, count: int) -> None:
    solver.guess(work, count)
    if len(s.dogs):
        dogs.guess(layout, work)
    if len(s.variators):
        variators.guess(layout, work, s.variators)
    if len(s.dynamometers):
        dynamometers.guess(layout, work)


def update_loads(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    loads.find_net_torques(layout, work)
    loads.pass_to_the_teeth(layout, work)
    if len(s.differentials):
        differentials.update_loads(layout, work, p.differentials, s.differentials)
    if len(s.losses):
        losses.update_loads(layout, work, p.losses, s.losses)
    if len(s.worms):
        worms.update_loads(layout, work, p.worms, s.worms)
    if len(s.loss_maps):
        loss_maps.update_loads(layout, work, s.loss_maps)
    if len(s.variators):
        variators.update_loads(layout, work, p.variators, s.variators)
