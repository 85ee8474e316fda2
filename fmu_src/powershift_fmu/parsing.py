"""The one place that parses Python source."""

import ast
from threading import Lock

# Some releases of CPython, 3.11.7 among them, count the parser's depth once for all threads. A
# switch of threads in the middle of a parse then raises a SystemError.
_parsing = Lock()


def parsed(source: str | bytes) -> ast.Module:
    with _parsing:
        return ast.parse(source)
