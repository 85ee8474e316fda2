"""Each run of `sweep_drives` is the one that `drive` gives."""

import threading

import numpy as np
import pytest

from launch_classes import Launch
from powershift_fmu import PowershiftError, drive, sweep_drives
from same_drives import assert_same
from support import bits

pytestmark = pytest.mark.usefixtures("compiler")

CYCLE = {"time": [0, 12, 16], "speed": [0, 22, 3]}


def soak(*values):
    return pytest.param(*values, marks=pytest.mark.soak)


CURVE = [[80, 150], [300, 280], [650, 200]]
SCHEDULE = {"schedule.pedal": [0, 1], "schedule.down.2": ["15 km/h", "25 km/h"]}


@pytest.mark.parametrize(
    ("model", "name", "values", "fixed"),
    [
        (None, "EngineVehicle.mass", [1000, "1.9 t"], {}),
        (None, "EngineVehicle.drawbar", [0, 900], {}),
        (None, "Ra", np.array([3, 3.6]), {}),
        soak(None, "J1", [0.1, 0.2], {"EngineVehicle.full_load": CURVE}),
        soak(None, "EngineVehicle.full_load", [CURVE, [[80, 150], [650, 170]]], {}),
        (None, "ShiftController.torque_phase_time", (0.1, 0.4), {}),
        soak(None, "schedule.up.1", [["30 km/h", "50 km/h"], ["40 km/h", "60 km/h"]], SCHEDULE),
        soak("eight-speed", "P4.sun_teeth", [23, 27], {}),
    ],
)
def test_any_setting_can_be_swept(model, name, values, fixed):
    runs = sweep_drives(CYCLE, fixed | {name: values}, model=model, signals="gear,acceleration")
    assert bits(runs[0]["acceleration"]) != bits(runs[1]["acceleration"])
    for run, value in zip(runs, values, strict=True):
        assert (list(run), run.energy) == (["time", "gear", "acceleration"], None)
        assert_same(run, drive(CYCLE, fixed | {name: value}, model=model, native=True))


@pytest.mark.soak
@pytest.mark.parametrize("model", ["eight-speed", "electric-two-speed", "parallel-hybrid"])
def test_the_verdict_needs_no_signal_that_a_sweep_drops(model):
    cycle = {"time": [0, 8, 30], "speed": [0, 0, 30], "grade": [0.2, 0.2, 0.1]}
    (run,) = sweep_drives(cycle, model=model)
    assert_same(run, drive(cycle, model=model, native=True))


def test_each_run_may_have_its_own_cycle(tmp_path):
    cycles = [{"time": [0, end], "speed": [0, 5]} for end in (2, 3)]
    for run, cycle in zip(sweep_drives(cycles, signals=["w1"]), cycles, strict=True):
        assert_same(run, drive(cycle))
    run.report(tmp_path / "run.html")
    assert "w1" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_a_run_that_fails_is_named_and_the_others_are_kept():
    settings = {"Launch.gain": [1, -1, 2, 3], "Launch.fails_after": [99, 99, 1, 99]}
    with pytest.warns(UserWarning, match=r"(?s)2 of 4 runs failed.*run 1 \(Launch.gain = -1"):
        runs = sweep_drives(CYCLE, settings, controller=Launch, signals=["Kca"])
    assert ([run is None for run in runs], list(runs.failures)) == ([0, 1, 1, 0], [1, 2])
    assert "too late" in runs.failures[2]
    assert_same(
        runs[3], drive(CYCLE, {"Launch.gain": 3, "Launch.fails_after": 99}, controller=Launch)
    )


@pytest.mark.parametrize(
    ("settings", "keywords", "message"),
    [
        ({"J1": [0.1, 0.2], "J2": [1]}, {}, "J1 has 2, J2 has 1"),
        ({"EngineVehicle.mas": [1e3, 2e3]}, {}, "all runs failed.*'EngineVehicle.mass'"),
        ({}, {"signals": ["vehicle_sped"]}, "did you mean 'vehicle_speed'"),
        ({}, {"threads": 0}, "threads"),
        ({}, {"controller": "own.fmu"}, "must be a class"),
    ],
)
def test_what_no_run_can_take_is_an_error(settings, keywords, message):
    with pytest.raises(PowershiftError, match=message):
        sweep_drives(CYCLE, settings, **keywords)


def test_progress_rises_to_one_and_ctrl_c_ends_all_threads():
    shares, masses = [], {"EngineVehicle.mass": range(1000, 1004)}
    sweep_drives(CYCLE, masses, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1

    def interrupt(share):
        shares.append(share)
        raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        sweep_drives(CYCLE, {"EngineVehicle.mass": range(1000, 3000)}, progress=interrupt)
    assert threading.active_count() == before
    assert shares[-1] < 0.5
