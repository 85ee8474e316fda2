"""Whole drives on tyres that can slip, and the verdict on those that cannot."""

import re

import numpy as np
import pytest
from fmpy import read_model_description
from pytest import approx

from other_tools import system_in
from powershift_fmu import PowershiftError, build, cosimulate, drive, sweep_drives
from powershift_fmu.cli import main
from same_drives import assert_same, assert_same_signals
from support import ROOT, bits, instance

pytestmark = pytest.mark.usefixtures("compiler")

G = 9.80665
NATIVE_LOAD = "EngineVehicleNative.fmu"
FLOORED = {"time": [0, 4], "throttle": 1, "brake": 0}
TRIP = {"time": [0, 1, 4, 6, 8], "speed": [0, 0, 6, 6, 0], "grade": [0, 0.03, 0.03, -0.02, 0]}
ICE = {
    "grip": 0.1, "sliding_grip": 0.7, "driven_share": 0.6, "load_transfer": -0.2,
    "wheel_inertia": 2,
}  # fmt: skip
SOIL = {
    "grip": 0.6, "slip_at_grip": 0.15, "sliding_grip": 0.9, "driven_share": 0.65,
    "load_transfer": 0.2, "wheel_inertia": 4,
}  # fmt: skip
SURFACES = pytest.mark.parametrize("keys", [ICE, SOIL], ids=["ice", "soil"])


def settings(keys, model=None):
    load = "ElectricVehicle" if "electric" in str(model) else "EngineVehicle"
    return {f"{load}.{key}": x for key, x in keys.items()}


def driven(cycle, keys, model=None, **options):
    return drive(cycle, settings(keys, model), model=model, **{"native": True} | options)


def at(run, name, time):
    return np.interp(time, run["time"], run[name])


@pytest.mark.parametrize("step", [0.002, 0.01, 0.02])
def test_a_launch_on_ice_gains_what_sliding_gives_and_shifts_as_the_wheels_spin(step):
    run = driven(FLOORED, ICE | {"drag_area": 0}, step=step)
    force = 0.07 * 0.6 * 1400 * G / (1 + 0.07 * 0.2)
    assert run["acceleration"][-100:] == approx((force - 14 * G) / (1400 - 2 / 0.33**2))
    (shift,) = run.shifts
    assert (shift.gear, shift.completed) == (2, True)
    assert at(run, "wheel_slip", shift.time) > 0.9
    slid = run["phi2"][-1] * 0.33 / 2.5 - run["distance"][-1]
    assert run.energy.spent["tyres"] == approx(force * slid, rel=0.005)
    (problem,) = run.problems
    assert re.match(r"The driven wheels spin for (3\.9|4\.0)\d s, first at 0\.[01] s", problem)


@pytest.mark.soak
@pytest.mark.parametrize("way", [1, -1])
def test_a_tractor_starts_in_its_steady_pull_and_loses_the_slips_share(way):
    run = driven({"time": [0, 10], "speed": way * 2, "drawbar": 12e3}, SOIL, "shuttle")
    force = 12e3 + 0.02 * 5000 * G + 0.5 * 1.2 * 4 * 2**2
    slip = 0.15 * (1 - np.sqrt(1 - force / (0.6 * (0.65 * 5000 * G + 0.2 * way * force))))
    assert run["vehicle_speed"] == approx(way * 2, abs=0.01)
    assert run["wheel_slip"] == approx(way * slip, rel=0.02)
    assert run.energy.spent["tyres"] == approx(force * 20 * slip / (1 - slip), rel=0.01)
    assert run.problems == []


@pytest.mark.soak
def test_a_tractor_digs_in_at_its_grip_and_only_the_tyres_are_blamed():
    cycle = {"time": [0, 12, 16], "speed": 2, "drawbar": [5e3, 26e3, 26e3]}
    run = driven(cycle, SOIL, "shuttle")
    peak, spinning = (mu * 0.65 * 5000 * G / (1 - mu * 0.2) for mu in (0.6, 0.54))
    assert run["tyre_force"].max() == approx(peak, rel=1e-3)
    assert (run["tyre_force"][-1], run["vehicle_speed"][-1]) == (approx(spinning), 0)
    assert [problem[:22] for problem in run.problems] == ["The driven wheels spin"]


