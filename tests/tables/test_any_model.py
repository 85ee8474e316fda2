"""The inputs of any model, from a file, from arrays or from a function."""

import numpy as np
import pytest

from powershift_fmu import PowershiftError
from powershift_fmu.model.declaration import Quantity, Variable
from powershift_fmu.simulation.inputs import input_source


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


def test_inputs_are_given_held_or_optional(given):
    variables = torques("turbine.torque", "out.torque", "C.command", "D.command")
    inputs = given({"C.command": 3, "turbine.torque": 1, "D.command": 9})
    optional = ["turbine.torque", "out.torque"]
    assert first_row(inputs, {"D.command": 4}, variables, optional) == [1, 0, 3, 4]


def test_an_input_that_is_not_optional_must_be_there(given):
    with pytest.raises(PowershiftError, match=r"D\.command"):
        first_row(given({"C.command": 3}), {}, torques("C.command", "D.command"))
