"""Items of lists, arrays and dicts."""

import ast
import operator

import numpy as np

from .lists import Lists
from .state import Place
from .values import (
    UNKNOWN,
    Constant,
    Value,
    keys_of,
    length_of,
    storage,
)


class Subscripts(Lists):
    def visit_List(self, node: ast.AST) -> Value:
        return self.stored(node, self.items(node, is_stored=True))

    visit_Tuple = visit_ListComp = visit_List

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
