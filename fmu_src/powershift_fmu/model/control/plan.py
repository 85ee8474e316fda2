"""A shift's plan: its times and its trim. `advance` has it fixed as the shift begins."""

from math import sqrt

from .observation import Observation
from .questions import slip_in, swap_of, target
from .table import ShiftTable
from .variables import Parameters, State
from .work import Work

GENTLE_TORQUE = 15.0 / 450.0  # of clamp_torque, for matching the speeds under the lightest load
STEEPEST, SHARPEST = 1.5, 6.0  # the most slope and curvature of the S-curve 3 x^2 - 2 x^3
PEDAL_JERK_GAIN = 8.0  # the jerk allowed is comfortable_jerk * (1 + this * pedal^2)
LONGEST_INERTIA_PHASE = 2.5  # s


def is_fixed(s: State) -> bool:
    """A state that release 1.2.0 or an earlier one saved has no plan."""
    return s.plan.handover_time > 0.0


def fix_shift(p: Parameters, s: State) -> None:
    """Fix the plan of the shift to the target, which has just been set."""
    s.plan.handover_time = p.torque_phase_time
    s.plan.least_matching_time = p.inertia_phase_time
    s.plan.planned_trim_share = p.trim_share


def fix_phase(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """Fix the slip that the phase starts from, and the time in which it is to be taken out."""
    g = target(layout, s)
    needed = matching_time(p, work, seen, swap_of(layout, s).inertia, g)
    s.first_slip = slip_in(work, seen, g)
    s.planned_time = max(s.plan.least_matching_time, needed)


def matching_time(p: Parameters, work: Work, seen: Observation, inertia: float, g: int) -> float:
    """Return an inertia phase's length that limits jerk, and torque reversal after lock-up."""
    slip, torque = slip_in(work, seen, g), p.inertia_torque
    if min(slip, seen.input_torque) > 0.0 and work.has_engine:  # a motor can brake itself
        torque = min(torque, max(seen.input_torque, GENTLE_TORQUE * p.clamp_torque))
    needed = STEEPEST * p.J1 * inertia * abs(slip) / torque
    if p.car_inertia and work.has_engine:
        jerk = p.comfortable_jerk * (1.0 + PEDAL_JERK_GAIN * seen.throttle * seen.throttle)
        momentum = p.J1 * inertia * abs(slip * work.ratios[g])  # as the output feels it
        needed = max(
            needed, sqrt(SHARPEST * momentum / (p.car_inertia * p.radians_per_metre * jerk))
        )
    return min(needed, LONGEST_INERTIA_PHASE)
