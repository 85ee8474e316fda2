"""All that a user's class reaches: its code, and each value that the code can read.

Two classes with the same facts behave alike. So the facts tell whether a class has changed since
it was last translated, and whether the copy inside a Python FMU is the class that runs here.
"""

import copyreg
import marshal
import sys
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum, EnumMeta
from functools import cached_property
from logging import Logger
from pathlib import PurePath
from random import Random
from types import FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple

from numpy.random import BitGenerator, Generator, RandomState

from ...model.user.declared import PACKAGE
from ...model.user.objects import LIBRARIES
from .bytecode import may_be_rewritten, meaning, operands, with_nested

LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
# These hold no constants of the user's, and the translator does not look inside them.
FIXED_LIBRARIES = {*LIBRARIES, PACKAGE}

PLAIN = {type(None), bool, int, float, complex, str, bytes}
RANDOM = Random, RandomState, Generator, BitGenerator
COMPUTED_NAMES = {"getattr", "vars", "globals", "eval", "exec", "__dict__", "import_module"}
# What Python keeps in a class for itself, and fills in as the class is used.
BOOKKEEPING = {"_abc_impl", "__dict__", "__weakref__"}


class Place(NamedTuple):
    name: str  # as the user would write it
    is_firm: bool = True  # else a difference here may be harmless, as in a cache
    names_its_parts: bool = True  # those of a library's object would mean nothing to the user

    def at(self, suffix: str) -> "Place":
        return self._replace(name=self.name + suffix) if self.names_its_parts else self

    @property
    def loose(self) -> "Place":
        return self._replace(is_firm=False)


Parts = Iterator[tuple[Place, Any]]


