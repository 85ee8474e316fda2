"""A torque converter's lock-up clutch: open, or closing until it is locked.

It closes in gear, above the schedule's lock line. It stays closed in an upshift. It opens below the
unlock line, and for every downshift, which the converter then cushions.
"""

from . import actuators
from .actuators import LAG_LEFT, capacity, full_capacity
from .schedule import at_the_pedal
from .sensing import MATCHED, origin, release_time, speed_after, target
from .table import ShiftTable, rank
from .variables import IN_GEAR, Inputs, Parameters, State, Work

LOCK_WITHIN = 0.8  # the turbine's speed as a share of the engine's
BRAKING_OUTLOOK = 3.0  # s; it does not close if the brake would open it again within this
LOCKING_TIME = 2.0  # s from nothing to the whole clamp
OPENING_TIME = 0.3  # s from the capacity that just holds to nothing


def may_stay(p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    soon = speed_after(p, work, u, g, OPENING_TIME + release_time(work))
    line = abs(work.ratios[g]) * at_the_pedal(work, work.lines[g].unlock)
    return soon > max(line, p.idle_speed)


def may_close(p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    soon = speed_after(p, work, u, g, BRAKING_OUTLOOK if u.brake else 0.0)
    line = abs(work.ratios[g]) * at_the_pedal(work, work.lines[g].lock)
    return soon > max(line, LOCK_WITHIN * u.w1) and may_stay(p, work, u, g)


def control(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, k: int) -> None:
    g, now, most = target(layout, s), capacity(layout, p, s, k), full_capacity(layout, p, k)
    if not s.started:
        is_locked = s.phase == IN_GEAR and abs(u.w1 - work.speed) < MATCHED
        s.is_unlocking = not (is_locked and may_stay(p, work, u, g))
        work.wanted[k] = 0.0 if s.is_unlocking else most
        return
    is_upshift = rank(layout, g) > rank(layout, origin(layout, s)) and not s.through_neutral
    if s.is_unlocking or not actuators.is_commanded(layout, s, k):
        s.is_unlocking = not (s.phase == IN_GEAR and may_close(p, work, u, g))
    else:
        s.is_unlocking = not ((s.phase == IN_GEAR or is_upshift) and may_stay(p, work, u, g))
    step, holding = work.Ts + LAG_LEFT * p.actuators[k].lag, actuators.holding(p, work)
    if s.is_unlocking:
        work.wanted[k] = min(now, holding) - holding * step / OPENING_TIME
    else:
        work.wanted[k] = now + most * step / LOCKING_TIME
