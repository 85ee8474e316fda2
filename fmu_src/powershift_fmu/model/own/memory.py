"""A controller's outputs and state as a flat row of numbers, as far as they are numbers."""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, EnumMeta
from itertools import product
from math import isfinite, prod
from typing import Any, NamedTuple, get_args

from ..kit.declaration import Quantity, Variable
from .declared import Declared, new_instance

LARGEST_EXACT = 2**53 - 1  # a double holds every integer up to here
MOST_ITEMS = 2000  # in one list

COMPLETE = Variable("all in numbers", bool, Quantity("", "The state is all here", internal=True))


class Form(NamedTuple):
    """A number, or a rectangular nest of lists and tuples with numbers of one type."""

    kind: type  # float, int, bool or an Enum
    levels: tuple[tuple[type, int], ...] = ()  # each one's container and length, outermost first

    @property
    def indices(self) -> list[str]:
        ranges = (range(length) for _, length in self.levels)
        return ["".join(f"[{k}]" for k in each) for each in product(*ranges)]


class Unfit(Exception):
    """A value is not of its form."""


def goes_by_value(kind: Any) -> bool:
    """An Enum's members go by their values if those are integers, and else by their places."""
    members: Any = kind
    return isinstance(kind, EnumMeta) and all(
        type(member.value) is int and abs(member.value) <= LARGEST_EXACT for member in members
    )


def numbering(enum: Any) -> dict[Any, int]:
    by_value = goes_by_value(enum)
    return {member: member.value if by_value else k for k, member in enumerate(enum)}


def form_of(value: Any, hint: Any = None) -> Form | None:
    levels, first = list[tuple[type, int]](), value
    while type(first) in (list, tuple) and first and len(levels) < 3:
        levels.append((type(first), len(first)))
        first, hint = first[0], (get_args(hint) or [None])[0]
    try:
        items = flattened(value, levels, set())
    except Unfit:
        return None
    widest = [type(first)] if isinstance(first, Enum) else [bool, int, float]
    for kind in [hint] if hint in (float, int) and len(widest) > 1 else widest:
        if all(fits(kind, item) for item in items):
            return Form(kind, tuple(levels))
    return None


def fits(kind: type, value: Any) -> bool:
    if kind is float and isinstance(value, float):
        return isfinite(value)
    if kind in (float, int):
        return isinstance(value, int) and abs(value) <= LARGEST_EXACT
    return type(value) is kind and (kind is bool or value in kind.__members__.values())


def flattened(value: Any, levels: Sequence[tuple[type, int]], lists: set[int]) -> Sequence[Any]:
    """Numbers could not tell that two lists are one, so `lists` collects those seen so far."""
    if not levels:
        return (value,)
    container: Any = levels[0][0]
    if type(value) is not container or len(value) != levels[0][1]:
        raise Unfit
    if container is list:
        if id(value) in lists:
            raise Unfit
        lists.add(id(value))
    if len(levels) == 1:
        return value  # type: ignore[no-any-return]
    return [item for row in value for item in flattened(row, levels[1:], lists)]


