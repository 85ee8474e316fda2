"""Which gear to be in: by the schedule or on request, and within what the car can do."""

from . import traction
from .launch import CLOSE_ABOVE
from .schedule import LUGS_BELOW, at_the_pedal, on_line, place_of
from .sensing import origin, pace, release_time, speed_after, target
from .table import NONE, ShiftTable, index_of, lowest, rank, same_direction
from .variables import Inputs, Parameters, State, Work

OVER_REVS_ABOVE = 0.95  # of the rev limit, where the fuel starts to fade
RESERVE = 1.03  # a gear carries the load if it pulls this many times as hard
WORTH_A_KICKDOWN = 2.5  # s in the lower gear
NEXT_UPSHIFT = 0.3  # of min_time_in_gear, after an upshift
CLOCK_SLACK = 1e-9  # s; round-off in a host's clock must not make a phase one step longer


def from_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    """A shift back waits for min_time_in_gear, and braking usually ends in a low gear anyway."""
    g, held = target(layout, s), s.timer + CLOCK_SLACK
    climbed, rested = rank(layout, g) - rank(layout, origin(layout, s)), held >= p.min_time_in_gear
    rising = climbed > 0 and held >= NEXT_UPSHIFT * p.min_time_in_gear
    may_rise, may_fall = (rested or rising) and not u.brake, rested or climbed < 0
    if s.taken_out:  # the last shift's torque is still coming back
        return g
    if u.gear_request:
        return requested(layout, p, work, s, u, g)
    down = lower_gear(layout, p, work, s, u, g, may_fall)
    return down if down != g else higher_gear(layout, p, work, s, u, g, may_rise)


def from_neutral(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    """Return the gear for the car's speed, staying with the target where that will do."""
    g = target(layout, s)
    if u.gear_request:
        return requested(layout, p, work, s, u, g)
    down = lower_gear(layout, p, work, s, u, g, True)
    return down if down != g else higher_gear(layout, p, work, s, u, g, not u.brake)


def from_nothing(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g = lowest(layout, u.direction)
    for _ in range(len(layout.gears)):
        g = higher_gear(layout, p, work, s, u, g, True)
    return requested(layout, p, work, s, u, g) if u.gear_request else g


def is_barred(layout: ShiftTable, s: State, g: int) -> bool:
    return s.barred_time > 0.0 and layout.gears[g].number == s.barred_gear


def over_revs(p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    return work.ratios[g] * u.w2 > OVER_REVS_ABOVE * p.rev_limit


def lugs(p: Parameters, work: Work, u: Inputs, g: int, below: float) -> bool:
    """Return whether the engine would be too slow by the time that a shift has let this gear go."""
    speed = speed_after(p, work, u, g, p.torque_phase_time + release_time(work))
    return work.has_engine and speed < below * p.idle_speed


def requested(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, g: int) -> int:
    """Refuse a gear that is not there or would over-rev, and go lower than one that would stall."""
    wanted = index_of(layout, u.gear_request)
    is_there = layout.gears[wanted].number == u.gear_request and same_direction(layout, g, wanted)
    if not is_there or is_barred(layout, s, wanted) or over_revs(p, work, u, wanted):
        wanted = g
    for _ in range(len(layout.gears)):
        lower = layout.gears[wanted].lower
        least = CLOSE_ABOVE if rank(layout, wanted) <= rank(layout, g) else LUGS_BELOW
        if lower == NONE or not (work.can_stall and lugs(p, work, u, wanted, least)):
            break
        wanted = lower
    return wanted


def lower_gear(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, g: int, is_free: bool
) -> int:
    """Return g, or any number of gears lower. Unless it `is_free`, only to protect the engine."""
    wanted, reached = g, g
    for _ in range(len(layout.gears)):
        lower, line = layout.gears[reached].lower, work.lines[reached].down
        if lower == NONE or over_revs(p, work, u, lower):
            break
        # Once a shift is due, the speed that it will cost may call for a gear more.
        speed = pace(work, u, g)
        if reached != g:
            speed = traction.speed_after_shift(layout, p, work, u, g, reached)
        protects = lugs(p, work, u, reached, LUGS_BELOW) and speed < line[len(line) - 1]
        is_due = is_free and speed < at_the_pedal(work, line)
        if not (protects or (is_due and is_worth_it(layout, p, work, u, reached, speed))):
            break
        reached = lower
        wanted = wanted if is_barred(layout, s, lower) else lower
    return wanted


def is_worth_it(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, speed: float
) -> bool:
    """The derived schedule does not kick down into a gear that it would leave again at once."""
    gear, is_kickdown = layout.gears[g], speed > work.lines[g].down[0]
    if gear.given.down.points or not is_kickdown or not traction.knows_the_car(p):
        return True
    torque = u.throttle * traction.pull(layout, p, work, u, gear.lower, speed)
    gained = WORTH_A_KICKDOWN * traction.acceleration(p, work, u, gear.lower, torque)
    return speed + gained < at_the_pedal(work, work.lines[gear.lower].up)


def higher_gear(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, g: int, is_free: bool
) -> int:
    """Return g, or the next that is not barred. Unless it `is_free`, only at the line's top."""
    higher, line, speed = layout.gears[g].higher, work.lines[g].up, pace(work, u, g)
    if higher == NONE:
        return g
    is_due = is_free and speed > at_the_pedal(work, line)
    if (
        not is_due
        and speed + traction.speed_gained(layout, p, work, u, g, higher) <= line[len(line) - 1]
    ):
        return g
    if is_barred(layout, s, higher):
        higher = layout.gears[higher].higher
        if higher == NONE or speed <= work.lines[higher].down[len(line) - 1]:
            return g
    if not would_stay(layout, p, work, u, g, higher, over_revs(p, work, u, g)):
        return g
    beyond = layout.gears[higher].higher  # each interruption costs speed, so skip a gear if it can
    may_skip = not (layout.gears[g].swaps[higher].possible or layout.gears[g].given.up.points)
    if (
        may_skip
        and beyond != NONE
        and traction.knows_the_car(p)
        and not is_barred(layout, s, beyond)
    ):
        return beyond if would_stay(layout, p, work, u, g, beyond, False) else higher
    return higher


def would_stay(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, h: int, is_forced: bool
) -> bool:
    """Return whether gear h can carry the load, at a pedal that does not lead straight back."""
    if not traction.knows_the_car(p):
        return True
    speed = traction.speed_after_shift(layout, p, work, u, g, h)
    most, load = traction.pull(layout, p, work, u, h, speed), traction.road_load(work, u, h)
    is_too_slow = work.can_stall and speed * abs(work.ratios[h]) < LUGS_BELOW * p.idle_speed
    if most < RESERVE * load or is_too_slow:
        return False
    if is_forced or layout.gears[g].given.up.points:
        return True
    # The driver will want the same force again, and more to make up for any speed that was lost.
    force = max(u.throttle * traction.pull(layout, p, work, u, g, pace(work, u, g)), load)
    force += p.car_inertia * (pace(work, u, g) - speed)
    n, way = place_of(layout, force / most)
    return speed > RESERVE * on_line(work.lines[h].down, n, way)
