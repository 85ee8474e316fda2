"""Which gear to be in: by the schedule or on request, and within what the car can do."""

from . import traction
from .launch import CLOSE_ABOVE
from .schedule import at_the_pedal, on_line, place_of
from .sensing import origin, output_speed, release_time, speed_after, target
from .table import NONE, ShiftTable, index_of, rank, same_direction
from .traction import LUGS_BELOW, OVER_REVS_ABOVE, RESERVE
from .variables import CRANKING, MATCHING, Inputs, Parameters, State, Work

WORTH_A_KICKDOWN = 2.5  # s in the lower gear
CATCHING_UP = 1.0  # s in which a driver makes up the speed that a shift has lost
PEDAL_MARGIN = 1.15  # for the driver's corrections
CLEAR_OF_LUGGING = 1.1 * LUGS_BELOW
NEXT_UPSHIFT = 0.3  # of min_time_in_gear, after an upshift
CLOCK_SLACK = 1e-9  # s; round-off in a host's clock must not make a phase one step longer


def from_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    """Return the next gear. A shift back waits for min_time_in_gear; braking delays upshifts."""
    g, held = target(layout, s), s.timer + CLOCK_SLACK
    climbed, rested = rank(layout, g) - rank(layout, origin(layout, s)), held >= p.min_time_in_gear
    rising = climbed > 0 and held >= NEXT_UPSHIFT * p.min_time_in_gear
    may_rise, may_fall = (rested or rising) and not u.brake, rested or climbed < 0
    if s.taken_out or is_starting_its_engine(layout, s):  # one thing at a time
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
    least = traction.launch_gear(layout, p, work, u)
    if rank(layout, g) < rank(layout, least):
        return least
    down = lower_gear(layout, p, work, s, u, g, True)
    is_launching = u.throttle > 0.0 and not s.taken_out
    return down if down != g or is_launching else higher_gear(layout, p, work, s, u, g, not u.brake)


def initial_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g = traction.launch_gear(layout, p, work, u)
    for _ in range(len(layout.gears)):
        g = higher_gear(layout, p, work, s, u, g, True)
    return requested(layout, p, work, s, u, g) if u.gear_request else g


def is_starting_its_engine(layout: ShiftTable, s: State) -> bool:
    if layout.hybrid.disconnect == NONE:
        return False
    return s.engines[0].engine_state == CRANKING or s.engines[0].engine_state == MATCHING


def anticipates(p: Parameters) -> bool:
    return p.anticipates > 0.0 and traction.knows_the_car(p)


def is_barred(layout: ShiftTable, s: State, g: int) -> bool:
    return s.barred_time > 0.0 and layout.gears[g].number == s.barred_gear


