"""The functions that a controller calls, translated again until every type has settled."""

import ast
import inspect
import re
from collections.abc import Collection, Sequence
from functools import reduce
from pathlib import PurePath
from typing import Any, NamedTuple

from ..expressions import ATOM
from ..kinds import braced
from ..source import TranslationError, comment, identifier, indented, string, wrapped
from .frame import UNKNOWN
from .names import local_name
from .statements import Statements
from .values import Nothing, Row, Several, Value, c_type, joined, scalar, storage, variable

NOT_PLAIN = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR


class Function(NamedTuple):
    name: str
    kinds: list[Any]  # of its arguments, which may be wider than those it was given
    result: Any
    effects: list[str]
    needs: set[str]
    sets: set[str]
    text: str


class Program:
    def __init__(self, cls: type, attributes: dict[str, Any], parameters: Collection[str]) -> None:
        self.cls, self.attributes, self.parameters = cls, attributes, parameters
        self.home = cls.__module__.partition(".")[0]
        # By attribute, by function for its result, and by function and name. Types only widen.
        self.settled: dict[Any, Any] = dict.fromkeys([*attributes, "list items"], float)
        self.begin()

    def begin(self) -> None:
        """Forget all but the types."""
        self.has_widened = False
        self.functions: dict[Any, Function] = {}
        self.calling: list[Any] = []
        self.tables: dict[str, str] = {}  # their names, by their definitions
        self.results: dict[str, Several] = {}
        self.is_exact = True  # calls nothing whose last bit depends on the platform
        self.sees_the_sign_of_zero = False
        self.doubt: TranslationError | None = None

    def settle(self, key: Any, kind: Any) -> Any:
        """Return the type that holds all that this place is given, or None if there is none."""
        wider = joined(self.settled.get(key, kind), kind)
        if wider is not None and wider != self.settled.get(key):
            self.settled[key], self.has_widened = wider, True
        return wider

    @property
    def list_items(self) -> Any:
        """Any list may be any other under a new name, so an int among floats counts for all."""
        return self.settled["list items"]

    def attribute_kind(self, name: str) -> Any:
        return self.settled[name] if self.attributes[name] is float else self.attributes[name]

    def member(self, name: str, after: Any = None) -> Any:
        """Return what the class holds under a name; with `after`, as `super()` would find it."""
        bases = self.cls.__mro__
        if name in self.attributes or (after is not None and after not in bases):
            return UNKNOWN
        bases = bases if after is None else bases[bases.index(after) + 1 :]
        return next((vars(base)[name] for base in bases if name in vars(base)), UNKNOWN)

    def class_attribute(self, name: str) -> Any:
        found = self.member(name)
        if isinstance(found, staticmethod):
            return found.__func__
        return UNKNOWN if hasattr(type(found), "__get__") else found

    def table(self, python: Any) -> Value | None:
        if not isinstance(kind := _constant_kind(python), Row):
            return None
        definition = f"static const {storage(kind, '@')} = {_literal(python)};"
        name = self.tables.setdefault(definition, f"own_table{len(self.tables) + 1}")
        return Value(name, kind, ATOM, python)

    def function(self, python: Any, kinds: Sequence[Any]) -> Function:
        key = python, tuple(kinds)
        if key not in self.functions:
            self.calling.append(python)
            self.functions[key] = self._translated(Statements(self, python, kinds), kinds)
            self.calling.pop()
        return self.functions[key]

    def _translated(self, frame: Statements, kinds: Sequence[Any]) -> Function:
        python, tree = frame.python, frame.source.tree
        if not isinstance(tree, ast.FunctionDef) or python.__code__.co_flags & NOT_PLAIN:
            raise frame.outside(tree, "write a plain function with `def` and `return`")
        names = list(inspect.signature(python, follow_wrapped=False).parameters)
        for name, kind in zip(names, kinds, strict=True):
            frame.kinds[name] = self.settle((frame.key, name), kind)
        frame.assigned.update(names)
        body = frame.block(tree.body)
        if frame.is_reachable:
            frame.leave(tree, Nothing)
        if frame.alias:
            frame.require_lists_stay(frame.alias[0], [frame.alias[1]], frame.effects)

        result = self.settled.get(frame.key, Nothing)
        name = f"own_{len(self.functions) + 1}_{identifier(python.__name__)}"
        declared = {name: variable(kind, local_name(name)) for name, kind in frame.kinds.items()}
        parameters = ["PowershiftRefusal *refusal", *(declared.pop(name) for name in names)]
        file = PurePath(frame.source.file).name.replace("%", "_")
        unused = ["at", *(local_name(name) for name in frame.kinds if name not in frame.read)]
        top = [
            f"const PythonFile at = {{refusal, {string(file)}}};",
            *(f"{text} = {{0}};" for text in declared.values()),
            *(f"{text};" for text in frame.temporaries),
            " ".join(f"(void){name};" for name in unused),
        ]
        head = f"static inline {c_type(result)} {name}({', '.join(parameters)}) {{"
        lines = [*comment(inspect.getdoc(python) or ""), head, *indented([*top, *body]), "}"]
        sets = {name for name in frame.sets or () if name.startswith(".")}
        return Function(
            name,
            [frame.kinds[name] for name in names],
            result,
            sorted(set(frame.effects)),
            frame.needs,
            sets,
            "\n".join(map(wrapped, lines)),
        )

    def text(self) -> str:
        functions = "\n\n".join(function.text for function in self.functions.values())
        used = set(re.findall(r"own_table\d+", functions))
        tables = [text.replace("@", name) for text, name in self.tables.items() if name in used]
        fields = [f"{storage(kind, identifier(name))};" for name, kind in self.attributes.items()]
        records = {"PythonSelf": fields} | {
            name: [f"{storage(kind, f'_{k}')};" for k, kind in enumerate(several.kinds)]
            for name, several in self.results.items()
        }
        typedefs = [
            "\n".join(["typedef struct {", *indented(members), f"}} {name};"])
            for name, members in records.items()
        ]
        return "\n\n".join([*typedefs, *tables, functions])


def _constant_kind(python: Any) -> Any:
    if type(python) not in (list, tuple):
        return (value := scalar(python)) and value.kind
    kinds = [_constant_kind(item) for item in python]
    item = reduce(_joined_constants, kinds) if kinds and all(kinds) else None
    return item and Row(item, len(python), type(python), "constant")


def _joined_constants(first: Any, second: Any) -> Any:
    if isinstance(first, Row) and isinstance(second, Row):
        item = _joined_constants(first.item, second.item)
        is_alike = (first.length, first.container) == (second.length, second.container)
        return Row(item, first.length, first.container, "constant") if item and is_alike else None
    return joined(first, second)


def _literal(python: Any) -> str:
    return value.text if (value := scalar(python)) else braced(list(map(_literal, python)))
