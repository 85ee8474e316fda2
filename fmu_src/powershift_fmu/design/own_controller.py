"""From a user's controller class, or the text "FILE.py:Class", to its model."""

import os
import re
import sys
import tokenize
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from threading import RLock
from typing import Any

from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.own.model import OwnModel, own_model
from ..model.own.modules import File, Modules
from ..units import BASE_UNITS, conversion

_TEXT = re.compile(r"(.*\.py)(?::([^:/\\]*))?", re.DOTALL)

_loaded: dict[Path, tuple[Any, dict[str, File]]] = {}  # each file's module, and all that it read
_lock = RLock()


def is_controller_class(source: object) -> bool:
    """A Python file with no class counts too, so that `model_of` can say what is missing."""
    if isinstance(source, str | os.PathLike):
        return bool(_TEXT.fullmatch(os.fspath(source)))
    return isinstance(source, type)


def model_of(source: type | str | os.PathLike[str]) -> OwnModel:
    """Return the same model for the same class. A file is read again once it has changed."""
    with _lock:
        if isinstance(source, type):
            return _model(source, source)
        if not (found := _TEXT.fullmatch(os.fspath(source))):
            raise PowershiftError(f"the controller {source!r} must be a class, or FILE.py:Class")
        path, name = Path(found[1]).resolve(), found[2]
        if not path.is_file():
            raise PowershiftError(f"the controller's file {found[1]} does not exist")
        classes = {n: x for n, x in vars(_module(path)).items() if isinstance(x, type)}
        if name not in classes:
            steps = [n for n, cls in classes.items() if hasattr(cls, "step")]
            problem = f"has no class {name}" if name else "needs the name of its class"
            example = f": write {found[1]}:{steps[0]}" if steps else ""
            hint = did_you_mean(name or "", classes) or example
            raise PowershiftError(f"{found[1]} {problem}{hint}")
        return _model(classes[name], f"{path}:{name}")


@lru_cache(maxsize=64)
def _model(cls: type, source: type | str) -> OwnModel:
    model = own_model(cls, (__name__, model_of.__name__, (source,)))
    for variable in model.parameters + model.inputs + model.outputs:
        unit = variable.quantity.unit
        if unit and unit not in BASE_UNITS:
            meant = [known for known in BASE_UNITS if conversion(unit, known)]
            others = f'write one of {", ".join(BASE_UNITS)}, or "" for any other'
            cure = f'work in SI units, and write "{meant[0]}"' if meant else others
            raise PowershiftError(f"{model.name}.{variable.name} has the unit {unit!r}: {cure}")
    return model


def _module(path: Path) -> Any:
    beside = finder(path.parent)

    def find(name: str) -> File | None:
        return read_module(path) if name == main_name(path) else beside(name)

    if path in _loaded and all(find(name) == file for name, file in _loaded[path][1].items()):
        return _loaded[path][0]
    files: dict[str, File] = {}

    def remembered(name: str) -> File | None:
        file = files.get(name) or find(name)
        return file and files.setdefault(name, file)

    _loaded[path] = Modules(remembered).run(main_name(path)), files
    return _loaded[path][0]


def main_name(path: Path) -> str:
    """Return a module name for a file that is run by its path, and so may have any name."""
    return path.stem if path.stem.isidentifier() and _may_be_own(path.stem) else "controller_file"


def finder(folder: Path) -> Callable[[str], File | None]:
    """Return a function that finds the user's modules in this folder."""

    def find(name: str) -> File | None:
        path = folder.joinpath(*name.split("."))
        if not _may_be_own(name):
            return None
        for file in (path / "__init__.py", path.with_suffix(".py")):
            if file.is_file():
                return read_module(file)
        is_bare_package = any(path.glob("*.py")) and not _is_installed(name)
        return File(str(path / "__init__.py"), "", True) if is_bare_package else None

    return find


def _may_be_own(name: str) -> bool:
    return name.partition(".")[0] not in {*sys.stdlib_module_names, "powershift_fmu", "__main__"}


def _is_installed(name: str) -> bool:
    """A folder with no `__init__.py` gives way to an installed package of its name."""
    return any(Path(entry, name, "__init__.py").is_file() for entry in sys.path)


def read_module(path: Path) -> File:
    try:
        with tokenize.open(path) as stream:
            return File(str(path), stream.read(), path.name == "__init__.py")
    except (OSError, SyntaxError, UnicodeError) as error:
        raise PowershiftError(f"cannot read {path}: {error}") from None
