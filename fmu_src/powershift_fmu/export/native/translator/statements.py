"""Python statements as lines of C. A name lives where every way to there has set it."""

import ast
from typing import Any

from ....model.kit.errors import PowershiftError
from .expressions import ARITHMETIC, ATOM, SUM, Code, Expressions, member
from .kinds import Array, Kind, Record, declaration, is_empty
from .source import braces, indented, local_name, string

REFUSAL_VALUES = 4  # of each type; as in templates/model.h.in


class Statements:
    def __init__(self, expressions: Expressions, result: Kind) -> None:
        self.x, self.source, self.result = expressions, expressions.source, result
        self.stores = self.source.stores()
        self.counters: list[str] = []
        self.temporaries = 0
        self.hoisted: dict[str, Code | None] = {}  # declared before the `if` that sets them

    def block(self, body: list[ast.stmt], names: dict[str, Code] | None = None) -> list[str]:
        self.x.scope = self.x.scope.new_child(names)
        lines: list[str] = []
        for node in body:
            remarks = self.source.remarks(node)
            self.x.standing_alone = getattr(node, "value", None)
            translate = getattr(self, f"on_{type(node).__name__}", self.x.generic_visit)
            if code := translate(node):
                lines += (remarks if lines else list(filter(None, remarks))) + code
        unused = [name for name in self.x.scope.maps[0] if name not in self.x.read]
        self.x.read -= self.x.scope.maps[0].keys()
        self.x.scope = self.x.scope.parents
        silenced = [f"(void){local_name(name)};" for name in unused if name not in self.counters]
        cut = len(lines) - bool(lines and lines[-1].startswith(("return", "break", "continue")))
        return lines[:cut] + silenced + lines[cut:] if lines else []

    def give_up(self) -> str:
        if isinstance(self.result, Record):
            return f"return ({self.result.name}){{0}};"
        return "return;" if self.result is type(None) else "return 0;"

    def checked(self, code: Code) -> list[str]:
        return [f"if (refusal->format) {self.give_up()}"] if code.text.endswith("refusal)") else []

    def on_Expr(self, node: ast.Expr) -> list[str]:
        if isinstance(node.value, ast.Constant):  # the docstring
            return []
        code = self.x.of(node.value, type(None))
        return [f"{code.text};", *self.checked(code)]

    def on_Assign(self, node: ast.Assign) -> list[str]:
        target = node.targets[0]
        if len(node.targets) > 1:
            raise self.source.error(node)
        if not isinstance(target, ast.Tuple):
            code = self.x.of(node.value)
            return [self.assign(target, code), *self.checked(code)]
        lines: list[str] = []
        if isinstance(node.value, ast.Tuple):
            used = {ast.unparse(part) for part in ast.walk(node.value)}
            if any(ast.unparse(each) in used for each in target.elts):
                raise self.source.error(node, "reads what it sets: use several statements")
            parts = [self.x.of(value) for value in node.value.elts]
        else:
            whole = self.x.of(node.value)
            if not isinstance(whole.kind, Record):
                raise self.source.error(node)
            if whole.binding < ATOM or whole.text.endswith(")"):
                self.temporaries += 1
                name = f"result{self.temporaries}"
                lines = [f"const {whole.kind.name} {name} = {whole.text};", *self.checked(whole)]
                whole = Code(name, whole.kind)
            assert isinstance(whole.kind, Record)
            parts = [member(whole, name) for name in whole.kind.fields]
        pairs = zip(target.elts, parts, strict=True)
        return lines + [self.assign(each, part) for each, part in pairs if ast.unparse(each) != "_"]

    def assign(self, target: ast.expr, code: Code, sign: str = "=") -> str:
        if isinstance(target, ast.Name) and target.id not in self.x.scope:
            return self.declare(target.id, code)
        place = self.x.scope[target.id] if isinstance(target, ast.Name) else self.x.of(target)
        self.x.writes |= not isinstance(target, ast.Name)
        shared = isinstance(place.kind, Array) or getattr(place.kind, "mutable", False)
        if place.kind != code.kind or shared or place.text in self.counters:
            raise self.source.error(target, "cannot be set to this: a name keeps its type and role")
        return f"{place.text} {sign} {code.value};"

    def declare(self, name: str, code: Code) -> str:
        kind, c_name = code.kind, local_name(name)
        if name in self.hoisted:
            self.x.scope[name] = self.hoisted[name] = self.hoisted[name] or Code(c_name, kind)
            self.x.read.add(name)
            return self.assign(ast.Name(name), code)
        if isinstance(kind, Array):
            self.x.scope[name] = Code(c_name, kind)
            const = "" if kind.mutable else "const "
            return f"{const}{declaration(kind.item, '*' + c_name)} = {code.text};"
        if isinstance(kind, Record) and kind.mutable:
            self.x.scope[name] = Code(c_name, kind, pointer=True)
            return f"{kind.name} *{c_name} = {'' if code.pointer else '&'}{code.text};"
        self.x.scope[name] = Code(c_name, kind)
        const = "const " if self.stores[name] <= 1 and kind is not str else ""
        return f"{const}{declaration(kind, c_name)} = {code.value};"

    def on_AugAssign(self, node: ast.AugAssign) -> list[str]:
        place, value = self.x.of(node.target, float, int), self.x.number(node.value)
        whole = place.kind is int and (value.kind is float or isinstance(node.op, ast.Div))
        if type(node.op) not in ARITHMETIC or whole:
            raise self.source.error(node)
        sign = ARITHMETIC[type(node.op)][0] + "="
        return [
            self.assign(node.target, value._replace(kind=place.kind), sign),
            *self.checked(value),
        ]

    def on_Return(self, node: ast.Return) -> list[str]:
        if node.value is None:
            return ["return;"]
        if isinstance(node.value, ast.Tuple):
            return [f"return {self.x.record(node.value, self.result, node.value.elts).text};"]
        return [f"return {self.x.of(node.value, self.result).value};"]

    def on_If(self, node: ast.If) -> list[str]:
        """A name that both branches set, and that is read later, is declared before them."""
        names = sorted(self.source.read_after(node) & surely_set([node]) - self.x.scope.keys())
        outermost = [name for name in names if name not in self.hoisted]
        self.hoisted |= dict.fromkeys(outermost)
        lines = self.branches(node)
        known = {name: code for name in names if (code := self.hoisted[name])}
        self.x.scope.update(known)
        for name in outermost:
            del self.hoisted[name]
        declared = (code for name, code in known.items() if name in outermost)
        return [f"{declaration(code.kind, code.text)};" for code in declared] + lines

    def branches(self, node: ast.If) -> list[str]:
        test = self.x.condition(node.test).text
        if test == "0 != 0":  # the length of an empty list
            return braces("{", self.block(node.orelse)) if node.orelse else []
        body, other = self.block(node.body), self.block(node.orelse)
        if not other and len(body) == 1 and len(test + body[0]) < 80 and body[0].endswith(";"):
            return [f"if ({test}) {body[0]}"]
        lines = braces(f"if ({test}) {{", body)
        if other and len(node.orelse) == 1 and other[0].startswith("if ("):
            return [*lines[:-1], f"}} else {other[0]}", *other[1:]]
        return lines[:-1] + braces("} else {", other) if other else lines

    def on_For(self, node: ast.For) -> list[str]:
        """Loop over `range`, `reversed(range)`, a list or `enumerate` of a list."""
        over, backwards = self.unwrapped(node.iter, reversed)
        over, numbered = self.unwrapped(over, enumerate)
        targets = node.target.elts if isinstance(node.target, ast.Tuple) else [node.target]
        names = [ast.unparse(target) for target in targets]
        if node.orelse or len(names) != 1 + numbered or any(n in self.x.scope for n in names):
            raise self.source.error(node, "needs new names, and no else")
        counter, array, first, read = names[0], None, "0", set(self.x.read)
        counter_name = local_name(counter)
        if isinstance(over, ast.Call) and self.x.outer(over.func) is range and len(over.args) < 3:
            *_, first, end = "0", *(self.x.of(bound, int).within(SUM) for bound in over.args)
        elif isinstance((array := self.x.of(over)).kind, Array):
            assert isinstance(array.kind, Array)
            end = "0" if is_empty(array.kind) else str(array.kind.length)
            if not numbered:
                counter, counter_name = f"{counter} index", f"{counter_name}_index"
        else:
            raise self.source.error(node)
        if end == "0":
            self.x.read = read
            return []

        i = f"round{len(self.counters)}" if counter == "_" else counter_name
        self.counters.append(i)
        self.x.scope = self.x.scope.new_child({} if counter == "_" else {counter: Code(i, int)})
        item = []
        if array is not None and isinstance(array.kind, Array):
            self.stores[names[-1]] = min(self.stores[names[-1]], 1 + self.is_set(names[-1], node))
            item = [self.declare(names[-1], Code(f"{array.text}[{i}]", array.kind.item))]
        self.x.read.discard(names[-1])
        body = self.block(node.body)
        body = item + body if names[-1] in self.x.read else body
        self.x.scope = self.x.scope.parents
        self.counters.pop()
        if backwards:
            head = f"int {i} = {end} - 1; {i} >= {first}; {i}--"
        elif end.isdigit() or end.isupper():
            head = f"int {i} = {first}; {i} < {end}; {i}++"
        else:  # Python fixes the count before the loop runs
            head = f"int {i} = {first}, {i}_end = {end}; {i} < {i}_end; {i}++"
        return braces(f"for ({head}) {{", body)

    def on_Break(self, _node: ast.Break) -> list[str]:
        return ["break;"]

    def on_Continue(self, _node: ast.Continue) -> list[str]:
        return ["continue;"]

    def on_Raise(self, node: Any) -> list[str]:
        """A refusal keeps its format and its values, so the model needs no printf."""
        if self.x.outer(getattr(node.exc, "func", node)) is not PowershiftError:
            raise self.source.error(node, "must raise PowershiftError")
        message, text = node.exc.args[0], ""
        values: dict[str, list[str]] = {"numbers": [], "texts": []}
        for part in message.values if isinstance(message, ast.JoinedStr) else [message]:
            if isinstance(part, ast.Constant):
                text += str(part.value).replace("%", "%%")
            elif isinstance(part, ast.FormattedValue):
                code = self.x.of(part.value, float, str)
                digits = ast.unparse(part.format_spec)[2:-1] if part.format_spec else "r"
                text += "%s" if code.kind is str else f"%{digits}"
                values["texts" if code.kind is str else "numbers"].append(code.text)
            else:
                raise self.source.error(node, "needs a text or an f-string")
        if max(map(len, values.values())) > REFUSAL_VALUES:
            raise self.source.error(node, f"has more than {REFUSAL_VALUES} values")
        self.x.refuses = True
        lists = [f".{name} = {{{', '.join(items)}}}," for name, items in values.items() if items]
        fields = indented([f".format = {string(text)},", *lists])
        return ["*refusal = (PowershiftRefusal){", *fields, "};", self.give_up()]

    def unwrapped(self, node: ast.expr, function: object) -> tuple[ast.expr, bool]:
        if isinstance(node, ast.Call) and self.x.outer(node.func) is function:
            if len(node.args) > 1 or node.keywords:
                raise self.source.error(node)
            return node.args[0], True
        return node, False

    @staticmethod
    def is_set(name: str, loop: ast.For) -> bool:
        nodes = (node for statement in loop.body for node in ast.walk(statement))
        return any(getattr(n, "id", "") == name and isinstance(n.ctx, ast.Store) for n in nodes)  # type: ignore[attr-defined]


def surely_set(body: list[ast.stmt]) -> set[str]:
    """Return the names that every way through these statements sets, unless it leaves early."""
    names: set[str] = set()
    for node in body:
        if isinstance(node, ast.Assign):
            parts = (part for part in ast.walk(node.targets[0]) if isinstance(part, ast.Name))
            names |= {part.id for part in parts if isinstance(part.ctx, ast.Store)}
        elif isinstance(node, ast.If):
            ways = [surely_set(way) for way in (node.body, node.orelse) if not leaves(way)]
            names |= set.intersection(*ways) if ways else set()
    return names


def leaves(body: list[ast.stmt]) -> bool:
    return bool(body) and isinstance(body[-1], ast.Return | ast.Raise | ast.Break | ast.Continue)
