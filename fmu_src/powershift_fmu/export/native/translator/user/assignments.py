"""Assignments to names, attributes and items."""

import ast
from typing import Any

from .....model.user.forms import is_frozen
from . import cures
from .expressions import Expressions
from .frame import WRITES
from .lists import Items
from .names import local_name
from .objects import attribute_mark
from .places import Alias
from .state import Place
from .values import (
    UNKNOWN,
    Constant,
    Object,
    Several,
    Value,
    container_of,
    described,
    is_compound,
    keys_of,
    length_of,
    marks_within,
)
from .walks import Target

KEEP_IN_SELF = "keep what changes in an attribute that __init__ makes, with a name in lower case"


class Assignments(Expressions):
    arguments_named: tuple[str, ...] = ()
    ifs = 0  # around the statement that is being translated, whose outcome the run decides

    def on_AnnAssign(self, node: ast.AnnAssign) -> list[str]:
        return self.assignment([node.target], node.value) if node.value else []

    def on_Assign(self, node: ast.Assign) -> list[str]:
        return self.assignment(node.targets, node.value)

    def on_AugAssign(self, node: ast.AugAssign) -> list[str]:
        target, before = node.target, len(self.effects)
        steps, (old, change) = self.in_order([target, node.value], self.number)
        if not isinstance(target, ast.Name):  # whose owner is evaluated twice
            self.require_unreplaced(node, [self.of(target.value)], self.effects[before:])
            if not _has_local_indices(target):
                self.require_no_effects(node, before)
        new = self.arithmetic(node, type(node.op), old, change)
        return as_lines(steps + self.assign(target, new))

    def assignment(self, targets: list[ast.expr], node: ast.expr) -> list[str]:
        first, before, steps = targets[0], len(self.effects), list[str]()
        wanted = None if isinstance(first, ast.Name) else self.kind_of_attribute(first)
        if isinstance(node, ast.Tuple) and all(isinstance(x, ast.Tuple) for x in targets):
            parts = [self.held(self.argument(part), steps) for part in node.elts]
            self.require_unreplaced(node, parts, self.effects[before:])
            given: Target = [x._replace(is_new=x.is_new and len(targets) == 1) for x in parts]
        else:
            given = self.list_for(wanted, node) or self.argument(node)
            has_effects = len(self.effects) > before
            if len(targets) > 1:
                given = self.held(given, steps)._replace(is_new=False)
            elif isinstance(first, ast.Tuple | ast.List) or (has_effects and _has_index(first)):
                given = self.held(given, steps)
            if isinstance(given.kind, Several) and not isinstance(first, ast.Name):
                given = self.members(self.held(given, steps))
        for target in targets:
            steps += self.bind(target, given)
        return as_lines(steps)

    def kind_of_attribute(self, target: ast.expr) -> Any:
        """Return the type of the attribute or the item that is set, if its name tells."""
        if kind := self.object_named(target):
            return kind
        if isinstance(target, ast.Attribute):
            return getattr(self.kind_of_attribute(target.value), "fields", {}).get(target.attr)
        if isinstance(target, ast.Subscript):
            return getattr(self.kind_of_attribute(target.value), "item", None)
        return None

    def list_for(self, kind: Any, node: ast.expr) -> Value | None:
        """A new list for an attribute gets its type, and so may hold lists or unlike objects."""
        if isinstance(node, ast.Dict) and keys_of(kind) and None not in node.keys:
            if [key and self.of(key).python for key in node.keys] != keys_of(kind):
                raise self.refusal(node, "replaces a dict", "keep to its keys, in their order")
            before = len(self.effects)
            parts = zip(kind.fields.values(), node.values, strict=True)
            values = [self.list_for(part, x) or self.argument(x) for part, x in parts]
            self.require_unreplaced(node, values, self.effects[before:])
            return self.filled(node, kind, Items(dict, values))
        if not (is_compound(kind) and length_of(kind) and self.is_new_list(node)):
            return None
        items = self.items(node, is_stored=True)
        if (items.container, len(items.values)) != (container_of(kind), length_of(kind)):
            raise self.refusal(node, f"replaces {described(kind)}", "keep to that type and length")
        return self.filled(node, kind, items)

    def bind(self, target: ast.expr, given: Target) -> list[str]:
        pairs, steps = self.unpacked(target, given), list[str]()
        if len(pairs) == 1:
            return self.assign(*pairs[0])
        # An earlier name may change what a later one gets.
        pairs = [(each, self.held(value, steps)) for each, value in pairs]
        before = len(self.effects)
        for each, value in pairs:
            self.require_unreplaced(target, [value], self.effects[before:])
            steps += self.assign(each, value)
        return steps

    def assign(self, target: ast.expr, value: Value) -> list[str]:
        if isinstance(target, ast.Name):
            return [self.assign_name(target, value)]
        is_item = isinstance(target, ast.Subscript) and not isinstance(target.slice, ast.Slice)
        if isinstance(target, ast.Starred):
            raise self.outside(target, "give each value one name")
        if not (is_item or isinstance(target, ast.Attribute)):
            instead = "set its items in a `for` loop, or the whole of it, as in self.last = [...]"
            raise self.outside(target, instead)
        assert isinstance(target, ast.Attribute | ast.Subscript)
        before = len(self.effects)
        owner = self.of(target.value)
        if owner.python is not UNKNOWN or getattr(owner.kind, "home", "constant") == "constant":
            raise self.refusal(target, "is part of a constant", KEEP_IN_SELF)
        if isinstance(target, ast.Attribute):
            self.require_no_effects(target, before)
            return self.assign_attribute(target, owner, value)
        if keys_of(owner.kind):
            place = self.place_of_key(target, owner)
            self.require_no_effects(target, before)
            return self.replaced(target, place, value)
        *firsts, last = [self.whole(part) for part in self.indices(target, owner)]
        self.require_no_effects(target, before)
        for index in firsts:
            owner = self.item(target, owner, index)
        if length_of(owner.kind) is None:
            raise self.misfit(target.value, owner.kind, "give a list here")
        if is_frozen(container_of(owner.kind)):
            raise self.refusal(target, "is part of a tuple", "use a list")
        return self.replaced(target, self.cell(target, owner, last), value)

    def assign_attribute(self, target: ast.Attribute, owner: Value, value: Value) -> list[str]:
        kind, name = owner.kind, target.attr
        if not isinstance(kind, Object):
            raise self.misfit(target.value, kind, "set an attribute of an object")
        if isinstance(found := self.program.member(kind.cls, name), property):
            if found.fset is None:
                raise self.refusal(target, "has no setter", "set the attribute that it reads")
            call = self.call(target, found.fset, owner, value)
            assert self.last_call
            self.assigned |= self.last_call[1].sets
            return [f"(void){call.text}"]
        if is_frozen(kind.cls):
            raise self.refusal(target, "is frozen", "make a new one, or do not freeze its class")
        if (kind.owner, name) in self.program.parameters:
            raise self.refusal(target, "is a parameter", "keep what changes in another attribute")
        if name not in kind.fields:
            if isinstance(found, str):
                raise self.outside(target, cures.TEXT)
            instead = "give it one in __init__, under a name in lower case"
            raise self.refusal(target, "has no number to start from", instead)
        self.assigned.add(attribute_mark(kind, name))
        return self.replaced(target, self.field(owner, name), value)

    def replaced(self, target: ast.expr, place: Place, value: Value) -> list[str]:
        self.effects += [WRITES, *marks_within(place.kind)]
        return self.put(target, place, value)

    def assign_name(self, target: ast.Name, value: Value) -> str:
        name, kind = target.id, value.kind
        is_set_once = self.stores[name] == 1 and (
            name not in self.arguments_named or name in self.constants
        )
        if name in self.bound:
            raise self.refusal(target, "is set more than once", "give it a name of its own")
        if name in self.constants and name in self.arguments_named and (self.loops or self.ifs):
            problem = f"is {described(Constant.among(self.constants[name]))} on some ways"
            raise self.refusal(target, problem, "set another name, on every way")
        if is_compound(kind) and kind.home == "local":
            # Its storage is used again in a loop, where an older name for it would see the change.
            if not is_set_once or name in self.kinds:
                instead = "give each list or object its own name"
                raise self.refusal(target, "is set more than once", instead)
        elif (kind := self.program.settle((self.key, name), kind)) is None:
            earlier = self.program.settled[self.key, name]
            problem = f"is {described(value.kind)} here, and {described(earlier)} elsewhere"
            is_odd = any(isinstance(each, Constant) for each in (value.kind, earlier))
            instead = cures.for_mixture(earlier, value.kind) if is_odd else "give each its own name"
            raise self.refusal(target, problem, instead)
        if is_compound(kind) and kind.home != "constant" and not value.is_new:
            self.require_kept(target, value.name)
            self.aliases.append(Alias(target, value._replace(kind=kind), len(self.effects)))
        self.constants.pop(name, None)
        if is_set_once and value.python is not UNKNOWN:
            self.constants[name] = value.python
        self.kinds[name] = kind
        self.assigned.add(name)
        return f"{local_name(name)} = {self.converted(target, value, kind).text}"


def _has_index(target: ast.expr) -> bool:
    return any(isinstance(node, ast.Subscript) for node in ast.walk(target))


def _has_local_indices(target: ast.expr) -> bool:
    """No call can change which place it is."""
    indices = [node.slice for node in ast.walk(target) if isinstance(node, ast.Subscript)]
    changing = ast.Attribute | ast.Subscript | ast.Call
    return not any(isinstance(node, changing) for index in indices for node in ast.walk(index))


def as_lines(steps: list[str]) -> list[str]:
    return [f"{step};" for step in steps]
