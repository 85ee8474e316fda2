"""A model's records: annotated fields, other records, and lists with a record for each part.

From outside, a record is a flat row of numbers, in the order in which it declares them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import cache, cached_property, lru_cache
from itertools import count
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

from .declaration import Variable

# For each record in a list, the names of its parts. A part named "" gives bare names.
Parts = Mapping[type, Sequence[str]]


@cache
def _hints(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


def scalars_of(record: type) -> list[Variable]:
    """Return the variables that the record declares directly."""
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

    def variables(self, prefix: str = "") -> Iterator[Variable]:
        scalars = {variable.name: variable for variable in scalars_of(self.record)}
        for member in self.members:
            if member.shape is None:
                yield scalars[member.name].named(prefix + member.name)
                continue
            for part in member.parts:
                yield from member.shape.variables(f"{prefix}{part}." if part else prefix)

    # These two run in every step, so each is written out as one expression and compiled.

    @cached_property
    def nested(self) -> Callable[[Sequence[Any]], Any]:
        records: dict[str, type] = {}
        text = f"lambda values: {self._built(count(), records)}"
        return _function(text, **records)

    @cached_property
    def flat(self) -> Callable[[Any], tuple[Any, ...]]:
        places = "".join(f"{place}, " for place in self._places("record"))
        return _function(f"lambda record: ({places})")

    def _built(self, places: Iterator[int], records: dict[str, type]) -> str:
        """Return an expression like `State([Shaft(values[0], values[1])], values[2])`."""
        found = []
        for _, shape, container, parts, _ in self.members:
            items = "".join(
                f"{shape._built(places, records) if shape else f'values[{next(places)}]'}, "
                for _ in parts
            )
            listed = f"[{items}], " if container is list else f"({items}), "
            found.append(listed if container else items)
        name = f"record{len(records)}"
        records[name] = self.record
        if issubclass(self.record, tuple):  # much quicker than the record's constructor
            return f"tuple.__new__({name}, ({''.join(found)}))"
        return f"{name}({''.join(found)})"

    def _places(self, path: str) -> Iterator[str]:
        for name, shape, container, parts, _ in self.members:
            for k in range(len(parts)):
                place = f"{path}.{name}[{k}]" if container else f"{path}.{name}"
                yield from shape._places(place) if shape else [place]


@lru_cache(maxsize=64)
def _function(text: str, **records: type) -> Callable[[Any], Any]:
    """The text has only indices and the names of fields, and nothing from a file."""
    return eval(text, records)  # type: ignore[no-any-return]


def _member(name: str, hint: Any, parts: Parts) -> _Member:
    container = get_origin(hint)
    if container is Annotated:
        return _Member(name, None, None, [""], 1)
    record = get_args(hint)[0] if container else hint
    shape = Shape(record, parts)
    return _Member(name, shape, container, parts[record] if container else [""], shape.width)
