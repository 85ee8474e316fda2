"""The torque at full pedal: the engine's or the motor's, and what an open converter makes of it."""

from math import inf

from ..car.engine import FUEL_FADE
from ..kit.arithmetic import between
from ..kit.curves import curve_at
from .table import ShiftTable, has_converter
from .variables import FULL_LOAD_POINTS, Parameters
from .work import Work

HALVINGS = 14  # of a range of speeds, which leaves less than 1 rpm


def place_among_points(speed: float, first: float, last: float) -> tuple[int, float]:
    """Return the evenly spaced point at or below a speed, and the share of the way to the next."""
    steps = FULL_LOAD_POINTS - 1.0
    place = min(max(steps * (speed - first) / (last - first), 0.0), steps)
    n = int(min(place, steps - 1.0))
    return n, place - n


def of_source(p: Parameters, speed: float) -> float:
    n, way = place_among_points(speed, p.idle_speed, p.rev_limit)
    return between(p.full_load[n].torque, p.full_load[n + 1].torque, way)


def of_turbine(p: Parameters, work: Work, speed: float) -> float:
    n, way = place_among_points(speed, 0.0, p.rev_limit)
    return between(work.turbine_load[n], work.turbine_load[n + 1], way)


def always_slips(layout: ShiftTable, work: Work, g: int) -> bool:
    """Return whether a gear drives through a converter, and never locks it up."""
    return has_converter(layout) and work.lines[g].lock[0] == inf


def governed(p: Parameters, speed: float) -> float:
    """Return what the governor leaves of the engine's full load."""
    fuel = min((p.rev_limit - speed) / (FUEL_FADE * p.rev_limit), 1.0)
    return fuel * (of_source(p, speed) + p.source_drag) - p.source_drag


def match_the_converter(layout: ShiftTable, p: Parameters, work: Work) -> None:
    """At each of the turbine's speeds, the engine settles where the pump takes all its torque."""
    for n in range(FULL_LOAD_POINTS):
        turbine = p.rev_limit * n / (FULL_LOAD_POINTS - 1.0)
        low, pump = turbine, p.rev_limit
        for _ in range(HALVINGS):
            middle = 0.5 * (low + pump)
            capacity = curve_at(layout.numbers, layout.converter.capacity, turbine / middle)
            if capacity * middle * middle < governed(p, middle):
                low = middle
            else:
                pump = middle
        torque = curve_at(layout.numbers, layout.converter.torque, turbine / pump)
        work.turbine_load[n] = torque * pump * pump


def crossing_speed(p: Parameters, work: Work, step: float) -> float:
    """Return the turbine's speed above which a gear that is this step higher pulls harder."""
    low, high = 0.0, p.rev_limit
    for _ in range(HALVINGS):
        middle = 0.5 * (low + high)
        if step * of_turbine(p, work, middle) < of_turbine(p, work, middle / step):
            high = middle
        else:
            low = middle
    return high
