"""A model's compiled step, loaded into this process."""

import ctypes
import warnings
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from ..fmi.archive import Files, package_file
from .cache import cached, cached_or_compiled
from .model_code import model_sources
from .platforms import PLATFORMS
from .toolchain import HOST, compilers

_loaded: dict[bytes, ctypes.CDLL | None] = {}  # by the sources' hash; None where that failed
_lock = Lock()


def library(model: Model, main: str, may_compile: bool = True) -> ctypes.CDLL | None:
    """Return native/c/`main` compiled for this model, or None where that cannot be had."""
    try:
        compiler = compilers([])[HOST]
    except PowershiftError:
        return None
    sources, key = _sources(model, main)
    key += repr(compiler).encode()
    with _lock:
        if key not in _loaded:
            if not may_compile and cached(compiler, sources, main) is None:
                return None
            try:
                name = f"step{PLATFORMS[HOST].suffix}"
                _loaded[key] = _load(cached_or_compiled(compiler, sources, main, name), name)
            except (PowershiftError, OSError) as error:
                _loaded[key] = None
                warnings.warn(f"stepping in Python, which is slower: {error}", stacklevel=2)
        return _loaded[key]


@lru_cache(maxsize=32)
def _sources(model: Model, main: str) -> tuple[Files, bytes]:
    sources = model_sources(model, None)
    sources |= {
        name: package_file(f"export/native/c/{name}") for name in ("stepping.h", "run.c", main)
    }
    return sources, sha256(repr(sorted(sources.items())).encode()).digest()


def _load(binary: bytes, name: str) -> ctypes.CDLL:
    """Load a copy of its own, so that nothing that happens to the cache can reach it."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, name).write_bytes(binary)
        return ctypes.CDLL(str(Path(folder, name)))
