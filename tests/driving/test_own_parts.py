"""A user's own controller, load and cycle in `drive`."""

import numpy as np
import pytest

from cars import drive
from powershift_fmu import Block, PowershiftError, build
from support import bits

CYCLE = {"time": [0, 12], "speed": [8, 20]}


@pytest.mark.parametrize(
    ("model", "outputs"), [(None, ("Kca", "Kcb")), ("two-speed", ("low.command", "high.command"))]
)
def test_a_block_as_the_controller(model, outputs):
    began = []

    def control(time, step, inputs):
        if inputs["w2"] > 100:
            began.append(time)
        done = min((time - began[0]) / 0.3, 1) if began else 0
        return dict(zip(outputs, (300 * (1 - done) ** 3, 200 * done), strict=True))

    block = Block(control, {"w2": "rad/s"}, dict.fromkeys(outputs, "N.m"), {outputs[0]: 300})
    r = drive(CYCLE, model=model, controller=block)
    (shift,) = r.shifts
    assert shift.gear == 2
    assert r.on_target == 1
    assert "phase" not in r
    assert 13 < r["vehicle_speed"][r["time"] == shift.time] < 14.5
    r.plot()


def test_a_block_as_the_load():
    """A rigid car, whose mass is in J2."""

    def load(time, step, inputs):
        speed = inputs["w2"] * 0.33 / 2.5
        road = 0.39 * speed**2 + 137 + 12000 * inputs["brake"]
        return {
            "M1": 280 * inputs["throttle"] - 20,
            "M2": -road * 0.33 / 2.5,
            "vehicle_speed": speed,
        }

    outputs = {"M1": "N.m", "M2": "N.m", "vehicle_speed": "m/s"}
    block = Block(
        load, {"w2": "rad/s", "throttle": "1", "brake": "1"}, outputs, {"vehicle_speed": 8}
    )
    r = drive(CYCLE, {"J2": 25, "EngineVehicle.mass": 100}, load=block)
    assert (r.on_target, [shift.gear for shift in r.shifts]) == (1, [2])


def test_fmus_keep_what_was_baked_into_them(tmp_path):
    own = {"EngineVehicle.mass": 2100, "ShiftController.upshift_no_pedal": 200}
    fmus = build(tmp_path, own)
    r = drive(CYCLE, load=fmus["EngineVehicle.fmu"], controller=fmus["ShiftController.fmu"])
    assert bits(r["w1"]) == bits(drive(CYCLE, own)["w1"])


def test_a_cycle_as_arrays_with_units():
    in_kmh = {"time": np.array([0, 12]), "speed [km/h]": [36, 72]}
    assert bits(drive(in_kmh)["w1"]) == bits(drive({"time": [0, 12], "speed": [10, 20]})["w1"])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"cycle": {"time": [0, 1]}}, "speed"),
        ({"cycle": 5}, "by name"),
        ({"controller": print}, "wrap it in a Block"),
        ({"controller": Block(print, {}, {"K": ""})}, "none of the outputs Kca, Kcb"),
        ({"load": Block(print, {}, {"M1": "", "m2": ""})}, "no output M2; did you mean 'm2'"),
    ],
)
def test_parts_that_do_not_fit(keywords, message):
    with pytest.raises(PowershiftError, match=message):
        drive(**keywords)
