"""The types that a user's values may have, and how C holds them."""

from dataclasses import dataclass
from enum import Enum, EnumMeta
from math import isnan
from typing import Any, Literal, NamedTuple

from .....model.own.memory import numbering
from ..expressions import ATOM, UNARY
from ..kinds import literal

LARGEST_INT = 2**63 - 1


class Mixed(float):
    """An int on one way and a float on another, as `max(0, x)` is. C holds a double."""


class Instance:
    """The controller itself."""


@dataclass(frozen=True)
class Row:
    """A list or a tuple. C passes a pointer to it, so that two names share it as in Python."""

    item: Any
    length: int
    container: type
    home: Literal["constant", "attribute", "local"]


@dataclass(frozen=True)
class Several:
    """The numbers that a function returns together."""

    kinds: tuple[Any, ...]

    @property
    def name(self) -> str:
        return "Python_" + "".join(c_type(kind)[0] for kind in self.kinds)


Nothing = type(None)


class Value(NamedTuple):
    text: str
    kind: Any
    binding: int = ATOM
    known: Any = None  # its value, if that is a constant

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def is_whole(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, int)


def is_number(kind: Any) -> bool:
    return is_whole(kind) or kind in (float, Mixed)


def is_scalar(kind: Any) -> bool:
    return is_number(kind) or isinstance(kind, EnumMeta)


def joined(first: Any, second: Any) -> Any:
    """Return the type that holds both, or None."""
    if first == second:
        return first
    if isinstance(first, Several) and isinstance(second, Several):
        kinds = tuple(map(joined, first.kinds, second.kinds))
        return Several(kinds) if all(kinds) and len(first.kinds) == len(second.kinds) else None
    if is_number(first) and is_number(second):
        return int if is_whole(first) and is_whole(second) else Mixed
    return None


def described(kind: Any) -> str:
    if isinstance(kind, Row):
        return f"a {kind.container.__name__} of {kind.length}"
    if isinstance(kind, Several):
        return f"{len(kind.kinds)} results"
    names = {int: "an int", Mixed: "a float", Nothing: "None", Instance: "the controller"}
    return names.get(kind) or f"a {kind.__name__}"


def c_type(kind: Any) -> str:
    if isinstance(kind, Several):
        return kind.name
    names = {float: "double", Mixed: "double", bool: "bool", Nothing: "void"}
    return "PythonSelf *" if kind is Instance else names.get(kind, "long long")


def storage(kind: Any, name: str) -> str:
    if isinstance(kind, Row):
        return storage(kind.item, f"{name}[{kind.length}]")
    return f"{c_type(kind)} {name}".replace("* ", "*")


def variable(kind: Any, name: str) -> str:
    if not isinstance(kind, Row):
        return storage(kind, name)
    pointer = f"(*{name})" if isinstance(kind.item, Row) else f"*{name}"
    return "const " * (kind.home == "constant") + storage(kind.item, pointer)


def scalar(value: Any) -> Value | None:
    if isinstance(value, Enum):
        if value not in (numbers := numbering(type(value))):
            return None
        text = str(numbers[value])
    elif type(value) is float:
        text = "NAN" if isnan(value) else literal(float, value)
    elif type(value) in (int, bool) and abs(value) <= LARGEST_INT:
        text = literal(type(value), value)
    else:
        return None
    return Value(text, type(value), UNARY if text[0] == "-" else ATOM, value)


def integer(number: int) -> Value:
    return Value(str(number), int, UNARY if number < 0 else ATOM, number)
