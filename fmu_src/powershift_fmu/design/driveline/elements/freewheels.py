from ....model.driveline.freewheels import FreewheelState
from ..keys import Keys
from ..part import Part, TorquePanel
from ..plan import Plan
from ..symbols import Marker, Shape
from .clutches import ClutchPart


class FreewheelPart(Part):
    table = "freewheels"
    noun = "freewheel"
    keys = Keys(shafts=("a", "b"))
    limit = ClutchPart.limit
    is_locking = True
    colour = "#009e73"
    torque_panel = TorquePanel.INSIDE

    def symbol(self, downwards: bool) -> list[Shape]:
        """It points away from the shaft that drives."""
        return [Marker("down" if downwards else "up", 11)]


KINDS = (FreewheelPart,)


def lay_out(plan: Plan) -> None:
    parts = plan.of(FreewheelPart)
    plan.declare(parts, FreewheelState)
    plan.rows["freewheels"] = list(map(plan.link, parts))
