from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....model.driveline.converters import ConverterState
from ....model.driveline.layout import Converter, ConverterCurve
from ....model.kit.errors import PowershiftError
from ....tables.maps import Axis, Curve, read_curve
from ....units import in_si
from ..converter_table import CONVERTER_LISTS, SIZES, Point, curves, doubts
from ..keys import Keys, listed

if TYPE_CHECKING:
    from ..plan import Plan

SPEED_RATIO = Axis("speed_ratio", "1", ("speed ratio",))


def _read_list(key: str, values: Any, _folder: Path) -> list[float]:
    return [in_si(x, CONVERTER_LISTS[key], key) for x in listed(key, values)]


def _read_table(source: Any, folder: Path) -> dict[str, Any]:
    """Return the three lists, from the columns of those names."""
    given = source if isinstance(source, dict) else {"file": source}
    if "file" not in given or "column" in given:
        raise PowershiftError(
            'it must be the name of a file, or like { file = "a.csv", unit = ... }'
        )

    def column(key: str, unit: str | None) -> Curve:
        picked = {**given, "column": key, "unit": unit or ""}
        return read_curve(picked, folder, SPEED_RATIO, Axis(key, CONVERTER_LISTS[key]))

    ratios, faults = column("torque_ratio", None), []
    # VECTO states no unit for MP1000, which it defines in N.m.
    for key, usual in (*((key, None) for key in SIZES), ("mp1000", "N.m")):
        try:
            sizes = column(key, given.get("unit", usual))
        except PowershiftError as error:
            faults += [error] * ("must be one heading" not in str(error))
            continue
        if sizes.x != ratios.x:
            raise PowershiftError(f"each row needs both a torque_ratio and its {key}")
        return {"speed_ratio": list(ratios.x), "torque_ratio": list(ratios.y), key: list(sizes.y)}
    raise faults[-1] if faults else PowershiftError(f"it needs a column {' or '.join(SIZES)}")


TABLES = {
    "converters": Keys(
        "converter",
        shafts=("pump", "turbine"),
        required=("speed_ratio", "torque_ratio"),
        fixed=dict.fromkeys(CONVERTER_LISTS, _read_list),
        files={"table": _read_table},
    )
}


def lay_out(plan: "Plan") -> None:
    def stored(points: list[Point]) -> ConverterCurve:
        x, capacities, torque_ratios = zip(*points, strict=True)
        return ConverterCurve(plan.tables.curve(x, capacities), plan.tables.curve(x, torque_ratios))

    design, converters = plan.design, []
    for part in design.of("converters"):
        try:
            drive, coast, done = curves(part)
        except PowershiftError as error:
            raise design.error(f"converters.{part.name}", str(error)) from None
        done += doubts(part, design.states_units(part))
        plan.notes += [f"{design.source}, converters.{part.name}: {note}" for note in done]
        pump, turbine, _ = plan.link(part)
        converters.append(Converter(pump, turbine, stored(drive), stored(coast)))
    plan.declare(design.of("converters"), ConverterState)
    plan.fields["converters"] = tuple(converters)
