import numpy as np

from ....model.driveline.springs import Spring, SpringState, stored_energy
from ..keys import Keys, parameters_of
from ..part import Limit, Part, Run, TorquePanel
from ..plan import Plan
from ..symbols import Gap, Shape, Stroke


class SpringPart(Part):
    table = "springs"
    noun = "spring"
    keys = Keys(shafts=("a", "b"), required=("stiffness",), parameters=parameters_of(Spring))
    limit = Limit("springs and converters", 96)
    starts = ("start_twist",)
    carries_the_drive = True
    colour = "#b0578c"
    torque_panel = TorquePanel.INSIDE

    def symbol(self, downwards: bool) -> list[Shape]:
        zigzag = [0.11 * side for side in (0, 1, -1, 1, -1, 1, -1, 0)]
        return [Gap(0.22), Stroke(zigzag, np.linspace(-0.23, 0.23, 8).tolist(), 1.6)]

    def caption(self) -> list[str]:
        return ["backlash"] if self["backlash"] else []

    def elastic_gain(self, run: Run) -> float:
        spring = Spring(*(run.parameter(self.name, key) for key in Spring._fields))
        first, last = run.signal(self.name, "twist")[[0, -1]].tolist()
        return stored_energy(spring, last) - stored_energy(spring, first)


KINDS = (SpringPart,)


def lay_out(plan: Plan) -> None:
    parts = plan.of(SpringPart)
    plan.declare(parts, Spring, SpringState)
    plan.fields["springs"] = tuple(map(plan.link, parts))
    plan.compliant_torques.append(2 * len(parts))  # one for each flank
