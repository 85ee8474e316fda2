"""Operators on numbers, with Python's results and Python's failures."""

import ast
import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

from .....model.user.forms import from_numpy
from ..expressions import ARITHMETIC, COMPARISON, COMPARISONS, SUM, UNARY
from . import cures
from .frame import Frame
from .values import (
    UNKNOWN,
    Constant,
    Mixed,
    NumpyBool,
    Value,
    boolean,
    described,
    is_number,
    is_numpys,
    is_whole,
    joined,
    may_be_bool,
    plain,
    result_of,
    scalar,
)

OPERATORS: dict[type, tuple[str, Any]] = {
    ast.Add: ("add", operator.add),
    ast.Sub: ("subtract", operator.sub),
    ast.Mult: ("multiply", operator.mul),
    ast.Div: ("divide", operator.truediv),
    ast.FloorDiv: ("floor_divide", operator.floordiv),
    ast.Mod: ("modulo", operator.mod),
    ast.Pow: ("power", operator.pow),
}
LARGEST_FOLDED_POWER = 64


class Arithmetic(Frame):
    def arithmetic(self, node: ast.AST, sign: type, left: Value, right: Value) -> Value:
        if sign not in OPERATORS:
            raise self.outside(node, "use `and` and `or` for truth, or * // and % for bits")
        kinds = left.kind, right.kind
        if NumpyBool in kinds and all(map(_may_be_bool, kinds)):
            raise self.refusal(node, "counts with a bool that may be NumPy's", cures.NUMPY_BOOL)
        is_numpys_int = any(map(is_numpys, kinds)) and all(map(is_whole, kinds))
        if is_numpys_int and sign is ast.Pow and (right.known is None or right.known < 0):
            problem = "is a power of NumPy's ints, which fails if it is negative"
            raise self.refusal(node, problem, "put float() around the base")
        result = self._of_pythons(node, sign, _as_pythons(left), _as_pythons(right))
        kind = result_of(result.kind, *kinds)
        return result if kind is result.kind else Value(result.text, kind, result.binding)

    def _of_pythons(self, node: ast.AST, sign: type, left: Value, right: Value) -> Value:
        name, wholes = OPERATORS[sign][0], is_whole(left.kind) and is_whole(right.kind)
        # A power of two ints is a float if the exponent is negative.
        may_be_fraction = sign is ast.Pow and (right.known is None or right.known < 0)
        if wholes and sign is not ast.Div and not may_be_fraction:
            folded = _folded(sign, left.known, right.known)
            return folded or self.checked(node, f"{name}_int", int, left.text, right.text)

        is_float = float in (left.kind, right.kind)
        a, b = (self.rounded(x) if is_float else self.real(node, x) for x in (left, right))
        if sign in ARITHMETIC and (sign is not ast.Div or right.known):
            text, binding = ARITHMETIC[sign]
            result = Value(f"{a.within(binding)} {text} {b.within(binding + 1)}", float, binding)
        else:
            result = self.checked(node, name, float, a.text, b.text)
        self.program.is_exact &= sign is not ast.Pow
        if is_float or sign is ast.Div:
            return result
        if sign not in (ast.Add, ast.Sub):
            self.may_lose_the_sign_of_zero(node)
        return self.checked(node, "mixed", Mixed, result.text)

    def rounded(self, value: Value) -> Value:
        """Return the float that Python makes of a number."""
        if not is_whole(value.kind):
            return Value(value.text, float, value.binding)
        if value.known is not None:
            return Value(repr(float(value.known)), float, value.binding)
        return Value(f"(double){value.within(UNARY)}", float, UNARY)

    def negated(self, node: ast.AST, value: Value) -> Value:
        if value.kind is NumpyBool:
            raise self.misfit(node, value.kind, "")
        if value.known is not None and (constant := scalar(-value.known)):
            return constant
        if plain(value.kind) is Mixed:
            self.may_lose_the_sign_of_zero(node)
        kind = result_of(int, value.kind) if is_whole(value.kind) else value.kind
        return Value(f"-{value.within(UNARY + 1)}", kind, UNARY)

    def may_lose_the_sign_of_zero(self, node: ast.AST) -> None:
        """The int 0 stays 0 where the double becomes -0.0. Only copysign and atan2 can tell."""
        problem = "may be an int or a float, which copysign and atan2 can tell apart at zero"
        instead = "write its numbers as floats, as in 0.0, or put float() around them"
        self.program.doubt = self.program.doubt or self.refusal(node, problem, instead)

    def compared(self, node: ast.AST, sign: Any, left: Value, right: Value) -> Value:
        by_identity = {ast.Is: ast.Eq, ast.IsNot: ast.NotEq}.get(sign)
        if isinstance(left.kind, Constant) or isinstance(right.kind, Constant):
            return self._compared_with_constant(node, by_identity or sign, left, right)
        kind = result_of(bool, left.kind, right.kind)
        if is_number(left.kind) and is_number(right.kind) and not by_identity:
            if is_whole(left.kind) != is_whole(right.kind):
                left, right = self.real(node, left), self.real(node, right)
        else:
            has_members = left.kind is bool or hasattr(left.kind, "__members__")
            sign = by_identity or sign
            if left.kind != right.kind or not has_members or sign not in (ast.Eq, ast.NotEq):
                problem = f"compares {described(left.kind)} with {described(right.kind)}"
                instead = "compare single numbers with == or <, and members of one Enum with =="
                raise self.refusal(node, problem, instead)
        text = f"{left.within(SUM)} {COMPARISONS[sign]} {right.within(SUM)}"
        return Value(text, kind, COMPARISON)

    def _compared_with_constant(self, node: ast.AST, sign: Any, left: Value, right: Value) -> Value:
        """What is None or a text stays so, and so the result is known."""
        sides = [self.named(node, side).python for side in (left, right)]
        is_open = any(isinstance(x.kind, Constant) and x.python is UNKNOWN for x in (left, right))
        are_texts = all(isinstance(side, str) for side in sides)
        has_none = any(side is None for side in sides)
        if is_open or sign not in (ast.Eq, ast.NotEq) or not (are_texts or has_none):
            kind = left.kind if isinstance(left.kind, Constant) else right.kind
            raise self.refusal(node, f"compares {described(kind)}", cures.for_kind(kind, ""))
        are_equal = sides[0] == sides[1] if are_texts else sides[0] is sides[1]
        return boolean(are_equal == (sign is ast.Eq))

    def common(self, node: ast.AST, values: Sequence[Value]) -> list[Value]:
        """Return the values in the one type that holds them all."""
        kind = reduce(joined, (value.kind for value in values))
        if kind is None:
            problem = "mixes " + " and ".join(dict.fromkeys(described(v.kind) for v in values))
            raise self.refusal(node, problem, cures.for_mixture(*(v.kind for v in values)))
        return [self.converted(node, value, kind) for value in values]


def _as_pythons(value: Value) -> Value:
    return value._replace(kind=plain(value.kind), known=from_numpy(value.known))


def _may_be_bool(kind: Any) -> bool:
    """NumPy adds two bools with `or`."""
    return may_be_bool(kind) or plain(kind) is Mixed


def _folded(sign: type, left: int | None, right: int | None) -> Value | None:
    if left is None or right is None or (sign is ast.Pow and right > LARGEST_FOLDED_POWER):
        return None
    if right == 0 and sign in (ast.FloorDiv, ast.Mod):
        return None
    return scalar(int(OPERATORS[sign][1](left, right)))
