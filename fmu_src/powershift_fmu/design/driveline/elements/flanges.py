from typing import TYPE_CHECKING

from ....model.driveline.flanges import Flange, FlangeState, Measured
from ....model.driveline.layout import FlangedShaft
from ..keys import Keys, parameters_of

if TYPE_CHECKING:
    from ..plan import Plan

TABLES = {
    "flanges": Keys(
        "flange",
        shafts=("shaft",),
        required=("inertia",),
        parameters=parameters_of(Flange),
        misplaced={
            "speed": "it is the input {name}.speed",
            "stiffness": "a flange is rigid, so add a spring, and put {name} on its far shaft",
        },
    )
}


def lay_out(plan: "Plan") -> None:
    parts = plan.design.of("flanges")
    plan.declare(parts, Flange, Measured, FlangeState)
    plan.rows["starts"] = list(map(plan.link, parts))
    plan.fields["flanges"] = tuple(FlangedShaft(x.name, plan.index[x["shaft"]]) for x in parts)
