"""When the controller leaves one group of phases for another, and with which target gear."""

from . import (
    actuators,
    choice,
    interruption,
    launch,
    swap,
    traction,
)
from .choice import CLOCK_SLACK
from .sensing import origin, release_time, speed_after, swap_of, target
from .table import NONE, ShiftTable, lowest, rank, same_direction
from .variables import (
    IN_GEAR,
    INERTIA_PHASE,
    LAUNCH,
    NEUTRAL,
    PREPARING,
    TORQUE_PHASE,
    UNLOADING,
    Inputs,
    Parameters,
    State,
    Work,
)

FAILS_AFTER = 3.0  # s of waiting for an element that does not close or let go
BARRED_FOR = 10.0  # s after such a failure
STANDING = 0.5  # rad/s of the output


def aim_from_neutral(layout: ShiftTable, s: State, g: int) -> None:
    s.target_gear, s.last_gear = layout.gears[g].number, layout.gears[g].number
    s.through_neutral = False


def next_phase(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    """Return the phase to be in, and choose the target gear."""
    g, elapsed = target(layout, s), s.timer + CLOCK_SLACK
    if not same_direction(layout, g, lowest(layout, u.direction)):
        reverse = lowest(layout, u.direction)
        aim_from_neutral(layout, s, g if must_stop_first(layout, u, g, reverse) else reverse)
        s.timer = 0.0
        return LAUNCH
    if s.phase == LAUNCH:
        return after_launch(layout, p, work, s, u)
    if s.phase == NEUTRAL:
        return after_neutral(layout, p, work, s, u, elapsed)
    old = origin(layout, s)
    is_in_old_gear = s.phase == TORQUE_PHASE or s.phase == PREPARING or s.phase == UNLOADING
    if launch.must_open(p, work, u, g):
        aim_from_neutral(layout, s, g)
        return LAUNCH
    is_stalling = s.phase == UNLOADING and work.can_stall and work.speed < p.idle_speed
    if is_in_old_gear and (is_stalling or launch.must_open(p, work, u, old)):
        return release_old_gear(layout, p, s, u)
    if s.phase == IN_GEAR:
        return after_gear(layout, p, work, s, u)
    if s.phase == UNLOADING:
        return interruption.after_unloading(layout, p, work, s, u, elapsed)
    if s.phase == PREPARING and elapsed >= FAILS_AFTER:
        bar_the_target(s)
        aim_from_neutral(layout, s, old)
        return IN_GEAR
    return swap.next_phase(layout, p, work, s, u, elapsed)


def must_stop_first(layout: ShiftTable, u: Inputs, g: int, h: int) -> bool:
    """A plain dog that came out while the car still rolls would not go in again at a standstill."""
    is_rolling = abs(u.w2) > STANDING and layout.gears[g].launcher != NONE
    return is_rolling and traction.has_a_plain_dog_to_mesh(layout, g, h)


def bar_the_target(s: State) -> None:
    s.barred_gear, s.barred_time = s.target_gear, BARRED_FOR


def release_old_gear(layout: ShiftTable, p: Parameters, s: State, u: Inputs) -> int:
    """Open the old gear early, since it would stall the engine before the handover ends."""
    g, chosen = target(layout, s), swap_of(layout, s)
    if s.phase == UNLOADING:
        return NEUTRAL
    if actuators.preselected(layout, p, s, u, g, chosen.pair.oncoming, chosen.second.oncoming):
        return INERTIA_PHASE
    aim_from_neutral(layout, s, g)
    return LAUNCH


def after_launch(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g, wanted = target(layout, s), choice.from_neutral(layout, p, work, s, u)
    is_stopping = not u.throttle and rank(layout, wanted) < rank(layout, g)
    if wanted == g or (is_stopping and must_stop_first(layout, u, g, wanted)):
        return launch.next_phase(layout, p, work, s, u)
    aim_from_neutral(layout, s, wanted)
    return LAUNCH


def after_neutral(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, elapsed: float
) -> int:
    g = target(layout, s)
    if not u.throttle and launch.must_open(p, work, u, g):
        aim_from_neutral(layout, s, g)
        return LAUNCH
    if elapsed >= FAILS_AFTER:  # fall back on the old gear, or on a lower one if the car has slowed
        bar_the_target(s)
        s.target_gear, s.timer = s.last_gear, 0.0
    wanted = choice.lower_gear(layout, p, work, s, u, target(layout, s), False)
    s.target_gear = layout.gears[wanted].number
    phase = interruption.after_neutral(layout, p, work, s, u, elapsed)
    if phase == LAUNCH:
        aim_from_neutral(layout, s, wanted)
    return phase


def after_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g, wanted = target(layout, s), choice.from_gear(layout, p, work, s, u)
    if wanted == g:
        return IN_GEAR
    # Go as far towards it as one swap of elements can, or else all the way through neutral.
    h, is_down = wanted, rank(layout, wanted) < rank(layout, g)
    for _ in range(len(layout.gears)):
        if h == g or (layout.gears[g].swaps[h].possible and not choice.is_barred(layout, s, h)):
            break
        h = layout.gears[h].higher if is_down else layout.gears[h].lower
    interrupts = h == g
    h = wanted if interrupts else h
    if is_down and not u.gear_request and is_cut_short(layout, p, work, u, g, h, interrupts):
        return IN_GEAR
    s.last_gear = s.target_gear
    s.target_gear, s.through_neutral = layout.gears[h].number, interrupts
    return UNLOADING if interrupts else swap.first_phase(layout, p, work, s, u)


def is_cut_short(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, h: int, interrupts: bool
) -> bool:
    """A downshift is not begun if the brake will open the clutch before it is over."""
    if u.throttle or not work.can_stall:
        return False
    if interrupts and u.brake:
        return True
    inertia = layout.gears[g].swaps[h].inertia
    matching = swap.matching_time(p, work, u, inertia, h)
    handover = p.torque_phase_time + 2.0 * work.lag + release_time(work)
    before = speed_after(p, work, u, g, handover)
    after = speed_after(p, work, u, h, handover + matching + p.torque_phase_time)
    return min(before, after) < launch.CLOSE_ABOVE * p.idle_speed
