"""Lists and tuples. Their lengths are fixed, so a slice or a comprehension is written out."""

import ast
from collections.abc import Callable
from typing import Any, NamedTuple

from ..expressions import ATOM, SUM
from .arithmetic import Arithmetic
from .values import Mixed, Row, Value, described, integer, is_scalar, scalar, storage

MOST_WRITTEN_OUT = 200  # items; compilers limit how deep an expression may be

COMPREHENSIONS = ast.ListComp | ast.GeneratorExp
Target = Value | list[Any]  # what a loop gives its names: one value, or one for each
Hold = Callable[[Value], Value]


class Items(NamedTuple):
    container: type
    values: list[Value]


class Walk(NamedTuple):
    length: Value
    item: Callable[[Value], Target]


class Lists(Arithmetic):
    def constant(self, node: ast.AST, python: Any) -> Value:
        if value := scalar(python) or self.program.table(python):
            return value
        if isinstance(python, str):
            raise self.outside(node, "use an Enum in place of a text")
        if python is None:
            raise self.outside(node, "use a number, and a bool that says whether it is set")
        raise self.outside(
            node, "a constant must be a float, an int, an Enum, or a rectangular list of those"
        )

    def row(self, node: ast.AST) -> Value:
        if not isinstance((value := self.of(node)).kind, Row):
            raise self.refusal(node, f"is {described(value.kind)}", "give a list here")
        return value

    def item(self, node: ast.AST, row: Value, index: Value) -> Value:
        length, kind = row.kind.length, row.kind.item
        if index.known is None or not -length <= index.known < length:
            index = self.checked(node, "index", int, index.text, str(length))
        elif row.known is not None:
            if constant := scalar(row.known[index.known]):
                return constant
            return Value(f"{row.text}[{index.known % length}]", kind, ATOM, row.known[index.known])
        else:
            index = integer(index.known % length)
        if kind is float and row.kind.home != "constant":
            kind = self.program.list_items
        return Value(f"{row.within(ATOM)}[{index.text}]", kind)

    def is_new_list(self, node: ast.AST) -> bool:
        if isinstance(node, ast.BinOp):
            return any(self.is_new_list(x) or self.is_row(x) for x in (node.left, node.right))
        if isinstance(node, ast.Call):
            return self.outer(node.func) in (list, tuple) and len(node.args) == 1
        is_slice = isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Slice)
        return is_slice or isinstance(node, ast.List | ast.Tuple | ast.ListComp)

    def is_row(self, node: ast.AST) -> bool:
        return isinstance(node, ast.Name | ast.Attribute) and isinstance(self.of(node).kind, Row)

    def items(self, node: ast.AST) -> Items:
        """Return each item of a list, as an expression of its own."""
        before = len(self.effects)
        found = self._items(node)
        self.require_no_effects(node, before)
        self.require_short(node, len(found.values))
        return found

    def _items(self, node: Any) -> Items:
        if isinstance(node, COMPREHENSIONS):
            return Items(list, self._comprehension(node))
        if not self.is_new_list(node):
            row = self.named(node, self.row(node))
            values = [self.item(node, row, integer(k)) for k in range(row.kind.length)]
            return Items(row.kind.container, values)
        if isinstance(node, ast.List | ast.Tuple):
            return Items(
                list if isinstance(node, ast.List) else tuple, list(map(self.of, node.elts))
            )
        if isinstance(node, ast.Call):
            return Items(self.outer(node.func), self._items(node.args[0]).values)
        if isinstance(node, ast.Subscript):
            container, values = self._items(node.value)
            parts = node.slice.lower, node.slice.upper, node.slice.step  # type: ignore[attr-defined]
            lower, upper, step = (part and self.fixed(part) for part in parts)
            values = [self.named(node, value) for value in values]
            return Items(container, values[lower:upper:step] if step != 0 else [])
        if isinstance(node.op, ast.Add):
            left, right = self._items(node.left), self._items(node.right)
            if left.container is right.container:
                return Items(left.container, left.values + right.values)
        elif isinstance(node.op, ast.Mult):
            is_first = self.is_new_list(node.left) or self.is_row(node.left)
            row, times = (node.left, node.right) if is_first else (node.right, node.left)
            (container, values), count = self._items(row), self.fixed(times)
            self.require_short(node, count)
            return Items(container, [self.named(node, value) for value in values] * count)
        raise self.outside(node, "join lists with lists, or write a comprehension")

    def _comprehension(self, node: Any) -> list[Value]:
        loop, *others = node.generators
        if others or loop.ifs:
            raise self.outside(node, "write a `for` loop, since a list's length must be fixed")
        walk, values = self.walk(loop.iter, lambda value: self.named(node, value)), []
        if walk.length.known is None:
            raise self.refusal(loop.iter, "has no fixed length", "write a `for` loop")
        self.require_short(node, walk.length.known)
        for k in range(walk.length.known):
            self.bound = self.bound.new_child()
            for name, value in self.unpacked(loop.target, walk.item(integer(k))):
                self.bound[ast.unparse(name)] = self.named(node, value)
            values.append(self.of(node.elt))
            self.bound = self.bound.parents
        return values

    def require_short(self, node: ast.AST, length: int) -> None:
        if not 0 < length <= MOST_WRITTEN_OUT:
            instead = f"keep it from 1 to {MOST_WRITTEN_OUT}, or write a `for` loop"
            raise self.refusal(node, f"has {length} items", instead)

    def fixed(self, node: ast.AST) -> int:
        if (known := self.whole(node).known) is None:
            raise self.refusal(node, "sets the length of a list", "use a constant")
        return int(known)

    def named(self, node: ast.AST, value: Value) -> Value:
        """Only a value that cannot fail, and holds nothing, may be used twice or not at all."""
        if " at, " in value.text or " = " in value.text or "(refusal" in value.text:
            raise self.refusal(node, "computes too much at once", "give its parts names first")
        return value

    def stored(self, node: ast.AST, items: Items, item_kind: Any = None) -> Value:
        """Return a new list, in storage that lasts as long as the function."""
        container, values = items
        knowns = [value.known for value in values]
        if container is tuple and None not in knowns and item_kind is None:
            return self.constant(node, tuple(knowns))
        kind = item_kind or self.common(node, values)[0].kind
        if not is_scalar(kind):
            raise self.outside(node, "keep a list of lists in a constant or an attribute")
        row = Row(float if kind is Mixed else kind, len(values), container, "local")
        name = self.temporary(lambda name: storage(row, name))
        texts = [self.as_item(node, value, row).text for value in values]
        return self.after([f"{name}[{k}] = {x}" for k, x in enumerate(texts)], Value(name, row))

    def as_item(self, node: ast.AST, value: Value, row: Row) -> Value:
        if row.item is float:
            self.program.settle("list items", self.fitting(node, value, float).kind)
        return self.converted(node, self.fitting(node, value, row.item), row.item)

    def fitting(self, node: ast.AST, value: Value, kind: Any) -> Value:
        """An attribute or an item keeps the type that it starts with."""
        wider = {float: (float, int), int: (int,)}.get(kind, ())
        if value.kind != kind and not (is_scalar(value.kind) and issubclass(value.kind, wider)):
            problem = f"starts as {described(kind)}, and is given {described(value.kind)}"
            is_real = kind is int and value.kind in (float, Mixed)
            instead = "start it with 0.0, or put int() around the value"
            raise self.refusal(node, problem, instead if is_real else "keep to one type")
        return value

    def unpacked(self, target: ast.expr, given: Target) -> list[tuple[ast.expr, Value]]:
        if not isinstance(target, ast.Tuple | ast.List):
            if isinstance(given, list):
                raise self.refusal(target, f"gets {len(given)} values", "give each a name")
            return [(target, given)]
        if isinstance(given, Value) and isinstance(given.kind, Row):
            given = [self.item(target, given, integer(k)) for k in range(given.kind.length)]
        if not isinstance(given, list) or len(given) != len(target.elts):
            raise self.refusal(target, "does not fit what it gets", "give each value one name")
        pairs = zip(target.elts, given, strict=True)
        return [pair for each, part in pairs for pair in self.unpacked(each, part)]

    def walk(self, node: ast.expr, hold: Hold) -> Walk:
        """Return what a loop goes through. `hold` evaluates a value once, before the loop."""
        called = self.outer(node.func) if isinstance(node, ast.Call) else None
        if called not in (range, enumerate, reversed, zip):
            row = hold(self.row(node))
            return Walk(integer(row.kind.length), lambda k: self.item(node, row, k))
        assert isinstance(node, ast.Call)
        keywords = [ast.unparse(keyword) for keyword in node.keywords]
        is_strict = called is zip and keywords == ["strict=True"]
        most = {range: 3, zip: len(node.args)}.get(called, 1)
        if not 1 <= len(node.args) <= most or (keywords and not is_strict):
            raise self.outside(node, "loop over range(), and index with its number")
        if called is range:
            return self._range(node, [hold(self.whole(bound)) for bound in node.args], hold)
        walks = [self.walk(argument, hold) for argument in node.args]
        length, item = walks[0]
        if called is enumerate:
            return Walk(length, lambda k: [k, item(k)])
        if called is reversed:
            if self.outer(getattr(node.args[0], "func", node)) in (enumerate, reversed, zip):
                raise self.outside(node, "reverse a list or a range")
            last = self.arithmetic(node, ast.Sub, length, integer(1))
            return Walk(length, lambda k: item(self.arithmetic(node, ast.Sub, last, k)))
        lengths = {walk.length.known for walk in walks}
        if None in lengths or (is_strict and len(lengths) > 1):
            raise self.outside(node, "zip lists of one fixed length")
        return Walk(integer(min(lengths)), lambda k: [walk.item(k) for walk in walks])

    def _range(self, node: ast.AST, bounds: list[Value], hold: Hold) -> Walk:
        first, end, step = [*[integer(0)] * (len(bounds) == 1), *bounds, integer(1)][:3]
        if None not in (first.known, end.known) and step.known:
            distance = end.known - first.known
            length = self.constant(node, max(0, -(-distance // step.known)))
        else:
            length = hold(self.checked(node, "count", int, first.text, end.text, step.text))

        def item(k: Value) -> Value:
            if step.known != 1:
                k = self.arithmetic(node, ast.Mult, k, step)
            if k.known is not None or first.known == 0:
                return k if first.known == 0 else self.arithmetic(node, ast.Add, first, k)
            return Value(f"{first.within(SUM)} + {k.within(ATOM)}", int, SUM)

        return Walk(length, item)
