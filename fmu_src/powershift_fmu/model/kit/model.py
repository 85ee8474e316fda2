"""A model is its variables and four stages: check, prepare, start and step.

What `prepare` returns follows from the parameters and the step length alone. It is no part of a
saved state, so a rollback gives the same bits.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from math import inf, isfinite
from operator import itemgetter
from typing import Any, Generic, TypeVar
from zlib import crc32

from .declaration import OVERFLOWED, STEP, Variable, declared
from .errors import PowershiftError, did_you_mean

P = TypeVar("P")
S = TypeVar("S", bound=tuple[Any, ...])


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Model(ABC, Generic[P, S]):
    """Value references and serialized states follow the order of the variables."""

    name: str
    description: str
    starts_from_inputs: bool
    default_step: float
    default_stop: float
    # How an FMU or another process gets this model: a module, a name in it, and the arguments
    # to call that with, if any.
    recipe: tuple[str, str, tuple[Any, ...]]
    family: str = ""  # names its C; the model's own name if this is empty
    reference_block: int = 100  # the room for each causality's value references

    @property
    @abstractmethod
    def variables(self) -> tuple[tuple[Variable, ...], ...]:
        """The parameters, the inputs and the states."""

    @abstractmethod
    def parameter_record(self, values: Sequence[float]) -> P: ...

    @abstractmethod
    def state_record(self, values: Sequence[Any]) -> S: ...

    @abstractmethod
    def check(self, parameters: P) -> None:
        """Apply the rules that involve several parameters."""

    @abstractmethod
    def start(self, parameters: P, inputs: Sequence[float]) -> S: ...

    @abstractmethod
    def prepare(self, parameters: P, Ts: float) -> Any: ...

    @property
    @abstractmethod
    def step(self) -> Callable[[P, Any, S, Sequence[float]], S]:
        """Takes the parameters, what was prepared, the state and the inputs."""

    @cached_property
    def parameters(self) -> tuple[Variable, ...]:
        return self.variables[0]

    @cached_property
    def inputs(self) -> tuple[Variable, ...]:
        return self.variables[1]

    @cached_property
    def states(self) -> tuple[Variable, ...]:
        return self.variables[2]

    @cached_property
    def outputs(self) -> tuple[Variable, ...]:
        return tuple(v for v in self.states if not v.quantity.internal)

    @cached_property
    def watched(self) -> list[int]:
        """The states that show whether a step overflowed."""
        marked = [i for i, v in enumerate(self.states) if v.quantity.watched]
        return marked if len(marked) > 1 else list(range(len(self.states)))

    @cached_property
    def state_version(self) -> int:
        return max(v.quantity.since for variables in self.variables for v in variables)

    @property
    def identity(self) -> int:
        """A saved state loads only into a model that has the same."""
        return crc32(self.name.encode())

    def checked(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return values for parameters and inputs as numbers, each within its own bounds."""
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
        parameters = self.parameter_record([v.start_in(given) for v in self.parameters])
        self.check(parameters)
        return parameters

    def __reduce__(self) -> tuple[Any, ...]:
        return follow, self.recipe


AnyModel = Model[Any, Any]


def follow(module: str, name: str, arguments: tuple[Any, ...]) -> Any:
    found = getattr(import_module(module), name)
    return found(*arguments) if arguments else found


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PureModel(Model[P, S]):
    """Three flat records of annotated fields, and pure functions that act on them."""

    parameter_type: type[P]
    input_type: type
    state_type: type[S]
    check_stage: Callable[[P], None]
    prepare_stage: Callable[[P, float], Any]
    start_stage: Callable[[P, Any], S]
    step_stage: Callable[[P, Any, S, Any], S]

    @cached_property
    def variables(self) -> tuple[tuple[Variable, ...], ...]:
        given = (declared(kind, kind()) for kind in (self.parameter_type, self.input_type))
        return *given, declared(self.state_type)

    def parameter_record(self, values: Sequence[float]) -> P:
        return self.parameter_type(*values)

    def state_record(self, values: Sequence[Any]) -> S:
        return self.state_type(*values)

    def check(self, parameters: P) -> None:
        self.check_stage(parameters)

    def start(self, parameters: P, inputs: Sequence[float]) -> S:
        return self.start_stage(parameters, self.input_type(*inputs))

    def prepare(self, parameters: P, Ts: float) -> Any:
        return self.prepare_stage(parameters, Ts)

    @property
    def step(self) -> Callable[[P, Any, S, Sequence[float]], S]:
        if issubclass(self.input_type, tuple):  # which the step unpacks, so any sequence will do
            return self.step_stage
        return lambda p, prepared, s, inputs: self.step_stage(
            p, prepared, s, self.input_type(*inputs)
        )


def require_finite(values: Sequence[float]) -> None:
    if not isfinite(sum(values)):
        raise PowershiftError(f"the state {OVERFLOWED}")


class Stepper(Generic[P, S]):
    """Steps a model with fixed parameters, and prepares it again when the step length changes."""

    def __init__(self, model: Model[P, S], parameters: P) -> None:
        self.model, self.parameters = model, parameters
        self.length: float | None = None
        self.prepared: Any = None
        self.step, self.watched = model.step, itemgetter(*model.watched)

    def advance(self, state: S, inputs: Sequence[float], Ts: float) -> S:
        """Take one step, refusing a bad length and a result that is not finite."""
        try:
            if Ts != self.length:
                if not 0.0 < Ts < inf:
                    STEP.checked(Ts)
                self.prepared, self.length = self.model.prepare(self.parameters, Ts), Ts
            state = self.step(self.parameters, self.prepared, state, inputs)
        except ZeroDivisionError:
            raise PowershiftError(f"step = {Ts!r} is too short for these parameters") from None
        require_finite(self.watched(state))
        return state

    def __reduce__(self) -> tuple[Any, ...]:
        return Stepper, (self.model, self.parameters)
