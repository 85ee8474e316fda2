"""The types that a user's values may have, and how C holds them."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from enum import Enum, EnumMeta
from math import isnan
from typing import Any, Literal, NamedTuple

import numpy as np

from .....model.user.forms import from_numpy, is_frozen, numbering
from ..expressions import ATOM, UNARY
from ..kinds import literal

LARGEST_INT = 2**63 - 1
UNKNOWN: Any = object()  # in place of a Python object, where there is none before the run

Home = Literal["constant", "attribute", "local"]
Owners = frozenset[Hashable]  # the attributes, or the places in the code, that a list may be from


class Mixed(float):
    """An int on one way and a float on another, as `max(0, x)` is. C holds a double."""


class IntOrBool(int):
    """An int on one way and a bool on another. An array takes a bool for a mask, not an index."""


# These may be NumPy's, whose `sum` is not compensated, and whose True + True is True.
class NumpyFloat(float): ...


class NumpyMixed(Mixed): ...


class NumpyInt(int): ...


class NumpyBool(int): ...


class NumpyIntOrBool(int): ...


NUMPYS: dict[Any, type] = {
    float: NumpyFloat,
    Mixed: NumpyMixed,
    int: NumpyInt,
    bool: NumpyBool,
    IntOrBool: NumpyIntOrBool,
}
PYTHONS = {numpys: pythons for pythons, numpys in NUMPYS.items()}


@dataclass(frozen=True)
class Row:
    """A list, a tuple or an array. C passes a pointer, so that two names share it as in Python."""

    item: Any
    length: int
    container: type
    home: Home
    owners: Owners = frozenset()


@dataclass(frozen=True)
class Object:
    """The controller, an object, a dict or a list of unlike items. C passes a pointer."""

    name: str  # of its struct
    cls: type = field(compare=False)
    fields: dict[Any, Any] = field(compare=False)  # their types, by name or by index
    owner: Hashable = field(compare=False)  # of its numbers; the objects of a class have the same
    examples: list[Any] = field(compare=False)  # the objects of this type, as they start
    home: Home = "attribute"
    made_at: Hashable = field(default=None, compare=False)  # the call that makes a new one

    def owners_of(self, key: str | int) -> Owners:
        """The items of a list have its owner."""
        return frozenset([self.owner if isinstance(key, int) else (self.owner, key)])


@dataclass(frozen=True)
class Constant:
    """One of some Python objects that C cannot hold, such as a dict. C holds its index."""

    choices: tuple[Any, ...] = field(compare=False)
    key: Hashable

    @staticmethod
    def among(*choices: Any) -> "Constant":
        return Constant(choices, contents(choices))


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
    known: Any = None  # its value, if that is a constant number or table
    is_new: bool = False  # a list or an object that nothing else refers to
    name: str = ""  # if it is that of a local name

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    @property
    def python(self) -> Any:
        """The constant that it is, or UNKNOWN."""
        if isinstance(self.kind, Constant) and self.text == "0":
            return self.kind.choices[0]
        return UNKNOWN if self.known is None else self.known

    @property
    def is_simple(self) -> bool:
        """It cannot fail and holds nothing, and so may be used twice or not at all."""
        return not any(mark in self.text for mark in (" at, ", " = ", "(refusal"))


def contents(python: Any) -> Hashable:
    """Return what is equal for constants that translate alike."""
    if isinstance(python, np.ndarray):
        return python.dtype.str, python.shape, python.tobytes()
    if isinstance(python, list | tuple):
        return type(python), tuple(map(contents, python))
    if type(python) is dict:
        return "dict", contents(list(python.items()))
    is_plain = isinstance(from_numpy(python), int | float | str)
    return repr(python) if is_plain else (id(python),)


def plain(kind: Any) -> Any:
    """Return the type that C computes with."""
    return int if kind in (IntOrBool, NumpyIntOrBool) else PYTHONS.get(kind, kind)


def may_be_bool(kind: Any) -> bool:
    return PYTHONS.get(kind, kind) in (bool, IntOrBool)


def is_numpys(kind: Any) -> bool:
    return kind in PYTHONS


def result_of(kind: Any, *operands: Any) -> Any:
    """Return the type of a result, which is NumPy's if an operand is."""
    return NUMPYS[kind] if any(map(is_numpys, operands)) else kind


def is_whole(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, int)


def is_number(kind: Any) -> bool:
    return is_whole(kind) or plain(kind) in (float, Mixed)


def is_scalar(kind: Any) -> bool:
    return is_number(kind) or isinstance(kind, EnumMeta)


def is_compound(kind: Any) -> bool:
    return isinstance(kind, Row | Object)


