"""Calls: of Python's own functions, of `math`, and of the user's functions and methods."""

import ast
import inspect
import math
import sys
from enum import EnumMeta
from functools import reduce
from typing import Any

from .....model.own.memory import goes_by_value, numbering
from .....model.own.ports import interpolate
from ..expressions import AND, COMPARISON, OR
from ..source import TranslationError, string
from .frame import UNKNOWN
from .lists import Lists
from .values import Instance, Mixed, Value, integer, is_whole

EXACT = ["sqrt", "fabs", "copysign", "fmod"]
FROM_THE_PLATFORM = [
    "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "exp", "expm1",
    "log", "log1p", "log2", "log10", "pow", "hypot", "erf",
]  # fmt: skip
OF_TWO = {"copysign", "fmod", "atan2", "pow", "hypot"}
LIBRARY = {getattr(math, name): name for name in EXACT + FROM_THE_PLATFORM}
TESTS = {math.isfinite: "isfinite", math.isnan: "isnan", math.isinf: "isinf"}
ROUNDINGS: dict[Any, str] = {
    int: "trunc", math.trunc: "trunc", math.floor: "floor", math.ceil: "ceil", round: "nearbyint",
}  # fmt: skip
FACTORS = {math.degrees: 180 / math.pi, math.radians: math.pi / 180}

INSTEAD = {
    "interp": "use interpolate(x, xs, ys) of powershift_fmu",
    "clip": "write min(max(x, low), high)",
    "sign": "write (x > 0) - (x < 0)",
    "print": "show the value as an Output",
    "round": "write round(x * 100) / 100",
    "divmod": "use // and %",
    **dict.fromkeys(
        ("append", "pop", "insert", "extend", "appendleft", "popleft"),
        "keep the length fixed, as in self.last = self.last[1:] + [x]",
    ),
}
OTHERWISE = "call `math`, min, max, abs, or a plain function or method of your own"