def test_a_cycle_changes_the_grip_on_the_way():
    patch = {"time": [0, 1, 1, 2, 2, 6], "speed": 20, "grip [%]": [90, 90, 1, 1, 90, 90]}
    run = driven(patch, {"grip": 0.5})
    assert at(run, "tyre_force", 1.5) == approx(0.01 * 1400 * G)
    slipping = run["time"][run["wheel_slip"] != 0]
    assert (slipping[0], slipping[-1]) == approx((1, 2), abs=0.1)


def test_locked_wheels_skid_and_the_brakes_are_not_blamed():
    run = driven({"time": [0, 2, 8], "speed": [10, 0, 0]}, ICE | {"drag_area": 0, "grip": 0.2})
    assert at(run, "wheel_slip", 3) == -1
    expected = (0.2 * 0.7 + 0.01) * G * 1400 / (1400 - 2 / 0.33**2)
    assert at(run, "acceleration", 3) == approx(-expected)
    assert [problem[:22] for problem in run.problems] == ["The driven wheels skid"]


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("model", [None, "electric-two-speed", "parallel-hybrid"])
def test_tyres_that_stick_change_nothing(model):
    plain = driven(TRIP, {"mass": 1500}, model)
    run = driven(TRIP, {"mass": 1500, "grip": 1, "wheel_inertia": 3, "sliding_grip": 0.5}, model)
    assert_same_signals(plain, run)
    assert [name for name in run if name in plain] == list(plain)
    assert run.energy.spent == approx(plain.energy.spent | {"tyres": 0})


@pytest.mark.soak(but_the_first=2)
@SURFACES
@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize("model", [None, "electric-two-speed", "parallel-hybrid"])
def test_the_account_has_the_tyres_loss_and_no_remainder(model, parallel, keys):
    cycle = {name: x[:-1] for name, x in TRIP.items()} | {"speed": [3, 0, 12, 2], "drawbar": 100}
    energy = driven(cycle, keys, model, parallel=parallel).energy
    assert energy.spent["tyres"] > 1000
    assert abs(energy.remainder) < 1e-3 * energy.spent["tyres"]
    assert abs(energy.spent["driveshaft"]) < 0.03 * sum(energy.supplied.values())


@pytest.mark.soak
@pytest.mark.parametrize("model", ["electric-two-speed", "parallel-hybrid"])
def test_a_motor_does_not_take_a_steady_slip_for_shuffle(model):
    cycle = {"time": [0, 3], "speed": 10, "grade": 0.06}
    firm, soft = (driven(cycle, SOIL | {"slip_at_grip": x}, model) for x in (0, 0.3))
    assert soft["wheel_slip"].min() > 0.02
    assert soft["vehicle_speed"] == approx(firm["vehicle_speed"], abs=0.03)


@pytest.mark.soak(but_the_first=1)
@SURFACES
@pytest.mark.parametrize("model", [None, "electric-two-speed"])
def test_python_and_c_give_the_same_bits(model, keys):
    cycle = {"time": [0, 1, 1.1, 3], "throttle": [1, 1, 0, 0], "brake": [0, 0, 1, 1]}
    cycle["grip"] = [0.3, 0.1, 0.2, 0.4]
    run = driven(cycle, keys, model)
    assert (run["wheel_slip"].min(), run["wheel_slip"].max()) == approx((-1, 1), abs=0.3)
    assert_same_signals(run, driven(cycle, keys, model, native=False))


def test_the_keys_are_swept_and_can_differ_from_the_controllers_belief():
    grips = [0.1, 0.4]
    runs = sweep_drives(FLOORED, settings(ICE | {"grip": grips}), signals=["wheel_slip"])
    for run, grip in zip(runs, grips, strict=True):
        assert_same(run, driven(FLOORED, ICE | {"grip": grip}))
    unknown = {f"actual.{name}": x for name, x in settings(ICE).items()}
    assert_same_signals(runs[0], drive(FLOORED, unknown, native=True))


