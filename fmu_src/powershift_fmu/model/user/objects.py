"""The objects that a controller keeps, such as a PID or a filter, and what their classes do."""

import dis
import sys
from collections.abc import Iterator
from enum import Enum
from types import CodeType, FunctionType, MemberDescriptorType
from typing import Any

HEAP_TYPE = 1 << 9  # the flag of a class that a `class` statement can have made
IMMUTABLE_TYPE = 1 << 8  # and of one that was written in C all the same
INITIALIZERS = ("__init__", "__post_init__")
LIBRARIES = {*sys.stdlib_module_names, "numpy", "scipy"}


def is_plain_object(value: Any) -> bool:
    """Tell whether its attributes are all there is to an object, so that it can be made again."""
    cls = type(value)
    if isinstance(value, type | Enum) or cls.__module__.partition(".")[0] in LIBRARIES:
        return False
    bases = cls.__mro__[:-1]
    is_python = all(base.__flags__ & (HEAP_TYPE | IMMUTABLE_TYPE) == HEAP_TYPE for base in bases)
    return is_python and not hasattr(cls, "__del__")


def attributes_of(instance: Any) -> dict[str, Any]:
    """Return an object's instance attributes, from its dict and its slots."""
    attributes = dict(getattr(instance, "__dict__", {}))
    for base in type(instance).__mro__:
        for name, slot in vars(base).items() if "__slots__" in vars(base) else ():
            if isinstance(slot, MemberDescriptorType) and hasattr(instance, name):
                attributes[name] = slot.__get__(instance)
    return attributes


def set_later(cls: type) -> set[str]:
    """Return the names of the attributes that a method other than `__init__` sets."""
    return {
        instruction.argval
        for base in cls.__mro__
        for name, member in vars(base).items()
        if name not in INITIALIZERS
        for code in _codes(member)
        for instruction in dis.get_instructions(code)
        if instruction.opname == "STORE_ATTR"
    }


def _codes(member: Any) -> Iterator[CodeType]:
    if isinstance(member, property):
        yield from _codes(member.fget)
        yield from _codes(member.fset)
    elif isinstance(member, FunctionType):
        yield member.__code__
        yield from _codes(getattr(member, "__wrapped__", None))


def is_callable_with_state(value: Any) -> bool:
    """A filter with `__call__` is state, like any other object, and not a function."""
    if not (callable(value) and is_plain_object(value)):
        return False
    members = attributes_of(value).values()
    has_parts = any(isinstance(member, list) or is_plain_object(member) for member in members)
    return has_parts or bool(set_later(type(value)))
