"""The inputs of any model, from a file, from arrays or from a function."""

from importlib.util import find_spec

import numpy as np
import pytest

from powershift_fmu import PowershiftError, Result
from powershift_fmu.model.kit.declaration import Quantity, Variable
from powershift_fmu.simulation.inputs import input_source
from support import needs


def torques(*names):
    return [Variable(name, float, Quantity("N.m", "A torque")) for name in names]


@pytest.fixture(params=["file", "arrays", "function"])
def given(request, tmp_path):
    def make(values):
        path = tmp_path / "inputs.csv"
        path.write_text(f"time,{','.join(values)}\n0,{','.join(map(str, values.values()))}\n")
        forms = {"file": path, "arrays": {"time": [0], **values}, "function": lambda _: values}
        return forms[request.param]

    return make


def first_row(*arguments, **options):
    return input_source(*arguments, **options).at(np.zeros(1))[0].tolist()


def test_inputs_are_given_or_held(given):
    variables = torques("turbine.torque", "C.command", "D.command")
    inputs = given({"C.command": 3, "turbine.torque": 1, "D.command": 9})
    assert first_row(inputs, {"D.command": 4}, variables) == [1, 3, 4]


def test_every_input_must_be_there(given):
    with pytest.raises(PowershiftError, match=r"D\.command"):
        first_row(given({"C.command": 3}), {}, torques("C.command", "D.command"))


LOOKALIKES = [
    "C.command", "c.command", "a_b.torque", "ab.torque", "a.torque", "a_torque.command",
    "t.torque", "time.torque", "end.torque", "_x.torque", "é.torque", "in.torque", "main.torque",
    *(f"K{n}.command" for n in range(30)),
]  # fmt: skip


@pytest.mark.parametrize("suffix", [".csv", ".mat", ".mf4", ".parquet"])
def test_names_that_look_alike_come_back_from_every_format(tmp_path, suffix):
    if suffix == ".mf4":
        needs(find_spec("asammdf"), "asammdf")
    outputs = {name: np.full(2, -1.0) for name in ("A.torque", "a", "x.a_torque", "a.torque_s.x")}
    inputs = {name: np.full(2, n / 3) for n, name in enumerate(LOOKALIKES)}
    run = Result({"time": np.arange(2.0)} | outputs | inputs, dict.fromkeys(inputs, "N.m"))
    run.save(tmp_path / f"run{suffix}")
    found = first_row(tmp_path / f"run{suffix}", {}, torques(*LOOKALIKES))
    assert found == [n / 3 for n in range(len(LOOKALIKES))]


@pytest.mark.parametrize(
    "heading", ["C.command [kN.m]", "C.command_kNm", "box.C.command (kNm)", "C_command_kNm"]
)
def test_a_dotted_name_takes_a_unit_and_a_prefix(saved, heading):
    path = saved(f"t,c.command [N.m],{heading}\n0,1,2")
    assert first_row(path, {}, torques("C.command", "c.command")) == [2000, 1]


@pytest.mark.parametrize("heading", ["C.torque", "c.Torque", "c.torque_kW"])
def test_a_near_miss_is_neither_taken_nor_passed_over(saved, heading):
    with pytest.raises(PowershiftError, match=rf"no column c\.torque.*is it '{heading}'"):
        first_row(saved(f"time,{heading}\n0,1"), {}, torques("c.torque"))
