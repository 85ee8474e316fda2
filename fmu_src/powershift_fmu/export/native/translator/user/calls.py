"""Calls of the user's functions and methods."""

import ast
import inspect
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..source import Source
from .subscripts import Subscripts
from .values import UNKNOWN, Constant, Value, can_change, is_scalar


class Arguments(NamedTuple):
    steps: list[str]  # that evaluate them
    given: list[Value]
    by_name: dict[str, Value]


class Calls(Subscripts):
    def arguments(self, node: ast.Call, first: Sequence[Value] = ()) -> Arguments:
        """`first` is the object whose method is called, if any."""
        if any(keyword.arg is None for keyword in node.keywords):
            raise self.outside(node, "write out each argument")
        steps, before = list[str](), len(self.effects)
        first = [value if value.is_simple else self.held(value, steps) for value in first]
        more, values = self.in_order([*node.args, *(x.value for x in node.keywords)], self.argument)
        self.require_unreplaced(node, first, self.effects[before:])
        given, others = values[: len(node.args)], values[len(node.args) :]
        by_name = {str(x.arg): value for x, value in zip(node.keywords, others, strict=True)}
        return Arguments(steps + more, [*first, *given], by_name)

    def argument(self, node: ast.AST) -> Value:
        value = self.of(node)
        return (self.folded(node) or value) if self.may_fold(value) else value

    def may_fold(self, value: Value) -> bool:
        """While objects are made, constants are followed, as they may set a length or a filter."""
        return self.program.phase != "step" and is_scalar(value.kind) and value.known is None

    def bound_to(self, node: ast.AST, called: Any, arguments: Arguments) -> dict[str, Value]:
        try:
            signature = inspect.signature(called, follow_wrapped=False)
            return dict(signature.bind(*arguments.given, **arguments.by_name).arguments)
        except TypeError as error:
            raise self.refusal(node, "does not fit the function", str(error)) from None

    def call(self, node: ast.AST, python: Any, *given: Value) -> Value:
        return self.call_with(node, python, Arguments([], list(given), {}))

    def call_with(self, node: ast.AST, python: Any, arguments: Arguments) -> Value:
        """Translate the function anew for each set of argument types; annotations play no part."""
        if python.__code__.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS):
            raise self.outside(node, "name each argument of the function, and use no decorator")
        if python in self.program.calling:
            raise self.refusal(node, "is recursive", "write a loop")
        bound = self.bound_to(node, python, arguments)
        values = {
            name: bound.get(name) or self.constant(parameter.default)
            for name, parameter in inspect.signature(
                python, follow_wrapped=False
            ).parameters.items()
        }
        if self.program.phase != "step":
            stores = Source(python).stores()
            values |= {name: _as_constant(x) for name, x in values.items() if not stores[name]}
        function = self.program.function(python, [value.kind for value in values.values()])

        self._hand_over(node, values, function.takes)
        self.require_unreplaced(node, list(values.values()), function.effects)
        self.effects += function.effects
        self.needs |= function.needs - self.assigned
        self.last_call = node, function
        texts = [self.converted(node, values[x], kind).text for x, kind in function.kinds.items()]
        left_out = [value for name, value in values.items() if name not in function.kinds]
        steps = [f"(void)({value.text})" for value in left_out if not value.is_simple]
        result = Value(f"{function.name}({', '.join(['refusal', *texts])})", function.result)
        return self.after(arguments.steps + steps, result)

    def _hand_over(self, node: ast.AST, values: dict[str, Value], taken: set[str]) -> None:
        """`taken` are the arguments that the function puts into attributes."""
        for name, value in values.items():
            if name in taken and can_change(value.kind) and not value.is_new:
                self.take_over(node, value)
        for name, value in values.items():
            if name not in taken:
                self.require_kept(node, value.name)


def _as_constant(value: Value) -> Value:
    return value if value.python is UNKNOWN else Value("0", Constant.among(value.python))
