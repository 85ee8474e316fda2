"""The types of a controller's attributes in C, from the forms that they start with."""

import inspect
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .....model.user.forms import (
    CONTAINERS,
    Array,
    Fixed,
    Form,
    Members,
    Numbers,
    Path,
    is_frozen,
    members_of,
)
from .....model.user.model import UserModel
from ..source import Source, identifier
from .names import field_name
from .values import Constant, Object, Owners, Row, storage

HOOKS = ("__getattr__", "__getattribute__", "__setattr__")

# Objects that differ only in a text that nothing reads, such as a name, are alike in C.
UNREAD_TEXT = Constant(("",), "unread")


class Place(NamedTuple):
    text: str
    kind: Any  # that C holds there
    owners: Owners = frozenset()
    is_in_array: bool = False


@dataclass
class Findings:
    """What changes the types of the state or of new objects, once the translation finds it."""

    given_floats: set[Hashable] = field(default_factory=set)  # owners that start with ints
    texts_read: set[Hashable] = field(default_factory=set)  # owners whose texts matter
    structs: dict[Hashable, str] = field(default_factory=dict)  # by the call that makes an object


class BeginAgain(Exception):
    """There is a new finding."""


class State:
    """An attribute's owner is its class and its name, so all objects of a class are alike in C
    unless their lists differ in length or their constants differ.
    """

    def __init__(self, model: UserModel, instance: Any, findings: Findings) -> None:
        declared, cls = model.declared, model.cls
        variables = declared.parameters | declared.inputs
        ports: dict[str, Form] = {name: Numbers(v.type) for name, v in variables.items()}
        form = Members(cls, ports | model.memory.forms)
        self.parameters = {(cls, name) for name in declared.parameters}
        self.ports = {(cls, name) for name in variables | declared.outputs}
        self.with_floats = findings.given_floats | set(_owners_of_floats(form, cls))
        self.texts_read = findings.texts_read
        self.objects: list[Object] = []  # each after those that it holds
        self.controller: Object = self._kind(form, instance, cls)

    def _kind(self, form: Form, value: Any, owner: Hashable) -> Any:
        if isinstance(form, Fixed):
            is_unread = isinstance(form.value, str) and owner not in self.texts_read
            return UNREAD_TEXT if is_unread else Constant.among(form.value)
        owners = frozenset([owner])
        if isinstance(form, Numbers):
            is_widened = form.kind is int and owner in self.with_floats
            kind: Any = float if is_widened and not isinstance(form, Array) else form.kind
            for container, length in reversed(form.levels):
                kind = Row(kind, length, container, "attribute", owners)
            return kind
        values = members_of(value)
        fields = {
            key: self._kind(part, values[key], _owner_of(form, key, owner))
            for key, part in form.forms.items()
        }
        first, *others = [*fields.values()] or [None]
        is_row = form.cls in (list, tuple) and all(other == first for other in others)
        if is_row and not isinstance(first, Constant):
            return Row(first, len(fields), form.cls, "attribute", owners)
        return self._object(form.cls, fields, owner if form.cls in CONTAINERS else form.cls, value)

    def _object(self, cls: type, fields: dict[Any, Any], owner: Hashable, value: Any) -> Object:
        for known in self.objects:
            is_alike = (known.cls, known.fields, known.owner) == (cls, fields, owner)
            if is_alike and (cls is not dict or list(known.examples[0]) == list(value)):
                known.examples.append(value)
                return known
        _require_plain_attributes(cls)
        name = f"Python{len(self.objects) + 1}_{identifier(cls.__name__)}"
        self.objects.append(Object(name, cls, fields, owner, [value]))
        return self.objects[-1]

    def place_of(self, path: Path) -> Place:
        """Return where the struct `self` holds a number."""
        place = Place("self", self.controller)
        for key in path:
            kind = place.kind
            if isinstance(kind, Row):
                place = Place(f"{place.text}[{key}]", kind.item, kind.owners)
            else:
                place = Place(
                    f"{place.text}.{field_name(key)}", kind.fields[key], kind.owners_of(key)
                )
        return place

    def structs(self) -> dict[str, list[str]]:
        """Return the members of each struct."""
        return {kind.name: _members(kind) or ["char unused;"] for kind in self.objects}


def _members(kind: Object) -> list[str]:
    fields = ((key, each) for key, each in kind.fields.items() if not isinstance(each, Constant))
    return [f"{storage(each, field_name(key))};" for key, each in fields]


def _owner_of(form: Members, key: Any, owner: Hashable) -> Hashable:
    """The items of a list have its owner."""
    return owner if form.cls in CONTAINERS else (form.cls, key)


def _owners_of_floats(form: Form, owner: Hashable) -> Iterator[Hashable]:
    if isinstance(form, Members):
        for key, part in form.forms.items():
            yield from _owners_of_floats(part, _owner_of(form, key, owner))
    elif type(form) is Numbers and form.kind is float:
        yield owner


def _require_plain_attributes(cls: type) -> None:
    for hook in HOOKS:
        is_generated = hook == "__setattr__" and is_frozen(cls)
        if inspect.isfunction(function := getattr(cls, hook, None)) and not is_generated:
            source = Source(function)
            raise source.error(source.tree, "cannot be made native: use plain attributes")
