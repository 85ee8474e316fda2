"""The form of an attribute: how its value is taken apart into numbers, and made again from them.

Numbers cannot tell that two lists or objects are one. So `seen` collects those that have been
taken apart, and a second meeting with one is unfit.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from enum import Enum, EnumMeta
from itertools import islice, product
from math import isfinite, prod
from types import FunctionType
from typing import Any, get_args

from .declared import is_constant
from .objects import attributes_of, is_plain_object, set_later

LARGEST_EXACT = 2**53 - 1  # a double holds every integer up to here
MOST_ITEMS = 2000  # in one list
MOST_LEVELS = 3  # of lists of numbers
DEEPEST = 10  # objects within objects; this also ends a ring of them
CONTAINERS = (list, tuple, dict)

Path = tuple[str | int, ...]  # the attributes and the indices that lead to a number
Slots = Iterator[tuple[Path, type]]


class Unfit(Exception):
    """A value is not of its form."""


@dataclass(frozen=True)
class Numbers:
    """A number, or a rectangular nest of lists and tuples with numbers of one type."""

    kind: type  # float, int, bool or an Enum
    levels: tuple[tuple[type, int], ...] = ()  # each one's container and length, outermost first

    def slots(self) -> Slots:
        ranges = (range(length) for _, length in self.levels)
        return ((path, self.kind) for path in product(*ranges))

    def numbers(self, value: Any, seen: set[int]) -> Sequence[Any]:
        return _flattened(value, self.levels, seen) if self.levels else (value,)

    def made(self, numbers: Iterator[Any]) -> Any:
        return _nested(numbers, self.levels)


class Array(Numbers):
    """An array of NumPy's."""

    def numbers(self, value: Any, seen: set[int]) -> Sequence[Any]:
        if not is_array(value) or _array_form(value) != self:
            raise Unfit
        _meet(value if value.base is None else value.base, seen)  # views share their numbers
        return value.ravel().tolist()  # type: ignore[no-any-return]

    def made(self, numbers: Iterator[Any]) -> Any:
        shape = [length for _, length in self.levels]
        items = list(islice(numbers, prod(shape)))
        return sys.modules["numpy"].array(items, self.kind).reshape(shape)


@dataclass(frozen=True)
class Members:
    """An object, a dict, or a list or a tuple whose items are not all numbers of one type."""

    cls: type
    forms: dict[Any, "Form"]  # by name, or by index
    inherited: frozenset[str] = frozenset()  # the numbers that it first takes from its class
    keys: tuple[Any, ...] = ()  # of a dict, whose values go by index

    def slots(self) -> Slots:
        for key, form in self.forms.items():
            yield from (((key, *path), kind) for path, kind in form.slots())

    def numbers(self, value: Any, seen: set[int]) -> Sequence[Any]:
        if (type(value) is dict and tuple(value) != self.keys) or type(value) is not self.cls:
            raise Unfit
        if not is_frozen(self.cls):
            _meet(value, seen)
        members = getattr(value, "__dict__", {})  # which as a rule has them all, and is quick
        if members.keys() != self.forms.keys():
            members = members_of(value)
        if members.keys() != self.forms.keys():
            raise Unfit
        return [x for key, form in self.forms.items() for x in form.numbers(members[key], seen)]

    def made(self, numbers: Iterator[Any]) -> Any:
        members = {key: form.made(numbers) for key, form in self.forms.items()}
        if self.cls is dict:
            return dict(zip(self.keys, members.values(), strict=True))
        if self.cls is list:
            return list(members.values())
        if issubclass(self.cls, tuple):
            return tuple.__new__(self.cls, members.values())
        instance: Any = object.__new__(self.cls)
        for name, value in members.items():
            if name in self.inherited and are_equal(value, getattr(self.cls, name)):
                continue
            if _is_property(self.cls, name):  # which may keep its value under the same name
                vars(instance)[name] = value
            else:
                object.__setattr__(instance, name, value)
        return instance


