"""Shares the torque in a power split, whose two motors set the engine's speed.

The engine gives the demanded power at the lowest speed at which it can. The two motors' torques
then follow from two balances: that of the engine's shaft, and that of the output.
"""

from math import copysign, inf

from ..kit.arithmetic import between, clamp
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
SETTLING_TIME = (
    0.1  # s; a lag that rounds the torque's ramps, and after which a brake is not sudden
)
FADE_TIME = 1.0  # s from pedal_torque to nothing, as regeneration ends before a stop
BRAKE_GRIP_TIME = 0.025  # s; a car that the brake would stop within this counts as standing
SUDDEN_BRAKE = 2.0  # times more, as the output overshoots the car's slowing and the generator lags
MAKING_ROOM = 2.0  # times the generator's missing torque, which then need not wait for two lags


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


def eased_torque(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, driving: float
) -> float:
    """Return the torque that is wanted at the output. It starts as that which holds the speed.

    A step of it would make the driveshaft ring, and the generator's inertia turn the engine back.
    """
    if not s.started:
        return 0.0 if seen.is_standing else seen.road_torque
    engine = s.engines[0]
    asked = driving + braking_torque(layout, p, seen)
    change = (asked - engine.wanted_torque) * work.Ts / (work.Ts + SETTLING_TIME)
    return engine.wanted_torque + clamp(change, p.sharing[0].pedal_torque * work.Ts / TIP_IN_TIME)


def settled_brake(work: Work, s: State, seen: Observation) -> float:
    """Return the brake pedal without what has only just been added to it."""
    kept = SETTLING_TIME / (SETTLING_TIME + work.Ts) if s.started else 0.0
    return min(between(seen.brake, s.engines[0].settled_brake, kept), seen.brake)


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    engine = s.engines[0]
    engine.follows_request, engine.ignition = 1.0, 1.0 if engine.engine_state == RUNNING else 0.0
    torque = max(engine.wanted_power, 0.0) / max(seen.engine_speed, p.idle_speed)
    engine.torque_request = min(torque, reaction(layout, seen))

    acceleration = planned_acceleration(layout, p, engine, seen)
    acceleration += GENERATOR_GAIN * (engine.wanted_speed - seen.engine_speed)
    # As the car changes its speed, the generator's inertia drags the engine along. Only a drag
    # backwards is made up for, so that a wrong estimate cannot turn the engine backwards either.
    speeding_up = output_acceleration(layout, p, work, engine, seen)
    dragged = max(layout.hybrid.cross_inertia * speeding_up, 0.0)
    on_engine = p.J1 * acceleration + dragged - seen.source_torque
    on_output = engine.wanted_torque + sharing.damping(layout, p, work, seen, p.J2)
    on_output += layout.hybrid.cross_inertia * acceleration
    short = balance(layout, s, seen, on_engine, on_output)
    planned = regenerated(layout, p, work, seen, engine.wanted_torque)
    given = regenerated(layout, p, work, seen, engine.wanted_torque - short)
    engine.brake_relief = min(planned, given) * p.radians_per_metre


def braking_torque(layout: ShiftTable, p: Parameters, seen: Observation) -> float:
    """Return the motor's part of the brake pedal's torque, which ramps out before a hard stop.

    The last of the battery's room is left to the generator, which must hold the engine.
    """
    room = (FULL_CHARGE - seen.charge) / CHARGE_FADE if seen.has_battery else 1.0
    asked = sharing.braking(p, seen) * min(max(room, 0.0), 1.0)
    slowing = p.braking_rate * seen.brake
    if slowing:
        time_left = max(abs(seen.output_speed) / slowing - 2.0 * SETTLING_TIME, 0.0)
        asked = clamp(asked, p.sharing[0].pedal_torque * time_left / FADE_TIME)
    m = 1 - generator(layout)
    lever = layout.hybrid.motors[m].per_output
    return lever * within_limits(seen, m, asked / lever, 1.0)


def regenerated(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, on_output: float
) -> float:
    """Return how much of the brake pedal's torque this torque at the output provides."""
    withheld = sharing.driving(layout, p, work, seen) - on_output
    braking = copysign(1.0, seen.output_speed) * withheld
    return min(max(braking, 0.0), seen.brake * p.sharing[0].brake_torque)


def output_acceleration(
    layout: ShiftTable, p: Parameters, work: Work, engine: EngineOrder, seen: Observation
) -> float:
    """Return what the pedals will cause at worst, or 0 if the car is not known."""
    if not knows_the_car(p):
        return 0.0
    braking = regenerated(layout, p, work, seen, engine.wanted_torque)
    unbraked = engine.wanted_torque + copysign(braking, seen.output_speed) - seen.road_torque
    inertia = p.car_inertia + p.J2
    stopping = unbraked + inertia * sharing.car_speed(layout, p, work, seen) / BRAKE_GRIP_TIME
    brake = seen.brake + SUDDEN_BRAKE * (seen.brake - engine.settled_brake)
    return (unbraked - clamp(stopping, brake * p.sharing[0].brake_torque)) / inertia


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
    short = left - second.per_output * s.motors[m].request
    # A full battery lets the generator give only the power that the other motor takes.
    speed = first.per_input * seen.engine_speed + first.per_output * seen.output_speed
    refused = first.per_output * (holding - s.motors[g].request)
    if holding * speed < 0.0 and refused * seen.output_speed < 0.0:
        s.motors[m].request -= MAKING_ROOM * refused / second.per_output
    return short
