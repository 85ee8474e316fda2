"""From the two pedals to the torque of an electric car's traction motor."""

from math import copysign

from . import motor, vehicle
from .layout import Layout
from .motor import Range
from .traction_motor import regeneration_share, shuffle_damping
from .variables import Inputs, LoadParameters, Motor

OVERRUNS_BELOW = 0.8  # of the gear's speed
SLOW = 1.0  # rad/s


def connection(u: Inputs) -> float:
    """Return 0 for a motor that falls behind its gear, in neutral or on a freewheel, and else 1."""
    geared = abs(u.gear_ratio * u.w2)
    if geared < SLOW:
        return 1.0
    return min(max(2.0 * (abs(u.w1) / geared - OVERRUNS_BELOW) / (1.0 - OVERRUNS_BELOW), 0.0), 1.0)


def serve(
    layout: Layout, p: LoadParameters, speed: float, u: Inputs, allowed: Range, Ts: float
) -> tuple[float, float]:
    """Return the motor's torque and the friction brake's pedal. With Ts = 0, for a steady start."""
    if not Ts:
        return blend(layout, p, u, allowed, True, 1.0, 0.0)
    rolling = speed * u.w2 * vehicle.radians_per_metre(p) > 0.0
    trim = u.torque_trim + damping_torque(p, p.motors[0], Ts, speed, u)
    return blend(layout, p, u, allowed, rolling, u.torque_share, trim)


def blend(
    layout: Layout,
    p: LoadParameters,
    u: Inputs,
    allowed: Range,
    rolling: bool,
    share: float,
    trim: float,
) -> tuple[float, float]:
    """The brake pedal asks the motor first, and the friction brake gives the rest."""
    motor_p = p.motors[0]
    driving = share * u.throttle * motor.full_load(layout, 0, motor_p, u.w1)
    torque = copysign(driving, u.selectors[0].direction) + 0.0
    pedal, wanted = u.brake, u.brake * p.max_brake_force
    # Use the shaft's speed: braking by the vehicle's speed, which lags, would excite shuffle.
    speed = abs(u.w2 / vehicle.radians_per_metre(p))
    fade = regeneration_share(speed)
    if rolling and fade > 0.0 and wanted > 0.0 and u.w1:
        leverage = abs(u.w1) / speed
        fade = min(fade, connection(u))
        most = -allowed.least if u.w1 > 0.0 else allowed.most
        braking = share * motor_p.regeneration * fade * min(wanted, leverage * most)
        torque -= copysign(braking / leverage, u.w1)
        pedal -= braking / p.max_brake_force

    # Without regeneration the motor never brakes, and spends nothing while the car coasts.
    # In neutral it still synchronises to the next gear's speed.
    trimmed = torque + trim
    if not share:
        trimmed = trim
    elif not u.throttle:
        trimmed = torque + motor_p.regeneration * trim
    elif trimmed * torque < 0.0:
        trimmed *= motor_p.regeneration
    return motor.limited(trimmed, allowed), pedal


def damping_torque(p: LoadParameters, motor_p: Motor, Ts: float, speed: float, u: Inputs) -> float:
    if not u.gear_ratio:
        return 0.0
    stiffness, _ = vehicle.shaft(p)
    inertia = p.J1 * u.gear_ratio * u.gear_ratio + p.J2
    delay = motor_p.torque_lag + (1.0 + p.coupling_delay) * Ts
    damping = shuffle_damping(stiffness, inertia, delay) * connection(u)
    return damping * (speed * vehicle.radians_per_metre(p) - u.w2) / u.gear_ratio
