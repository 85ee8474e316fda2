"""The shift chart and the linear models, against closed forms and against simulation."""

import pickle

import control
import numpy as np
import pytest
from pytest import approx
from scipy import signal

from layouts import EIGHT_SPEED, rig, run
from powershift_fmu import Driveline, PowershiftError
from powershift_fmu.design.driveline.chart import tie_ups

SHUFFLE = rig(
    {"engine": 0.2, "gearbox": 0.05, "car": 20.0},
    clutches={
        "low": {"a": "engine", "b": "gearbox", "ratio": 3},
        "high": {"a": "engine", "b": "gearbox"},
    },
    springs={"axle": {"a": "gearbox", "b": "car", "stiffness": 900, "damping": 4}},
    gears={"1": ["low"], "2": ["high"]},
    input="engine",
    output="car",
)


@pytest.mark.parametrize("gear", "R12345678")
def test_the_charts_torques_and_slips_are_those_of_a_run(gear):
    facts = Driveline(EIGHT_SPEED).gears[gear]
    closed = {f"{name}.command": 900 for name in facts.elements}
    loads = {"turbine.torque": 100, "output.torque": -100 * facts.ratio}
    r = run(EIGHT_SPEED, closed | loads, {"start_gear": gear, "turbine.start_speed": 50}, stop=0.1)
    assert {name: r[f"{name}.torque"][-1] / 100 for name in facts.torques} == approx(facts.torques)
    assert {name: r[f"{name}.slip"][-1] / 50 for name in facts.slips} == approx(facts.slips)


def test_steps_and_tie_ups():
    box = Driveline(EIGHT_SPEED)
    assert (box.gears["1"].step, box.gears["2"].step) == (None, approx(4.6957 / 3.1304, rel=1e-4))
    found = tie_ups(box._assembly)
    assert ("A", "C", "E") in found.combinations
    assert found.complete_up_to is None
    for names in found.combinations:
        r = run(
            EIGHT_SPEED, {f"{n}.command": 900 for n in names} | {"turbine.torque": 10}, stop=0.1
        )
        assert not r["turbine.speed"].any() or not r["output.speed"].any()


@pytest.mark.parametrize(("gear", "ratio"), [("1", 3), ("2", 1)])
def test_the_shuffle_in_closed_form(gear, ratio):
    reduced = 1 / (1 / (0.2 * ratio**2 + 0.05) + 1 / 20)
    facts = Driveline(SHUFFLE).gears[gear]
    assert facts.frequencies == approx([np.sqrt(900 / reduced) / (2 * np.pi)])
    assert facts.damping == approx([2 / np.sqrt(900 * reduced)])


def test_the_frequencies_of_a_chain():
    springs = {f"k{k}": {"a": f"s{k}", "b": f"s{k + 1}", "stiffness": 50} for k in range(4)}
    poles = np.linalg.eigvals(
        Driveline(rig({f"s{k}": 2.0 for k in range(5)}, springs=springs)).linear().A
    )
    assert sorted(poles.imag)[-4:] == approx(10 * np.sin(np.arange(1, 5) * np.pi / 10))


@pytest.mark.parametrize(
    ("model", "locked", "commands", "stepped"),
    [
        (SHUFFLE, 1, ["low"], "engine.torque"),
        (SHUFFLE, ["high"], ["high"], "car.torque"),
        ("dual-clutch", "3", ["K1", "S3"], "output.torque"),
        (EIGHT_SPEED, ["A", "B"], ["A", "B"], "turbine.torque"),
    ],
)
def test_the_response_to_a_small_step(model, locked, commands, stepped):
    lossy = {"low.drag": 0.3, "engine.damping": 0.1} if model is SHUFFLE else {}
    if model == "dual-clutch":
        lossy = {"engine.start_speed": 0, "flywheel.start_speed": 0}
    linear = Driveline(model, lossy).linear(locked)
    r = run(
        model, {f"{n}.command": 300 for n in commands} | {stepped: 1}, lossy, step=2e-4, stop=0.4
    )
    u = np.tile(np.array(linear.inputs) == stepped, (len(r["time"]), 1))
    _, y, _ = signal.lsim(signal.StateSpace(*linear), u, r["time"])
    for name, response in zip(linear.outputs, y.T, strict=True):
        if name != "even.speed":
            assert r[name] - r[name][0] == approx(
                response, abs=0.02 * np.abs(response).max() + 1e-9
            ), name


def test_an_open_clutchs_torque_is_an_input_and_python_control_takes_the_names():
    linear = pickle.loads(pickle.dumps(Driveline(SHUFFLE).linear()))
    system = control.ss(*linear, **linear.labels)
    assert linear.B[:3, system.find_input("low_torque")] == approx([-1 / 0.2, 3 / 0.05, 0])
    assert system.state_labels == ["engine_speed", "gearbox_speed", "car_speed", "axle_twist"]
    with pytest.raises(
        PowershiftError, match="no gear or element 'lo' to lock; did you mean 'low'"
    ):
        Driveline(SHUFFLE).linear(["lo"])


def test_reverse_by_the_number_that_the_state_gives():
    box = Driveline(EIGHT_SPEED)
    assert box.linear(-1).B.tolist() == box.linear("R").B.tolist() != box.linear(1).B.tolist()
