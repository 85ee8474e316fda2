"""The second layer: which gear to be in, by the schedule or on request, if the car can do it."""

from . import interruption_cost, plan, traction
from .hybrid_variables import CRANKING, MATCHING
from .launch import CLOSE_ABOVE
from .observation import Observation
from .questions import (
    OVER_REVS_ABOVE,
    acceleration,
    driven_speed,
    elapsed,
    origin,
    release_time,
    road_load,
    speed_after,
    target,
)
from .schedule import at_the_pedal, on_line, place_of
from .table import NONE, ShiftTable, index_of, rank, same_direction
from .traction import LUGS_BELOW, RESERVE
from .variables import IN_GEAR, LAUNCH, NEUTRAL, Parameters, State
from .work import Work

WORTH_A_KICKDOWN = 2.5  # s in the lower gear
CATCHING_UP = 1.0  # s in which a driver makes up the speed that a shift has lost
PEDAL_MARGIN = 1.15  # for the driver's corrections
CLEAR_OF_LUGGING = 1.1 * LUGS_BELOW
NEXT_UPSHIFT = 0.3  # of min_time_in_gear, after an upshift


def choose(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    """Return the gear to shift into, or the target if there is to be no other."""
    g = target(layout, s)
    if s.phase == LAUNCH:
        return from_neutral(layout, p, work, s, seen)
    if s.phase == NEUTRAL:
        return lower_gear(layout, p, work, s, seen, g, False)
    if s.phase != IN_GEAR:
        return g
    h = first_shift_towards(layout, s, g, from_gear(layout, p, work, s, seen))
    is_scheduled_down = rank(layout, h) < rank(layout, g) and not seen.gear_request
    return g if is_scheduled_down and is_cut_short(layout, p, work, seen, g, h) else h


def first_shift_towards(layout: ShiftTable, s: State, g: int, wanted: int) -> int:
    """Go as far as one swap of elements can, or else all the way through neutral."""
    h, is_down = wanted, rank(layout, wanted) < rank(layout, g)
    for _ in range(len(layout.gears)):
        if h == g:
            break
        if layout.gears[g].swaps[h].possible and not is_barred(layout, s, h):
            return h
        h = layout.gears[h].higher if is_down else layout.gears[h].lower
    return wanted


def is_cut_short(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, h: int
) -> bool:
    """A downshift is not begun if the brake will open the clutch before it is over."""
    swap = layout.gears[g].swaps[h]
    if seen.on_throttle or not seen.can_stall:
        return False
    if seen.on_brake and not swap.possible:
        return True
    matching = max(p.inertia_phase_time, plan.matching_time(p, work, seen, swap.inertia, h))
    handover = p.torque_phase_time + 2.0 * work.lag + release_time(work)
    before = speed_after(p, work, seen, g, handover)
    after = speed_after(p, work, seen, h, handover + matching + p.torque_phase_time)
    return min(before, after) < CLOSE_ABOVE * p.idle_speed


def from_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    """Return the next gear. A shift back waits for min_time_in_gear; braking delays upshifts."""
    g, held = target(layout, s), elapsed(s)
    climbed, rested = rank(layout, g) - rank(layout, origin(layout, s)), held >= p.min_time_in_gear
    rising = climbed > 0 and held >= NEXT_UPSHIFT * p.min_time_in_gear
    may_rise, may_fall = (rested or rising) and not seen.on_brake, rested or climbed < 0
    if s.taken_out or is_starting_its_engine(layout, s):  # one thing at a time
        return g
    if seen.gear_request:
        return requested(layout, p, work, s, seen, g)
    down = lower_gear(layout, p, work, s, seen, g, may_fall)
    return down if down != g else higher_gear(layout, p, work, s, seen, g, may_rise)


def from_neutral(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    """Return the gear for the car's speed, staying with the target where that will do."""
    g = target(layout, s)
    if seen.gear_request:
        return requested(layout, p, work, s, seen, g)
    least = traction.launch_gear(layout, p, work, seen)
    if rank(layout, g) < rank(layout, least):
        return least
    down = lower_gear(layout, p, work, s, seen, g, True)
    is_launching = seen.on_throttle and not s.taken_out
    return (
        down
        if down != g or is_launching
        else higher_gear(layout, p, work, s, seen, g, not seen.on_brake)
    )


def initial_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    g = traction.launch_gear(layout, p, work, seen)
    for _ in range(len(layout.gears)):
        g = higher_gear(layout, p, work, s, seen, g, True)
    return requested(layout, p, work, s, seen, g) if seen.gear_request else g


def is_starting_its_engine(layout: ShiftTable, s: State) -> bool:
    if layout.hybrid.disconnect == NONE:
        return False
    return s.engines[0].engine_state == CRANKING or s.engines[0].engine_state == MATCHING


def anticipates(p: Parameters) -> bool:
    return p.anticipates > 0.0 and traction.knows_the_car(p)


def is_barred(layout: ShiftTable, s: State, g: int) -> bool:
    return s.barred_time > 0.0 and layout.gears[g].number == s.barred_gear


def over_revs(p: Parameters, work: Work, seen: Observation, g: int) -> bool:
    return work.ratios[g] * seen.output_speed > OVER_REVS_ABOVE * p.rev_limit


def lugs(p: Parameters, work: Work, seen: Observation, g: int, below: float) -> bool:
    """Return whether the engine would be too slow by the time that a shift has let this gear go."""
    speed = speed_after(p, work, seen, g, p.torque_phase_time + release_time(work))
    speed += work.ratios[g] * (seen.rolling_speed - seen.output_speed)
    return seen.can_stall and speed < below * p.idle_speed


def requested(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, g: int
) -> int:
    """Refuse a gear that is not there or would over-rev, and go lower than one that would stall."""
    wanted = index_of(layout, seen.gear_request)
    is_there = layout.gears[wanted].number == seen.gear_request and same_direction(
        layout, g, wanted
    )
    if not is_there or is_barred(layout, s, wanted) or over_revs(p, work, seen, wanted):
        wanted = g
    if (
        layout.gears[wanted].higher != NONE
        and work.ratios[wanted] * seen.rolling_speed > p.rev_limit
    ):
        return layout.gears[wanted].higher  # a hill drives it past its limiter
    for _ in range(len(layout.gears)):
        lower = layout.gears[wanted].lower
        least = CLOSE_ABOVE if rank(layout, wanted) <= rank(layout, g) else LUGS_BELOW
        if lower == NONE or not lugs(p, work, seen, wanted, least):
            break
        wanted = lower
    return wanted


def lower_gear(
    layout: ShiftTable,
    p: Parameters,
    work: Work,
    s: State,
    seen: Observation,
    g: int,
    may_shift: bool,
) -> int:
    """Return g, or any number of gears lower. Without `may_shift`, only to prevent lugging."""
    wanted, reached = g, g
    for _ in range(len(layout.gears)):
        lower, line = layout.gears[reached].lower, work.lines[reached].down
        if lower == NONE or over_revs(p, work, seen, lower):
            break
        # Once a shift is due, the speed that it will cost may call for a gear more.
        speed = driven_speed(work, seen, g)
        if reached != g:
            speed = interruption_cost.speed_after_shift(layout, p, work, seen, g, reached, speed)
        protects = lugs(p, work, seen, reached, LUGS_BELOW) and speed < line[len(line) - 1]
        is_due = may_shift and speed < at_the_pedal(layout, seen, line)
        if not (protects or (is_due and downshift_pays(layout, p, work, seen, reached, speed))):
            break
        if reached == traction.launch_gear(layout, p, work, seen):
            break
        reached = lower
        wanted = wanted if is_barred(layout, s, lower) else lower
    return wanted


def downshift_pays(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, speed: float
) -> bool:
    """Do not kick down into a gear that would be left again at once."""
    gear, is_kickdown = layout.gears[g], speed > work.lines[g].down[0]
    if not (is_kickdown and anticipates(p)):
        return True
    torque = seen.throttle * traction.full_pedal_torque(layout, p, work, seen, gear.lower, speed)
    gained = WORTH_A_KICKDOWN * acceleration(p, work, seen, gear.lower, torque)
    return speed + gained < at_the_pedal(layout, seen, work.lines[gear.lower].up)


def higher_gear(
    layout: ShiftTable,
    p: Parameters,
    work: Work,
    s: State,
    seen: Observation,
    g: int,
    may_shift: bool,
) -> int:
    """Return g, or a higher gear. Without `may_shift`, only above the full-pedal shift speed."""
    higher, line, speed = layout.gears[g].higher, work.lines[g].up, driven_speed(work, seen, g)
    if higher == NONE:
        return g
    is_due = may_shift and speed > at_the_pedal(layout, seen, line)
    if (
        not is_due
        and speed + interruption_cost.speed_gained(layout, p, work, seen, g, higher)
        <= line[len(line) - 1]
    ):
        return g
    if is_barred(layout, s, higher):
        higher = layout.gears[higher].higher
        if higher == NONE or speed <= work.lines[higher].down[len(line) - 1]:
            return g
    if lugs(p, work, seen, higher, CLEAR_OF_LUGGING):
        return g
    if not traction.knows_the_car(p):
        return higher
    left = interruption_cost.speed_after_shift(layout, p, work, seen, g, higher, speed)
    if not traction.carries(layout, p, work, seen, higher, left):
        return g
    if not p.anticipates:
        return higher
    steady = road_load(work, seen, g)
    if not (over_revs(p, work, seen, g) or would_stay(layout, p, work, seen, g, higher, steady)):
        return g
    # Each interruption costs speed, so skip a gear if the next but one gives what the pedal asks.
    beyond, asked = (
        layout.gears[higher].higher,
        seen.throttle * traction.full_pedal_torque(layout, p, work, seen, g, speed),
    )
    if layout.gears[g].swaps[higher].possible or beyond == NONE or is_barred(layout, s, beyond):
        return higher
    return beyond if would_stay(layout, p, work, seen, g, beyond, max(asked, steady)) else higher


def would_stay(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, h: int, torque: float
) -> bool:
    """Return whether gear h gives this torque at a pedal that causes no downshift."""
    speed = driven_speed(work, seen, g)
    left = interruption_cost.speed_after_shift(layout, p, work, seen, g, h, speed)
    if not traction.carries(layout, p, work, seen, h, left):
        return False
    torque += p.car_inertia * (speed - left) / CATCHING_UP
    most = traction.full_pedal_torque(layout, p, work, seen, h, left)
    n, way = place_of(layout, min(max(PEDAL_MARGIN * torque / most, 0.0), 1.0) if most else 1.0)
    return left > RESERVE * on_line(work.lines[h].down, n, way)
