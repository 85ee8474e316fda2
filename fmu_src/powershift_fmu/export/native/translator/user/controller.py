"""A controller class as the stages of a model in C.

A step fills a struct that stands for the instance, runs `step` on it, and stores the result.
"""

import inspect
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from types import new_class
from typing import Any, NamedTuple

from .....model.kit.declaration import Variable
from .....model.user.declared import blank, initializer, new_instance
from .....model.user.forms import LARGEST_EXACT, Unfit, fits, from_numpy
from .....model.user.memory import Slot
from .....model.user.model import UserModel
from ..source import Source, TranslationError, identifier, string
from .definitions import definition
from .objects import attribute_mark
from .obstacles import place_of, state_refusal
from .program import Function, Program
from .state import BeginAgain, Findings, Place, State
from .values import Value, c_type, scalar

WHOLE = "must be a whole number below 2**53 in native code"


class Number(NamedTuple):
    """One number of the state."""

    slot: Slot
    variable: Variable
    place: Place  # in the instance
    field: str  # in the state


class Controller:
    def __init__(self, model: UserModel) -> None:
        self.model, declared = model, model.declared
        self.starts = {name: v.start for name, v in declared.parameters.items()}
        instance = new_instance(model.cls, declared, self.starts)
        if name := model.memory.obstacle(vars(instance)):
            twin = new_instance(model.cls, declared, self.starts)
            raise state_refusal(name, instance, twin, model.memory)

        # An `__init__` that reads no parameter may be any Python: its results are start values.
        self.is_init_translated = self._init_reads_parameters()
        if self.is_init_translated:
            attributes = blank(model.cls, declared, self.starts)
        else:
            attributes = model.memory.attributes(model.start(self.starts, ()))
        self.first_values = dict(self._values_in(attributes))

        findings = Findings()
        while True:
            with suppress(BeginAgain):
                self._translate(State(model, instance, findings), findings)
                break
        if self.program.doubt and self.program.sees_the_sign_of_zero:
            raise self.program.doubt

    def _translate(self, state: State, findings: Findings) -> None:
        self.program = program = Program(state, findings, definition)
        for number in self._numbers():
            program.note(number.place.owners, number.place.kind, number.slot.kind)
        for number, value in self._first_numbers():
            program.note(number.place.owners, number.place.kind, value.kind)
        step = program.member(self.model.cls, "step")
        while True:
            program.begin()
            program.phase = "start"
            self.init = self._translated_init() if self.is_init_translated else None
            program.phase = "step"
            self.step = self._translated(step, [state.controller, float])
            if not program.has_widened:
                return

    def _init_reads_parameters(self) -> bool:
        model, read = self.model, set[str]()

        def noting(instance: object, name: str) -> Any:
            read.add(name)
            return object.__getattribute__(instance, name)

        watching = new_class(model.name, (model.cls,))
        watching.__getattribute__ = noting  # type: ignore[method-assign,assignment]
        new_instance(model.cls, model.declared, self.starts, watching)
        return bool(self.starts and read & {*self.starts, "__dict__"})

    def _values_in(self, attributes: dict[str, Any]) -> Iterator[tuple[str, list[Value]]]:
        """Yield the numbers of each attribute that has its form already."""
        for name, form in self.model.memory.forms.items():
            with suppress(Unfit):
                if name in attributes:
                    pairs = zip(form.slots(), form.numbers(attributes[name], set()), strict=True)
                    yield name, [_first_value(kind, x) for (_, kind), x in pairs]

    def _translated(self, python: Any, kinds: list[Any]) -> Function:
        if not inspect.isfunction(python):
            raise TranslationError(f"{place_of(self.model.cls, 'step')}: write plain methods")
        code = python.__code__
        if code.co_argcount + code.co_kwonlyargcount != len(kinds) or hasattr(
            python, "__wrapped__"
        ):
            source, arguments = Source(python), ", ".join(["self", "Ts"][: len(kinds)])
            problem = f"cannot be made native: take only ({arguments}), and use no decorator"
            raise source.error(source.tree, problem)
        return self.program.function(python, kinds)

    def _translated_init(self) -> Function:
        python, controller = initializer(self.model.cls), self.program.state.controller
        init = self._translated(python, [controller])
        for name in sorted(self.model.memory.forms.keys() - self.first_values.keys()):
            if attribute_mark(controller, name) not in init.sets - init.needs:
                source = Source(python)
                problem = f"may leave `{name}` unset: give it a value first, outside any `if`"
                raise source.error(source.tree, problem)
        return init

    def initialize_stage(self) -> list[str]:
        inputs = [(name, repr(float(v.start))) for name, v in self.model.declared.inputs.items()]
        return [
            "(void)prepared, (void)u;",
            *self._loaded_parameters(),
            *(f"self.{identifier(name)} = {text};" for name, text in inputs),
            *(f"{number.place.text} = {value.text};" for number, value in self._first_numbers()),
            *([f"{self.init.name}(refusal, &self);"] if self.init else []),
            *self._stored(),
        ]

    def advance_stage(self) -> list[str]:
        numbers = list(self._numbers())
        # A saved state may hold a float wherever a state starts as an int.
        wholes = [x for x in numbers if x.place.kind is int and not x.slot.is_output]
        return [
            "(void)u;",
            *self._loaded_parameters(),
            *self._loaded("u", self.model.declared.inputs),
            *(_check_whole(f"s->{x.field}", x.variable) for x in wholes),
            *["if (refusal->format) return false;"] * bool(wholes),
            *(_load(x.place.text, x.place.kind, f"s->{x.field}") for x in numbers),
            f"{self.step.name}(refusal, &self, prepared->Ts);",
            *self._stored(),
        ]

    def _loaded_parameters(self) -> list[str]:
        return [
            "(void)p;",
            f"{self.program.state.controller.name} self;",
            "memset(&self, 0, sizeof self);",
            *self._loaded("p", self.model.declared.parameters),
        ]

    @staticmethod
    def _loaded(record: str, variables: dict[str, Variable]) -> list[str]:
        named = ((identifier(name), v.type) for name, v in variables.items())
        return [_load(f"self.{name}", kind, f"{record}->{name}") for name, kind in named]

    def _numbers(self) -> Iterator[Number]:
        names = (identifier(field.name) for field in fields(self.model.state_type))
        for slot, v, name in zip(self.model.memory.places, self.model.states, names, strict=False):
            yield Number(slot, v, self.program.state.place_of(slot.path), name)

    def _first_numbers(self) -> Iterator[tuple[Number, Value]]:
        values = {name: iter(each) for name, each in self.first_values.items()}
        for number in self._numbers():
            if (name := str(number.slot.path[0])) in values:
                yield number, next(values[name])

    def _stored(self) -> list[str]:
        """A step that fails leaves the state as it was."""
        checks, stores = [], []
        for slot, v, place, field in self._numbers():
            value = f"(double){place.text}"
            stores.append(f"s->{field} = {value};")
            if slot.is_output and place.kind in (float, int):
                name = f"the output {self.model.name}.{v.name}"
                checks.append(_check(value, repr(v.limits[1]), name, v.requirement, "PYTHON_TOO"))
            elif place.kind is int:
                checks.append(_check(value, repr(float(LARGEST_EXACT)), v.name, WHOLE))
            elif place.kind is float:
                rule = f"{v.requirement} in native code"
                checks.append(_check(value, repr(v.limits[1]), v.name, rule))
        complete = identifier(fields(self.model.state_type)[-1].name)
        return [*checks, "if (refusal->format) return false;", *stores, f"s->{complete} = 1.0;"]


def _first_value(kind: type, python: Any) -> Value:
    if not fits(kind, from_numpy(python)) or (value := scalar(python)) is None:
        raise Unfit
    return value


def _load(place: str, kind: Any, text: str) -> str:
    return f"{place} = {text if kind is float else f'({c_type(kind)}){text}'};"


def _check(value: str, limit: str, name: str, rule: str, code: str = "PYTHON_NATIVE_ONLY") -> str:
    texts = string(name.replace("%", " percent")), string(rule)
    return f"python_check({value}, {limit}, {', '.join(texts)}, {code}, refusal);"


def _check_whole(value: str, variable: Variable) -> str:
    limit = f"{value} == trunc({value}) ? {float(LARGEST_EXACT)!r} : -1.0"
    return _check(value, limit, variable.name, WHOLE)
