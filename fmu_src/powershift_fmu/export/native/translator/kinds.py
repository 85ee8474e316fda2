"""The types of the subset: numbers, text, records and lists of a fixed length."""

from collections.abc import Collection
from dataclasses import dataclass, is_dataclass
from enum import EnumMeta, IntEnum
from math import isinf
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from ....model.kit.declaration import Quantity
from .source import comment, identifier, indented, string

SCALARS = {float: "double", int: "int", bool: "bool", str: "const char *", type(None): "void"}


@dataclass(frozen=True)
class Array:
    item: "Kind"
    length: int
    mutable: bool


@dataclass(frozen=True)
class Field:
    kind: "Kind"
    quantity: Quantity | None = None  # a declared variable is stored as a double, whatever its type


@dataclass(frozen=True)
class Record:
    name: str
    fields: dict[str, Field]
    mutable: bool = False
    origin: type = tuple


Kind = type | Array | Record


def is_record(cls: Any) -> bool:
    return isinstance(cls, type) and (is_dataclass(cls) or hasattr(cls, "_fields"))


def constant_kind(value: Any) -> Kind | None:
    """Return the kind of a number, a text or a table: a tuple of items that are all of one kind."""
    if type(value) is tuple:
        item, *others = {constant_kind(item) for item in value} or {None}
        return None if others or item in (None, str) else Array(item, len(value), mutable=False)
    if isinstance(value, IntEnum):
        return int
    return type(value) if type(value) in (float, int, bool, str) else None


def plain(hint: Any) -> Any:
    """To C, an IntEnum is an int."""
    return int if isinstance(hint, EnumMeta) and issubclass(hint, int) else hint


class Kinds:
    """The records that a program uses, in an order that C can declare them in."""

    def __init__(self, prefix: str, names: dict[Any, str]) -> None:
        self.prefix, self.names = prefix, names
        self.records: dict[Any, Record] = {}

    def of_hint(self, hint: Any, example: Any = None) -> Kind:
        """Lists take their lengths from `example`, or from an earlier one of the same record."""
        if plain(hint) in SCALARS:
            return plain(hint)  # type: ignore[no-any-return]
        if hint in self.records:
            return self.records[hint]
        origin, items = get_origin(hint), get_args(hint)
        if is_record(hint):
            fields = {}
            for name, field in get_type_hints(hint, include_extras=True).items():
                bare, *notes = get_args(field) if hasattr(field, "__metadata__") else (field, None)
                fields[name] = Field(self.of_hint(bare, getattr(example, name, None)), notes[0])
            mutable = is_dataclass(hint) and not hint.__dataclass_params__.frozen  # type: ignore[union-attr]
            record = Record(
                self.prefix + self.names.get(hint, hint.__name__), fields, mutable, hint
            )
        elif origin is Annotated:  # a plain tuple, which Python makes faster, with names for C
            name, *members = items[1].split()
            kinds = (Field(self.of_hint(item)) for item in get_args(items[0]))
            record = Record(self.prefix + name, dict(zip(members, kinds, strict=True)))
        elif origin is tuple and ... not in items:
            fields = {f"_{i}": Field(self.of_hint(item)) for i, item in enumerate(items)}
            letters = "".join(item.__name__[0].upper() for item in items)
            record = Record(f"{self.prefix}Tuple{letters}", fields)
        elif origin in (list, tuple):
            item = self.of_hint(items[0], example[0] if example else None)
            return Array(item, len(example or ()), origin is list)
        else:
            raise TypeError(f"has the type {hint}, which is outside the subset")
        return self.records.setdefault(hint, record)


def declaration(kind: Kind, name: str) -> str:
    if isinstance(kind, Array):
        return declaration(kind.item, f"{name}[{kind.length}]")
    base = kind.name if isinstance(kind, Record) else SCALARS[kind]
    return f"{base} {name}".replace("* ", "*")


def is_empty(kind: Kind) -> bool:
    """C has no empty arrays, so they are left out, with the loops over them."""
    return isinstance(kind, Array) and (kind.length == 0 or is_empty(kind.item))


def has_floats(kind: Kind) -> bool:
    if isinstance(kind, Record):
        return any(has_floats(field.kind) for field in kind.fields.values())
    return kind.length > 0 and has_floats(kind.item) if isinstance(kind, Array) else kind is float


def typedef(record: Record, bare: Collection[type] = ()) -> str:
    """In a list of a `bare` record, the first one's fields can be reached without the list too."""
    body = indented(_fields(record, bare) or ["double unused;"])
    return "\n".join(["typedef struct {", *body, f"}} {record.name};"])


def _fields(record: Record, bare: Collection[type]) -> list[str]:
    members = []
    for name, field in record.fields.items():
        item = getattr(field.kind, "item", None)
        if q := field.quantity:
            remark = " ".join(comment(f"[{q.unit or '-'}] {q.description}")).replace("  * ", " ")
            members.append(f"double {identifier(name)}; {remark}")
        elif not is_empty(field.kind):
            member = declaration(field.kind, identifier(name)) + ";"
            if isinstance(item, Record) and item.origin in bare:
                names = ", ".join(map(identifier, item.fields))
                member = f"POWERSHIFT_ALSO({member}, {names})"
            members.append(member)
    return members


def literal(kind: Kind, value: Any) -> str:
    if isinstance(kind, Array):
        return braced([literal(kind.item, item) for item in value])
    if isinstance(kind, Record):
        present = ((name, f.kind) for name, f in kind.fields.items() if not is_empty(f.kind))
        return braced([f".{identifier(n)} = {literal(k, getattr(value, n))}" for n, k in present])
    if kind is float:
        return repr(float(value)).replace("inf", "HUGE_VAL") if isinf(value) else repr(float(value))
    return string(value) if kind is str else str(kind(value)).lower()


def braced(items: list[str]) -> str:
    line = ", ".join(items) or "0"
    if len(line) < 80 and "\n" not in line:
        return f"{{{line}}}"
    return "\n".join(["{", *indented([f"{item}," for item in items]), "}"])
