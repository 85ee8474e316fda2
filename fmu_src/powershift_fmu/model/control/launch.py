"""LAUNCH: the drive is open, or the launch clutch slips.

With no pedal the car stands or rolls. With one, the clutch holds the engine at a speed that the
pedal sets, until the engine could run in gear.
"""

from ..kit.arithmetic import between
from . import reversal, traction
from .observation import MATCHED, Observation
from .questions import (
    demand_in_gear,
    others_released,
    preselected,
    release_time,
    slip_in,
    speed_after,
    target,
)
from .table import NONE, ShiftTable, has_converter, rank, same_direction, share
from .transitions import Answer
from .variables import Parameters, State
from .work import Demand, SourceDemand, Work

# Engine speeds as multiples of the idle speed.
OPEN_BELOW = 1.05
OPEN_UNDER_POWER_BELOW = 0.8  # far enough down that shuffle does not get there
LAUNCH_ABOVE = 1.1  # clear of the idle governor, so that the car does not creep
CLOSE_ABOVE = 1.12
STOPPING_BELOW = 1.5  # a car that rolls this slowly with no pedal is most likely stopping

BRAKING_OUTLOOK = 1.5  # s; a clutch that would have to open again within this stays open
LONGEST_SLIP = 1.5  # s that a launch goes on slipping once the engine could run in gear
FLOORED = 0.95  # at this pedal the engine might lack the torque in gear
LAUNCH_GAIN = 10.0  # 1/s, from the engine's speed to the clutch's torque
# A reversal finds the engine fast, and pulling it down at once would jolt the car.
REVERSING_EXCESS = 5.0  # rad/s of its speed that count at most


def launch_target(p: Parameters, throttle: float) -> float:
    """Return the engine speed that the slipping clutch holds."""
    return between(LAUNCH_ABOVE * p.idle_speed, p.launch_speed, throttle)


def must_open(p: Parameters, work: Work, seen: Observation, g: int) -> bool:
    least = OPEN_UNDER_POWER_BELOW if seen.on_throttle else OPEN_BELOW
    soon = speed_after(p, work, seen, g, release_time(work))
    return seen.can_stall and soon < least * p.idle_speed


def may_close(p: Parameters, work: Work, seen: Observation, g: int) -> bool:
    speed = speed_after(p, work, seen, g, BRAKING_OUTLOOK)
    return not seen.can_stall or speed > CLOSE_ABOVE * p.idle_speed


def is_for_a_launch(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int
) -> bool:
    highest = traction.launch_gear(layout, p, work, seen)
    return same_direction(layout, g, highest) and rank(layout, g) <= rank(layout, highest)


def is_selected(layout: ShiftTable, seen: Observation, g: int) -> bool:
    """Return whether only the launcher is left to close."""
    launcher = layout.gears[g].launcher
    return others_released(layout, seen, g, g) and preselected(layout, seen, g, launcher, NONE)


def awaits_a_plain_dog(layout: ShiftTable, seen: Observation, g: int) -> bool:
    for k, element in enumerate(layout.elements):
        if layout.gears[g].closes[k] and not (element.matches_itself or seen.elements[k].holds):
            return True
    return False


def answer(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, wanted: int
) -> Answer:
    g = target(layout, s)
    is_stopping = not seen.on_throttle and rank(layout, wanted) < rank(layout, g)
    if wanted != g and not (is_stopping and reversal.must_stop_first(layout, seen, g, wanted)):
        return Answer.ANOTHER_GEAR
    if awaits_a_plain_dog(layout, seen, g):
        is_needed = seen.on_throttle or may_close(p, work, seen, g)
        return Answer.PLAIN_DOG_TO_MESH if is_needed else Answer.CONTINUE
    if not may_close(p, work, seen, g):
        return Answer.STALL_IS_NEAR  # so the timer counts how long the engine could run in gear
    launcher = layout.gears[g].launcher
    is_filled = launcher == NONE or seen.elements[launcher].is_filled
    if stays_open(layout, p, work, s, seen) or not (is_filled and is_selected(layout, seen, g)):
        return Answer.CONTINUE
    if reversal.is_modulated(layout, p, work, seen, g) and not s.plan.given_matching_time:
        return Answer.POWER_REVERSAL
    # A converter takes up the slip by itself, unless the calibration gives a time for that.
    converter_slips = has_converter(layout) and is_for_a_launch(layout, p, work, seen, g)
    converter_slips = converter_slips and not s.plan.given_matching_time
    is_matched = abs(slip_in(work, seen, g)) < MATCHED
    return Answer.SPEEDS_MATCH if is_matched or converter_slips else Answer.READY_TO_MATCH


def stays_open(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> bool:
    """A launch ends when the speeds meet, or when it has slipped for long enough."""
    g = target(layout, s)
    if not seen.can_stall:
        return False
    outlook = BRAKING_OUTLOOK if seen.on_brake else 2.0 * release_time(work)
    is_slow = speed_after(p, work, seen, g, outlook) < STOPPING_BELOW * p.idle_speed
    if is_slow and not seen.on_throttle:
        return True
    slips = seen.on_throttle and slip_in(work, seen, g) >= MATCHED
    slips_on = slips and (s.timer < LONGEST_SLIP or seen.throttle > FLOORED)
    return (s.timer < p.settling_time or slips_on) and is_for_a_launch(layout, p, work, seen, g)


def selecting(layout: ShiftTable, p: Parameters, seen: Observation, g: int, k: int) -> Demand:
    """Preselect a gear without its launcher. Close nothing new until the drive is open."""
    launcher = layout.gears[g].launcher
    if k == launcher or not layout.gears[g].closes[k]:
        return Demand(0.0, k == launcher)
    is_open = launcher == NONE or seen.elements[launcher].is_released
    if seen.elements[k].is_commanded or (is_open and others_released(layout, seen, g, g)):
        return demand_in_gear(layout, p, g, k)
    return Demand(0.0, False)


def can_launch(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> bool:
    g = target(layout, s)
    if not seen.can_stall or layout.gears[g].launcher == NONE:
        return False
    is_ready = not s.started or is_selected(layout, seen, g)
    return is_ready and is_for_a_launch(layout, p, work, seen, g)


def demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> Demand:
    """The launcher's torque controls the engine's speed."""
    g = target(layout, s)
    if k == layout.gears[g].launcher and seen.on_throttle and can_launch(layout, p, work, s, seen):
        excess = seen.engine_speed - launch_target(p, seen.throttle)
        if reversal.rolls_against(work, seen, g):
            excess = min(excess, REVERSING_EXCESS)
        torque = seen.source_torque + p.J1 * LAUNCH_GAIN / (1.0 + 3.0 * work.lag) * excess
        return Demand(share(layout, g, k) * torque, True)
    return selecting(layout, p, seen, g, k)


def source_demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> SourceDemand:
    """The engine gets the pedal only when the launcher can take its torque."""
    launcher = layout.gears[target(layout, s)].launcher
    is_ready = can_launch(layout, p, work, s, seen) and seen.elements[launcher].is_filled
    return SourceDemand(trim=0.0, takes_torque=is_ready, is_ramped=False)
