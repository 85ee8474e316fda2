"""Drive cycles: the names and units that published ones use."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import units
from ...design.car import Car
from ...design.powertrain.port_loads import spare_ports
from ...files import PathLike
from ...model.car import vehicle
from ...model.kit.errors import PowershiftError
from ...tables.reader import AUTOMATIC, Choice, Column, read_arrays
from ...tables.reader.formats import content, table_in
from ...tables.reader.place import NotThere
from ...tables.table import Table
from ...units import RPM, TURNING
from ...warning import warn

Cycle = PathLike | Mapping[str, ArrayLike] | NDArray[np.void]
Reader = Callable[[Sequence[Column]], Table]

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
    limits=(-1.0, 1.0),
    bare_limits=(-0.4, 0.4),  # steeper is a percentage without its sign
)
PLAIN = units.KINDS["1"].spellings
DRAWBAR = Column(
    ("drawbar",), units.FORCE, ("N", "kN", "lbf"), "N", is_optional=True, limits=(0.0, np.inf),
    is_exact=True,
)  # fmt: skip
GEAR_REQUEST = Column(
    ("gear_request",), {"1": PLAIN["1"]}, ("1", "1"), "1", is_optional=True, limits=(-999, 999),
    is_exact=True, is_stepped=True,
)  # fmt: skip
REQUESTS = (DRAWBAR, GEAR_REQUEST)
GRIP = Column(("grip",), PLAIN, ("1", "%"), "1", is_optional=True, limits=(0, 5), is_exact=True)
PEDALS = [Column((name,), PLAIN, ("1", "%"), "1", limits=(0, 1)) for name in ("throttle", "brake")]
START_SPEED = Column(
    ("start_speed",), units.SPEED, SPEED.shown_units, None, is_optional=True, limits=SPEED.limits,
    is_exact=True,
)  # fmt: skip
SIGNALS = [column.names[0] for column in (SPEED, GRADE, *REQUESTS, GRIP, *PEDALS, START_SPEED)]


def name_of(cycle: Cycle | None) -> str:
    return os.fspath(cycle) if isinstance(cycle, str | os.PathLike) else "the cycle"


def read_cycle(cycle: Cycle, choice: Choice = AUTOMATIC, car: Car | None = None) -> Table:
    """Return the columns speed and grade, and those of the requests and the pedals that it has.

    With pedals, the speed is the one to start from. Arrays with no unit in their names are in SI.
    A `car` adds the torques on its spare ports, and the grip if its tyres can slip.
    """
    loads = [_port_torque(name) for name in spare_ports(car).values()] if car else []
    speed = _or_shaft_speed(car) if car and may_be_shaft_speed(choice) else SPEED
    if isinstance(cycle, str | os.PathLike):
        read: Reader = partial(table_in, Path(cycle), content(Path(cycle)), choice=choice)
        start = START_SPEED
    else:
        read = partial(read_arrays, cycle, choice=choice)
        speed, start = (replace(column, bare_unit="m/s") for column in (speed, START_SPEED))
    if car and car.load.parameters.tyres:
        read = _with_grip(read)
    table = _with_loads(read, loads, speed, start, choice)
    if table.time[0] == table.time[-1]:
        raise PowershiftError(
            f"{name_of(cycle)} lasts no time: a cycle needs a first and a last row"
        )
    columns, level = dict(table.columns), np.zeros(len(table.time))
    first_speed = level + columns.pop(START_SPEED.name, level)[0]
    return replace(table, columns={"speed": first_speed, "grade": level} | columns)


def has_pedals(cycle: Table) -> bool:
    return "throttle" in cycle.columns


def _port_torque(name: str) -> Column:
    return Column((name,), units.TORQUE, ("N.m", "kN.m"), "N.m", is_optional=True, is_exact=True)


def _with_grip(read: Reader) -> Reader:
    return lambda columns: read([*columns, GRIP])


def _with_loads(
    read: Reader, loads: Sequence[Column], speed: Column, start: Column, choice: Choice
) -> Table:
    """Release 1.2.0 passed over their columns, so a fault in one does not stop the run."""
    try:
        return _speed_or_pedals(lambda columns: read([*columns, *loads]), speed, start, choice)
    except PowershiftError as error:
        if not loads or any(map(choice.units_for, loads)):
            raise
        fault = error
    table = _speed_or_pedals(read, speed, start, choice)
    warn(f"the cycle's loads on ports are not used: {fault}")
    return table


def _speed_or_pedals(read: Reader, speed: Column, start: Column, choice: Choice) -> Table:
    """A speed wins. A result or a log that has one may well have the pedals too."""
    with_pedals = [*PEDALS, GRADE, *REQUESTS, start]
    if any(map(choice.picks_the, (*PEDALS, start))):
        return read(with_pedals)
    try:
        return _with_speed(read, speed, choice)
    except NotThere:
        if not choice.picks_the(speed):
            with suppress(NotThere):
                return read(with_pedals)
        raise


def _with_speed(read: Reader, speed: Column, choice: Choice) -> Table:
    """Release 1.1.0 passed over the requests' columns, so a fault in one does not stop the run."""
    try:
        return read([speed, GRADE, *REQUESTS])
    except PowershiftError as error:
        if any(map(choice.units_for, REQUESTS)):
            raise
        fault = error
    table = read([speed, GRADE])
    warn(f"the cycle's drawbar and gear_request are not used: {fault}")
    return table


def may_be_shaft_speed(choice: Choice) -> bool:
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
    ratio = min(car.ratio_range(gear, 1.0)[0] for gear in car.plant.ratios if gear > 0)
    top = car.control.rev_limit / ratio / abs(vehicle.radians_per_metre(car.load.parameters))
    speed = table.columns["speed"]
    if top > speed.max():
        return Table(table.time, table.columns)
    slowed = speed * (REACHABLE * top / speed.max())
    origin = f"The built-in cycle is slowed to {3.6 * slowed.max():.0f} km/h, to suit the gearing."
    return Table(table.time, table.columns | {"speed": slowed}, origin)
