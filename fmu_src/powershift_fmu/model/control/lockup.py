"""A torque converter's lock-up clutch: open, or closing until it is locked.

It closes in gear, above the schedule's lock line. It stays closed in an upshift. It opens below the
unlock line, and for every downshift, which the converter then cushions.
"""

from .actuators import LAG_LEFT, holding
from .observation import Observation
from .questions import full_capacity, origin, release_time, speed_after, target
from .schedule import at_the_pedal
from .table import NONE, ShiftTable, rank
from .variables import IN_GEAR, Parameters, State
from .work import Demand, Work

LOCK_WITHIN = 0.8  # the turbine's speed as a share of the engine's
LOCKING_OUTLOOK = 3.0  # s; it does not close if the brake would open it again within this
LOCKING_TIME = 2.0  # s from nothing to the whole clamp
OPENING_TIME = 0.3  # s from the capacity that just holds to nothing


def may_stay(layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int) -> bool:
    soon = speed_after(p, work, seen, g, OPENING_TIME + release_time(work))
    line = abs(work.ratios[g]) * at_the_pedal(layout, seen, work.lines[g].unlock)
    return soon > max(line, p.idle_speed)


def may_close(layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int) -> bool:
    soon = speed_after(p, work, seen, g, LOCKING_OUTLOOK if seen.on_brake else 0.0)
    line = abs(work.ratios[g]) * at_the_pedal(layout, seen, work.lines[g].lock)
    return soon > max(line, LOCK_WITHIN * seen.engine_speed) and may_stay(layout, p, work, seen, g)


def advance(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    if layout.converter.lockup != NONE:
        s.is_unlocking = not is_wanted(layout, p, work, s, seen, layout.converter.lockup)


def is_wanted(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> bool:
    g = target(layout, s)
    if not s.started:
        is_locked = s.phase == IN_GEAR and not seen.elements[k].slips
        return is_locked and may_stay(layout, p, work, seen, g)
    if s.is_unlocking or not seen.elements[k].is_commanded:
        return s.phase == IN_GEAR and may_close(layout, p, work, seen, g)
    is_upshift = rank(layout, g) > rank(layout, origin(layout, s)) and not s.through_neutral
    return (s.phase == IN_GEAR or is_upshift) and may_stay(layout, p, work, seen, g)


def demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> Demand:
    now, most = seen.elements[k].capacity, full_capacity(layout, p, k)
    if not s.started:
        return Demand(0.0 if s.is_unlocking else most, False)
    step, enough = work.Ts + LAG_LEFT * p.actuators[k].lag, holding(p, seen)
    if s.is_unlocking:
        return Demand(min(now, enough) - enough * step / OPENING_TIME, False)
    return Demand(now + most * step / LOCKING_TIME, False)
