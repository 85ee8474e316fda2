"""Drive cycles: the names and units that published ones use."""

from importlib.resources import files

import numpy as np

from ..files import PathLike
from ..model.errors import PowershiftError
from ..tables import units
from ..tables.reader import AUTOMATIC, Choice, Column, read_table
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
    advice=" (such as 'speed [km/h]')",
    limits=(0.0, 120.0),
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


def read_cycle(path: PathLike, choice: Choice = AUTOMATIC) -> Table:
    """Return the columns speed and grade."""
    table = read_table(path, [SPEED, GRADE], choice)
    if table.time[0] == table.time[-1]:
        raise PowershiftError(f"{path} lasts no time: a cycle needs a first and a last row")
    level = np.zeros(len(table.time))
    columns = {name: table.columns.get(name, level) for name in ("speed", "grade")}
    return Table(table.time, columns, table.origin)
