"""The subset of Python that becomes C: what it computes, and what it refuses."""

import ctypes
import importlib.util
import inspect
import itertools
import re
import subprocess
import textwrap
from math import inf, nan

import pytest

from powershift_fmu.export.native.model_code import model_sources
from powershift_fmu.export.native.translator import Program, TranslationError
from powershift_fmu.export.native.translator.kinds import typedef
from powershift_fmu.model.powershift import paper
from powershift_fmu.model.powershift.gearbox import GEARBOX
from support import WARNINGS, bits

PRELUDE = """\
from dataclasses import dataclass
from enum import IntEnum
import math
from math import copysign, e, hypot, sqrt, tau
from typing import NamedTuple
from powershift_fmu import PowershiftError
class Pair(NamedTuple):
    a: float
    b: float
class Phase(IntEnum):
    OPEN = 0
    FILL = 3
GAINS, ROWS, MIXED = (0.5, -2.0, 7.0), ((1, 2), (3, 4)), (1, 2.0)
GAIN = 2.0
def after(phase: Phase) -> Phase:
    return Phase.FILL if phase == Phase.OPEN else Phase.OPEN
def last(values: tuple[float, ...]) -> float:
    return values[len(values) - 1]
def positive(x: float) -> float:
    if x <= 0.0:
        raise PowershiftError(f"{x!r} is 100% wrong")
    return x
def swapped(pair: Pair) -> Pair:
    return Pair(pair.b, pair.a)
"""


OTHER = "GAIN = {gain}\ndef {name}(x: float) -> float:\n    return GAIN * x\n"


