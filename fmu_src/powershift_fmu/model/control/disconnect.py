"""Starts and stops a parallel hybrid's engine while the motor drives.

OFF        the disconnect clutch is open
CRANKING   it slips, and the motor adds the torque that it takes
MATCHING   the engine fires, and brings itself to the motor's speed
RUNNING    the clutch is closed
"""

from math import copysign

from . import sharing
from .actuators import LAG_LEFT
from .hybrid_variables import CRANKING, MATCHING, OFF, RUNNING
from .observation import NEARLY_MATCHED, Observation
from .questions import full_capacity, release_time, speed_after, target
from .table import ShiftTable
from .variables import IN_GEAR, Parameters, State
from .work import Demand, Work

# The motor's speed, and the engine's, as multiples of the idle speed.
STARTS_ABOVE, STOPS_BELOW, FIRES_ABOVE = 1.3, 1.05, 0.7
CRANKING_TIME = 0.35  # s to idle speed
LONGEST_MATCHING = 1.0  # s
CLOSING_TIME = 0.4  # s from nothing to the whole clamp
RAMP_TIME = 0.2  # s for the cranking torque to come and to go


def next_state(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    engine = s.engines[0]
    soon = speed_after(p, work, seen, target(layout, s), release_time(work))
    if engine.engine_state == OFF:
        may_start = s.phase == IN_GEAR and soon > STARTS_ABOVE * p.idle_speed and not seen.on_brake
        return CRANKING if may_start and sharing.wants_the_engine(p, engine, False) else OFF
    if min(soon, seen.input_speed) < STOPS_BELOW * p.idle_speed:
        return OFF
    if engine.engine_state == CRANKING:
        return MATCHING if seen.engine_speed > FIRES_ABOVE * p.idle_speed else CRANKING
    if engine.engine_state == MATCHING:
        is_matched = abs(seen.engine_speed - seen.input_speed) < NEARLY_MATCHED
        return RUNNING if is_matched or engine.engine_timer > LONGEST_MATCHING else MATCHING
    return RUNNING if s.phase != IN_GEAR or sharing.wants_the_engine(p, engine, True) else OFF


def demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> Demand:
    now, step = seen.elements[k].capacity, work.Ts + LAG_LEFT * p.actuators[k].lag
    cranking = p.source_drag + p.J1 * p.idle_speed / CRANKING_TIME
    if s.engines[0].engine_state == RUNNING:
        return Demand(now + full_capacity(layout, p, k) * step / CLOSING_TIME, True)
    if s.engines[0].engine_state == CRANKING:
        return Demand(min(now + cranking * step / RAMP_TIME, cranking), True)
    return Demand(min(now, cranking) - cranking * step / RAMP_TIME, True)


def torque_soon(p: Parameters, work: Work, seen: Observation, k: int) -> float:
    """Return what the clutch will pass on by the time that the motor's torque can answer."""
    if not seen.uncoupled:
        return seen.engine_torque
    now, step = seen.elements[k].capacity, work.Ts + LAG_LEFT * p.actuators[k].lag
    rise = (max(work.demands[k].capacity, 0.0) - now) / step if step else 0.0
    soon = max(now + rise * (sharing.MOTOR_DELAY + work.Ts), 0.0)
    return copysign(soon, seen.elements[k].slip)
