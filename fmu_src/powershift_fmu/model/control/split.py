"""Shares the torque in a power split, whose two motors set the engine's speed.

The engine gives the demanded power at the lowest speed at which it can. The two motors' torques
then follow from two balances: that of the engine's shaft, and that of the output.
"""

from math import inf

from ..kit.arithmetic import clamp
from . import sharing
from .hybrid_variables import CRANKING, OFF, RUNNING, EngineOrder
from .observation import Observation
from .table import ShiftTable
from .traction import full_load_at
from .variables import Parameters, State
from .work import Work

BEST_LOAD = 0.8  # of the full load
SLOWEST, RUNS_ABOVE = 1.25, 0.9  # times the idle speed
USABLE_SHARE = 0.9  # of the engine's and the motors' limits
MOST_ACCELERATION = 150.0  # rad/s2 of the engine
GENERATOR_GAIN = 8.0  # 1/s


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    engine, driving = s.engines[0], sharing.driving(layout, p, work, seen)
    slowest, fastest = speed_range(layout, p, seen)

    speed = 0.0
    if engine.engine_state != OFF:
        speed = engine.wanted_power / (BEST_LOAD * full_load_at(p, seen.engine_speed))
        speed = min(max(max(speed, SLOWEST * p.idle_speed), slowest), fastest)
    rise = clamp(speed - engine.wanted_speed, MOST_ACCELERATION * work.Ts)
    engine.wanted_speed += rise
    acceleration = GENERATOR_GAIN * (engine.wanted_speed - seen.engine_speed) + (
        rise / work.Ts if rise else 0.0
    )

    engine.follows_request, engine.ignition = 1.0, 1.0 if engine.engine_state == RUNNING else 0.0
    engine.torque_request = min(
        max(engine.wanted_power, 0.0) / max(seen.engine_speed, p.idle_speed), reaction(layout, seen)
    )
    braking = sharing.braking(p, seen)
    at_the_output = driving + braking + sharing.damping(layout, p, work, seen, p.J2)
    at_the_output += layout.hybrid.cross_inertia * acceleration
    short = balance(layout, s, seen, p.J1 * acceleration - seen.source_torque, at_the_output)
    regenerated = abs(braking) - abs(short) if short * braking > 0.0 else abs(braking)
    engine.brake_relief = max(regenerated, 0.0) * p.radians_per_metre


def next_state(layout: ShiftTable, p: Parameters, s: EngineOrder, seen: Observation) -> int:
    slowest, _ = speed_range(layout, p, seen)
    must_turn = slowest > 0.0
    if s.engine_state == OFF:
        return CRANKING if must_turn or sharing.wants_the_engine(p, s, False) else OFF
    if s.engine_state == CRANKING:
        return RUNNING if seen.engine_speed > RUNS_ABOVE * p.idle_speed else CRANKING
    return RUNNING if must_turn or sharing.wants_the_engine(p, s, True) else OFF


def speed_range(layout: ShiftTable, p: Parameters, seen: Observation) -> tuple[float, float]:
    """Return the engine's speeds at which neither motor is too fast."""
    slowest, fastest = -inf, USABLE_SHARE * p.rev_limit
    for m, motor in enumerate(layout.hybrid.motors):
        if motor.per_input:
            middle = -motor.per_output * seen.output_speed / motor.per_input
            room = USABLE_SHARE * p.motors[m].max_speed / abs(motor.per_input)
            slowest = max(slowest, middle - room)
            fastest = min(fastest, middle + room)
    return slowest, fastest


def generator(layout: ShiftTable) -> int:
    """Return the motor that is geared more strongly to the engine."""
    first, second = layout.hybrid.motors[0], layout.hybrid.motors[1]
    return 0 if abs(first.per_input) > abs(second.per_input) else 1


def reaction(layout: ShiftTable, seen: Observation) -> float:
    """Return the most of the engine's torque that the generator can hold."""
    m = generator(layout)
    lever = layout.hybrid.motors[m].per_input
    return USABLE_SHARE * max(
        -lever * seen.motors[m].least_torque, -lever * seen.motors[m].most_torque
    )


def within_limits(seen: Observation, m: int, torque: float) -> float:
    return min(max(torque, seen.motors[m].least_torque), seen.motors[m].most_torque)


def balance(
    layout: ShiftTable, s: State, seen: Observation, on_engine: float, on_output: float
) -> float:
    """Ask the motors for these two torques, and return what the output's then falls short by."""
    g = generator(layout)
    m = 1 - g
    first, second = layout.hybrid.motors[g], layout.hybrid.motors[m]
    determinant = first.per_input * second.per_output - second.per_input * first.per_output
    holding = (on_engine * second.per_output - on_output * second.per_input) / determinant
    s.motors[g].request = within_limits(seen, g, holding)
    left = on_output - first.per_output * s.motors[g].request
    s.motors[m].request = within_limits(seen, m, left / second.per_output)
    return left - second.per_output * s.motors[m].request
