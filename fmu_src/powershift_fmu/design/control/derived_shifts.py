"""The whole table of `[shifts]`: the user's values, and what the controller derives for the rest.

A derived time depends on the speed too. Here it is that of a shift on the schedule's line.
"""

from collections.abc import Iterator

import numpy as np

from ...model.control import actuators, full_load, plan
from ...model.control.actuator_variables import Fill, Valve
from ...model.control.calibration import coming_load
from ...model.control.interruption_cost import unloading_time
from ...model.control.table import rank, same_direction
from ...model.control.work import Work
from ...model.driveline.pistons import BAR
from ...model.kit.arithmetic import between
from ..car import Car
from ..settings.shift_settings import AXIS, LONGEST_FILL, QUANTITIES, Column
from .calibration import filled_in

Columns = dict[str, Column]


def whole_table(car: Car) -> dict[str, Columns]:
    """Return the columns of each shift, by its name."""
    gears = list(car.plant.gearing.facts)
    work = car.plant.controller.prepare(car.control, 0.0).work
    derived = {f"{gears[g]}-{gears[h]}": _derived(car, work, g, h) for g, h in _usual_shifts(car)}
    given = {shift.name: shift.values for shift in car.plant.calibration.shifts}
    return {name: _merged(derived.get(name, {}), given.get(name, {})) for name in derived | given}


def _usual_shifts(car: Car) -> Iterator[tuple[int, int]]:
    """Those to a neighbour, and the kickdowns that skip a gear under power."""
    table = car.plant.table
    for g in sorted(range(len(table.gears)), key=lambda g: (g < table.first, rank(table, g))):
        gear = table.gears[g]
        for h in range(len(table.gears)):
            is_lower = same_direction(table, g, h) and rank(table, h) < rank(table, g)
            if h in (gear.lower, gear.higher) or (is_lower and gear.swaps[h].possible):
                yield g, h


def _derived(car: Car, work: Work, g: int, h: int) -> Columns:
    table, gearing, p = car.plant.table, car.plant.gearing, car.control
    if not table.gears[g].swaps[h].possible:
        return {"torque_phase_time": (round(unloading_time(p, work, work.seen, g, 0.0), 3),)}
    loads, times = zip(*_inertia_phases(car, work, g, h), strict=True)
    columns = {AXIS: loads, "inertia_phase_time": times}
    columns |= {
        "torque_phase_time": (round(p.torque_phase_time, 3),),
        "trim_share": (p.trim_share,),
    }
    gears = list(gearing.facts)
    filled = [gearing.elements.index(name) for name in filled_in(gearing, gears[g], gears[h])]
    if len(filled) == 1:  # no one pulse suits two pistons
        (k,) = filled
        columns |= _pulse(p.fills[table.elements[k].slot], p.actuators[k].lag)
    return columns


def _inertia_phases(car: Car, work: Work, g: int, h: int) -> list[tuple[float, float]]:
    """Return the load and the time at each pedal, but for those whose load does not rise."""
    table, p, seen = car.plant.table, car.control, work.seen
    is_up = rank(table, h) > rank(table, g)
    line = work.lines[g].up if is_up else work.lines[table.gears[h].higher].down
    points: list[tuple[float, float]] = []
    for pedal, speed in zip(table.pedals, line, strict=True):
        seen.throttle, seen.on_throttle, seen.direction = pedal, pedal > 0, 1.0
        seen.output_speed = float(np.copysign(speed, work.ratios[g]))
        seen.input_speed = work.ratios[g] * seen.output_speed
        seen.most_torque = full_load.of_source(p, seen.input_speed)
        least = -p.source_drag if work.has_engine else 0.0
        seen.source_torque = seen.input_torque = between(least, seen.most_torque, pedal)
        seen.input_torque = load = round(coming_load(table, p, work, seen, g))
        time = plan.matching_time(p, work, seen, table.gears[g].swaps[h].inertia, h)
        points = [point for point in points if point[0] < load] + [(float(load), round(time, 3))]
    return points


def _pulse(fill: Fill, lag: float) -> Columns:
    """Return the plain pulse that fills the piston in as long as the tapered fill takes."""
    valve, step = Valve(), actuators.LONGEST_STEP
    for steps in range(1, round(LONGEST_FILL / step) + 1):
        actuators.pressurize(fill, valve, 0.0, 0.0, True, lag, step, True)
        if valve.filled == 1.0:
            time = steps * step
            break
    else:
        return {}
    # The fill takes 2 fill_time / (sqrt(excess + rise) + sqrt(excess)), with pressures in bar.
    roots, rise = 2 * fill.fill_time / time, (fill.kiss_pressure - fill.preload_pressure) / BAR
    excess = max(BAR * (max(roots**2 - rise, 0.0) / (2 * roots)) ** 2, actuators.LANDING)
    pressure = actuators.within_limit(fill, fill.kiss_pressure + excess)
    return {"fill_pressure": (pressure,), "fill_time": (time,)}


def _merged(derived: Columns, given: Columns) -> Columns:
    """Put all on the user's axis. A column that does not vary has one value, and needs no axis."""
    columns = derived | given
    if AXIS in given and AXIS in derived and "inertia_phase_time" not in given:
        times = np.interp(given[AXIS], derived[AXIS], derived["inertia_phase_time"])
        columns["inertia_phase_time"] = tuple(times.round(3).tolist())
    columns = {key: x[:1] if len(set(x)) == 1 else x for key, x in columns.items()}
    if AXIS not in given and all(len(x) == 1 for key, x in columns.items() if key != AXIS):
        columns.pop(AXIS, None)
    return {key: columns[key] for key in QUANTITIES if key in columns}
