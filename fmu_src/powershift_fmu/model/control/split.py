"""Shares the torque in a power split, whose two motors set the engine's speed.

The engine gives the demanded power at the lowest speed at which it can. The two motors' torques
then follow from two balances: that of the engine's shaft, and that of the output.
"""

from math import inf

from ..kit.arithmetic import clamp
from . import full_load, sharing
from .hybrid_variables import CRANKING, OFF, RUNNING, EngineOrder
from .observation import Observation
from .schedule import USABLE_SPEED
from .table import ShiftTable
from .traction import knows_the_car
from .variables import Parameters, State
from .work import Work

SLOWEST, RUNS_ABOVE = 1.25, 0.9  # times the idle speed
USABLE_SHARE = 0.9  # of the motors' limits
MOST_ACCELERATION = 150.0  # rad/s2 of the engine
APPROACH_GAIN = 4.0  # 1/s; the planned speed lands softly, so a stopping engine does not overshoot
GENERATOR_GAIN = 8.0  # 1/s
TIP_IN_TIME = 0.35  # s from nothing to pedal_torque
FULL_CHARGE, CHARGE_FADE = 0.98, 0.02  # regeneration fades out over this much before that
BRAKE_GRIP_TIME = 0.05  # s; a car that the brake would stop within this counts as standing


def next_state(layout: ShiftTable, p: Parameters, engine: EngineOrder, seen: Observation) -> int:
    if engine.engine_state == CRANKING:
        return RUNNING if seen.engine_speed > RUNS_ABOVE * p.idle_speed else CRANKING
    slowest, _ = speed_range(layout, p, seen)
    if slowest > 0.0 or sharing.wants_the_engine(p, engine):
        return CRANKING if engine.engine_state == OFF else RUNNING
    return OFF


def planned_acceleration(
    layout: ShiftTable, p: Parameters, engine: EngineOrder, seen: Observation
) -> float:
    """Return the rate at which wanted_speed goes to the best speed for the engine's power."""
    best = 0.0
    if engine.engine_state != OFF:
        slowest, fastest = speed_range(layout, p, seen)
        torque = p.sharing[0].best_load * full_load.of_source(p, seen.engine_speed)
        best = engine.wanted_power / torque if engine.wanted_power < torque * fastest else fastest
        best = min(max(best, max(SLOWEST * p.idle_speed, slowest)), fastest)
    return clamp(APPROACH_GAIN * (best - engine.wanted_speed), MOST_ACCELERATION)


def eased_torque(p: Parameters, work: Work, s: State, seen: Observation, driving: float) -> float:
    """A step of the torque would wind the driveshaft up, and its rebound turn the engine back."""
    if not s.started:
        return 0.0 if seen.is_standing else driving
    before = s.engines[0].wanted_torque
    return before + clamp(driving - before, p.sharing[0].pedal_torque * work.Ts / TIP_IN_TIME)


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    engine = s.engines[0]
    engine.follows_request, engine.ignition = 1.0, 1.0 if engine.engine_state == RUNNING else 0.0
    torque = max(engine.wanted_power, 0.0) / max(seen.engine_speed, p.idle_speed)
    engine.torque_request = min(torque, reaction(layout, seen))

    driving, braking = engine.wanted_torque, braking_torque(p, seen)
    acceleration = planned_acceleration(layout, p, engine, seen)
    acceleration += GENERATOR_GAIN * (engine.wanted_speed - seen.engine_speed)
    # As the car changes its speed, the generator's inertia drags the engine along. Only a drag
    # backwards is made up for, so that a wrong estimate cannot turn the engine backwards either.
    speeding_up = output_acceleration(p, seen, driving, sharing.car_speed(layout, p, work, seen))
    dragged = max(layout.hybrid.cross_inertia * speeding_up, 0.0)
    on_engine = p.J1 * acceleration + dragged - seen.source_torque
    on_output = driving + braking + sharing.damping(layout, p, work, seen, p.J2)
    on_output += layout.hybrid.cross_inertia * acceleration
    short = balance(layout, s, seen, on_engine, on_output)
    regenerated = abs(braking) - abs(short) if short * braking > 0.0 else abs(braking)
    engine.brake_relief = max(regenerated, 0.0) * p.radians_per_metre


def braking_torque(p: Parameters, seen: Observation) -> float:
    """The last of the battery's room is left to the generator, which must hold the engine."""
    room = (FULL_CHARGE - seen.charge) / CHARGE_FADE if seen.has_battery else 1.0
    return sharing.braking(p, seen) * min(max(room, 0.0), 1.0)


def output_acceleration(p: Parameters, seen: Observation, driving: float, speed: float) -> float:
    """Return what the pedals will cause, or 0 if the car is not known."""
    if not knows_the_car(p):
        return 0.0
    inertia, unbraked = p.car_inertia + p.J2, driving - seen.road_torque
    stopping = unbraked + inertia * speed / BRAKE_GRIP_TIME
    return (unbraked - clamp(stopping, seen.brake * p.sharing[0].brake_torque)) / inertia


def speed_range(layout: ShiftTable, p: Parameters, seen: Observation) -> tuple[float, float]:
    """Return the engine's speeds at which neither motor is too fast."""
    slowest, fastest = -inf, USABLE_SPEED * p.rev_limit
    for m, motor in enumerate(layout.hybrid.motors):
        if motor.per_input != 0.0:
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


def within_limits(seen: Observation, m: int, torque: float, share: float) -> float:
    return min(max(torque, share * seen.motors[m].least_torque), share * seen.motors[m].most_torque)


def balance(
    layout: ShiftTable, s: State, seen: Observation, on_engine: float, on_output: float
) -> float:
    """Ask the motors for these two torques, and return what the output's then falls short by."""
    g = generator(layout)
    m = 1 - g
    first, second = layout.hybrid.motors[g], layout.hybrid.motors[m]
    determinant = first.per_input * second.per_output - second.per_input * first.per_output
    holding = (on_engine * second.per_output - on_output * second.per_input) / determinant
    s.motors[g].request = within_limits(seen, g, holding, 1.0)
    left = on_output - first.per_output * s.motors[g].request
    # Braking must not take all the power that the battery accepts, since the generator needs some.
    share = USABLE_SHARE if left * seen.output_speed < 0.0 else 1.0
    s.motors[m].request = within_limits(seen, m, left / second.per_output, share)
    return left - second.per_output * s.motors[m].request
