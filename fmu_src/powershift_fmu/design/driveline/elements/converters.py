from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....model.driveline.converters import ConverterState
from ....model.driveline.layout import Converter, ConverterCurve
from ....model.kit.errors import PowershiftError
from ....units import in_si
from ..converter_table import CONVERTER_LISTS, Point, curves, doubts
from ..keys import Keys, listed

if TYPE_CHECKING:
    from ..plan import Plan


def _read_list(key: str, values: Any, _folder: Path) -> list[float]:
    return [in_si(x, CONVERTER_LISTS[key], key) for x in listed(key, values)]


TABLES = {
    "converters": Keys(
        "converter",
        shafts=("pump", "turbine"),
        required=("speed_ratio", "torque_ratio"),
        fixed=dict.fromkeys(CONVERTER_LISTS, _read_list),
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
