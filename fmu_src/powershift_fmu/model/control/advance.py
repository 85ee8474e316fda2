"""The third layer, and the only writer of the phase, its timer and the target gear."""

from math import inf

from . import interruption, launch, plan, reversal, swap
from .observation import MATCHED, Observation
from .questions import driven_speed, origin, slip_in, target
from .table import DOG, NONE, ShiftTable, lowest, same_direction
from .transitions import Answer, following
from .variables import IN_GEAR, LAUNCH, NEUTRAL, REVERSING, UNLOADING, Parameters, State
from .work import Work


def begin(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, wanted: int
) -> None:
    """Begin in the gear that the speeds show, or else with the drive open."""
    found = gear_of_the_speeds(layout, p, work, seen, wanted)
    is_engaged = found != NONE and launch.may_close(p, work, seen, found)
    is_engaged = is_engaged and not has_a_dog_out(layout, seen, found)
    g = found if is_engaged else wanted
    s.phase = IN_GEAR if is_engaged else LAUNCH
    aim(layout, s, g, g)


def has_a_dog_out(layout: ShiftTable, seen: Observation, g: int) -> bool:
    for k, element in enumerate(layout.elements):
        if element.kind == DOG and layout.gears[g].closes[k] and seen.elements[k].is_released:
            return True
    return False


def gear_of_the_speeds(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, wanted: int
) -> int:
    """Return the gear whose ratio the speeds have, or NONE.

    Near a standstill they have every gear's, so any but the wanted one counts only at a speed
    at which the schedule would keep it.
    """
    if layout.hybrid.is_split or layout.stepless.has_neutral:
        return wanted
    found, least = NONE, inf
    for g in range(len(layout.gears)):
        is_kept = driven_speed(work, seen, g) > work.lines[g].down[0] or g == wanted
        # Each of the two speeds may be wrong by half of the dead band.
        tolerance = max(0.5 * p.slip_dead_band * (1.0 + abs(work.ratios[g])), MATCHED)
        slip = abs(slip_in(work, seen, g))
        if is_kept and same_direction(layout, g, wanted) and slip < min(tolerance, least):
            found, least = g, slip
    return found


def advance(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, wanted: int
) -> None:
    """`wanted` is the gear that has been chosen."""
    if not plan.is_fixed(s):
        plan.resume(layout, p, work, s, seen)
    answer = ask(layout, p, work, s, seen, wanted)
    follow(layout, p, work, s, seen, wanted, answer)
    if answer == Answer.SHIFT_UNDER_POWER:  # with nothing to prepare, that takes no step
        follow(layout, p, work, s, seen, wanted, swap.answer(layout, p, work, s, seen))
    s.timer += work.Ts
    s.barred_time = max(s.barred_time - work.Ts, 0.0)


def ask(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, wanted: int
) -> Answer:
    g = target(layout, s)
    if not same_direction(layout, g, lowest(layout, seen.direction)):
        return Answer.REVERSAL
    if s.phase == LAUNCH:
        return launch.answer(layout, p, work, s, seen, wanted)
    if s.phase == NEUTRAL:
        return interruption.neutral_answer(layout, p, work, s, seen, wanted)
    if s.phase == REVERSING:
        return reversal.answer(layout, p, work, s, seen)
    if launch.must_open(p, work, seen, g):
        return Answer.STALL_IS_NEAR
    if s.phase == UNLOADING:
        return interruption.unloading_answer(layout, p, work, s, seen)
    if s.phase != IN_GEAR:
        return swap.answer(layout, p, work, s, seen)
    if wanted == g:
        return Answer.CONTINUE
    is_a_swap = layout.gears[g].swaps[wanted].possible
    return Answer.SHIFT_UNDER_POWER if is_a_swap else Answer.INTERRUPTED_SHIFT


def follow(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, wanted: int,
    answer: Answer,
) -> None:  # fmt: skip
    """Enter the phase that follows this answer, with the target that goes with it."""
    if answer == Answer.CONTINUE:
        return
    old, new = origin(layout, s), target(layout, s)
    plan.end_phase(layout, p, s, seen, following(s.phase, answer))
    s.phase = following(s.phase, answer)
    s.timer = 0.0
    if answer == Answer.SHIFT_UNDER_POWER or answer == Answer.INTERRUPTED_SHIFT:
        aim(layout, s, new, wanted)
    elif answer == Answer.ANOTHER_GEAR:
        aim(layout, s, old if s.phase == NEUTRAL else wanted, wanted)
    elif answer == Answer.FAILED:
        s.barred_gear, s.barred_time = s.target_gear, p.retry_time
        aim(layout, s, old, old)
    elif answer == Answer.REVERSAL:
        g = reversal.next_gear(layout, p, work, seen, new)
        aim(layout, s, g, g)
    elif answer == Answer.STALL_IS_NEAR:
        aim(layout, s, new, new)
    plan.begin_phase(layout, p, work, s, seen, new)


def aim(layout: ShiftTable, s: State, old: int, new: int) -> None:
    """Set the gears of a shift, which are one and the same if it starts with the drive open."""
    s.last_gear, s.target_gear = layout.gears[old].number, layout.gears[new].number
    s.through_neutral = s.phase == UNLOADING or s.phase == NEUTRAL
