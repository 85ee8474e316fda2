"""What a native controller may be written in, and the build's own check."""

import math
import re
import subprocess
import sys
from itertools import product
from textwrap import indent

import pytest
from pytest import approx

from powershift_fmu import PowershiftError
from powershift_fmu.design.user_class.loading import model_of
from powershift_fmu.export.native.library import library
from powershift_fmu.export.native.model_code import model_sources
from powershift_fmu.export.native.native_fmu import native_fmu
from powershift_fmu.export.native.self_check import Compiled, check_against_python
from powershift_fmu.export.native.toolchain import compilers
from powershift_fmu.export.native.translator.user.functions import LIBRARY
from support import ROOT, WARNINGS

HEAD = """\
import math
import numpy as np
from enum import Enum
from typing import Annotated
from powershift_fmu import Input, Output, Parameter, interpolate
class Side(Enum):
    LEFT, RIGHT = 1, 2
LIMIT, TABLE = 2.0, [1.0, 2.0]
class Base:
    gain: Annotated[float, Parameter()] = 0.5
    n: Annotated[int, Input()] = 0
    x: Annotated[float, Input()] = 0.0
    out: Annotated[float, Output()] = 0.0
    count, side, last = 0, Side.LEFT, [0.0, 0.0, 0.0]
    def shift(self):
        self.last = self.last[1:] + [self.x]
        return self.last[0]
    def step(self, Ts):
        self.count += 1
class Own(Base):
"""


def model_with(folder, body, members=""):
    step = f"def step(self, Ts):\n{indent(body, '    ')}\n"
    (folder / "own.py").write_text(HEAD + indent(step + members, "    "), encoding="utf-8")
    return model_of(f"{folder}/own.py:Own")


def test_a_class_with_no_source_is_refused():
    exec(f"{HEAD}    pass", typed := {"__name__": "__main__"})
    with pytest.raises(PowershiftError, match=r"needs the source of Base\.step"):
        model_sources(model_of(typed["Own"]), {})


@pytest.mark.usefixtures("compiler")
def test_an_engineers_python_gives_the_same_and_compiles_without_warnings(tmp_path):
    body = """\
super().step(Ts)
# A comment with */ in it
at, sin, t1, refusal, double, ω, NAN, memcpy = 1, self.x, 2, 3, 4, 5, 6, 7
self.errno = self.ω = self.M_PI = at + math.sin(sin) + t1 + refusal + double + ω + NAN + memcpy
self.side = Side(1 + self.count % 2)
self.seed = (self.seed * 1103515245 + 12345) % 2**31
mean = self.shift() + sum(self.last) / len(self.last)
rows = [interpolate(self.x, (0, 10 * self.gain + 1), row) for row in self.MAP]
self.out = max(0, mean) + interpolate(self.n, (0, 5), rows) + self.half(self.alpha)
self.pair = (self.pair[1], math.hypot(self.x, self.side.value))"""
    members = """\
MAP = ((0, 1.5), (2, 4))
errno = ω = last_0 = 0.0
def __init__(self):
    super().__init__()
    self.reset()
    self.alpha = 1 / (1 + self.gain)
def reset(self):
    self.seed, self.last_0, self.M_PI = 7, self.gain, 0.0
    self.pair = (0.0, self.gain)
@staticmethod
def half(x): return x / 2
"""
    model = model_with(tmp_path, body, members)
    check_against_python(model, {"gain": 3})
    with pytest.raises(PowershiftError, match=r"own\.py, line \d+: ZeroDivisionError"):
        Compiled(library(model, "check.c"), model, {"gain": -1}).start()
    for name, text in model_sources(model, {}).items():
        (tmp_path / name).write_bytes(text)
    subprocess.run(["cc", *WARNINGS, "-c", "own_own.c"], cwd=tmp_path, check=True)


