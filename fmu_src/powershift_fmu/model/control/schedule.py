"""The shift schedule: for each gear, the output's speeds at which to shift and to lock up.

A line that the user's table leaves out is derived from the engine's speeds and the gears' steps.
"""

from math import inf

from ..kit.arithmetic import between
from ..kit.curves import curve_at
from .launch import launch_target
from .observation import Observation
from .table import NONE, ShiftTable, rank
from .variables import Parameters
from .work import Work

# Engine speeds as multiples of the idle speed.
PULLS_ABOVE = 1.5
LOCK_ABOVE, UNLOCK_BELOW = 1.55, 1.3

USABLE_SPEED = 0.9  # of the rev limit
CRUISING_PEDAL = 0.2  # counts as none, so that lifting off before a stop is no reason to shift up
USUAL_STEP = 1.5  # between two ratios
HYSTERESIS = 0.9  # the most that a downshift's speed may be of the upshift's


def derive(layout: ShiftTable, p: Parameters, work: Work) -> None:
    for g, gear in enumerate(layout.gears):
        lines, given = work.lines[g], gear.given
        for n, pedal in enumerate(layout.pedals):
            lines.up[n] = inf if gear.higher == NONE else upshift(p, work, g, gear.higher, pedal)
            lines.down[n] = 0.0 if gear.lower == NONE else downshift(p, work, gear.lower, g, pedal)
            lines.lock[n], lines.unlock[n] = inf, inf
            if locks_by_default(layout, g):
                launching, ratio = launch_target(p, pedal), abs(work.ratios[g])
                lines.lock[n] = max(LOCK_ABOVE * p.idle_speed, launching) / ratio
                lines.unlock[n] = max(UNLOCK_BELOW * p.idle_speed, 0.7 * launching) / ratio
            if given.up.points:
                lines.up[n] = p.radians_per_metre * curve_at(layout.numbers, given.up, pedal)
            if given.down.points:
                lines.down[n] = p.radians_per_metre * curve_at(layout.numbers, given.down, pedal)
            if given.lock.points:
                lines.lock[n] = p.radians_per_metre * curve_at(layout.numbers, given.lock, pedal)
                lines.unlock[n] = HYSTERESIS * lines.lock[n]
            if given.unlock.points:
                lines.unlock[n] = p.radians_per_metre * curve_at(
                    layout.numbers, given.unlock, pedal
                )
    keep_apart(layout, work)


def keep_apart(layout: ShiftTable, work: Work) -> None:
    """A derived line gives way to its partner, so that no speed calls for both shifts."""
    for g, gear in enumerate(layout.gears):
        if gear.higher == NONE:
            continue
        up, down = work.lines[g].up, work.lines[gear.higher].down
        for n in range(len(layout.pedals)):
            if not layout.gears[gear.higher].given.down.points:
                down[n] = min(down[n], HYSTERESIS * up[n])
            elif not gear.given.up.points:
                up[n] = max(up[n], down[n] / HYSTERESIS)


def locks_by_default(layout: ShiftTable, g: int) -> bool:
    """Not in the gears that launch, where the converter's slip is needed and a jolt is felt."""
    forward = len(layout.gears) - layout.first
    if layout.converter.lockup == NONE or layout.converter.has_given_lines:
        return False
    return g >= layout.first and rank(layout, g) > (2 if forward > 5 else 1 if forward > 1 else 0)


def scale(p: Parameters, work: Work, g: int) -> float:
    """Return output speed per shift speed: 1 / ratio, reduced to keep below the rev limit."""
    return min(USABLE_SPEED * p.rev_limit / p.upshift_full_pedal, 1.0) / abs(work.ratios[g])


def narrowing(p: Parameters, work: Work, low: int, high: int) -> float:
    """Scale the no-pedal speeds of the 1-2 shift, so that a closer step ends at the same speed."""
    return min(work.ratios[low] / work.ratios[high] / (p.Ra / p.Rb), 1.0)


def upshift(p: Parameters, work: Work, low: int, high: int, pedal: float) -> float:
    # A wide step takes more pedal afterwards, which must not lead straight back down.
    after = min(pedal * max(work.ratios[low] / work.ratios[high] / USUAL_STEP, 1.0), 1.0)
    firmness = max(after - CRUISING_PEDAL, 0.0) / (1.0 - CRUISING_PEDAL)
    light = p.upshift_no_pedal * narrowing(p, work, low, high)
    speed = between(light, p.upshift_full_pedal, firmness) * scale(p, work, low)
    return max(speed, PULLS_ABOVE * p.idle_speed / abs(work.ratios[high]))


def downshift(p: Parameters, work: Work, low: int, high: int, pedal: float) -> float:
    light = p.downshift_no_pedal * narrowing(p, work, low, high)
    # Squared, so that only a firm pedal kicks down.
    return between(light, p.downshift_full_pedal, pedal * pedal) * scale(p, work, low)


def place_of(layout: ShiftTable, pedal: float) -> tuple[int, float]:
    """Return the pedal breakpoint at or below this pedal, and the share of the way to the next."""
    for n in range(len(layout.pedals) - 1):
        if pedal < layout.pedals[n + 1]:
            return n, (pedal - layout.pedals[n]) / (layout.pedals[n + 1] - layout.pedals[n])
    return len(layout.pedals) - 1, 0.0


def on_line(line: list[float], n: int, way: float) -> float:
    return between(line[n], line[n + 1], way) if way and line[n] < inf else line[n]


def at_the_pedal(layout: ShiftTable, seen: Observation, line: list[float]) -> float:
    n, way = place_of(layout, seen.throttle)
    return on_line(line, n, way)
