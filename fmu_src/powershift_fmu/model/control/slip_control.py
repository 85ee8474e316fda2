"""The inertia phase, in which the input's speed follows an S-curve to that of the new gear.

It is the paper's two-speed. With all torques at the input, and signed so that the slip is positive:

    (oncoming - off-going) * (1 + J / J_car) = load + J * (planned fall + PI of the speed's error)

J is the input's inertia, and J_car the car's as the input feels it. The fall is that of the slip,
less what the road does to it. Only one of the two clutches works at a time, as the sign says.
"""

from math import pi, sqrt

from ..kit.arithmetic import between
from .actuators import LAG_LEFT, LONGEST_STEP
from .observation import MATCHED, Observation
from .observe import pump_torque, turbine_torque
from .plan_variables import Limit
from .questions import offgoing_gear, slip_in, swap_of, target
from .sharing import MOTOR_DELAY, has_a_motor_before
from .table import NONE, ShiftTable, has_converter
from .two_speed import (
    coasting,
    direction,
    input_inertia,
    lightness,
    limit_of,
    most_at_the_input,
    output_acceleration,
)
from .variables import Parameters, State
from .work import Work

STEEPEST, SHARPEST = 1.5, 6.0  # the most slope and curvature of the S-curve 3 x^2 - 2 x^3
# The curve is cut off here and then steepens again, so that the speeds cross, not just touch.
CUT_AT = 0.95
CUT_HEIGHT = CUT_AT * CUT_AT * (3.0 - 2.0 * CUT_AT)

SENSOR_DELAY = 0.015  # s that the loop allows for, besides the step, the filter and the actuator
PHASE_LOST = 0.5  # rad that all delays may cost at the loop's bandwidth
INTEGRAL_SHARE = 1.0 / 3.0  # of the bandwidth
RINGING_LAG = 0.6  # periods of the output's ringing; such a lag leaves a quarter of it
STEADYING_TIME = 0.125  # s, at least, in which the output's steady speed follows the sensor
LAGS_IN_STEADYING = 4.0  # at least, or the estimate itself would swing
LEAST_DRIVE = 0.5  # of the load, that the oncoming clutch always passes on


def done_at(x: float) -> float:
    """Return the share of the slip that is gone after the share x of the planned time."""
    y, late = CUT_AT * min(max(x, 0.0), 1.0), max(x - 1.0, 0.0)
    return y * y * (3.0 - 2.0 * y) / CUT_HEIGHT + slope_at(1.0 + 0.5 * late) * late


def slope_at(x: float) -> float:
    y = CUT_AT * min(max(x, 0.0), 1.0)
    return CUT_AT * 6.0 * y * (1.0 - y) / CUT_HEIGHT + min(SHARPEST * max(x - 1.0, 0.0), STEEPEST)


def begin(s: State, seen: Observation) -> None:
    s.loop.steady_w2, s.loop.learned_torque = seen.output_speed, 0.0
    s.loop.w2_error, s.loop.smooth_w2_error, s.loop.pump_offset = 0.0, 0.0, 0.0
    s.loop.unexplained, s.loop.last_saturation = 0.0, Limit.NONE


