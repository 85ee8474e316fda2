"""A user's class as a Python FMU and its native twins."""

from typing import Annotated

import fmpy
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from powershift_fmu import Output, PowershiftError
from powershift_fmu.design.user_class.loading import model_of
from powershift_fmu.export.fmi.documentation import variable_rows
from powershift_fmu.export.fmi.python_fmu import python_fmu
from powershift_fmu.export.native.native_fmu import native_fmu
from powershift_fmu.export.native.toolchain import compilers
from support import instance, run_python

CONTROLLER = """\
from __future__ import annotations
from enum import IntEnum
from typing import Annotated
import math, scipy.optimize
from powershift_fmu import Input, Output, Parameter, drive
from laws.gains import scaled

class Phase(IntEnum):
    OPEN, FILL = 0, 5
STEPS = [math.cos(0)]
STEPS.append(10.0)

class Fill:
    '''Fills <b> & "more".'''
    gain: Annotated[float, Parameter("1", "Of each step */", min=0)] = 1.0
    every: Annotated[int, Parameter(min=1)] = 2
    negated: Annotated[bool, Parameter()] = False
    pick: Annotated[int, Input()] = 0
    on: Annotated[bool, Input()] = True
    pressure: Annotated[float, Output("Pa", name="C.pressure")] = 0.0
    phase: Annotated[Phase, Output()] = Phase.OPEN
    due: Annotated[bool, Output()] = False
    count = 0

    def __init__(self):
        self.line = [self.gain, 0.0]

    def step(self, Ts):
        self.count += self.on
        self.due = self.count % self.every == 0
        self.phase = Phase.FILL if self.phase is Phase.OPEN else Phase.OPEN
        self.line = [self.line[1], scaled(STEPS[self.pick], self.gain)]
        self.pressure += -self.line[0] if self.negated else self.line[0]

class WithDict(Fill):
    def __init__(self):
        super().__init__()
        self.seen = {}

    def step(self, Ts):
        self.seen["steps"] = self.seen.get("steps", 0) + 1
        self.pressure = self.seen["steps"]
"""


def write_controller(folder, more=""):
    (folder / "laws").mkdir()
    (folder / "laws" / "base.py").write_text("TWICE = 2\n")
    (folder / "laws" / "gains.py").write_text(
        "from . import base\ndef scaled(x, gain):\n    return base.TWICE * gain * x\n"
    )
    (folder / "fill.py").write_text(CONTROLLER + more)
    return folder / "fill.py"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return write_controller(tmp_path_factory.mktemp("own"))


@pytest.mark.usefixtures("compiler")
def test_the_three_fmus_agree_and_take_each_others_states(source, tmp_path, capfd):
    model, values = model_of(f"{source}:Fill"), {"gain": 3}
    natives = [native_fmu(model, values, compilers([]), version) for version in (2, 3)]
    saved = []
    for k, data in enumerate([*natives, python_fmu(model, values)]):
        (path := tmp_path / f"{k}.fmu").write_bytes(data)
        assert validate_fmu(str(path)) == []
        with instance(path) as fmu:
            assert fmu.outputs == ["C.pressure", "phase", "due"]
            fmu.start(every=3, negated=True)
            assert fmu.step(0.1, pick=-1) == [0.0, 5, False]
            saved.append(fmu.saved())
            for _ in range(2):
                assert fmu.step(0.1, pick=0, on=False) == [-60.0, 0, False]
                assert fmu.step(0.1, on=True) == [-66.0, 5, False]
                assert fmu.step(0.1) == [-72.0, 0, True]
                fmu.load(saved[0])
            if k == 0:
                with pytest.raises(FMICallException):
                    fmu.fmu.setReal([fmu.variables["pick"].valueReference], [0.5])
            with pytest.raises(FMICallException):
                fmu.step(0.1, pick=2)
            assert "fill.py, line 32: IndexError" in capfd.readouterr().out
    assert len(set(saved)) == 1


def test_a_state_that_is_more_than_numbers_rolls_back_but_is_not_serialized(
    source, tmp_path, capfd
):
    (path := tmp_path / "own.fmu").write_bytes(python_fmu(model_of(f"{source}:WithDict"), {}))
    assert not fmpy.read_model_description(path).coSimulation.canSerializeFMUstate
    with instance(path) as fmu:
        fmu.start()
        fmu.step(0.1)
        state = fmu.fmu.getFMUState()
        for _ in range(2):
            assert [fmu.step(0.1)[0] for _ in range(2)] == [2.0, 3.0]
            fmu.fmu.setFMUState(state)
        with pytest.raises(FMICallException):
            fmu.fmu.serializeFMUState(state)
    assert "because of seen" in capfd.readouterr().out


@pytest.mark.soak
def test_a_script_builds_its_own_class_into_an_fmu_that_needs_none_of_its_tools(tmp_path):
    script = write_controller(
        tmp_path,
        "from powershift_fmu.design.user_class.loading import model_of\n"
        "from powershift_fmu.export.fmi.python_fmu import python_fmu\n"
        "run = open('own.log', 'x')\nmath.floor(run.fileno())\n"
        "with open('own.fmu', 'xb') as file:\n    file.write(python_fmu(model_of(Fill), {}))\n",
    )
    run_python(f"import runpy; runpy.run_path({str(script)!r}, run_name='__main__')", cwd=tmp_path)
    (tmp_path / "laws").rename(tmp_path / "gone")
    script.unlink()
    host = """
        import sys, fmpy
        sys.modules["powershift_fmu"] = sys.modules["scipy"] = sys.modules["scipy.optimize"] = None
        print(fmpy.simulate_fmu("own.fmu", stop_time=0.5, output_interval=0.125)["C.pressure"][-1])
    """
    assert run_python(host, cwd=tmp_path).split() == ["6.0"]


def test_what_an_fmu_could_not_repeat_is_refused(tmp_path):
    file = write_controller(tmp_path, "def extend():\n    STEPS.append(5.0)\nextend()\n")
    with pytest.raises(PowershiftError, match="STEPS has changed since it was defined"):
        python_fmu(model_of(f"{file}:Fill"), {})

    file.write_text(CONTROLLER)
    model = model_of(f"{file}:Fill")
    file.write_text(CONTROLLER.replace("C.pressure", "D.pressure"))
    with pytest.raises(PowershiftError, match="has changed since it was imported"):
        python_fmu(model, {})

    class Local(model_of(f"{file}:Fill").cls):
        pass

    with pytest.raises(PowershiftError, match="needs the source of Local"):
        python_fmu(model_of(Local), {})


class Clock:
    elapsed: Annotated[float, Output()] = 0.0

    def step(self, Ts):
        self.elapsed += Ts


@pytest.mark.usefixtures("compiler")
def test_a_class_with_no_parameter_input_or_unit(tmp_path):
    (path := tmp_path / "clock.fmu").write_bytes(native_fmu(model_of(Clock), {}, compilers([])))
    assert validate_fmu(str(path)) == []
    assert fmpy.simulate_fmu(path, stop_time=1, output_interval=0.25)["elapsed"][-1] == 1.0


def test_the_page_gives_the_type_of_a_variable_with_no_unit():
    class Bare:
        share: Annotated[float, Output()] = 0.0
        count: Annotated[int, Output()] = 0
        is_on: Annotated[bool, Output()] = False

        def step(self, Ts):
            pass

    units = {name: unit for name, _, _, unit, *_ in variable_rows(model_of(Bare), {})}
    assert units == {"share": "Real", "count": "Integer", "is_on": "Boolean"}
