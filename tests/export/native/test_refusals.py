"""What is outside the native subset is refused with its place and a cure, and the cure works."""

# ruff: noqa: E501
import re
from textwrap import indent

import pytest

from powershift_fmu import PowershiftError
from powershift_fmu.design.user_class.loading import model_of
from powershift_fmu.export.native.library import library
from powershift_fmu.export.native.model_code import model_sources
from powershift_fmu.export.native.self_check import Compiled

HEAD = """\
import functools, math, random, time
from collections import deque
from dataclasses import InitVar, dataclass
from enum import Enum
from typing import Annotated
import numpy as np
from powershift_fmu import Input, Output, Parameter, interpolate
class Side(Enum):
    LEFT, RIGHT = 1, 2
class Lag:
    def __init__(self, y=0.0):
        self.y = y
    def reset(self):
        self.y = 0.0
    @property
    def twice(self):
        return 2 * self.y
class Taps:
    def __init__(self, values):
        self.values = values
    def first(self):
        return self.values[0]
@dataclass(frozen=True)
class Gains:
    p: float
@dataclass
class Result:
    y: float
@dataclass
class Scaled:
    scale: InitVar[float]
    y: float = 0.0
class Lazy:
    def __init__(self, y):
        if y:
            self.y = y
LIMIT, TABLE, RAGGED, SQUARE = 2.0, [1.0, 2.0], [[1.0], [2.0, 3.0]], [[1.0, 1.0], [2.0, 3.0]]
XS, MAP, SINGLE = np.array([1.0, 2.0]), np.eye(2), np.ones(2, np.float32)
DOUBLE, SHARED = SINGLE.astype(float), Lag()
BY_NAME, NESTED, PAIRS = {"a": 1.0}, {0: {0: 1.0}}, {(0, 0): 1.0}
BY_SIDE, BY_NUMBER = {Side.LEFT: 1.0, Side.RIGHT: 2.0}, {0: 1.0}
KEPT = []
@functools.cache
def cached(x): return x
def same(x): return x
def both(x): return x, 1.0
def total(*values): return sum(values)
class Base:
    gain: Annotated[float, Parameter()] = 0.5
    n: Annotated[int, Input()] = 0
    x: Annotated[float, Input()] = 0.0
    out: Annotated[float, Output()] = 0.0
    whole: Annotated[int, Output()] = 0
    count, side, last, other, mode = 0, Side.LEFT, [0.0] * 3, [0.0] * 3, "idle"
    pair, z, marks, is_on, seed = (0.0, 0.0), np.zeros(2), np.array([1, 2]), False, 1
    lag, second, lags, gains, clock = Lag(), Lag(), [Lag(), Lag()], Gains(1.0), 0.0
    table = {0: 1.0}
    taps, unlike = Taps([0.0, 0.0]), [Taps([1.0]), Taps([1.0, 2.0])]
    def shift(self):
        self.last = self.last[1:] + [self.x]
        return self.last[0]
    def tick(self):
        self.count = 1 - self.count
        return self.count
    def step(self, Ts):
        pass
class Own(Base):
"""
FIRST_LINE = HEAD.count("\n") + 1

