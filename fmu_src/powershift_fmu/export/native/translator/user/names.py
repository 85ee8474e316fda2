"""A user's names as Python spells them inside, and as C does."""

import ast
import re
from itertools import pairwise
from typing import Any

from ..source import identifier
from .functions import LIBRARY, ROUNDINGS, TESTS

CALLED = "|".join([*LIBRARY.values(), *ROUNDINGS.values(), *TESTS.values(), "memmove", "memset"])
TAKEN = re.compile(rf"({CALLED}|at|refusal|t\d+|(python_|own_|Python|Powershift)\w*)_*")
NAMING = {ast.Attribute: "attr", ast.Name: "id", ast.arg: "arg"}


def local_name(name: str) -> str:
    """No two Python names get the same C name, and none gets a generated one."""
    safe = identifier(name)
    return f"{safe}_" if TAKEN.fullmatch(safe) else safe


def field_name(key: str | int) -> str:
    return f"_{key}" if isinstance(key, int) else identifier(key)


def with_private_names(tree: Any, qualified_name: str) -> Any:
    """Inside the class PID, `__sum` stands for `_PID__sum`. The tree is changed in place."""
    scopes = qualified_name.split(".")
    pairs = pairwise(scopes)
    classes = [scope for scope, inner in pairs if "<locals>" not in (scope, inner)]
    owner = classes[-1].lstrip("_") if classes else ""
    for node in ast.walk(tree) if owner else ():
        if part := NAMING.get(type(node)):
            name = getattr(node, part)
            if name.startswith("__") and not name.endswith("__"):
                setattr(node, part, f"_{owner}{name}")
    return tree