@pytest.mark.usefixtures("compiler")
def test_a_failure_names_its_line_and_an_endless_loop_ends(tmp_path):
    body = """\
if self.n == 1: self.out = TABLE[int(self.x)]
if self.n == 2: self.out = 1 // int(self.x)
if self.n == 3: self.out = math.sqrt(self.x - 1)
if self.n == 4: self.out = (int(self.x) + 2) ** 70
if self.n == 5: raise RuntimeError("100%s wrong")
while self.n == 6: pass
if self.n == 7: self.count = 2**53"""
    model = model_with(tmp_path, body)
    compiled, first = Compiled(library(model, "check.c"), model, {}), HEAD.count("\n") + 1
    problems = ["IndexError", "ZeroDivision", "ValueError", "OverflowError", "RuntimeError: 100 p"]
    for n, problem in enumerate([*problems, "a while loop has at most"], 1):
        with pytest.raises(PowershiftError, match=f"^own.py, line {first + n}: {problem}"):
            compiled.step(compiled.start(), [n, -3e9 * (n == 1)], 0.1)
    with pytest.raises(PowershiftError, match=r"self.count = 9007199254740992.0 must be a whole"):
        compiled.step(compiled.start(), [7, 0.0], 0.1)
    check_against_python(model, {})


@pytest.mark.usefixtures("compiler")
def test_a_native_build_notices_that_the_python_differs(tmp_path):
    members = "def __init__(self):\n    self.last = list(np.linspace(0, 1, 3))"  # any Python
    model = model_with(tmp_path, "self.out = min(self.x, LIMIT) + self.last[1]", members)
    check_against_python(model, {})
    sys.modules[model.cls.__module__].LIMIT = 2.0000000001
    with pytest.raises(PowershiftError, match=r"in step \d+, with n = .*out is 2.5 in C and 2.50"):
        native_fmu(model, {}, compilers([]))


@pytest.mark.usefixtures("compiler")
def test_the_classes_in_the_docs_are_native_and_they_name_every_function(tmp_path):
    page = (ROOT / "docs/controller-python.md").read_text()
    (tmp_path / "launch.py").write_text(
        "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    )
    check_against_python(model_of(f"{tmp_path}/launch.py:SlipControl"), {})
    model = model_of(f"{tmp_path}/launch.py:Launch")
    compiled = Compiled(library(model, "check.c"), model, {"gain": 2})
    assert compiled.step(compiled.start(), [200.0], 0.25)[0] == 2 * 0.25 * 180
    assert [name for name in LIBRARY.values() if f"`{name}`" not in page] == []


@pytest.mark.usefixtures("compiler")
def test_each_function_of_math_agrees_at_the_edges(tmp_path):
    of_two = ("copysign", "fmod", "atan2", "pow", "hypot")
    calls = [f"math.{f}({'x, y' if f in of_two else 'x'})" for f in LIBRARY.values()]
    calls += ["x // y", "x % y", "abs(x) ** y", "round(x / 1e300 + y % 4)", "math.radians(x)"]
    lines = "".join(f"if self.n == {n}: z = {call}\n" for n, call in enumerate(calls))
    body = f"x, y, z = self.x, self.gain, 0.0\n{lines}self.out = z if math.isfinite(z) else 7.0"
    model = model_with(tmp_path, body)
    binary, edges = library(model, "check.c"), [0.0, 1.0, -1.0, 0.5, -2.5, 800.0, 1.7e308, math.inf]
    for (n, call), x, y in product(enumerate(calls), edges, edges):
        compiled = Compiled(binary, model, {"gain": y})
        try:
            expected = eval(call)
        except (ArithmeticError, ValueError):
            with pytest.raises(PowershiftError):
                compiled.step(compiled.start(), [n, x], 0.1)
        else:
            got = compiled.step(compiled.start(), [n, x], 0.1)[0]
            assert got == approx(expected if math.isfinite(expected) else 7.0, rel=4e-16), call
