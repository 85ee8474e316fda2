"""Objects, arrays and states that start as 0: in a saved state, and when a run goes back."""

import pytest

from powershift_fmu import PowershiftError
from powershift_fmu.design.user_class.loading import model_of
from powershift_fmu.export.fmi.python_fmu import python_fmu
from powershift_fmu.export.fmi.references import interface
from powershift_fmu.export.native.native_fmu import native_fmu
from powershift_fmu.export.native.toolchain import compilers
from powershift_fmu.model.kit.stepper import Stepper
from support import instance

SOURCE = """\
from typing import Annotated
import numpy as np
from powershift_fmu import Input, Output

class Total:
    def __init__(self, length=1):
        self.value, self.line = 0, [0.0] * length
    def __call__(self, x):
        self.value += x
        return self.value
START, SETTINGS, TOTALS = np.array([1.0]), {"calls": 0}, []

class Ports:
    u: Annotated[float, Input()] = 0.0
    y: Annotated[float, Output()] = 0.0
class FromZero(Ports):
    total, steps = 0, [0, 0]
    def step(self, Ts):
        self.steps[1] += 1
        if self.u:
            self.total += self.u
        self.y = self.total + self.steps[1]
class InTheClass(Ports):
    total, steps = Total(), 0
    def step(self, Ts):
        self.steps += 1
        self.y = self.total(self.u) + self.steps
class WithObjects(Ports):
    def __init__(self):
        self.totals, self.steps = [Total(60), Total(60)], np.zeros(1)
    def step(self, Ts):
        self.steps[0] += 1
        self.y = self.totals[1](self.u) + self.steps[0]

class Joining(Ports):
    def __init__(self):
        self.a, self.b = Total(), Total()
    def step(self, Ts):
        self.b = self.a
        self.a(self.u)
        self.y = self.b.value
class ChangingAnArray(Ports):
    def __init__(self):
        self.total = START
    def step(self, Ts):
        self.total[0] += self.u
        self.y = self.total[0] - 1
class ChangingADict(Ports):
    def __init__(self):
        self.settings = SETTINGS
    def step(self, Ts):
        self.settings["calls"] += self.u
        self.y = self.settings["calls"]
class Watched(Ports):
    def __init__(self):
        self.total = Total()
        TOTALS.append(self.total)
    def step(self, Ts):
        self.total(self.u)
        self.y = TOTALS[-1].value
class Typed(Ports):
    total = 0
    def step(self, Ts):
        self.y = self.total + self.u if isinstance(self.total, float) else self.u
        self.total = self.y
"""
# Written by release 1.2.0, after two steps with u = 0. It saved none of a callable object.
RELEASED = {
    "FromZero": (
        "505346540100000012d58bbd02000000000000000000f03f00000000000000000000000000000040"
        "000000000000000000000000000000000000000000000040000000000000f03f31c5f716"
    ),
    "InTheClass": (
        "50534654010000000e7babbd02000000000000000000f03f00000000000000000000000000000040"
        "0000000000000040000000000000f03fb5831889"
    ),
}


@pytest.fixture
def model(name, tmp_path):
    (tmp_path / "totals.py").write_text(SOURCE)
    return model_of(f"{tmp_path}/totals.py:{name}")


@pytest.mark.soak(but_the_first=1)
@pytest.mark.usefixtures("compiler")
@pytest.mark.parametrize("name", ["FromZero", "InTheClass", "WithObjects"])
def test_the_fmus_take_the_states_of_each_other_and_of_release_1_2(name, model, tmp_path):
    natives = [native_fmu(model, {}, compilers([]), version) for version in (2, 3)]
    saved = []
    for k, data in enumerate([python_fmu(model, {}), *natives]):
        (path := tmp_path / f"{k}.fmu").write_bytes(data)
        with instance(path) as fmu:
            fmu.start()
            assert fmu.step(0.5, u=0.25) == [1.25]
            saved.append(fmu.saved())
            assert fmu.step(0.5, u=8.0) == [10.25]
            fmu.load(saved[0])
            assert fmu.step(0.5, u=0.5) == [2.75]
            if name in RELEASED:
                fmu.load(bytes.fromhex(RELEASED[name]))
                assert fmu.step(0.5, u=0.5) == [3.5]
    assert len(set(saved)) == 1


@pytest.mark.parametrize("name", ["WithObjects"])
def test_objects_move_no_value_reference(model):
    assert len(model.states) > 100
    assert {v.name: reference for reference, _, v in interface(model)} == {"u": 100, "y": 200}


@pytest.mark.parametrize("name", ["InTheClass"])
def test_each_run_has_its_own_callable_object(model):
    stepper = Stepper(model, model.configured({}))
    for _ in range(2):
        assert stepper.advance(model.start(stepper.parameters, [0.0]), [2.0], 0.1)[0] == 3.0


@pytest.mark.parametrize("name", ["Watched"])
def test_an_object_that_a_script_keeps_too_is_the_one_that_steps(model):
    stepper = Stepper(model, model.configured({}))
    assert stepper.advance(model.start(stepper.parameters, [0.0]), [2.0], 0.1)[0] == 2.0


@pytest.mark.parametrize("name", ["Joining", "ChangingAnArray", "ChangingADict", "Typed"])
def test_going_back_is_exact_where_numbers_do_not_tell_all(name, model):
    stepper = Stepper(model, model.configured({}))
    start = model.kept(model.start(stepper.parameters, [0.0]))
    kept = model.kept(stepper.advance(start, [2.0], 0.1))
    for u in (4.0, 8.0):
        assert stepper.advance(kept, [u], 0.1)[0] == 2.0 + u
        assert stepper.advance(start, [u], 0.1)[0] == u
    if name != "Typed":
        with pytest.raises(PowershiftError, match="cannot be stored as numbers"):
            model.require_numbers(kept)
