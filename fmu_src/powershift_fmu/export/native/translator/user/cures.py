"""What to write in place of something that is outside the subset."""

import ast
import math
from collections import deque
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np

from .....model.user.forms import MOST_ITEMS, array_kind, is_object
from .values import Constant, NumpyBool, Object, Row, Several

TEXT = "use an Enum in place of a text"
NONE = "use a number, and a bool that says whether it is set"
DELAY = "keep the length fixed, as in self.last = self.last[1:] + [x]"
ITEM_BY_ITEM = "work on its numbers one by one, as in [2 * x for x in values]"
SEPARATE_COPY = (
    "keep it in one place and use it from there; or, where two are meant, give each its own, "
    "with list(), .copy() or another call of the class"
)
SPELLING = "check its spelling, or give it a value"
EVEN_ROWS = "give a table rows of one length, with numbers only"
ONE_KEY = "look up one key, as in TABLE[key]"
NUMPY_TYPE = "make it float64, with float() or .astype(float)"
NUMPY_BOOL = "put bool() around the comparison"
IN_A_CONSTANT = "call it on constants, at the top of the file, or write out its formula"

FOR_SYNTAX: dict[Any, str] = {
    (ast.Try, ast.With): "test with `if` for what can go wrong",
    (ast.Lambda, ast.FunctionDef, ast.ClassDef): "define it at the top level of the file",
    (ast.Import, ast.ImportFrom): "import it at the top of the file",
    (ast.Global, ast.Nonlocal): "keep what changes in an attribute of self",
    (
        ast.Dict,
        ast.DictComp,
    ): "write a dict of constants, or keep it in an attribute, with all its keys",
    (ast.Set, ast.SetComp): "use a tuple",
    (ast.JoinedStr,): TEXT,
    (ast.NamedExpr,): "assign the name in a statement of its own",
    (ast.Starred,): "write out each item, or join lists with +",
    (ast.GeneratorExp,): "make it a list, with [ and ]",
    (ast.Delete,): DELAY,
}

FOR_FUNCTIONS: dict[Any, str] = {
    print: "show the value as an Output",
    round: "write round(x * 100) / 100",
    divmod: "use // and %",
    isinstance: "give each class a method of the same name, and call that",
    getattr: "write the attribute's name after a dot",
    hasattr: "give the attribute a value in __init__",
    sorted: "use min and max; a median of three is max(min(a, b), min(max(a, b), c))",
    range: "loop over it with `for`, or compare with its ends, as in 0 <= k < n",
    map: "write a comprehension",
    deque: f"use a list and {DELAY}",
    math.fsum: "use sum",
    math.isclose: "write abs(a - b) <= tolerance",
    np.sign: "write int(x > 0) - int(x < 0)",
    np.abs: "use abs",
    np.where: "write a if condition else b",
    np.mean: "write sum(values) / len(values)",
    np.sum: "use sum",
    np.dot: "write sum(a * b for a, b in zip(first, second))",
    np.searchsorted: "write sum(point < x for point in points)",
    np.polyval: "loop over the coefficients, with y = y * x + c",
    np.roll: f"use a list and {DELAY}",
    np.array: "use a list",
    **dict.fromkeys((np.load, np.loadtxt, np.genfromtxt), "read it once, at the top of the file"),
    **dict.fromkeys(
        (np.zeros, np.ones, np.full, np.zeros_like), "give it constants, or set the items in a loop"
    ),
    np.clip: "give it a number and two limits",
    np.interp: "give it a number and two lists of numbers",
    np.deg2rad: "use math.radians",
    np.rad2deg: "use math.degrees",
    np.arctan: "use math.atan",
    np.arctan2: "use math.atan2",
    np.power: "use **",
    **dict.fromkeys((np.minimum, np.min), "use min"),
    **dict.fromkeys((np.maximum, np.max), "use max"),
}
FOR_METHODS = {
    **dict.fromkeys(("append", "pop", "insert", "extend", "clear", "remove"), DELAY),
    **dict.fromkeys(("items", "keys", "values"), "loop over a constant tuple of the keys"),
    **dict.fromkeys(("index", "count", "fill", "sort", "reverse"), "write a `for` loop"),
    **dict.fromkeys(("shape", "size"), "use len"),
    "get": "write TABLE[key] if key in TABLE else default",
    "update": "set each key in a statement of its own",
    "dot": FOR_FUNCTIONS[np.dot],
    "mean": FOR_FUNCTIONS[np.mean],
    **{name: f"write {name}(values)" for name in ("sum", "min", "max", "any", "all")},
}
OTHERWISE = "call `math`, min, max, abs, or a plain function or method of your own"


