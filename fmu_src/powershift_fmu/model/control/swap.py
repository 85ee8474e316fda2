"""A shift under power: PREPARING, TORQUE_PHASE, INERTIA_PHASE and CLOSING.

If the engine's torque pulls against the coming speed change (a power-on upshift, a power-off
downshift), the oncoming clutch takes the torque first and then makes the change. Otherwise the
off-going clutch slips until the speeds match, and the torque is handed over while closing.
"""

from ..kit.arithmetic import between
from . import slip_control, torque_fill, two_speed
from .actuators import LAG_LEFT, holding
from .launch import must_open
from .observation import MATCHED, Observation
from .questions import (
    demand_in_gear,
    elapsed,
    full_capacity,
    offgoing_gear,
    origin,
    others_released,
    preselected,
    slip_in,
    swap_of,
    target,
)
from .sharing import MOTOR_DELAY
from .table import NONE, ShiftTable, share
from .transitions import FAILS_AFTER, Answer
from .variables import (
    CLOSING,
    INERTIA_PHASE,
    PREPARING,
    TORQUE_PHASE,
    UNLOADING,
    Parameters,
    State,
)
from .work import Demand, SourceDemand, Work

OVERDUE = 1.5  # s after an inertia phase's planned end; then the clutch closes anyway
EASED = 1.5  # times the holding capacity, down to which a slow actuator must have come
PRESELECTING = 0.3  # of its clamp; the car feels a cone's torque


