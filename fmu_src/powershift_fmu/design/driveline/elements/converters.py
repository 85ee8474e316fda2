from pathlib import Path
from typing import Any

from ....model.driveline.converters import ConverterState
from ....model.driveline.layout import Converter, ConverterCurve
from ....model.kit.declaration import RPM
from ....model.kit.errors import PowershiftError
from ....tables.maps import Axis, Curve, Lookalike, read_curve
from ....tables.maps.inline import warn_of_bare_numbers
from ....tables.reader.place import NotThere
from ....units import in_si, split
from ....warning import warn
from ..keys import Keys, listed
from ..part import Part, TorquePanel
from ..plan import Plan
from ..symbols import Marker, Shape
from .converter_table import CONVERTER_LISTS, SIZES, Point, curves, doubts
from .springs import SpringPart

SPEED_RATIO = Axis("speed_ratio", "1", ("speed ratio",))
# The headings of the pump's torque, and the list that each gives. VECTO's are in N.m.
VECTO_HEADINGS = ("Input Torque at reference rpm", "Input Torque")
SIZE_HEADINGS = {key: key for key in SIZES} | dict.fromkeys(VECTO_HEADINGS, "mp1000")
TORQUE_RATIO = Axis(
    "torque_ratio", "1", lookalikes=(Lookalike("the pump's torque", (*SIZE_HEADINGS,)),)
)
USUAL_REFERENCE_SPEED = 1000 * RPM


def _read_list(key: str, values: Any, _folder: Path) -> list[float]:
    warn_of_bare_numbers(listed(key, values), Axis(key, CONVERTER_LISTS[key]))
    return [in_si(x, CONVERTER_LISTS[key], key) for x in values]


def _read_table(source: Any, folder: Path) -> dict[str, Any]:
    """Return the three lists, from the columns of those names."""
    given = dict(source) if isinstance(source, dict) else {"file": source}
    if "file" not in given or "column" in given:
        raise PowershiftError(
            'it must be the name of a file, or like { file = "a.csv", unit = ... }'
        )
    stated_speed = given.pop("reference_speed", None)
    heading, sizes = _read_sizes(given, folder)
    key = SIZE_HEADINGS[heading]
    ratios = read_curve(given | {"unit": ""}, folder, SPEED_RATIO, TORQUE_RATIO)
    if sizes.x != ratios.x:
        raise PowershiftError(f"each row needs both a torque_ratio and its {key}")
    factor = (USUAL_REFERENCE_SPEED / _reference_speed(stated_speed, heading)) ** 2
    return {
        "speed_ratio": list(ratios.x),
        "torque_ratio": list(ratios.y),
        key: [factor * size for size in sizes.y],
    }


def _read_sizes(given: dict[str, Any], folder: Path) -> tuple[str, Curve]:
    """Return the first of the headings that the file has, and its curve."""
    misses = []
    for heading, key in SIZE_HEADINGS.items():
        axis = Axis(key, CONVERTER_LISTS[key], bare_unit="N.m" if key == "mp1000" else "")
        try:
            return heading, read_curve(given | {"column": heading}, folder, SPEED_RATIO, axis)
        except NotThere as miss:
            misses.append(miss)
    raise PowershiftError(f"it needs a column {' or '.join(SIZES)}. {misses[0]}")


def _reference_speed(stated: Any, heading: str) -> float:
    """Return the pump's speed at which the file gives its torque."""
    if stated is None:
        if heading in VECTO_HEADINGS:
            cure = 'state it in the table, as reference_speed = "NUMBER rpm"'
            warn(f"a converter's {heading!r} is taken at 1000 rpm, as is usual in VECTO: {cure}")
        return USUAL_REFERENCE_SPEED
    if SIZE_HEADINGS[heading] != "mp1000":
        raise PowershiftError(f"a {heading} holds at any speed: leave reference_speed out")
    speed = in_si(stated, "rad/s", "reference_speed")
    if not split(stated) or speed < RPM:
        raise PowershiftError(f"reference_speed = {stated!r} must be above 0, and have its unit")
    return speed


class ConverterPart(Part):
    table = "converters"
    noun = "converter"
    keys = Keys(
        shafts=("pump", "turbine"),
        required=("speed_ratio", "torque_ratio"),
        fixed=dict.fromkeys(CONVERTER_LISTS, _read_list),
        list_depths=dict.fromkeys(CONVERTER_LISTS, 1),
        files={"table": _read_table},
    )
    limit = SpringPart.limit
    carries_the_drive = True
    is_rigid_in_a_gear = True
    colour = "#b57b00"
    torque_key = "turbine_torque"
    torque_panel = TorquePanel.INSIDE

    def symbol(self, downwards: bool) -> list[Shape]:
        return [Marker("circle", 15, fill="half")]

    @property
    def has_unlike_ends(self) -> bool:
        return True

    @property
    def main_shaft(self) -> str:
        return str(self["turbine"])


KINDS = (ConverterPart,)


def lay_out(plan: Plan) -> None:
    def stored(points: list[Point]) -> ConverterCurve:
        x, capacities, torque_ratios = zip(*points, strict=True)
        return ConverterCurve(plan.tables.curve(x, capacities), plan.tables.curve(x, torque_ratios))

    parts, converters = plan.of(ConverterPart), []
    for part in parts:
        try:
            drive, coast, done = curves(part)
        except PowershiftError as error:
            raise plan.error(part, str(error)) from None
        for note in done + doubts(part, plan.states_units(part)):
            plan.note(part, note)
        pump, turbine, _ = plan.link(part)
        converters.append(Converter(pump, turbine, stored(drive), stored(coast)))
    plan.declare(parts, ConverterState)
    plan.fields["converters"] = tuple(converters)
    plan.compliant_torques.append(len(parts))
