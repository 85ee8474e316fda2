"""Starts and stops a parallel hybrid's engine while the motor drives.

OFF        the disconnect clutch is open
CRANKING   it slips, and the motor adds the torque that it takes
MATCHING   the engine fires, and brings itself to the motor's speed
RUNNING    the clutch is closed
"""

from math import copysign

from . import demand
from .actuators import LAG_LEFT, capacity, full_capacity
from .interruption import NEARLY_MATCHED
from .sensing import release_time, speed_after, target
from .table import ShiftTable
from .variables import CRANKING, IN_GEAR, MATCHING, OFF, RUNNING, Inputs, Parameters, State, Work

# The motor's speed, and the engine's, as multiples of the idle speed.
STARTS_ABOVE, STOPS_BELOW, FIRES_ABOVE = 1.3, 1.05, 0.7
CRANKING_TIME = 0.35  # s to idle speed
LONGEST_MATCHING = 1.0  # s
CLOSING_TIME = 0.4  # s from nothing to the whole clamp
RAMP_TIME = 0.2  # s for the cranking torque to come and to go


def next_state(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    engine = s.engines[0]
    soon = speed_after(p, work, u, target(layout, s), release_time(work))
    if engine.engine_state == OFF:
        may_start = s.phase == IN_GEAR and soon > STARTS_ABOVE * p.idle_speed and not u.brake
        return CRANKING if may_start and demand.wants_the_engine(p, engine, False) else OFF
    if min(soon, work.speed) < STOPS_BELOW * p.idle_speed:
        return OFF
    if engine.engine_state == CRANKING:
        return MATCHING if u.w1 > FIRES_ABOVE * p.idle_speed else CRANKING
    if engine.engine_state == MATCHING:
        is_matched = abs(u.w1 - work.speed) < NEARLY_MATCHED
        return RUNNING if is_matched or engine.engine_timer > LONGEST_MATCHING else MATCHING
    return RUNNING if s.phase != IN_GEAR or demand.wants_the_engine(p, engine, True) else OFF


def control(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, k: int) -> None:
    engine, now = s.engines[0], capacity(layout, p, s, k)
    step = work.Ts + LAG_LEFT * p.actuators[k].lag
    demand.enter(engine, next_state(layout, p, work, s, u))
    cranking = p.source_drag + p.J1 * p.idle_speed / CRANKING_TIME
    if engine.engine_state == RUNNING:
        work.wanted[k] = now + full_capacity(layout, p, k) * step / CLOSING_TIME
    elif engine.engine_state == CRANKING:
        work.wanted[k] = min(now + cranking * step / RAMP_TIME, cranking)
    else:
        work.wanted[k] = min(now, cranking) - cranking * step / RAMP_TIME
    work.armed[k] = True
    if engine.engine_state != RUNNING and work.uncoupled:
        # The motor's torque comes late, so look ahead.
        rise = (max(work.wanted[k], 0.0) - now) / step if step else 0.0
        soon = max(now + rise * (demand.MOTOR_DELAY + work.Ts), 0.0)
        work.engine_torque = copysign(soon, u.sensors[k].slip)
