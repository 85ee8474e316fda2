"""An input that passes a bound by round-off gets that bound. A wrong value is still refused."""

from math import inf, nan, nextafter
from typing import Annotated

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException

from launch_classes import Launch
from powershift_fmu import Output, Parameter, PowershiftError, drive
from support import TWINS, bits, instance

LOADS = [f"EngineVehicle{kind}" for kind in ("", *TWINS)]
FARTHEST = 1 + 1e-6
CYCLE = {"time": [0, 1], "speed": [0, 2]}


@pytest.mark.parametrize("name", LOADS)
@pytest.mark.parametrize(
    ("variable", "value", "bound"),
    [
        ("torque_share", 1 + 1.49e-8, 1),  # as PyFMI perturbs it
        ("throttle", float(np.nextafter(np.float32(1), np.float32(2))), 1),
        ("throttle", FARTHEST, 1),
        ("brake", 0.3 - 0.1 - 0.2, 0),
        ("grade", nextafter(-1, -2), -1),
        ("drawbar", -1e-6, 0),
    ],
)
def test_the_fmu_steps_as_it_does_at_the_bound(built, name, variable, value, bound):
    with instance(built(name)) as fmu, instance(built("EngineVehicle")) as at_the_bound:
        fmu.start(**{variable: value})
        at_the_bound.start(**{variable: bound})
        assert bits(fmu[variable]) == bits(bound)
        fmu.step(0.01, w1=200, w2=5, **{variable: value})
        at_the_bound.step(0.01, w1=200, w2=5, **{variable: bound})
        assert fmu.saved() == at_the_bound.saved()


@pytest.mark.parametrize("name", LOADS)
@pytest.mark.parametrize(
    ("variable", "value"),
    [
        *(("throttle", value) for value in (nextafter(FARTHEST, 2), 1.01, -2e-6, nan, inf)),
        ("drawbar", inf),
        ("drag_area", -1e-12),  # a parameter is typed, and has no round-off
    ],
)
def test_a_wrong_value_is_refused(built, name, variable, value, capfd):
    with instance(built(name)) as fmu, pytest.raises(FMICallException):
        fmu.set(**{variable: value})
    assert f"{variable} = {value!r} must be a finite number >= 0" in capfd.readouterr().out


class Sharing(Launch):
    wanted: Annotated[float, Parameter("1")] = 1.0
    torque_share: Annotated[float, Output("1")] = 1.0

    def step(self, Ts):
        self.command, self.torque_share = 40.0, self.wanted


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("native", [False, True])
def test_a_drive_takes_it_from_a_class(native):
    def speeds(share):
        return drive(CYCLE, {"Sharing.wanted": share}, controller=Sharing, native=native)["w1"]

    assert bits(speeds(FARTHEST)) == bits(speeds(1.0))
    with pytest.raises(PowershiftError, match=r"torque_share = 1\.00001 must be"):
        speeds(1.00001)
