"""The package's one C file: the generated model, and the functions that Modelica calls."""

import re
from collections.abc import Iterable

from ...model.kit.declaration import STEP, Variable
from ..fmi.archive import Files
from ..native.model_code import c_files, model_sources
from ..native.translator.source import string
from .interface import Interface
from .syntax import template

INCLUDE = re.compile(r'^#include "(.+?)".*', re.MULTILINE)
# The ways in which our C declares a name outside a function.
DECLARATION = re.compile(
    r"""^(?: \#define \s (\w+)                                       # a macro
           | (?: \} | typedef [^{\n]* ) \s (\w+) ;                   # a type
           | (?: static | POWERSHIFT_API ) [\w *]*? (\w+) \s? [(\[=] # a function or a constant
           | \s{4} (\w+) \s = \s \d+ , $                             # a member of an enum
        )""",
    re.MULTILINE | re.VERBOSE,
)
COMMENT_STRING_OR_NAME = re.compile(r'/\*.*?\*/|"(?:\\.|[^"\\])*"|\w+', re.DOTALL)


def c_source(interface: Interface) -> str:
    model, names = interface.transmission.model, interface.names
    text = template(
        "modelica.c",
        package=interface.package,
        step_bounds=_bounds([STEP.named("Ts")], names),
        parameter_bounds=_bounds(model.parameters, names),
        input_bounds=_bounds(model.inputs, names),
    )
    sources = model_sources(model, interface.transmission.values) | c_files("refusal.c")
    return _with_prefix(_with_includes(text, sources), f"{interface.package}_")


def _bounds(variables: Iterable[Variable], names: dict[str, str]) -> str:
    def row(v: Variable) -> str:
        cells = string(names.get(v.name, v.name)), *map(repr, v.limits), string(v.requirement)
        return f"    {{{', '.join(cells)}}},"

    return "\n".join(map(row, variables))


def _with_includes(text: str, sources: Files) -> str:
    def content(line: re.Match[str]) -> str:
        if line[1] not in sources:
            return line[0]
        return _with_includes(sources[line[1]].decode(), sources)

    return INCLUDE.sub(content, text)


def _with_prefix(text: str, prefix: str) -> str:
    declared = {"".join(groups) for groups in DECLARATION.findall(text)}
    return COMMENT_STRING_OR_NAME.sub(lambda x: prefix + x[0] if x[0] in declared else x[0], text)
