"""The driveshaft and the vehicle on its road. Shaft values here are at the gearbox's output."""

from math import copysign, sqrt

from ..arithmetic import clamp
from .engine_vehicle_variables import EngineVehicleParameters

GRAVITY = 9.80665  # m/s2


def radians_per_metre(p: EngineVehicleParameters) -> float:
    return p.final_drive / p.wheel_radius


def shaft(p: EngineVehicleParameters) -> tuple[float, float]:
    """Return the driveshaft's stiffness and damping."""
    squared = p.final_drive * p.final_drive
    return p.shaft_stiffness / squared, p.shaft_damping / squared


def shaft_torque(
    p: EngineVehicleParameters, twist: float, twist_rate: float, acceleration: float, Ts: float
) -> float:
    """Return the torque to hold over a step.

    A spring that acts late adds energy. So the twist is extrapolated to the end of the step in
    which the gearbox will apply this torque.
    """
    stiffness, damping = shaft(p)
    delay = p.coupling_delay * Ts
    twist += delay * twist_rate + Ts * (twist_rate + delay * acceleration)
    return stiffness * twist + damping * twist_rate


def largest_step(p: EngineVehicleParameters) -> float:
    """Return the longest step at which the shaft is stable with both clutches open.

    docs/coupling.md gives the bound: (weight k Ts^2 + c Ts) / J <= limit.
    """
    stiffness, damping = shaft(p)
    weight = 2.0 if p.coupling_delay else 1.0
    limit = 0.95 if p.coupling_delay else 1.6
    inertia = 1.0 / (1.0 / p.J2 + radians_per_metre(p) * radians_per_metre(p) / p.mass)
    bound = limit * inertia
    return 2.0 * bound / (damping + sqrt(damping * damping + 4.0 * weight * stiffness * bound))


def resistance(p: EngineVehicleParameters, speed: float, grade: float) -> float:
    """Return the air's and the hill's force against forward motion."""
    air = 0.5 * p.air_density * p.drag_area * speed * abs(speed)
    return air + p.mass * GRAVITY * grade / sqrt(1.0 + grade * grade)


def friction_limit(p: EngineVehicleParameters, brake: float, grade: float) -> float:
    return brake * p.max_brake_force + p.rolling_resistance * p.mass * GRAVITY / sqrt(
        1.0 + grade * grade
    )


def steady_torque(p: EngineVehicleParameters, speed: float, brake: float, grade: float) -> float:
    """Return the shaft torque that keeps this speed. A car at rest is left to its brake."""
    if speed == 0.0:
        return 0.0
    force = resistance(p, speed, grade) + copysign(friction_limit(p, brake, grade), speed)
    return force / radians_per_metre(p)


def move(
    p: EngineVehicleParameters, speed: float, torque: float, brake: float, grade: float, Ts: float
) -> tuple[float, float]:
    """Return the new speed and the friction force, by the paper's exact-torque method."""
    force = torque * radians_per_metre(p) - resistance(p, speed, grade)
    stop = force + p.mass * speed / Ts
    friction = clamp(stop, friction_limit(p, brake, grade))
    return Ts * (stop - friction) / p.mass, friction
