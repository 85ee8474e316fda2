from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ....model.driveline.variators import Request, Variator, VariatorState, in_range
from ....model.kit.errors import PowershiftError
from ..keys import Keys, parameters_of

if TYPE_CHECKING:
    from ..plan import Plan


def _check(values: dict[str, Any]) -> None:
    variator = Variator(**{key: values[key] for key in Variator._fields if key in values})
    if variator.min_ratio > variator.max_ratio:
        raise PowershiftError("min_ratio must not exceed max_ratio; are they swapped?")
    start = in_range(variator, variator.start_ratio)
    # A run's record states the default too, which need not be in the range.
    if variator.start_ratio not in (start, Variator().start_ratio):
        raise PowershiftError("start_ratio must be from min_ratio to max_ratio")
    values["ratio"] = Fraction(repr(start))  # for the shift chart and the linear models


TABLES = {
    "variators": Keys(
        "variator",
        shafts=("a", "b"),
        required=("min_ratio", "max_ratio"),
        parameters=parameters_of(Variator),
        check=_check,
        misplaced=dict.fromkeys(
            ("ratio", "request"), "the ratio follows the input {name}.request, from start_ratio"
        ),
    )
}


def lay_out(plan: "Plan") -> None:
    parts = plan.design.of("variators")
    plan.declare(parts, Variator, Request, VariatorState)
    plan.rows["variators"] = list(map(plan.link, parts))
    plan.rows["variator_losses"] = list(map(plan.rolling, parts))
    plan.fields["variators"] = tuple(part.name for part in parts)
