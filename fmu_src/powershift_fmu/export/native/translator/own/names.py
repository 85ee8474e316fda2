"""C names for a user's local names."""

import re

from ..source import identifier
from .calls import LIBRARY, ROUNDINGS, TESTS

CALLED = "|".join([*LIBRARY.values(), *ROUNDINGS.values(), *TESTS.values(), "memcpy"])
TAKEN = re.compile(rf"({CALLED}|at|refusal|t\d+|(python_|own_|Python|Powershift)\w*)_*")


def local_name(name: str) -> str:
    """No two Python names get the same C name, and none gets a generated one."""
    safe = identifier(name)
    return f"{safe}_" if TAKEN.fullmatch(safe) else safe
