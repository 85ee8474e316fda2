"""Objects, NumPy, dicts, a state that starts as 0 and sums: the C gives Python's bits."""

import math
import subprocess
import sys
from itertools import product
from random import Random
from typing import Annotated

import numpy as np
import pytest

import ordinary_controllers
from powershift_fmu import Input, Output, Parameter, PowershiftError
from powershift_fmu.design.user_class.loading import model_of
from powershift_fmu.export.native.library import library
from powershift_fmu.export.native.model_code import is_exact, model_sources
from powershift_fmu.export.native.self_check import Compiled, NativeLimit, check_against_python
from powershift_fmu.model.user.declared import new_instance
from support import WARNINGS, bits

pytestmark = pytest.mark.usefixtures("compiler")


def compiled_and_start(cls, **values):
    model = model_of(cls)
    compiled = Compiled(library(model, "check.c"), model, values)
    return compiled, compiled.start()


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize("cls", ordinary_controllers.CONTROLLERS, ids=lambda cls: cls.__name__)
def test_a_run_in_c_is_that_of_the_class_itself(cls, tmp_path):
    """The judge is an instance that nothing of ours takes apart."""
    model, random = model_of(cls), Random(1)
    compiled, state = compiled_and_start(cls, kp=3.0)
    instance = new_instance(cls, model.declared, model.configured({"kp": 3.0}))
    inputs = {}
    for k in range(300):
        if k % 20 == 0:
            inputs = {"w1": random.uniform(-20, 420), "w2": random.uniform(0, 200)}
            inputs |= {
                "pedal": random.choice([0.0, random.random()]),
                "gear": random.randint(-1, 4),
            }
        vars(instance).update(inputs)
        instance.step(0.01)
        state = compiled.step(state, [inputs[v.name] for v in model.inputs], 0.01)
        assert state[: len(model.outputs)] == [getattr(instance, v.name) for v in model.outputs], k
    check_against_python(model, {"kp": 3.0})

    sources = model_sources(model, {})
    for name, text in sources.items():
        (tmp_path / name).write_bytes(text)
    subprocess.run(
        ["cc", *WARNINGS, "-fsyntax-only", next(iter(sources))], cwd=tmp_path, check=True
    )


class Three:
    a: Annotated[float, Input()] = 0.0
    b: Annotated[float, Input()] = 0.0
    c: Annotated[float, Input()] = 0.0
    out: Annotated[float, Output()] = 0.0


def shown(x):
    """An output must be finite."""
    return x if math.isfinite(x) else 1e300 if x > 0 else -1e300 if x < 0 else 1e299


class Clip(Three):
    def step(self, Ts):
        self.out = shown(np.clip(self.a, self.b, self.c))


class Interp(Three):
    def step(self, Ts):
        self.out = shown(np.interp(self.a, (-1.0, 0.3, 0.3, 7.0), [self.b, self.c, 0.7, self.b]))


class Sum(Three):
    def step(self, Ts):
        self.out = shown(sum([self.a, 0.1, self.b, 1e-17, self.c]))


@pytest.mark.parametrize("cls", [Clip, Interp, Sum])
def test_the_bits_are_those_of_numpy_and_of_this_python(cls):
    compiled, state = compiled_and_start(cls)
    edges = [0.0, -0.0, 0.3, -1.0, 7.0, 1e100, -1e100, math.inf, -math.inf, math.nan]
    instance, random = cls(), Random(0)
    ordinary = ([random.uniform(-2, 8) for _ in range(3)] for _ in range(2000))
    for inputs in [*product(edges, repeat=3), *ordinary]:
        instance.a, instance.b, instance.c = inputs
        instance.step(0.1)
        assert bits(compiled.step(state, inputs, 0.1)[:1]) == bits([instance.out]), inputs
    assert is_exact(model_of(cls))


def test_a_sum_is_compensated_where_pythons_is():
    compiled, state = compiled_and_start(Sum)
    expected = 0.1 if sys.version_info >= (3, 12) else 0.0
    assert compiled.step(state, [1e100, 0.0, -1e100], 0.1)[0] == pytest.approx(expected)


class Limits:
    taps: Annotated[int, Parameter()] = 3
    n: Annotated[int, Input()] = 1
    out: Annotated[float, Output()] = 0.0

    def __init__(self):
        self.average = ordinary_controllers.MovingAverage(self.taps)
        self.count = 0

    def step(self, Ts):
        self.count += 1
        self.out = ordinary_controllers.RATIOS[self.n] + np.interp(0.5, (0, 3 - self.n), (0, 1))


def test_what_c_cannot_follow_fails_with_its_cause():
    compiled, state = compiled_and_start(Limits)
    with pytest.raises(PowershiftError, match=r"line \d+: KeyError"):
        compiled.step(state, [0], 0.1)
    with pytest.raises(NativeLimit, match=r"xs of np\.interp must not fall"):
        compiled.step(state, [4], 0.1)
    with pytest.raises(NativeLimit, match=r"self\.count = 0\.5 must be a whole number"):
        compiled.step([0.0, 0.5, *state[2:]], [1], 0.1)
    with pytest.raises(NativeLimit, match=r"self\.n sets a length, which is fixed"):
        compiled_and_start(Limits, taps=4)


class Quoting:
    out: Annotated[float, Output()] = 0.0

    def step(self, Ts):
        raise ValueError("this fails in native code and in Python")


def test_the_users_words_do_not_make_a_native_limit():
    compiled, state = compiled_and_start(Quoting)
    with pytest.raises(PowershiftError, match="in native code") as caught:
        compiled.step(state, [], 0.1)
    assert not isinstance(caught.value, NativeLimit)


class Unguarded(Three):
    def step(self, Ts):
        self.out = np.clip(1 / np.clip(self.a, 0, 1), 0, 9)


class Guarded(Three):
    def step(self, Ts):
        share = np.clip(self.a, 0, 1)
        self.out = np.clip(1 / share, 0, 9) if share else 9


@pytest.mark.soak
def test_the_check_says_that_numpy_divides_by_zero():
    message = r"only the C fails \(.*ZeroDivisionError.*test for that case with `if`"
    with np.errstate(all="ignore"), pytest.raises(PowershiftError, match=message):
        check_against_python(model_of(Unguarded), {})
    check_against_python(model_of(Guarded), {})
