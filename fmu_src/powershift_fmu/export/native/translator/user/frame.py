"""What is known inside one function: its names, its temporaries and its effects."""

import ast
import builtins
from collections import ChainMap
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from .....model.user.forms import LARGEST_EXACT
from ..expressions import SUM, UNARY
from ..source import Source, TranslationError
from . import cures
from .names import with_private_names
from .program import Function, Program
from .values import (
    UNKNOWN,
    Constant,
    Mixed,
    NumpyBool,
    Object,
    Several,
    Value,
    boolean,
    described,
    is_number,
    is_whole,
    marks_of,
    plain,
    variable,
)

WRITES = "writes"  # any other effect is the mark of a list or an object that is replaced


class Frame(ast.NodeVisitor):
    def __init__(self, program: Program, python: Any, key: Hashable) -> None:
        self.program, self.python, self.key, self.source = program, python, key, Source(python)
        self.tree = with_private_names(self.source.tree, python.__qualname__)
        self.stores = self.source.stores()
        self.kinds: dict[str, Any] = {}  # of the local names
        self.constants: dict[str, Any] = {}  # the local names that stand for a constant
        self.bound: ChainMap[str, Value] = ChainMap()  # by comprehensions
        self.assigned: set[str] = set()  # names and ".attributes" that every way to here has set
        self.needs: set[str] = set()  # the ".attributes" that it reads without having set them
        self.temporaries: list[str] = []
        self.guards: list[str] = []  # to run before the statement that is being translated
        self.effects: list[Hashable] = []
        self.last_call: tuple[ast.AST, Function] | None = None

    def refusal(self, node: ast.AST, problem: str, instead: str) -> TranslationError:
        return self.source.error(node, f"{problem}: {instead}")

    def outside(self, node: ast.AST, instead: str) -> TranslationError:
        return self.refusal(node, "cannot be made native", instead)

    def misfit(self, node: ast.AST, kind: Any, instead: str) -> TranslationError:
        return self.refusal(node, f"is {described(kind)}", cures.for_kind(kind, instead))

    def undefined(self, node: ast.AST) -> TranslationError:
        return self.refusal(node, "is not defined", cures.SPELLING)

    def generic_visit(self, node: ast.AST) -> Any:
        raise self.outside(node, cures.for_syntax(node))

    def of(self, node: ast.AST) -> Value:
        return self.visit(node)  # type: ignore[no-any-return]

    def number(self, node: ast.AST) -> Value:
        return self.as_number(node, self.of(node))

    def as_number(self, node: ast.AST, value: Value) -> Value:
        if not is_number(value.kind):
            raise self.misfit(node, value.kind, "give a number here")
        return value

    def whole(self, node: ast.AST) -> Value:
        if not is_whole((value := self.number(node)).kind):
            raise self.refusal(node, "may be a float", "put int() around it")
        if value.kind is NumpyBool:
            raise self.misfit(node, value.kind, "")
        return value

    def outer(self, node: ast.AST) -> Any:
        """Return the Python object behind a name that is neither a variable nor state."""
        if isinstance(node, ast.Attribute):
            if kind := self.object_named(node.value):
                return self.program.constant_of(kind, node.attr)
            owner = self.outer(node.value)
            return UNKNOWN if owner is UNKNOWN else getattr(owner, node.attr, UNKNOWN)
        if not isinstance(node, ast.Name):
            return UNKNOWN
        if node.id in self.bound:
            value = self.bound[node.id]
            return value.python if value.is_simple else UNKNOWN
        cells = zip(self.python.__code__.co_freevars, self.python.__closure__ or (), strict=True)
        if cell := dict(cells).get(node.id):
            return cell.cell_contents
        if node.id in self.source.locals:
            return self.constants.get(node.id, UNKNOWN) if node.id in self.assigned else UNKNOWN
        return self.source.globals.get(node.id, getattr(builtins, node.id, UNKNOWN))

    def object_named(self, node: ast.AST) -> Object | None:
        if not isinstance(node, ast.Name) or node.id in self.bound or node.id not in self.assigned:
            return None
        return kind if isinstance(kind := self.kinds.get(node.id), Object) else None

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
        if plain(value.kind) is int:
            return self.checked(node, "real", float, value.text)
        return Value(f"(double){value.within(UNARY)}", float, UNARY)

    def converted(self, node: ast.AST, value: Value, kind: Any) -> Value:
        """Return the value in a type that `joined` has found to hold it."""
        if isinstance(kind, Several) and kind != value.kind:
            steps: list[str] = []
            parts = self.members(self.held(value, steps))
            return self.after(steps, self.together(node, parts, kind))
        value = self.real(node, value) if plain(kind) in (float, Mixed) else value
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
        if value.python is not UNKNOWN:
            return value
        name = self.temporary(lambda name: variable(value.kind, name))
        steps.append(f"{name} = {value.text}")
        return Value(name, value.kind, is_new=value.is_new, name=value.name)

    def named(self, node: ast.AST, value: Value) -> Value:
        if not value.is_simple:
            raise self.refusal(node, "computes too much at once", "give its parts names first")
        return value

    def in_order(
        self, nodes: Sequence[ast.AST], of: Callable[[ast.AST], Value] | None = None
    ) -> tuple[list[str], list[Value]]:
        """C evaluates operands in any order, so each is held in turn if one of them has effects."""
        steps, before = list[str](), len(self.effects)
        values = list(map(of or self.of, nodes))
        if len(self.effects) > before and len(values) > 1:
            self.require_unreplaced(nodes[0], values, self.effects[before:])
            values = [self.held(value, steps) for value in values]
        return steps, values

    @staticmethod
    def after(steps: Sequence[str], value: Value) -> Value:
        if not steps:
            return value
        return Value(f"({', '.join([*steps, value.text])})", value.kind, is_new=value.is_new)

    def require_no_effects(self, node: ast.AST, before: int) -> None:
        if len(self.effects) > before:
            instead = "make that call in a statement of its own"
            raise self.refusal(node, "calls a function that changes something", instead)

    def require_unreplaced(
        self, node: ast.AST, values: Sequence[Value], effects: Sequence[Hashable]
    ) -> None:
        """C replaces a list or an object by overwriting it, which a name for the old one sees."""
        of_state = (x.kind for x in values if getattr(x.kind, "home", "") == "attribute")
        if kind := next((k for k in of_state if not marks_of(k).isdisjoint(effects)), None):
            problem = f"uses {described(kind)} while that is replaced"
            raise self.refusal(node, problem, cures.for_replaced(kind))

    def truth(self, node: ast.AST, value: Value) -> Value:
        python = value.python
        if isinstance(value.kind, Constant) and (python is None or isinstance(python, str)):
            return boolean(bool(python))
        if not is_number(value.kind):
            raise self.misfit(node, value.kind, "compare it with ==")
        if python is not UNKNOWN:
            return boolean(bool(python))
        if plain(value.kind) is bool:
            return Value(value.text, bool, value.binding)
        return Value(f"({value.within(SUM)} != 0)", bool)
