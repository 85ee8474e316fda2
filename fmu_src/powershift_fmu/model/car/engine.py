"""A petrol engine as a source of torque. Its inertia is the gearbox's J1."""

from math import inf

from ..kit.arithmetic import clamp
from ..kit.declaration import require_below
from .variables import Engine, EngineState, Inputs

FUEL_FADE = 0.05  # the share of the rev limit over which the fuel fades out
IDLE_LEARNING = 5.0  # the integral's time, in times idle_response


def check(p: Engine) -> None:
    require_below("stall_speed", p.stall_speed, "idle_speed", p.idle_speed)
    require_below("idle_speed", p.idle_speed, "peak_torque_speed", p.peak_torque_speed)
    require_below("peak_torque_speed", p.peak_torque_speed, "rev_limit", p.rev_limit)


def start(p: Engine, J1: float, s: EngineState, u: Inputs) -> float:
    """Settle for these inputs, and return the torque."""
    s.combustion = demand(p, J1, u.w1, u.throttle, 0.0, 0.0)
    return torque(p, u.w1, s.combustion)


def step(p: Engine, J1: float, s: EngineState, u: Inputs, Ts: float) -> float:
    """Return the torque."""
    s.idle_load = learned_idle_load(p, J1, u.w1, s.idle_load, Ts)
    wanted = demand(p, J1, u.w1, u.throttle, u.torque_trim, s.idle_load)
    s.combustion = wanted + (s.combustion - wanted) * p.torque_lag / (p.torque_lag + Ts)
    return torque(p, u.w1, s.combustion)


def full_load(p: Engine, w1: float) -> float:
    """Return the torque at full throttle: two parabolas that meet at the peak."""
    end_speed = p.idle_speed if w1 < p.peak_torque_speed else p.rev_limit
    end_torque = p.idle_torque if w1 < p.peak_torque_speed else p.rev_limit_torque
    x = min((w1 - p.peak_torque_speed) / (end_speed - p.peak_torque_speed), 1.0)
    return p.peak_torque + (end_torque - p.peak_torque) * x * x


def friction(p: Engine, w1: float) -> float:
    # The constant part fades below the stall speed, so a dead engine comes to rest smoothly.
    return p.engine_friction * clamp(w1 / p.stall_speed, 1.0) + p.engine_damping * w1


def most_combustion(p: Engine, w1: float) -> float:
    return full_load(p, w1) + friction(p, w1)


def demand(
    p: Engine, J1: float, w1: float, throttle: float, trim: float, idle_load: float
) -> float:
    """Return the combustion torque that the pedal or the idle governor asks for."""
    most = most_combustion(p, w1)
    governor = friction(p, p.idle_speed) + idle_load + J1 * (p.idle_speed - w1) / p.idle_response
    return min(max(max(throttle * most + trim, governor), 0.0), most)


def learned_idle_load(p: Engine, J1: float, w1: float, idle_load: float, Ts: float) -> float:
    """The governor's integral, which holds the idle speed against a converter."""
    rate = J1 * (p.idle_speed - w1) / (IDLE_LEARNING * p.idle_response * p.idle_response)
    return min(max(idle_load + Ts * rate, 0.0), 0.5 * p.idle_torque)


def fuel(p: Engine, w1: float) -> float:
    """Return the share of the combustion torque that is left by a stall or the rev limiter."""
    if not p.stall_speed < w1 < p.rev_limit:
        return 0.0
    return min((p.rev_limit - w1) / (FUEL_FADE * p.rev_limit), 1.0)


def torque(p: Engine, w1: float, combustion: float) -> float:
    return fuel(p, w1) * combustion - friction(p, w1)


def largest_step(p: Engine, J1: float) -> float:
    """Return the longest step at which friction, acting late, still only slows the engine."""
    slope = p.engine_friction / p.stall_speed + p.engine_damping
    return 0.5 * J1 / slope if slope else inf
