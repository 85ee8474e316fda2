"""What is known inside one function: its names, its temporaries and its effects."""

import ast
import builtins
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from .....model.own.memory import LARGEST_EXACT
from ..expressions import SUM, UNARY
from ..source import Source, TranslationError
from .values import Instance, Mixed, Row, Several, Value, described, is_number, is_whole, variable

if TYPE_CHECKING:
    from .program import Program

UNKNOWN = object()
WRITES, REPLACES_A_LIST = "writes", "replaces a list"

INSTEAD: dict[Any, str] = {
    (ast.Try, ast.With): "test with `if` for what can go wrong",
    (ast.Lambda, ast.FunctionDef, ast.ClassDef): "define it at the top level of the file",
    (ast.Import, ast.ImportFrom): "import it at the top of the file",
    (ast.Global, ast.Nonlocal): "keep what changes in an attribute of self",
    (ast.Dict, ast.DictComp, ast.Set, ast.SetComp): "use a list, indexed by an int or an IntEnum",
    (ast.JoinedStr,): "use an Enum in place of a text",
    (ast.NamedExpr,): "assign the name in a statement of its own",
    (ast.Starred,): "write out each item",
}


class Frame(ast.NodeVisitor):
    def __init__(self, program: "Program", python: Any, kinds: Sequence[Any]) -> None:
        self.program, self.python, self.source = program, python, Source(python)
        self.key = python, tuple(kinds)
        self.stores = self.source.stores()
        self.kinds: dict[str, Any] = {}  # of the local names
        self.bound: ChainMap[str, Value] = ChainMap()  # by comprehensions
        self.assigned: set[str] = set()  # names and ".attributes" that every way to here has set
        self.needs: set[str] = set()  # the ".attributes" that it reads without having set them
        self.read: set[str] = set()
        self.temporaries: list[str] = []
        self.effects: list[str] = []
        self.last_call: tuple[ast.AST, set[str]] | None = None  # and the attributes that it sets

    def refusal(self, node: ast.AST, problem: str, instead: str) -> TranslationError:
        return self.source.error(node, f"{problem}: {instead}")

    def outside(self, node: ast.AST, instead: str) -> TranslationError:
        return self.refusal(node, "cannot be made native", instead)

    def generic_visit(self, node: ast.AST) -> Any:
        found = (text for types, text in INSTEAD.items() if isinstance(node, types))
        raise self.outside(node, next(found, "use assignments, `if`, `for` and functions"))

    def of(self, node: ast.AST) -> Value:
        return self.visit(node)  # type: ignore[no-any-return]

    def number(self, node: ast.AST) -> Value:
        if not is_number((value := self.of(node)).kind):
            raise self.refusal(node, f"is {described(value.kind)}", "give a number here")
        return value

    def whole(self, node: ast.AST) -> Value:
        if not is_whole((value := self.number(node)).kind):
            raise self.refusal(node, "may be a float", "put int() around it")
        return value

    def outer(self, node: ast.AST) -> Any:
        """Return the Python object behind a name that is neither local nor state, or UNKNOWN."""
        if isinstance(node, ast.Attribute):
            if self.is_self(node.value):
                return self.program.class_attribute(node.attr)
            owner = self.outer(node.value)
            return UNKNOWN if owner is UNKNOWN else getattr(owner, node.attr, UNKNOWN)
        if not isinstance(node, ast.Name) or node.id in self.bound:
            return UNKNOWN
        cells = zip(self.python.__code__.co_freevars, self.python.__closure__ or (), strict=True)
        if cell := dict(cells).get(node.id):
            return cell.cell_contents
        if node.id in self.source.locals:
            return UNKNOWN
        return self.source.globals.get(node.id, getattr(builtins, node.id, UNKNOWN))

    def is_self(self, node: ast.AST) -> bool:
        if not isinstance(node, ast.Name) or node.id in self.bound:
            return False
        self.read.add(node.id)
        return self.kinds.get(node.id) is Instance

    def checked(self, node: ast.AST, helper: str, kind: Any, *arguments: str) -> Value:
        """Call a function of python.c that can fail the step."""
        line = self.source.line(node)
        return Value(f"python_{helper}({', '.join(arguments)}, at, {line})", kind)

    def real(self, node: ast.AST, value: Value) -> Value:
        """Return a number as a double that is exactly equal to it."""
        if not is_whole(value.kind):
            return value
        if value.known is not None and abs(value.known) <= LARGEST_EXACT:
            return Value(repr(float(value.known)), float, value.binding)
        if value.kind is int:
            return self.checked(node, "real", float, value.text)
        return Value(f"(double){value.within(UNARY)}", float, UNARY)

    def converted(self, node: ast.AST, value: Value, kind: Any) -> Value:
        """Return the value in a type that `joined` has found to hold it."""
        if isinstance(kind, Several) and kind != value.kind:
            steps: list[str] = []
            parts = self.members(self.held(value, steps))
            return self.after(steps, self.together(node, parts, kind))
        value = self.real(node, value) if kind in (float, Mixed) else value
        return value if value.kind == kind else Value(value.text, kind, value.binding)

    def members(self, several: Value) -> list[Value]:
        return [Value(f"{several.text}._{k}", kind) for k, kind in enumerate(several.kind.kinds)]

    def together(self, node: ast.AST, parts: Sequence[Value], kind: Several) -> Value:
        self.program.results[kind.name] = kind
        pairs = zip(parts, kind.kinds, strict=True)
        texts = (self.converted(node, part, each).text for part, each in pairs)
        return Value(f"({kind.name}){{{', '.join(texts)}}}", kind, UNARY)

    def temporary(self, declare: Callable[[str], str]) -> str:
        name = f"t{len(self.temporaries) + 1}"
        self.temporaries.append(declare(name))
        return name

    def held(self, value: Value, steps: list[str]) -> Value:
        """Evaluate a value once, as the next of `steps`."""
        if value.known is not None or value.kind is Instance:
            return value
        name = self.temporary(lambda name: variable(value.kind, name))
        steps.append(f"{name} = {value.text}")
        return Value(name, value.kind)

    def in_order(
        self, nodes: Sequence[ast.AST], of: Callable[[ast.AST], Value] | None = None
    ) -> tuple[list[str], list[Value]]:
        """C evaluates operands in any order, so each is held in turn if one of them has effects."""
        steps, before = list[str](), len(self.effects)
        values = list(map(of or self.of, nodes))
        if len(self.effects) > before and len(values) > 1:
            self.require_lists_stay(nodes[0], values, self.effects[before:])
            values = [self.held(value, steps) for value in values]
        return steps, values

    @staticmethod
    def after(steps: Sequence[str], value: Value) -> Value:
        return Value(f"({', '.join([*steps, value.text])})", value.kind) if steps else value

    def require_no_effects(self, node: ast.AST, before: int) -> None:
        if len(self.effects) > before:
            instead = "make that call in a statement of its own"
            raise self.refusal(node, "calls a function that changes something", instead)

    def require_lists_stay(
        self, node: ast.AST, values: Sequence[Value], effects: Sequence[str]
    ) -> None:
        """C replaces a list by overwriting it, which another name for the old one would see."""
        rows = (value.kind for value in values if isinstance(value.kind, Row))
        if REPLACES_A_LIST in effects and any(row.home == "attribute" for row in rows):
            problem = "uses a list of self while a list of self is replaced"
            raise self.refusal(node, problem, "use a copy, as in list(self.values)")

    def truth(self, node: ast.AST, value: Value) -> Value:
        if not is_number(value.kind):
            raise self.refusal(node, f"is {described(value.kind)}", "compare it with ==")
        return value if value.kind is bool else Value(f"({value.within(SUM)} != 0)", bool)
