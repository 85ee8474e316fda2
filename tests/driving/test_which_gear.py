"""The schedule, requests, and the calibrator's standard tests on the pedals."""

import numpy as np
import pytest
import tomli
from pytest import approx

from cars import RPM, drive
from fleet import template
from powershift_fmu import PowershiftError
from powershift_fmu.cli import main
from support import ROOT

CARS = ROOT / "tests" / "data" / "cars"
OWN = {
    "pedal": [0, 0.4, 1],
    "up": {"1": ["15 km/h", "25 km/h", "50 km/h"], "2": ["30 km/h", "45 km/h", "90 km/h"]},
    "down": {"2": ["8 km/h", "12 km/h", "38 km/h"], "3": ["22 km/h", "28 km/h", "70 km/h"]},
}
UP_AND_DOWN = {"time": [0, 1, 25, 30, 55], "speed": [0, 0, 30, 30, 0]}


def pedal(throttle, seconds, **more):
    return {"time": [0, seconds], "throttle": throttle, "brake": 0} | more


def kmh_at(run, time):
    return 3.6 * np.interp(time, run["time"], run["vehicle_speed"])


@pytest.mark.parametrize(
    ("throttle", "speeds"), [(0.4, [25, 45]), (0.7, [37.5, 67.5]), (1, [50, 90])]
)
def test_a_constant_pedal_shifts_on_the_users_lines(throttle, speeds):
    r = drive(pedal(throttle, 20), model=template("four-speed") | {"schedule": OWN})
    assert [kmh_at(r, shift.time) for shift in r.shifts[:2]] == approx(speeds, abs=1.2)


def test_a_coast_down_shifts_on_the_users_lines():
    coast = pedal(0, 40, start_speed=20, grade=0.05)
    r = drive(coast, model=template("four-speed") | {"schedule": OWN})
    down = {shift.gear: kmh_at(r, shift.time) for shift in r.shifts}
    assert (down[2], down[1]) == approx((22, 8), abs=0.5)


def test_full_throttle_uses_the_engines_speed_and_never_over_revs():
    r = drive(pedal(1, 25), model="eight-speed")
    assert [shift.gear for shift in r.shifts][:4] == [2, 3, 4, 5]
    assert 5700 < r["engine.speed"].max() / RPM < 6400


def test_a_tip_in_kicks_down():
    tip_in = {"time": [0, 8, 8, 11], "throttle": [0.15, 0.15, 1, 1], "brake": 0, "start_speed": 25}
    r = drive(tip_in, model="eight-speed")
    assert next(s.time for s in r.shifts if s.gear < s.from_gear) == approx(8, abs=0.03)
    assert r["acceleration"][-1] > 2


def test_no_kickdown_into_a_gear_that_is_left_at_once():
    tip_in = {"time": [0, 4, 4, 10], "throttle": [0.1, 0.1, 1, 1], "brake": 0, "start_speed": 11}
    wise, blind = (
        drive(tip_in, {"ShiftController.anticipates": x}, model="four-speed") for x in (1, 0)
    )
    assert (min(s.gear for s in wise.shifts), min(s.gear for s in blind.shifts)) == (2, 1)


def test_the_printed_schedule_is_the_one_in_use(capsys):
    main(["inspect", "four-speed"])
    printed = capsys.readouterr().out
    schedule = tomli.loads(printed[printed.index("[schedule]") :])
    assert "inferred: it bridges the converter" in printed
    derived, pasted = (
        drive(UP_AND_DOWN, model=template("four-speed") | own) for own in ({}, schedule)
    )
    assert [s.gear for s in pasted.shifts] == [s.gear for s in derived.shifts] != []
    assert [s.time for s in pasted.shifts] == approx([s.time for s in derived.shifts], abs=0.05)


def test_a_lock_table_locks_only_the_gears_that_it_names():
    schedule = {"pedal": [0], "lock": {"2": ["55 km/h"]}, "unlock": {"2": ["45 km/h"]}}
    r = drive(UP_AND_DOWN, model=template("four-speed") | {"schedule": schedule})
    locked = r["lockup.locked"]
    assert set(r["gear"][locked]) - {0} == {2}
    assert 55 < 3.6 * r["vehicle_speed"][np.argmax(r["lockup.command"] > 0)] < 56


def test_the_eight_speed_locks_up_in_neither_its_launch_gears_nor_a_downshift():
    r = drive(UP_AND_DOWN, model="eight-speed")
    locked = r["lockup.locked"]
    assert r["gear"][locked & (r["gear"] > 0)].min() == 3
    for shift in (shift for shift in r.shifts if shift.gear < shift.from_gear):
        assert r["lockup.capacity"][r["time"] >= shift.time + 0.4][0] == 0
    assert r["engine.speed"][r["time"] < 1].min() > 770 * RPM


@pytest.mark.soak
def test_the_papers_gearbox_takes_a_schedule_and_its_record_keeps_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main(
        [
            "cosim",
            "--set",
            "schedule.pedal=0",
            "--set",
            "schedule.up.1=60 km/h",
            "--output",
            "a.csv",
        ]
    )
    r = drive(None, "a.csv.toml")
    assert kmh_at(r, r.shifts[0].time) == approx(60, abs=0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"up": {"4": ["1 km/h"] * 3}}, r"no line up\.4"),
        ({"up": {"1": ["15 km/h"]}}, r"up\.1 has 1 speeds, and pedal has 3"),
        ({"up": {"1": ["15 km/h", "11 km/h", "50 km/h"]}}, r"down\.2 must be below up\.1.* 0\.4"),
        ({"up": {"1": ["15 rpm"] * 3}}, "rpm"),
        ({"pedal": [0, 40, 100]}, "from 0 to 1"),
        ({"unlock": {"3": ["15 km/h"] * 3}}, r"needs lock\.3"),
    ],
)
def test_a_schedule_that_cannot_work(change, message):
    with pytest.raises(PowershiftError, match=message):
        drive(model=template("four-speed") | {"schedule": OWN | change})


def test_requests_are_followed_unless_they_would_over_rev():
    """At 25 m/s, second gear would need 6840 rpm."""
    cycle = {"time": [0, 4, 8, 14, 26], "speed": 25, "gear_request": [5, 3, 2, 0, 0]}
    r = drive(cycle, model="eight-speed")
    assert r["gear"][[390, 790, 1390]].tolist() == [5, 3, 3]
    assert r["gear"][-1] == 8
    assert r.problems[0].startswith("Gear 2 is requested at 8.0 s, and not engaged")


def test_a_requested_gear_does_not_stall_the_engine():
    r = drive(UP_AND_DOWN, {"ShiftController.gear_request": 4}, model="dual-clutch")
    assert (r.stall_time, r["gear"][2800], r["gear"].max()) == (None, 4, 4)


def test_a_steady_hill_keeps_the_gear_that_holds():
    r = drive(CARS / "steady-hill.csv", model="shuttle")
    assert (set(r["gear"][1:]), r.on_target) == ({2}, 1)


def test_a_hill_does_not_over_rev_a_requested_gear():
    r = drive(pedal(0, 25, start_speed=6, grade=-0.1, gear_request=7), model="truck")
    assert r["engine.speed"].max() < 2300 * RPM
    assert r["gear"].max() > 9


def test_the_verdict_names_an_engine_that_over_revs():
    r = drive(pedal(0, 30, start_speed=43, grade=-0.3))
    assert r.problems[0].startswith("The engine over-revs")
