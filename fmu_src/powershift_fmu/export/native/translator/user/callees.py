"""What a call calls: a method, an object, a class, a function, or a built-in."""

import ast
import inspect
from typing import Any

from .....model.user.forms import is_object
from .....model.user.objects import LIBRARIES
from .....model.user.ports import interpolate
from ..source import TranslationError
from . import cures
from .built_ins import BuiltIns
from .functions import LIBRARY, ROUNDINGS, TESTS
from .values import (
    UNKNOWN,
    Constant,
    Object,
    Value,
    keys_of,
    length_of,
)


class Callees(BuiltIns):
    def visit_Call(self, node: ast.Call) -> Value:
        function = node.func
        if self.is_new_list(node):
            return self.visit_List(node)
        if (called := self.outer(function)) is not UNKNOWN:
            return self.call_of_constant(node, called)
        if not isinstance(function, ast.Attribute):
            return self.call_of_value(node, self.of(function))
        if ast.unparse(function.value) == "super()":
            return self.call_of_super(node, function.attr)
        owner = self.of(function.value)
        if method := self.method_of(owner, function.attr):
            return self.call_with(node, method, self.arguments(node, [owner]))
        has_attributes = length_of(owner.kind) is None and not keys_of(owner.kind)
        if isinstance(owner.kind, Object | Constant) and has_attributes:
            return self.call_of_value(node, self.attribute(function, owner))
        if value := self.folded(node):
            return value
        raise self.outside(node, cures.FOR_METHODS.get(function.attr, cures.OTHERWISE))

    def call_of_value(self, node: ast.Call, called: Value) -> Value:
        if called.python is not UNKNOWN:
            return self.call_of_constant(node, called.python)
        if method := self.method_of(called, "__call__"):
            return self.call_with(node, method, self.arguments(node, [called]))
        raise self.outside(node, "call each function or method by its name, and choose with `if`")

    def call_of_constant(self, node: ast.Call, called: Any) -> Value:
        first = []
        if inspect.ismethod(called):
            first, function = [self.constant(called.__self__)], called.__func__
        elif is_object(called) and callable(called):
            first, function = [self.constant(called)], type(called).__call__
        else:
            function = called
        library = cures.library_of(function).partition(".")[0]
        is_users = library not in LIBRARIES or library == self.program.home
        if is_users and inspect.isfunction(function):
            return self.call_of_function(node, function, first)
        if value := callable(called) and (self.built_in(node, called) or self.folded(node)):
            return value
        if is_users and isinstance(called, type) and not hasattr(called, "__members__"):
            return self.new_object(node, called)
        maths = {*LIBRARY.values(), *ROUNDINGS.values(), *TESTS.values(), "degrees", "radians"}
        raise self.outside(node, cures.for_function(called, maths))

    def call_of_function(self, node: ast.Call, function: Any, first: list[Value]) -> Value:
        arguments = self.arguments(node, first)
        try:
            return self.call_with(node, function, arguments)
        except TranslationError:
            if function is interpolate:
                raise self.outside(node, "give a number and two lists of numbers") from None
            raise
