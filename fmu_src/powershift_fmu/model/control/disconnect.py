"""Starts and stops a parallel hybrid's engine.

OFF        the disconnect clutch is open
CRANKING   it slips, and the motor adds the torque that it takes
MATCHING   the engine fires, and brings itself to the motor's speed
RUNNING    the clutch is closed

The engine stops where the car is too slow for it, unless the battery needs it. Then the launch
clutch opens and slips, as in any car with an engine.
"""

from math import copysign

from . import sharing
from .actuators import LAG_LEFT
from .hybrid_variables import CRANKING, MATCHING, OFF, RUNNING
from .observation import MATCHED, NEARLY_MATCHED, Observation
from .questions import full_capacity, is_braking, release_time, speed_after, target
from .table import NONE, ShiftTable
from .variables import IN_GEAR, LAUNCH, Parameters, State
from .work import Demand, Work

# The motor's speed, and the engine's, as multiples of the idle speed.
STARTS_ABOVE, STOPS_BELOW, FIRES_ABOVE = 1.3, 1.05, 0.7
CLOSES_AFTER = 1.0  # s of matching, at the latest
CLOSING_TIME = 0.4  # s from nothing to the whole clamp
RAMP_TIME = 0.2  # s for the cranking torque to come and to go


def keeps_the_engine(layout: ShiftTable, p: Parameters, s: State, seen: Observation) -> bool:
    """Return whether the missing charge alone calls for the engine, and it could run at rest."""
    launcher = layout.gears[layout.first].launcher
    if layout.hybrid.disconnect == NONE or launcher == NONE:
        return False
    is_needed = sharing.is_worth_the_engine(p, s.engines[0], sharing.charging(p, seen))
    can_slip = layout.elements[launcher].slips_under_load
    return is_needed and can_slip and sharing.has_a_motor_before(layout)


def next_state(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    engine, is_kept = s.engines[0], seen.can_stall
    soon = speed_after(p, work, seen, target(layout, s), release_time(work))
    if engine.engine_state == OFF:
        is_driving = s.phase == IN_GEAR and not is_braking(seen)
        if is_kept and s.started:
            return CRANKING if is_driving or s.phase == LAUNCH else OFF
        may_start = is_driving and soon > STARTS_ABOVE * p.idle_speed
        return CRANKING if may_start and sharing.wants_the_engine(p, engine) else OFF
    if min(soon, seen.input_speed) < STOPS_BELOW * p.idle_speed and not is_kept:
        return OFF
    if engine.engine_state == CRANKING:
        return MATCHING if seen.engine_speed > FIRES_ABOVE * p.idle_speed else CRANKING
    if engine.engine_state == MATCHING:
        is_matched = abs(seen.engine_speed - seen.input_speed) < NEARLY_MATCHED
        return RUNNING if is_matched or engine.engine_timer > CLOSES_AFTER else MATCHING
    may_stop = s.phase == IN_GEAR and not is_kept
    return OFF if may_stop and not sharing.wants_the_engine(p, engine) else RUNNING


def is_starting(layout: ShiftTable, s: State) -> bool:
    if layout.hybrid.disconnect == NONE:
        return False
    return s.engines[0].engine_state == CRANKING or s.engines[0].engine_state == MATCHING


def cranking_torque(p: Parameters) -> float:
    return p.source_drag + p.J1 * p.idle_speed / p.sharing[0].cranking_time


def capacity_after(
    layout: ShiftTable, p: Parameters, s: State, seen: Observation, seconds: float
) -> float:
    """Return the capacity that the clutch is to have after so long."""
    k, state = layout.hybrid.disconnect, s.engines[0].engine_state
    now, cranking = seen.elements[k].capacity, cranking_torque(p)
    if state == RUNNING:
        return now + full_capacity(layout, p, k) * seconds / CLOSING_TIME
    if state == CRANKING:
        return min(now + cranking * seconds / RAMP_TIME, cranking)
    return max(min(now, cranking) - cranking * seconds / RAMP_TIME, 0.0)


def demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> Demand:
    return Demand(capacity_after(layout, p, s, seen, work.Ts + LAG_LEFT * p.actuators[k].lag), True)


def delivered(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> float:
    """Return what the engine will pass on by the time that a motor's torque can answer."""
    slip = seen.input_speed - seen.engine_speed
    if s.engines[0].engine_state == RUNNING or abs(slip) < MATCHED:
        return seen.engine_torque
    return copysign(capacity_after(layout, p, s, seen, sharing.MOTOR_DELAY + work.Ts), -slip)
