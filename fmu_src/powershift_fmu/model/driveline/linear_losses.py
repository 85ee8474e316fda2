"""The fast path of a driveline whose only load-dependent friction is its gears' efficiency.

While the same side drives a gear, its friction is a fixed share of the torque that its teeth carry.
That is linear, so it joins the mode's matrix, and the step needs no second solve. The matrix has a
further column for each gear: its teeth's torque.
"""

from ..kit.hints import rare
from . import loads, mode, solver
from .layout import Layout
from .losses import LossState, LossyGear
from .mode import FREE
from .work import Flow, Motion, Work

JAMMED = 0.01  # a gear whose friction brings about 99 % of itself is left to the search


def guess_stands(layout: Layout, work: Work, p: tuple[LossyGear, ...], s: list[LossState]) -> bool:
    """Guess that each gear goes on as it was. The rows before them must have their guess."""
    for k, state in enumerate(s):
        guess(layout, work, k, p[k], state)
    mode.update(layout, work)
    if not work.has_losses:
        join_the_matrix(layout, work, p)
        if not work.has_losses:
            return False
    solver.balance(layout, work, layout.rows.losses, False)
    stands = solver.rows_stand(layout, work, layout.rows.losses)
    for k, state in enumerate(s):
        if stands:
            stands = gear_stands(layout, work, k, p[k], state)
    return stands


def guess(layout: Layout, work: Work, k: int, gear: LossyGear, state: LossState) -> None:
    row, link = work.rows[layout.rows.losses + k], layout.rigid[layout.rows.losses + k]
    row.slip, row.held, flow = work.speed[link.a] - work.speed[link.b], False, Flow.NONE
    if row.slip * state.driving_torque > 0.0:
        flow = Flow.FORWARDS
    elif row.slip * state.driving_torque < 0.0:
        flow = Flow.BACKWARDS
    else:
        row.held = state.driving_torque != 0.0 and gear.efficiency < 1.0
    if flow != work.gears[k].flow:
        work.gears[k].flow = flow
        leave_the_matrix(layout, work)


def gear_stands(layout: Layout, work: Work, k: int, gear: LossyGear, state: LossState) -> bool:
    """Set a gear's friction and its load, and return whether they agree with the guess."""
    row, joined = work.rows[layout.rows.losses + k], work.gears[k]
    teeth = work.loads[len(work.motions) + k]
    if joined.flow != Flow.NONE:
        row.torque = joined.share * teeth
        state.driving_torque = teeth + row.torque if joined.flow == Flow.FORWARDS else teeth
        end_slip = solver.solved_slip(layout, work, layout.rows.losses + k)
        return row.torque * row.slip >= 0.0 and row.torque * end_slip >= 0.0 and not row.stuck
    if row.stuck and not row.carries:
        row.torque, state.driving_torque = 0.0, loads.noticeable(teeth)
        return True
    row.torque = work.loads[row.motion] if row.carries else 0.0
    state.driving_torque = loads.larger_side(teeth, row.torque)
    limit = (1.0 - gear.efficiency) * abs(state.driving_torque)
    return abs(row.torque) <= limit if row.carries else limit == 0.0


def leave_the_matrix(layout: Layout, work: Work) -> None:
    if work.has_losses:
        mode.find_levers(layout, work)


@rare
def join_the_matrix(layout: Layout, work: Work, p: tuple[LossyGear, ...]) -> None:
    """Each torque on a shaft brings about some friction, whose levers are added to the shaft's.

    For each gear in turn, that is the formula of Sherman and Morrison.
    """
    find_teeth(layout, work)
    work.has_losses, work.has_factors, work.is_loaded = True, False, True
    for k, joined in enumerate(work.gears):
        if joined.flow != Flow.NONE:
            loss = 1.0 - p[k].efficiency
            joined.share = loss / p[k].efficiency if joined.flow == Flow.FORWARDS else -loss
            of_friction, teeth = work.rows[layout.rows.losses + k].levers, len(work.motions) + k
            mode.levers_across(work, layout.rigid[layout.rows.losses + k], of_friction)
            divisor = 1.0 + joined.share * of_friction[teeth]
            if divisor < JAMMED:
                leave_the_matrix(layout, work)
                return
            for levers in work.levers:
                friction = joined.share / divisor * levers[teeth]
                for j in range(len(work.loads)):
                    levers[j] -= friction * of_friction[j]
    for r in range(layout.rows.losses):
        mode.levers_across(work, layout.rigid[r], work.rows[r].levers)


def find_teeth(layout: Layout, work: Work) -> None:
    """The teeth carry a torque on a shaft, less what the inertias and the held rows take of it."""
    first = len(work.motions)
    for levers in work.levers:
        for k in range(len(work.gears)):
            levers[first + k] = 0.0
    for reaction in layout.reactions:
        work.levers[reaction.shaft][first + reaction.gear] = reaction.factor
    for motion in work.motions:
        take_up_a_load(layout, work, motion)
        loads.pass_to_the_teeth(layout, work)
        for i in range(len(layout.shafts)):
            for k, gear in enumerate(work.rounds):
                work.levers[i][first + k] += motion.shape[i] * gear.teeth


def take_up_a_load(layout: Layout, work: Work, motion: Motion) -> None:
    """Set the net torques with which the inertias, or a held row, meet a unit of this load."""
    net = work.net
    for i in range(len(layout.shafts)):
        net[i] = -work.mass[i] * motion.mobility * motion.shape[i] if motion.row == FREE else 0.0
    if motion.row != FREE:
        link = layout.rigid[motion.row]
        net[link.a] -= 1.0
        net[link.b] += link.ratio
