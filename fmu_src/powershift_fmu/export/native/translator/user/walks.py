"""What a loop or a comprehension goes through, and what its names get in each round."""

import ast
from collections.abc import Callable
from typing import Any, NamedTuple

from ..expressions import ATOM, SUM
from .places import Places
from .values import UNKNOWN, Object, Value, integer, length_of

Target = Value | list[Any]  # what a loop gives its names: one value, or one for each
Hold = Callable[[Value], Value]


class Walk(NamedTuple):
    length: Value
    item: Callable[[Value], Target]
    is_written_out: bool = False  # then `item` needs a known index, as its items are unlike


class Walker(NamedTuple):
    """How a loop or a comprehension evaluates what it goes through."""

    hold: Hold  # evaluates a value once, before the first round
    bound: Callable[[ast.AST], Value]  # of a range
    written_out: Callable[[ast.AST], list[Value] | None]  # the items, if it needs no list of them


class Walks(Places):
    def row(self, node: ast.AST) -> Value:
        if length_of((value := self.of(node)).kind) is None:
            raise self.misfit(node, value.kind, "give a list here")
        return value

    def unpacked(self, target: ast.expr, given: Target) -> list[tuple[ast.expr, Value]]:
        if not isinstance(target, ast.Tuple | ast.List):
            if isinstance(given, list):
                raise self.refusal(target, f"gets {len(given)} values", "give each a name")
            return [(target, given)]
        if isinstance(given, Value) and (length := length_of(given.kind)):
            given = [self.item(target, given, integer(k)) for k in range(length)]
        if not isinstance(given, list) or len(given) != len(target.elts):
            raise self.refusal(target, "does not fit what it gets", "give each value one name")
        pairs = zip(target.elts, given, strict=True)
        return [pair for each, part in pairs for pair in self.unpacked(each, part)]

    def walk(self, node: ast.expr, walker: Walker) -> Walk:
        if isinstance(node, ast.Call):
            called = self.outer(node.func)
            if any(called is known for known in (range, enumerate, reversed, zip)):
                return self._walk_of_call(node, called, walker)
        if items := walker.written_out(node):
            held = [walker.hold(item)._replace(is_new=False) for item in items]
            return Walk(integer(len(held)), lambda k: held[k.known], is_written_out=True)
        row = walker.hold(self.row(node))._replace(is_new=False)
        has_texts = row.python is not UNKNOWN and any(isinstance(x, str) for x in row.python)
        is_unlike = has_texts or isinstance(row.kind, Object)
        return Walk(integer(length_of(row.kind) or 0), lambda k: self.item(node, row, k), is_unlike)

    def _walk_of_call(self, node: ast.Call, called: Any, walker: Walker) -> Walk:
        keywords = [ast.unparse(keyword) for keyword in node.keywords]
        is_strict = called is zip and keywords == ["strict=True"]
        most = {range: 3, zip: len(node.args)}.get(called, 1)
        if not 1 <= len(node.args) <= most or (keywords and not is_strict):
            raise self.outside(node, "loop over range(), and index with its number")
        if called is range:
            return self._range(node, [walker.hold(walker.bound(x)) for x in node.args], walker.hold)
        walks = [self.walk(argument, walker) for argument in node.args]
        (length, item, _), is_unlike = walks[0], any(walk.is_written_out for walk in walks)
        if called is enumerate:
            return Walk(length, lambda k: [k, item(k)], is_unlike)
        if called is reversed:
            inner = self.outer(getattr(node.args[0], "func", node))
            if any(inner is known for known in (enumerate, reversed, zip)):
                raise self.outside(node, "reverse a list or a range")
            last = self.arithmetic(node, ast.Sub, length, integer(1))
            return Walk(length, lambda k: item(self.arithmetic(node, ast.Sub, last, k)), is_unlike)
        lengths = {walk.length.known for walk in walks}
        if None in lengths or (is_strict and len(lengths) > 1):
            raise self.outside(node, "zip lists of one fixed length")
        return Walk(integer(min(lengths)), lambda k: [walk.item(k) for walk in walks], is_unlike)

    def _range(self, node: ast.AST, bounds: list[Value], hold: Hold) -> Walk:
        bounds = [
            x._replace(kind=int) if x.known is None else integer(int(x.known)) for x in bounds
        ]
        first, end, step = [*[integer(0)] * (len(bounds) == 1), *bounds, integer(1)][:3]
        if None not in (first.known, end.known) and step.known:
            distance = end.known - first.known
            length = self.constant(max(0, -(-distance // step.known)))
        else:
            length = hold(self.checked(node, "count", int, first.text, end.text, step.text))

        def item(k: Value) -> Value:
            if step.known != 1:
                k = self.arithmetic(node, ast.Mult, k, step)
            if k.known is not None or first.known == 0:
                return k if first.known == 0 else self.arithmetic(node, ast.Add, first, k)
            return Value(f"{first.within(SUM)} + {k.within(ATOM)}", int, SUM)

        return Walk(length, item)
