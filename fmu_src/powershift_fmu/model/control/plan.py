"""A shift's plan: its times, its trim and its fill. What the calibration leaves out is derived."""

from math import sqrt

from . import slip_control, two_speed
from .actuators import HOLD_RESERVE
from .calibration import coming_load, given_for
from .observation import Observation
from .plan_variables import Limit
from .questions import origin, rolling_slip_in, shuffle_period, slip_in, swap_of, target
from .slip_control import SHARPEST, STEEPEST
from .table import NONE, ShiftTable, same_direction
from .variables import CLOSING, INERTIA_PHASE, LAUNCH, NEUTRAL, TORQUE_PHASE, Parameters, State
from .work import Work

ON_TIME = 0.1  # a phase meets its given time within this share
LAGS_IN_A_HANDOVER = 2.0  # at least
LAGS_IN_A_RAMP = 2.5  # of the source; its torque cannot follow a shorter ramp
PLANNED_HELP = 0.5  # of the torque by which the source could be trimmed
PEDAL_JERK_GAIN = 8.0  # the jerk allowed is comfortable_jerk * (1 + this * pedal^2)
AFTER_NEUTRAL = 0.15  # s for closing, and at least for the inertia phase, with no load to hand over
WINDING_UP = 0.6  # shuffle periods; a quicker clutch only winds the slack driveshaft up
LONGEST_INERTIA_PHASE = 1.5  # s, unless a longer one is given


def is_fixed(s: State) -> bool:
    """A first state has no plan, and neither has one that release 1.2.0 or earlier saved."""
    return s.plan.handover_time > 0.0


