"""A controller's outputs and state as a flat row of numbers, as far as they are numbers."""

import weakref
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, EnumMeta
from functools import partial
from math import isfinite
from typing import Any, NamedTuple

from ..kit.declaration import Quantity, Variable
from .declared import Declared, new_instance
from .forms import (
    LARGEST_EXACT,
    MOST_ITEMS,
    Form,
    Numbers,
    Path,
    Unfit,
    fits,
    form_of,
    from_numpy,
    is_array,
    members_of,
    numbering,
    numbers_form,
    objects_in,
)
from .objects import is_callable_with_state, set_later

COMPLETE = Variable("all in numbers", bool, Quantity("", "The state is all here", internal=True))
CALLABLES_SINCE = 4  # earlier saved states lack the callable objects that a class holds


class Slot(NamedTuple):
    """One number of the row."""

    path: Path
    kind: type  # that it starts with
    is_output: bool
    is_plain: bool  # in an attribute that is a number or lists of numbers, and in no object
    since: int

    @property
    def name(self) -> str:
        return "self" + "".join(f"[{k}]" if type(k) is int else f".{k}" for k in self.path)

    @property
    def takes_floats(self) -> bool:
        """A state that starts as 0 may be given floats."""
        return self.kind is float or (self.kind is int and not self.is_output)

    def number_in(self, instance: Any) -> float:
        value = instance
        for key in self.path:
            value = value[key] if is_array(value) else members_of(value)[key]
        return float(numbering(self.kind)[value] if isinstance(value, Enum) else value)


class TypedRow(tuple[Any, ...]):
    """A row that knows which of its numbers were ints, floats or NumPy's, for going back to it."""

    originals: list[Any]


class Memory:
    """The row holds the outputs, the other numbers, the lists, all else, and then COMPLETE."""

    def __init__(self, cls: type, declared: Declared) -> None:
        starts = {name: v.start for name, v in declared.parameters.items()}
        new = partial(new_instance, cls, declared, starts)
        first = new()
        self.outputs, attributes = declared.outputs, vars(first)
        ports = declared.parameters | declared.inputs | declared.outputs
        plain = _plain_forms(declared, attributes)
        others = {k: value for k, value in attributes.items() if k not in ports and k not in plain}
        forms, self.kept_elsewhere = _other_forms(cls, others, new) if others else ({}, set())
        self.forms: dict[str, Form] = plain | forms
        self.names = self.forms.keys() | ports.keys()
        self.scalars = [name for name, form in plain.items() if not form.levels]
        self.others = list(self.forms.items())[len(self.scalars) :]

        self.places = [
            Slot((name, *path), kind, name in self.outputs, name in plain, _since(cls, name))
            for name, form in self.forms.items()
            for path, kind in form.slots()
        ]
        self.types = [slot.kind for slot in self.places]
        self.variables = [*(self._variable(slot, first) for slot in self.places), COMPLETE]
        kinds = list(enumerate(self.types))
        self.enums = [(k, numbering(kind)) for k, kind in kinds if isinstance(kind, EnumMeta)]
        self.integers = [
            (k, self.variables[k].limits[1] if self.places[k].is_output else LARGEST_EXACT)
            for k, kind in kinds
            if kind is int
        ]

    def _variable(self, slot: Slot, instance: Any) -> Variable:
        attribute = str(slot.path[0])
        if slot.is_output:
            return self.outputs[attribute]
        kind = float if slot.takes_floats else bool if slot.kind is bool else int
        limit = LARGEST_EXACT if kind is int else None
        low = limit and -limit
        quantity = Quantity("", attribute, min=low, max=limit, internal=True, since=slot.since)
        start = slot.number_in(instance) if slot.since == CALLABLES_SINCE else 0.0
        return Variable(slot.name, kind, quantity, start)

    @property
    def slots(self) -> dict[str, Variable]:
        """The variables, by names such as `pid[gains][0]`."""
        paths = (slot.path for slot in self.places)
        names = [f"{name}{''.join(f'[{key}]' for key in keys)}" for name, *keys in paths]
        return dict(zip([*names, COMPLETE.name], self.variables, strict=True))

    @property
    def signature(self) -> list[tuple[str, str]]:
        """The names and the first types of the numbers, which tell whose a saved state is."""
        described = [
            (v.name, "int" if isinstance(slot.kind, EnumMeta) else slot.kind.__name__)
            for slot, v in zip(self.places, self.variables, strict=False)
            if slot.since != CALLABLES_SINCE
        ]
        return [*described, (COMPLETE.name, "bool")]

    @property
    def reference_count(self) -> int:
        """Objects and arrays are not counted, since that would move released value references."""
        return sum(slot.is_plain for slot in self.places) + 1

    def row(self, attributes: Mapping[str, Any]) -> tuple[Any, ...]:
        """Raise Unfit unless the attributes can be made again from the result."""
        if attributes.keys() != self.names:
            raise Unfit
        values = [attributes[name] for name in self.scalars]
        seen: set[int] = set()
        for name, form in self.others:
            values += form.numbers(attributes[name], seen)
        originals = None
        if list(map(type, values)) != self.types:
            originals = values
            triples = zip(self.places, self.types, originals, strict=True)
            values = [x if type(x) is kind else _converted(slot, x) for slot, kind, x in triples]
        try:
            for k, numbers in self.enums:
                values[k] = numbers[values[k]]
        except KeyError:  # several flags at once
            raise Unfit from None
        for k, limit in self.integers:
            if abs(values[k]) > limit and type(values[k]) is int:
                raise Unfit
        if not isfinite(sum(values)) and not all(map(isfinite, values)):
            raise Unfit
        if originals is None:
            return (*values, True)
        row = TypedRow((*values, True))
        row.originals = originals
        return row

    def outputs_only(self, attributes: Mapping[str, Any]) -> list[Any]:
        """Return a row that is not complete."""
        values = [0] * len(self.variables)
        for k, (name, variable) in enumerate(self.outputs.items()):
            value = attributes.get(name)
            number = numbering(type(value)).get(value) if isinstance(value, Enum) else value
            values[k] = variable.checked(number)  # type: ignore[call-overload,arg-type]
        return values

    def attributes(self, row: Sequence[Any]) -> dict[str, Any]:
        if isinstance(row, TypedRow):
            values = map(_as_it_was, self.places, row.originals)
        else:
            values = map(_from_number, self.places, row)
        return {name: form.made(values) for name, form in self.forms.items()}

    def obstacle(self, attributes: Mapping[str, Any]) -> str | None:
        """Return the name of an attribute that the row cannot hold."""
        seen, slots = set[int](), iter(self.places)
        for name, form in self.forms.items():
            try:
                for value in form.numbers(attributes.get(name), seen):
                    _converted(next(slots), value)
            except Unfit:
                return name
        return min(attributes.keys() - self.names, default=None)