class Reach:
    """`extras` are further values to describe. `imported` has what a function may import."""

    def __init__(
        self, cls: type, extras: Any = None, imported: Mapping[str, ModuleType] | None = None
    ) -> None:
        self.facts: dict[Place, list[Any]] = defaultdict(list)
        self.classes: list[type] = []  # the user's
        self.is_complete = True  # else the class may change while its facts stay the same

        self._home, self._imported = cls.__module__.partition(".")[0], imported or {}
        self._seen: dict[int, tuple[str, Any]] = {}  # held, so that no id is used again
        self._rewritten: set[Place] = set()
        self._names: set[str] = set()  # that the code uses, and so may look up in a module
        self._modules: list[tuple[Place, dict[str, Any], bool]] = []  # with members not yet met
        waiting = deque([(Place(cls.__name__), cls), (Place("extras"), extras)])
        while waiting:
            waiting.extend(self._visit(*waiting.popleft()))
            if not waiting:
                waiting.extend(self._named_in_modules())
        self._seen.clear()

    def differences(self, other: "Reach") -> list[Place]:
        """Return the places whose facts differ, beginning with those nearest to the class."""
        places = self.facts | other.facts
        differing = (x for x in places if self.facts.get(x) != other.facts.get(x))
        return [place.loose if place in self._rewritten else place for place in differing]

    def _visit(self, place: Place, value: Any) -> Parts:
        """Note the facts of a value itself, and yield its parts."""
        if type(value) in PLAIN:
            self.facts[place].append(_exactly(value))
            return
        if id(value) in self._seen:
            self.facts[place].append(("the same as", self._seen[id(value)][0]))
            return
        if type(value) not in (tuple, frozenset):  # Python shares equal ones as it likes
            self._seen[id(value)] = place.name, value

        if isinstance(value, ModuleType):
            self._module(place, value)
        elif isinstance(value, type):
            yield from self._class(place, value)
        elif isinstance(value, FunctionType):
            yield from self._function(place, value)
        else:
            yield from self._object(place, value)

    def _is_a_library(self, module: str | None) -> bool:
        package = str(module).partition(".")[0]
        if package == self._home:
            return False
        if package in FIXED_LIBRARIES:
            return True
        if is_installed(sys.modules.get(str(module))):
            self.is_complete = False  # it may be far too large to follow
            return True
        return False

    def _module(self, place: Place, module: ModuleType) -> None:
        self.facts[place].append("a module")
        members = {name: x for name, x in vars(module).copy().items() if not _is_special(name)}
        if module.__name__.partition(".")[0] == PACKAGE:  # an FMU has only a stand-in for it
            return
        if is_a_library := self._is_a_library(module.__name__):
            members = {n: x for n, x in members.items() if callable(x) or type(x) in PLAIN}
        self._modules.append((place, members, is_a_library))

    def _named_in_modules(self) -> Parts:
        """A module may be passed around, so any name in any of the code may be meant for it."""
        any_name = not self._names.isdisjoint(COMPUTED_NAMES)
        self.is_complete &= not any_name
        for place, members, is_a_library in self._modules:
            takes_all = any_name and not is_a_library
            for name in sorted(members.keys() if takes_all else members.keys() & self._names):
                yield place.at(f".{name}"), members.pop(name)

    def _class(self, place: Place, cls: type) -> Parts:
        if self._is_a_library(cls.__module__):
            self.facts[place].append((cls.__module__, cls.__qualname__))
            return
        self.classes.append(cls)
        self.facts[place].append(cls.__qualname__)
        yield from ((place, base) for base in (type(cls), *cls.__bases__))
        members = vars(cls).copy()
        if isinstance(cls, EnumMeta):
            self.facts[place].append(list(cls.__members__))
            members = {n: x for n, x in members.items() if callable(x) or not _is_enums(n)}
            members |= cls.__members__
        for name, member in members.items():
            if name not in BOOKKEEPING and (callable(member) or not _is_special(name)):
                yield Place(f"{cls.__name__}.{name}", place.is_firm), member

    def _function(self, place: Place, function: FunctionType) -> Parts:
        code, scope = function.__code__, function.__globals__
        self.facts[place].append((PurePath(code.co_filename).name, code.co_name))
        if self._is_a_library(scope.get("__name__")):
            wrapped = getattr(function, "__wrapped__", None)
            yield from [(place, wrapped)] if wrapped else _closure(place, function)
            return
        body = Place(f"{place.name}()", place.is_firm)
        self.facts[body].append(meaning(code))
        if may_be_rewritten(function):
            self._rewritten.add(body)
        self._names.update(name for part in with_nested(code) for name in part.co_names)

        for name in operands(code, "LOAD_GLOBAL", "LOAD_NAME"):
            is_the_users = name.isidentifier() and not _is_special(name)  # and no import hook's
            if is_the_users and name in scope:
                yield Place(name, place.is_firm), scope[name]
        if operands(code, "IMPORT_NAME"):
            self.is_complete = False
            yield from ((Place(name), module) for name, module in self._imported.items())
        yield from _closure(place, function)
        defaults = Place(f"a default of {place.name}", place.is_firm)
        yield from ((defaults, x) for x in (function.__defaults__, function.__kwdefaults__))
        yield from ((place.at(f".{name}"), x) for name, x in vars(function).items())

    def _object(self, place: Place, value: Any) -> Parts:
        kind = type(value)
        yield place, kind
        if isinstance(value, Enum):
            yield from ((place, x) for x in (value.name, value.value))
            yield from ((place.at(f".{n}"), x) for n, x in vars(value).items() if not _is_enums(n))
        elif kind in (list, tuple, set, frozenset):
            items = list(value) if kind in (list, tuple) else sorted(value, key=repr)
            if set(map(type, items)) <= PLAIN:  # a large table takes no longer than a copy
                self.facts[place].append(_exactly(items))
            else:
                self.facts[place].append(len(items))
                yield from ((place.at(f"[{k}]"), item) for k, item in enumerate(items))
        elif kind in (dict, MappingProxyType):
            yield place, tuple(value)
            yield from ((place.at(_index(key)), item) for key, item in list(value.items()))
        elif isinstance(value, property):
            yield from ((place, x) for x in (value.fget, value.fset, value.fdel))
        elif isinstance(value, staticmethod | classmethod):
            yield place, value.__func__
        elif isinstance(value, cached_property):
            yield place, value.func
        elif not isinstance(value, Logger):  # whose name is that of its module
            yield from self._contents(place.loose if isinstance(value, RANDOM) else place, value)

    def _contents(self, place: Place, value: Any) -> Parts:
        """Ask any other object what a copy of it would be made from, as `pickle` does."""
        if is_a_librarys := self._is_a_library(type(value).__module__):
            place = place._replace(names_its_parts=False)
        attributes = {}
        try:
            attributes = dict(getattr(value, "__dict__", {}))
            reducer = copyreg.dispatch_table.get(type(value))
            recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # an open file, say
            self.is_complete = False
            recipe = ""
        if isinstance(recipe, str):  # a name, as that of a built-in or a cached function
            recipe = recipe, [attributes.get("__wrapped__")]
        padded: list[Any] = [*recipe, None, None, None]
        maker, arguments, state, items, pairs = padded[:5]
        yield from ((place, x) for x in (maker, *arguments))
        yield from ((place, list(x)) for x in (items, pairs) if x)

        state_is_attributes = isinstance(state, dict) and state.keys() == attributes.keys()
        if state is not None and not state_is_attributes:
            yield place, state
        if state_is_attributes or not is_a_librarys:
            for name, attribute in attributes.items():
                is_a_cache = isinstance(getattr(type(value), name, None), cached_property)
                yield (place.loose if is_a_cache else place).at(f".{name}"), attribute


def is_installed(module: ModuleType | None) -> bool:
    origin = getattr(getattr(module, "__spec__", None), "origin", None)
    return not LIBRARY_FOLDERS.isdisjoint(PurePath(origin or "").parts)


def _closure(place: Place, function: FunctionType) -> Parts:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            yield Place(f"{name} in {place.name}", place.is_firm), cell.cell_contents


def _exactly(value: Any) -> bytes:
    """Unlike ==, this tells 1 from 1.0 and 0.0 from -0.0, and takes NaN for NaN."""
    return marshal.dumps(value, 2)  # later versions also write which objects are shared


def _index(key: Any) -> str:
    return f"[{key!r}]" if type(key) in PLAIN or isinstance(key, Enum) else "[...]"


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _is_enums(name: str) -> bool:
    """Tell whether `enum` keeps this for itself, as it does `_value2member_map_`."""
    return name.startswith("_") and name.endswith("_")