def resume(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """Make a plan for a state that has none, which may be in the middle of a shift."""
    fix_shift(layout, p, work, s, seen, origin(layout, s))
    is_past_the_torque_phase = s.phase == INERTIA_PHASE or s.phase == CLOSING
    s.plan.is_handed_over = is_past_the_torque_phase and seen.input_torque * s.first_slip > 0.0
    slip_control.begin(s, seen)
    if s.phase == TORQUE_PHASE:
        s.planned_time = torque_phase_length(p, work, s, seen)


def fix_shift(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, old: int
) -> None:
    """Fix the plan of the shift from gear `old` to the target."""
    plan, given = s.plan, given_for(layout, p, work, seen, old, target(layout, s))
    plan.given_handover_time = max(given.torque_phase_time, 0.0)
    plan.given_matching_time = max(given.inertia_phase_time, 0.0)
    plan.planned_trim_share = given.trim_share if given.trim_share >= 0.0 else p.trim_share
    plan.pulse_pressure = max(given.fill_pressure, 0.0)
    plan.pulse_time = max(given.fill_time, 0.0) if plan.pulse_pressure else 0.0
    plan.is_handed_over, plan.shift_limit = False, Limit.NONE
    plan.handover_time = p.torque_phase_time
    if s.through_neutral:  # a given time is that in which the torque is taken out
        plan.handover_time = min(p.torque_phase_time, AFTER_NEUTRAL)
        if 0.0 < plan.given_handover_time < LAGS_IN_A_RAMP * p.source_lag:
            plan.shift_limit = Limit.RESPONSE
    elif plan.given_handover_time:
        plan.handover_time = max(plan.given_handover_time, quickest_handover(layout, p, work, s))
        if plan.handover_time > (1.0 + ON_TIME) * plan.given_handover_time:
            plan.shift_limit = Limit.RESPONSE


def quickest_handover(layout: ShiftTable, p: Parameters, work: Work, s: State) -> float:
    pair, time = swap_of(layout, s).pair, work.Ts
    for k, actuator in enumerate(p.actuators):
        if k == pair.oncoming or k == pair.offgoing:
            time = max(time, LAGS_IN_A_HANDOVER * actuator.lag)
    return time


def end_phase(
    layout: ShiftTable, p: Parameters, s: State, seen: Observation, following: int
) -> None:
    """Note what the phase that ends has achieved, and what held it."""
    plan, on = s.plan, swap_of(layout, s).pair.oncoming
    if s.phase == TORQUE_PHASE:
        plan.is_handed_over = True
        is_too_weak = abs(seen.input_torque) > two_speed.most_at_the_input(layout, p, s, on)
        if plan.given_handover_time and is_too_weak:
            plan.shift_limit = two_speed.limit_of(layout, p, on)
    if following == LAUNCH and s.phase != LAUNCH:
        plan.handover_time = 0.0  # the shift is over, and a launch needs a new plan
    if following != CLOSING or not plan.given_matching_time:
        return
    if s.phase != INERTIA_PHASE:
        is_a_freewheel = on == NONE and s.phase != NEUTRAL
        plan.shift_limit = Limit.INPUT_TORQUE if is_a_freewheel else Limit.NEUTRAL
    elif abs(s.timer - plan.given_matching_time) > ON_TIME * plan.given_matching_time:
        plan.shift_limit = s.loop.last_saturation if s.loop.last_saturation else Limit.RESPONSE


def begin_phase(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, last_target: int
) -> None:
    """Fix a new shift's plan, and the slip that an inertia phase is to take out in its time."""
    g = target(layout, s)
    if not same_direction(layout, g, last_target):
        fix_shift(layout, p, work, s, seen, last_target)
    elif g != last_target or not is_fixed(s):
        fix_shift(layout, p, work, s, seen, origin(layout, s))
    s.first_slip = slip_in(work, seen, g)
    if s.phase == TORQUE_PHASE:
        s.planned_time = torque_phase_length(p, work, s, seen)
    if s.phase != INERTIA_PHASE:
        return
    slip_control.begin(s, seen)
    if s.through_neutral:  # the mesh has just set the output ringing
        s.first_slip, s.loop.steady_w2 = rolling_slip_in(work, seen, g), seen.rolling_speed
    time = s.plan.given_matching_time
    if not time:
        load = coming_load(layout, p, work, seen, g)
        inertia, trim_share = swap_of(layout, s).inertia, s.plan.planned_trim_share
        needed = needed_time(p, work, seen, inertia, g, load, trim_share)
        winding = max(WINDING_UP * shuffle_period(p, work, g), AFTER_NEUTRAL)
        time = max(needed, winding if s.through_neutral else p.inertia_phase_time)
    # The curve ends sooner by the time that it takes to see that it has.
    s.planned_time = max(time - p.speed_filter_time - 0.5 * work.Ts, 0.5 * time)


def torque_phase_length(p: Parameters, work: Work, s: State, seen: Observation) -> float:
    """It vanishes with the load, so that a shift has no jump where the load changes its sign."""
    share = min(abs(seen.input_torque) / (HOLD_RESERVE * p.clamp_torque), 1.0)
    return max(share * s.plan.handover_time, work.Ts)


def matching_time(p: Parameters, work: Work, seen: Observation, inertia: float, g: int) -> float:
    """Return how long an inertia phase into gear g would take now, unless a time is given."""
    needed = needed_time(p, work, seen, inertia, g, seen.input_torque, p.trim_share)
    return max(needed, p.inertia_phase_time)


def needed_time(
    p: Parameters, work: Work, seen: Observation, inertia: float, g: int, load: float,
    trim_share: float,
) -> float:  # fmt: skip
    """Return an inertia phase's length that limits the clutch's torque and the car's jerk."""
    slip = slip_in(work, seen, g)
    momentum = p.J1 * inertia * abs(slip)
    reach = load + p.source_drag if slip > 0.0 else seen.most_torque - load
    helping = PLANNED_HELP * trim_share * max(reach, 0.0)
    time = STEEPEST * momentum / (p.inertia_torque + helping)
    if p.car_inertia and work.has_engine:
        pedal = min(max(load / seen.most_torque, 0.0), 1.0) if seen.most_torque > 0.0 else 0.0
        jerk = p.comfortable_jerk * (1.0 + PEDAL_JERK_GAIN * pedal * pedal)
        # The car feels the momentum that the source does not take: solve time^2 = felt * that.
        felt = SHARPEST * abs(work.ratios[g]) / (p.car_inertia * p.radians_per_metre * jerk)
        spared = 0.5 * felt * helping / STEEPEST if slip > 0.0 else 0.0
        time = max(time, sqrt(spared * spared + felt * momentum) - spared)
    return min(time, LONGEST_INERTIA_PHASE)
