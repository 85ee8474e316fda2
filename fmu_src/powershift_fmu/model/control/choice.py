"""The second layer: which gear to be in, by the schedule or on request, if the car can do it."""

from . import disconnect, plan, reversal, traction
from .interruption_cost import slowing, speed_after_shift, speed_gained
from .launch import CLOSE_ABOVE
from .observation import Observation
from .questions import (
    OVER_REVS_ABOVE,
    acceleration,
    driven_speed,
    elapsed,
    is_braking,
    origin,
    release_time,
    road_load,
    speed_after,
    target,
)
from .schedule import HYSTERESIS, USABLE_SPEED, at_the_pedal, line_at
from .table import NONE, ShiftTable, index_of, rank, same_direction
from .variables import IN_GEAR, LAUNCH, NEUTRAL, Parameters, State
from .work import Work

CATCHING_UP = 1.0  # s in which a driver makes up the speed that a shift has lost
PEDAL_MARGIN = 1.15  # for the driver's corrections
LINE_MARGIN = 1.03  # an upshift must end this far above the line back down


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
    """A downshift is not begun if the car slows so fast that the clutch must open first."""
    swap = layout.gears[g].swaps[h]
    if seen.on_throttle or not seen.can_stall:
        return False
    if seen.on_brake and not swap.possible:
        return True
    matching = plan.matching_time(p, work, seen, swap.inertia, h)
    handover = p.torque_phase_time + 2.0 * work.lag + release_time(work)
    before = coasting_speed(p, work, seen, g, handover)
    after = coasting_speed(p, work, seen, h, handover + matching + p.torque_phase_time)
    return min(before, after) < CLOSE_ABOVE * p.idle_speed


def coasting_speed(p: Parameters, work: Work, seen: Observation, g: int, seconds: float) -> float:
    """Return the input's speed in a gear, after the brake and the road have acted for so long."""
    climbing = max(slowing(p, work, seen, g), 0.0) * abs(work.ratios[g])
    return speed_after(p, work, seen, g, seconds) - climbing * seconds


def from_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    """Return the next gear. Only a shift back waits for min_time_in_gear."""
    g = target(layout, s)
    if s.taken_out > 0.0 or disconnect.is_starting(layout, s):  # one thing at a time
        return g
    if seen.gear_request:
        return requested(layout, p, work, s, seen, g)
    climbed = rank(layout, g) - rank(layout, origin(layout, s))
    has_rested = elapsed(s) >= p.min_time_in_gear
    down = lower_gear(layout, p, work, s, seen, g, has_rested or climbed <= 0)
    if down != g:
        return down
    may_rise = (has_rested or climbed >= 0) and not is_braking(seen)
    return higher_gear(layout, p, work, s, seen, g, may_rise)


