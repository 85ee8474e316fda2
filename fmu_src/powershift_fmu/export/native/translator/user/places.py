"""The attributes of objects and the items of lists: reading them, and putting values into them.

In C a list or an object lies inside its owner, so putting it there copies it. Python would share
it, and the two agree only if nothing else refers to it from then on.
"""

import ast
import operator
from typing import Any, NamedTuple

import numpy as np

from .....model.user.forms import members_of
from ..expressions import ATOM, UNARY
from . import cures
from .constants import Constants
from .names import field_name
from .state import UNREAD_TEXT, BeginAgain, Place
from .values import (
    NUMPYS,
    UNKNOWN,
    Constant,
    NumpyBool,
    Object,
    Row,
    Value,
    can_change,
    container_of,
    described,
    integer,
    is_compound,
    is_number,
    is_scalar,
    is_whole,
    keys_of,
    length_of,
    marks_of,
    marks_within,
    may_be_bool,
    plain,
    storage,
)


class Alias(NamedTuple):
    """A second name for a list or an object."""

    target: ast.Name
    value: Value
    effects_before: int


class Places(Constants):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.aliases: list[Alias] = []
        self.given_away: set[str] = set()  # names whose list or object an attribute has taken
        self.loops = 0  # around the statement that is being translated

    def field(self, owner: Value, key: str | int) -> Place:
        is_address = owner.binding == UNARY and owner.text.startswith("&")
        prefix = f"{owner.text[1:]}." if is_address else f"{owner.within(ATOM)}->"
        return Place(prefix + field_name(key), owner.kind.fields[key], owner.kind.owners_of(key))

    def cell(self, node: ast.AST, row: Value, index: Value) -> Place:
        self._require_index(node, row, index)
        kind, known = row.kind, index.known
        is_within = known is not None and -(length_of(kind) or 0) <= known < (length_of(kind) or 0)
        if isinstance(kind, Object):
            if not is_within:
                instead = "loop over it with `for`, or give all one class, lengths and constants"
                raise self.refusal(node, "picks among unlike items", instead)
            return self.field(row, list(kind.fields)[known])
        if is_within:
            index = integer(int(known) % kind.length)
        else:
            index = self.checked(node, "index", int, index.text, str(kind.length))
        text = f"{row.within(ATOM)}[{index.text}]"
        return Place(text, kind.item, kind.owners, kind.container is np.ndarray)

    def _require_index(self, node: ast.AST, row: Value, index: Value) -> None:
        if container_of(row.kind) is np.ndarray and may_be_bool(index.kind):
            problem = "has an index that may be a bool, which NumPy takes for a mask"
            raise self.refusal(node, problem, "put int() around it")

    def value_at(self, place: Place) -> Value:
        kind = place.kind
        if kind == UNREAD_TEXT:
            self.program.findings.texts_read |= place.owners
            self.program.findings.structs.clear()  # since one of them may become two
            raise BeginAgain
        if isinstance(kind, Constant):
            return self.constant(kind.choices[0])
        if isinstance(kind, Object):
            return Value(f"&{place.text}", kind, UNARY)
        if place.is_in_array and kind in NUMPYS:
            return Value(place.text, NUMPYS[kind])
        return Value(place.text, self.program.held_by(place.owners, kind))

    def item(self, node: ast.AST, row: Value, index: Value) -> Value:
        self._require_index(node, row, index)
        length = length_of(row.kind) or 0
        is_known = index.known is not None and -length <= index.known < length
        if is_known and row.python is not UNKNOWN:
            return self.constant(row.python[int(index.known)])._replace(is_new=row.is_new)
        if not isinstance(row.kind, Constant):
            return self.part(row, self.cell(node, row, index))
        if is_known:
            return self.part_of_constant(node, row, operator.getitem, int(index.known))
        if row.python is UNKNOWN:
            raise self.outside(node, cures.EVEN_ROWS)
        return self.picked(row.python, self.checked(node, "index", int, index.text, str(length)))

    def part(self, owner: Value, place: Place) -> Value:
        """Return what is in a place of `owner`, which C must evaluate even for a constant."""
        if not isinstance(place.kind, Constant) or owner.is_simple:
            return self.value_at(place)
        return self.after([f"(void)({owner.text})"], self.value_at(place))

    def put(self, node: ast.AST, place: Place, value: Value) -> list[str]:
        """Return the steps that set a place."""
        if place.kind == UNREAD_TEXT and isinstance(value.python, str):
            return []
        if isinstance(place.kind, Constant):
            if Constant.among(value.python) != place.kind:
                start = place.kind.choices[0]
                cure = cures.SEPARATE_COPY if isinstance(start, list | np.ndarray) else None
                problem = f"starts as {described(place.kind)}, and is given another value"
                raise self.refusal(node, problem, cure or cures.for_state(start))
            return []
        if not is_compound(place.kind):
            self.admit(node, place, value.kind)
            return [f"{place.text} = {self.converted(node, value, place.kind).text}"]
        self._require_alike(node, place.kind, value)
        if can_change(place.kind) and not value.is_new:
            self.take_over(node, value)
        return self._copied(node, place, value)

    def admit(self, node: ast.AST, place: Place, kind: Any) -> None:
        """A place keeps the type that it starts with, but a state's int may become a float."""
        start = place.kind
        is_real = start is int and is_number(kind) and not is_whole(kind)
        is_new = not place.owners <= self.program.findings.given_floats
        may_widen = not place.is_in_array and place.owners.isdisjoint(self.program.ports)
        if is_real and is_new and may_widen:
            self.program.findings.given_floats |= place.owners
            self.program.findings.structs.clear()  # since two of them may become one
            raise BeginAgain
        wider = {float: (float, int), int: (int,)}.get(start, ())
        fits = is_scalar(kind) and issubclass(kind, wider) and kind is not NumpyBool
        if plain(kind) != start and not fits:
            instead = cures.for_mixture(kind)
            if is_real:
                declare = "make it an array of floats" if place.is_in_array else "declare a float"
                instead = f"{declare}, or put int() around the value"
            problem = f"starts as {described(start)}, and is given {described(kind)}"
            raise self.refusal(node, problem, instead)
        if not place.is_in_array:
            self.program.note(place.owners, start, kind)

    def take_over(self, node: ast.AST, value: Value) -> None:
        """Refuse a list or an object that could still be reached otherwise."""
        if value.python is not UNKNOWN and self.program.phase == "start":
            return  # Python too starts a run from copies
        is_local = bool(value.name) and getattr(value.kind, "home", "") == "local"
        marks = marks_within(value.kind)
        has_alias = any(marks & marks_of(alias.value.kind) for alias in self.aliases)
        if not is_local or has_alias or self.loops or value.name in self.given_away:
            problem = f"would be {described(value.kind)} under two names"
            raise self.refusal(node, problem, cures.SEPARATE_COPY)
        self.given_away.add(value.name)

    def end_aliases(self, first: int) -> None:
        """Check these aliases, and forget those that can no longer be read."""
        for target, value, effects_before in self.aliases[first:]:
            self.require_unreplaced(target, [value], self.effects[effects_before:])
        self.aliases[first:] = [x for x in self.aliases[first:] if x.target.id in self.assigned]

    def require_kept(self, node: ast.AST, name: str) -> None:
        if name in self.given_away:
            problem = f"uses `{name}` after an attribute has taken it"
            raise self.refusal(node, problem, "use it before that, or through the attribute")

    def _require_alike(self, node: ast.AST, kind: Row | Object, value: Value) -> None:
        if value.python is not UNKNOWN:
            is_alike = type(value.python) is container_of(kind)
            if is_alike and isinstance(value.python, dict):
                is_alike = keys_of(kind) == list(value.python)
        elif isinstance(kind, Object):
            is_alike = getattr(value.kind, "name", "") == kind.name
            call, structs = getattr(value.kind, "made_at", None), self.program.findings.structs
            if not is_alike and call and call not in structs and value.kind.cls is kind.cls:
                structs[call] = kind.name
                raise BeginAgain
        else:
            is_alike = isinstance(value.kind, Row) and value.kind.container is kind.container
        if not is_alike or length_of(kind) != length_of(value.kind):
            instead = "keep it so, with the same lengths and the same None, texts and constants"
            instead = instead if isinstance(kind, Object) else "keep it so"
            raise self.refusal(node, f"starts as {described(kind)}", instead)

    def _copied(self, node: ast.AST, place: Place, value: Value) -> list[str]:
        kind, whole = place.kind, self.value_at(place)
        if isinstance(kind, Object) and isinstance(value.kind, Object):
            return [f"{place.text} = *{value.within(UNARY)}"]
        if isinstance(kind, Row) and _are_stored_alike(kind, value.kind):
            self._admit_items(node, whole, value)
            return [f"memmove({place.text}, {value.text}, sizeof {place.text})"]
        steps: list[str] = []
        value = self.held(value, steps)
        if isinstance(kind, Row):
            indices = map(integer, range(kind.length))
            pairs = [(self.cell(node, whole, k), self.item(node, value, k)) for k in indices]
        else:
            members = members_of(value.python)
            if members.keys() != kind.fields.keys():
                raise self.refusal(node, f"starts as {described(kind)}", "keep it so")
            pairs = [(self.field(whole, key), self.constant(x)) for key, x in members.items()]
        for target, part in pairs:
            steps += self.put(node, target, part._replace(is_new=True))
        return steps

    def _admit_items(self, node: ast.AST, target: Value, source: Value) -> None:
        place = self.cell(node, target, integer(0))
        item = self.value_at(self.cell(node, source, integer(0)))
        if isinstance(place.kind, Row):
            self._admit_items(node, self.value_at(place), item)
        elif is_scalar(place.kind):
            self.admit(node, place, item.kind)


def _are_stored_alike(first: Any, second: Any) -> bool:
    if isinstance(first, Row) and isinstance(second, Row):
        is_alike = (first.container, first.length) == (second.container, second.length)
        return is_alike and _are_stored_alike(first.item, second.item)
    return not isinstance(second, Constant) and storage(first, "") == storage(second, "")
