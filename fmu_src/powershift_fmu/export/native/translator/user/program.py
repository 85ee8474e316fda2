"""The functions that a controller calls, translated again until every type has settled."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any, Literal, NamedTuple

import numpy as np

from .....model.user.forms import array_kind
from .....model.user.objects import set_later
from ..expressions import ATOM
from ..kinds import braced
from ..source import TranslationError, indented
from .state import UNREAD_TEXT, Findings, State
from .values import (
    UNKNOWN,
    Constant,
    Object,
    Owners,
    Row,
    Several,
    Value,
    is_number,
    joined,
    scalar,
    storage,
)


class Function(NamedTuple):
    name: str
    kinds: dict[str, Any]  # of the arguments that C passes; they may be wider than those given
    result: Any
    effects: list[Hashable]
    needs: set[str]
    sets: set[str]
    takes: set[str]  # the arguments that it puts into attributes
    text: str


class Program:
    def __init__(self, state: State, findings: Findings, define: Callable[..., Function]) -> None:
        """`define` translates one function, and asks this program for those that it calls."""
        self.state, self.findings, self.define = state, findings, define
        self.ports, self.parameters = state.ports, state.parameters
        self.home = state.controller.cls.__module__.partition(".")[0]
        # The controller's __init__, that of an object which a step makes, or the rest of a step.
        self.phase: Literal["start", "making", "step"] = "step"
        # By owner, by function for its result, and by function and name. Types only widen.
        self.settled: dict[Any, Any] = {}
        self.begin()

    def begin(self) -> None:
        """Forget all but the types."""
        self.has_widened = False
        self.functions: dict[Any, Function] = {}
        self.calling: list[Any] = []
        self.tables: dict[str, str] = {}  # their names, by their definitions
        self.results: dict[str, Several] = {}
        self.is_exact = True  # calls nothing whose last bit depends on the platform
        self.sees_the_sign_of_zero = False
        self.doubt: TranslationError | None = None

    def settle(self, key: Any, kind: Any) -> Any:
        """Return the type that holds all that this place is given, or None if there is none."""
        wider = joined(self.settled.get(key, kind), kind)
        if wider is not None and wider != self.settled.get(key):
            self.settled[key], self.has_widened = wider, True
        return wider

    def note(self, owners: Owners, start: Any, kind: Any) -> None:
        """Note that attributes or lists, in which C holds `start`, are given this type."""
        for owner in owners if is_number(start) else ():
            self.settled.setdefault((owner, start), start)
            self.settle((owner, start), kind)

    def held_by(self, owners: Owners, start: Any) -> Any:
        return reduce(joined, (self.settled.get((owner, start), start) for owner in owners), start)

    @contextmanager
    def making(self) -> Iterator[None]:
        phase = self.phase
        self.phase = "making" if phase == "step" else phase
        try:
            yield
        finally:
            self.phase = phase

    @staticmethod
    def member(cls: type, name: str, after: Any = None) -> Any:
        """Return what a class holds under a name; with `after`, as `super()` would find it."""
        bases = cls.__mro__
        if after is not None:
            bases = bases[bases.index(after) + 1 :] if after in bases else ()
        return next((vars(base)[name] for base in bases if name in vars(base)), UNKNOWN)

    def constant_of(self, kind: Object, name: str) -> Any:
        """Return what an object or its class holds for good under a name, or UNKNOWN."""
        found = self.member(kind.cls, name)
        if name in kind.fields and not isinstance(found, property):
            field = kind.fields[name]
            is_constant = isinstance(field, Constant) and field != UNREAD_TEXT
            return field.choices[0] if is_constant else UNKNOWN
        if isinstance(found, staticmethod | classmethod):
            return getattr(kind.cls, name)
        return UNKNOWN if hasattr(type(found), "__get__") else found

    def lasting_value(self, kind: Object, name: str) -> Any:
        """Return the start value of an attribute that no method but `__init__` sets, or UNKNOWN."""
        is_set = any(name in set_later(each.cls) for each in self.state.objects)
        if is_set or name not in kind.fields or (kind.owner, name) in self.ports:
            return UNKNOWN
        value, *others = {getattr(example, name) for example in kind.examples}
        return UNKNOWN if others else value

    def table(self, python: Any) -> Value | None:
        if not isinstance(kind := _constant_kind(python), Row):
            return None
        definition = f"static const {storage(kind, '@')} = {_literal(python)};"
        name = self.tables.setdefault(definition, f"own_table{len(self.tables) + 1}")
        return Value(name, kind, ATOM, python)

    def function(self, python: Any, kinds: Sequence[Any]) -> Function:
        key = python, tuple(kinds), self.phase
        if key not in self.functions:
            self.calling.append(python)
            try:
                self.functions[key] = self.define(self, python, key, kinds)
            finally:
                self.calling.pop()
        return self.functions[key]

    def text(self) -> str:
        functions = "\n\n".join(function.text for function in self.functions.values())
        used = set(re.findall(r"own_table\d+", functions))
        tables = [text.replace("@", name) for text, name in self.tables.items() if name in used]
        records = self.state.structs() | {
            name: [f"{storage(kind, f'_{k}')};" for k, kind in enumerate(several.kinds)]
            for name, several in self.results.items()
        }
        typedefs = [
            "\n".join(["typedef struct {", *indented(members), f"}} {name};"])
            for name, members in records.items()
        ]
        return "\n\n".join([*typedefs, *tables, functions])


def _constant_kind(python: Any) -> Any:
    is_array = type(python) is np.ndarray and python.ndim and array_kind(python)
    if type(python) not in (list, tuple) and not is_array:
        return (value := scalar(python)) and value.kind
    kinds = [_constant_kind(item) for item in python]
    item = reduce(_joined_constants, kinds) if kinds and all(kinds) else None
    return item and Row(item, len(python), type(python), "constant")


def _joined_constants(first: Any, second: Any) -> Any:
    if isinstance(first, Row) and isinstance(second, Row):
        item = _joined_constants(first.item, second.item)
        is_alike = (first.length, first.container) == (second.length, second.container)
        return Row(item, first.length, first.container, "constant") if item and is_alike else None
    return joined(first, second)


def _literal(python: Any) -> str:
    return value.text if (value := scalar(python)) else braced(list(map(_literal, python)))
