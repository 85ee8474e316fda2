from dataclasses import replace
from fractions import Fraction
from typing import Any

from ....model.driveline.variators import Request, Variator, VariatorState, in_range
from ....model.driveline.work import UNLIMITED
from ....model.kit.errors import PowershiftError
from ..keys import Keys, in_a_car, parameters_of
from ..part import Limit, Part, TorquePanel, Trace
from ..plan import Plan
from ..symbols import Arrow, Shape


def _check(values: dict[str, Any]) -> None:
    variator = Variator(**{key: values[key] for key in Variator._fields if key in values})
    if variator.min_ratio > variator.max_ratio:
        raise PowershiftError("min_ratio must not exceed max_ratio; are they swapped?")
    start = in_range(variator, variator.start_ratio)
    # A run's record states the default too, which need not be in the range.
    if variator.start_ratio not in (start, Variator().start_ratio):
        raise PowershiftError("start_ratio must be from min_ratio to max_ratio")
    values["ratio"] = Fraction(repr(start))  # for the shift chart and the linear models


class VariatorPart(Part):
    table = "variators"
    noun = "variator"
    keys = Keys(
        shafts=("a", "b"),
        required=("min_ratio", "max_ratio"),
        fixed=in_a_car(Variator, "rate"),
        parameters=parameters_of(Variator),
        check=_check,
        misplaced=dict.fromkeys(
            ("ratio", "request"), "the ratio follows the input {name}.request, from start_ratio"
        ),
    )
    limit = Limit("variators and dynamometers", 16)
    inputs = ("request",)
    carries_the_drive = True
    is_rigid_in_a_gear = True
    is_rigid_in_a_run = True
    colour = "#5b4bb0"
    torque_panel = TorquePanel.INSIDE
    traces = (Trace("ratio", "Ratio"),)
    is_in_the_summary = True

    def at_other_ratios(self) -> list[Part]:
        ends = (Fraction(repr(self[end])) for end in ("max_ratio", "min_ratio"))
        return [replace(self, values={**self.values, "ratio": ratio}) for ratio in ends]

    @property
    def has_efficiency(self) -> bool:
        return True

    def symbol(self, downwards: bool) -> list[Shape]:
        """The arrow of anything that can be adjusted."""
        return [Arrow(tail=(-0.28, 0.22), head=(0.3, -0.24))]

    @property
    def has_unlike_ends(self) -> bool:
        return True

    def caption(self) -> list[str]:
        return [f"{self['min_ratio']:.3g} to {self['max_ratio']:.3g}"]

    def note(self, oil_temperature: float) -> str:
        rate = f", by {self['rate']:g} a second" if self["rate"] < UNLIMITED else ""
        slips = f". It slips at {self['capacity']:g} N.m" if self["capacity"] < UNLIMITED else ""
        return f"a variator from {self['min_ratio']:g} to {self['max_ratio']:g}{rate}{slips}"

    def example_inputs(self, closed_to: float | None) -> dict[str, float]:
        return {"request": self["max_ratio"]}


KINDS = (VariatorPart,)


def lay_out(plan: Plan) -> None:
    parts = plan.of(VariatorPart)
    plan.declare(parts, Variator, Request, VariatorState)
    plan.rows["variators"] = list(map(plan.link, parts))
    plan.rows["variator_losses"] = list(map(plan.rolling, parts))
    plan.fields["variators"] = tuple(part.name for part in parts)
