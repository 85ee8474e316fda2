"""A user's expressions as C."""

import ast
import inspect
import operator
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .....model.own.forms import is_object
from .....model.own.ports import interpolate
from ..expressions import AND, CHOICE, COMPARISON, OR, UNARY
from ..source import TranslationError
from . import cures
from .built_ins import BuiltIns
from .functions import LIBRARY, ROUNDINGS, TESTS
from .names import local_name
from .places import Place
from .values import (
    UNKNOWN,
    Constant,
    Nothing,
    NumpyBool,
    Object,
    Several,
    Value,
    boolean,
    is_compound,
    is_whole,
    keys_of,
    length_of,
    plain,
    result_of,
    storage,
)

LIBRARIES = {*sys.stdlib_module_names, "numpy", "scipy"}


class Expressions(BuiltIns):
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
        raise self.refusal(node, "is not defined", "check its spelling, or give it a value")

    def visit_Attribute(self, node: ast.Attribute) -> Value:
        if (python := self.outer(node)) is not UNKNOWN:
            return self.constant(python)
        return self.attribute(node, self.of(node.value))

    def visit_Subscript(self, node: ast.Subscript) -> Value:
        if self.is_new_list(node):
            return self.visit_List(node)
        if array := self.folded_array(node):
            return array
        before = len(self.effects)
        row = self.of(node.value)
        if isinstance(row.kind, Constant) and all(type(x) is dict for x in row.kind.choices):
            return self.entry(node, row)
        if keys_of(row.kind):
            place = self.place_of_key(node, row)
            self.require_no_effects(node, before)
            return self.part(row, place)
        steps: list[str] = []
        for part in self.indices(node, row):
            if length_of(row.kind) is None:
                raise self.misfit(node.value, row.kind, "give a list here")
            index = self.whole(part)
            if len(self.effects) > before:
                self.require_unreplaced(node, [row], self.effects[before:])
                row, index = self.held(row, steps), self.held(index, steps)
            row = self.item(node, row, index)
        return self.after(steps, row)

    def indices(self, node: ast.Subscript, row: Value) -> list[ast.expr]:
        """An array takes several at once, as in MAP[i, j]."""
        is_array = getattr(row.kind, "container", None) is np.ndarray
        parts = node.slice.elts if is_array and isinstance(node.slice, ast.Tuple) else [node.slice]
        if any(isinstance(part, ast.Slice) for part in parts):
            raise self.outside(node, "write MAP[i] for a row, or [row[j] for row in MAP]")
        return parts

    def entry(self, node: ast.Subscript, table: Value) -> Value:
        if table.python is not UNKNOWN:
            index = self.index_of_key(node, list(table.python), node.slice)
            return self.picked(list(table.python.values()), index)
        if (key := self.of(node.slice).python) is UNKNOWN:
            raise self.outside(node, "use one dict with pairs as its keys, as in TABLE[a, b]")
        return self.part_of_constant(node, table, operator.getitem, key)

    def place_of_key(self, node: ast.Subscript, table: Value) -> Place:
        """Return where a dict of the state holds a key's value."""
        index = self.index_of_key(node, keys_of(table.kind) or [], node.slice)
        if index.known is not None:
            return self.field(table, index.known)
        first, *others = places = [self.field(table, key) for key in table.kind.fields]
        if isinstance(first.kind, Constant) or any(x.kind != first.kind for x in others):
            raise self.refusal(node, "picks among unlike values", "give them all one type")
        self.named(node, table)
        addresses = ", ".join(f"&{place.text}" for place in places)
        pointers = storage(first.kind, "(*[])")
        return first._replace(text=f"(*(({pointers}){{{addresses}}})[{index.text}])")

    def visit_Dict(self, node: ast.Dict) -> Value:
        return self.folded(node) or self.generic_visit(node)

    def visit_List(self, node: ast.AST) -> Value:
        return self.stored(node, self.items(node, is_stored=True))

    visit_Tuple = visit_ListComp = visit_List

    def visit_Call(self, node: ast.Call) -> Value:
        function = node.func
        if self.is_new_list(node):
            return self.visit_List(node)
        if (called := self.outer(function)) is not UNKNOWN:
            return self.call_of_constant(node, called)
        if not isinstance(function, ast.Attribute):
            return self.call_of_value(node, self.of(function))
        if ast.unparse(function.value) == "super()":
            return self.call_of_super(node, function.attr)
        owner = self.of(function.value)
        if method := self.method_of(owner, function.attr):
            return self.call_with(node, method, self.arguments(node, [owner]))
        has_attributes = length_of(owner.kind) is None and not keys_of(owner.kind)
        if isinstance(owner.kind, Object | Constant) and has_attributes:
            return self.call_of_value(node, self.attribute(function, owner))
        if value := self.folded(node):
            return value
        raise self.outside(node, cures.FOR_METHODS.get(function.attr, cures.OTHERWISE))

    def call_of_value(self, node: ast.Call, called: Value) -> Value:
        if called.python is not UNKNOWN:
            return self.call_of_constant(node, called.python)
        if method := self.method_of(called, "__call__"):
            return self.call_with(node, method, self.arguments(node, [called]))
        raise self.outside(node, "call each function or method by its name, and choose with `if`")

    def call_of_constant(self, node: ast.Call, called: Any) -> Value:
        first = []
        if inspect.ismethod(called):
            first, function = [self.constant(called.__self__)], called.__func__
        elif is_object(called) and callable(called):
            first, function = [self.constant(called)], type(called).__call__
        else:
            function = called
        library = cures.library_of(function).partition(".")[0]
        is_users = library not in LIBRARIES or library == self.program.home
        if is_users and inspect.isfunction(function):
            return self.call_of_function(node, function, first)
        if value := callable(called) and (self.built_in(node, called) or self.folded(node)):
            return value
        if is_users and isinstance(called, type) and not hasattr(called, "__members__"):
            return self.new_object(node, called)
        maths = {*LIBRARY.values(), *ROUNDINGS.values(), *TESTS.values(), "degrees", "radians"}
        raise self.outside(node, cures.for_function(called, maths))

    def call_of_function(self, node: ast.Call, function: Any, first: list[Value]) -> Value:
        arguments = self.arguments(node, first)
        try:
            return self.call_with(node, function, arguments)
        except TranslationError:
            if function is interpolate:
                raise self.outside(node, "give a number and two lists of numbers") from None
            raise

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
        elif isinstance(group, ast.Name | ast.Attribute) and (own := keys_of(self.of(group).kind)):
            choices = own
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
