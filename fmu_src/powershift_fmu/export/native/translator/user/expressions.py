"""A user's expressions as C."""

import ast
from collections.abc import Callable

from ..expressions import AND, CHOICE, COMPARISON, OR, UNARY
from .callees import Callees
from .names import local_name
from .values import (
    UNKNOWN,
    Nothing,
    NumpyBool,
    Several,
    Value,
    boolean,
    is_compound,
    is_whole,
    keys_of,
    plain,
    result_of,
)


class Expressions(Callees):
    def visit_Constant(self, node: ast.Constant) -> Value:
        return self.constant(node.value)

    def visit_Name(self, node: ast.Name) -> Value:
        if node.id in self.bound:
            return self.bound[node.id]
        if (python := self.outer(node)) is not UNKNOWN:
            return self.constant(python)
        if node.id in self.assigned:
            self.require_kept(node, node.id)
            return Value(local_name(node.id), self.kinds[node.id], name=node.id)
        if node.id in self.source.locals:
            instead = "give it a value before the `if` or the loop"
            raise self.refusal(node, "is not set on every way to here", instead)
        raise self.undefined(node)

    def visit_Attribute(self, node: ast.Attribute) -> Value:
        if (python := self.outer(node)) is not UNKNOWN:
            return self.constant(python)
        return self.attribute(node, self.of(node.value))

    def visit_Dict(self, node: ast.Dict) -> Value:
        return self.folded(node) or self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> Value:
        if self.is_new_list(node):
            return self.visit_List(node)
        if array := self.folded_array(node):
            return array
        steps, (left, right) = self.in_order([node.left, node.right], self.number)
        return self.after(steps, self.arithmetic(node, type(node.op), left, right))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> Value:
        if isinstance(node.op, ast.Not):
            return _negation(self.condition(node.operand))
        if isinstance(node.op, ast.Invert):
            raise self.outside(node, "use `not`")
        value = self.number(node.operand)
        if isinstance(node.op, ast.USub):
            return self.negated(node, value)
        is_int = is_whole(value.kind) and value.kind is not NumpyBool
        return self.converted(node, value, result_of(int, value.kind)) if is_int else value

    def visit_Compare(self, node: ast.Compare) -> Value:
        if len(node.ops) == 1 and isinstance(node.ops[0], ast.In | ast.NotIn):
            return self.among(node)
        if any(isinstance(sign, ast.In | ast.NotIn) for sign in node.ops):
            raise self.outside(node, "join the comparisons with `and`")
        if len(node.ops) == 1:
            steps, (left, right) = self.in_order([node.left, *node.comparators])
            return self.after(steps, self.compared(node, type(node.ops[0]), left, right))
        links, steps = list[Value](), []
        left = self.held(self.number(node.left), steps)
        for sign, side in zip(node.ops, node.comparators, strict=True):
            right = self.held(self.number(side), steps)
            links.append(self.after(steps, self.compared(node, type(sign), left, right)))
            left, steps = right, []
        kind = result_of(bool, *(link.kind for link in links))
        return Value(" && ".join(link.text for link in links), kind, AND)

    def among(self, node: ast.Compare) -> Value:
        given, group = node.left, node.comparators[0]
        if isinstance(keys := self.outer(group), dict | set | frozenset):
            choices = sorted(keys, key=repr)
        elif isinstance(group, ast.Name | ast.Attribute) and (held := keys_of(self.of(group).kind)):
            choices = held
        else:
            group = ast.Tuple(group.elts, ast.Load()) if isinstance(group, ast.Set) else group
            choices = [x.python for x in self.items(ast.copy_location(group, node)).values]
        if any(choice is UNKNOWN or choice != choice for choice in choices):
            raise self.outside(node, "look among constants, or join comparisons with `or`")
        steps, tests = self.tests_for_keys(node, choices, given)
        if all(test.known is not None for test in tests):
            is_in = boolean(any(test.known for test in tests))
        else:
            is_in = Value(f"({' || '.join(test.text for test in tests)})", bool)
        return self.after(steps, is_in if isinstance(node.ops[0], ast.In) else _negation(is_in))

    def visit_BoolOp(self, node: ast.BoolOp) -> Value:
        """`x or y` is x or y, and not their truth."""
        *firsts, result = values = self.common(node, self.deciding(node, self.of))
        self.as_number(node, result)
        if plain(result.kind) is bool:
            return _all_or_any(node, values)._replace(kind=result.kind)
        for first in reversed(firsts):
            steps: list[str] = []
            first = self.held(first, steps)
            yes, no = (first, result) if isinstance(node.op, ast.Or) else (result, first)
            result = self.after(steps, _choice(self.truth(node, first), yes, no))
        return result

    def condition(self, node: ast.AST) -> Value:
        if not isinstance(node, ast.BoolOp):
            return self.truth(node, self.of(node))
        parts = self.deciding(node, self.condition)
        return parts[0] if len(parts) == 1 else _all_or_any(node, parts)

    def deciding(self, node: ast.BoolOp, of: Callable[[ast.AST], Value]) -> list[Value]:
        """Return the operands that can be the result. Python never gets past a constant one."""
        values: list[Value] = []
        for operand in node.values[:-1]:
            value = of(operand)
            known = None if value.python is UNKNOWN else self.truth(operand, value).known
            if known == isinstance(node.op, ast.Or):
                return [*values, value]
            values += [value] * (known is None)
        return [*values, of(node.values[-1])]

    def visit_IfExp(self, node: ast.IfExp) -> Value:
        test = self.condition(node.test)
        if test.known is not None:
            return self.of(node.body if test.known else node.orelse)
        yes, no = self.common(node, [self.of(node.body), self.of(node.orelse)])
        return _choice(test, yes, no)

    def of(self, node: ast.AST) -> Value:
        value = super().of(node)
        if value.kind is Nothing:
            raise self.refusal(node, "returns nothing", "call it in a statement of its own")
        return value

    def several(self, node: ast.Tuple) -> Value:
        steps, parts = self.in_order(node.elts)
        if not parts or any(is_compound(x.kind) or isinstance(x.kind, Several) for x in parts):
            raise self.outside(node, "return numbers only")
        kind = Several(tuple(part.kind for part in parts))
        return self.after(steps, self.together(node, parts, kind))


def _negation(truth: Value) -> Value:
    if truth.known is not None:
        return boolean(not truth.known)
    return Value(f"(!{truth.within(UNARY)})", bool)


def _choice(test: Value, yes: Value, no: Value) -> Value:
    return Value(f"{test.within(OR)} ? {yes.within(OR)} : {no.within(OR)}", yes.kind, CHOICE)


def _all_or_any(node: ast.BoolOp, parts: list[Value]) -> Value:
    sign, binding = (" && ", AND) if isinstance(node.op, ast.And) else (" || ", OR)
    return Value(sign.join(part.within(COMPARISON) for part in parts), bool, binding)
