"""Lists, tuples and arrays. Lengths are fixed, so a slice or a comprehension is written out."""

import ast
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..source import string
from . import cures
from .state import Place
from .values import (
    UNKNOWN,
    Mixed,
    Object,
    Owners,
    Row,
    Value,
    container_of,
    integer,
    is_compound,
    is_scalar,
    keys_of,
    length_of,
    plain,
    storage,
)
from .walks import Walker, Walks

MOST_WRITTEN_OUT = 200  # items; compilers limit how deep an expression may be

COMPREHENSIONS = ast.ListComp | ast.GeneratorExp


class Items(NamedTuple):
    container: type
    values: list[Value]
    is_view: bool = False  # a slice of an array, which shares its numbers


class Lists(Walks):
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
        """Return each item of a list, as a separate expression.

        Items may have effects only where each is stored once, in the order that they are written.
        """
        before = len(self.effects)
        found = self._items(node)
        if is_stored and isinstance(node, ast.List | ast.Tuple | ast.ListComp):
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
            return Items(container_of(row.kind), values)
        if isinstance(node, ast.List | ast.Tuple):
            return Items(
                list if isinstance(node, ast.List) else tuple, list(map(self.of, node.elts))
            )
        if isinstance(node, ast.Call):
            container, values, _ = self._items(self._copied_by(node))
            if node.args:
                return Items(self.outer(node.func), values)
            is_deep = container is np.ndarray  # copying an array copies its rows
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
            is_dot = isinstance(node.op, ast.MatMult)
            raise self.outside(node, cures.FOR_FUNCTIONS[np.dot] if is_dot else cures.ITEM_BY_ITEM)
        if isinstance(node.op, ast.Mult):
            self.require_short(node, count := self.fixed(other))
            repeated = [self.named(node, value)._replace(is_new=False) for value in values]
            return Items(container, repeated * count)
        if isinstance(node.op, ast.Add):
            others = self._items(other)
            if others.container is container:
                left, right = (values, others.values) if is_first else (others.values, values)
                return Items(container, left + right)
        raise self.outside(node, "join lists with lists, or write a comprehension")

    def _comprehension(self, node: Any) -> list[Value]:
        loop, *others = node.generators
        if others or loop.ifs:
            raise self.outside(node, "write a `for` loop, since a list's length must be fixed")
        held, before = list[Value](), len(self.effects)

        def hold(value: Value) -> Value:
            held.append(value)
            return value

        def written_out(part: ast.AST) -> list[Value] | None:
            return self.items(part).values if self.is_new_list(part) else None

        walk = self.walk(loop.iter, Walker(hold, self.fixed_bound, written_out))
        reads_numbers = any(is_scalar(x.kind) and x.known is None for x in held)
        if walk.length.known is None:
            raise self.refusal(loop.iter, "has no fixed length", "write a `for` loop")
        self.require_short(node, walk.length.known)
        values = []
        for k in range(walk.length.known):
            given = self.unpacked(loop.target, walk.item(integer(k)))
            held += [value for _, value in given]
            values.append(self._element(node, given))
        if reads_numbers:  # which Python has copied before the first round
            self.require_no_effects(node, before)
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
        fail = self.checked(node, "native_limit", int, problem)
        self.guards.append(f"(void)({value.text} == {start} || {fail.text})")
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
