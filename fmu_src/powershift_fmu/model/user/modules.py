"""Runs a user's modules apart from all others, so that two folders may each have a helpers.py."""

import builtins
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from importlib.util import resolve_name
from itertools import count
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp
from types import CodeType, ModuleType
from typing import Any, NamedTuple
from weakref import finalize

from ..kit.errors import PowershiftError
from . import ports
from .declared import failure
from .model import UserModel, user_model

_serials = count()

Texts = Mapping[str, tuple[str, str, bool]]  # the fields of each module's File


class File(NamedTuple):
    path: str
    text: str
    is_package: bool


class Modules:
    """`find` gives the file of each module that is the user's. Others are imported as usual.

    A file's path is from `folder`, in which its module looks for its data files.
    """

    def __init__(
        self,
        find: Callable[[str], File | None],
        given: Mapping[str, ModuleType] | None = None,
        folder: str = "",
    ) -> None:
        self.find, self.loaded, self.folder = find, dict(given or {}), folder
        self.files: dict[str, File] = {}  # that have been run
        self.prefix = f"user{next(_serials)}_{__name__.partition('.')[0]}"

    def load(self, name: str) -> ModuleType:
        parent, _, last = name.rpartition(".")
        package = self.load(parent) if parent else None
        if name in self.loaded:
            return self.loaded[name]
        if (file := self.find(name)) is None:
            raise ModuleNotFoundError(f"No module named {name!r}")
        self.files[name] = file
        module = self.loaded[name] = ModuleType(f"{self.prefix}_{name}")
        vars(module).update(
            __file__=str(Path(self.folder, file.path)),
            __package__=name if file.is_package else parent,
            __builtins__=vars(builtins) | {"__import__": self.imported},
        )
        sys.modules[module.__name__] = module  # where dataclasses and annotations look for it
        try:
            exec(_compiled(file), vars(module))
        except BaseException:
            del self.loaded[name], sys.modules[module.__name__]
            raise
        if package:
            setattr(package, last, module)
        return module

    def imported(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        name = resolve_name("." * level + name, globals["__package__"]) if level else name
        top = name.partition(".")[0]
        if top not in self.loaded and self.find(top) is None:
            return builtins.__import__(name, None, None, fromlist or (), 0)
        module = self.load(name)
        for item in fromlist or ():
            if not hasattr(module, item) and self.find(f"{name}.{item}"):
                self.load(f"{name}.{item}")
        return module if fromlist else self.loaded[top]

    def run(self, name: str) -> ModuleType:
        """Load a module, and say where it fails."""
        try:
            return self.load(name)
        except SyntaxError as error:
            where = f"{error.filename}, line {error.lineno}"
            raise PowershiftError(f"{where}: {type(error).__name__}: {error.msg}") from None
        except (Exception, SystemExit) as error:
            raise failure(error, name) from error

    def forget(self) -> None:
        for name in self.files:
            sys.modules.pop(f"{self.prefix}_{name}", None)


@lru_cache(maxsize=64)
def _compiled(file: File) -> CodeType:
    return compile(file.text, file.path, "exec", dont_inherit=True)


def embedded(find: Callable[[str], File | None], folder: str) -> Modules:
    """Return the modules inside an FMU, where this package may not be installed."""
    return Modules(find, {"powershift_fmu": ports}, folder)


def class_in(module: ModuleType, name: str) -> Any:
    return reduce(getattr, name.split("."), module)


def embedded_model(files: Texts, module: str, name: str, data: Mapping[str, bytes]) -> UserModel:
    """`data` has the files that the modules read, by their paths from the modules' folder."""
    found = {name: File(*file) for name, file in files.items()}
    modules = embedded(found.get, mkdtemp() if data else "")
    if data:
        finalize(modules, rmtree, modules.folder, ignore_errors=True)
        for path in [*data, *(file.path for file in found.values())]:
            Path(modules.folder, path).parent.mkdir(parents=True, exist_ok=True)
        for path, contents in data.items():
            Path(modules.folder, path).write_bytes(contents)
    recipe = __name__, embedded_model.__name__, (files, module, name, data)
    model = user_model(class_in(modules.run(module), name), recipe)
    finalize(model, modules.forget)
    return model
