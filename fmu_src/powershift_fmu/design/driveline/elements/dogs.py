from ....model.driveline.dogs import Dog, DogState, Fork
from ....model.kit.declaration import RPM
from ..keys import Keys, parameters_of, read_ratio
from ..part import Part, TorquePanel, Trace
from ..plan import Plan
from ..symbols import Gap, Shape, Stroke
from .clutches import ClutchPart


class DogPart(Part):
    table = "dogs"
    noun = "dog"
    keys = Keys(
        shafts=("a", "b"),
        fixed={"ratio": read_ratio},
        parameters=parameters_of(Dog),
        misplaced={
            "engage": "it is the input {name}.engage",
            "shaft": 'a dog to the housing has a = "..." and b = "housing"',
            "peak": "a meshed dog carries any torque",
        },
    )
    limit = ClutchPart.limit
    inputs = ("engage",)
    starts = ("start_meshed",)
    is_locking = True
    colour = "#7f5f3f"
    torque_panel = TorquePanel.INSIDE
    traces = (Trace("travel", "Sleeve travel"),)
    is_in_the_summary = True

    def symbol(self, downwards: bool) -> list[Shape]:
        x = [-0.2, -0.12, -0.12, -0.04, -0.04, 0.04, 0.04, 0.12, 0.12, 0.2]
        y = [0.09 * side for side in (-1, -1, 1, 1, -1, -1, 1, 1, -1, -1)]
        return [Gap(0.09), Stroke(x, y, 1.8)]

    def caption(self) -> list[str]:
        return super().caption() + (["with a cone"] if self["cone"] else [])

    def note(self, oil_temperature: float) -> str:
        cone = f", with a cone of {self['cone']:g} N.m" if self["cone"] else ""
        return (
            f"a dog{cone}. It travels {1000 * self['travel_time']:g} ms, meshes within "
            f"{self['max_slip'] / RPM:.3g} rpm, and comes out within {self['release_torque']:g} N.m"
        )

    def example_inputs(self, closed_to: float | None) -> dict[str, float]:
        return {} if closed_to is None else {"engage": 1.0}


KINDS = (DogPart,)


def lay_out(plan: Plan) -> None:
    parts = plan.of(DogPart)
    plan.declare(parts, Dog, Fork, DogState)
    plan.rows["dogs"] = list(map(plan.link, parts))
