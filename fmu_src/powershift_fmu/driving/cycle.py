"""Drive cycles: the names and units that published ones use."""

import os
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import units
from ..design.car import Car
from ..files import PathLike
from ..model.car import vehicle
from ..model.kit.errors import PowershiftError
from ..tables.reader import AUTOMATIC, Choice, Column, read_arrays, read_table
from ..tables.table import Table
from ..units import RPM, TURNING

Cycle = PathLike | Mapping[str, ArrayLike] | NDArray[np.void]

REACHABLE = 0.85  # of the speed at the rev limit in top gear
SHORT_CYCLE = str(files("powershift_fmu") / "data" / "short_cycle.csv")

SPEED = Column(
    names=(
        *("speed", "target speed", "vehicle speed", "cycle speed", "car speed", "gps speed"),
        *("velocity", "geschwindigkeit", "vel", "spd", "v"),
    ),
    units=units.SPEED,
    shown_units=("m/s", "km/h", "mph"),
    bare_unit=None,
    advice=" (such as 'speed [km/h]')",
    unit_advice=". For the speed of the gearbox's output shaft, choose it as 'speed [rpm]'",
    limits=(-30.0, 120.0),
    implied_units={"cycMps": "m/s"} | {u: u for u in ("mps", "mph", "kph", "km/h", "kmph")},
    customary_units={"<v>": "km/h"},  # the EU's VECTO
)
GRADE = Column(
    names=(
        *("grade", "cycGrade", "road grade", "slope", "road slope", "gradient", "road gradient"),
        *("incline", "inclination", "road inclination", "grad", "steigung"),
    ),
    implied_units={"percent grade": "%"},
    customary_units={"<grad>": "%"},
    units=units.GRADE,
    shown_units=("ratio", "%", "deg", "rad"),
    bare_unit="ratio",
    is_optional=True,
    limits=(-0.4, 0.4),  # steeper is a percentage without its sign
)


def name_of(cycle: Cycle | None) -> str:
    return os.fspath(cycle) if isinstance(cycle, str | os.PathLike) else "the cycle"


def read_cycle(cycle: Cycle, choice: Choice = AUTOMATIC, car: Car | None = None) -> Table:
    """Return the columns speed and grade. Arrays with no unit in their names are in SI units."""
    speed = _or_shaft_speed(car) if car and _may_be_shaft_speed(choice) else SPEED
    if isinstance(cycle, str | os.PathLike):
        table = read_table(cycle, [speed, GRADE], choice)
    else:
        table = read_arrays(cycle, [replace(speed, bare_unit="m/s"), GRADE], choice)
    if table.time[0] == table.time[-1]:
        raise PowershiftError(
            f"{name_of(cycle)} lasts no time: a cycle needs a first and a last row"
        )
    level = np.zeros(len(table.time))
    columns = {name: table.columns.get(name, level) for name in ("speed", "grade")}
    return Table(table.time, columns, table.origin)


def _may_be_shaft_speed(choice: Choice) -> bool:
    """Only the user can say so: a file's own "speed [rpm]" is most often the engine's."""
    chosen = choice.units_for(SPEED)
    return bool(chosen) and not any(units.spelling(unit) in SPEED.units for unit in chosen)


def _or_shaft_speed(car: Car) -> Column:
    """Return the column speed, which also takes the output shaft's units. Positive is forwards."""
    metres_per_radian = 1 / abs(vehicle.radians_per_metre(car.load.parameters))
    remark = (
        "that is the speed of the gearbox's output shaft, where 1000 rpm is "
        f"{3.6 * 1000 * RPM * metres_per_radian:.1f} km/h"
    )
    turning = {
        name: units.Unit(unit.factor * Fraction(metres_per_radian), remark=remark)
        for name, unit in TURNING.items()
    }
    shown = (*SPEED.shown_units, "rpm", "rad/s")
    return replace(SPEED, units=SPEED.units | turning, shown_units=shown, unit_advice="")


def short_cycle(car: Car) -> Table:
    """Return the built-in minute, slowed down for a vehicle that is not geared for its speeds."""
    table = read_cycle(SHORT_CYCLE)
    ratio = min(abs(ratio) for gear, ratio in car.plant.ratios.items() if gear > 0)
    top = car.control.rev_limit / ratio / abs(vehicle.radians_per_metre(car.load.parameters))
    speed = table.columns["speed"]
    if top > speed.max():
        return Table(table.time, table.columns)
    slowed = speed * (REACHABLE * top / speed.max())
    origin = f"The built-in cycle is slowed to {3.6 * slowed.max():.0f} km/h, to suit the gearing."
    return Table(table.time, table.columns | {"speed": slowed}, origin)
