"""Shares the torque in a power split, whose two motors set the engine's speed.

The engine gives the demanded power at the lowest speed at which it can. The two motors' torques
then follow from two balances: that of the engine's shaft, and that of the output.
"""

from math import inf

from ..kit.arithmetic import clamp
from . import demand
from .table import ShiftTable
from .traction import full_load_at
from .variables import CRANKING, OFF, RUNNING, EngineOrder, Inputs, Parameters, State, Work

BEST_LOAD = 0.8  # of the full load
SLOWEST, FIRES_ABOVE = 1.25, 0.9  # times the idle speed
USABLE_SPEED = 0.9  # of the engine's and the motors' limits
MOST_ACCELERATION = 150.0  # rad/s2 of the engine
SPEED_GAIN = 8.0  # 1/s


def control(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    engine, driving = s.engines[0], demand.driving(layout, p, work, u)
    demand.update_power_demand(p, work, engine, u, driving)
    slowest, fastest = speed_range(layout, p, u)
    demand.enter(engine, next_state(p, engine, u, slowest > 0.0))

    speed = 0.0
    if engine.engine_state != OFF:
        speed = engine.wanted_power / (BEST_LOAD * full_load_at(p, u.w1))
        speed = min(max(max(speed, SLOWEST * p.idle_speed), slowest), fastest)
    rise = clamp(speed - engine.wanted_speed, MOST_ACCELERATION * work.Ts)
    engine.wanted_speed += rise
    acceleration = SPEED_GAIN * (engine.wanted_speed - u.w1) + (rise / work.Ts if rise else 0.0)

    engine.follows_request, engine.ignition = 1.0, 1.0 if engine.engine_state == RUNNING else 0.0
    engine.torque_request = min(
        max(engine.wanted_power, 0.0) / max(u.w1, p.idle_speed), reaction(layout, u)
    )
    braking = demand.braking(p, u)
    at_the_output = driving + braking + demand.damping(layout, p, work, u, p.J2)
    at_the_output += layout.hybrid.cross_inertia * acceleration
    short = balance(layout, s, u, p.J1 * acceleration - u.M1, at_the_output)
    regenerated = abs(braking) - abs(short) if short * braking > 0.0 else abs(braking)
    engine.brake_relief = max(regenerated, 0.0) * p.radians_per_metre


def next_state(p: Parameters, s: EngineOrder, u: Inputs, must_turn: bool) -> int:
    if s.engine_state == OFF:
        return CRANKING if must_turn or demand.wants_the_engine(p, s, False) else OFF
    if s.engine_state == CRANKING:
        return RUNNING if u.w1 > FIRES_ABOVE * p.idle_speed else CRANKING
    return RUNNING if must_turn or demand.wants_the_engine(p, s, True) else OFF


def speed_range(layout: ShiftTable, p: Parameters, u: Inputs) -> tuple[float, float]:
    """Return the engine's speeds at which neither motor is too fast."""
    slowest, fastest = -inf, USABLE_SPEED * p.rev_limit
    for m, motor in enumerate(layout.hybrid.motors):
        if motor.per_input:
            middle = -motor.per_output * u.w2 / motor.per_input
            room = USABLE_SPEED * p.motors[m].max_speed / abs(motor.per_input)
            slowest = max(slowest, middle - room)
            fastest = min(fastest, middle + room)
    return slowest, fastest


def generator(layout: ShiftTable) -> int:
    """Return the motor that is geared more strongly to the engine."""
    first, second = layout.hybrid.motors[0], layout.hybrid.motors[1]
    return 0 if abs(first.per_input) > abs(second.per_input) else 1


def reaction(layout: ShiftTable, u: Inputs) -> float:
    """Return the most of the engine's torque that the generator can hold."""
    m = generator(layout)
    lever = layout.hybrid.motors[m].per_input
    return USABLE_SPEED * max(-lever * u.motors[m].least_torque, -lever * u.motors[m].most_torque)


def within_limits(u: Inputs, m: int, torque: float) -> float:
    return min(max(torque, u.motors[m].least_torque), u.motors[m].most_torque)


def balance(layout: ShiftTable, s: State, u: Inputs, on_engine: float, on_output: float) -> float:
    """Ask the motors for these two torques, and return what the output's then falls short by."""
    g = generator(layout)
    m = 1 - g
    first, second = layout.hybrid.motors[g], layout.hybrid.motors[m]
    determinant = first.per_input * second.per_output - second.per_input * first.per_output
    holding = (on_engine * second.per_output - on_output * second.per_input) / determinant
    s.motors[g].request = within_limits(u, g, holding)
    left = on_output - first.per_output * s.motors[g].request
    s.motors[m].request = within_limits(u, m, left / second.per_output)
    return left - second.per_output * s.motors[m].request
