"""Python expressions as C expressions that give the same bits."""

import ast
import builtins
import math
import sys
from collections import ChainMap
from collections.abc import Callable, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

from .kinds import (
    SCALARS,
    Array,
    Kind,
    Kinds,
    Record,
    braced,
    constant_kind,
    declaration,
    has_floats,
    is_empty,
    is_record,
    literal,
)
from .source import Source, identifier, local_name

CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, UNARY, ATOM = range(8)  # how tightly they bind
FILLED = "filled_layout"  # the layout's writable twin, whose floats are set after compiling

ARITHMETIC = {
    ast.Add: ("+", SUM), ast.Sub: ("-", SUM), ast.Mult: ("*", PRODUCT), ast.Div: ("/", PRODUCT),
}  # fmt: skip
COMPARISONS = {
    ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
}  # fmt: skip

# These round correctly or not at all. Others, such as hypot and pow, differ between libraries.
LIBRARY = {abs: "fabs", math.sqrt: "sqrt", math.copysign: "copysign"}


class Code(NamedTuple):
    text: str
    kind: Kind
    binding: int = ATOM
    pointer: bool = False  # to a record

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    @property
    def value(self) -> str:
        return f"*{self.text}" if self.pointer else self.text


class Function(NamedTuple):
    name: str
    kinds: Sequence[Kind]  # of its arguments
    passing: list[str]  # for each argument: "value", "pointer" or "fixed"
    result: Kind
    writes: bool  # into its arguments
    refuses: bool
    text: str

    def call(self, arguments: Sequence[Code]) -> Code:
        texts = [
            _pointer_to(code) if how == "pointer" else code.value
            for code, how in zip(arguments, self.passing, strict=True)
            if how != "fixed"
        ]
        return Code(f"{self.name}({', '.join(texts + ['refusal'] * self.refuses)})", self.result)


