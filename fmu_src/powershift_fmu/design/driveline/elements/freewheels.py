from typing import TYPE_CHECKING

from ....model.driveline.freewheels import FreewheelState
from ..keys import Keys

if TYPE_CHECKING:
    from ..plan import Plan

TABLES = {"freewheels": Keys("freewheel", shafts=("a", "b"))}


def lay_out(plan: "Plan") -> None:
    parts = plan.design.of("freewheels")
    plan.declare(parts, FreewheelState)
    plan.rows["freewheels"] = list(map(plan.link, parts))