def over_revs(p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    return work.ratios[g] * u.w2 > OVER_REVS_ABOVE * p.rev_limit


def lugs(p: Parameters, work: Work, u: Inputs, g: int, below: float) -> bool:
    """Return whether the engine would be too slow by the time that a shift has let this gear go."""
    speed = speed_after(p, work, u, g, p.torque_phase_time + release_time(work))
    speed += work.ratios[g] * (work.rolling - u.w2)
    return work.can_stall and speed < below * p.idle_speed


def requested(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, g: int) -> int:
    """Refuse a gear that is not there or would over-rev, and go lower than one that would stall."""
    wanted = index_of(layout, u.gear_request)
    is_there = layout.gears[wanted].number == u.gear_request and same_direction(layout, g, wanted)
    if not is_there or is_barred(layout, s, wanted) or over_revs(p, work, u, wanted):
        wanted = g
    if layout.gears[wanted].higher != NONE and work.ratios[wanted] * work.rolling > p.rev_limit:
        return layout.gears[wanted].higher  # a hill drives it past its limiter
    for _ in range(len(layout.gears)):
        lower = layout.gears[wanted].lower
        least = CLOSE_ABOVE if rank(layout, wanted) <= rank(layout, g) else LUGS_BELOW
        if lower == NONE or not lugs(p, work, u, wanted, least):
            break
        wanted = lower
    return wanted


def lower_gear(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, g: int, may_shift: bool
) -> int:
    """Return g, or any number of gears lower. Without `may_shift`, only to prevent lugging."""
    wanted, reached = g, g
    for _ in range(len(layout.gears)):
        lower, line = layout.gears[reached].lower, work.lines[reached].down
        if lower == NONE or over_revs(p, work, u, lower):
            break
        # Once a shift is due, the speed that it will cost may call for a gear more.
        speed = output_speed(work, g)
        if reached != g:
            speed = traction.speed_after_shift(layout, p, work, u, g, reached, speed)
        protects = lugs(p, work, u, reached, LUGS_BELOW) and speed < line[len(line) - 1]
        is_due = may_shift and speed < at_the_pedal(work, line)
        if not (protects or (is_due and downshift_pays(layout, p, work, u, reached, speed))):
            break
        if reached == traction.launch_gear(layout, p, work, u):
            break
        reached = lower
        wanted = wanted if is_barred(layout, s, lower) else lower
    return wanted


def downshift_pays(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, speed: float
) -> bool:
    """Do not kick down into a gear that would be left again at once."""
    gear, is_kickdown = layout.gears[g], speed > work.lines[g].down[0]
    if not (is_kickdown and anticipates(p)):
        return True
    torque = u.throttle * traction.full_pedal_torque(layout, p, work, u, gear.lower, speed)
    gained = WORTH_A_KICKDOWN * traction.acceleration(p, work, u, gear.lower, torque)
    return speed + gained < at_the_pedal(work, work.lines[gear.lower].up)


def higher_gear(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, g: int, may_shift: bool
) -> int:
    """Return g, or a higher gear. Without `may_shift`, only above the full-pedal shift speed."""
    higher, line, speed = layout.gears[g].higher, work.lines[g].up, output_speed(work, g)
    if higher == NONE:
        return g
    is_due = may_shift and speed > at_the_pedal(work, line)
    if (
        not is_due
        and speed + traction.speed_gained(layout, p, work, u, g, higher) <= line[len(line) - 1]
    ):
        return g
    if is_barred(layout, s, higher):
        higher = layout.gears[higher].higher
        if higher == NONE or speed <= work.lines[higher].down[len(line) - 1]:
            return g
    if lugs(p, work, u, higher, CLEAR_OF_LUGGING):
        return g
    if not traction.knows_the_car(p):
        return higher
    left = traction.speed_after_shift(layout, p, work, u, g, higher, speed)
    if not traction.carries(layout, p, work, u, higher, left):
        return g
    if not p.anticipates:
        return higher
    steady = traction.road_load(work, u, g)
    if not (over_revs(p, work, u, g) or would_stay(layout, p, work, u, g, higher, steady)):
        return g
    # Each interruption costs speed, so skip a gear if the next but one gives what the pedal asks.
    beyond, asked = (
        layout.gears[higher].higher,
        u.throttle * traction.full_pedal_torque(layout, p, work, u, g, speed),
    )
    if layout.gears[g].swaps[higher].possible or beyond == NONE or is_barred(layout, s, beyond):
        return higher
    return beyond if would_stay(layout, p, work, u, g, beyond, max(asked, steady)) else higher


def would_stay(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, h: int, torque: float
) -> bool:
    """Return whether gear h gives this torque at a pedal that causes no downshift."""
    speed = output_speed(work, g)
    left = traction.speed_after_shift(layout, p, work, u, g, h, speed)
    if not traction.carries(layout, p, work, u, h, left):
        return False
    torque += p.car_inertia * (speed - left) / CATCHING_UP
    most = traction.full_pedal_torque(layout, p, work, u, h, left)
    n, way = place_of(layout, min(max(PEDAL_MARGIN * torque / most, 0.0), 1.0) if most else 1.0)
    return left > RESERVE * on_line(work.lines[h].down, n, way)
