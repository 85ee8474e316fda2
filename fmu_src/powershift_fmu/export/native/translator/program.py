"""A set of Python functions, with all that they call, as one C file."""

import inspect
import re
from collections.abc import Callable, Sequence
from typing import Any, get_type_hints

from .expressions import FILLED, Code, Expressions, Function
from .kinds import (
    SCALARS,
    Array,
    Kind,
    Kinds,
    Record,
    constant_kind,
    declaration,
    has_floats,
    is_empty,
    is_record,
    literal,
    plain,
)
from .source import Source, comment, indented, local_name, wrapped
from .statements import Statements

HELPERS = {
    "POWERSHIFT_RARE": (
        "#ifdef __GNUC__\n#define POWERSHIFT_RARE __attribute__((noinline, unused))\n"
        "#else\n#define POWERSHIFT_RARE\n#endif"
    ),
    "python_min": "static inline double python_min(double a, double b) { return b < a ? b : a; }",
    "python_max": "static inline double python_max(double a, double b) { return b > a ? b : a; }",
}


class Program:
    def __init__(self, prefix: str, names: dict[Any, str]) -> None:
        self.kinds = Kinds(prefix, names)
        self.constants: dict[str, Any] = {}
        self.functions: dict[Callable[..., Any], Function | None] = {}
        self.fixed: Any = None
        self.fixed_kind: Kind = type(None)
        self.filled_kind: Kind | None = None

    def fix(self, layout: Any, but_its_floats: bool = False) -> None:
        """Make a record constant data, in place of an argument of each function that takes it."""
        self.fixed, self.fixed_kind = layout, self.kinds.of_hint(type(layout), layout)
        if but_its_floats and has_floats(self.fixed_kind):
            self.filled_kind = self.fixed_kind

    def function(self, python: Callable[..., Any], kinds: Sequence[Kind]) -> Function:
        """Translate a function for these arguments. A TypeError says why the call cannot be."""
        if python not in self.functions:
            self.functions[python] = None
            translated = self._translated(python, kinds)
            del self.functions[python]  # so that it comes after the functions that it calls
            self.functions[python] = translated
        function = self.functions[python]
        if function is None:
            raise TypeError("is recursive")
        if list(function.kinds) != list(kinds):
            raise TypeError("has other types of arguments than an earlier call")
        return function

    def _translated(self, python: Callable[..., Any], kinds: Sequence[Kind]) -> Function:
        source, hints = Source(python), get_type_hints(python, include_extras=True)
        names = list(inspect.signature(python).parameters)
        if len(names) != len(kinds) or len(hints) != len(names) + 1:
            raise TypeError("must give every argument of a function that has all its annotations")
        expressions = Expressions(
            source, self.kinds, self.constants, self.filled_kind, self.function
        )
        statements = Statements(expressions, result := self.kinds.of_hint(hints["return"]))

        passing, parameters, scope = [], [], {}
        for name, kind in zip(names, kinds, strict=True):
            hint, given = plain(hints[name]), getattr(kind, "origin", kind)
            if (
                kind != hint
                if hint in SCALARS
                else is_record(hint) and hint not in getattr(given, "__mro__", ())
            ):
                raise TypeError(f"must give a {hint.__name__} for {name}")
            c_name, const = local_name(name), "" if getattr(kind, "mutable", True) else "const "
            if kind == self.fixed_kind or is_empty(kind):
                passing.append("fixed")
                expressions.scope[name] = Code("layout", kind)
                continue
            pointer = isinstance(kind, Record) and (kind.mutable or not statements.stores[name])
            passing.append("pointer" if pointer else "value")
            scope[name] = Code(c_name, kind, pointer=pointer)
            const = const if pointer or isinstance(kind, Array) else ""
            parameters.append(const + declaration(kind, "*" * pointer + c_name))
        body = statements.block(source.tree.body, scope) or [
            f"(void){c.text};" for c in scope.values()
        ]
        parameters += ["PowershiftRefusal *refusal"] * expressions.refuses

        module = python.__module__.rpartition(".")[2]
        name = python.__name__.lstrip("_")
        name = name if name.startswith(f"{module}_") else f"{module}_{name}"
        head = declaration(result, f"{name}({', '.join(parameters) or 'void'})")
        storage = "static POWERSHIFT_RARE" if hasattr(python, "is_rare") else "static inline"
        lines = [*comment(inspect.getdoc(python) or ""), f"{storage} {head} {{"]
        text = "\n".join(map(wrapped, [*lines, *indented(body), "}"]))
        return Function(name, kinds, passing, result, expressions.writes, expressions.refuses, text)

    def text(self) -> str:
        """Return the constants and the functions. The records' typedefs must come before."""
        functions = [function.text for function in self.functions.values() if function]
        words = set(re.findall(r"\w+", "".join(functions)))
        constants = [
            f"static const {declaration(kind, name)} = {literal(kind, value)};"
            for name, value in self.constants.items()
            if (kind := constant_kind(value)) and name in words
        ]
        parts = ["\n".join(constants).replace("const const char *", "const char *const ")]
        used = {"layout": "static const"} if re.search(r"\blayout\.", "".join(functions)) else {}
        used |= {FILLED: "static"} if self.filled_kind else {}
        for name, storage in used.items() if self.fixed is not None else ():
            data = literal(self.fixed_kind, self.fixed)
            parts.append(f"{storage} {declaration(self.fixed_kind, name)} = {data};")
        parts += [text for name, text in HELPERS.items() if name in "".join(functions)]
        return "\n\n".join(filter(None, parts + functions))