def answer(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> Answer:
    new, swap = target(layout, s), swap_of(layout, s)
    if s.phase == CLOSING:
        return Answer.CLOSED if elapsed(s) >= s.plan.handover_time else Answer.CONTINUE
    if s.phase == INERTIA_PHASE:
        left = two_speed.direction(s) * slip_in(work, seen, new)
        # After a neutral the output rings, so the slip touches zero before it is gone.
        is_due = elapsed(s) >= s.planned_time or not s.through_neutral
        is_over = (is_due and left < MATCHED) or elapsed(s) >= s.planned_time + OVERDUE
        return Answer.SPEEDS_MATCH if is_over else Answer.CONTINUE
    if must_open(p, work, seen, offgoing_gear(layout, s)):
        can_go_on = preselected(layout, seen, new, swap.pair.oncoming, swap.second.oncoming)
        return Answer.OLD_GEAR_WOULD_STALL if can_go_on else Answer.STALL_IS_NEAR
    if s.phase == TORQUE_PHASE:
        return Answer.HANDED_OVER if elapsed(s) >= s.planned_time else Answer.CONTINUE
    if not is_prepared(layout, p, s, seen):
        return Answer.FAILED if elapsed(s) >= FAILS_AFTER else Answer.CONTINUE
    if seen.input_torque * slip_in(work, seen, new) <= 0.0:
        return Answer.READY_TO_MATCH
    return Answer.FREEWHEEL_TAKES_OVER if swap.pair.oncoming == NONE else Answer.ONCOMING_CAN_CARRY


def is_prepared(layout: ShiftTable, p: Parameters, s: State, seen: Observation) -> bool:
    """Wait for what must be preselected or filled, and for a slow actuator to ease its grip."""
    old, new, swap = offgoing_gear(layout, s), target(layout, s), swap_of(layout, s)
    on, off, second = swap.pair.oncoming, swap.pair.offgoing, swap.second.oncoming
    if off != NONE and p.actuators[off].lag:
        eased = EASED * holding(p, seen) * share(layout, old, off)
        if seen.elements[off].capacity > eased:
            return False
    if on != NONE and not seen.elements[on].is_filled:
        return False
    if second != NONE and not seen.elements[second].is_filled:
        return False
    return others_released(layout, seen, old, new) and preselected(layout, seen, new, on, second)


def advance(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    if s.phase == INERTIA_PHASE:
        slip_control.advance(layout, p, work, s, seen)


def handed_over(s: State, ahead: float) -> float:
    """Return the share of the load that the oncoming clutch will have taken, `ahead` s from now."""
    if s.plan.is_handed_over:
        return 1.0
    if s.phase == TORQUE_PHASE:
        return min((s.timer + ahead) / s.planned_time, 1.0)
    return min((s.timer + ahead) / s.plan.handover_time, 1.0) if s.phase == CLOSING else 0.0


def carrying_ratio(layout: ShiftTable, work: Work, s: State) -> float:
    """Return the output's torque for 1 N.m at the input. In a shift it goes from old to new.

    It is for the motors, whose torque comes a little late.
    """
    if s.phase == PREPARING or s.phase == UNLOADING:
        return work.ratios[origin(layout, s)]
    old, new = work.ratios[offgoing_gear(layout, s)], work.ratios[target(layout, s)]
    is_swapping = s.phase == TORQUE_PHASE or s.phase == INERTIA_PHASE or s.phase == CLOSING
    return between(old, new, handed_over(s, MOTOR_DELAY)) if is_swapping else new


def demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> Demand:
    old, new, swap = offgoing_gear(layout, s), target(layout, s), swap_of(layout, s)
    is_oncoming = k == swap.pair.oncoming or k == swap.second.oncoming
    if is_oncoming or k == swap.pair.offgoing or k == swap.second.offgoing:
        if s.phase == CLOSING:
            return Demand(closing(layout, p, work, s, seen, k), True)
        return Demand(handing_over(layout, p, work, s, seen, k), True)
    if layout.gears[old].closes[k]:
        return demand_in_gear(layout, p, old, k)
    if not (layout.gears[new].closes[k] and others_released(layout, seen, old, new)):
        return Demand(0.0, False)
    most = full_capacity(layout, p, k)
    return Demand(most * PRESELECTING if abs(seen.elements[k].slip) > MATCHED else most, False)


def handing_over(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> float:
    """Return the capacity of one of the elements that are swapped."""
    old, new, swap = offgoing_gear(layout, s), target(layout, s), swap_of(layout, s)
    if k == swap.second.oncoming:
        return two_speed.second_progress(s) * holding(p, seen) * share(layout, new, k)
    if k == swap.second.offgoing:
        return (1.0 - two_speed.second_progress(s)) * holding(p, seen) * share(layout, old, k)
    is_oncoming = k == swap.pair.oncoming
    if s.phase == INERTIA_PHASE:
        torque = slip_control.clutch_torque(layout, p, work, s, seen)
        at_the_input = torque if is_oncoming else -torque
    elif is_oncoming:
        at_the_input = handed_over(s, 0.0) * two_speed.direction(s) * seen.input_torque
    else:
        at_the_input = (1.0 - handed_over(s, 0.0)) * holding(p, seen)
    return at_the_input * two_speed.leverage(layout, s, k)


def closing(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> float:
    """Return the capacity on a linear ramp to fully closed, or to fully open."""
    new, now = target(layout, s), seen.elements[k].capacity
    ahead = work.Ts + (LAG_LEFT * p.actuators[k].lag if k < len(p.actuators) else 0.0)
    # Aiming one step beyond the end gives the steps the mean of a true ramp.
    ramp = min(ahead / (2.0 * work.Ts + max(s.plan.handover_time - s.timer, 0.0)), 1.0)
    if not layout.gears[new].closes[k]:
        return between(now, 0.0, ramp)
    wanted = between(now, full_capacity(layout, p, k), ramp)
    is_swapped = offgoing_gear(layout, s) != new  # then the speeds have matched already
    if is_swapped or abs(slip_in(work, seen, new)) < MATCHED:  # it must not let go again
        return max(wanted, holding(p, seen) * share(layout, new, k))
    return wanted


def source_demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> SourceDemand:
    trim, matched = 0.0, 1.0 if s.phase == CLOSING else 0.0
    if s.phase == INERTIA_PHASE:
        trim = slip_control.trim(layout, p, work, s, seen)
        matched = min(slip_control.done_at(s.timer / s.planned_time), 1.0)
    if s.phase != PREPARING:
        carrying = carrying_ratio(layout, work, s)
        trim += p.torque_fill * torque_fill.trim(layout, p, work, s, seen, carrying, matched)
    return SourceDemand(trim=trim, takes_torque=takes_torque(layout, work, s, seen), is_ramped=True)


def takes_torque(layout: ShiftTable, work: Work, s: State, seen: Observation) -> bool:
    """Return whether the pedals' torque may act, or must stay out for now."""
    on = swap_of(layout, s).pair.oncoming
    if on == NONE:  # a freewheel cannot take a motor's braking
        return work.has_engine or seen.on_throttle
    if not s.taken_out:
        return True
    if not layout.elements[on].slips_under_load:  # a cone would never catch up
        return seen.elements[on].holds
    return s.phase != INERTIA_PHASE or s.first_slip > 0.0
