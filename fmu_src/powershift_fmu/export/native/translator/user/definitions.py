"""One of a user's functions as a definition in C."""

import ast
import inspect
from collections.abc import Hashable, Sequence
from pathlib import PurePath
from typing import Any

from ..source import comment, identifier, indented, string, wrapped
from .names import local_name
from .program import Function, Program
from .statements import Statements
from .values import Constant, Nothing, c_type, variable

NOT_PLAIN = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR


def definition(program: Program, python: Any, key: Hashable, kinds: Sequence[Any]) -> Function:
    frame = Statements(program, python, key)
    tree = frame.tree
    if not isinstance(tree, ast.FunctionDef) or python.__code__.co_flags & NOT_PLAIN:
        raise frame.outside(tree, "write a plain function with `def` and `return`")
    names = list(inspect.signature(python, follow_wrapped=False).parameters)
    for name, kind in zip(names, kinds, strict=True):
        if isinstance(kind, Constant) and len(kind.choices) == 1:
            frame.constants[name] = kind.choices[0]
        else:
            frame.kinds[name] = program.settle((frame.key, name), kind)
    frame.assigned.update(names)
    frame.arguments_named, passed = tuple(names), list(frame.kinds)
    body = frame.block(tree.body)
    if frame.is_reachable:
        frame.leave(tree, Nothing)
    frame.end_aliases(0)

    result = program.settled.get(frame.key, Nothing)
    name = f"own_{len(program.functions) + 1}_{identifier(python.__name__)}"
    declared = {name: variable(kind, local_name(name)) for name, kind in frame.kinds.items()}
    parameters = ["PowershiftRefusal *refusal", *(declared.pop(name) for name in passed)]
    file = PurePath(frame.source.file).name.replace("%", "_")
    held = [f"t{k + 1}" for k in range(len(frame.temporaries))]
    maybe_unused = ["at", *map(local_name, frame.kinds), *held]
    top = [
        f"const PythonFile at = {{refusal, {string(file)}}};",
        *(f"{text} = {{0}};" for text in declared.values()),
        *(f"{text};" for text in frame.temporaries),
        ", ".join(f"(void){name}" for name in maybe_unused) + ";",
    ]
    head = f"static inline {c_type(result)} {name}({', '.join(parameters)}) {{"
    lines = [*comment(inspect.getdoc(python) or ""), head, *indented([*top, *body]), "}"]
    sets = {name for name in frame.sets or () if name.startswith(".")}
    return Function(
        name,
        {name: frame.kinds[name] for name in passed},
        result,
        list(dict.fromkeys(frame.effects)),
        frame.needs,
        sets,
        frame.given_away.intersection(names),
        "\n".join(map(wrapped, lines)),
    )
