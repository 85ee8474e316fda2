"""How a model declares its variables, and the checks that follow from the declaration."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, nextafter, pi

from .errors import PowershiftError

RPM = pi / 30  # rad/s
# How far an input may pass a bound. It covers a signal in single precision, and the 1.5e-8 by which
# a host's solver perturbs an input. templates/aliases.h.in has the same for C.
ROUND_OFF = 1e-6

OVERFLOWED = "overflowed: an input or a parameter is far too large or small"


@dataclass(frozen=True)
class Quantity:
    """The annotation of one field: `J1: Annotated[float, Quantity("kg.m2", "...", above=0)]`."""

    unit: str
    description: str
    above: float | None = None
    min: float | None = None
    max: float | None = None
    internal: bool = False  # part of the state, but not an output
    since: int = 1  # the first version of the saved state that has it: 2 in 1.1.0, and so on
    watched: bool = False  # any overflow in a step reaches one of the fields that have this


@dataclass(frozen=True)
class Variable:
    name: str
    type: type
    quantity: Quantity
    start: float = 0.0
    is_input: bool = False

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Inclusive and finite, so that one comparison also refuses NaN and infinity."""
        q, largest = self.quantity, sys.float_info.max
        if self.type is bool:
            return 0.0, 1.0
        low = -largest if q.min is None else float(q.min)
        if q.above is not None:
            low = nextafter(q.above, inf)
        return low, largest if q.max is None else float(q.max)

    @property
    def bounds(self) -> str:
        q = self.quantity
        named = ((">", q.above), (">=", q.min), ("<=", q.max))
        return " and ".join(f"{sign} {bound:g}" for sign, bound in named if bound is not None)

    @property
    def requirement(self) -> str:
        kind = "finite" if self.type is float else "whole"
        return f"must be a {kind} number {self.bounds}".rstrip()

    def named(self, name: str) -> "Variable":
        return self if name == self.name else replace(self, name=name)

    def start_in(self, values: Mapping[str, float]) -> float:
        """Return the value that is given for this variable, or else its start value."""
        return values.get(self.name, self.start)

    def checked(self, value: float) -> float:
        """An input that passes a bound by round-off gets that bound."""
        low, high = self.limits
        try:
            value = float(value)
            if low <= value <= high and (self.type is float or value.is_integer()):
                return value if self.type is float else self.type(value)
            if (
                self.is_input
                and self.type is float
                and low - ROUND_OFF <= value <= high + ROUND_OFF
            ):
                return low if value < low else high
        except (TypeError, ValueError, OverflowError):
            pass
        raise PowershiftError(f"{self.name} = {value!r} {self.requirement}")


TIME = Variable("time", float, Quantity("s", "Simulation time"))
STEP = Variable("step", float, Quantity("s", "Communication step", above=0))


def newest_last(variables: Iterable[Variable]) -> list[Variable]:
    """Return them in the order of their value references, so that a new one moves no other."""
    return sorted(variables, key=lambda variable: variable.quantity.since)


def require_below(lower: str, low: float, upper: str, high: float) -> None:
    if low >= high:
        raise PowershiftError(f"{lower} = {low!r} must be less than {upper} = {high!r}")
