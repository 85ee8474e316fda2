"""Objects: their attributes, properties and methods, and making new ones."""

import ast
import dataclasses
import inspect
from typing import Any

from .....model.user.declared import initializer
from .....model.user.forms import class_numbers, goes_by_value
from ..source import TranslationError
from . import cures
from .calls import Arguments, Calls
from .state import Place
from .values import UNKNOWN, Constant, Object, Value, contents, is_compound, storage


class Objects(Calls):
    def attribute(self, node: ast.Attribute, owner: Value) -> Value:
        kind, name = owner.kind, node.attr
        if isinstance(kind, Constant):
            return self.part_of_constant(node, owner, getattr, name)
        if name == "value" and goes_by_value(kind):
            return Value(owner.text, int, owner.binding)
        if not isinstance(kind, Object):
            instead = "look it up in a constant dict; of an Enum, only an int value is taken"
            raise self.outside(node, cures.FOR_METHODS.get(name, instead))
        found = self.program.member(kind.cls, name)
        if isinstance(found, property):
            return self.call(node, found.fget, owner)
        if name in kind.fields:
            self.needs |= {attribute_mark(kind, name)} - self.assigned
            return self.part(owner, self.field(owner, name))
        if found is UNKNOWN:
            raise self.undefined(node)
        if (python := self.program.constant_of(kind, name)) is UNKNOWN:
            raise self.outside(node, "call a method where it is named, and use a plain @property")
        return self.part(owner, Place("", Constant.among(python)))

    def method_of(self, owner: Value, name: str) -> Any:
        """Return the plain method that an object's class has under this name, or None."""
        kind = owner.kind
        if isinstance(kind, Object):
            found = [UNKNOWN if name in kind.fields else self.program.member(kind.cls, name)]
        elif isinstance(kind, Constant):
            found = [self.program.member(type(choice), name) for choice in kind.choices]
        else:
            return None
        is_one = inspect.isfunction(found[0]) and all(each is found[0] for each in found)
        return found[0] if is_one else None

    def call_of_super(self, node: ast.Call, name: str) -> Value:
        code = self.python.__code__
        owner = self.of(ast.copy_location(ast.Name(code.co_varnames[0], ast.Load()), node))
        cls = owner.kind.cls if isinstance(owner.kind, Object) else type(owner.python)
        found = self.program.member(cls, name, after=self.outer(ast.Name("__class__")))
        found = _nothing if found is object.__init__ else found
        if not inspect.isfunction(found):
            raise self.outside(node, "call a plain method through super()")
        return self.call_with(node, found, self.arguments(node, [owner]))

    def new_object(self, node: ast.Call, cls: type) -> Value:
        """It gets the type of an object in the state: that of the place where it is found to go,
        and until then the first that its `__init__` fits.
        """
        kinds = [kind for kind in self.program.state.objects if kind.cls is cls]
        if not kinds:
            instead = "make it in __init__ and keep it in an attribute, or use plain numbers"
            problem = f"makes a {cls.__name__}, which is no part of the state"
            raise self.refusal(node, problem, instead)
        maker = next(base for base in cls.__mro__ if "__new__" in vars(base))
        if maker is not object and "_fields" not in vars(maker):
            raise self.outside(node, "move what __new__ does into __init__")
        with self.program.making():
            arguments, errors = self.arguments(node), []
            given = [x.python for x in (*arguments.given, *arguments.by_name.values())]
            call = self.key, node.lineno, node.col_offset, contents(given)
            found = self.program.findings.structs.get(call)
            for kind in [kind for kind in kinds if kind.name == found] or kinds:
                try:
                    new = dataclasses.replace(kind, home="local", made_at=call)
                    return self._made(node, new, arguments)
                except TranslationError as error:
                    errors.append(error)
        raise errors[0]

    def _made(self, node: ast.Call, kind: Object, arguments: Arguments) -> Value:
        name = self.temporary(lambda name: storage(kind, name))
        new, cls = self.value_at(Place(name, kind)), kind.cls
        steps = [*arguments.steps, f"memset(&{name}, 0, sizeof {name})"]
        values = {key: self.constant(x) for key, x in class_numbers(cls).items()}
        initialize = None if issubclass(cls, tuple) else initializer(cls)
        is_generated = initialize is not cls.__init__  # type: ignore[misc]
        if is_generated:
            values |= self._fields_given(node, cls, arguments)
        for key, value in values.items():
            if key in kind.fields:
                steps += self.put(node, self.field(new, key), value)

        before, unset = len(self.effects), [key for key in kind.fields if key not in values]
        if initialize:
            given = Arguments([], [], {}) if is_generated else arguments
            call, unset = self._initialized(node, initialize, new, given, unset)
            steps.append(call)
        if unset:
            problem = f"may leave `{unset[0]}` unset"
            raise self.refusal(node, problem, "give it a value first in __init__, outside any `if`")
        others = [*arguments.given, *arguments.by_name.values()]
        if not any(is_compound(x.kind) and x.python is UNKNOWN and not x.is_new for x in others):
            del self.effects[before:]  # it has changed nothing but the new object
        return self.after(steps, new._replace(is_new=True))

    def _initialized(
        self, node: ast.Call, initialize: Any, new: Value, arguments: Arguments, unset: list[Any]
    ) -> tuple[str, list[Any]]:
        """Return the call, and those of `unset` that it may leave so, or read too early."""
        needs = set(self.needs)
        with_self = Arguments([], [new, *arguments.given], arguments.by_name)
        call = self.call_with(node, initialize, with_self)
        assert self.last_call
        (_, function), self.last_call = self.last_call, None
        self.needs -= {attribute_mark(new.kind, key) for key in new.kind.fields} - needs
        surely_set = function.sets - function.needs
        return call.text, [key for key in unset if attribute_mark(new.kind, key) not in surely_set]

    def _fields_given(self, node: ast.Call, cls: Any, arguments: Arguments) -> dict[str, Value]:
        """Return what a dataclass or a named tuple puts into its fields."""
        if not (dataclasses.is_dataclass(cls) or issubclass(cls, tuple)):
            return self.bound_to(node, lambda: None, arguments)
        given = self.bound_to(node, cls, arguments)
        if issubclass(cls, tuple):
            return {key: self.constant(x) for key, x in cls._field_defaults.items()} | given
        values = {}
        for field in dataclasses.fields(cls):
            if field.name in given:
                values[field.name] = given[field.name]
            elif field.default_factory is not dataclasses.MISSING:
                values[field.name] = self.constant(field.default_factory())._replace(is_new=True)
            elif field.default is not dataclasses.MISSING:
                values[field.name] = self.constant(field.default)
        if given.keys() - values.keys():
            raise self.outside(node, "make the InitVar a plain field")
        return values


def attribute_mark(kind: Object, key: str | int) -> str:
    """Return how the sets of what is assigned and needed name an attribute."""
    return f".{kind.name}.{key}"


def _nothing(self: Any) -> None:
    """Stands for `object.__init__`."""