class Expressions(ast.NodeVisitor):
    def __init__(
        self, source: Source, kinds: Kinds, constants: dict[str, Any], filled_kind: Kind | None,
        function: Callable[[Any, Sequence[Kind]], Function],
    ) -> None:  # fmt: skip
        """All but `source` are the whole program's. `function` translates one that is called."""
        self.source, self.kinds, self.constants = source, kinds, constants
        self.filled_kind, self.function = filled_kind, function
        self.scope: ChainMap[str, Code] = ChainMap()
        self.read: set[str] = set()
        self.standing_alone: ast.AST | None = None  # the one call that may have effects
        self.writes = self.refuses = False

    def of(self, node: ast.AST, *allowed: Kind) -> Code:
        code: Code = self.visit(node)
        if allowed and code.kind not in allowed:
            names = " or ".join(getattr(kind, "__name__", "the same record") for kind in allowed)
            raise self.source.error(node, f"must be {names}")
        return code

    def number(self, node: ast.AST) -> Code:
        return self.of(node, float, int, bool)

    def generic_visit(self, node: ast.AST) -> Any:
        raise self.source.error(node)

    def outer(self, node: ast.AST) -> Any:
        """Return the Python object behind a name that is not local, or None."""
        if isinstance(node, ast.Attribute):
            return getattr(self.outer(node.value), node.attr, None)
        if isinstance(node, ast.Name) and node.id not in self.source.locals:
            return self.source.globals.get(node.id, getattr(builtins, node.id, None))
        return None

    def visit_Constant(self, node: ast.Constant) -> Code:
        if type(node.value) not in (float, int, bool, str):
            raise self.source.error(node)
        return Code(literal(type(node.value), node.value), type(node.value))

    def visit_Name(self, node: ast.Name) -> Code:
        self.read.add(node.id)
        return self.scope.get(node.id) or self.constant(node, node.id)

    def constant(self, node: ast.AST, name: str) -> Code:
        value = self.outer(node)
        if isinstance(value, IntEnum):
            name, value = f"{type(value).__name__}_{value.name}".upper(), int(value)
        if (kind := constant_kind(value)) is None:
            raise self.source.error(node, "is no constant, and is not set on every way to here")
        if value == math.inf:
            return Code("HUGE_VAL", float)
        name = local_name(name) if name.isupper() else f"{name}_constant"
        constants, hidden = self.constants, set(map(local_name, self.source.locals))
        if repr(constants.get(name, value)) != repr(value):  # another module has that name too
            name = f"{self.source.globals['__name__'].rpartition('.')[2].upper()}_{name}"
        while name in hidden or repr(constants.setdefault(name, value)) != repr(value):
            name += "_"
        return Code(name, kind)

    def visit_Attribute(self, node: ast.Attribute) -> Code:
        if self.outer(node) is not None:
            return self.constant(node, node.attr)
        record = self.of(node.value)
        if not isinstance(record.kind, Record) or node.attr not in record.kind.fields:
            raise self.source.error(node)
        if record.kind == self.filled_kind and has_floats(record.kind.fields[node.attr].kind):
            record = record._replace(text=FILLED)
        return member(record, node.attr, raw=isinstance(node.ctx, ast.Store))

    def visit_Subscript(self, node: ast.Subscript) -> Code:
        read = set(self.read)
        array, index = self.of(node.value), self.of(node.slice, int)
        if not isinstance(array.kind, Array) or index.text.startswith("-"):
            raise self.source.error(node)
        if array.kind.length == 0:  # C has no such array, and Python cannot get here
            self.read = read
            return Code(f"(({declaration(array.kind.item, '[1]')}){{0}})[0]", array.kind.item)
        return Code(f"{array.text}[{index.text}]", array.kind.item)

    def visit_BinOp(self, node: ast.BinOp) -> Code:
        if type(node.op) not in ARITHMETIC:
            raise self.source.error(node)
        sign, binding = ARITHMETIC[type(node.op)]
        left, right = self.number(node.left), self.number(node.right)
        if sign == "/" and float not in (left.kind, right.kind):
            left = cast(left, float)
        kind = float if float in (left.kind, right.kind) else int
        return Code(f"{left.within(binding)} {sign} {right.within(binding + 1)}", kind, binding)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> Code:
        if isinstance(node.op, ast.Not):
            return Code(f"!{self.condition(node.operand).within(UNARY)}", bool, UNARY)
        if not isinstance(node.op, ast.USub):
            raise self.source.error(node)
        operand = self.of(node.operand, float, int)
        return Code(f"-{operand.within(ATOM)}", operand.kind, UNARY)

    def visit_Compare(self, node: ast.Compare) -> Code:
        if any(type(operator) not in COMPARISONS for operator in node.ops):
            raise self.source.error(node)
        sides = pairwise(self.number(side).within(SUM) for side in (node.left, *node.comparators))
        signs = (COMPARISONS[type(operator)] for operator in node.ops)
        links = [f"{a} {sign} {b}" for (a, b), sign in zip(sides, signs, strict=True)]
        return Code(" && ".join(links), bool, COMPARISON if len(links) == 1 else AND)

    def visit_BoolOp(self, node: ast.BoolOp) -> Code:
        return joined(node, [self.of(value, bool) for value in node.values])

    def condition(self, node: ast.AST) -> Code:
        """Here, and only here, a number may stand for its truth."""
        if isinstance(node, ast.BoolOp):
            return joined(node, [self.condition(value) for value in node.values])
        return cast(self.number(node), bool)

    def visit_IfExp(self, node: ast.IfExp) -> Code:
        test, first = self.condition(node.test), self.of(node.body)
        second = self.of(node.orelse, first.kind)
        if isinstance(first.kind, Array):
            raise self.source.error(node)
        yes, no = (c.value if c.pointer else c.within(OR) for c in (first, second))
        return Code(f"{test.within(OR)} ? {yes} : {no}", first.kind, CHOICE)

    def visit_Call(self, node: ast.Call) -> Code:
        called = self.outer(node.func)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "_replace":
            old = self.of(node.func.value)
            return self.record(node, old.kind, [], old)
        if is_record(called):
            return self.record(node, self.kinds.of_hint(called), node.args)
        if node.keywords:
            raise self.source.error(node, "must give its arguments by position")
        read = set(self.read)
        if called is len and isinstance(kind := self.of(node.args[0]).kind, Array):
            self.read = read  # the C has the number, and not the list
            return Code(str(kind.length), int)
        if called in (float, int):
            return cast(self.number(node.args[0]), called)
        if called in LIBRARY or (called in (min, max) and len(node.args) == 2):
            # C's fmin and fmax treat NaN and the two zeros otherwise.
            name = LIBRARY.get(called) or f"python_{called.__name__}"
            return Code(f"{name}({', '.join(self.of(x, float).text for x in node.args)})", float)
        if not hasattr(called, "__globals__") or _is_standard(called):
            raise self.source.error(node)

        arguments = list(map(self.argument, node.args))
        try:
            function = self.function(called, [argument.kind for argument in arguments])
        except TypeError as error:
            raise self.source.error(node, str(error)) from None
        if (function.writes or function.refuses) and node is not self.standing_alone:
            raise self.source.error(node, "has effects, so it must be a statement's whole value")
        self.writes |= function.writes
        self.refuses |= function.refuses
        return function.call(arguments)

    def argument(self, node: ast.expr) -> Code:
        read = set(self.read)
        code = self.of(node)
        if is_empty(code.kind):  # C is not given it
            self.read = read
        return code

    def record(
        self, node: Any, kind: Kind, values: list[ast.expr], old: Code | None = None
    ) -> Code:
        if not isinstance(kind, Record) or kind.mutable:
            raise self.source.error(node)
        given = dict(zip(kind.fields, values, strict=False))
        given |= {keyword.arg: keyword.value for keyword in getattr(node, "keywords", ())}
        if old is None and given.keys() != kind.fields.keys():
            raise self.source.error(node, "must give every field")
        texts = {name: self.of(x, kind.fields[name].kind).value for name, x in given.items()}
        if old is not None:
            if any(isinstance(field.kind, Array) for field in kind.fields.values()):
                raise self.source.error(node, "copies a list")
            texts = {name: member(old, name, raw=True).text for name in kind.fields} | texts
        named = not isinstance(node, ast.Tuple)
        items = [f".{identifier(name)} = {text}" if named else text for name, text in texts.items()]
        return Code(f"({kind.name}){braced(items)}", kind, UNARY)