# The refused statements, a part of the message, and the statements after following it.
STATEMENTS = [
    # Syntax
    ("try: self.out = 1 / self.x\nexcept ZeroDivisionError: pass", "test with `if`", "if self.x: self.out = 1 / self.x"),
    ("global LIMIT", "attribute of self", "self.clock = LIMIT"),
    ("f = lambda x: x", "top level", "f = same\nself.out = f(self.x)"),
    ("import math", "top of the file", "self.out = math.pi"),
    ("d = {0: self.x}", "keep it in an attribute", "self.table = {0: self.x}\nself.out = self.table[0]"),
    ("d = {1, 2}", "use a tuple", "d = (1, 2)\nself.out = self.n in d"),
    ("self.out = (y := self.x) * y", "statement of its own", "y = self.x\nself.out = y * y"),
    ("self.last = [*self.last[1:], self.x]", "join lists with +", "self.last = self.last[1:] + [self.x]"),
    ("a, *b = self.last", "each value one name", "a, b, c = self.last"),
    ("y = (v for v in TABLE)", "make it a list", "y = [v for v in TABLE]\nself.out = sum(y)"),
    ("del self.last[0]", "keep the length fixed", "self.shift()"),
    ("for v in TABLE: pass\nelse: pass", "set a bool", "found = False\nfor v in TABLE:\n  found = True\n  break"),
    ("match self.n:\n  case k: pass", "or use `if`", "k = self.n\nif k: pass"),
    ("self.out = self.n & 1", "// and % for bits", "self.out = self.n % 2"),
    ("self.out = ~self.is_on", "use `not`", "self.out = not self.is_on"),
    ("self.out = 0 < self.n in (1, 2)", "with `and`", "self.out = 0 < self.n and self.n in (1, 2)"),
    ("self.out = self.x in self.last", "with `or`", "self.out = self.x == self.last[0] or self.x == self.last[1]"),
    ("self.out = self.n in range(3)", "use a tuple", "self.out = self.n in (0, 1, 2)"),
    ("self.out = 1 in range(self.n)", "0 <= k < n", "self.out = 0 <= 1 < self.n"),
    # Functions
    ("print(self.x)", "as an Output", "self.out = self.x"),
    ("self.out = round(self.x, 2)", "round(x * 100) / 100", "self.out = round(self.x * 100) / 100"),
    ("a, b = divmod(self.n, 2)", "use // and %", "a, b = self.n // 2, self.n % 2"),
    ("self.out = sorted(self.last)[1]", "max(min(a, b), min(max(a, b), c))", "a, b, c = self.last\nself.out = max(min(a, b), min(max(a, b), c))"),
    ("y = list(map(abs, self.last))", "a comprehension", "y = [abs(v) for v in self.last]"),
    ("self.out = getattr(self, 'x')", "after a dot", "self.out = self.x"),
    ("self.out = math.fsum(self.last)", "use sum", "self.out = sum(self.last)"),
    ("self.out = math.isclose(self.x, 1)", "abs(a - b) <= tolerance", "self.out = abs(self.x - 1) <= 1e-9"),
    ("self.out = random.random()", "(seed * 1103515245 + 12345) % 2**31", "self.seed = (self.seed * 1103515245 + 12345) % 2**31"),
    ("self.out = np.random.normal()", "noise from an Input", "self.out = self.x"),
    ("self.out = time.time()", "add up Ts", "self.clock += Ts"),
    ("self.out = cached(self.x)", "plain function", "self.out = same(self.x)"),
    ("self.out = total(self.x, 1.0)", "name each argument", "self.out = same(self.x) + 1.0"),
    ("self.out = same(**BY_NAME)", "write out each argument", "self.out = same(x=BY_NAME['a'])"),
    ("self.out = same(y=1)", "does not fit the function", "self.out = same(x=1)"),
    ("self.out = both(self.x) + 1", "as in a, b = f(x)", "a, b = both(self.x)\nself.out = a + 1"),
    ("self.out = self.lag.reset()", "statement of its own", "self.lag.reset()"),
    ("self.step(Ts)", "write a loop", "for k in range(2): self.tick()"),
    ("self.out = interpolate(self.x, 1.0, 2.0)", "two lists", "self.out = interpolate(self.x, [1.0], [2.0])"),
    ("return self.last", "return numbers", "return"),
    ("return Lag()", "where it is stored", "self.lag = Lag()"),
    # NumPy
    ("self.out = np.sign(self.x)", "int(x > 0) - int(x < 0)", "x = XS[0] * self.x\nself.out = int(x > 0) - int(x < 0)"),
    ("self.out = np.tanh(self.x)", "use math.tanh", "self.out = math.tanh(self.x)"),
    ("self.out = np.abs(self.x)", "use abs", "self.out = abs(self.x)"),
    ("self.out = np.maximum(self.x, 0)", "use max", "self.out = max(self.x, 0)"),
    ("self.out = np.deg2rad(self.x)", "math.radians", "self.out = math.radians(self.x)"),
    ("self.out = np.where(self.x > 0, 1, 2)", "a if condition else b", "self.out = 1 if self.x > 0 else 2"),
    ("self.out = np.mean(self.z)", "sum(values) / len(values)", "self.out = sum(self.z) / len(self.z)"),
    ("self.out = self.z.max()", "max(values)", "self.out = max(self.z)"),
    ("self.out = self.z.size", "use len", "self.out = len(self.z)"),
    ("self.out = np.dot(XS, self.z)", "zip(first, second)", "self.out = sum(a * b for a, b in zip(XS, self.z))"),
    ("self.out = XS @ self.z", "zip(first, second)", "self.out = sum(a * b for a, b in zip(XS, self.z))"),
    ("self.out = np.searchsorted(XS, self.x)", "sum(point < x for", "self.out = sum(point < self.x for point in XS)"),
    ("self.out = np.polyval(XS, self.x)", "y = y * x + c", "y = 0\nfor c in XS: y = y * self.x + c"),
    ("self.out = np.linalg.norm(self.z)", "write out its formula", "self.out = math.sqrt(sum(v * v for v in self.z))"),
    ("y = np.array([self.x, 1.0])", "use a list", "y = [self.x, 1.0]"),
    ("y = 2 * self.z", "[2 * x for x in values]", "y = [2 * x for x in self.z]"),
    ("self.z += 1", "one by one", "for k in range(2): self.z[k] += 1"),
    ("y = np.clip(self.z, 0, 1)", "one by one", "y = [np.clip(v, 0, 1) for v in self.z]"),
    ("y = np.clip(self.x, None, None)", "two limits", "y = np.clip(self.x, 0, 1)"),
    ("y = np.interp(self.x, XS, MAP)", "one by one", "y = [np.interp(self.x, XS, row) for row in MAP]"),
    ("y = np.interp(self.x, 1.0, XS)", "two lists", "y = np.interp(self.x, XS, XS)"),
    ("y = self.z[1:]", "put list() around it", "y = list(self.z[1:])"),
    ("y = MAP[:, self.n]", "[row[j] for row in MAP]", "y = [row[self.n] for row in MAP]"),
    ("self.z = np.full(2, self.x)", "items in a loop", "for k in range(2): self.z[k] = self.x"),
    ("self.z[:] = 0", "in a `for` loop", "for k in range(2): self.z[k] = 0"),
    ("self.out = SINGLE[0] * self.x", ".astype(float)", "self.out = DOUBLE[0] * self.x"),
    ("self.marks[0] = self.x", "put int() around", "self.marks[0] = int(self.x)"),
    ("self.out = self.marks[0] ** self.n", "float() around the base", "self.out = float(self.marks[0]) ** self.n"),
    ("self.out = (XS[0] < self.x) + (XS[1] < self.x)", "put bool() around", "self.out = bool(XS[0] < self.x) + bool(XS[1] < self.x)"),
    ("self.out = TABLE[XS[0] < self.x]", "put bool() around", "self.out = TABLE[bool(XS[0] < self.x)]"),
    ("self.z[1 if self.n else self.is_on] = 1.0", "put int() around", "self.z[int(1 if self.n else self.is_on)] = 1.0"),
    ("self.out = XS[self.x > 1]", "put int() around", "self.out = XS[int(self.x > 1)]"),
    ("self.whole = XS[0] < self.x", "put bool() around", "self.whole = bool(XS[0] < self.x)"),
    # Constants
    ("self.out = BY_NAME[self.n]", "use an Enum", "self.out = BY_SIDE[self.side]"),
    ("self.out = BY_NAME['b']", "spelling", "self.out = BY_NAME['a']"),
    ("self.out = NESTED[self.n][self.count]", "TABLE[a, b]", "self.out = PAIRS[self.n, self.count]"),
    ("self.out = PAIRS[self.pair]", "TABLE[a, b]", "self.out = PAIRS[self.pair[0], self.pair[1]]"),
    ("self.out = BY_NUMBER.get(self.n, self.x)", "if key in TABLE else", "self.out = BY_NUMBER[self.n] if self.n in BY_NUMBER else self.x"),
    ("for v in BY_NAME.values(): pass", "constant tuple of the keys", "for key in ('a',): self.out = BY_NAME[key]"),
    ("self.out = self.table.get(self.n, 0)", "if key in TABLE else", "self.out = self.table[self.n] if self.n in self.table else 0"),
    ("self.table.update({0: 1.0})", "each key in a statement", "self.table[0] = 1.0"),
    ("self.table = {1: self.x}", "keep to its keys", "self.table = {0: self.x}"),
    ("self.out = RAGGED[self.n][self.count]", "rows of one length", "self.out = SQUARE[self.n][self.count]"),
    ("self.mode = 'busy'", "use an Enum", "self.side = Side.RIGHT"),
    ("self.out = len(self.side.name)", "constant dict", "self.out = BY_SIDE[self.side]"),
    ("y = self.x if self.n else None", "a bool that says", "y, is_set = self.x, self.n != 0"),
    ("TABLE[0] = 1.0", "attribute that __init__ makes", "self.last[0] = 1.0"),
    ("SHARED.y = 1.0", "attribute that __init__ makes", "self.lag.y = 1.0"),
    # Types and names
    ("self.whole = self.x", "put int() around", "self.whole = int(self.x)"),
    ("self.is_on = 2", "keep to one type", "self.is_on = True"),
    ("self.side = 1", "keep to one type", "self.side = Side(1)"),
    ("self.out = self.side + 1", "give a number", "self.out = self.side.value + 1"),
    ("self.out = self.side == 1", "members of one Enum", "self.out = self.side == Side.LEFT"),
    ("self.out = self.n is self.count", "numbers with ==", "self.out = self.n == self.count"),
    ("if self.side: pass", "compare it with ==", "if self.side == Side.LEFT: pass"),
    ("y = self.x; y = self.side", "its own name", "y = self.x; z = self.side"),
    ("self.gain = 1.0", "another attribute", "self.clock = 1.0"),
    ("self.fresh = 1.0", "give it one in __init__", "self.clock = 1.0"),
    ("self.out = self.cuont", "spelling", "self.out = self.count"),
    ("self.out = LIMIT; LIMIT = 1.0", "not set on every way", "LIMIT = 1.0; self.out = LIMIT"),
    ("for k in range(self.n): pass\nself.out = k", "or the loop", "k = 0\nfor k in range(self.n): pass\nself.out = k"),
    ("if self.x: y = 1.0\nself.out = y", "before the `if`", "y = 0.0\nif self.x: y = 1.0\nself.out = y"),
    ("self.out = math.copysign(1, -max(0, self.x))", "as in 0.0", "self.out = -max(0.0, self.x)"),
    # Lists
    ("self.last += [self.x]", "self.last[1:] + [x]", "self.last = self.last[1:] + [self.x]"),
    ("self.last.append(self.x)", "self.last[1:] + [x]", "self.last = self.last[1:] + [self.x]"),
    ("self.out = self.last.index(0)", "`for` loop", "for k, v in enumerate(self.last):\n  if v == 0: self.out = k"),
    ("self.out = self.last[self.x]", "int()", "self.out = self.last[int(self.x)]"),
    ("self.pair[0] = 1.0", "use a list", "self.last[0] = 1.0"),
    ("self.last = [0.0] * self.n", "use a constant", "self.last = [0.0] * 3"),
    ("self.last = self.last[1:]", "that type and length", "self.last = self.last[1:] + [0]"),
    ("y = []", "as in [0.0] * 3", "y = [0.0] * 3"),
    ("y = [1.0]; y = [self.x]", "its own name", "y = [1.0]; z = [self.x]"),
    ("y = [v for v in TABLE if v]", "`for` loop", "for v in TABLE:\n  if v: self.out = v"),
    ("y = sum(k for k in range(self.n))", "`for` loop", "y = 0\nfor k in range(self.n): y += k"),
    ("for k, v in enumerate(TABLE, 1): pass", "loop over range()", "for k in range(1, 3): v = TABLE[k - 1]"),
    ("self.out = [1 / self.x, 1.0][1:][0]", "names first", "y = 1 / self.x\nself.out = [y, 1.0][1:][0]"),
    ("self.out = max([self.shift(), self.out])", "statement of its own", "y = self.shift()\nself.out = max([y, self.out])"),
    ("self.last[self.count] += self.tick()", "statement of its own", "y = self.tick()\nself.last[self.count] += y"),
    # One list or object under two names
    ("self.other = self.last", "list()", "self.other = list(self.last)"),
    ("self.last, self.other = self.other, self.last", "list()", "self.last, self.other = list(self.other), list(self.last)"),
    ("self.last = self.other = [0.0] * 3", "its own", "self.last = [0.0] * 3; self.other = [0.0] * 3"),
    ("y = [1.0] * 3; z = y; self.last = y", "list()", "y = [1.0] * 3; z = y; self.last = list(y)"),
    ("y = [1.0] * 3; self.last = y; y[0] = 2.0", "through the attribute", "y = [1.0] * 3; self.last = y; self.last[0] = 2.0"),
    ("y = [1.0] * 2; self.taps = Taps(y); y[0] = 2.0", "before that", "y = [1.0] * 2; y[0] = 2.0; self.taps = Taps(y)"),
    ("old = self.last; self.shift(); self.out = old[0]", "use a copy", "old = list(self.last); self.shift(); self.out = old[0]"),
    ("for v in self.last: self.out += v * self.shift()", "use a copy", "for v in list(self.last): self.out += v * self.shift()"),
    ("self.z = XS", ".copy()", "self.z = XS.copy()"),
    ("self.lag = self.second", "another call of the class", "self.lag = Lag(self.second.y)"),
    ("self.lag = SHARED", "another call of the class", "self.lag = Lag(SHARED.y)"),
    ("y = Lag(); self.lags = [y] * 2", "another call of the class", "self.lags = [Lag() for _ in range(2)]"),
    ("self.lags = self.lags[::-1]", "another call of the class", "self.lags = [Lag(x.y) for x in reversed(self.lags)]"),
    ("old = self.lag; self.lag = Lag(); self.out = old.y", "numbers into names before", "old = self.lag.y; self.lag = Lag(); self.out = old"),
    ("old = self.pair; self.pair = (1.0, self.x); self.out = old[0]", "tuple(self.values)", "old = tuple(self.pair); self.pair = (1.0, self.x); self.out = old[0]"),
    ("old = self.z; self.z = np.ones(2); self.out = old[0]", "self.values.copy()", "old = self.z.copy(); self.z = np.ones(2); self.out = old[0]"),
    # Objects
    ("y = Result(self.x)", "plain numbers", "y = self.x"),
    ("self.gains.p = 1.0", "make a new one", "self.gains = Gains(1.0)"),
    ("self.lag.twice = 1.0", "attribute that it reads", "self.lag.y = 0.5"),
    ("self.lag = Gains(1.0)", "keep it so", "self.lag = Lag(1.0)"),
    ("self.out = self.lag + 1", "attributes and methods by name", "self.out = self.lag.y + 1"),
    ("f = self.lag.reset", "where it is named", "self.lag.reset()"),
    ("self.out = self.unlike[self.n].first()", "loop over it", "for k, taps in enumerate(self.unlike):\n  if k == self.n: self.out = taps.first()"),
]  # fmt: skip

