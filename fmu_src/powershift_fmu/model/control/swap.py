"""A shift under power: PREPARING, TORQUE_PHASE, INERTIA_PHASE and CLOSING.

If the engine's torque pulls against the coming speed change (a power-on upshift, a power-off
downshift), the oncoming clutch takes the torque first and then makes the change. Otherwise the
off-going clutch slips until the speeds match, and the torque is handed over while closing.
"""

from math import copysign

from ..kit.arithmetic import between
from .actuators import LAG_LEFT, holding
from .launch import must_open
from .observation import MATCHED, Observation
from .questions import (
    demand_in_gear,
    elapsed,
    full_capacity,
    offgoing_gear,
    others_released,
    preselected,
    slip_in,
    swap_of,
    target,
)
from .table import NONE, ShiftTable, has_converter, rank, share
from .transitions import FAILS_AFTER, Answer
from .variables import CLOSING, INERTIA_PHASE, PREPARING, TORQUE_PHASE, Parameters, State
from .work import Demand, SourceDemand, Work

INERTIA_TIMEOUT = 2.0  # times the planned time; then the clutch closes anyway
SLIP_GAIN = 10.0  # 1/s
SLIP_GAIN_LIMIT = 0.6  # the share of an error in the slip that one step may correct
EASED = 1.5  # times the holding capacity, down to which a slow actuator must have come
LOCKED = 0.01  # rad/s of slip
PRESELECTING = 0.3  # of its clamp; the car feels a cone's torque
LEAST_DRIVE = 0.5  # of the engine's torque, that the oncoming clutch always passes on


