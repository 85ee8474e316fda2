"""One controller for every driveline."""

from zipfile import ZipFile

import numpy as np
import pytest
import tomli
from lxml import etree

from cars import RPM, drive, faults
from fleet import MANUAL
from layouts import EIGHT_SPEED
from powershift_fmu import Driveline, PowershiftError, build, cosimulate
from powershift_fmu.design.driveline.chart import tie_ups
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER
from support import bits

MOTORWAY = {"time": [0, 2, 30, 50], "speed": [0, 0, 33, 33]}
SHUTTLING = {"time": [0, 1, 5, 8, 11, 14, 17, 20, 23], "speed": [0, 0, 3, 3, -3, -3, 3, 0, 0]}


def lagging(model, lag):
    return {name.replace("command", "lag"): lag for name in Driveline(model).inputs[2:]}


def assert_never_tied_up(r, model):
    """In a handover both clutches are pressed, but never both with more than they slip at."""
    moving = np.abs(r["vehicle_speed"]) > 0.3
    for names in tie_ups(Driveline(model)._assembly).combinations:
        shares = [r[f"{name}.capacity"] / max(r[f"{name}.capacity"].max(), 1) for name in names]
        assert np.min(shares, axis=0)[moving].max() < 0.75, names


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize("lag", [0, 0.1])
@pytest.mark.parametrize(
    "model",
    [
        "two-speed",
        "eight-speed",
        "four-speed",
        "dual-clutch",
        "shuttle",
        "electric-two-speed",
        pytest.param(MANUAL, id="manual"),
        pytest.param(EIGHT_SPEED, id="no converter"),
    ],
)
def test_the_short_cycle(model, lag):
    r = drive(None, lagging(model, lag), model=model)
    assert (faults(r), r["unfinished_steps"][-1], r["vehicle_speed"][-1]) == ([], 0, 0)
    assert r.on_target > (0.8 if model is MANUAL and lag else 0.97)
    assert {1, 2} <= set(r["gear"])
    assert_never_tied_up(r, model)


@pytest.mark.soak
def test_the_eight_speed_on_udds(shared_data):
    r = drive(shared_data("udds.csv"), model="eight-speed")
    assert faults(r) == []
    assert r.problems == []
    assert r.on_target > 0.99
    assert 600 < r["engine.speed"].min() / RPM < r["engine.speed"].max() / RPM < 3200
    times, rising = np.transpose([(shift.time, shift.gear > shift.from_gear) for shift in r.shifts])
    assert np.diff(times)[np.diff(rising) != 0].min() > 3  # no hunting


@pytest.mark.parametrize(
    ("model", "top"), [("eight-speed", 8), ("four-speed", 4), ("dual-clutch", 6)]
)
def test_it_reaches_top_gear_on_a_motorway(model, top):
    r = drive(MOTORWAY, model=model)
    assert [shift.gear for shift in r.shifts] == list(range(2, top + 1))
    assert (r["gear"][-1], r.problems) == (top, [])
    if "lockup.locked" in r:
        assert not r["lockup.locked"][r["vehicle_speed"] < 1].any()
        assert r["lockup.locked"][-1]
        assert (r["converter.turbine_torque"] > 1.5 * r["converter.pump_torque"])[150]


@pytest.mark.parametrize(("model", "gears"), [("eight-speed", 3), ("dual-clutch", 3)])
def test_a_kickdown_over_several_gears(model, gears):
    r = drive({"time": [0, 5, 5, 8], "speed": [24, 24, 40, 40]}, model=model)
    assert r["gear"][1] - r["gear"][r["gear"] > 0].min() >= gears
    assert len(r.shifts) < gears
    assert_never_tied_up(r, model)


def test_a_dual_clutch_preselects_and_a_freewheel_lets_go_by_itself():
    r = drive(MOTORWAY, model="dual-clutch")
    pressed = np.argmax(r["K2.command"] > 0)
    assert (r["S2.locked"][pressed], r["K1.locked"][pressed]) == (True, True)
    r = drive(MOTORWAY, model="four-speed")
    first = r["time"] < r.shifts[1].time
    assert not r["L.command"].any()
    assert r["O.locked"][first][[300, -1]].tolist() == [True, False]
    assert r.shifts[0].flare < RPM


@pytest.mark.parametrize(
    "model", ["shuttle", "eight-speed", "dual-clutch", pytest.param(MANUAL, id="manual")]
)
def test_a_reversal_under_power(model):
    r = drive(SHUTTLING, model=model)
    assert (faults(r), r.on_target, r["gear"].min()) == ([], 1, -1)
    reversing = (r["vehicle_speed"] > 0.1) & (r["target_gear"] == -1) & (r["throttle"] > 0)
    assert reversing.any()
    assert_never_tied_up(r, model)


