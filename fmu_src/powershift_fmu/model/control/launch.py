"""LAUNCH: the drive is open, or the launch clutch slips.

With no pedal the car stands or rolls. With one, the clutch holds the engine at a speed that the
pedal sets, until the engine could run in gear.
"""

from ..kit.arithmetic import between
from . import actuators, traction
from .sensing import MATCHED, release_time, slip_in, speed_after, target
from .table import NONE, ShiftTable, has_converter, rank, same_direction, share
from .variables import CLOSING, INERTIA_PHASE, LAUNCH, NEUTRAL, Inputs, Parameters, State, Work

# Engine speeds as multiples of the idle speed.
OPEN_BELOW = 1.05
OPEN_UNDER_POWER_BELOW = 0.8  # far enough down that shuffle does not get there
LAUNCH_ABOVE = 1.1  # clear of the idle governor, so that the car does not creep
CLOSE_ABOVE = 1.12
STOPPING_BELOW = 1.5  # a car that rolls this slowly with no pedal is most likely stopping

BRAKING_OUTLOOK = 1.5  # s; a clutch that would have to open again within this stays open
LONGEST_SLIP = 1.5  # s that a launch goes on slipping once the engine could run in gear
FLOORED = 0.95  # at this pedal the engine might lack the torque in gear
SPEED_GAIN = 10.0  # 1/s


def launch_target(p: Parameters, throttle: float) -> float:
    """Return the engine speed that the slipping clutch holds."""
    return between(LAUNCH_ABOVE * p.idle_speed, p.launch_speed, throttle)


def must_open(p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    least = OPEN_UNDER_POWER_BELOW if u.throttle else OPEN_BELOW
    return work.can_stall and speed_after(p, work, u, g, release_time(work)) < least * p.idle_speed


def may_close(p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    speed = speed_after(p, work, u, g, BRAKING_OUTLOOK)
    return not work.can_stall or speed > CLOSE_ABOVE * p.idle_speed


def is_for_a_launch(layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int) -> bool:
    highest = traction.launch_gear(layout, p, work, u)
    return same_direction(layout, g, highest) and rank(layout, g) <= rank(layout, highest)


def is_selected(layout: ShiftTable, p: Parameters, s: State, u: Inputs, g: int) -> bool:
    """Return whether only the launcher is left to close."""
    launcher = layout.gears[g].launcher
    if not actuators.others_released(layout, p, s, u, g, g):
        return False
    return actuators.preselected(layout, p, s, u, g, launcher, NONE)


def awaits_a_plain_dog(layout: ShiftTable, p: Parameters, s: State, u: Inputs, g: int) -> bool:
    for k, element in enumerate(layout.elements):
        is_plain = layout.gears[g].closes[k] and not element.matches_itself
        if is_plain and not actuators.holds(layout, p, s, u, k):
            return True
    return False


def next_phase(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g = target(layout, s)
    if s.started and awaits_a_plain_dog(layout, p, s, u, g):
        return NEUTRAL if u.throttle or may_close(p, work, u, g) else LAUNCH
    if not may_close(p, work, u, g):
        s.timer = 0.0  # it counts the time for which the engine could have run in gear
        return LAUNCH
    is_lowest, slip = is_for_a_launch(layout, p, work, u, g), slip_in(work, u, g)
    if work.can_stall:
        soon = speed_after(p, work, u, g, BRAKING_OUTLOOK if u.brake else 2.0 * release_time(work))
        is_stopping = not u.throttle and soon < STOPPING_BELOW * p.idle_speed
        # A launch ends when the speeds meet, or when it has slipped for long enough.
        may_slip_on = slip >= MATCHED and (s.timer < LONGEST_SLIP or u.throttle > FLOORED)
        slips_on = is_lowest and (s.timer < p.settling_time or (may_slip_on and u.throttle > 0.0))
        if is_stopping or slips_on:
            return LAUNCH
    if not is_selected(layout, p, s, u, g):
        return LAUNCH
    launcher = layout.gears[g].launcher
    if launcher != NONE and not actuators.is_filled(layout, s, launcher):
        return LAUNCH
    converter_slips = has_converter(layout) and is_lowest
    return CLOSING if abs(slip) < MATCHED or converter_slips else INERTIA_PHASE


def select(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    """Preselect the target gear without its launcher. Close nothing new until the drive is open."""
    g = target(layout, s)
    launcher, is_open = layout.gears[g].launcher, actuators.others_released(layout, p, s, u, g, g)
    if launcher != NONE:
        is_open = is_open and actuators.is_released(layout, p, s, u, launcher)
        work.wanted[launcher], work.armed[launcher] = 0.0, True
    for k in range(len(layout.elements)):
        if not is_open and not actuators.is_commanded(layout, s, k):
            work.wanted[k] = 0.0


def control(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> bool:
    """Return whether the launcher takes the engine's torque."""
    g = target(layout, s)
    launcher = layout.gears[g].launcher
    select(layout, p, work, s, u)
    is_ready = not s.started or is_selected(layout, p, s, u, g)
    if not (
        is_ready and work.can_stall and launcher != NONE and is_for_a_launch(layout, p, work, u, g)
    ):
        return False
    if u.throttle:  # the clutch's torque controls the engine's speed
        excess = u.w1 - launch_target(p, u.throttle)
        torque = u.M1 + p.J1 * SPEED_GAIN / (1.0 + 3.0 * work.lag) * excess
        work.wanted[launcher] = share(layout, g, launcher) * torque
    return actuators.is_filled(layout, s, launcher)