class Fixed:
    """What an attribute holds for good: None, a text, infinity, or a constant of a module."""

    def __init__(self, value: Any) -> None:
        self.value, self.original = value, deepcopy(value)

    def slots(self) -> Slots:
        return iter(())

    def numbers(self, value: Any, seen: set[int]) -> Sequence[Any]:
        is_it = value is self.value or isinstance(value, str | float)
        if not (is_it and are_equal(value, self.original)):
            raise Unfit
        return ()

    def made(self, numbers: Iterator[Any]) -> Any:
        return self.value if are_equal(self.value, self.original) else deepcopy(self.original)


Form = Numbers | Members | Fixed


def numbers_form(value: Any, hint: Any = None) -> Numbers | None:
    levels, first = list[tuple[type, int]](), value
    while type(first) in (list, tuple) and first and len(levels) < MOST_LEVELS:
        levels.append((type(first), len(first)))
        first, hint = first[0], (get_args(hint) or [None])[0]
    try:
        items = _flattened(value, levels, set())
    except Unfit:
        return None
    widest = [type(first)] if isinstance(first, Enum) else [bool, int, float]
    for kind in [hint] if hint in (float, int) and len(widest) > 1 else widest:
        if len(items) <= MOST_ITEMS and all(fits(kind, item) for item in items):
            return Numbers(kind, tuple(levels))
    return None


def form_of(value: Any, twin: Any, may_be_set: bool, owners: Sequence[type]) -> Form | None:
    """`twin` is the same attribute of another new controller. If it is the very same object,
    it belongs to a module. `owners` are the classes whose methods can reach the value.
    """
    numbers = numbers_form(from_numpy(value))
    if numbers and all(container is tuple for container, _ in numbers.levels):
        return numbers
    if value is twin or isinstance(value, str | float):
        if not may_be_set and _is_data(value, len(owners)):
            return Fixed(value)
        if not is_frozen(type(value)):
            return None
    if is_array(value):
        return _array_form(value)
    return numbers or _members_form(value, twin, may_be_set, owners)


def _array_form(array: Any) -> Array | None:
    kind = array_kind(array)
    if kind is None or not array.ndim or not 0 < array.size <= MOST_ITEMS:
        return None
    return Array(kind, tuple((type(array), length) for length in array.shape))


def _members_form(value: Any, twin: Any, may_be_set: bool, owners: Sequence[type]) -> Form | None:
    cls = type(value)
    is_list = cls in CONTAINERS
    if len(owners) > DEEPEST or type(twin) is not cls:
        return None
    if not (0 < len(value) <= MOST_ITEMS if is_list else is_object(value)):
        return None
    owners, twins, forms = [*owners, cls], members_of(twin), {}
    changing = set[str]().union(*map(set_later, owners))
    for key, member in members_of(value).items():
        # No name tells whether an item of a list is set.
        is_set = (may_be_set or cls is not tuple) if is_list else key in changing
        if (form := form_of(member, twins.get(key), is_set, owners)) is None:
            return None
        forms[key] = form
    if cls is dict:
        return Members(cls, forms, keys=tuple(value)) if all(map(_is_key, value)) else None
    if isinstance(value, list | tuple):
        return Members(cls, forms)
    inherited = frozenset(forms.keys() - attributes_of(value).keys())
    return Members(cls, forms, inherited) if all(map(str.isidentifier, forms)) else None


def _is_key(key: Any) -> bool:
    return (
        all(map(_is_key, key)) if type(key) is tuple else isinstance(key, int | float | str | Enum)
    )


def objects_in(form: Form, value: Any) -> Iterator[Any]:
    """Yield the objects and arrays that would be made again from numbers, and that can change."""
    if isinstance(form, Array) or (isinstance(form, Members) and not is_frozen(form.cls)):
        yield value
    if isinstance(form, Members):
        for key, member in members_of(value).items():
            yield from objects_in(form.forms[key], member)


def is_object(value: Any) -> bool:
    is_named_tuple = isinstance(value, tuple) and hasattr(value, "_fields")
    return is_named_tuple or is_plain_object(value)


def is_frozen(cls: type) -> bool:
    parameters = getattr(cls, "__dataclass_params__", None)
    return issubclass(cls, tuple) or (parameters is not None and parameters.frozen)


