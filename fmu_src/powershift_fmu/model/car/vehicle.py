"""The driveshaft and the vehicle on its road. Shaft values here are at the gearbox's output."""

from math import sqrt

from ..kit.arithmetic import clamp, three_digits
from ..kit.errors import PowershiftError
from .variables import Inputs, LoadParameters, State

GRAVITY = 9.80665  # m/s2
RUNAWAY = 20.0  # a shaft force of this many times the car's weight is no longer physics


def radians_per_metre(p: LoadParameters) -> float:
    return (-p.final_drive if p.turns_backwards else p.final_drive) / p.wheel_radius


def shaft(p: LoadParameters) -> tuple[float, float]:
    """Return the driveshaft's stiffness and damping."""
    squared = p.final_drive * p.final_drive
    return p.shaft_stiffness / squared, p.shaft_damping / squared


def shaft_torque(
    p: LoadParameters, twist: float, twist_rate: float, acceleration: float, Ts: float
) -> float:
    """Return the torque to hold over a step.

    A spring that acts late adds energy. So the twist is extrapolated to the end of the step in
    which the gearbox will apply this torque.
    """
    stiffness, damping = shaft(p)
    delay = p.coupling_delay * Ts
    twist += delay * twist_rate + Ts * (twist_rate + delay * acceleration)
    return stiffness * twist + damping * twist_rate


def shaft_impedance(p: LoadParameters, Ts: float) -> float:
    """Return what `shaft_torque` gains for each rad/s of the twist's rate."""
    stiffness, damping = shaft(p)
    return stiffness * (1.0 + p.coupling_delay) * Ts + damping


def largest_step(p: LoadParameters) -> float:
    """Return the longest step at which the shaft is stable with both clutches open.

    docs/coupling.md gives the bound: (weight k Ts^2 + c Ts) / J <= limit.
    """
    stiffness, damping = shaft(p)
    weight = 2.0 if p.coupling_delay else 1.0
    limit = 0.95 if p.coupling_delay else 1.6
    inertia = 1.0 / (1.0 / p.J2 + radians_per_metre(p) * radians_per_metre(p) / p.mass)
    bound = limit * inertia
    return 2.0 * bound / (damping + sqrt(damping * damping + 4.0 * weight * stiffness * bound))


def has_road_load(p: LoadParameters) -> bool:
    return p.road_load_a != 0.0 or p.road_load_b != 0.0 or p.road_load_c != 0.0


def air_resistance(p: LoadParameters, speed: float) -> float:
    """Return the part of the road load that grows with the speed."""
    if has_road_load(p):
        return (p.road_load_b + p.road_load_c * abs(speed)) * speed
    return 0.5 * p.air_density * p.drag_area * speed * abs(speed)


def rolling_force(p: LoadParameters) -> float:
    """Return the rolling resistance on a level road."""
    return p.road_load_a if has_road_load(p) else p.rolling_resistance * p.mass * GRAVITY


def resistance(p: LoadParameters, speed: float, grade: float) -> float:
    """Return the air's and the hill's force against forward motion."""
    return air_resistance(p, speed) + p.mass * GRAVITY * grade / sqrt(1.0 + grade * grade)


def friction_limit(p: LoadParameters, brake: float, grade: float) -> float:
    return brake * p.max_brake_force + rolling_force(p) / sqrt(1.0 + grade * grade)


def steady_torque(p: LoadParameters, speed: float, brake: float, grade: float) -> float:
    """Return the shaft torque that keeps this speed. A car at rest is left to its brake."""
    return road_torque(p, speed, friction_limit(p, brake, grade), grade) if speed else 0.0


def road_torque(p: LoadParameters, speed: float, friction: float, grade: float) -> float:
    """Return the shaft torque that keeps this speed against a friction force, or that moves off."""
    force = resistance(p, speed, grade) + (-friction if speed < 0.0 else friction)
    return force / radians_per_metre(p)


