"""A user's statements as lines of C. As in Python, a name belongs to its whole function."""

import ast
from typing import Any

from ..source import indented, string
from .expressions import Expressions
from .frame import REPLACES_A_LIST, WRITES
from .lists import Target
from .names import local_name
from .values import Instance, Nothing, Row, Several, Value, c_type, described, is_scalar


class Statements(Expressions):
    is_reachable = True
    result: Any = None  # what the function returns
    sets: set[str] | None = None  # what is assigned wherever it returns
    alias: tuple[ast.AST, Value] | None = None  # a name for a list of self

    def block(self, body: list[ast.stmt]) -> list[str]:
        lines: list[str] = []
        for node in body:
            remarks = self.source.remarks(node)
            translate = getattr(self, f"on_{type(node).__name__}", self.generic_visit)
            if self.is_reachable and (code := translate(node)):
                lines += (remarks if lines else list(filter(None, remarks))) + code
        return lines

    def on_Pass(self, _node: ast.Pass) -> list[str]:
        return []

    def on_Expr(self, node: ast.Expr) -> list[str]:
        if isinstance(node.value, ast.Constant):  # a docstring
            return []
        value = self.visit(node.value)
        if self.last_call and self.last_call[0] is node.value:
            self.assigned |= self.last_call[1]
        return [f"{value.text};" if value.kind is Nothing else f"(void)({value.text});"]

    def on_AnnAssign(self, node: ast.AnnAssign) -> list[str]:
        return self.assignment([node.target], node.value) if node.value else []

    def on_Assign(self, node: ast.Assign) -> list[str]:
        return self.assignment(node.targets, node.value)

    def on_AugAssign(self, node: ast.AugAssign) -> list[str]:
        before = len(self.effects)
        steps, (old, change) = self.in_order([node.target, node.value], self.number)
        if isinstance(node.target, ast.Subscript):  # whose index is evaluated twice
            self.require_no_effects(node, before)
        new = self.arithmetic(node, type(node.op), old, change)
        return _lines([*steps, self.assign(node.target, new)])

    def assignment(self, targets: list[ast.expr], node: ast.expr) -> list[str]:
        first, before, steps = targets[0], len(self.effects), list[str]()
        if len(targets) == 1 and self.is_list_of_self(first):
            return _lines([self.replace_list(first, node)])
        if isinstance(node, ast.Tuple) and all(isinstance(x, ast.Tuple) for x in targets):
            parts = [self.held(self.of(part), steps) for part in node.elts]
            self.require_lists_stay(node, parts, self.effects[before:])
            given: Target = parts
        else:
            given = self.of(node)
            is_simple = isinstance(first, ast.Name | ast.Attribute) and len(targets) == 1
            if not is_simple and (len(self.effects) > before or not _is_one_item(targets)):
                given = self.held(given, steps)
            if isinstance(given.kind, Several):
                given = self.members(given)
        for target in targets:
            steps += self.bind(target, given)
        return _lines(steps)

    def bind(self, target: ast.expr, given: Target) -> list[str]:
        pairs, steps = self.unpacked(target, given), list[str]()
        if len(pairs) > 1:  # an earlier name may change what a later one gets
            pairs = [(each, self.held(value, steps)) for each, value in pairs]
        return steps + [self.assign(each, value) for each, value in pairs]

    def assign(self, target: ast.expr, value: Value) -> str:
        if isinstance(target, ast.Name):
            return self.assign_name(target, value)
        if isinstance(target, ast.Subscript) and not isinstance(target.slice, ast.Slice):
            return self.assign_item(target, value)
        if not isinstance(target, ast.Attribute) or not self.is_self(target.value):
            raise self.outside(target, "set a name, an attribute of self or one item of a list")
        if target.attr in self.program.parameters:
            raise self.refusal(target, "is a parameter", "keep what changes in another attribute")
        if target.attr not in self.program.attributes:
            instead = "give it one in the class or in __init__, under a name in lower case"
            raise self.refusal(target, "has no number to start from", instead)
        if self.is_list_of_self(target):
            raise self.outside(target, "set this list in a statement of its own")
        declared = self.program.attributes[target.attr]
        self.fitting(target, value, declared)
        if declared is float:
            self.program.settle(target.attr, value.kind)
        self.effects.append(WRITES)
        self.assigned.add(f".{target.attr}")
        return f"{self.attribute(target).text} = {self.converted(target, value, declared).text}"

    def assign_name(self, target: ast.Name, value: Value) -> str:
        name, kind = target.id, value.kind
        if kind is Instance or self.kinds.get(name) is Instance:
            raise self.outside(target, "call the controller by one name only")
        if isinstance(kind, Row) and kind.home == "local":
            # Its storage is used again in a loop, where an older name for it would see the change.
            if self.stores[name] > 1 or name in self.kinds:
                raise self.refusal(target, "is set more than once", "give each list its own name")
        elif (kind := self.program.settle((self.key, name), kind)) is None:
            problem = f"is {described(value.kind)} here, and something else elsewhere"
            raise self.refusal(target, problem, "give each its own name")
        if isinstance(kind, Row) and kind.home == "attribute":
            self.alias = target, value
        self.kinds[name] = kind
        self.assigned.add(name)
        return f"{local_name(name)} = {self.converted(target, value, kind).text}"

    def assign_item(self, target: ast.Subscript, value: Value) -> str:
        before = len(self.effects)
        row, index = self.row(target.value), self.whole(target.slice)
        self.require_no_effects(target, before)
        if row.kind.home == "constant" or row.kind.container is tuple:
            instead = "keep what changes in a list of self, under a name in lower case"
            raise self.refusal(target, "is part of a constant or a tuple", instead)
        if not is_scalar(row.kind.item):
            raise self.outside(target, "set its numbers one by one")
        self.effects.append(WRITES)
        return (
            f"{self.item(target, row, index).text} = {self.as_item(target, value, row.kind).text}"
        )

    def is_list_of_self(self, node: ast.AST) -> bool:
        if not isinstance(node, ast.Attribute) or not self.is_self(node.value):
            return False
        return isinstance(self.program.attributes.get(node.attr), Row)

    def replace_list(self, target: Any, node: ast.expr) -> str:
        place, items = self.attribute(target), self.items(node)
        if not self.is_new_list(node) and items.container is list:
            raise self.refusal(node, "would be one list under two names", "copy it with list()")
        if (items.container, len(items.values)) != (place.kind.container, place.kind.length):
            raise self.refusal(target, f"starts as {described(place.kind)}", "keep it so")
        new = self.stored(target, items, place.kind.item)
        self.effects.append(REPLACES_A_LIST)
        self.assigned.add(f".{target.attr}")
        return f"memcpy({place.text}, {new.text}, sizeof {place.text})"

    def on_Return(self, node: ast.Return) -> list[str]:
        value = Value("", Nothing)
        if isinstance(node.value, ast.Tuple):
            value = self.several(node.value)
        elif node.value and ast.unparse(node.value) != "None":
            value = self.visit(node.value)
        if isinstance(value.kind, Row) or value.kind is Instance:
            raise self.outside(node, "return numbers, or change a list that is an argument")
        self.leave(node, value.kind)
        if value.kind is Nothing:
            return _lines([value.text, "return"] if value.text else ["return"])
        return [f"return {self.converted(node, value, self.result).text};"]

    def leave(self, node: ast.AST, kind: Any) -> None:
        self.result = self.program.settle(self.key, kind)
        if self.result is None:
            instead = "end every way with a `return` of the same type"
            raise self.refusal(node, "does not always return the same type", instead)
        self.sets = set(self.assigned) if self.sets is None else self.sets & self.assigned
        self.is_reachable = False

    def on_Raise(self, node: ast.Raise) -> list[str]:
        error = node.exc
        parts = [getattr(error, "func", error or node), *getattr(error, "args", [])[:1]]
        self.is_reachable = False
        return self.failing(node, ": ".join(map(_words, parts)))

    def on_Assert(self, node: ast.Assert) -> list[str]:
        test = self.condition(node.test).text
        message = f"AssertionError: {_words(node.msg or node.test)}"
        return _braces(f"if (!({test})) {{", self.failing(node, message))

    def failing(self, node: ast.AST, message: str) -> list[str]:
        fail = self.checked(node, "fail", Nothing, string(message.replace("%", " percent")))
        result = self.program.settled.get(self.key, Nothing)
        return _lines([fail.text, "return" + f" ({c_type(result)}){{0}}" * (result is not Nothing)])

    def on_If(self, node: ast.If) -> list[str]:
        return self.branches(self.condition(node.test).text, node.body, node.orelse)

    def branches(self, test: str, body: list[ast.stmt], other: list[ast.stmt]) -> list[str]:
        before, blocks, ends = self.assigned, [], []
        for way in (body, other):
            self.assigned, self.is_reachable = set(before), True
            blocks.append(self.block(way))
            ends += [self.assigned] * self.is_reachable
        self.assigned, self.is_reachable = set.intersection(*ends or [before]), bool(ends)
        lines, rest = _braces(f"if ({test}) {{", blocks[0]), blocks[1]
        if len(other) == 1 and isinstance(other[0], ast.If) and rest[0].startswith("if ("):
            return [*lines[:-1], f"}} else {rest[0]}", *rest[1:]]
        return lines[:-1] + _braces("} else {", rest) if rest else lines

    def on_Match(self, node: ast.Match) -> list[str]:
        """Translate the chain of `if` that does the same."""
        steps, chain = list[str](), list[ast.stmt]()
        subject = ast.Name(f"subject in line {node.lineno}")
        self.bound[subject.id] = self.held(self.of(node.subject), steps)
        for case in reversed(node.cases):
            test = self.matches(subject, case.pattern)
            test = ast.BoolOp(ast.And(), [test, case.guard]) if case.guard else test
            branch = ast.copy_location(ast.If(test, case.body, chain), case.pattern)
            is_default = ast.unparse(test) == "True"
            chain = case.body if is_default else [ast.fix_missing_locations(branch)]
        return _lines(steps) + self.block(chain)

    def matches(self, subject: ast.Name, pattern: ast.pattern) -> ast.expr:
        if isinstance(pattern, ast.MatchValue):
            return ast.Compare(subject, [ast.Eq()], [pattern.value])
        if isinstance(pattern, ast.MatchOr):
            return ast.BoolOp(ast.Or(), [self.matches(subject, x) for x in pattern.patterns])
        if ast.unparse(pattern) != "_":
            raise self.outside(pattern, "match numbers or members of an Enum, or use `if`")
        return ast.Constant(True)

    def on_For(self, node: ast.For) -> list[str]:
        steps, held, before = list[str](), list[Value](), len(self.effects)

        def hold(value: Value) -> Value:
            held.append(self.held(value, steps))
            return held[-1]

        walk, k = self.walk(node.iter, hold), self.temporary(lambda name: f"long long {name}")
        head = f"for ({k} = 0; {k} < {walk.length.text} && !refusal->format; {k}++) {{"
        assigned = set(self.assigned)
        names = _lines(self.bind(node.target, walk.item(Value(k, int))))
        lines = _lines(steps) + self.loop(node, head, names, assigned)
        self.require_lists_stay(node.iter, held, self.effects[before:])
        return lines

    def on_While(self, node: ast.While) -> list[str]:
        k = self.temporary(lambda name: f"long long {name}")
        test, goes_on = self.condition(node.test).text, self.checked(node, "goes_on", bool, k).text
        head = f"for ({k} = 0; ({test}) && {goes_on}; {k}++) {{"
        return self.loop(node, head, [], set(self.assigned))

    def loop(self, node: Any, head: str, first: list[str], assigned: set[str]) -> list[str]:
        if node.orelse:
            raise self.outside(node, "in place of a loop's `else`, set a bool before `break`")
        body = self.block(node.body)
        self.assigned, self.is_reachable = assigned, True  # it may not run at all
        return _braces(head, first + body)

    def on_Break(self, node: ast.stmt) -> list[str]:
        self.is_reachable = False
        return [f"{ast.unparse(node)};"]

    on_Continue = on_Break


def _is_one_item(targets: list[ast.expr]) -> bool:
    return len(targets) == 1 and isinstance(targets[0], ast.Subscript)


def _words(node: ast.AST) -> str:
    return str(node.value) if isinstance(node, ast.Constant) else ast.unparse(node)


def _lines(steps: list[str]) -> list[str]:
    return [f"{step};" for step in steps]


def _braces(head: str, body: list[str]) -> list[str]:
    return [head, *indented(body), "}"]
