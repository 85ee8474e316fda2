from typing import TYPE_CHECKING

from ....model.driveline.springs import Spring, SpringState
from ..keys import Keys, parameters_of

if TYPE_CHECKING:
    from ..plan import Plan

TABLES = {
    "springs": Keys("spring", ("a", "b"), required=("stiffness",), parameters=parameters_of(Spring))
}


def lay_out(plan: "Plan") -> None:
    parts = plan.design.of("springs")
    plan.declare(parts, Spring, SpringState)
    plan.fields["springs"] = tuple(map(plan.link, parts))
