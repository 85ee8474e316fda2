"""A controller class as a Model. Its instance steps in place, and is not copied on the way.

Where the state is all numbers, an earlier state gives a new instance. Any other state carries the
one live instance, so going back to it needs `kept`.
"""

import inspect
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, make_dataclass
from functools import cached_property
from math import ceil
from typing import Annotated, Any, NoReturn
from zlib import crc32

from ..kit.declaration import Variable
from ..kit.errors import PowershiftError
from ..kit.model import Flat, Model, Prepared
from .declared import Declared, declared_in, failure, new_instance
from .forms import Unfit
from .memory import Memory

BLOCK = 100  # of value references


class Carrier(tuple[Any, ...]):
    """A state that is more than its numbers."""

    instance: Any  # None once a step has taken it
    is_kept = False  # then each step takes a copy


@dataclass
class Work:
    Ts: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class UserModel(Model):
    cls: type
    declared: Declared
    memory: Memory

    @cached_property
    def variables(self) -> tuple[tuple[Variable, ...], ...]:
        parameters, inputs = self.declared.parameters, self.declared.inputs
        return tuple(parameters.values()), tuple(inputs.values()), tuple(self.memory.variables)

    @cached_property
    def watched(self) -> list[int]:
        return list(range(len(self.outputs)))

    @cached_property
    def input_types(self) -> list[tuple[str, type]]:
        return [(name, v.type) for name, v in self.declared.inputs.items()]

    def parameter_record(self, values: Sequence[float]) -> dict[str, Any]:
        pairs = zip(self.declared.parameters.items(), values, strict=True)
        return {name: v.type(value) for (name, v), value in pairs}

    def check(self, parameters: Any) -> None:
        self.start(parameters, ())

    def start(self, parameters: Any, inputs: Sequence[float]) -> Flat:
        return self._state_of(new_instance(self.cls, self.declared, parameters), parameters)

    def prepare(self, parameters: Any, Ts: float) -> Prepared:
        return Prepared(Work(float(Ts)))

    def step(
        self, parameters: Any, prepared: Prepared, state: Flat, inputs: Sequence[float]
    ) -> Flat:
        instance = prepared.state if state is prepared.flat else self._instance(parameters, state)
        prepared.flat = None
        attributes = instance.__dict__
        for (name, kind), value in zip(self.input_types, inputs):  # noqa: B905 (strict is slower)
            attributes[name] = kind(value)
        try:
            instance.step(prepared.work.Ts)
        except (Exception, SystemExit) as error:
            raise failure(error, f"{self.name}.step") from error
        state = self._state_of(instance, parameters)
        if state[-1]:
            prepared.state, prepared.flat = instance, state
        return state

    def kept(self, state: Flat) -> Flat:
        if state[-1] or getattr(state, "is_kept", False):
            return state
        copy = Carrier(state)
        try:
            copy.instance, copy.is_kept = deepcopy(self._carried(state)), True
        except (TypeError, RecursionError) as error:
            raise PowershiftError(f"the state of {self.name} cannot be copied: {error}") from None
        return copy

    def require_numbers(self, state: Flat) -> None:
        if not state[-1]:
            name = self.memory.obstacle(vars(self._carried(state))) or "a parameter that it sets"
            raise PowershiftError(
                f"the state of {self.name} cannot be stored as numbers, because of {name}: "
                "each attribute must keep the type and the length that it starts with"
            )

    def _state_of(self, instance: Any, parameters: dict[str, Any]) -> Flat:
        attributes = instance.__dict__
        try:
            if parameters.items() <= attributes.items():
                return self.memory.row(attributes)
        except (Unfit, ValueError):  # an array in a parameter's place has no truth value
            pass
        try:
            state = Carrier(self.memory.outputs_only(attributes))
        except PowershiftError as error:
            raise PowershiftError(f"the output {self.name}.{error}") from None
        state.instance = instance
        return state

    def _instance(self, parameters: dict[str, Any], state: Flat) -> Any:
        if state[-1]:
            instance: Any = object.__new__(self.cls)
            vars(instance).update(self.memory.attributes(state), **parameters)
            return instance
        instance = self._carried(state)
        assert isinstance(state, Carrier)
        if state.is_kept:
            return deepcopy(instance)
        state.instance = None
        return instance

    def _carried(self, state: Flat) -> Any:
        if (instance := getattr(state, "instance", None)) is None:
            raise PowershiftError(
                f"the state of {self.name} is more than numbers, and this one was not kept"
            )
        return instance


def user_model(cls: type, recipe: tuple[str, str, tuple[Any, ...]]) -> UserModel:
    declared = declared_in(cls)
    memory = Memory(cls, declared)
    ports = declared.parameters, declared.inputs
    described = [[(v.name, v.type.__name__) for v in row.values()] for row in ports]
    parameters, inputs, state = map(_record, (*ports, memory.slots))
    summary = inspect.cleandoc(cls.__doc__ or "").partition("\n\n")[0]
    return UserModel(
        name=cls.__name__,
        description=" ".join(summary.split()) or "A controller",
        family=f"Own{cls.__name__}",
        recipe=recipe,
        fingerprint=crc32(ascii((cls.__name__, [*described, memory.signature])).encode()),
        reference_block=BLOCK * ceil(max(*map(len, ports), memory.reference_count) / BLOCK),
        starts_from_inputs=False,
        parameter_type=parameters,
        input_type=inputs,
        state_type=state,
        new_work=Work,
        check_stage=_no_stage,
        prepare_stage=_no_stage,
        start_stage=_no_stage,
        step_stage=_no_stage,
        cls=cls,
        declared=declared,
        memory=memory,
    )


def _record(variables: dict[str, Variable]) -> type:
    """Return the record that C has for these variables; `list[2]` becomes `list_2`."""
    fields: dict[str, Any] = {}
    for slot, v in variables.items():
        name = slot.replace("]", "").replace("[", "_").replace(" ", "_")
        while name in fields or (name != slot and name in variables):
            name += "_"
        fields[name] = Annotated[v.type, v.quantity]
    return make_dataclass("Record", list(fields.items()))


def _no_stage(*_arguments: Any) -> NoReturn:
    raise NotImplementedError("a controller class steps as a whole")
