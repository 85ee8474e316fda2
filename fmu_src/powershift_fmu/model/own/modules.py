"""Runs a user's modules apart from all others, so that two folders may each have a helpers.py."""

import builtins
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from importlib.util import resolve_name
from itertools import count
from types import ModuleType
from typing import Any, NamedTuple

from ..kit.errors import PowershiftError
from . import ports
from .declared import failure
from .model import OwnModel, own_model

_serials = count()


class File(NamedTuple):
    path: str
    text: str
    is_package: bool


class Modules:
    """`find` gives the file of each module that is the user's. Others are imported as usual."""

    def __init__(
        self, find: Callable[[str], File | None], given: Mapping[str, ModuleType] | None = None
    ) -> None:
        self.find, self.loaded = find, dict(given or {})
        self.prefix = f"own{next(_serials)}_{__name__.partition('.')[0]}"

    def load(self, name: str) -> ModuleType:
        parent, _, last = name.rpartition(".")
        package = self.load(parent) if parent else None
        if name in self.loaded:
            return self.loaded[name]
        if (file := self.find(name)) is None:
            raise ModuleNotFoundError(f"No module named {name!r}")
        module = self.loaded[name] = ModuleType(f"{self.prefix}_{name}")
        vars(module).update(
            __file__=file.path,
            __package__=name if file.is_package else parent,
            __builtins__=vars(builtins) | {"__import__": self.imported},
        )
        sys.modules[module.__name__] = module  # where dataclasses and annotations look for it
        try:
            exec(compile(file.text, file.path, "exec", dont_inherit=True), vars(module))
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


def embedded(files: Mapping[str, tuple[str, str, bool]]) -> Modules:
    """Return the modules inside an FMU, where this package may not be installed."""
    found = {name: File(*file) for name, file in files.items()}
    return Modules(found.get, {"powershift_fmu": ports})


def embedded_model(files: Mapping[str, tuple[str, str, bool]], module: str, name: str) -> OwnModel:
    cls: Any = reduce(getattr, name.split("."), embedded(files).run(module))
    return own_model(cls, (__name__, embedded_model.__name__, (files, module, name)))
