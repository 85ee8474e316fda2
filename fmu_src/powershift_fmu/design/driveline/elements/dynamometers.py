import numpy as np

from ....model.driveline.dynamometers import Dynamometer, DynamometerState, Setpoint
from ....model.driveline.work import UNLIMITED
from ....tables.timeline import Floats
from ..keys import Keys, in_a_car, parameters_of
from ..part import Part, Run, TorquePanel
from ..plan import Plan
from ..symbols import Marker, Shape
from .variators import VariatorPart

EXAMPLE_SPEED = 100.0  # rad/s


class DynamometerPart(Part):
    table = "dynamometers"
    noun = "dynamometer"
    keys = Keys(
        shafts=("shaft",),
        fixed=in_a_car(Dynamometer, "max_torque"),
        parameters=parameters_of(Dynamometer),
        misplaced={"speed": "it is the input {name}.speed"},
    )
    limit = VariatorPart.limit
    inputs = ("speed",)
    start_inputs = ("speed",)
    is_rigid_in_a_run = True
    colour = "#666666"
    torque_panel = TorquePanel.OUTSIDE
    is_in_the_summary = True

    def symbol(self, downwards: bool) -> list[Shape]:
        return [Marker("circle", 14, letter="M")]

    def note(self, oil_temperature: float) -> str:
        most = f", with up to {self['max_torque']:g} N.m" if self["max_torque"] < UNLIMITED else ""
        return f"a dynamometer that sets the speed of {self['shaft']}{most}"

    def example_inputs(self, closed_to: float | None) -> dict[str, float]:
        return {"speed": EXAMPLE_SPEED}

    @property
    def main_shaft(self) -> str:
        return str(self["shaft"])

    def problems(self, run: Run) -> list[str]:
        torque, most = run.signal(self.name, "torque"), run.parameter(self.name, "max_torque")
        duration = run.duration(np.isclose(abs(torque[1:]), most))
        if not duration:
            return []
        return [
            f"{self.name} was at its max_torque for {duration:.3g} s, and did not keep its speed"
        ]

    def external_torque(self, run: Run) -> tuple[Floats, str]:
        return run.signal(self.name, "torque"), self["shaft"]


KINDS = (DynamometerPart,)


def lay_out(plan: Plan) -> None:
    parts, holders = plan.of(DynamometerPart), dict[str, str]()
    for part in parts:
        if (other := holders.setdefault(part["shaft"], part.name)) != part.name:
            problem = f"{other} sets the speed of {part['shaft']} already: take one out"
            raise plan.error(part, problem)
    plan.declare(parts, Dynamometer, Setpoint, DynamometerState)
    plan.rows["dynamometers"] = links = list(map(plan.link, parts))
    plan.fields["dynamometers"] = tuple(link.a for link in links)
