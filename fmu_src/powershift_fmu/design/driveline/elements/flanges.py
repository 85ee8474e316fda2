from ....model.driveline import ringing
from ....model.driveline.flanges import Flange, FlangeState, Measured
from ....model.driveline.layout import FlangedShaft
from ....tables.timeline import Floats
from ..keys import Keys, parameters_of
from ..part import Limit, Part, Run, TorquePanel
from ..plan import Plan
from ..symbols import STUB, Marker, Shape


class FlangePart(Part):
    table = "flanges"
    noun = "flange"
    keys = Keys(
        shafts=("shaft",),
        required=("inertia",),
        parameters=parameters_of(Flange),
        misplaced={
            "speed": "it is the input {name}.speed",
            "stiffness": "a flange is rigid, so add a spring, and put {name} on its far shaft",
        },
    )
    limit = Limit("flanges", 16)
    inputs = ("speed",)
    colour = "#666666"
    has_an_open_end = True
    torque_panel = TorquePanel.OTHER_MODELS
    is_in_the_summary = True

    def symbol(self, downwards: bool) -> list[Shape]:
        return [Marker("square", 11, fill="none", y=STUB / 2 - 0.1)]

    def caption(self) -> list[str]:
        return [f"{self['inertia']:g} kg·m²"]

    def note(self, oil_temperature: float) -> str:
        return f"a flange that joins {self['shaft']} to a model of {self['inertia']:g} kg.m2"

    @property
    def main_shaft(self) -> str:
        return str(self["shaft"])

    def warnings(self, run: Run) -> list[str]:
        if not run.signal(self.name, "ringing")[-1]:
            return []
        return [ringing.advice(self.name, run.parameter(self.name, "inertia"))]

    def external_torque(self, run: Run) -> tuple[Floats, str]:
        """Its output is the torque on the other model."""
        return -run.signal(self.name, "torque"), self["shaft"]


KINDS = (FlangePart,)


def lay_out(plan: Plan) -> None:
    parts = plan.of(FlangePart)
    plan.declare(parts, Flange, Measured, FlangeState)
    plan.rows["starts"] = list(map(plan.link, parts))
    plan.fields["flanges"] = tuple(FlangedShaft(x.name, plan.index[x["shaft"]]) for x in parts)