@pytest.mark.parametrize("model", ["eight-speed", "dual-clutch", "electric-two-speed"])
@pytest.mark.parametrize("speed", [-3, 4, 25])
def test_a_start_on_the_move_is_steady(model, speed):
    r = drive({"time": [0, 4], "speed": [speed] * 2, "grade": [0.02] * 2}, model=model)
    assert np.abs(r["vehicle_speed"] - speed).max() < 0.1
    assert not r.shifts


def test_the_python_fmus_give_the_same_drive():
    cycle = {"time": [0, 6], "speed": [0, 12]}
    ours, python = (drive(cycle, model="dual-clutch", **kind) for kind in ({}, {"native": False}))
    assert bits(list(ours.values())) == bits(list(python.values()))


@pytest.mark.soak
@pytest.mark.parametrize("model", ["dual-clutch", "electric-two-speed"])
def test_the_ssp_launches_and_shifts_up(model, tmp_path):
    with ZipFile(build(tmp_path, model=model)["Powertrain.ssp"]) as archive:
        archive.extractall(tmp_path / "ssp")
    system = etree.parse(tmp_path / "ssp" / "SystemStructure.ssd")
    parts = {
        e.get("name"): tmp_path / "ssp" / e.get("source")
        for e in system.iterfind(".//{*}Component")
    }
    wires = [
        tuple(f"{e.get(f'{end}Element')}.{e.get(f'{end}Connector')}" for end in ("start", "end"))
        for e in system.iterfind(".//{*}Connection")
    ]
    r = cosimulate(parts, step=0.01, stop=15, connections=wires, parallel=True)
    assert {1, 2} <= set(r[f"{next(iter(parts))}.gear"])


@pytest.mark.parametrize(
    ("model", "cycle", "message"),
    [
        (MANUAL | {"gears": {"2": ["K", "S2"]}}, None, "a shift table with a gear 1"),
        ("two-speed", SHUTTLING, "TwoSpeed has no reverse"),
        (MANUAL | {"gears": {"1": ["K", "S2"], "2": ["K", "S1"]}}, None, r"gears\.2: .*less than"),
    ],
)
def test_what_cannot_be_driven(model, cycle, message):
    with pytest.raises(PowershiftError, match=message):
        drive(cycle, model=model)


def test_a_motor_needs_no_clutch_but_an_engine_does():
    model = tomli.loads((TEMPLATE_FOLDER / "electric-two-speed.toml").read_text())
    model |= {
        "clutches": {},
        "meshes": {"m": {"a": "motor", "b": "output", "ratio": 1.2}},
        "gears": {"1": []},
    }
    assert drive(model=model, native=False, cycle=SHUTTLING).on_target == 1
    with pytest.raises(PowershiftError, match="needs a clutch or a converter"):
        drive(model=model | {"ElectricVehicle": {}})


AXLE = {
    "name": "Axle", "input": "motor", "output": "output",
    "shafts": {"motor": {"inertia": 0.05}, "output": {"inertia": 0.06}},
    "meshes": {"g": {"a": "motor", "b": "output", "ratio": 1.3}},
    "ElectricVehicle": {"final_drive": 7.5},
}  # fmt: skip
ONE_CLUTCH = {
    "name": "Kart", "input": "motor", "output": "output",
    "shafts": {"motor": {"inertia": 0.1}, "output": {"inertia": 0.5}},
    "clutches": {"K": {"a": "motor", "b": "output", "ratio": 3}},
}  # fmt: skip


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize("native", [False, True])
@pytest.mark.parametrize(
    ("model", "ratio"),
    [(AXLE, 1.3 * 7.5), (AXLE | {"gears": {"1": []}}, 1.3 * 7.5), (ONE_CLUTCH, 3 * 2.5)],
)
def test_a_driveline_with_nothing_to_shift_drives(model, ratio, native, request):
    if native:
        request.getfixturevalue("compiler")
    r = drive({"time": [0, 6, 9], "speed": [0, 8, 8]}, model=model, native=native)
    assert r["motor.speed"][-1] == pytest.approx(8 / 0.33 * ratio, rel=0.02)
    assert r.shifts == []


def test_shifts_through_neutral_are_the_same_at_any_step():
    climb = {"time": [0, 2, 22], "speed": [0, 0, 20], "grade": [0.08] * 3}
    coarse, fine = (drive(climb, model=MANUAL, step=step).shifts for step in (0.01, 0.002))
    assert [(s.gear, s.completed) for s in coarse] == [(s.gear, True) for s in fine] != []
    assert [s.flare for s in coarse] == pytest.approx([s.flare for s in fine], rel=0.25)