def answer(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> Answer:
    new, swap = target(layout, s), swap_of(layout, s)
    if s.phase == CLOSING:
        return Answer.CLOSED if elapsed(s) >= s.plan.handover_time else Answer.CONTINUE
    if s.phase == INERTIA_PHASE:
        left = copysign(1.0, s.first_slip) * slip_in(work, seen, new)
        is_over = left < MATCHED or elapsed(s) >= INERTIA_TIMEOUT * s.planned_time
        return Answer.SPEEDS_MATCH if is_over else Answer.CONTINUE
    if must_open(p, work, seen, offgoing_gear(layout, s)):
        can_go_on = preselected(layout, seen, new, swap.pair.oncoming, swap.second.oncoming)
        return Answer.OLD_GEAR_WOULD_STALL if can_go_on else Answer.STALL_IS_NEAR
    if s.phase == TORQUE_PHASE:
        return Answer.HANDED_OVER if elapsed(s) >= s.plan.handover_time else Answer.CONTINUE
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


def progress(s: State, phase: int) -> float:
    """Return how far a handover has come that begins with this phase."""
    if s.phase == phase:
        return min(s.timer / s.plan.handover_time, 1.0)
    return 1.0 if s.phase == INERTIA_PHASE or s.phase == CLOSING else 0.0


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
    second = progress(s, INERTIA_PHASE)
    if k == swap.second.oncoming:
        return second * holding(p, seen) * share(layout, new, k)
    if k == swap.second.offgoing:
        return (1.0 - second) * holding(p, seen) * share(layout, old, k)
    oncoming, offgoing, _ = equivalent_two_speed(layout, p, work, s, seen)
    if k == swap.pair.oncoming:
        return oncoming * between(swap.oncoming_share_before, share(layout, new, k), second)
    return offgoing * between(share(layout, old, k), swap.offgoing_share_after, second)


def closing(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> float:
    """Return the capacity on a linear ramp to fully closed, or to fully open."""
    new, now = target(layout, s), seen.elements[k].capacity
    ramp = work.Ts / (work.Ts + max(s.plan.handover_time - s.timer, 0.0))
    if not layout.gears[new].closes[k]:
        return between(now, 0.0, ramp)
    wanted = between(now, full_capacity(layout, p, k), ramp)
    if abs(slip_in(work, seen, new)) < MATCHED:  # it must not let go again
        return max(wanted, holding(p, seen) * share(layout, new, k))
    return wanted


def source_demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> SourceDemand:
    _, _, trim = equivalent_two_speed(layout, p, work, s, seen)
    trim += s.plan.planned_trim_share * steady_braking(layout, work, s, seen)
    return SourceDemand(trim=trim, takes_torque=takes_torque(layout, work, s, seen), is_ramped=True)


def takes_torque(layout: ShiftTable, work: Work, s: State, seen: Observation) -> bool:
    """Return whether the pedals' torque may act, or must stay out for now."""
    on = swap_of(layout, s).pair.oncoming
    if on == NONE:  # a freewheel cannot take a motor's braking
        return work.has_engine or seen.on_throttle
    if not s.taken_out:
        return True
    if not layout.elements[on].slips_under_load:  # a cone would never catch up
        return abs(slip_in(work, seen, target(layout, s))) < LOCKED
    return s.phase != INERTIA_PHASE or s.first_slip > 0.0


def equivalent_two_speed(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> tuple[float, float, float]:
    """Return the oncoming and the off-going capacity, as torques at the input, and the trim."""
    new, direction = target(layout, s), copysign(1.0, s.first_slip)
    load = direction * seen.input_torque  # positive where the oncoming clutch can carry it
    if s.phase == PREPARING:
        return 0.0, holding(p, seen), 0.0
    if s.phase == TORQUE_PHASE:
        done = progress(s, TORQUE_PHASE)
        return done * load, (1.0 - done) * holding(p, seen), 0.0
    if s.phase == CLOSING:
        return 0.0, 0.0, 0.0

    # The slip follows an S-curve to zero, so that the torque does not jump at lock-up.
    x = min(s.timer / s.planned_time, 1.0)
    planned = abs(s.first_slip) * (1.0 - x * x * (3.0 - 2.0 * x))
    rate = abs(s.first_slip) * 6.0 * x * (1.0 - x) / s.planned_time
    slip_error = direction * slip_in(work, seen, new) - planned
    whole = p.J1 * swap_of(layout, s).inertia
    coupled = whole - p.J1 * seen.uncoupled
    # A light output shaft responds to the clutch long before the car does, which limits the gain.
    mobility = 1.0 / coupled + work.ratios[new] * work.ratios[new] / p.J2
    gain = min(whole * SLIP_GAIN, SLIP_GAIN_LIMIT / (mobility * (work.Ts + LAG_LEFT * work.lag)))
    torque = load + coupled * rate + gain * slip_error
    if load > 0.0:
        torque = max(torque, LEAST_DRIVE * load)
    opposes = direction * slip_in(work, seen, offgoing_gear(layout, s)) < MATCHED
    # Before a converter the engine must change its speed too; before an open clutch it need not.
    moved = whole if has_converter(layout) else coupled
    ahead = min(x + p.source_lag / s.planned_time, 1.0)  # the engine's torque comes late
    rate = abs(s.first_slip) * 6.0 * ahead * (1.0 - ahead) / s.planned_time
    trim = 0.0 - direction * s.plan.planned_trim_share * (moved * rate + gain * slip_error)
    return torque, -torque if opposes else 0.0, trim


def steady_braking(layout: ShiftTable, work: Work, s: State, seen: Observation) -> float:
    """Return the trim that keeps a motor's braking at the wheels as it is, in a downshift."""
    old, new = offgoing_gear(layout, s), target(layout, s)
    asked = seen.source_torque - s.torque_trim
    is_braking = not seen.on_throttle and asked * seen.output_speed * work.ratios[new] < 0.0
    is_downshift = rank(layout, new) < rank(layout, old) and s.phase != PREPARING
    if work.has_engine or len(s.motors) or not (is_braking and is_downshift):
        return 0.0
    carried = between(work.ratios[old], work.ratios[new], progress(s, TORQUE_PHASE))
    return asked * min(abs(seen.input_speed / (carried * seen.output_speed)) - 1.0, 0.0)
