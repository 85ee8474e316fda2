"""A user's statements as lines of C. As in Python, a name belongs to its whole function."""

import ast
from typing import Any

from ..source import braces, string
from .assignments import Assignments, as_lines
from .places import Alias
from .stand_ins import NativeLimitError
from .values import Nothing, Value, c_type, can_change, integer, is_compound, is_scalar
from .walks import Walk, Walker


class Statements(Assignments):
    is_reachable = True
    result: Any = None  # what the function returns
    sets: set[str] | None = None  # what is assigned wherever it returns

    def block(self, body: list[ast.stmt]) -> list[str]:
        lines: list[str] = []
        for node in body:
            remarks = self.source.remarks(node)
            translate = getattr(self, f"on_{type(node).__name__}", self.generic_visit)
            outer_guards, self.guards = self.guards, []
            code = translate(node) if self.is_reachable else []
            code, self.guards = as_lines(list(dict.fromkeys(self.guards))) + code, outer_guards
            if code:
                lines += (remarks if lines else list(filter(None, remarks))) + code
        return lines

    def on_Pass(self, _node: ast.Pass) -> list[str]:
        return []

    def on_Expr(self, node: ast.Expr) -> list[str]:
        if isinstance(node.value, ast.Constant):  # a docstring
            return []
        value = self.visit(node.value)
        if self.last_call and self.last_call[0] is node.value:
            self.assigned |= self.last_call[1].sets
        return [f"{value.text};" if value.kind is Nothing else f"(void)({value.text});"]

    def on_Return(self, node: ast.Return) -> list[str]:
        value = Value("", Nothing)
        if isinstance(node.value, ast.Tuple):
            value = self.several(node.value)
        elif node.value and ast.unparse(node.value) != "None":
            value = self.visit(node.value)
        if is_compound(value.kind):
            instead = "return numbers, as in `return a, b`, or change an argument or an attribute"
            if value.is_new:
                instead = "write this where it is stored, or return numbers, as in `return a, b`"
            raise self.outside(node, instead)
        self.leave(node, value.kind)
        if value.kind is Nothing:
            return as_lines([value.text, "return"] if value.text else ["return"])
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
        helper = "native_limit" if self.outer(parts[0]) is NativeLimitError else "fail"
        return self.failing(node, ": ".join(map(_words, parts)), helper)

    def on_Assert(self, node: ast.Assert) -> list[str]:
        test = self.condition(node.test).text
        message = f"AssertionError: {_words(node.msg or node.test)}"
        return braces(f"if (!({test})) {{", self.failing(node, message))

    def failing(self, node: ast.AST, message: str, helper: str = "fail") -> list[str]:
        fail = self.checked(node, helper, Nothing, string(message.replace("%", " percent")))
        result = self.program.settled.get(self.key, Nothing)
        return as_lines(
            [fail.text, "return" + f" ({c_type(result)}){{0}}" * (result is not Nothing)]
        )

    def on_If(self, node: ast.If) -> list[str]:
        test = self.condition(node.test)
        if test.known is not None:
            return self.block(node.body if test.known else node.orelse)
        return self.branches(test.text, node.body, node.orelse)

    def branches(self, test: str, body: list[ast.stmt], other: list[ast.stmt]) -> list[str]:
        before, blocks, ends = self.assigned, [], []
        self.ifs += 1
        for way in (body, other):
            self.assigned, self.is_reachable = set(before), True
            blocks.append(self.block(way))
            ends += [self.assigned] * self.is_reachable
        self.ifs -= 1
        self.assigned, self.is_reachable = set.intersection(*ends or [before]), bool(ends)
        lines, rest = braces(f"if ({test}) {{", blocks[0]), blocks[1]
        if (
            rest
            and rest[0].startswith("if (")
            and all(x.startswith((" ", "}")) for x in rest[1:] if x)
        ):
            return [*lines[:-1], f"}} else {rest[0]}", *rest[1:]]
        return lines[:-1] + braces("} else {", rest) if rest else lines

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
        return as_lines(steps) + self.block(chain)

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

        walker = Walker(hold, self.whole, self.shared_items)
        walk, outer_aliases = self.walk(node.iter, walker), len(self.aliases)
        k = self.temporary(lambda name: f"long long {name}")
        head = f"for ({k} = 0; {k} < {walk.length.text} && !refusal->format; {k}++) {{"
        if walk.is_written_out:
            rounds = [self.round_of(node, walk, n) for n in range(walk.length.known)]
            body = [
                x for n, lines in enumerate(rounds) for x in braces(f"if ({k} == {n}) {{", lines)
            ]
        else:
            assigned = set(self.assigned)
            names = as_lines(self.bind(node.target, walk.item(Value(k, int))))
            body = names + self.loop_body(node, assigned)
        self.require_unreplaced(node.iter, held, self.effects[before:])
        self.end_aliases(outer_aliases)
        return as_lines(steps) + braces(head, body)

    def shared_items(self, node: ast.AST) -> list[Value] | None:
        """A loop over `(self.left, self.right)` must get those objects, and no copies."""
        parts = node.elts if isinstance(node, ast.List | ast.Tuple) else []
        places = (x for x in parts if isinstance(x, ast.Name | ast.Attribute | ast.Subscript))
        kinds = (self.of(place).kind for place in places)
        if any(can_change(kind) and kind.home != "constant" for kind in kinds):
            return list(map(self.of, parts))
        return None

    def round_of(self, node: ast.For, walk: Walk, number: int) -> list[str]:
        """Items of different types each get a separate loop body."""
        assigned, steps = set(self.assigned), list[str]()
        self.bound = self.bound.new_child()
        for target, value in self.unpacked(node.target, walk.item(integer(number))):
            if is_scalar(value.kind) or not isinstance(target, ast.Name):
                steps += self.assign(target, value)
            elif target.id in self.kinds:
                raise self.refusal(target, "is set more than once", "give it a name of its own")
            else:
                self.bound[target.id] = value
                self.aliases.append(Alias(target, value, len(self.effects)))
        lines = as_lines(steps) + self.loop_body(node, assigned)
        self.bound = self.bound.parents
        return lines

    def on_While(self, node: ast.While) -> list[str]:
        k = self.temporary(lambda name: f"long long {name}")
        self.loops += 1
        test, goes_on = self.condition(node.test).text, self.checked(node, "goes_on", bool, k).text
        self.loops -= 1
        head = f"for ({k} = 0; ({test}) && {goes_on}; {k}++) {{"
        return braces(head, self.loop_body(node, set(self.assigned)))

    def loop_body(self, node: ast.For | ast.While, assigned: set[str]) -> list[str]:
        if node.orelse:
            raise self.outside(node, "in place of a loop's `else`, set a bool before `break`")
        self.loops += 1
        body = self.block(node.body)
        self.loops -= 1
        self.assigned, self.is_reachable = assigned, True  # it may not run at all
        return body

    def on_Break(self, node: ast.stmt) -> list[str]:
        self.is_reachable = False
        return [f"{ast.unparse(node)};"]

    on_Continue = on_Break


def _words(node: ast.AST) -> str:
    return str(node.value) if isinstance(node, ast.Constant) else ast.unparse(node)
