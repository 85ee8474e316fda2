"""A combustion engine as a source of torque. Its inertia is the gearbox's J1.

net torque = combustion - friction - accessories
"""

from math import inf

from ..kit.arithmetic import clamp
from ..kit.curves import curve_at, map_at
from ..kit.declaration import require_below
from .layout import Layout
from .variables import Engine, EngineState, Inputs, LoadParameters

FUEL_FADE = 0.05  # the share of the rev limit over which the fuel fades out
IDLE_LEARNING = 5.0  # the governor's integral time, as a multiple of idle_response
FUEL_CUT = 0.01  # of the full-load combustion torque; in overrun, the fuel is cut below this

# The generic fuel map is a Willans line; docs/your-car.md has the equation.
HEATING_VALUE = 43e6  # J/kg, the lower heating value of petrol and of diesel
INDICATED_EFFICIENCY = 0.40
LOST_AT_REST, LOST_AT_THE_LIMIT = 0.06, 0.12  # of the peak torque, to friction and pumping


def check(layout: Layout, p: Engine) -> None:
    require_below("stall_speed", p.stall_speed, "idle_speed", p.idle_speed)
    if layout.engine.full_load.points:
        require_below("idle_speed", p.idle_speed, "rev_limit", p.rev_limit)
    else:
        require_below("idle_speed", p.idle_speed, "peak_torque_speed", p.peak_torque_speed)
        require_below("peak_torque_speed", p.peak_torque_speed, "rev_limit", p.rev_limit)


def is_firing(p: Engine, u: Inputs) -> bool:
    return u.engines[0].ignition > 0.0 and u.w1 > p.stall_speed


def step(
    layout: Layout, car: LoadParameters, s: EngineState, u: Inputs, power: float, Ts: float
) -> float:
    """Return the net torque. With Ts = 0, settle for these inputs."""
    p, w1 = car.engines[0], u.w1
    drag, taken = friction(layout, p, w1), accessories(p, power, w1)
    most = full_load(layout, p, w1) + drag
    if u.follows_request:
        asked = u.torque_request + drag + taken
    else:
        asked = u.throttle * most
        if Ts:
            asked += (1.0 - u.torque_share) * (drag + taken - asked) + u.torque_trim

    wanted, share = 0.0, fuel_share(p, w1)
    s.most_torque = share * most - drag - taken
    if u.engines[0].ignition:
        s.idle_load = learned_idle_load(p, car.J1, w1, s.idle_load, Ts) if Ts else p.start_idle_load
        wanted = min(max(max(asked, governor(layout, car, w1, s.idle_load)), 0.0), most)
    else:
        s.idle_load, share = 0.0, 0.0
    lagging = (s.combustion - wanted) * p.torque_lag / (p.torque_lag + Ts) if Ts else 0.0
    s.combustion = wanted + lagging

    s.engine_torque = share * s.combustion - drag
    is_cut = not share or (not wanted and s.combustion < FUEL_CUT * most)
    s.fuel_rate = 0.0 if is_cut else fuel_rate(layout, p, w1, s.engine_torque)
    s.fuel += Ts * s.fuel_rate
    return s.engine_torque - taken


def full_load(layout: Layout, p: Engine, w1: float) -> float:
    """Return the full-load torque: the user's curve, or two parabolas joined at the peak."""
    if layout.engine.full_load.points:
        return curve_at(layout.numbers, layout.engine.full_load, w1)
    end_speed = p.idle_speed if w1 < p.peak_torque_speed else p.rev_limit
    end_torque = p.idle_torque if w1 < p.peak_torque_speed else p.rev_limit_torque
    x = min((w1 - p.peak_torque_speed) / (end_speed - p.peak_torque_speed), 1.0)
    return p.peak_torque + (end_torque - p.peak_torque) * x * x


def friction(layout: Layout, p: Engine, w1: float) -> float:
    # It fades below the stall speed, so a dead engine comes to rest smoothly.
    fade = clamp(w1 / p.stall_speed, 1.0)
    if layout.engine.drag.points:
        return curve_at(layout.numbers, layout.engine.drag, abs(w1)) * fade
    return p.engine_friction * fade + p.engine_damping * w1


def most_combustion(layout: Layout, p: Engine, w1: float) -> float:
    return full_load(layout, p, w1) + friction(layout, p, w1)


def accessories(p: Engine, power: float, w1: float) -> float:
    """Return the accessories' torque. Below the idle speed they get less than their power."""
    return power / max(w1, p.idle_speed) * clamp(w1 / p.stall_speed, 1.0) if power else 0.0


def governor(layout: Layout, car: LoadParameters, w1: float, idle_load: float) -> float:
    """Return the combustion torque that the idle governor asks for."""
    p = car.engines[0]
    idling = friction(layout, p, p.idle_speed) + car.accessory_power / p.idle_speed
    return idling + idle_load + car.J1 * (p.idle_speed - w1) / p.idle_response


def learned_idle_load(p: Engine, J1: float, w1: float, idle_load: float, Ts: float) -> float:
    """The governor's integral, which holds the idle speed against a converter."""
    rate = J1 * (p.idle_speed - w1) / (IDLE_LEARNING * p.idle_response * p.idle_response)
    return min(max(idle_load + Ts * rate, 0.0), 0.5 * p.idle_torque)


def fuel_share(p: Engine, w1: float) -> float:
    """Return the share of the combustion torque that is left by a stall or the rev limiter."""
    if not p.stall_speed < w1 < p.rev_limit:
        return 0.0
    return min((p.rev_limit - w1) / (FUEL_FADE * p.rev_limit), 1.0)


def fuel_rate(layout: Layout, p: Engine, w1: float, torque: float) -> float:
    """Return the kg/s of a firing engine. The torque includes what the accessories take."""
    if layout.engine.fuel.rows:
        return map_at(layout.numbers, layout.engine.fuel, w1, torque)
    share = LOST_AT_REST + (LOST_AT_THE_LIMIT - LOST_AT_REST) * w1 / p.rev_limit
    lost = max(share * p.peak_torque, friction(layout, p, w1))
    return max(torque + lost, 0.0) * w1 / (INDICATED_EFFICIENCY * HEATING_VALUE)


def largest_step(car: LoadParameters) -> float:
    """Return the longest step at which the friction, applied a step late, stays stable."""
    p = car.engines[0]
    fading = p.engine_friction + car.accessory_power / p.idle_speed
    slope = fading / p.stall_speed + p.engine_damping
    return 0.5 * car.J1 / slope if slope else inf
