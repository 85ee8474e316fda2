from typing import TYPE_CHECKING

from ....model.driveline.dogs import Dog, DogState, Fork
from ..keys import Keys, parameters_of, read_ratio

if TYPE_CHECKING:
    from ..plan import Plan

TABLES = {
    "dogs": Keys(
        "dog",
        shafts=("a", "b"),
        fixed={"ratio": read_ratio},
        parameters=parameters_of(Dog),
        misplaced={
            "engage": "it is the input {name}.engage",
            "shaft": 'a dog to the housing has a = "..." and b = "housing"',
            "peak": "a meshed dog carries any torque",
        },
    )
}


def lay_out(plan: "Plan") -> None:
    parts = plan.design.of("dogs")
    plan.declare(parts, Dog, Fork, DogState)
    plan.rows["dogs"] = list(map(plan.link, parts))
