"""What the pedals ask of a car with several sources, and the rule that shares it out.

    the engine's power = the power that the pedal asks for + charge_gain * the missing charge

The engine runs while that is above engine_on_power. The motors give the rest, or take it.
"""

from math import copysign

from ..car.traction_motor import regeneration_share, shuffle_damping
from ..kit.arithmetic import clamp
from .hybrid_variables import EngineOrder
from .observation import Observation
from .table import ShiftTable
from .variables import Parameters
from .work import Work

MOTOR_DELAY = 0.02  # s, besides the steps
POWER_TIME = 0.4  # s; the time constant of the engine's power demand
ENGINE_OFF_SHARE = 0.5  # of engine_on_power
MIN_ON_TIME, MIN_OFF_TIME = 4.0, 1.0  # s, of the engine


def forwards(layout: ShiftTable, work: Work) -> float:
    """Return the sign of the output's speed when the car drives forward."""
    return copysign(1.0, work.ratios[layout.first])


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
    rolling = forwards(layout, work) * p.radians_per_metre * seen.vehicle_speed
    return clamp(gain * (rolling - seen.output_speed), 0.2 * p.sharing[0].pedal_torque)


def charging(p: Parameters, seen: Observation) -> float:
    """Return the power that holds the battery's charge."""
    if not seen.has_battery:
        return 0.0
    return p.sharing[0].charge_gain * (p.sharing[0].target_charge - seen.charge)


def update_power_demand(
    p: Parameters, work: Work, s: EngineOrder, seen: Observation, torque: float
) -> None:
    power = torque * seen.output_speed + charging(p, seen)
    s.wanted_power += (power - s.wanted_power) * work.Ts / (work.Ts + POWER_TIME)
    s.engine_timer += work.Ts


def wants_the_engine(p: Parameters, s: EngineOrder, is_running: bool) -> bool:
    least = p.sharing[0].engine_on_power
    if is_running:
        return s.engine_timer < MIN_ON_TIME or s.wanted_power > ENGINE_OFF_SHARE * least
    return s.engine_timer >= MIN_OFF_TIME and s.wanted_power > least


def enter(s: EngineOrder, state: int) -> None:
    if state != s.engine_state:
        s.engine_state, s.engine_timer = state, 0.0