def _is_standard(function: Callable[..., Any]) -> bool:
    return function.__module__.partition(".")[0] in sys.stdlib_module_names


def _pointer_to(code: Code) -> str:
    assert isinstance(code.kind, Record)
    if code.pointer:
        return code.text
    if code.binding == ATOM and not code.text.endswith(")"):
        return f"&{code.text}"
    return f"(const {code.kind.name}[]){{{code.text}}}"  # a value has no address


def member(record: Code, name: str, raw: bool = False) -> Code:
    assert isinstance(record.kind, Record)
    field = record.kind.fields[name]
    text = record.within(ATOM) + ("->" if record.pointer else ".") + identifier(name)
    return (
        cast(Code(text, float), field.kind)
        if field.quantity and not raw
        else Code(text, field.kind)
    )


def cast(code: Code, kind: Any) -> Code:
    if code.kind is kind:
        return code
    if kind is bool:
        return Code(f"{code.within(SUM)} != {literal(code.kind, 0)}", bool, COMPARISON)
    return Code(f"({SCALARS[kind]}){code.within(UNARY)}", kind, UNARY)


def joined(node: ast.BoolOp, parts: list[Code]) -> Code:
    sign, binding = (" && ", AND) if isinstance(node.op, ast.And) else (" || ", OR)
    return Code(sign.join(part.within(COMPARISON) for part in parts), bool, binding)
