"""Constants: numbers and tables, which C holds, and dicts and objects, which are looked into."""

import ast
import math
import operator
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from ....fmi.opened_files import data_files_read
from ..expressions import ATOM, COMPARISON
from ..source import string
from . import cures
from .arithmetic import OPERATORS, Arithmetic
from .values import UNKNOWN, Constant, Value, integer, length_of, scalar

SIGNS: dict[type, Any] = {sign: function for sign, (_, function) in OPERATORS.items()} | {
    ast.MatMult: operator.matmul,
    ast.USub: operator.neg,
}
PURE = (float, int, bool, len, abs, min, max, round, list, tuple, range)


class NotConstant(Exception):
    """An expression depends on the run."""


class Constants(Arithmetic):
    def constant(self, python: Any) -> Value:
        return scalar(python) or self.program.table(python) or Value("0", Constant.among(python))

    def picked(self, choices: Sequence[Any], index: Value) -> Value:
        """Return one of these constants, by an index that is known to be among them."""
        if index.python is not UNKNOWN:
            return self.constant(choices[int(index.text)])
        if table := self.program.table(tuple(choices)):
            return Value(f"{table.text}[{index.text}]", table.kind.item)
        return Value(index.text, Constant.among(*choices), index.binding)

    def part_of_constant(self, node: ast.AST, owner: Value, take: Any, key: Any) -> Value:
        """Return an attribute or an item of whichever constant `owner` is."""
        try:
            parts = [take(choice, key) for choice in owner.kind.choices]
        except (AttributeError, LookupError, TypeError):
            raise self.undefined(node) from None
        return self.picked(parts, owner)

    def index_of_key(
        self, node: ast.AST, keys: Sequence[Any], key: ast.expr, may_be_missing: bool = False
    ) -> Value:
        """Return a key's place among the keys of a dict. A missing one comes after the last."""
        steps, tests = self.tests_for_keys(node, keys, key)
        if any(test.known for test in tests):
            return integer([test.known for test in tests].index(True))
        if not may_be_missing and isinstance(getattr(key, "value", None), str):
            raise self.refusal(node, "has no such key", cures.SPELLING)
        missing = self.checked(node, "fail", int, string("KeyError: the dict has no such key"))
        chain = "".join(f"{test.text} ? {k} : " for k, test in enumerate(tests))
        last = len(keys) if may_be_missing else missing.text
        return self.after(steps, Value(f"({chain}{last})", int))

    def tests_for_keys(
        self, node: ast.AST, keys: Sequence[Any], given: ast.expr
    ) -> tuple[list[str], list[Value]]:
        """Compare a value, or a tuple of them, with each of some constants."""
        steps: list[str] = []
        nodes = given.elts if isinstance(given, ast.Tuple) else [given]
        parts = [self.held(self.of(part), steps) for part in nodes]
        if all(part.python is not UNKNOWN for part in parts):
            pythons = tuple(part.python for part in parts)
            python = pythons if isinstance(given, ast.Tuple) else pythons[0]
            return steps, [self.constant(bool(key == python)) for key in keys]
        if any(length_of(part.kind) for part in parts):
            raise self.outside(given, "write out its parts, as in TABLE[a, b]")
        tests = []
        for key in keys:
            wanted = key if isinstance(given, ast.Tuple) else (key,)
            if not isinstance(wanted, tuple) or len(wanted) != len(parts):
                raise self.outside(node, "give every key the same number of parts")
            pairs = zip(parts, map(self.constant, wanted), strict=True)
            links = (self.compared(node, ast.Eq, a, b).within(COMPARISON) for a, b in pairs)
            tests.append(Value(f"({' && '.join(links)})", bool, ATOM))
        return steps, tests

    def folded(self, node: ast.AST) -> Value | None:
        """Return what NumPy, SciPy or `math` make of constants, as in `np.linspace(0, 1, 5)`."""
        try:
            with np.errstate(all="raise", under="ignore"), data_files_read(Path()) as files:
                python = self._evaluated(node)
        except Exception:  # then it is refused, or fails when it runs
            return None
        if python is None or files:  # Python would read a file again in each step
            return None
        is_view = isinstance(python, np.ndarray) and not python.flags.writeable
        return self.constant(python)._replace(is_new=isinstance(node, MAKING) and not is_view)

    def folded_array(self, node: ast.AST) -> Value | None:
        value = self.folded(node)
        return value if value and isinstance(value.python, np.ndarray) else None

    def _evaluated(self, node: ast.AST | None) -> Any:
        of = self._evaluated
        if node is None or isinstance(node, ast.Constant):
            return node and node.value
        if (python := self.outer(node)) is not UNKNOWN:
            return _protected(python)
        if isinstance(node, ast.List | ast.Tuple):
            return (list if isinstance(node, ast.List) else tuple)(map(of, node.elts))
        if isinstance(node, ast.Dict) and None not in node.keys:
            return dict(zip(map(of, node.keys), map(of, node.values), strict=True))
        if isinstance(node, ast.BinOp):
            return SIGNS[type(node.op)](of(node.left), of(node.right))
        if isinstance(node, ast.UnaryOp):
            return SIGNS[type(node.op)](of(node.operand))
        if isinstance(node, ast.Slice):
            return slice(of(node.lower), of(node.upper), of(node.step))
        if isinstance(node, ast.Subscript):
            return of(node.value)[of(node.slice)]
        if isinstance(node, ast.Attribute):
            return getattr(of(node.value), node.attr)
        if isinstance(node, ast.Call) and _is_pure(called := of(node.func)):
            keywords = {str(keyword.arg): of(keyword.value) for keyword in node.keywords}
            arguments = list(map(of, node.args))
            if all(_is_pure(x) for x in [*arguments, *keywords.values()] if callable(x)):
                return called(*arguments, **keywords)
        raise NotConstant


MAKING = ast.Call | ast.BinOp | ast.UnaryOp | ast.Dict


def _is_pure(called: Any) -> bool:
    owner = getattr(called, "__self__", None)
    if isinstance(owner, np.ndarray) or owner is math or any(called is known for known in PURE):
        return True
    library = cures.library_of(called)
    is_function = owner is None or isinstance(owner, type(math))
    is_numerical = library.partition(".")[0] in ("numpy", "scipy")
    return is_function and is_numerical and not library.startswith("numpy.random")


def _protected(python: Any) -> Any:
    """Return a constant in a form that no call can change."""
    if isinstance(owner := getattr(python, "__self__", None), np.ndarray):
        return getattr(_protected(owner), python.__name__)
    if isinstance(python, np.ndarray):
        python = python.view()
        python.flags.writeable = False
    return deepcopy(python) if isinstance(python, list) else python