def parts_of(kind: Any) -> list[Any]:
    if isinstance(kind, Object):
        return list(kind.fields.values())
    return [kind.item] if isinstance(kind, Row) else []


def container_of(kind: Row | Object | Constant) -> type:
    if isinstance(kind, Constant):
        return type(kind.choices[0])
    return kind.container if isinstance(kind, Row) else kind.cls


def can_change(kind: Any) -> bool:
    """Only then can a copy be told from the original."""
    if not is_compound(kind):
        return False
    return not is_frozen(container_of(kind)) or any(map(can_change, parts_of(kind)))


def length_of(kind: Any) -> int | None:
    """Return how many items a list, a tuple or an array has, and None for anything else."""
    if isinstance(kind, Row):
        return kind.length
    if isinstance(kind, Object):
        return len(kind.fields) if issubclass(kind.cls, list | tuple) else None
    if isinstance(kind, Constant) and all(isinstance(x, list | tuple) for x in kind.choices):
        length, *others = set(map(len, kind.choices))
        return None if others or not length else length
    return None


def keys_of(kind: Any) -> list[Any] | None:
    """Return the keys of a dict in the state, and None for anything else."""
    return list(kind.examples[0]) if isinstance(kind, Object) and kind.cls is dict else None


def marks_of(kind: Any) -> Owners:
    """Two values can be one list or object only if they have a mark in common."""
    if isinstance(kind, Object):
        return frozenset([kind.name])
    return kind.owners if isinstance(kind, Row) else frozenset()


def marks_within(kind: Any) -> Owners:
    return marks_of(kind).union(*map(marks_within, parts_of(kind)))


def joined(first: Any, second: Any) -> Any:
    """Return the type that holds both, or None."""
    if first == second:
        return first
    if isinstance(first, Several) and isinstance(second, Several):
        kinds = tuple(map(joined, first.kinds, second.kinds))
        return Several(kinds) if all(kinds) and len(first.kinds) == len(second.kinds) else None
    if isinstance(first, Row) and isinstance(second, Row):
        return _joined_rows(first, second)
    if not (is_number(first) and is_number(second)):
        return None
    kind = PYTHONS.get(first, first)
    if kind is PYTHONS.get(second, second):
        return NUMPYS[kind]
    if NumpyBool in (first, second):
        return None
    if not (is_whole(first) and is_whole(second)):
        return result_of(Mixed, first, second)
    return result_of(IntOrBool if may_be_bool(first) or may_be_bool(second) else int, first, second)


def _joined_rows(first: Row, second: Row) -> Row | None:
    item = joined(first.item, second.item)
    if item is None or storage(first.item, "") != storage(second.item, ""):
        return None
    if first.home != "constant" and is_scalar(item) and first.item != second.item:
        return None
    wider = replace(first, item=item, owners=first.owners | second.owners)
    return wider if wider == replace(second, item=item, owners=wider.owners) else None


def described(kind: Any) -> str:
    if isinstance(kind, Row):
        name = "an array" if kind.container is np.ndarray else f"a {kind.container.__name__}"
        return f"{name} of {kind.length}"
    if isinstance(kind, Several):
        return f"{len(kind.kinds)} results"
    if isinstance(kind, Constant):
        cls = type(kind.choices[0])
        return {Nothing: "None", str: "a text"}.get(cls) or f"a constant {cls.__name__}"
    if kind is NumpyBool:
        return "a bool that may be NumPy's"
    cls = kind.cls if isinstance(kind, Object) else plain(kind)
    return {int: "an int", Mixed: "a float", Nothing: "None"}.get(cls) or f"a {cls.__name__}"


def c_type(kind: Any) -> str:
    if isinstance(kind, Several | Object):
        return kind.name
    names = {float: "double", Mixed: "double", bool: "bool", Nothing: "void"}
    return names.get(plain(kind), "long long")


def storage(kind: Any, name: str) -> str:
    if isinstance(kind, Row):
        return storage(kind.item, f"{name}[{kind.length}]")
    return f"{c_type(kind)} {name}"


def variable(kind: Any, name: str) -> str:
    if not isinstance(kind, Row):
        return storage(kind, "*" * isinstance(kind, Object) + name)
    pointer = f"(*{name})" if isinstance(kind.item, Row) else f"*{name}"
    return "const " * (kind.home == "constant") + storage(kind.item, pointer)


def scalar(python: Any) -> Value | None:
    value = from_numpy(python)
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
    kind = type(value) if value is python else NUMPYS[type(value)]
    return Value(text, kind, UNARY if text[0] == "-" else ATOM, python)


def integer(number: int) -> Value:
    return Value(str(number), int, UNARY if number < 0 else ATOM, number)


def boolean(truth: bool) -> Value:
    return Value(literal(bool, truth), bool, ATOM, truth)