# The same for what `__init__` does. Each class also has a method that sets `later`.
STARTS = [
    ("self.a = {}", "with all its keys", "self.a = {'p': 1.0}"),
    ("self.a = deque([0.0] * 3, 3)", "use a list such as", "self.a = [0.0] * 3"),
    ("self.a = []", "with all its items", "self.a = [0.0] * 10"),
    ("self.a = np.zeros(3, np.float32)", ".astype(float)", "self.a = np.zeros(3, np.float32).astype(float)"),
    ("self.a = random.Random(1)", "noise from an Input", "self.a = 1"),
    ("self.a = self.lag.reset", "by its own name", "self.lag.reset()"),
    ("self.later = math.inf", "such as 1e30", "self.later = 1e30"),
    ("self.later = None", "a bool that says", "self.later, self.is_set = 0.0, False"),
    ("self.later = 'idle'", "use an Enum", "self.later = Side.LEFT"),
    ("self.a = self.b = [0.0]", "it is also `a`; keep it in one place", "self.a = [0.0]; self.b = list(self.a)"),
    ("self.a = [Lag()] * 2", "`a[1]` cannot be native state: it is also `a[0]`", "self.a = [Lag() for _ in range(2)]"),
    ("self.a = np.zeros(3); self.b = self.a[1:]", ".copy()", "self.a = np.zeros(3); self.b = self.a[1:].copy()"),
    ("row = np.arange(6.0); self.b, self.a = row[:3], row[3:]", "it and `b` lie in one array", "row = np.arange(6.0); self.b, self.a = row[:3].copy(), row[3:].copy()"),
    ("self.a = SHARED", "all runs would share it", "self.a = Lag()"),
    ("self.a = Lag(); KEPT.append(self.a)", "let only the attribute", "self.a = Lag()"),
    ("self.a = [np.zeros(1500), np.zeros(1500)]", "keep it to 2000 numbers", "self.a = [np.zeros(15), np.zeros(15)]"),
    ("self.a = Lazy(self.gain)", "outside any `if`", "self.a = Lag(self.gain)"),
    ("self.a = Scaled(self.gain)", "a plain field", "self.a = Result(self.gain)"),
    ("self.a = [self]", "pass the controller to the method", "self.a = [Lag()]"),
    ("self.a = 1.0 if self.gain else 0.0\nif self.gain: self.b = 1.0", "may leave `b` unset", "self.b = 0.0\nif self.gain: self.b = 1.0"),
    ("self.a = np.linspace(0, self.gain, 3)", "write out its formula", "self.a = [self.gain * k / 2 for k in range(3)]"),
]  # fmt: skip


