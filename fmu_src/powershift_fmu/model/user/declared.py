"""What a controller class declares, and a new instance of it."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import MISSING, fields, is_dataclass
from enum import EnumMeta
from math import ceil, floor
from traceback import walk_tb
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

from ..kit.declaration import Quantity, Variable
from ..kit.errors import PowershiftError
from .objects import is_callable_with_state
from .ports import Input, Output, Parameter, Port

LARGEST_INTEGER = 2**31 - 1  # of FMI
PACKAGE = __name__.partition(".")[0]


class Declared(NamedTuple):
    """The variables of each kind, by their attributes' names."""

    parameters: dict[str, Variable]
    inputs: dict[str, Variable]
    outputs: dict[str, Variable]
    hints: dict[str, Any]


def declared_in(cls: type) -> Declared:
    _require_controller(cls)
    try:
        hints = get_type_hints(cls, include_extras=True)
    except Exception as error:
        raise PowershiftError(f"cannot read the annotations of {cls.__name__}: {error}") from None
    found = Declared({}, {}, {}, {})
    roles = {Parameter: found.parameters, Input: found.inputs, Output: found.outputs}
    names: set[str] = set()
    for attribute, hint in hints.items():
        kind, *notes = get_args(hint) if get_origin(hint) is Annotated else [hint]
        found.hints[attribute] = kind
        for note in notes:
            port = note() if note in tuple(roles) else note
            if isinstance(port, Port):
                variable = _variable(cls, attribute, kind, port)
                if variable.name in names:
                    raise PowershiftError(f"{cls.__name__} has two variables named {variable.name}")
                names.add(variable.name)
                roles[type(port)][attribute] = variable
    for attribute, value in _class_attributes(cls):
        if isinstance(value, Port):
            cure = f"{attribute}: Annotated[float, {type(value).__name__}(...)] = 0.0"
            raise PowershiftError(f"{cls.__name__}.{attribute} must be declared as `{cure}`")
    if not found.outputs:
        cure = 'command: Annotated[float, Output("N.m")] = 0.0'
        raise PowershiftError(f"{cls.__name__} has no output: declare one, as in `{cure}`")
    return found


def _require_controller(cls: type) -> None:
    name = cls.__name__
    if not (name.isascii() and name.isidentifier()):
        raise PowershiftError(f"the class {name} names an FMU, so it needs a name in ASCII")
    if any(vars(base).get("__slots__") for base in cls.__mro__):
        raise PowershiftError(f"{name} has slots, which hide its state: remove them")
    try:
        inspect.signature(getattr(cls, "step", None)).bind("self", "Ts")  # type: ignore[arg-type]
    except TypeError:
        raise PowershiftError(f"{name} needs a method step(self, Ts)") from None


def _variable(cls: type, attribute: str, kind: Any, port: Port) -> Variable:
    where, name = f"{cls.__name__}.{attribute}", attribute if port.name is None else port.name
    start = getattr(cls, attribute, None if isinstance(port, Parameter) else 0)
    if isinstance(kind, EnumMeta) and isinstance(port, Output):
        kind, start = int, 0
    if kind not in (float, int, bool):
        raise PowershiftError(f"{where} must be a float, an int or a bool")
    if not all(isinstance(text, str) for text in (port.unit, port.description, name)):
        raise PowershiftError(f"{where} needs texts for its unit, its description and its name")
    if name in ("", "time") or not name.isprintable():
        raise PowershiftError(f"{where} cannot have the name {name!r}: give it another with name=")
    if kind is not float and port.unit not in ("", "1"):
        raise PowershiftError(f"{where} has a unit, so it must be a float")
    if start is None:
        raise PowershiftError(f"{where} needs a value to start from: add `= ...`")

    above, low, high = (getattr(port, bound, None) for bound in ("above", "min", "max"))
    if kind is int:
        low = -LARGEST_INTEGER if low is None else ceil(max(low, -LARGEST_INTEGER))
        low, above = low if above is None else max(low, floor(above) + 1), None
        high = LARGEST_INTEGER if high is None else floor(min(high, LARGEST_INTEGER))
    elif kind is bool:
        above = low = high = None
    description = " ".join(port.description.split())
    quantity = Quantity(port.unit if kind is float else "", description, above, low, high)
    start = 0 if isinstance(port, Output) else start  # which the instance will tell
    return Variable(name, kind, quantity, Variable(where, kind, quantity).checked(start))


def _class_attributes(cls: type) -> Iterator[tuple[str, Any]]:
    """Yield the data of the class and its bases, but no texts and nothing that Python adds."""
    merged = {name: value for base in cls.__mro__[::-1] for name, value in vars(base).items()}
    for name, value in merged.items():
        is_function = callable(value) and not is_callable_with_state(value)
        is_code = is_function or hasattr(value, "__get__")
        is_pythons = name.startswith(("__", "_abc_"))
        if not (is_code or is_pythons or isinstance(value, str)):
            yield name, value


def blank(cls: type, declared: Declared, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the attributes that an instance has before its `__init__` runs."""
    attributes = {name: v.type(0) for name, v in declared.outputs.items()}
    copies: dict[int, Any] = {}
    for name, value in _class_attributes(cls):
        if name in attributes or not is_constant(name, value):
            attributes[name] = value
            with suppress(Exception):  # an open file, say, stays shared
                attributes[name] = deepcopy(value, copies)
    for field in fields(cls) if is_dataclass(cls) else ():
        if field.default_factory is not MISSING:
            attributes[field.name] = field.default_factory()
    return attributes | {name: v.start for name, v in declared.inputs.items()} | dict(parameters)


def is_constant(name: str, value: Any) -> bool:
    """A name in capitals is one, but a short one such as M1 or T only if it holds a table."""
    return name.isupper() and (len(name) > 2 or isinstance(value, list | tuple))


def initializer(cls: type) -> Any:
    """A dataclass's generated `__init__` would only put the start values back."""
    found = getattr(cls, "__init__", None)
    if is_dataclass(cls) and getattr(inspect.unwrap(found), "__code__", None):  # type: ignore[arg-type]
        is_generated = found.__code__.co_filename == "<string>"  # type: ignore[union-attr]
        found = getattr(cls, "__post_init__", None) if is_generated else found
    return None if found is object.__init__ else found


def new_instance(
    cls: type, declared: Declared, parameters: Mapping[str, Any], subclass: type | None = None
) -> Any:
    """The parameters have their values before `__init__` runs, so that it can use them."""
    instance: Any = object.__new__(subclass or cls)
    try:
        object.__getattribute__(instance, "__dict__").update(blank(cls, declared, parameters))
        if initialize := initializer(cls):
            initialize(instance)
    except Exception as error:
        raise failure(error, f"{cls.__name__}.__init__") from error
    for name, value in parameters.items():
        if object.__getattribute__(instance, name) != value:
            raise PowershiftError(
                f"{cls.__name__}.__init__ sets the parameter {name}, which has its value by then: "
                "remove that assignment"
            )
    return instance


def failure(error: BaseException, call: str) -> PowershiftError:
    """Return a user's exception with the innermost place that is in the user's code."""
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in (PACKAGE, "importlib")
    ]
    folder = places[0][0].replace("\\", "/").rpartition("/")[0] if places else ""
    user_places = [place for place in places if place[0].replace("\\", "/").startswith(folder)]
    user_places = [place for place in user_places if "site-packages" not in place[0][len(folder) :]]
    where = f"{user_places[-1][0]}, line {user_places[-1][1]}" if user_places else call
    return PowershiftError(f"{where}: {type(error).__name__}: {error}".removesuffix(": "))
