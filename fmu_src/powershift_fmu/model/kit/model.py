"""A model is its variables, its constant tables and four stages: check, prepare, start and step.

The stages change records in place. From outside, the variables are flat and the state is immutable.
`work` follows from the parameters, the step length and the state. It is no part of a saved state,
so a rollback gives the same bits.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple
from zlib import crc32

from .declaration import Variable, newest_last
from .errors import PowershiftError, did_you_mean
from .records import Parts, Shape

Flat = tuple[Any, ...]


class NoTables(NamedTuple):
    """The layout of a model whose every number is a parameter."""


@dataclass(slots=True)
class Prepared:
    """What a model has worked out for steps of one length."""

    work: Any
    state: Any = None  # `flat` as mutable records
    flat: Flat | None = None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Model:
    name: str
    description: str
    family: str  # the prefix of its names in the generated C
    # How an FMU or another process gets this model: a module, a name in it, and the arguments
    # to call that with, if any.
    recipe: tuple[str, str, tuple[Any, ...]]
    fingerprint: int | None = None  # tells it from other models of the same name
    reference_block: int = 100  # the room for each causality's value references
    starts_from_inputs: bool
    is_inlined: bool = True  # its C step is one function, unless that would be far too large
    adds_vectors: bool = False  # its step is mostly sums of short lists, which the C should pack
    default_step: float = 0.01
    default_stop: float = 10.0

    layout: Any = field(default_factory=NoTables)  # immutable; in C it is constant data
    parameter_type: type
    input_type: type
    state_type: type
    parts: Parts = field(default_factory=dict)
    renamed: Mapping[str, str] = field(default_factory=dict)
    starts: Mapping[str, float] = field(default_factory=dict)  # in place of the declared ones

    new_work: Callable[[], Any]  # all zeros
    check_stage: Callable[[Any, Any, Any], None]  # layout, parameters, work
    prepare_stage: Callable[[Any, Any, float, Any], None]  # layout, parameters, Ts, work
    start_stage: Callable[[Any, Any, Any, Any, Any], None]  # layout, p, work, state, inputs
    step_stage: Callable[[Any, Any, Any, Any, Any], None]  # the same

    @property
    def stages(self) -> tuple[Callable[..., None], ...]:
        return self.check_stage, self.prepare_stage, self.start_stage, self.step_stage

    @cached_property
    def shapes(self) -> tuple[Shape, Shape, Shape]:
        parameters, inputs, state = self.parameter_type, self.input_type, self.state_type
        return Shape(parameters, self.parts), Shape(inputs, self.parts), Shape(state, self.parts)

    @cached_property
    def variables(self) -> tuple[tuple[Variable, ...], ...]:
        """The parameters, the inputs and the states, each in the order of their flat row."""
        parameters, inputs, states = (
            tuple(map(self._exposed, shape.variables())) for shape in self.shapes
        )
        return parameters, tuple(replace(v, is_input=True) for v in inputs), states

    def _exposed(self, v: Variable) -> Variable:
        v = v.named(self.renamed.get(v.name, v.name))
        return replace(v, start=v.type(self.starts[v.name])) if v.name in self.starts else v

    @property
    def parameters(self) -> tuple[Variable, ...]:
        return self.variables[0]

    @property
    def inputs(self) -> tuple[Variable, ...]:
        return self.variables[1]

    @property
    def states(self) -> tuple[Variable, ...]:
        return self.variables[2]

    @cached_property
    def outputs(self) -> tuple[Variable, ...]:
        return tuple(v for v in newest_last(self.states) if not v.quantity.internal)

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
        """A saved state loads only into a model of the same identity."""
        return crc32(self.name.encode()) if self.fingerprint is None else self.fingerprint

    def checked(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return values for parameters and inputs as numbers, each within its bounds."""
        known = {v.name: v for v in self.parameters + self.inputs}
        for name in values:
            if name not in known:
                raise PowershiftError(
                    f"{self.name} has no parameter or input {name!r}{did_you_mean(name, known)}"
                )
        return {name: known[name].checked(value) for name, value in values.items()}

    def configured(self, values: Mapping[str, float]) -> Any:
        """Return the parameters, with `values` in place of the start values."""
        given = self.checked(values)
        parameters = self.parameter_record([v.start_in(given) for v in self.parameters])
        self.check(parameters)
        return parameters

    def parameter_record(self, values: Sequence[float]) -> Any:
        return self.shapes[0].nested(values)

    def check(self, parameters: Any) -> None:
        """Apply the rules that involve several parameters."""
        self.check_stage(self.layout, parameters, self.new_work())

    def start(self, parameters: Any, inputs: Sequence[float]) -> Flat:
        _, input_shape, state_shape = self.shapes
        state = state_shape.nested([v.type() for v in self.states])
        given = input_shape.nested(inputs)
        self.start_stage(self.layout, parameters, self.new_work(), state, given)
        return state_shape.flat(state)

    def prepare(self, parameters: Any, Ts: float) -> Prepared:
        work = self.new_work()
        self.prepare_stage(self.layout, parameters, Ts, work)
        return Prepared(work)

    def step(
        self, parameters: Any, prepared: Prepared, state: Flat, inputs: Sequence[float]
    ) -> Flat:
        _, input_shape, state_shape = self.shapes
        if state is not prepared.flat:
            prepared.state = state_shape.nested(state)
        prepared.flat = None  # an error leaves the records half changed
        given = input_shape.nested(inputs)
        self.step_stage(self.layout, parameters, prepared.work, prepared.state, given)
        prepared.flat = state = state_shape.flat(prepared.state)
        return state

    def kept(self, state: Flat) -> Flat:
        """Return a copy of the state for a rollback. A row of numbers needs no copying."""
        return state

    def require_numbers(self, state: Flat) -> None:
        """Refuse a state that is more than its numbers, as that of a user's class may be."""

    def __reduce__(self) -> tuple[Any, ...]:
        return follow, self.recipe


def follow(module: str, name: str, arguments: tuple[Any, ...]) -> Any:
    found = getattr(import_module(module), name)
    return found(*arguments) if arguments else found
