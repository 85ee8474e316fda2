"""What the pedals ask of a car with several sources, and the rule that shares it out.

    the engine's power = the power that the pedal asks for + charge_gain * the missing charge

The engine runs while that is above engine_on_power. The motors give the rest, or take it.
"""

from math import copysign

from ..car.traction_motor import regeneration_share, shuffle_damping
from ..kit.arithmetic import clamp
from .hybrid_variables import OFF, EngineOrder
from .observation import Observation
from .table import ShiftTable
from .variables import Parameters
from .work import Work

MOTOR_DELAY = 0.02  # s, besides the steps
MOST_DAMPING = 0.2  # of pedal_torque


def forwards(layout: ShiftTable, work: Work) -> float:
    """Return the sign of the output's speed when the car drives forward."""
    return copysign(1.0, work.ratios[layout.first])


def car_speed(layout: ShiftTable, p: Parameters, work: Work, seen: Observation) -> float:
    """Return the vehicle's speed, as one of the output."""
    return forwards(layout, work) * p.radians_per_metre * seen.vehicle_speed


def has_a_motor_before(layout: ShiftTable) -> bool:
    """Return whether a motor turns with the gearbox's input."""
    found = False
    for motor in layout.hybrid.motors:
        found = found or motor.per_input != 0.0
    return found


def driving(layout: ShiftTable, p: Parameters, work: Work, seen: Observation) -> float:
    """Return the torque at the output that the throttle asks for."""
    most = p.sharing[0].pedal_torque
    if most * abs(seen.output_speed) > p.sharing[0].pedal_power:
        most = p.sharing[0].pedal_power / abs(seen.output_speed)
    return copysign(seen.throttle * most, seen.direction * forwards(layout, work))


def braking(p: Parameters, seen: Observation) -> float:
    """Return the torque at the output that the brake pedal would like from the motors."""
    share = regeneration_share(abs(seen.output_speed) / p.radians_per_metre)
    return -copysign(share * seen.brake * p.sharing[0].brake_torque, seen.output_speed)


def damping(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, inertia: float
) -> float:
    """Return the torque at the output that damps the shuffle of this inertia."""
    gain = shuffle_damping(p.shaft_stiffness, inertia, MOTOR_DELAY + 2.0 * work.Ts)
    twisting = seen.output_speed - car_speed(layout, p, work, seen)
    return clamp(-gain * twisting, MOST_DAMPING * p.sharing[0].pedal_torque)


def charging(p: Parameters, seen: Observation) -> float:
    """Return the power that holds the battery's charge."""
    if not seen.has_battery:
        return 0.0
    return p.sharing[0].charge_gain * (p.sharing[0].target_charge - seen.charge)


def is_worth_the_engine(p: Parameters, engine: EngineOrder, power: float) -> bool:
    share = 1.0 if engine.engine_state == OFF else p.sharing[0].engine_off_share
    return power > share * p.sharing[0].engine_on_power


def wants_the_engine(p: Parameters, engine: EngineOrder) -> bool:
    is_wanted = is_worth_the_engine(p, engine, engine.wanted_power)
    if engine.engine_state == OFF:
        return is_wanted and engine.engine_timer >= p.sharing[0].min_engine_off_time
    return is_wanted or engine.engine_timer < p.sharing[0].min_engine_on_time
