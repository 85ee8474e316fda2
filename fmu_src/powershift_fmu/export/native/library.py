"""A model's compiled step, loaded into this process.

Models of one structure share a binary. Each loads a copy of it, and fills in its layout's floats.
"""

import _ctypes
import ctypes
import shutil
import sys
import weakref
from array import array
from dataclasses import dataclass, field, replace
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from tempfile import mkdtemp
from threading import Lock
from typing import Any

from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model, NoTables
from ...warning import warn
from ..fmi.archive import Files
from .cache import cached_or_compiled, is_cached
from .layout_numbers import blanked, numbers_of
from .model_code import c_files, layout_kind, model_sources
from .platforms import PLATFORMS
from .toolchain import HOST, Compilation, compilers

NAME = "step" + (PLATFORMS[HOST].suffix if HOST in PLATFORMS else "")
INCLUDED = ("stepping.h", "run.c", "sampling.c")
KEPT = 32  # by each lru_cache here; a library also lives as long as it is used

_binaries: dict[bytes, bytes | None] = {}  # by the sources' hash; None where that failed
_lock = Lock()


@dataclass(frozen=True)
class _Structure:
    """Equal for models whose C differs only in the floats of their layouts."""

    key: Any
    example: Model = field(compare=False)


def library(model: Model, main: str, may_compile: bool = True) -> ctypes.CDLL | None:
    """Return native/c/`main` compiled for this model, or None where that cannot be had.

    Keep it for as long as you use the address of one of its functions.
    """
    try:
        compiler = compilers([])[HOST]
    except PowershiftError:
        return None
    with _lock:
        blank, numbers = _taken_apart(model)
        sources, key = _sources(blank, main)
        key += repr(compiler).encode()
        try:
            if key not in _binaries:
                compilation = Compilation(sources, main, NAME)
                if not may_compile and not is_cached(compiler, compilation):
                    return None
                _binaries[key] = cached_or_compiled(compiler, compilation)
            binary = _binaries[key]
            return None if binary is None else _load(binary, numbers)
        except (PowershiftError, OSError) as error:
            _binaries[key] = None
            warn(f"stepping in Python, which is slower: {error}")
            return None


@lru_cache(KEPT)
def _taken_apart(model: Model) -> tuple[Model, bytes]:
    """Return the one model that stands for all of this structure, and this one's floats."""
    if isinstance(model.layout, NoTables):
        return model, b""
    records = model.parameter_type, model.input_type, model.state_type
    parts = tuple((record, *names) for record, names in model.parts.items())
    key = model.family, model.stages, records, parts, blanked(model.layout)
    blank = _blank(_Structure(key, model))
    return blank, array("d", numbers_of(layout_kind(blank), model.layout)).tobytes()


@lru_cache(KEPT)
def _blank(structure: _Structure) -> Model:
    return replace(structure.example, layout=blanked(structure.example.layout))


@lru_cache(KEPT)
def _sources(blank: Model, main: str) -> tuple[Files, bytes]:
    sources = model_sources(blank, None) | c_files(*INCLUDED, main)
    return sources, sha256(repr(sorted(sources.items())).encode()).digest()


@lru_cache(KEPT)
def _load(binary: bytes, numbers: bytes) -> ctypes.CDLL:
    """Load a private copy, which neither another model nor damage to the cache can reach."""
    folder = mkdtemp()
    try:
        Path(folder, NAME).write_bytes(binary)
        loaded = ctypes.CDLL(str(Path(folder, NAME)))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    weakref.finalize(loaded, _unload, loaded._handle, folder).atexit = False
    if numbers:
        loaded.set_layout(numbers)
    return loaded


def _unload(handle: int, folder: str) -> None:
    if sys.platform == "win32":
        _ctypes.FreeLibrary(handle)
        shutil.rmtree(folder, ignore_errors=True)  # which Windows refuses while it is loaded
    else:
        _ctypes.dlclose(handle)
