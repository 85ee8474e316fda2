"""Compiled libraries and their C in the user's cache, so that a second run need not wait for them.

A file is named by what it was compiled from and by its checksum, and appears whole or not at
all. So a cache that is shared, damaged or read-only costs a compilation at worst.
"""

import os
import shutil
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from platformdirs import user_cache_path

from ...files import whole_file
from ...model.kit.errors import PowershiftError
from ..fmi.archive import Files
from .toolchain import FLAGS, HOST, compile_library

MAX_FILES = 200  # of each kind
LIBRARY, SOURCES = ".library", ".sources"


def folder() -> Path:
    return Path(os.environ.get("POWERSHIFT_CACHE") or user_cache_path("powershift-fmu", False))


def cached(compiler: list[str], sources: Files, main: str) -> bytes | None:
    return read(_key(compiler, sources, main), LIBRARY)


def read(key: str, kind: str) -> bytes | None:
    with suppress(OSError):
        for file in folder().glob(f"{key}-*"):
            with suppress(OSError):
                if file.is_file() and file.name == _name(key, kind, binary := file.read_bytes()):
                    return binary
    return None


def cached_or_compiled(compiler: list[str], sources: Files, main: str, library: str) -> bytes:
    if (binary := cached(compiler, sources, main)) is not None:
        return binary
    binary = compile_library(compiler, sources, main, library)
    store(_key(compiler, sources, main), LIBRARY, binary)
    return binary


def store(key: str, kind: str, binary: bytes) -> None:
    with suppress(OSError, PowershiftError):
        with whole_file(folder() / _name(key, kind, binary)) as stream:
            stream.write(binary)
        by_age = sorted(folder().glob(f"*-*{kind}"), key=lambda file: file.stat().st_mtime)
        for old in by_age[:-MAX_FILES]:
            old.unlink()


def _key(compiler: list[str], sources: Files, main: str) -> str:
    program = Path(shutil.which(compiler[0]) or compiler[0]).resolve()
    release = program.stat().st_mtime_ns if program.exists() else 0
    described = HOST, compiler, str(program), release, FLAGS, main, sorted(sources.items())
    return sha256(repr(described).encode()).hexdigest()[:32]


def _name(key: str, kind: str, binary: bytes) -> str:
    return f"{key}-{sha256(binary).hexdigest()[:32]}{kind}"
