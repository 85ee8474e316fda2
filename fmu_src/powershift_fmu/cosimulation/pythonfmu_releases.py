"""Gives each FMU made with PythonFMU the `pythonfmu` package of its own release.

Each carries a copy, but Python imports a name only once, and the binary of one release does not
fit the package of another.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from types import ModuleType

PACKAGE = "pythonfmu"

Modules = dict[str, ModuleType]

# By release. A script's helper modules stay imported, and must meet the same classes again.
_private_copies: dict[str, Modules] = {}


@contextmanager
def release_imported(release: str | None) -> Iterator[None]:
    """Within the block, `import pythonfmu` gives this release, or else the FMU's own copy."""
    if release is None or (release not in _private_copies and release == _shared_release()):
        yield
        return
    shared = _take_out()
    sys.modules.update(_private_copies.get(release, {}))
    try:
        yield
    finally:
        _private_copies[release] = _take_out()
        sys.modules.update(shared)


def _shared_release() -> str:
    """The one that the rest of the process has imported, or would."""
    return getattr(sys.modules.get(PACKAGE), "__version__", None) or version(PACKAGE)


def _take_out() -> Modules:
    names = [name for name in list(sys.modules) if name.partition(".")[0] == PACKAGE]
    return {name: sys.modules.pop(name) for name in names}