def members_of(value: Any) -> dict[Any, Any]:
    if type(value) is dict:
        return dict(enumerate(value.values()))
    if isinstance(value, list | tuple):
        return dict(zip(getattr(value, "_fields", range(len(value))), value, strict=True))
    return class_numbers(type(value)) | attributes_of(value)


def class_numbers(cls: type) -> dict[str, Any]:
    """Return the numbers that an object takes from its class until it sets them."""
    merged = {name: value for base in cls.__mro__[-2::-1] for name, value in vars(base).items()}
    return {
        name: value
        for name, value in merged.items()
        if isinstance(value, int | float | Enum)
        and not (name.endswith("__") or is_constant(name, value))
    }


def _is_property(cls: type, name: str) -> bool:
    return isinstance(getattr(cls, name, None), property)


def fits(kind: type, value: Any) -> bool:
    if kind is float and isinstance(value, float):
        return isfinite(value)
    if kind in (float, int):
        return isinstance(value, int) and abs(value) <= LARGEST_EXACT
    return type(value) is kind and (kind is bool or value in kind.__members__.values())


def goes_by_value(kind: Any) -> bool:
    """An Enum's members go by their values if those are integers, and else by their places."""
    members: Any = kind
    return isinstance(kind, EnumMeta) and all(
        type(member.value) is int and abs(member.value) <= LARGEST_EXACT for member in members
    )


def numbering(enum: Any) -> dict[Any, int]:
    by_value = goes_by_value(enum)
    return {member: member.value if by_value else k for k, member in enumerate(enum)}


# An FMU must not need NumPy, and no value is NumPy's unless the user's code has imported it.


def is_array(value: Any) -> bool:
    return type(value) is getattr(sys.modules.get("numpy"), "ndarray", None)


def array_kind(array: Any) -> type | None:
    """Other types than these three round or overflow differently."""
    return {"f8": float, "i8": int, "b1": bool}.get(array.dtype.str[1:])


def from_numpy(value: Any) -> Any:
    """Return a number of NumPy's as Python's, and anything else as it is."""
    is_numpys = isinstance(value, getattr(sys.modules.get("numpy"), "generic", ()))
    return value.item() if is_numpys and array_kind(value) else value


def _is_data(value: Any, depth: int) -> bool:
    """Tell whether a value can be copied, and compared with its copy."""
    if value is None or isinstance(from_numpy(value), int | float | str | Enum | FunctionType):
        return True
    if is_array(value):
        return array_kind(value) is not None
    if not (type(value) in CONTAINERS or (is_object(value) and not set_later(type(value)))):
        return False
    return depth < DEEPEST and all(_is_data(x, depth + 1) for x in members_of(value).values())


def are_equal(first: Any, second: Any) -> bool:
    if first is second or type(first) is not type(second):
        return first is second
    if is_array(first):
        return bool(first.shape == second.shape and first.tobytes() == second.tobytes())
    with suppress(ValueError):  # from an array within
        if isinstance(first, list | tuple | dict) and first == second:
            return True
    if type(first) is not dict:
        if not (isinstance(first, list | tuple) or is_plain_object(first)):
            return bool(first == second)
        first, second = members_of(first), members_of(second)
    return first.keys() == second.keys() and all(are_equal(x, second[k]) for k, x in first.items())


def _meet(value: Any, seen: set[int]) -> None:
    if id(value) in seen:
        raise Unfit
    seen.add(id(value))


def _flattened(value: Any, levels: Sequence[tuple[type, int]], seen: set[int]) -> Sequence[Any]:
    if not levels:
        return (value,)
    container: Any = levels[0][0]
    if type(value) is not container or len(value) != levels[0][1]:
        raise Unfit
    if container is list:
        _meet(value, seen)
    if len(levels) == 1:
        return value  # type: ignore[no-any-return]
    return [item for row in value for item in _flattened(row, levels[1:], seen)]


def _nested(items: Iterator[Any], levels: Sequence[tuple[type, int]]) -> Any:
    if not levels:
        return next(items)
    container, length = levels[0]
    return container(_nested(items, levels[1:]) for _ in range(length))
