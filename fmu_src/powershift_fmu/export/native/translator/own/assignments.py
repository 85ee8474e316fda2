"""Assignments to names, attributes and items."""

import ast
from typing import Any

from .expressions import Expressions
from .frame import REPLACES_A_LIST, WRITES
from .lists import Target
from .names import local_name
from .values import Instance, Row, Several, Value, described, is_scalar


class Assignments(Expressions):
    alias: tuple[ast.AST, Value] | None = None  # a name for a list of self

    def on_AnnAssign(self, node: ast.AnnAssign) -> list[str]:
        return self.assignment([node.target], node.value) if node.value else []

    def on_Assign(self, node: ast.Assign) -> list[str]:
        return self.assignment(node.targets, node.value)

    def on_AugAssign(self, node: ast.AugAssign) -> list[str]:
        before = len(self.effects)
        steps, (old, change) = self.in_order([node.target, node.value], self.number)
        if isinstance(node.target, ast.Subscript):  # whose index is evaluated twice
            self.require_no_effects(node, before)
        new = self.arithmetic(node, type(node.op), old, change)
        return as_lines([*steps, self.assign(node.target, new)])

    def assignment(self, targets: list[ast.expr], node: ast.expr) -> list[str]:
        first, before, steps = targets[0], len(self.effects), list[str]()
        if len(targets) == 1 and self.is_list_of_self(first):
            return as_lines([self.replace_list(first, node)])
        if isinstance(node, ast.Tuple) and all(isinstance(x, ast.Tuple) for x in targets):
            parts = [self.held(self.of(part), steps) for part in node.elts]
            self.require_lists_stay(node, parts, self.effects[before:])
            given: Target = parts
        else:
            given = self.of(node)
            is_simple = isinstance(first, ast.Name | ast.Attribute) and len(targets) == 1
            if not is_simple and (len(self.effects) > before or not _is_one_item(targets)):
                given = self.held(given, steps)
            if isinstance(given.kind, Several):
                given = self.members(given)
        for target in targets:
            steps += self.bind(target, given)
        return as_lines(steps)

    def bind(self, target: ast.expr, given: Target) -> list[str]:
        pairs, steps = self.unpacked(target, given), list[str]()
        if len(pairs) > 1:  # an earlier name may change what a later one gets
            pairs = [(each, self.held(value, steps)) for each, value in pairs]
        return steps + [self.assign(each, value) for each, value in pairs]

    def assign(self, target: ast.expr, value: Value) -> str:
        if isinstance(target, ast.Name):
            return self.assign_name(target, value)
        if isinstance(target, ast.Subscript) and not isinstance(target.slice, ast.Slice):
            return self.assign_item(target, value)
        if not isinstance(target, ast.Attribute) or not self.is_self(target.value):
            raise self.outside(target, "set a name, an attribute of self or one item of a list")
        if target.attr in self.program.parameters:
            raise self.refusal(target, "is a parameter", "keep what changes in another attribute")
        if target.attr not in self.program.attributes:
            instead = "give it one in the class or in __init__, under a name in lower case"
            raise self.refusal(target, "has no number to start from", instead)
        if self.is_list_of_self(target):
            raise self.outside(target, "set this list in a statement of its own")
        declared = self.program.attributes[target.attr]
        self.fitting(target, value, declared)
        if declared is float:
            self.program.settle(target.attr, value.kind)
        self.effects.append(WRITES)
        self.assigned.add(f".{target.attr}")
        return f"{self.attribute(target).text} = {self.converted(target, value, declared).text}"

    def assign_name(self, target: ast.Name, value: Value) -> str:
        name, kind = target.id, value.kind
        if kind is Instance or self.kinds.get(name) is Instance:
            raise self.outside(target, "call the controller by one name only")
        if isinstance(kind, Row) and kind.home == "local":
            # Its storage is used again in a loop, where an older name for it would see the change.
            if self.stores[name] > 1 or name in self.kinds:
                raise self.refusal(target, "is set more than once", "give each list its own name")
        elif (kind := self.program.settle((self.key, name), kind)) is None:
            problem = f"is {described(value.kind)} here, and something else elsewhere"
            raise self.refusal(target, problem, "give each its own name")
        if isinstance(kind, Row) and kind.home == "attribute":
            self.alias = target, value
        self.kinds[name] = kind
        self.assigned.add(name)
        return f"{local_name(name)} = {self.converted(target, value, kind).text}"

    def assign_item(self, target: ast.Subscript, value: Value) -> str:
        before = len(self.effects)
        row, index = self.row(target.value), self.whole(target.slice)
        self.require_no_effects(target, before)
        if row.kind.home == "constant" or row.kind.container is tuple:
            instead = "keep what changes in a list of self, under a name in lower case"
            raise self.refusal(target, "is part of a constant or a tuple", instead)
        if not is_scalar(row.kind.item):
            raise self.outside(target, "set its numbers one by one")
        self.effects.append(WRITES)
        return (
            f"{self.item(target, row, index).text} = {self.as_item(target, value, row.kind).text}"
        )

    def is_list_of_self(self, node: ast.AST) -> bool:
        if not isinstance(node, ast.Attribute) or not self.is_self(node.value):
            return False
        return isinstance(self.program.attributes.get(node.attr), Row)

    def replace_list(self, target: Any, node: ast.expr) -> str:
        place, items = self.attribute(target), self.items(node)
        if not self.is_new_list(node) and items.container is list:
            raise self.refusal(node, "would be one list under two names", "copy it with list()")
        if (items.container, len(items.values)) != (place.kind.container, place.kind.length):
            raise self.refusal(target, f"starts as {described(place.kind)}", "keep it so")
        new = self.stored(target, items, place.kind.item)
        self.effects.append(REPLACES_A_LIST)
        self.assigned.add(f".{target.attr}")
        return f"memcpy({place.text}, {new.text}, sizeof {place.text})"


def _is_one_item(targets: list[ast.expr]) -> bool:
    return len(targets) == 1 and isinstance(targets[0], ast.Subscript)


def as_lines(steps: list[str]) -> list[str]:
    return [f"{step};" for step in steps]
