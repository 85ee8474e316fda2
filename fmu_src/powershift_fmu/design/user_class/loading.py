"""From a user's controller class, or the text "FILE.py:Class", to its model."""

import os
import re
import sys
import tokenize
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from threading import RLock
from typing import Any, NamedTuple
from weakref import finalize

from ...model.kit.errors import PowershiftError, did_you_mean
from ...model.user.declared import declared_in, new_instance
from ...model.user.model import UserModel, user_model
from ...model.user.modules import File, Modules
from ...units import BASE_UNITS, conversion
from .reach import Reach

_TEXT = re.compile(r"(.*\.py)(?::([^:/\\]*))?", re.DOTALL)

KEPT = 64


class _Known(NamedTuple):
    model: UserModel
    reach: Reach  # when the model was made
    files: dict[str, File]  # that were run, if it came from "FILE.py:Class"


_known: dict[type | str, _Known] = {}  # the last one of each source, the oldest first
_lock = RLock()


def is_controller_class(source: object) -> bool:
    """A Python file with no class counts too, so that `model_of` can say what is missing."""
    if isinstance(source, str | os.PathLike):
        return bool(_TEXT.fullmatch(os.fspath(source)))
    return isinstance(source, type)


def model_of(source: type | str | os.PathLike[str]) -> UserModel:
    """Return the model of the class as it is now. A file is run afresh.

    A model's C is kept with it, so this is the same model for as long as nothing has changed.
    """
    with _lock:
        if isinstance(source, type):
            return _of_a_class(source)
        if not (found := _TEXT.fullmatch(os.fspath(source))):
            raise PowershiftError(f"the controller {source!r} must be a class, or FILE.py:Class")
        return _of_a_file(found[1], found[2])


def _of_a_class(cls: type) -> UserModel:
    reach, known = _reach(cls), _known.get(cls)
    # A model holds the classes of its state, so it cannot take an equal one that was defined anew.
    if known and _is_same(known.reach, reach) and known.reach.classes == reach.classes:
        return known.model
    return _new_model(cls, cls, reach, {})


def _of_a_file(file: str, name: str | None) -> UserModel:
    """Only running a file shows what it takes from data files, or from the environment."""
    path = Path(file).resolve()
    if not path.is_file():
        raise PowershiftError(f"the controller's file {file} does not exist")
    source, beside = f"{path}:{name}", finder(path.parent)
    modules = Modules(lambda x: read_module(path) if x == main_name(path) else beside(x))
    with ExitStack() as cleanup:
        cleanup.callback(modules.forget)
        cls = _class_in(modules.run(main_name(path)), file, name)
        reach, known = _reach(cls), _known.get(source)
        is_unchanged = known and known.files == modules.files and _is_same(known.reach, reach)
        # A drive in Python may have changed the globals of the earlier class.
        if known and is_unchanged and _is_same(_reach(known.model.cls), reach):
            return known.model
        model = _new_model(cls, source, reach, modules.files)
        finalize(model, cleanup.pop_all().close)
        return model


def _class_in(module: Any, file: str, name: str | None) -> type:
    classes = {n: x for n, x in vars(module).items() if isinstance(x, type)}
    if name not in classes:
        steps = [n for n, cls in classes.items() if hasattr(cls, "step")]
        problem = f"has no class {name}" if name else "needs the name of its class"
        example = f": write {file}:{steps[0]}" if steps else ""
        hint = did_you_mean(name or "", classes) or example
        raise PowershiftError(f"{file} {problem}{hint}")
    return classes[name]


def _reach(cls: type) -> Reach:
    """The first state counts too: `__init__` may read a file, and C starts from its results."""
    declared = declared_in(cls)
    starts = {name: v.start for name, v in declared.parameters.items()}
    return Reach(cls, (cls.__name__, cls.__doc__, declared, new_instance(cls, declared, starts)))


def _is_same(first: Reach, second: Reach) -> bool:
    return first.is_complete and second.is_complete and not first.differences(second)


def _new_model(cls: type, source: type | str, reach: Reach, files: dict[str, File]) -> UserModel:
    model = user_model(cls, (__name__, model_of.__name__, (source,)))
    _require_known_units(model)
    _known.pop(source, None)
    _known[source] = _Known(model, reach, files)
    if len(_known) > KEPT:
        del _known[next(iter(_known))]
    return model


def _require_known_units(model: UserModel) -> None:
    for variable in model.parameters + model.inputs + model.outputs:
        unit = variable.quantity.unit
        if unit and unit not in BASE_UNITS:
            meant = [known for known in BASE_UNITS if conversion(unit, known)]
            others = f'write one of {", ".join(BASE_UNITS)}, or "" for any other'
            cure = f'work in SI units, and write "{meant[0]}"' if meant else others
            raise PowershiftError(f"{model.name}.{variable.name} has the unit {unit!r}: {cure}")


def main_name(path: Path) -> str:
    """Return a module name for a file that is run by its path, and so may have any name."""
    is_usable = path.stem.isidentifier() and _may_be_user_module(path.stem)
    return path.stem if is_usable else "controller_file"


def finder(folder: Path) -> Callable[[str], File | None]:
    """Return a function that finds the user's modules in this folder."""

    def find(name: str) -> File | None:
        path = folder.joinpath(*name.split("."))
        if not _may_be_user_module(name):
            return None
        for file in (path / "__init__.py", path.with_suffix(".py")):
            if file.is_file():
                return read_module(file)
        is_bare_package = any(path.glob("*.py")) and not _is_installed(name)
        return File(str(path / "__init__.py"), "", True) if is_bare_package else None

    return find


def _may_be_user_module(name: str) -> bool:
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
