"""Lists, tuples and arrays. Lengths are fixed, so a slice or a comprehension is written out."""

import ast
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..expressions import ATOM, SUM
from ..source import string
from . import cures
from .places import Place, Places
from .values import (
    UNKNOWN,
    Constant,
    Mixed,
    Object,
    Owners,
    Row,
    Value,
    can_change,
    container_of,
    integer,
    is_compound,
    is_scalar,
    keys_of,
    length_of,
    plain,
    storage,
)

MOST_WRITTEN_OUT = 200  # items; compilers limit how deep an expression may be

COMPREHENSIONS = ast.ListComp | ast.GeneratorExp
Target = Value | list[Any]  # what a loop gives its names: one value, or one for each
Hold = Callable[[Value], Value]


class Items(NamedTuple):
    container: type
    values: list[Value]
    is_view: bool = False  # a slice of an array, which shares its numbers


class Walk(NamedTuple):
    length: Value
    item: Callable[[Value], Target]
    has_unlike_items: bool = False  # then `item` needs a known index


class Lists(Places):
    def row(self, node: ast.AST) -> Value:
        if length_of((value := self.of(node)).kind) is None:
            raise self.misfit(node, value.kind, "give a list here")
        return value

    def is_new_list(self, node: ast.AST) -> bool:
        if isinstance(node, ast.NamedExpr):  # before its name is taken for one that is not set
            self.generic_visit(node)
        if isinstance(node, ast.BinOp):
            is_list = any(self.is_new_list(x) or self.is_row(x) for x in (node.left, node.right))
        elif isinstance(node, ast.Call):
            is_list = self._copied_by(node) is not None
        elif isinstance(node, ast.Subscript):
            is_list = isinstance(node.slice, ast.Slice)
        else:
            return isinstance(node, ast.List | ast.Tuple | ast.ListComp)
        return is_list and not self.folded_array(node)

    def _copied_by(self, node: ast.Call) -> ast.expr | None:
        """Return the x of `list(x)`, `tuple(x)` and `x.copy()`."""
        called, function = self.outer(node.func), node.func
        if (called is list or called is tuple) and len(node.args) == 1:
            return node.args[0]
        if isinstance(function, ast.Attribute) and function.attr == "copy" and not node.args:
            is_list = self.is_new_list(function.value) or self.is_row(function.value)
            return function.value if is_list else None
        return None

    def is_row(self, node: ast.AST) -> bool:
        is_name = isinstance(node, ast.Name | ast.Attribute)
        return is_name and length_of(self.of(node).kind) is not None

    def items(self, node: ast.AST, is_stored: bool = False) -> Items:
        """Return each item of a list, as an expression of its own.

        Items may have effects only where each is stored once, in the order that they are written.
        """
        before = len(self.effects)
        found = self._items(node)
        if is_stored and _is_written_out(node):
            self.require_unreplaced(node, found.values, self.effects[before:])
        else:
            self.require_no_effects(node, before)
        self.require_short(node, len(found.values))
        return found

    def _items(self, node: Any) -> Items:
        if isinstance(node, COMPREHENSIONS):
            return Items(list, self._comprehension(node))
        if not self.is_new_list(node):
            row = self.named(node, self.row(node))
            values = [self.item(node, row, integer(k)) for k in range(length_of(row.kind) or 0)]
            is_constant = isinstance(row.kind, Constant)
            return Items(
                type(row.kind.choices[0]) if is_constant else container_of(row.kind), values
            )
        if isinstance(node, ast.List | ast.Tuple):
            return Items(
                list if isinstance(node, ast.List) else tuple, list(map(self.of, node.elts))
            )
        if isinstance(node, ast.Call):
            container, values, _ = self._items(self._copied_by(node))
            if node.args:
                return Items(self.outer(node.func), values)
            is_deep = container is np.ndarray  # an array's copy has rows of its own
            return Items(container, [x._replace(is_new=x.is_new or is_deep) for x in values])
        if isinstance(node, ast.Subscript):
            container, values, _ = self._items(node.value)
            parts = node.slice.lower, node.slice.upper, node.slice.step  # type: ignore[attr-defined]
            lower, upper, step = (part and self.fixed(part) for part in parts)
            values = [self.named(node, value) for value in values]
            values = values[lower:upper:step] if step != 0 else []
            return Items(container, values, is_view=container is np.ndarray)
        return self._joined_or_repeated(node)

    def _joined_or_repeated(self, node: ast.BinOp) -> Items:
        is_first = self.is_new_list(node.left) or self.is_row(node.left)
        row, other = (node.left, node.right) if is_first else (node.right, node.left)
        container, values, _ = self._items(row)
        if container is np.ndarray:
            is_product = isinstance(node.op, ast.MatMult)
            raise self.outside(
                node, cures.FOR_FUNCTIONS[np.dot] if is_product else cures.ITEM_BY_ITEM
            )
        if isinstance(node.op, ast.Mult):
            self.require_short(node, count := self.fixed(other))
            return Items(
                container, [self.named(node, x)._replace(is_new=False) for x in values] * count
            )
        if isinstance(node.op, ast.Add):
            others = self._items(other)
            if others.container is container:
                return Items(
                    container, values + others.values if is_first else others.values + values
                )
        raise self.outside(node, "join lists with lists, or write a comprehension")

    def _comprehension(self, node: Any) -> list[Value]:
        loop, *others = node.generators
        if others or loop.ifs:
            raise self.outside(node, "write a `for` loop, since a list's length must be fixed")
        held, before = list[Value](), len(self.effects)

        def hold(value: Value) -> Value:
            held.append(value)
            return value

        walk = self.walk(loop.iter, hold, self.fixed_bound)
        if walk.length.known is None:
            raise self.refusal(loop.iter, "has no fixed length", "write a `for` loop")
        self.require_short(node, walk.length.known)
        values = []
        for k in range(walk.length.known):
            given = self.unpacked(loop.target, walk.item(integer(k)))
            held += [value for _, value in given]
            values.append(self._element(node, given))
        self.require_unreplaced(node, [self.named(node, x) for x in held], self.effects[before:])
        return values

    def _element(self, node: Any, given: list[tuple[ast.expr, Value]]) -> Value:
        """If it has effects, the loop's values are read before it can change them."""
        steps, before = list[str](), len(self.effects)
        given = [(name, value._replace(name="")) for name, value in given]
        self.bound = self.bound.new_child({ast.unparse(name): value for name, value in given})
        element = self.of(node.elt)
        if len(self.effects) > before:
            self.bound.update({ast.unparse(name): self.held(x, steps) for name, x in given})
            element = self.of(node.elt)
        self.bound = self.bound.parents
        return self.after(steps, element)

    def require_short(self, node: ast.AST, length: int) -> None:
        if not 0 < length <= MOST_WRITTEN_OUT:
            instead = f"keep it from 1 to {MOST_WRITTEN_OUT}, or write a `for` loop"
            if not length:
                instead = "make it with all its items, as in [0.0] * 3 or [PID() for _ in range(3)]"
            raise self.refusal(node, f"has {length} items", instead)

    def fixed(self, node: ast.AST) -> int:
        if (known := self.fixed_bound(node).known) is None:
            raise self.refusal(node, "sets the length of a list", "use a constant")
        return int(known)

    def fixed_bound(self, node: ast.AST) -> Value:
        """An attribute that only `__init__` sets, as `self.n`, keeps its start value."""
        value = self.whole(node)
        if value.known is not None or not isinstance(node, ast.Attribute):
            return value
        kind = self.object_named(node.value)
        if not kind or (start := self.program.lasting_value(kind, node.attr)) is UNKNOWN:
            return value
        problem = string(
            f"ValueError: {ast.unparse(node)} sets a length, which is fixed in native code"
        )
        test = self.checked(node, "require", bool, f"{value.text} == {start}", problem)
        self.guards.append(f"(void){test.text}")
        return integer(int(start))

    def stored(self, node: ast.AST, items: Items) -> Value:
        """Return a new list, in storage that lasts as long as the function."""
        container, values, _ = items
        pythons = [value.python for value in values]
        if container is tuple and not any(python is UNKNOWN for python in pythons):
            return self.constant(tuple(pythons))
        site = self.python, getattr(node, "lineno", 0), getattr(node, "col_offset", 0)
        owners = frozenset[Hashable]([site])
        kind = self._item_kind(self.common(node, values)[0].kind, owners)
        if not (is_scalar(kind) or is_compound(kind)):
            raise self.misfit(node, kind, "keep numbers, lists or objects in a list")
        return self.filled(node, Row(kind, len(values), container, "local", owners), items)

    def _item_kind(self, kind: Any, owners: Owners) -> Any:
        """Return what C holds in a new list that is given such values."""
        if isinstance(kind, Row):
            item = self._item_kind(kind.item, owners)
            return replace(kind, item=item, home="attribute", owners=owners)
        if isinstance(kind, Object):
            return replace(kind, home="attribute")
        is_widened = plain(kind) is int and owners <= self.program.findings.given_floats
        return float if plain(kind) is Mixed or is_widened else plain(kind)

    def filled(self, node: ast.AST, kind: Row | Object, items: Items) -> Value:
        """Return a new list of this type."""
        if items.is_view:
            raise self.refusal(node, "shares its numbers with the array", "put list() around it")
        name = self.temporary(lambda name: storage(kind, name))
        whole, steps = self.value_at(Place(name, kind)), []
        for k, value in enumerate(items.values):
            place = self.field(whole, k) if keys_of(kind) else self.cell(node, whole, integer(k))
            steps += self.put(node, place, value)
        return self.after(steps, whole._replace(is_new=True))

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

    def walk(self, node: ast.expr, hold: Hold, bound: Callable[[ast.AST], Value]) -> Walk:
        """Return what a loop goes through. `hold` evaluates a value once, before the loop."""
        called = self.outer(node.func) if isinstance(node, ast.Call) else None
        if isinstance(node, ast.List | ast.Tuple) and any(self._is_state(x) for x in node.elts):
            parts = [hold(self.of(part))._replace(is_new=False) for part in node.elts]
            return Walk(integer(len(parts)), lambda k: parts[k.known], has_unlike_items=True)
        if not any(called is known for known in (range, enumerate, reversed, zip)):
            row = hold(self.row(node))._replace(is_new=False)
            has_texts = row.python is not UNKNOWN and any(isinstance(x, str) for x in row.python)
            length = integer(length_of(row.kind) or 0)
            is_unlike = has_texts or isinstance(row.kind, Object)
            return Walk(length, lambda k: self.item(node, row, k), is_unlike)
        assert isinstance(node, ast.Call)
        keywords = [ast.unparse(keyword) for keyword in node.keywords]
        is_strict = called is zip and keywords == ["strict=True"]
        most = 3 if called is range else len(node.args) if called is zip else 1
        if not 1 <= len(node.args) <= most or (keywords and not is_strict):
            raise self.outside(node, "loop over range(), and index with its number")
        if called is range:
            return self._range(node, [hold(bound(argument)) for argument in node.args], hold)
        walks = [self.walk(argument, hold, bound) for argument in node.args]
        (length, item, _), is_unlike = walks[0], any(walk.has_unlike_items for walk in walks)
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

    def _is_state(self, node: ast.AST) -> bool:
        """A loop over `(self.left, self.right)` must get those objects, and no copies."""
        is_place = isinstance(node, ast.Name | ast.Attribute | ast.Subscript)
        return is_place and can_change(kind := self.of(node).kind) and kind.home != "constant"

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


def _is_written_out(node: ast.AST) -> bool:
    return isinstance(node, ast.List | ast.Tuple | ast.ListComp)
