"""What our own code makes, in the user's cache for as long as that code stays the same."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from itertools import chain
from pathlib import Path

import psutil

from .cache import SOURCES, kept

PACKAGE = Path(__file__).parents[2]


def kept_with_code(folders: tuple[str, ...], recipe: object, make: Callable[[], bytes]) -> bytes:
    """Return what `make` returns, which must follow from `repr(recipe)` and the folders' code."""
    return kept(SOURCES, (code, recipe), make) if (code := _checksum(folders)) else make()


@cache
def _checksum(folders: tuple[str, ...]) -> str | None:
    """Return None if the files cannot be read, or may have changed since they were imported."""
    digest = sha256(sys.version.encode())
    with suppress(OSError, psutil.Error):
        found = ((PACKAGE / name).rglob(kind) for name in folders for kind in ("*.py", "*.in"))
        files = sorted(chain(*found))
        for file in files:
            digest.update(file.read_bytes())
        if files and max(file.stat().st_mtime for file in files) < psutil.Process().create_time():
            return digest.hexdigest()
    return None
