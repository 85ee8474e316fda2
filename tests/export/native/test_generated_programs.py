"""A user's class is never miscompiled: random programs, with Python itself as the judge."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from powershift_fmu import PowershiftError
from powershift_fmu.design.user_class.loading import model_of
from powershift_fmu.export.native.library import library
from powershift_fmu.export.native.model_code import model_sources
from powershift_fmu.export.native.self_check import Compiled, NativeLimit
from programs import FLOATS, INTEGERS, controller_source, sharing_program, sharing_source
from support import bits

PROGRAMS, STEPS = 100, 25
SEEDS = [0, 1, *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(2, 4))]


def outcome(call, *arguments):
    try:
        with np.errstate(all="ignore"):
            return call(*arguments)
    except PowershiftError as error:
        return error


@pytest.mark.soak(but_the_first=1)
@pytest.mark.usefixtures("compiler")
@pytest.mark.parametrize("seed", SEEDS)
def test_each_step_gives_the_same_or_fails_in_both(seed, tmp_path):
    mixes, random, seen = seed % 2, Random(seed), Counter()
    (tmp_path / "sample.py").write_text(controller_source(seed, PROGRAMS, mixes))
    model = model_of(f"{tmp_path}/sample.py:Programs")
    compiled, parameters = Compiled(library(model, "check.c"), model, {}), model.configured({})
    prepared = model.prepare(parameters, 0.25)
    assert bits(compiled.start()) == bits(model.start(parameters, ()))
    for which in range(PROGRAMS):
        state = model.start(parameters, ())
        for _ in range(STEPS):
            x, y = random.choices([*FLOATS, random.uniform(-9, 9), 1e300], k=2)
            inputs = [which, x, y, random.choice(INTEGERS), random.random() < 0.5]
            native = outcome(compiled.step, state, inputs, 0.25)
            python = outcome(model.step, parameters, prepared, state, inputs)
            case = which, state, inputs, native, python
            if isinstance(python, PowershiftError):
                assert isinstance(native, PowershiftError), case
                seen[str(python).split(": ")[1] if ", line" in str(python) else "output"] += 1
            elif isinstance(native, PowershiftError):
                assert isinstance(native, NativeLimit), case
                seen["native limit"] += 1
            else:
                # An int has no negative zero, so where ints stand for floats that sign may differ.
                assert native == list(python) if mixes else bits(native) == bits(python), case
                state = python if random.random() < 0.5 else tuple(native)  # as if from bytes
                seen["equal"] += 1
    assert seen["equal"] > 0.5 * PROGRAMS * STEPS > 10 * seen["native limit"]
    failures = {
        "IndexError",
        "ZeroDivisionError",
        "ValueError",
        "KeyError",
        "output",
        "native limit",
    }
    assert failures <= seen.keys()


@pytest.mark.soak
@pytest.mark.usefixtures("compiler")
def test_what_gets_two_names_is_right_or_refused(tmp_path):
    def model_with(bodies):
        (tmp_path / "sample.py").write_text(sharing_source(bodies))
        return model_of(f"{tmp_path}/sample.py:Programs")

    random, taken, refused = Random(0), [], 0
    while len(taken) < 50:
        body = sharing_program(random)
        if isinstance(outcome(model_sources, model_with([body]), {}), PowershiftError):
            refused += 1
        else:
            taken.append(body)
    assert 0 < refused < 10 * len(taken)

    model = model_with(taken)
    compiled, parameters = Compiled(library(model, "check.c"), model, {}), model.configured({})
    prepared = model.prepare(parameters, 0.25)
    for which, body in enumerate(taken):
        state = model.start(parameters, ())
        for x in (0.125, -3.0):
            native = compiled.step(state, [which, x], 0.25)
            state = model.step(parameters, prepared, state, [which, x])
            assert native == list(state), body
