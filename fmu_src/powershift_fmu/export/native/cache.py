"""What takes long to make, kept in the user's cache so that nobody waits for it twice.

A file is named by all that it was made from, starts with its checksum, and appears whole or not at
all. So a cache that is shared, damaged or read-only costs a compilation at worst.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from threading import Lock

from platformdirs import user_cache_path

from ...files import whole_file
from ...model.kit.errors import PowershiftError
from .toolchain import Compilation, compiled, identity

MAX_FILES = 500  # of each kind; those that were used last stay
LIBRARY, SOURCES = ".library", ".sources"
CHECKSUM_SIZE = sha256().digest_size

_finding = Lock()


@dataclass
class _Entry:
    """A file as this process has it. A thread that needs it waits for the one that makes it."""

    content: bytes | None = None
    lock: Lock = field(default_factory=Lock)


def kept(kind: str, recipe: object, make: Callable[[], bytes]) -> bytes:
    """Return what `make` returns, which must follow from `repr(recipe)` alone."""
    file = _file(kind, recipe)
    with _finding:
        entry = _entry(file)
    with entry.lock:
        entry.content = entry.content or _read(file)
        if entry.content is None:
            entry.content = make()
            _write(file, entry.content)
        return entry.content


def cached_or_compiled(compiler: list[str], compilation: Compilation) -> bytes:
    return kept(LIBRARY, _recipe(compiler, compilation), lambda: compiled(compiler, compilation))


def is_cached(compiler: list[str], compilation: Compilation) -> bool:
    return _read(_file(LIBRARY, _recipe(compiler, compilation))) is not None


def _recipe(compiler: list[str], compilation: Compilation) -> object:
    checksums = {name: sha256(text).digest() for name, text in sorted(compilation.files.items())}
    return identity(compiler), compilation._replace(files=checksums)


def _file(kind: str, recipe: object) -> Path:
    folder = os.environ.get("POWERSHIFT_CACHE") or user_cache_path("powershift-fmu", False)
    return Path(folder, sha256(repr(recipe).encode()).hexdigest()[:32] + kind)


@lru_cache(maxsize=128)
def _entry(_file: Path) -> _Entry:
    return _Entry()


def _checksum(file: Path, content: bytes) -> bytes:
    return sha256(file.name.encode() + content).digest()


def _read(file: Path) -> bytes | None:
    try:
        stored = file.read_bytes() if file.is_file() else b""
    except OSError:
        return None
    checksum, content = stored[:CHECKSUM_SIZE], stored[CHECKSUM_SIZE:]
    if checksum != _checksum(file, content):
        return None
    with suppress(OSError):
        os.utime(file)
    return content


def _write(file: Path, content: bytes) -> None:
    with suppress(OSError, PowershiftError):
        with whole_file(file) as stream:
            stream.write(_checksum(file, content) + content)
        by_age = sorted(file.parent.glob(f"*{file.suffix}"), key=lambda x: x.stat().st_mtime)
        for old in by_age[:-MAX_FILES]:
            old.unlink()