def method(name, body, arguments="self, Ts"):
    return f"def {name}({arguments}):\n{indent(body, '    ')}\n"


def model_with(folder, members):
    (folder / "own.py").write_text(HEAD + indent(members, "    "), encoding="utf-8")
    return model_of(f"{folder}/own.py:Own")


def refusal_of(model):
    """Return the line within the class, and the message."""
    with pytest.raises(PowershiftError, match=r"own\.py, line \d+: ") as caught:
        model_sources(model, {})
    line = int(re.search(r"line (\d+)", str(caught.value))[1])
    return line - FIRST_LINE, str(caught.value)


@pytest.mark.parametrize(("body", "cure"), [case[:2] for case in STATEMENTS])
def test_a_statement_is_refused_with_its_place_and_a_cure(body, cure, tmp_path):
    line, message = refusal_of(model_with(tmp_path, method("step", body)))
    assert cure in message
    assert 1 <= line <= 1 + body.count("\n")


@pytest.mark.soak
@pytest.mark.usefixtures("compiler")
def test_the_cured_statements_give_what_python_gives(tmp_path):
    methods = [method(f"cured{k}", cured) for k, (*_, cured) in enumerate(STATEMENTS)]
    calls = [f"if self.turn == {k}: self.cured{k}(Ts)" for k in range(len(methods))]
    step = "turn: Annotated[int, Input()] = 0\n" + method("step", "\n".join(calls))
    model = model_with(tmp_path, step + "".join(methods))
    compiled, parameters = Compiled(library(model, "check.c"), model, {}), model.configured({})
    state, prepared = model.start(parameters, ()), model.prepare(parameters, 0.1)
    for turn, (*_, cured) in enumerate(STATEMENTS):
        inputs = [0, 1.5, turn]
        python = model.step(parameters, prepared, state, inputs)
        assert compiled.step(state, inputs, 0.1) == list(python), cured


@pytest.mark.parametrize(("body", "cure", "cured"), STARTS)
def test_a_start_is_refused_with_a_cure_that_works(body, cure, cured, tmp_path):
    later = method("forget", "self.later = self.later", "self")
    line, message = refusal_of(model_with(tmp_path, method("__init__", body, "self") + later))
    assert cure in message
    assert 0 <= line <= 1
    assert model_sources(model_with(tmp_path, method("__init__", cured, "self") + later), {})


def test_a_refusal_names_the_attribute_of_the_inner_class(tmp_path):
    members = "def __init__(self): self.parts = [Lag(), Lag(None)]"
    line, message = refusal_of(model_with(tmp_path, members))
    assert "`parts[1].y` cannot be native state: use a number, and a bool" in message
    assert HEAD.split("\n")[line + FIRST_LINE - 1].strip() == "self.y = y"


def test_attributes_that_are_computed_by_a_hook_are_refused(tmp_path):
    members = "def __getattr__(self, name): raise AttributeError"
    assert refusal_of(model_with(tmp_path, members))[1].endswith("use plain attributes")
