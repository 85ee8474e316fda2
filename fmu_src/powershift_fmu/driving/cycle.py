"""Drive cycles: the names and units that published ones use."""

from importlib.resources import files

import numpy as np

from ..files import PathLike
from ..model.errors import PowershiftError
from ..tables import units
from ..tables.reader import Column, read_table
from ..tables.table import Table

SHORT_CYCLE = str(files("powershift_fmu") / "data" / "short_cycle.csv")

SPEED = Column(
    names=(
        *("speed", "target speed", "vehicle speed", "cycle speed", "car speed", "gps speed"),
        *("velocity", "geschwindigkeit", "vel", "spd", "v"),
    ),
    units=units.SPEED,
    shown_units=("m/s", "km/h", "mph"),
    bare_unit=None,
    if_missing=" (such as 'speed [km/h]')",
    limits=(0.0, 120.0),
    implied_units={"cycMps": "m/s"} | {u: u for u in ("mps", "mph", "kph", "km/h", "kmph")},
)
GRADE = Column(
    names=(
        *("grade", "cycGrade", "road grade", "slope", "road slope", "gradient", "road gradient"),
        *("incline", "inclination", "road inclination", "grad", "steigung"),
    ),
    implied_units={"percent grade": "%"},
    units=units.GRADE,
    shown_units=("ratio", "%", "deg", "rad"),
    bare_unit="ratio",
    if_missing=None,
    limits=(-0.4, 0.4),  # steeper is a percentage without its sign
)


def read_cycle(path: PathLike) -> Table:
    """Return the columns speed and grade."""
    table = read_table(path, [SPEED, GRADE])
    if table.time[0] == table.time[-1]:
        raise PowershiftError(f"{path} lasts no time: a cycle needs a first and a last row")
    level = np.zeros(len(table.time))
    return Table(table.time, {name: table.columns.get(name, level) for name in ("speed", "grade")})
