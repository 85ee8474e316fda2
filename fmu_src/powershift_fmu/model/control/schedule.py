"""The shift schedule: for each gear, the output's speeds at which to shift and to lock up.

A line that the user's table leaves out is derived from the engine's speeds and the gears' steps.
"""

from math import inf

from ..kit.arithmetic import between
from ..kit.curves import Curve, curve_at
from . import full_load
from .launch import launch_target
from .observation import Observation
from .table import NONE, ShiftTable, has_converter, rank
from .traction import knows_the_car
from .variables import Parameters
from .work import Work

# Engine speeds as multiples of the idle speed.
PULLS_ABOVE = 1.5
LOCK_ABOVE, UNLOCK_BELOW = 1.55, 1.3

USABLE_SPEED = 0.9  # of the rev limit
CRUISING_PEDAL = 0.2  # counts as none, so that lifting off before a stop is no reason to shift up
USUAL_STEP = 1.5  # between two ratios
HYSTERESIS = 0.9  # the most that a downshift's speed may be of the upshift's
UNLOCK_SHARE = 0.7  # of the engine's speed in a launch


def derive(layout: ShiftTable, p: Parameters, work: Work) -> None:
    if has_converter(layout):
        full_load.match_the_converter(layout, p, work)
    for g, gear in enumerate(layout.gears):
        derive_lock_lines(layout, p, work, g)
        if gear.higher != NONE:
            derive_shift_lines(layout, p, work, g, gear.higher)


def given(layout: ShiftTable, p: Parameters, line: Curve, pedal: float) -> float:
    return p.radians_per_metre * curve_at(layout.numbers, line, pedal)


def derive_lock_lines(layout: ShiftTable, p: Parameters, work: Work, g: int) -> None:
    lines, user, ratio = work.lines[g], layout.gears[g].given, abs(work.ratios[g])
    for n, pedal in enumerate(layout.pedals):
        if user.lock.points:
            lines.lock[n] = given(layout, p, user.lock, pedal)
            lines.unlock[n] = HYSTERESIS * lines.lock[n]
            if user.unlock.points:
                lines.unlock[n] = given(layout, p, user.unlock, pedal)
        elif locks_by_default(layout, g):
            launching = launch_target(p, pedal)
            lines.lock[n] = max(LOCK_ABOVE * p.idle_speed, launching) / ratio
            lines.unlock[n] = max(UNLOCK_BELOW * p.idle_speed, UNLOCK_SHARE * launching) / ratio
        else:
            lines.lock[n], lines.unlock[n] = inf, inf


def locks_by_default(layout: ShiftTable, g: int) -> bool:
    """Not in the gears that launch, where the converter's slip is needed and a jolt is felt."""
    forward = len(layout.gears) - layout.first
    if layout.converter.lockup == NONE or layout.converter.has_given_lines:
        return False
    return g >= layout.first and rank(layout, g) > (2 if forward > 5 else 1 if forward > 1 else 0)


def derive_shift_lines(layout: ShiftTable, p: Parameters, work: Work, low: int, high: int) -> None:
    """A derived line gives way to its partner, so that no speed calls for both shifts."""
    user_up, user_down = layout.gears[low].given.up, layout.gears[high].given.down
    step, ratio = work.ratios[low] / work.ratios[high], abs(work.ratios[low])
    top = top_speed(layout, p, work, low, step)
    for n, pedal in enumerate(layout.pedals):
        up, down = upshift(p, step, top, pedal) / ratio, downshift(p, step, top, pedal) / ratio
        if user_down.points:
            down = given(layout, p, user_down, pedal)
            up = max(up, down / HYSTERESIS)
        if user_up.points:
            up = given(layout, p, user_up, pedal)
        work.lines[low].up[n] = up
        work.lines[high].down[n] = down if user_down.points else min(down, HYSTERESIS * up)


def top_speed(layout: ShiftTable, p: Parameters, work: Work, g: int, step: float) -> float:
    """Return the input's speed for an upshift at full pedal, which the machine must reach.

    It lies short of the governor. Behind a slipping converter the pull fades long before that.
    """
    top = min(p.upshift_full_pedal, USABLE_SPEED * p.rev_limit)
    if full_load.always_slips(layout, work, g) and knows_the_car(p):
        return min(top, full_load.crossing_speed(p, work, step))
    return top


def narrowing(p: Parameters, step: float) -> float:
    """Scale the no-pedal speeds of the 1-2 shift, so that a closer step ends at the same speed."""
    return min(step / (p.Ra / p.Rb), 1.0)


def upshift(p: Parameters, step: float, top: float, pedal: float) -> float:
    # A wide step takes more pedal afterwards, which must not lead straight back down.
    after = min(pedal * max(step / USUAL_STEP, 1.0), 1.0)
    firmness = max(after - CRUISING_PEDAL, 0.0) / (1.0 - CRUISING_PEDAL)
    speed = between(p.upshift_no_pedal * narrowing(p, step), p.upshift_full_pedal, firmness)
    pulling = min(PULLS_ABOVE * p.idle_speed * step, top)
    return max(speed * top / p.upshift_full_pedal, pulling)


def downshift(p: Parameters, step: float, top: float, pedal: float) -> float:
    # Squared, so that only a firm pedal kicks down.
    firmness = pedal * pedal
    speed = between(p.downshift_no_pedal * narrowing(p, step), p.downshift_full_pedal, firmness)
    return speed * top / p.upshift_full_pedal


def line_at(layout: ShiftTable, line: list[float], pedal: float) -> float:
    last = len(layout.pedals) - 1
    for n in range(last):
        if pedal < layout.pedals[n + 1] and line[n] < inf:
            way = (pedal - layout.pedals[n]) / (layout.pedals[n + 1] - layout.pedals[n])
            return between(line[n], line[n + 1], max(way, 0.0))
    return line[last]


def at_the_pedal(layout: ShiftTable, seen: Observation, line: list[float]) -> float:
    return line_at(layout, line, seen.throttle)