def imported(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    spec = importlib.util.spec_from_file_location(path.stem, path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def module_with(bodies, folder):
    functions = [
        f"def f{i}(x: float, y: float) -> float:\n{textwrap.indent(body, '    ')}\n"
        for i, body in enumerate(bodies)
    ]
    module = imported(folder / "sample.py", PRELUDE + "".join(functions))
    for name, gain in {"first_scaled": 3.0, "second_scaled": 0.7, "third_scaled": 2}.items():
        other = imported(folder / name / "other.py", OTHER.format(gain=gain, name=name))
        setattr(module, name, getattr(other, name))
    return [getattr(module, f"f{i}") for i in range(len(bodies))]


TRICKY = [
    "return min(x, y)",  # with NaN and the two zeros, unlike fmin
    "return max(x, y)",
    "return x - (y - x) - -y * (x * y)",
    "return x + (y + 0.1)",
    "return x * y + 0.1",  # never fused
    "return 7 / 2 + x * ((x < y) + 2 * (x == y))",
    "return x if 0.0 < x <= y != 3.0 else y if not x else 1.0",
    "return 1.0 if (x or y) and not (x and y) else 0.0",
    "return copysign(sqrt(abs(x)), y)",
    "static, double = x, y\nreturn static - double",
    "pair = Pair(x, y)\nold = pair\n"
    "pair = pair._replace(a=pair.b, b=pair.a)\nreturn pair.a - old.a",
    "a, b = swapped(swapped(Pair(x, y)))\nreturn a - 2.0 * b",
    "n = 3\nfor _ in range(n):\n    n += 1\n    x += y\nreturn x * n",
    "for k in reversed(range(1, 5)):\n    if k == 3:\n        continue\n"
    "    x = x * k + y\nreturn x",
    "if x > y:\n    z = 1.0\n    x += z\n"
    "elif x < y:\n    z = y\n    x -= z\nelse:\n    x = 0.0\nreturn x",
    # Names that a module's constant, or the generated code, has too.
    "if x > y:\n    tau = 2.0\nelse:\n    tau = y + 3.5\nreturn x / tau",
    "if x > y:\n    e = 2.0\nelif x < y:\n    e = y\nelse:\n    return x\nreturn x * e",
    "tau = y\nreturn x / math.tau + tau",
    "return x / tau + y * e",
    "fabs, result1 = x, y\na, b = swapped(Pair(x, y))\nreturn abs(fabs) + result1 * a - b",
    "k_end, round0 = 4, 7\nfor k in range(k_end - 1):\n    for _ in range(2):\n"
    "        x += y * k_end + round0\nreturn x",
    "double, double_ = x, y\nif x > y:\n    int_ = double\n    x = int_\nreturn x - double_",
    "phase = Phase.OPEN\nif x > y:\n    phase = after(phase)\nreturn x * phase",
    "for gain in GAINS:\n    x += gain * y\nreturn x * ROWS[1][int(x > y)] + last(GAINS)",
    "for k in range(1 if x < y else 2, 3 if x > 0.0 else 5):\n    x += k * y\nreturn x",
    "for k in reversed(range(3 if x < y else 1)):\n    x = x * k + y\nreturn x",
    # Four modules have a GAIN, and three of them have the same name too.
    "return GAIN * x + first_scaled(y) + second_scaled(x) + third_scaled(y)",
    "# a comment with */ and /* and ??/ in it\nreturn x",
]
VALUES = [0.0, -0.0, 0.1, -0.3, 3.0, 1e16, 5e-324, inf, -inf, nan]


@pytest.mark.usefixtures("compiler")
def test_what_differs_between_the_languages_gives_the_same_bits(tmp_path):
    functions, program = module_with(TRICKY, tmp_path), Program("", {})
    names = [program.function(function, [float, float]).name for function in functions]
    exports = [f"double c_{name}(double x, double y) {{ return {name}(x, y); }}" for name in names]
    records = map(typedef, program.kinds.records.values())
    code = ["#include <math.h>", "#include <stdbool.h>", *records, program.text(), *exports, ""]
    (tmp_path / "sample.c").write_text("\n".join(code))
    command = ["cc", *WARNINGS, "-O2", "-shared", "-fPIC", "sample.c", "-o", "sample.so", "-lm"]
    subprocess.run(command, cwd=tmp_path, check=True)
    library = ctypes.CDLL(str(tmp_path / "sample.so"))
    for body, name, python in zip(TRICKY, names, functions, strict=True):
        c = ctypes.CFUNCTYPE(*[ctypes.c_double] * 3)((f"c_{name}", library))
        for x, y in itertools.product(VALUES, repeat=2):
            got, expected = c(x, y), python(x, y)
            both_nan = got != got and expected != expected
            assert both_nan or bits(got) == bits(expected), (body, x, y)


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ("return x**2", "outside the subset"),
        ("return x % y", "outside the subset"),
        ("return hypot(x, y)", "outside the subset"),
        ("return sum([x, y])", "outside the subset"),
        ("return min(x, y, 1.0)", "outside the subset"),
        ("return min(x, 0)", "must be float"),
        ("return x or y", "must be bool"),
        ("return x if y else 0", "must be float"),
        ("while x > y:\n    x -= 1.0", "outside the subset"),
        ("z = [x, y]", "outside the subset"),
        ("z = lambda: x", "outside the subset"),
        ("try:\n    return x\nfinally:\n    pass", "outside the subset"),
        ("return MIXED[0]", "is no constant"),
        ("x = 0", "keeps its type"),
        ("x, y = y, x", "reads what it sets"),
        ("if x: z = y\nreturn z", "is not set on every way"),
        ("if x: tau = y\nreturn tau", "is not set on every way"),
        ("for e in range(2): x += y\nreturn e", "is not set on every way"),
        ("for k in range(3): k = 1", "keeps its type and role"),
        ("for k in range(0, 9, 2): x += y", "outside the subset"),
        ("return f0(x, y)", "is recursive"),
        ("return positive(1)", "must give a float for x"),
        ("return 1.0 + positive(x)", "has effects"),
        ("return positive(x=y)", "by position"),
        ("raise ValueError('no')", "must raise PowershiftError"),
    ],
)
def test_anything_else_fails_with_its_file_and_line(body, problem, tmp_path):
    (function,) = module_with([body], tmp_path)
    line = PRELUDE.count("\n") + 2 + ("\nreturn " in body)
    with pytest.raises(TranslationError, match=rf"sample\.py, line {line}: .*{problem}"):
        Program("", {}).function(function, [float, float])


def test_the_c_has_the_names_and_the_comments_of_its_source():
    code = model_sources(GEARBOX, {})["gearbox.c"].decode()
    assert "model/powershift/gearbox.py" in code.splitlines()[0]
    python = inspect.getsource(paper.paper_step)
    flowing = re.sub(r"\s*\n \s*\* ", " ", code)
    remarks = re.findall(r"# (.*)", python)
    assert len(remarks) >= 5
    assert [remark for remark in remarks if remark not in flowing] == []
    assert "engage_b = (N2 - c->JR12 * Mca) * c->over_JR22;" in code
