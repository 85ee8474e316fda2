from typing import TYPE_CHECKING

from ....model.driveline.dynamometers import Dynamometer, DynamometerState, Setpoint
from ..keys import Keys, parameters_of

if TYPE_CHECKING:
    from ..plan import Plan

TABLES = {
    "dynamometers": Keys(
        "dynamometer",
        shafts=("shaft",),
        parameters=parameters_of(Dynamometer),
        misplaced={"speed": "it is the input {name}.speed"},
    )
}


def lay_out(plan: "Plan") -> None:
    parts, holders = plan.design.of("dynamometers"), dict[str, str]()
    for part in parts:
        if (other := holders.setdefault(part["shaft"], part.name)) != part.name:
            problem = f"{other} sets the speed of {part['shaft']} already: take one out"
            raise plan.design.error(f"dynamometers.{part.name}", problem)
    plan.declare(parts, Dynamometer, Setpoint, DynamometerState)
    plan.rows["dynamometers"] = links = list(map(plan.link, parts))
    plan.fields["dynamometers"] = tuple(link.a for link in links)