def from_neutral(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    """Return the gear for the car's speed, staying with the target where that will do."""
    g = target(layout, s)
    if seen.gear_request:
        return requested(layout, p, work, s, seen, g)
    if reversal.is_modulated(layout, p, work, seen, g):
        return g
    least = traction.launch_gear(layout, p, work, seen)
    if rank(layout, g) < rank(layout, least):
        return least
    down = lower_gear(layout, p, work, s, seen, g, True)
    is_launching = seen.on_throttle and s.taken_out < 1.0
    if down != g or is_launching:
        return down
    return higher_gear(layout, p, work, s, seen, g, not is_braking(seen))


def initial_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    g = traction.launch_gear(layout, p, work, seen)
    for _ in range(len(layout.gears)):
        g = higher_gear(layout, p, work, s, seen, g, True)
    return requested(layout, p, work, s, seen, g) if seen.gear_request else g


def anticipates(p: Parameters) -> bool:
    return p.anticipates > 0.0 and traction.knows_the_car(p)


def is_barred(layout: ShiftTable, s: State, g: int) -> bool:
    return s.barred_time > 0.0 and layout.gears[g].number == s.barred_gear


def over_revs(p: Parameters, work: Work, seen: Observation, g: int) -> bool:
    return abs(work.ratios[g] * seen.output_speed) > OVER_REVS_ABOVE * p.rev_limit


def speed_on_release(p: Parameters, work: Work, seen: Observation, g: int) -> float:
    """Return the input's speed in a gear, without shuffle, by the time that a shift lets it go."""
    speed = speed_after(p, work, seen, g, p.torque_phase_time + release_time(work))
    return speed + work.ratios[g] * (seen.rolling_speed - seen.output_speed)


def lugs(p: Parameters, work: Work, seen: Observation, g: int, below: float) -> bool:
    return seen.can_stall and speed_on_release(p, work, seen, g) < below * p.idle_speed


def requested(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, g: int
) -> int:
    """Refuse a gear that is not there or would over-rev, and go lower than one that would stall."""
    asked = index_of(layout, seen.gear_request)
    is_there = layout.gears[asked].number == seen.gear_request and same_direction(layout, g, asked)
    is_refused = not is_there or is_barred(layout, s, asked) or over_revs(p, work, seen, asked)
    wanted = g if is_refused else asked
    higher = layout.gears[wanted].higher
    if higher != NONE and work.ratios[wanted] * seen.rolling_speed > p.rev_limit:
        return higher  # a hill drives it past its limiter
    for _ in range(len(layout.gears)):
        lower = layout.gears[wanted].lower
        least = CLOSE_ABOVE if rank(layout, wanted) <= rank(layout, g) else p.lugging_ratio
        if lower == NONE or not lugs(p, work, seen, wanted, least):
            break
        wanted = lower
    return wanted


def lower_gear(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, g: int,
    may_shift: bool,
) -> int:  # fmt: skip
    """Return g, or any number of gears lower. Without `may_shift`, only to prevent lugging."""
    wanted, reached, speed = g, g, driven_speed(work, seen, g)
    for _ in range(len(layout.gears)):
        lower, line = layout.gears[reached].lower, work.lines[reached].down
        if lower == NONE or over_revs(p, work, seen, lower):
            break
        protects = lugs(p, work, seen, reached, p.lugging_ratio) and speed < line_at(
            layout, line, 1.0
        )
        is_due = may_shift and speed < at_the_pedal(layout, seen, line)
        if not (protects or (is_due and downshift_pays(layout, p, work, seen, reached, speed))):
            break
        if reached == traction.launch_gear(layout, p, work, seen):
            break
        reached = lower
        wanted = wanted if is_barred(layout, s, lower) else lower
        # The speed that this shift will cost may call for a gear more.
        speed = speed_after_shift(layout, p, work, seen, g, lower, driven_speed(work, seen, g))
    return wanted


def downshift_pays(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, speed: float
) -> bool:
    """Do not kick down into a gear that would be left again at once."""
    lower, is_kickdown = layout.gears[g].lower, speed > line_at(layout, work.lines[g].down, 0.0)
    if not (is_kickdown and anticipates(p)):
        return True
    torque = seen.throttle * traction.full_pedal_torque(layout, p, work, seen, lower, speed)
    gained = p.shortest_kickdown * acceleration(p, work, seen, lower, torque)
    return speed + gained < at_the_pedal(layout, seen, work.lines[lower].up)


def higher_gear(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, g: int,
    may_shift: bool,
) -> int:  # fmt: skip
    """Return g, or a higher gear. Without `may_shift`, only above the full-pedal shift speed."""
    if layout.gears[g].higher == NONE or not upshift_is_due(layout, p, work, seen, g, may_shift):
        return g
    higher = next_usable(layout, work, s, seen, g)
    if higher == NONE or not can_run_in(layout, p, work, seen, g, higher):
        return g
    if not anticipates(p):
        return higher
    steady = road_load(work, seen, g)
    if not (over_revs(p, work, seen, g) or would_stay(layout, p, work, seen, g, higher, steady)):
        return g
    beyond = layout.gears[higher].higher
    if layout.gears[g].swaps[higher].possible or beyond == NONE or is_barred(layout, s, beyond):
        return higher
    # Each interruption costs speed, so skip a gear if the next but one gives what the pedal asks.
    most = traction.full_pedal_torque(layout, p, work, seen, g, driven_speed(work, seen, g))
    asked = max(seen.throttle * most, steady)
    return beyond if would_stay(layout, p, work, seen, g, beyond, asked) else higher


def upshift_is_due(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, may_shift: bool
) -> bool:
    """An interrupted shift begins early if the engine would meet its governor while unloading."""
    line, speed = work.lines[g].up, driven_speed(work, seen, g)
    latest = line_at(layout, line, 1.0)
    if speed > latest or (may_shift and speed > at_the_pedal(layout, seen, line)):
        return True
    gained = speed_gained(layout, p, work, seen, g, layout.gears[g].higher)
    return speed + gained > max(latest, USABLE_SPEED * p.rev_limit / abs(work.ratios[g]))


def next_usable(layout: ShiftTable, work: Work, s: State, seen: Observation, g: int) -> int:
    """Return the next gear up, or the one beyond a barred gear if that needs other elements."""
    higher = layout.gears[g].higher
    if not is_barred(layout, s, higher):
        return higher
    beyond = layout.gears[higher].higher
    if beyond == NONE:
        return NONE
    for k, is_closed in enumerate(layout.gears[g].closes):
        if layout.gears[higher].closes[k] and layout.gears[beyond].closes[k] and not is_closed:
            return NONE
    kickdown = line_at(layout, work.lines[beyond].down, 1.0)
    return beyond if driven_speed(work, seen, g) > kickdown else NONE


def can_run_in(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, h: int
) -> bool:
    """Gear h must carry the load or pull harder than g, and need no downshift against lugging."""
    speed = driven_speed(work, seen, g)
    protects = HYSTERESIS * speed < line_at(layout, work.lines[h].down, 1.0)
    if lugs(p, work, seen, h, p.lugging_ratio / HYSTERESIS if protects else p.lugging_ratio):
        return False
    if not traction.knows_the_car(p):
        return True
    left = speed_after_shift(layout, p, work, seen, g, h, speed)
    now = traction.full_pedal_torque(layout, p, work, seen, g, speed)
    pulls_harder = traction.full_pedal_torque(layout, p, work, seen, h, left) >= now
    return pulls_harder or traction.carries(layout, p, work, seen, h, left)


def would_stay(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, h: int, torque: float
) -> bool:
    """Return whether gear h gives this torque at a pedal that causes no downshift."""
    speed = driven_speed(work, seen, g)
    left = speed_after_shift(layout, p, work, seen, g, h, speed)
    if not traction.carries(layout, p, work, seen, h, left):
        return False
    needed = PEDAL_MARGIN * (torque + p.car_inertia * (speed - left) / CATCHING_UP)
    most = traction.full_pedal_torque(layout, p, work, seen, h, left)
    pedal = max(needed, 0.0) / most if most > max(needed, 0.0) else 1.0
    return left > LINE_MARGIN * line_at(layout, work.lines[h].down, pedal)
