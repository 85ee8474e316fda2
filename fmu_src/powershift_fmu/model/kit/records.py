"""A model's records: annotated fields, other records, and lists with a record for each part.

From outside, a record is a flat row of numbers, in the order in which it declares them.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

from .declaration import Variable

# For each record in a list, the names of its parts. A part named "" gives bare names.
Parts = Mapping[type, Sequence[str]]


@cache
def _hints(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


def scalars_of(record: type) -> list[Variable]:
    """Return the variables that are the record's own fields."""
    defaults = getattr(record, "_field_defaults", {})
    if is_dataclass(record):
        defaults = {x.name: x.default for x in fields(record) if x.default is not MISSING}
    scalars = []
    for name, hint in _hints(record).items():
        if get_origin(hint) is Annotated:
            kind, quantity = get_args(hint)
            scalars.append(Variable(name, kind, quantity, kind(defaults.get(name, 0))))
    return scalars


def named_tuple_of(record: type) -> Any:
    """Return an immutable class with the same fields."""
    return NamedTuple(record.__name__, list(_hints(record).items()))


class _Member(NamedTuple):
    name: str
    shape: "Shape | None"  # None for a number
    container: type | None  # list or tuple, if there is a record for each part
    parts: Sequence[str]
    width: int  # of one part


class Shape:
    """Turns one kind of record into a flat row, and back."""

    def __init__(self, record: type, parts: Parts) -> None:
        self.record = record
        self.members = [_member(name, hint, parts) for name, hint in _hints(record).items()]
        self.width = sum(member.width * len(member.parts) for member in self.members)
        self.filled = [member for member in self.members if member.parts]
        self.is_plain = all(member.shape is None for member in self.members)
        self.getter = attrgetter(*_hints(record)) if self.is_plain and self.width > 1 else None

    def variables(self, prefix: str = "") -> Iterator[Variable]:
        scalars = {variable.name: variable for variable in scalars_of(self.record)}
        for member in self.members:
            if member.shape is None:
                yield scalars[member.name].named(prefix + member.name)
                continue
            for part in member.parts:
                yield from member.shape.variables(f"{prefix}{part}." if part else prefix)

    def nested(self, values: Sequence[Any]) -> Any:
        if self.is_plain:
            return self.record(*values)
        found, first = [], 0
        for _, shape, container, parts, width in self.members:
            if container and not parts:
                found.append(container())
                continue
            end = first + width * len(parts)
            if shape is None:
                found.append(values[first])
            else:
                items = [shape.nested(values[i : i + width]) for i in range(first, end, width)]
                found.append(container(items) if container else items[0])
            first = end
        return self.record(*found)

    def flat(self, record: Any) -> tuple[Any, ...]:
        if self.getter:
            return self.getter(record)
        values: list[Any] = []
        for name, shape, container, _, _ in self.filled:
            member = getattr(record, name)
            if shape is None:
                values.append(member)
            else:
                for item in member if container else [member]:
                    values += shape.flat(item)
        return tuple(values)


def _member(name: str, hint: Any, parts: Parts) -> _Member:
    container = get_origin(hint)
    if container is Annotated:
        return _Member(name, None, None, [""], 1)
    record = get_args(hint)[0] if container else hint
    shape = Shape(record, parts)
    return _Member(name, shape, container, parts[record] if container else [""], shape.width)