def advance(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    loop = s.loop
    follow_the_output(layout, p, work, s, seen)
    if slips_its_converter(layout, seen):
        follow_the_pump(layout, p, work, s, seen)
    correction = proportional_torque(layout, p, work, s, seen)
    limit = saturation(layout, p, work, s, seen, correction)
    if limit == Limit.NONE:
        loop.learned_torque += INTEGRAL_SHARE * bandwidth(p, work) * correction * work.Ts
    else:
        loop.last_saturation = limit


def follow_the_output(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> None:
    """A light output shaft rings against the car, and feedback from that would make it worse."""
    loop, lag = s.loop, ringing_lag(layout, p, s, seen)
    kept = lag / (lag + work.Ts)
    loop.w2_error = between(seen.output_speed - loop.steady_w2, loop.w2_error, kept)
    loop.smooth_w2_error = between(loop.w2_error, loop.smooth_w2_error, kept)
    gain = 1.0 / (max(STEADYING_TIME, LAGS_IN_STEADYING * lag) + work.Ts)
    loop.unexplained += 0.25 * gain * gain * loop.smooth_w2_error * work.Ts  # critically damped
    rising = output_acceleration(layout, p, work, s, seen) + loop.unexplained
    loop.steady_w2 += (rising + gain * loop.smooth_w2_error) * work.Ts


def ringing_lag(layout: ShiftTable, p: Parameters, s: State, seen: Observation) -> float:
    """Return the time of two lags that keep the ringing from a converter's steep slope.

    What the estimate keeps of it comes back as the clutch's torque, like a late spring, which feeds
    it. The lags make that small, but slow the estimate: too much for a clutch that closes alone.
    """
    is_swapped = offgoing_gear(layout, s) != target(layout, s)
    is_magnified = is_swapped and slips_its_converter(layout, seen)
    if not (is_magnified and p.car_inertia and p.shaft_stiffness):
        return 0.0
    return RINGING_LAG * 2.0 * pi / sqrt(p.shaft_stiffness * (1.0 / p.J2 + 1.0 / p.car_inertia))


def follow_the_pump(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> None:
    """Estimate how much faster the engine would turn, had the turbine kept to its plan.

    Near its coupling point a converter drags the engine along. Its torque at the measured engine
    speed would then feed the error back with its whole slope, far more than the delays allow.
    The offset fades at the loop's bandwidth, which leaves the gain that suits the engine's inertia.
    """
    pump, turbine = seen.engine_speed + s.loop.pump_offset, planned_speed(layout, p, work, s)
    planned = pump_torque(layout, pump, turbine)
    surplus = pump_torque(layout, seen.engine_speed, seen.input_speed) - planned
    slope = max(pump_torque(layout, pump + 1.0, turbine) - planned, 0.0)  # for 1 rad/s
    inertia = p.J1 * seen.uncoupled
    fading = inertia * bandwidth(p, work)
    # An implicit step, since the converter may be stiff.
    torque = surplus - fading * s.loop.pump_offset
    s.loop.pump_offset += torque * work.Ts / (inertia + (slope + fading) * work.Ts)


def clutch_torque(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> float:
    """Return the oncoming clutch's torque less the off-going one's, as far as they can act."""
    return max(wanted_torque(layout, p, work, s, seen), least_torque(layout, p, work, s, seen))


def trim(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> float:
    """Return the source's share of the torque that changes the speed, ahead of its lag."""
    x = (s.timer + 0.5 * work.Ts) / s.planned_time  # the source gets it in the next step
    is_a_motors = has_a_motor_before(layout) and not slips_its_converter(layout, seen)
    lag = MOTOR_DELAY if is_a_motors else p.source_lag
    # The uncut curve's slope, so that the source's torque is back as the clutch locks.
    slope = max(6.0 * x * (1.0 - x) + (6.0 - 12.0 * x) * lag / s.planned_time, 0.0)
    # Before a converter the engine must change its speed too; before an open clutch it need not.
    inertia = input_inertia(layout, p, s, seen)
    if has_converter(layout):
        inertia = p.J1 * swap_of(layout, s).inertia
    torque = inertia * span(s) * slope / s.planned_time
    torque += proportional_torque(layout, p, work, s, seen)
    return 0.0 - direction(s) * s.plan.planned_trim_share * torque


def span(s: State) -> float:
    """Return the slip that is to be taken out. The last of it is left to the closing clutch."""
    return max(abs(s.first_slip) - MATCHED, 0.0)


def slips_its_converter(layout: ShiftTable, seen: Observation) -> bool:
    return has_converter(layout) and seen.uncoupled > 0.0


def bandwidth(p: Parameters, work: Work) -> float:
    lags = p.speed_filter_time + LAG_LEFT * work.lag
    return PHASE_LOST / (max(work.Ts, LONGEST_STEP) + SENSOR_DELAY + lags)


def planned_speed(layout: ShiftTable, p: Parameters, work: Work, s: State) -> float:
    """Return the input's, as the filter would show it when this step begins."""
    left = 1.0 - done_at((s.timer - work.Ts - p.speed_filter_time) / s.planned_time)
    slip = direction(s) * (MATCHED + span(s) * left)
    return work.ratios[target(layout, s)] * s.loop.steady_w2 + slip


def proportional_torque(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> float:
    error = direction(s) * (seen.input_speed - planned_speed(layout, p, work, s))
    return input_inertia(layout, p, s, seen) * bandwidth(p, work) * error


def load(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> float:
    """A converter's torque is taken at the planned speeds, so that its slope damps any error."""
    torque = seen.input_torque
    if slips_its_converter(layout, seen):
        pump = seen.engine_speed + s.loop.pump_offset
        torque += turbine_torque(layout, pump, planned_speed(layout, p, work, s))
        torque -= turbine_torque(layout, seen.engine_speed, seen.input_speed)
    return direction(s) * torque


def wanted_torque(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> float:
    x = (s.timer - 0.5 * work.Ts + LAG_LEFT * work.lag) / s.planned_time  # when it will act
    new, inertia = target(layout, s), input_inertia(layout, p, s, seen)
    falling = span(s) * slope_at(x) / s.planned_time
    falling -= direction(s) * work.ratios[new] * coasting(p, seen)
    feedback = proportional_torque(layout, p, work, s, seen) + s.loop.learned_torque
    torque = load(layout, p, work, s, seen) + inertia * falling + feedback
    working = new if torque > 0.0 else offgoing_gear(layout, s)
    return torque / (1.0 + inertia * work.ratios[new] * work.ratios[working] * lightness(p))


def least_torque(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> float:
    """The off-going clutch acts against the oncoming one only between the two gears' speeds."""
    if direction(s) * seen.input_torque > 0.0 and s.plan.is_handed_over:
        return LEAST_DRIVE * direction(s) * seen.input_torque
    if direction(s) * slip_in(work, seen, offgoing_gear(layout, s)) >= MATCHED:
        return 0.0
    return -most_at_the_input(layout, p, s, swap_of(layout, s).pair.offgoing)


def saturation(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, correction: float
) -> int:
    """Return the limit that keeps the clutches from making this correction, if there is one."""
    pair, wanted = swap_of(layout, s).pair, wanted_torque(layout, p, work, s, seen)
    if correction > 0.0 and wanted > most_at_the_input(layout, p, s, pair.oncoming):
        return limit_of(layout, p, pair.oncoming)
    least = least_torque(layout, p, work, s, seen)
    if correction < 0.0 and wanted < least:
        return limit_of(layout, p, pair.offgoing if least < 0.0 else NONE)
    return Limit.NONE