@pytest.mark.soak
def test_a_record_repeats_the_run_and_the_report_shows_the_slip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trip.csv").write_text("time,speed [m/s]\n0,0\n3,9\n")
    sets = [f"--set={name}={x}" for name, x in settings(SOIL).items()]
    for arguments in (
        ["trip.csv", *sets, "--output=a.csv", "--report=a.html"],
        ["--parameters=a.csv.toml", "--output=b.csv"],
    ):
        assert main(["cosim", "--native", *arguments]) == 0
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()
    assert "Wheel slip" in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.soak
def test_the_fmus_add_the_tyres_after_all_else_and_the_ssp_spins_its_wheels(tmp_path, built):
    files = build(tmp_path, settings(ICE), native=True)
    old, new = (
        {v.name: v.valueReference for v in read_model_description(path).modelVariables}
        for path in (built("EngineVehicle"), files["EngineVehicle.fmu"])
    )
    assert old.items() < new.items()
    outputs = {"wheel_speed", "wheel_slip", "tyre_force", "wheel_brake_force", "tyre_loss"}
    assert new.keys() - old.keys() == {*ICE, "slip_at_grip", *outputs}
    runs = []
    for name in ("Powertrain", "PowertrainNative"):
        system = system_in(files[f"{name}.ssp"], tmp_path / name)
        run = cosimulate(system.parts, connections=system.wires, step=0.01, stop=2, parallel=True)
        runs.append(run)
        assert run["EngineVehicle.tyre_force"][-1] == approx(0.07 * 0.6 * 1400 * G / 1.014)
    assert_same_signals(*runs)

    with instance(files["EngineVehicle.fmu"]) as python, instance(files[NATIVE_LOAD]) as native:
        python.start(w1=200, w2=20, grip=0.2)
        native.start()
        python.step(0.01)
        python.step(0.01, w2=100, phi2=1)
        native.load(python.saved())
        native.time = python.time
        assert native["wheel_slip"] > 0.01
        assert bits(native.step(0.01)) == bits(python.step(0.01))


def test_what_needs_a_grip_says_so():
    with pytest.warns(UserWarning, match="EngineVehicle.driven_share has no effect: without grip"):
        driven(FLOORED, {"driven_share": 0.5})
    with pytest.warns(UserWarning, match="column 'grip' .*only if EngineVehicle.grip is set"):
        assert "wheel_slip" not in driven(FLOORED | {"grip": 0.1}, {})


def test_a_grip_in_per_cent_needs_its_sign():
    with pytest.raises(PowershiftError, match="grip"):
        driven(FLOORED | {"grip": 30}, ICE)


def needs_too_much(run):
    found = [re.search(r"more grip .* of up to (\d\.\d\d) ", problem) for problem in run.problems]
    return [float(match[1]) for match in found if match]


@pytest.mark.soak
def test_a_launch_at_more_than_one_g_is_named():
    run = drive(FLOORED, model=ROOT / "tests/data/cars/e-axle.toml", native=True)
    assert needs_too_much(run) == [approx(run["acceleration"].max() / G + 0.009, abs=0.03)]


@pytest.mark.parametrize(("brakes", "expected"), [(1.0, []), (1.3, [approx(1.3, abs=0.1)])])
def test_so_is_a_stop(brakes, expected):
    stop = {"time": [0, 1], "throttle": 0, "brake": [0, 1], "start_speed": 30}
    assert needs_too_much(driven(stop, {"max_brake_force": brakes * 1400 * G})) == expected


@pytest.mark.parametrize(("held_by", "count"), [("drawbar", 1), ("max_brake_force", 0)])
def test_a_pull_at_rest_counts_but_not_a_push_against_the_brakes(held_by, count):
    cycle = FLOORED | {"brake": 1 - count}
    run = driven(
        cycle,
        {held_by: 1e5, "final_drive": 8, "wheel_radius": 0.3, "mass": 800},
        "electric-two-speed",
    )
    assert -run["M2"][-1] * 8 / 0.3 > 1.2 * 800 * G
    assert len(needs_too_much(run)) == count
