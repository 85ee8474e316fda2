"""A petrol engine as a source of torque. Its inertia is the gearbox's J1."""

from math import inf

from ..arithmetic import clamp
from .engine_vehicle_variables import EngineVehicleParameters

FUEL_FADE = 0.05  # the share of the rev limit over which the fuel fades out


def full_load(p: EngineVehicleParameters, w1: float) -> float:
    """Return the torque at full throttle: two parabolas that meet at the peak."""
    end_speed = p.idle_speed if w1 < p.peak_torque_speed else p.rev_limit
    end_torque = p.idle_torque if w1 < p.peak_torque_speed else p.rev_limit_torque
    x = min((w1 - p.peak_torque_speed) / (end_speed - p.peak_torque_speed), 1.0)
    return p.peak_torque + (end_torque - p.peak_torque) * x * x


def friction(p: EngineVehicleParameters, w1: float) -> float:
    # The constant part fades below the stall speed, so a dead engine comes to rest smoothly.
    return p.engine_friction * clamp(w1 / p.stall_speed, 1.0) + p.engine_damping * w1


def demand(p: EngineVehicleParameters, w1: float, throttle: float) -> float:
    """Return the combustion torque that the pedal or the idle governor asks for."""
    most = full_load(p, w1) + friction(p, w1)
    governor = friction(p, p.idle_speed) + p.J1 * (p.idle_speed - w1) / p.idle_response
    return max(throttle * most, min(governor, most))


def fuel(p: EngineVehicleParameters, w1: float) -> float:
    """Return the share of the combustion torque that is left by a stall or the rev limiter."""
    if not p.stall_speed < w1 < p.rev_limit:
        return 0.0
    return min((p.rev_limit - w1) / (FUEL_FADE * p.rev_limit), 1.0)


def torque(p: EngineVehicleParameters, w1: float, combustion: float) -> float:
    return fuel(p, w1) * combustion - friction(p, w1)


def largest_step(p: EngineVehicleParameters) -> float:
    """Return the longest step at which friction, acting late, still only slows the engine."""
    slope = p.engine_friction / p.stall_speed + p.engine_damping
    return 0.5 * p.J1 / slope if slope else inf