def move(
    p: LoadParameters, speed: float, drive: float, limit: float, grade: float, Ts: float
) -> tuple[float, float]:
    """Return the new speed and the friction force, by the paper's exact-torque method."""
    stop = drive - resistance(p, speed, grade) + p.mass * speed / Ts
    friction = clamp(stop, limit)
    return Ts * (stop - friction) / p.mass, friction


def require_step(Ts: float, largest: float, cause: str) -> None:
    if Ts > largest:
        safe = three_digits(largest)
        raise PowershiftError(
            f"step = {Ts:g} s is too long for {cause}: the largest safe step is {safe:#.3g} s"
        )


def require_stable_shaft(p: LoadParameters, Ts: float) -> None:
    cause = "the driveshaft's shaft_stiffness and shaft_damping against J2"
    require_step(Ts, largest_step(p), cause)


def wheel_speed(s: State) -> float:
    """Return the speed of the driven wheels, at their tread."""
    return s.wheels[0].wheel_speed if len(s.wheels) else s.vehicle_speed


def start(
    p: LoadParameters, s: State, u: Inputs, speed: float, brake: float, assist: float
) -> None:
    """In gear the car gains speed steadily under M1; else it keeps this speed.

    `assist` is the torque of the motors on the gearbox's output.
    """
    gearing = radians_per_metre(p)
    unbraked = friction_limit(p, 0.0, u.grade) + u.drawbar
    limit = friction_limit(p, brake, u.grade) + u.drawbar
    torque = road_torque(p, speed, limit, u.grade) if speed else 0.0
    if u.gear_ratio and speed:
        car = p.mass / (gearing * gearing)
        rotating = p.J1 * u.gear_ratio * u.gear_ratio + p.J2
        torque += (u.gear_ratio * s.M1 + assist - torque) * car / (car + rotating)
    stiffness, _ = shaft(p)
    s.M2, s.vehicle_speed = assist - torque, speed
    s.road_torque = road_torque(p, speed, unbraked, u.grade)
    s.wheel_angle, s.steady_w2 = u.phi2 - torque / stiffness, u.w2


def roll(p: LoadParameters, s: State, u: Inputs, brake: float, assist: float, Ts: float) -> None:
    """Take a step on tyres that never slip."""
    torque = held_torque(p, s, u, Ts)
    unbraked = friction_limit(p, 0.0, u.grade) + u.drawbar
    limit = brake * p.max_brake_force + unbraked
    speed, friction = move(p, s.vehicle_speed, torque * radians_per_metre(p), limit, u.grade, Ts)
    advance(p, s, u, torque, assist, speed, friction, Ts)


def held_torque(p: LoadParameters, s: State, u: Inputs, Ts: float) -> float:
    """Return the driveshaft's torque over this step."""
    gearing, acceleration = radians_per_metre(p), 0.0
    if s.started:  # of w2, in the step that the gearbox is about to take
        acceleration = (u.w2 - s.steady_w2) / Ts if p.lacks_Mout else (u.Mout + s.M2) / p.J2
    twist, twist_rate = u.phi2 - s.wheel_angle, u.w2 - gearing * wheel_speed(s)
    torque = shaft_torque(p, twist, twist_rate, acceleration, Ts)
    if abs(torque * gearing) > RUNAWAY * p.mass * GRAVITY:
        raise PowershiftError(
            f"the driveshaft torque ran away to {torque:.3g} N.m: check that w2 and phi2 are "
            "connected, that J2 is the gearbox's and that coupling_delay fits the master"
        )
    return torque


def advance(
    p: LoadParameters, s: State, u: Inputs, torque: float, assist: float, speed: float,
    friction: float, Ts: float,
) -> None:  # fmt: skip
    """Record a step that ends at this speed."""
    unbraked = friction_limit(p, 0.0, u.grade) + u.drawbar
    travel = Ts * 0.5 * (s.vehicle_speed + speed)
    s.steady_w2 = u.w2 + Ts * (torque - assist + s.M2) / p.J2
    s.M2, s.vehicle_speed, s.friction_force = assist - torque, speed, friction
    s.road_torque = road_torque(p, speed, unbraked, u.grade)
    s.distance += travel
    s.wheel_angle += radians_per_metre(p) * travel
