"""Calls of Python's built-in functions, of `math`, and of NumPy's `clip` and `interp`."""

import ast
import sys
from enum import EnumMeta
from functools import reduce
from typing import Any

import numpy as np

from .....model.user.forms import goes_by_value, numbering
from ..expressions import AND, COMPARISON, OR
from ..source import string
from . import cures, stand_ins
from .functions import EXACT, FACTORS, LIBRARY, OF_TWO, ROUNDINGS, TESTS
from .lists import Items
from .objects import Objects
from .values import (
    NUMPYS,
    UNKNOWN,
    Mixed,
    NumpyBool,
    NumpyFloat,
    Row,
    Value,
    integer,
    is_number,
    is_numpys,
    is_whole,
    length_of,
    may_be_bool,
    plain,
    result_of,
)

SUM_IS_COMPENSATED = sys.version_info >= (3, 12)


class BuiltIns(Objects):
    def built_in(self, node: ast.Call, called: Any) -> Value | None:
        if called is np.clip:
            return self.clip(node)
        if called is np.interp:
            return self.interp(node)
        if isinstance(table := getattr(called, "__self__", None), dict):
            return self.get(node, table) if called == table.get else None
        if node.keywords:
            return None
        if called is sum and len(node.args) in (1, 2):
            return self.sum(node)
        if len(node.args) == 1 and called in (len, min, max, any, all):
            return self.of_a_list(node, called, node.args[0])
        known = min, max, pow, abs, float, bool, *LIBRARY, *TESTS, *ROUNDINGS, *FACTORS
        if not node.args or not (called in known or isinstance(called, EnumMeta)):
            return None
        if isinstance(getattr(node.args[0], "value", None), str):  # float("inf")
            return self.folded(node)
        steps, values = self.in_order(node.args, self.number)
        if called in (min, max):
            value: Value | None = self.extreme(node, called, values)
        elif called in LIBRARY:
            value = self.library(node, LIBRARY[called], [self.rounded(x).text for x in values])
        elif called is pow:
            value = self.arithmetic(node, ast.Pow, *values) if len(values) == 2 else None
        else:
            value = self.of_one(node, called, values[0]) if len(values) == 1 else None
        return value and self.after(steps, value)

    def get(self, node: ast.Call, table: dict[Any, Any]) -> Value:
        default = self.of(node.args[1]).python if len(node.args) == 2 else UNKNOWN
        if default is UNKNOWN:
            raise self.outside(node, cures.FOR_METHODS["get"])
        index = self.index_of_key(node, list(table), node.args[0], may_be_missing=True)
        return self.picked([*table.values(), default], index)

    def clip(self, node: ast.Call) -> Value:
        arguments = self.arguments(node)
        by_name = {name.removeprefix("a_"): x for name, x in arguments.by_name.items()}
        given = self.bound_to(node, _clip, arguments._replace(by_name=by_name))
        limits = [name for name in ("min", "max") if _is_given(given, name)]
        values = [self.as_number(node, given[name]) for name in ("a", *limits)]
        kinds = {plain(value.kind) for value in values}
        if not limits or all(may_be_bool(value.kind) for value in values):
            raise self.outside(node, cures.FOR_FUNCTIONS[np.clip])
        kind = float if float in kinds else Mixed if Mixed in kinds else int
        if kind is float:
            values = list(map(self.rounded, values))
        else:
            values = [self.converted(node, value, kind) for value in values]
        one_sided = stand_ins.at_least if limits == ["min"] else stand_ins.at_most
        result = self.call(node, stand_ins.clip if len(limits) == 2 else one_sided, *values)
        return self.after(arguments.steps, Value(result.text, NUMPYS[kind]))

    def interp(self, node: ast.Call) -> Value:
        arguments = self.arguments(node)
        given, steps = self.bound_to(node, _interp, arguments), arguments.steps
        x, xs, ys = given["x"], given["xp"], self.held(given["fp"], steps)
        items = [row.kind.item if isinstance(row.kind, Row) else row.kind for row in (xs, ys)]
        if not all(isinstance(row.kind, Row) for row in (xs, ys)) or not all(map(is_number, items)):
            odd = next((item for item in items if not is_number(item)), float)
            raise self.outside(node, cures.for_kind(odd, cures.FOR_FUNCTIONS[np.interp]))
        left = given["left"] if _is_given(given, "left") else self.item(node, ys, integer(0))
        right = given["right"] if _is_given(given, "right") else self.item(node, ys, integer(-1))
        x, left, right = (self.rounded(self.as_number(node, each)) for each in (x, left, right))
        result = self.call(node, stand_ins.interp, x, xs, ys, left, right)
        return self.after(steps, Value(result.text, NumpyFloat))

    def sum(self, node: ast.Call) -> Value:
        """Python compensates a sum only while its items are built-in floats."""
        before = len(self.effects)
        items = [self.as_number(node.args[0], x) for x in self.items(node.args[0]).values]
        start = self.number(node.args[1]) if len(node.args) == 2 else integer(0)
        self.require_no_effects(node, before)
        total = reduce(lambda a, b: self.arithmetic(node, ast.Add, a, b), items, start)
        if not SUM_IS_COMPENSATED or is_whole(total.kind):
            return total
        terms = items if start.known == 0 and start.kind is int else [start, *items]
        self.program.is_exact &= all(term.kind is float for term in terms)
        if is_numpys(total.kind):
            return total
        floats = self.stored(node, Items(list, list(map(self.rounded, terms))))
        result = self.call(node, stand_ins.compensated_sum, floats)
        return result if total.kind is float else self.checked(node, "mixed", Mixed, result.text)

    def of_a_list(self, node: ast.Call, called: Any, argument: ast.expr) -> Value:
        if called is len:
            return self.length(node, argument)
        values = self.items(argument).values
        truths = [self.truth(argument, self.as_number(argument, value)) for value in values]
        if called in (min, max):
            return self.extreme(node, called, values)
        if not isinstance(argument, ast.GeneratorExp):  # then Python computes every item
            truths = [self.named(argument, truth) for truth in truths]
        sign, binding = (" || ", OR) if called is any else (" && ", AND)
        return Value(sign.join(truth.within(COMPARISON) for truth in truths), bool, binding)

    def length(self, node: ast.Call, argument: ast.expr) -> Value:
        if isinstance(table := self.outer(argument), dict):
            return integer(len(table))
        if isinstance(argument, ast.Name) and argument.id in self.given_away:
            return integer(length_of(self.kinds[argument.id]) or 0)
        return integer(length_of(self.named(node, self.row(argument)).kind) or 0)

    def extreme(self, node: ast.AST, called: Any, values: list[Value]) -> Value:
        values = self.common(node, values)
        helper = f"python_{called.__name__}" + "_int" * is_whole(values[0].kind)
        return reduce(lambda a, b: Value(f"{helper}({a.text}, {b.text})", a.kind), values)

    def library(self, node: ast.AST, name: str, texts: list[str]) -> Value | None:
        self.program.is_exact &= name in EXACT
        self.program.sees_the_sign_of_zero |= name in ("copysign", "atan2")
        if name == "log" and len(texts) == 2:
            logs = (self.checked(node, "call", float, "log", text).text for text in texts)
            return self.checked(node, "divide", float, *logs)
        if len(texts) != 1 + (name in OF_TWO):
            return None
        if name in ("copysign", "hypot"):  # which cannot fail
            return Value(f"{name}({', '.join(texts)})", float)
        return self.checked(node, "call" if len(texts) == 1 else "call2", float, name, *texts)

    def of_one(self, node: ast.AST, called: Any, value: Value) -> Value | None:
        real, is_int = self.rounded(value), is_whole(value.kind)
        if called is bool:
            return self.truth(node, value)
        if called is float:
            return real
        if called is abs:
            if value.kind is NumpyBool:
                return value
            kind = result_of(int, value.kind) if is_int else value.kind
            return Value(f"{'python_abs_int' if is_int else 'fabs'}({value.text})", kind)
        if called in TESTS:
            return Value(f"({TESTS[called]}({real.text}) != 0)", bool)
        if called in FACTORS:
            return self.arithmetic(node, ast.Mult, real, self.constant(FACTORS[called]))
        if called not in ROUNDINGS:
            return self.member_of(node, called, value) if is_int and goes_by_value(called) else None
        if is_int:
            return self.converted(node, value, int)
        return self.checked(node, "int", int, f"{ROUNDINGS[called]}({value.text})")

    def member_of(self, node: ast.AST, enum: Any, value: Value) -> Value:
        numbers, steps = numbering(enum), list[str]()
        value = self.held(value, steps)
        test = " || ".join(f"{value.text} == {number}" for number in numbers.values())
        problem = string(f"ValueError: that is not a valid {enum.__name__}")
        is_valid = self.checked(node, "require", bool, test, problem)
        text = f"({is_valid.text} ? {value.text} : {min(numbers.values())})"
        return self.after(steps, Value(text, enum))


def _is_given(arguments: dict[str, Value], name: str) -> bool:
    return name in arguments and arguments[name].python is not None


def _clip(a: Any, min: Any = None, max: Any = None) -> None:
    """The arguments of np.clip that are taken."""


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> None:
    """The arguments of np.interp that are taken."""
