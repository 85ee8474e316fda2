"""What a function's code does, in a form that can be compared."""

import dis
import inspect
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from importlib.machinery import SourceFileLoader
from types import CodeType, FunctionType
from typing import Any

# These follow from the layout of the lines, or from what else the file imports.
IDLE = {"NOP", "EXTENDED_ARG", "PUSH_NULL"}
ALIKE = {"LOAD_METHOD": "LOAD_ATTR"}

JUMPS = {*dis.hasjrel, *dis.hasjabs}

# Python takes a cached file for its source if their sizes and their seconds agree.
RELOAD = (
    "reload the module with importlib.reload, and take the class from it again. If that does not "
    "help, delete the __pycache__ beside the file first"
)


@lru_cache(maxsize=1024)
def meaning(code: CodeType) -> tuple[Any, ...]:
    """Equal for the same statements, on whatever lines and with whatever comments they stand."""
    bytecode = dis.Bytecode(code)
    instructions = [x for x in bytecode if x.opname not in IDLE]
    offsets = [x.offset for x in instructions]

    def operand(instruction: dis.Instruction) -> Any:
        value = instruction.argval
        if instruction.opcode in JUMPS:
            return bisect_left(offsets, value)
        if instruction.opcode in dis.hasconst:  # Python 3.11 does not look up a call's keywords
            value = code.co_consts[instruction.arg or 0]
        if isinstance(value, CodeType):
            return meaning(value)
        if isinstance(value, frozenset):
            return sorted(map(repr, value))
        return repr(value)  # which tells 1 from 1.0, and 0.0 from -0.0

    steps = [(ALIKE.get(x.opname, x.opname), operand(x)) for x in instructions]
    handlers = [
        [bisect_left(offsets, offset) for offset in (entry.start, entry.end, entry.target)]
        for entry in getattr(bytecode, "exception_entries", ())  # from Python 3.11 on
    ]
    return inspect.getargs(code), code.co_kwonlyargcount, steps, handlers


def with_nested(code: CodeType) -> Iterator[CodeType]:
    """Yield the code, and that of each class, function and comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_nested(constant)


@lru_cache(maxsize=1024)
def operands(code: CodeType, *operations: str) -> tuple[Any, ...]:
    """Return what these operations are applied to, each once and in the order of the code."""
    instructions = (x for part in with_nested(code) for x in dis.get_instructions(part))
    return tuple(dict.fromkeys(x.argval for x in instructions if x.opname in operations))


def may_be_rewritten(function: FunctionType) -> bool:
    """An import hook need not run a file as it is written: pytest's rewrites each `assert`."""
    loader = function.__globals__.get("__loader__")
    return not isinstance(loader, type | None) and type(loader) is not SourceFileLoader
