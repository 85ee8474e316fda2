"""From a design to the model's layout."""

from ...model.driveline.layout import Layout
from .design import Design
from .elements import ELEMENTS
from .kinematics import Speeds
from .plan import Plan


def lay_out(design: Design, speeds: Speeds) -> tuple[Layout, Plan]:
    plan = Plan(design)
    for element in ELEMENTS:
        element.lay_out(plan)
    return plan.layout(speeds), plan
