"""How a model declares its variables, and the checks that follow from the declaration."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf, isfinite, nextafter, pi
from typing import Any, Generic, TypeVar, get_args, get_type_hints

from .errors import PowershiftError, did_you_mean

RPM = pi / 30  # rad/s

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


@dataclass(frozen=True)
class Variable:
    name: str
    type: type
    quantity: Quantity
    start: float = 0.0

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Inclusive and finite, so that one comparison also refuses NaN and infinity."""
        q, largest = self.quantity, sys.float_info.max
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
        return f"must be a finite number {self.bounds}".rstrip()

    def start_in(self, values: Mapping[str, float]) -> float:
        """Return the value that is given for this variable, or else its start value."""
        return values.get(self.name, self.start)

    def checked(self, value: float) -> float:
        low, high = self.limits
        try:
            value = float(value)
            if low <= value <= high:
                return value
        except (TypeError, ValueError, OverflowError):
            pass
        raise PowershiftError(f"{self.name} = {value!r} {self.requirement}")


TIME = Variable("time", float, Quantity("s", "Simulation time"))
STEP = Variable("step", float, Quantity("s", "Communication step", above=0))


def _declared(fields: type, defaults: object = None) -> tuple[Variable, ...]:
    variables = []
    for name, hint in get_type_hints(fields, include_extras=True).items():
        kind, quantity = get_args(hint)
        variables.append(Variable(name, kind, quantity, float(getattr(defaults, name, 0.0))))
    return tuple(variables)


def require_finite(state: Sequence[float]) -> None:
    if not isfinite(sum(state)):
        raise PowershiftError(f"the state {OVERFLOWED}")


def require_rising(parameters: object, *names: str) -> None:
    for lower, upper in pairwise(names):
        low, high = getattr(parameters, lower), getattr(parameters, upper)
        if low >= high:
            raise PowershiftError(f"{lower} = {low!r} must be less than {upper} = {high!r}")


P = TypeVar("P")
S = TypeVar("S", bound=tuple[Any, ...])


@dataclass(frozen=True)
class Model(Generic[P, S]):
    """Three classes of annotated fields and the pure functions that act on them.

    Value references and serialized states follow the order of the fields: add new ones last.
    """

    name: str
    description: str
    parameter_type: type[P]
    input_type: type
    state_type: type[S]
    check: Callable[[P], None]  # the rules that involve several parameters
    start: Callable[[P, Sequence[float]], S]
    step: Callable[[P, S, Sequence[float], float], S]
    starts_from_inputs: bool
    default_step: float
    default_stop: float

    @cached_property
    def parameters(self) -> tuple[Variable, ...]:
        return _declared(self.parameter_type, self.parameter_type())

    @cached_property
    def inputs(self) -> tuple[Variable, ...]:
        return _declared(self.input_type, self.input_type())

    @cached_property
    def states(self) -> tuple[Variable, ...]:
        return _declared(self.state_type)

    @cached_property
    def outputs(self) -> tuple[Variable, ...]:
        return tuple(v for v in self.states if not v.quantity.internal)

    def checked(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return values for parameters and inputs as floats, each within its own bounds."""
        known = {v.name: v for v in self.parameters + self.inputs}
        for name in values:
            if name not in known:
                raise PowershiftError(
                    f"{self.name} has no parameter or input {name!r}{did_you_mean(name, known)}"
                )
        return {name: known[name].checked(value) for name, value in values.items()}

    def configured(self, values: Mapping[str, float]) -> P:
        """Return the parameters, with `values` in place of the start values."""
        given = self.checked(values)
        parameters = self.parameter_type(*(v.start_in(given) for v in self.parameters))
        self.check(parameters)
        return parameters

    def advance(self, parameters: P, state: S, inputs: Sequence[float], Ts: float) -> S:
        """`step`, refusing a bad step length and a result that is not finite."""
        if not 0.0 < Ts < inf:
            STEP.checked(Ts)
        try:
            state = self.step(parameters, state, inputs, Ts)
        except ZeroDivisionError:
            raise PowershiftError(f"step = {Ts!r} is too short for these parameters") from None
        require_finite(state)
        return state


AnyModel = Model[Any, Any]