def _plain_forms(declared: Declared, attributes: Mapping[str, Any]) -> dict[str, Numbers]:
    """Return the forms of the outputs, then of the other numbers, then of the lists of numbers."""
    ports = declared.parameters | declared.inputs | declared.outputs
    outputs = {
        name: Numbers(type(attributes[name]) if isinstance(attributes[name], Enum) else v.type)
        for name, v in declared.outputs.items()
    }
    others = {
        name: form
        for name, value in attributes.items()
        if name not in ports and (form := numbers_form(value, declared.hints.get(name)))
    }
    return outputs | dict(sorted(others.items(), key=lambda entry: bool(entry[1].levels)))


def _other_forms(
    cls: type, attributes: Mapping[str, Any], new: Callable[[], Any]
) -> tuple[dict[str, Form], set[str]]:
    """Return the forms of objects, arrays and constants, and the names of those that have none
    because something else keeps them too. A script's list of recorders, say, must see them change.
    """
    twin, changing, forms = new(), set_later(cls), {}
    for name, value in vars(twin).items():
        form = name in attributes and form_of(value, attributes[name], name in changing, [cls])
        if form and sum(1 for _ in form.slots()) <= MOST_ITEMS:
            forms[name] = form
    watched = {name: _weak_references(form, vars(twin)[name]) for name, form in forms.items()}
    twin = value = None
    outliving = {name for name, each in watched.items() if any(x() is not None for x in each)}
    return {name: form for name, form in forms.items() if name not in outliving}, outliving


def _weak_references(form: Form, value: Any) -> list[weakref.ref[Any]]:
    return [weakref.ref(x) for x in objects_in(form, value) if type(x).__weakrefoffset__]


def _since(cls: type, name: str) -> int:
    return CALLABLES_SINCE if is_callable_with_state(getattr(cls, name, None)) else 1


def _converted(slot: Slot, value: Any) -> Any:
    value = from_numpy(value)
    if fits(slot.kind, value):
        return slot.kind(value)
    if slot.takes_floats and fits(float, value):
        return value
    raise Unfit


def _as_it_was(slot: Slot, value: Any) -> Any:
    return float(value) if slot.is_plain and slot.kind is float else value


def _from_number(slot: Slot, number: float) -> Any:
    """Bytes do not tell 3 from 3.0. What starts as an int is one again if an int can hold it."""
    if isinstance(slot.kind, EnumMeta):
        return {k: member for member, k in numbering(slot.kind).items()}[int(number)]
    if slot.kind is int:
        is_int = abs(number) <= LARGEST_EXACT and repr(float(int(number))) == repr(float(number))
        return int(number) if is_int else float(number)
    return slot.kind(number)