class Calls(Lists):
    def visit_Call(self, node: ast.Call) -> Value:
        if self.is_new_list(node):
            return self.stored(node, self.items(node))
        if method := self.method(node.func):
            return self.call(node, method, [self.instance()])
        called = self.outer(node.func)
        if inspect.isfunction(called):
            library = called.__module__.partition(".")[0]
            if library not in {*sys.stdlib_module_names, "numpy", "scipy"} - {self.program.home}:
                return self.call(node, called, [])
        elif callable(called) and not node.keywords and (value := self.built_in(node, called)):
            return value
        name = ast.unparse(node.func).rpartition(".")[2]
        raise self.outside(node, INSTEAD.get(name, OTHERWISE))

    def instance(self) -> Value:
        name = next(name for name, kind in self.kinds.items() if kind is Instance)
        return self.of(ast.Name(name, ast.Load()))

    def method(self, node: ast.expr) -> Any:
        """Return the function behind `self.name` or `super().name`, or None."""
        if not isinstance(node, ast.Attribute):
            return None
        found = UNKNOWN
        if self.is_self(node.value):
            found = self.program.member(node.attr)
        elif ast.unparse(node.value) == "super()" and Instance in self.kinds.values():
            found = self.program.member(node.attr, after=self.outer(ast.Name("__class__")))
            found = _nothing if found is object.__init__ else found
        return found if inspect.isfunction(found) else None

    def call(self, node: Any, python: Any, first: list[Value]) -> Value:
        """Translate the function anew for each set of argument types; annotations play no part."""
        given, keywords = getattr(node, "args", []), getattr(node, "keywords", [])
        steps, values = self.in_order([*given, *(keyword.value for keyword in keywords)])
        by_name = {k.arg: v for k, v in zip(keywords, values[len(given) :], strict=True)}
        try:
            signature = inspect.signature(python, follow_wrapped=False)
            bound = signature.bind(*first, *values[: len(given)], **by_name)
        except TypeError as error:
            raise self.refusal(node, "does not fit the function", str(error)) from None
        if python.__code__.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS):
            raise self.outside(node, "name each argument of the function, and use no decorator")
        arguments = [
            bound.arguments.get(name) or self.constant(node, parameter.default)
            for name, parameter in signature.parameters.items()
        ]
        if python in self.program.calling:
            raise self.refusal(node, "is recursive", "write a loop")
        try:
            function = self.program.function(python, [argument.kind for argument in arguments])
        except TranslationError:
            if python is interpolate:
                raise self.outside(node, "give a number and two lists of numbers") from None
            raise
        self.require_lists_stay(node, arguments, function.effects)
        self.effects += function.effects
        self.needs |= function.needs - self.assigned
        self.last_call = node, function.sets
        pairs = zip(arguments, function.kinds, strict=True)
        texts = ["refusal", *(self.converted(node, value, kind).text for value, kind in pairs)]
        return self.after(steps, Value(f"{function.name}({', '.join(texts)})", function.result))

    def built_in(self, node: ast.Call, called: Any) -> Value | None:
        if len(node.args) == 1 and called in (len, min, max, sum, any, all):
            return self.of_a_list(node, called, node.args[0])
        known = min, max, pow, abs, float, bool, *LIBRARY, *TESTS, *ROUNDINGS, *FACTORS
        if not node.args or not (called in known or isinstance(called, EnumMeta)):
            return None
        steps, values = self.in_order(node.args, self.number)
        if called in (min, max):
            value: Value | None = self.extreme(node, called, values)
        elif called in LIBRARY:
            value = self.library(node, LIBRARY[called], [self.rounded(x).text for x in values])
        elif called is pow:
            value = self.arithmetic(node, ast.Pow, *values) if len(values) == 2 else None
        else:
            value = self.of_one(node, called, values[0]) if len(values) == 1 else None
        return value and self.after(steps, value)

    def of_a_list(self, node: ast.Call, called: Any, argument: ast.expr) -> Value:
        if called is len:
            return integer(self.named(node, self.row(argument)).kind.length)
        values = self.items(argument).values
        truths = [self.truth(argument, value) for value in values]  # refuses all but numbers
        if called in (any, all):
            if not isinstance(argument, ast.GeneratorExp):  # then Python computes every item
                truths = [self.named(argument, truth) for truth in truths]
            sign, binding = (" || ", OR) if called is any else (" && ", AND)
            return Value(sign.join(truth.within(COMPARISON) for truth in truths), bool, binding)
        if called is not sum:
            return self.extreme(node, called, values)
        # From 3.12 on, Python carries the round-off of a sum along.
        self.program.is_exact &= all(is_whole(value.kind) for value in values)
        return reduce(lambda a, b: self.arithmetic(node, ast.Add, a, b), values, integer(0))

    def extreme(self, node: ast.AST, called: Any, values: list[Value]) -> Value:
        values = self.common(node, values)
        helper = f"python_{called.__name__}" + "_int" * is_whole(values[0].kind)
        return reduce(lambda a, b: Value(f"{helper}({a.text}, {b.text})", a.kind), values)

    def library(self, node: ast.AST, name: str, texts: list[str]) -> Value | None:
        self.program.is_exact &= name in EXACT
        self.program.sees_the_sign_of_zero |= name in ("copysign", "atan2")
        if name == "log" and len(texts) == 2:
            logs = (self.checked(node, "call", float, "log", text).text for text in texts)
            return self.checked(node, "divide", float, *logs)
        if len(texts) != 1 + (name in OF_TWO):
            return None
        if name in ("copysign", "hypot"):  # which cannot fail
            return Value(f"{name}({', '.join(texts)})", float)
        return self.checked(node, "call" if len(texts) == 1 else "call2", float, name, *texts)

    def of_one(self, node: ast.AST, called: Any, value: Value) -> Value | None:
        real, is_int = self.rounded(value), is_whole(value.kind)
        if called is bool:
            return self.truth(node, value)
        if called is float:
            return real
        if called is abs:
            kind = int if is_int else Mixed if value.kind is Mixed else float
            return Value(f"{'python_abs_int' if is_int else 'fabs'}({value.text})", kind)
        if called in TESTS:
            return Value(f"({TESTS[called]}({real.text}) != 0)", bool)
        if called in FACTORS:
            return self.arithmetic(node, ast.Mult, real, self.constant(node, FACTORS[called]))
        if called not in ROUNDINGS:
            return self.member_of(node, called, value) if is_int and goes_by_value(called) else None
        if is_int:
            return self.converted(node, value, int)
        return self.checked(node, "int", int, f"{ROUNDINGS[called]}({value.text})")

    def member_of(self, node: ast.AST, enum: Any, value: Value) -> Value:
        numbers, steps = numbering(enum), list[str]()
        value = self.held(value, steps)
        test = " || ".join(f"{value.text} == {number}" for number in numbers.values())
        problem = string(f"ValueError: that is not a valid {enum.__name__}")
        is_valid = self.checked(node, "require", bool, test, problem)
        text = f"({is_valid.text} ? {value.text} : {min(numbers.values())})"
        return self.after(steps, Value(text, enum))


def _nothing(self: Any) -> None:
    """Stands for `object.__init__`."""