def for_syntax(node: ast.AST) -> str:
    found = (text for types, text in FOR_SYNTAX.items() if isinstance(node, types))
    return next(found, "use assignments, `if`, `for` and functions")


def for_function(called: Any, maths: set[str]) -> str:
    """`maths` are the names of the functions of `math` that are in the subset."""
    name, library = getattr(called, "__name__", ""), library_of(called)
    if cure := next((cure for known, cure in FOR_FUNCTIONS.items() if known is called), None):
        return cure
    if isinstance(getattr(called, "__self__", None), list | dict | np.ndarray):
        return FOR_METHODS.get(name, OTHERWISE)
    if library == "random" or library.startswith("numpy.random"):
        return "take noise from an Input, or from seed = (seed * 1103515245 + 12345) % 2**31"
    if library == "time":
        return "add up Ts in an attribute"
    if library.startswith("scipy.interpolate"):
        return "use np.interp(x, xs, ys)"
    if isinstance(called, np.ufunc) and name in maths:
        return f"use math.{name}"
    return IN_A_CONSTANT if library.partition(".")[0] in ("numpy", "scipy") else OTHERWISE


def library_of(called: Any) -> str:
    owner = getattr(called, "__self__", called)
    return str(getattr(called, "__module__", None) or type(owner).__module__)


def for_kind(kind: Any, otherwise: str) -> str:
    """Return the cure for a value that is not the number or the list that is needed."""
    if kind is NumpyBool:
        return NUMPY_BOOL
    if isinstance(kind, Row):
        return ITEM_BY_ITEM if kind.container is np.ndarray else f"pick one item, or {DELAY}"
    if isinstance(kind, Several):
        return "give each result a name, as in a, b = f(x)"
    if isinstance(kind, Object) and kind.cls is dict:
        return ONE_KEY
    if isinstance(kind, Object):
        return "use its attributes and methods by name"
    if not isinstance(kind, Constant):
        return otherwise
    python = kind.choices[0]
    if python is None or isinstance(python, str):
        return NONE if python is None else TEXT
    if isinstance(python, np.ndarray | np.generic):
        return NUMPY_TYPE
    if isinstance(python, list | tuple):
        return EVEN_ROWS
    if isinstance(python, set | frozenset | range):
        return "use a tuple"
    if isinstance(python, Mapping):
        return ONE_KEY if type(python) is dict else "use a plain dict"
    return "use a float, an int of 64 bits, one member of an Enum, or a list of those"


def for_replaced(kind: Row | Object) -> str:
    if isinstance(kind, Object) or isinstance(kind.item, Row | Object):
        return "read its numbers into names before that, or change it in place"
    copies: dict[type, str] = {list: "list(self.values)", tuple: "tuple(self.values)"}
    return f"use a copy, as in {copies.get(kind.container, 'self.values.copy()')}"


def for_mixture(*kinds: Any) -> str:
    odd = (kind for kind in kinds if kind is NumpyBool or isinstance(kind, Constant))
    return for_kind(next(odd, None), "keep to one type")


def for_state(python: Any) -> str:
    """Return the cure for a start value that is no native state, though its parts may be."""
    if python is None or isinstance(python, str):
        return NONE if python is None else TEXT
    if isinstance(python, float):
        return "start it as a finite number, such as 1e30"
    if isinstance(python, int):
        return "keep it to one member" if isinstance(python, Enum) else "keep it below 2**53"
    if isinstance(python, np.ndarray | np.generic) and not array_kind(python):
        return NUMPY_TYPE
    if isinstance(python, dict):
        return "start it with all its keys: numbers, texts or members of an Enum"
    if isinstance(python, deque):
        return f"use a list such as [0.0] * 10, and {DELAY}"
    if isinstance(python, list | tuple | np.ndarray):
        return (
            f"start it with all its items, 1 to {MOST_ITEMS} finite numbers, as in [0.0] * 10; "
            "a table that never changes may have a name in capitals in the class"
        )
    if library_of(type(python)).startswith(("random", "numpy.random", "scipy.interpolate")):
        return for_function(type(python), set())
    if callable(python) and not is_object(python):
        return "call the function or the method by its own name, and choose with `if`"
    return "keep numbers, members of an Enum, lists and objects of your own classes"
