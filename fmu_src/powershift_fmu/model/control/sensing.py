"""The speeds and torques that the controller derives from its inputs."""

from math import copysign, pi, sqrt

from ..kit.arithmetic import clamp
from ..kit.curves import curve_at
from .table import NONE, ShiftTable, Swap, has_converter, index_of
from .variables import LAUNCH, NEUTRAL, UNLOADING, Inputs, Parameters, State, Work

MATCHED = 2.0  # rad/s of slip
COASTING = 0.06  # the brake pedal that slows a car about as much as no throttle does
SHUFFLE_MEMORY = 0.4  # the shuffle estimate's time constant, in shuffle periods
RELEASE_TIME = 0.2  # s for a clutch with no lag to open, and for the governor to catch the engine


def sense(layout: ShiftTable, work: Work, s: State, u: Inputs) -> None:
    work.speed, work.torque, work.uncoupled = u.w1, u.M1, 0.0
    for shaft in u.input_shafts:
        work.speed = shaft.speed
    if layout.hybrid.disconnect != NONE:
        sense_disconnect(layout, work, s, u, layout.hybrid.disconnect)
    add_motor_torques(layout, work, u)
    if has_converter(layout):
        k, slip = layout.converter.lockup, u.w1 - work.speed
        bridging = 0.0 if k == NONE else s.estimates[k].estimate
        if not bridging or abs(slip) > MATCHED:
            work.torque = turbine_torque(layout, u.w1, work.speed) + copysign(bridging, slip)
            work.uncoupled = layout.converter.pump_inertia


def sense_disconnect(layout: ShiftTable, work: Work, s: State, u: Inputs, k: int) -> None:
    slip, capacity = u.sensors[k].slip, s.estimates[k].estimate
    work.speed -= slip
    if abs(slip) < MATCHED and capacity:
        work.torque = clamp(u.M1, capacity)
    else:
        work.torque, work.uncoupled = copysign(capacity, slip), 1.0


def add_motor_torques(layout: ShiftTable, work: Work, u: Inputs) -> None:
    work.engine_torque = work.torque
    for m, motor in enumerate(layout.hybrid.motors):
        if motor.is_in_M1:
            work.engine_torque -= u.motors[m].torque
        else:
            work.torque += motor.per_input * u.motors[m].torque


def turbine_torque(layout: ShiftTable, pump: float, turbine: float) -> float:
    """In overrun, the turbine acts as the pump."""
    if pump > abs(turbine):
        return curve_at(layout.numbers, layout.converter.torque, turbine / pump) * pump * pump
    if not turbine:
        return 0.0
    return (
        -curve_at(layout.numbers, layout.converter.torque, pump / turbine) * turbine * abs(turbine)
    )


def target(layout: ShiftTable, s: State) -> int:
    return index_of(layout, s.target_gear)


def origin(layout: ShiftTable, s: State) -> int:
    """Return the gear that the last shift began in; its target if that was neutral."""
    if s.last_gear == 0 and len(layout.gears) == 2 and s.target_gear > 0:
        return 1 - target(layout, s)  # as in a state that version 1 saved
    return index_of(layout, s.last_gear)


def offgoing_gear(layout: ShiftTable, s: State) -> int:
    """Return the gear that hands the torque over; the target itself after a neutral."""
    return target(layout, s) if s.through_neutral else origin(layout, s)


def swap_of(layout: ShiftTable, s: State) -> Swap:
    return layout.gears[offgoing_gear(layout, s)].swaps[target(layout, s)]


def coupled_inertia(layout: ShiftTable, p: Parameters, work: Work, g: int) -> float:
    """Return the inertia before a gear's launcher that turns with the input."""
    return p.J1 * (layout.gears[g].swaps[g].inertia - work.uncoupled)


def slip_in(work: Work, u: Inputs, g: int) -> float:
    return work.speed - work.ratios[g] * u.w2


def estimate_shuffle(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    """Estimate the shuffle, the part of w2 that changes faster than the vehicle can.

    The schedule reads w2 without it, so that an oscillation causes no shift.
    """
    g = origin(layout, s) if s.phase == UNLOADING else target(layout, s)
    period = shuffle_period(p, work, g)
    if period and s.last_w2 and u.w2:
        ratio = 0.0 if s.phase == LAUNCH or s.phase == NEUTRAL else work.ratios[g]
        inertia = p.car_inertia + p.J2 + p.J1 * ratio * ratio
        rising = (ratio * work.torque - u.road_torque) / inertia
        rising -= copysign(p.braking_rate * u.brake, u.w2)
        s.shuffle += u.w2 - s.last_w2 - work.Ts * rising
        s.shuffle *= SHUFFLE_MEMORY * period / (SHUFFLE_MEMORY * period + work.Ts)
    else:
        s.shuffle = 0.0
    s.last_w2, work.rolling = u.w2, u.w2 - s.shuffle


def output_speed(work: Work, g: int) -> float:
    """Return the output speed without shuffle, positive in the direction that gear g drives."""
    return work.rolling if work.ratios[g] > 0.0 else -work.rolling


def speed_after(p: Parameters, work: Work, u: Inputs, g: int, seconds: float) -> float:
    """Return the input's speed in a gear, after the brake has acted for so long."""
    ratio, brake = work.ratios[g], u.brake if u.throttle else u.brake + COASTING
    return ratio * u.w2 - abs(ratio) * p.braking_rate * brake * seconds


def release_time(work: Work) -> float:
    return RELEASE_TIME + 2.0 * work.lag


def shuffle_period(p: Parameters, work: Work, g: int) -> float:
    """Return the period of the driveline's first mode in gear g, or 0 if the car is not known."""
    if not (p.car_inertia and p.shaft_stiffness):
        return 0.0
    rotating = p.J1 * work.ratios[g] * work.ratios[g] + p.J2
    return 2.0 * pi / sqrt(p.shaft_stiffness * (1.0 / rotating + 1.0 / p.car_inertia))