class Memory:
    """The row holds the outputs, the other numbers, the lists, and then COMPLETE."""

    def __init__(self, declared: Declared, attributes: Mapping[str, Any]) -> None:
        self.outputs = declared.outputs
        ports = declared.parameters | declared.inputs | declared.outputs
        self.forms = {
            name: Form(type(attributes[name]) if isinstance(attributes[name], Enum) else v.type)
            for name, v in declared.outputs.items()
        }
        forms = {
            name: form
            for name, value in attributes.items()
            if name not in ports and (form := form_of(value, declared.hints.get(name)))
            if prod(length for _, length in form.levels) <= MOST_ITEMS
        }
        self.forms |= sorted(forms.items(), key=lambda entry: bool(entry[1].levels))
        self.names = self.forms.keys() | ports.keys()
        self.scalars = [name for name, form in self.forms.items() if not form.levels]
        self.lists = [(name, form.levels) for name, form in self.forms.items() if form.levels]
        self.types = [form.kind for form in self.forms.values() for _ in form.indices]
        self.variables = [*self._variables(), COMPLETE]
        kinds = list(enumerate(self.types))
        self.enums = [(k, numbering(kind)) for k, kind in kinds if isinstance(kind, EnumMeta)]
        self.integers = [(k, self.variables[k].limits[1]) for k, kind in kinds if kind is int]
        slots = [name + index for name, form in self.forms.items() for index in form.indices]
        self.slots = dict(zip([*slots, COMPLETE.name], self.variables, strict=True))
        self.signature = [(v.name, v.type.__name__) for v in self.variables]
        self.reference_count = len(self.variables)

    def _variables(self) -> Iterator[Variable]:
        for name, form in self.forms.items():
            kind = int if isinstance(form.kind, EnumMeta) else form.kind
            if name in self.outputs:
                yield self.outputs[name]
                continue
            limit = LARGEST_EXACT if kind is int else None
            quantity = Quantity("", name, min=limit and -limit, max=limit, internal=True)
            for index in form.indices:
                yield Variable(f"self.{name}{index}", kind, quantity)

    def row(self, attributes: Mapping[str, Any]) -> tuple[Any, ...]:
        """Raise Unfit unless the attributes can be made again from the result."""
        if attributes.keys() != self.names:
            raise Unfit
        values = [attributes[name] for name in self.scalars]
        seen: set[int] = set()
        for name, levels in self.lists:
            values += flattened(attributes[name], levels, seen)
        if list(map(type, values)) != self.types:
            values = list(map(_converted, self.types, values))
        try:
            for k, numbers in self.enums:
                values[k] = numbers[values[k]]
        except KeyError:  # several flags at once
            raise Unfit from None
        for k, limit in self.integers:
            if abs(values[k]) > limit:
                raise Unfit
        if not isfinite(sum(values)) and not all(map(isfinite, values)):
            raise Unfit
        return (*values, True)

    def outputs_only(self, attributes: Mapping[str, Any]) -> list[Any]:
        """Return a row that is not complete."""
        values = [0] * len(self.variables)
        for k, (name, variable) in enumerate(self.outputs.items()):
            value = attributes.get(name)
            number = numbering(type(value)).get(value) if isinstance(value, Enum) else value
            values[k] = variable.checked(number)  # type: ignore[call-overload,arg-type]
        return values

    def attributes(self, row: Sequence[Any]) -> dict[str, Any]:
        values = [v.type(value) for v, value in zip(self.variables, row, strict=True)]
        for k, numbers in self.enums:
            values[k] = {number: member for member, number in numbers.items()}[values[k]]
        items = iter(values)
        return {name: _nested(items, form.levels) for name, form in self.forms.items()}

    def obstacle(self, attributes: Mapping[str, Any]) -> str | None:
        """Return the name of an attribute that the row cannot hold."""
        seen: set[int] = set()
        for name, form in self.forms.items():
            try:
                items = flattened(attributes.get(name), form.levels, seen)
            except Unfit:
                return name
            if not all(fits(form.kind, item) for item in items):
                return name
        return min(attributes.keys() - self.names, default=None)


def memory_of(cls: type, declared: Declared) -> Memory:
    starts = {name: v.start for name, v in declared.parameters.items()}
    return Memory(declared, vars(new_instance(cls, declared, starts)))


def _converted(kind: type, value: Any) -> Any:
    if type(value) is kind:
        return value
    if not fits(kind, value):
        raise Unfit
    return kind(value)


def _nested(items: Iterator[Any], levels: Sequence[tuple[type, int]]) -> Any:
    if not levels:
        return next(items)
    container, length = levels[0]
    return container(_nested(items, levels[1:]) for _ in range(length))
