"""The built-in models' C in the user's cache, since translating a car takes longer than a drive."""

import json
import sys
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

from ...model.kit.model import Model
from ...model.user.model import UserModel
from ..fmi.archive import Files
from .cache import SOURCES, read, store
from .model_code import model_sources

PACKAGE = Path(__file__).parents[2]


def sources_for_any_numbers(model: Model) -> Files:
    is_built_in = all(stage.__module__.startswith(f"{PACKAGE.name}.") for stage in model.stages)
    if isinstance(model, UserModel) or not is_built_in or not _translator():
        return model_sources(model, None)
    functions = [f"{stage.__module__}.{stage.__qualname__}" for stage in model.stages]
    names = [[v.name for v in variables] for variables in model.variables]
    described = _translator(), model.family, functions, names, model.parts, model.layout
    key = sha256(repr(described).encode()).hexdigest()[:32]
    if stored := read(key, SOURCES):
        return {name: text.encode() for name, text in json.loads(stored).items()}
    sources = model_sources(model, None)
    store(
        key, SOURCES, json.dumps({name: text.decode() for name, text in sources.items()}).encode()
    )
    return sources


@cache
def _translator() -> str:
    """Return the hash of all that the C follows from, or nothing if that cannot be read."""
    digest = sha256(sys.version.encode())
    with suppress(OSError):
        folders = PACKAGE / "model", PACKAGE / "export" / "native"
        files = sorted(file for x in folders for kind in ("*.py", "*.in") for file in x.rglob(kind))
        for file in files:
            digest.update(file.read_bytes())
        return digest.hexdigest() if files else ""
    return ""
