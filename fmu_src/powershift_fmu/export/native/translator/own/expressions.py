"""A user's expressions as C."""

import ast
from typing import Any

from .....model.own.memory import goes_by_value
from ..expressions import AND, CHOICE, COMPARISON, OR, UNARY
from ..source import identifier
from .calls import Calls
from .frame import UNKNOWN
from .names import local_name
from .values import Nothing, Row, Several, Value, is_whole


class Expressions(Calls):
    def visit_Constant(self, node: ast.Constant) -> Value:
        return self.constant(node, node.value)

    def visit_Name(self, node: ast.Name) -> Value:
        if node.id in self.bound:
            return self.bound[node.id]
        if node.id in self.assigned:
            self.read.add(node.id)
            return Value(local_name(node.id), self.kinds[node.id])
        if node.id in self.source.locals and self.outer(node) is UNKNOWN:
            instead = "give it a value before the `if` or the loop"
            raise self.refusal(node, "is not set on every way to here", instead)
        return self.visit_outer(node)

    def visit_outer(self, node: ast.AST) -> Value:
        if (python := self.outer(node)) is UNKNOWN:
            raise self.refusal(node, "is not defined", "check its spelling, or give it a value")
        return self.constant(node, python)

    def visit_Attribute(self, node: ast.Attribute) -> Value:
        if self.is_self(node.value):
            if node.attr in self.program.attributes:
                self.needs |= {f".{node.attr}"} - self.assigned
                return self.attribute(node)
            if isinstance(found := self.program.member(node.attr), property):
                return self.call(node, found.fget, [self.instance()])
        if self.is_self(node.value) or self.outer(node.value) is not UNKNOWN:
            return self.visit_outer(node)
        owner = self.of(node.value)
        if node.attr == "value" and goes_by_value(owner.kind):
            return Value(owner.text, int, owner.binding)
        raise self.outside(node, "use attributes of self, constants, and the int value of an Enum")

    def attribute(self, node: Any) -> Value:
        text = f"{local_name(node.value.id)}->{identifier(node.attr)}"
        return Value(text, self.program.attribute_kind(node.attr))

    def visit_Subscript(self, node: ast.Subscript) -> Value:
        if self.is_new_list(node):
            return self.visit_List(node)
        parts = node.value, node.slice
        steps, (row, index) = self.in_order(
            parts, lambda part: self.row(part) if part is node.value else self.whole(part)
        )
        return self.after(steps, self.item(node, row, index))

    def visit_List(self, node: ast.AST) -> Value:
        return self.stored(node, self.items(node))

    visit_Tuple = visit_ListComp = visit_List

    def visit_BinOp(self, node: ast.BinOp) -> Value:
        if self.is_new_list(node):
            return self.visit_List(node)
        steps, (left, right) = self.in_order([node.left, node.right], self.number)
        return self.after(steps, self.arithmetic(node, type(node.op), left, right))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> Value:
        if isinstance(node.op, ast.Not):
            return Value(f"(!{self.condition(node.operand).within(UNARY)})", bool)
        if isinstance(node.op, ast.Invert):
            raise self.outside(node, "use `not`")
        value = self.number(node.operand)
        if isinstance(node.op, ast.USub):
            return self.negated(node, value)
        return self.converted(node, value, int) if is_whole(value.kind) else value

    def visit_Compare(self, node: ast.Compare) -> Value:
        if len(node.ops) == 1 and isinstance(node.ops[0], ast.In | ast.NotIn):
            return self.among(node)
        if any(isinstance(sign, ast.In | ast.NotIn) for sign in node.ops):
            raise self.outside(node, "join the comparisons with `and`")
        if len(node.ops) == 1:
            steps, (left, right) = self.in_order([node.left, *node.comparators])
            return self.after(steps, self.compared(node, type(node.ops[0]), left, right))
        links, steps = [], []
        left = self.held(self.number(node.left), steps)
        for sign, side in zip(node.ops, node.comparators, strict=True):
            right = self.held(self.number(side), steps)
            links.append(self.after(steps, self.compared(node, type(sign), left, right)).text)
            left, steps = right, []
        return Value(" && ".join(links), bool, AND)

    def among(self, node: ast.Compare) -> Value:
        steps: list[str] = []
        value = self.held(self.of(node.left), steps)
        choices = self.items(node.comparators[0]).values
        if any(choice.known is None or choice.known != choice.known for choice in choices):
            raise self.outside(node, "look among constants, or join comparisons with `or`")
        text = " || ".join(self.compared(node, ast.Eq, value, each).text for each in choices)
        is_in = isinstance(node.ops[0], ast.In)
        return self.after(steps, Value(f"({text})" if is_in else f"(!({text}))", bool))

    def visit_BoolOp(self, node: ast.BoolOp) -> Value:
        """`x or y` is x or y, and not their truth."""
        *firsts, result = values = self.common(node, list(map(self.number, node.values)))
        if result.kind is bool:
            return _all_or_any(node, values)
        for first in reversed(firsts):
            steps: list[str] = []
            first = self.held(first, steps)
            yes, no = (first, result) if isinstance(node.op, ast.Or) else (result, first)
            result = self.after(steps, _choice(self.truth(node, first), yes, no))
        return result

    def condition(self, node: ast.AST) -> Value:
        if isinstance(node, ast.BoolOp):
            return _all_or_any(node, list(map(self.condition, node.values)))
        return self.truth(node, self.of(node))

    def visit_IfExp(self, node: ast.IfExp) -> Value:
        test = self.condition(node.test)
        yes, no = self.common(node, [self.of(node.body), self.of(node.orelse)])
        return _choice(test, yes, no)

    def of(self, node: ast.AST) -> Value:
        value = super().of(node)
        if value.kind is Nothing:
            raise self.refusal(node, "returns nothing", "call it in a statement of its own")
        return value

    def several(self, node: ast.Tuple) -> Value:
        steps, parts = self.in_order(node.elts)
        if not parts or any(isinstance(part.kind, Row | Several) for part in parts):
            raise self.outside(node, "return numbers only")
        kind = Several(tuple(part.kind for part in parts))
        return self.after(steps, self.together(node, parts, kind))


def _choice(test: Value, yes: Value, no: Value) -> Value:
    return Value(f"{test.within(OR)} ? {yes.within(OR)} : {no.within(OR)}", yes.kind, CHOICE)


def _all_or_any(node: ast.BoolOp, parts: list[Value]) -> Value:
    sign, binding = (" && ", AND) if isinstance(node.op, ast.And) else (" || ", OR)
    return Value(sign.join(part.within(COMPARISON) for part in parts), bool, binding)
