"""Interrupted shifts, double swaps, pressures, and shifts that fail."""

import numpy as np
import pytest
from pytest import approx

from cars import RPM, drive
from fleet import DRIVABLE, Vehicle, climb, climb_faults, template
from powershift_fmu import Block
from support import EVERYTHING, ROOT

CARS = ROOT / "tests" / "data" / "cars"
PLOUGHING = {"EngineVehicle.rolling_resistance": 0.4}
LAUNCH = {"time": [0, 1, 13], "speed": [0, 0, 20]}


def flare(run, shift, ratios, speed):
    """Above both gears' speeds, in rpm."""
    rows = (run["time"] >= shift.time) & (run["time"] <= shift.time + shift.duration)
    geared = np.outer([ratios[shift.from_gear], ratios[shift.gear]], run["output.speed"][rows])
    return (run[speed][rows] - geared.max(axis=0)).max() / RPM


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize("seed", range(200 if EVERYTHING else 10))
def test_any_template_climbs_what_one_of_its_gears_allows(seed):
    rng, model = np.random.default_rng(seed), DRIVABLE[seed % len(DRIVABLE)]
    vehicle = Vehicle(model, rng)
    cycle = climb(vehicle, rng)
    assert climb_faults(drive(cycle, vehicle.settings, model=model), cycle) == []


@pytest.mark.soak
@pytest.mark.parametrize("model", [None, *(x for x in DRIVABLE if x != "power-split")])
def test_every_shift_on_udds_is_smooth(model, shared_data):
    r = drive(shared_data("udds.csv"), model=model)
    jerk = max(shift.peak_jerk for shift in r.shifts)
    most = max(shift.flare for shift in r.shifts if shift.gear > shift.from_gear) / RPM
    print(f"{model}: {len(r.shifts)} shifts, {jerk:.1f} m/s3, {most:.0f} rpm")
    assert jerk < 6
    assert most < 50
    assert all(shift.completed for shift in r.shifts)


@pytest.mark.parametrize(
    "model", ["truck", pytest.param(CARS / "truck.toml", marks=pytest.mark.soak)]
)
def test_forty_tonnes_start_on_a_hill(model):
    r = drive(CARS / "truck-hill-start.csv", model=model)
    assert r.on_target == 1
    assert r.problems == []
    assert r["gear"][-1] > 2
    assert r["distance"][-1] == approx(25 * 15 / 3.6, rel=0.03)


def test_the_torque_is_out_before_a_dog_or_the_clutch_opens():
    r = drive(CARS / "truck-level.csv", model="truck")
    opened = np.flatnonzero(r["gear"] == 0)
    opening = [opened[r["time"][opened] > shift.time][0] for shift in r.shifts]
    assert len(opening) > 6
    assert r["M1"][opening].max() < 0.02 * r["M1"].max()
    # With the speeds matched, meshing costs no more than the slip at which a dog may mesh.
    assert max(r[f"D{n}.heat"][-1] for n in (1, 2, 3)) < 2 * 0.5 * 0.6 * (100 * RPM) ** 2


@pytest.mark.parametrize("brake", [True, False])
def test_plain_dogs_on_the_move_and_after_a_stop(brake):
    model = template("truck") | ({} if brake else {"brakes": {}})
    cycle = {"time": [0, 1, 40, 55, 60, 75, 85], "speed": [0, 0, 12, 0, 0, 4, 4]}
    r = drive(cycle, model=model)
    assert r.on_target > 0.97
    assert r["gear"][-1] > 1
    assert all(shift.completed for shift in r.shifts)


@pytest.mark.parametrize("brake", [True, False])
def test_plain_dogs_reverse_at_a_standstill(brake):
    model = template("truck") | ({} if brake else {"brakes": {}})
    r = drive({"time": [0, 1, 6, 11, 16, 22], "speed": [0, 0, -1.5, 0, 1.5, 1.5]}, model=model)
    assert r.on_target == 1
    assert r["gear"].min() == -1
    assert r["gear"][-1] > 0


def test_slowing_on_a_hill_does_not_drag_the_engine_down():
    r = drive({"time": [0, 5, 10, 20], "speed": [3, 3, 1.2, 1.2], "grade": 0.1}, model="truck")
    assert r["engine.speed"].min() > 500 * RPM
    assert r.problems == []


def test_a_motor_matches_the_speeds_for_its_dog():
    r = drive(model=CARS / "dog-axle.toml")
    assert [shift.gear for shift in r.shifts] == [2, 1, 2, 1]
    assert max(flare(r, shift, {1: 1.9, 2: 1}, "motor.speed") for shift in r.shifts) < 200


def test_a_range_change_that_would_stop_the_tractor_is_not_made():
    r = drive(CARS / "tractor.csv", PLOUGHING, model=CARS / "tractor.toml")
    assert (r.on_target, r["gear"].max()) == (1, 4)


def test_two_pairs_of_clutches_swap_under_power():
    r = drive(CARS / "tractor.csv", PLOUGHING, model=CARS / "tractor-powershift.toml")
    assert [(4, 5), (5, 4)] == [
        (s.from_gear, s.gear) for s in r.shifts if s.from_gear + s.gear == 9
    ]
    pulling = -r["M2"][(r["time"] > 10) & (r["time"] < 46)] * 24 / 0.85
    assert r.on_target == 1
    assert pulling.min() > 0.5 * 0.4 * 8000 * 9.81


@pytest.mark.parametrize("oil", ["80 degC", "-20 degC"])
def test_pressures_shift_as_torques_do(oil):
    plain = drive(LAUNCH, model="two-speed")
    r = drive(LAUNCH, {"oil_temperature": oil}, model="hydraulic-two-speed")
    (shift,), handover = r.shifts, np.argmax(r["phase"] == 2)
    assert r["high.stroke"][handover] == approx(1, abs=0.01)
    assert r["high.capacity"][:handover].max() < 15
    assert shift.flare < RPM
    assert shift.peak_jerk < 1.5 * plain.shifts[0].peak_jerk


def test_a_controller_that_misjudges_the_fill_flares_or_jolts():
    right, short, long = (
        drive(LAUNCH, {"ShiftController.high.fill_time": time}, model="hydraulic-two-speed").shifts[
            0
        ]
        for time in (0.15, 0.02, 0.4)
    )
    assert right.flare < RPM
    assert short.flare > 30 * RPM
    assert long.peak_jerk > 1.2 * right.peak_jerk


@pytest.mark.parametrize(("model", "speed"), [("hydraulic-two-speed", 25), ("truck", 20)])
def test_pistons_and_dogs_start_on_the_move(model, speed):
    r = drive({"time": [0, 3], "speed": speed, "grade": 0.01}, model=model)
    assert r["vehicle_speed"] == approx(speed, abs=0.01)
    assert len(set(r["gear"][1:])) == 1


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize(
    ("model", "fault", "beyond"),
    [("truck", {"D2.travel_time": 60}, 2), ("parallel-hybrid", {"S2.cone": 1e-3}, 1)],
)
def test_a_shift_that_fails_is_given_up_and_reported(model, fault, beyond):
    r = drive(
        {"time": [0, 1, 16, 30], "speed": [0, 0, 3 * (3 - beyond) ** 1.5, 3 * (3 - beyond) ** 1.5]},
        fault,
        model=model,
    )
    failed = next(shift for shift in r.shifts if not shift.completed)
    assert (r["gear"][r["time"] > failed.time + failed.duration + 0.5] == beyond).all()
    assert r["gear"][-1] > 0
    assert r["vehicle_speed"][-1] > 2.5
    assert r.stall_time is None
    assert "failed or aborted" in r.problems[0]


def two_clutches(function):
    return Block(function, {"w2": "rad/s"}, {"Kca": "N.m", "Kcb": "N.m"}, {"Kca": 400})


def test_a_users_shift_that_never_ends_is_listed_and_the_power_is_not_blamed():
    stuck = two_clutches(lambda time, step, inputs: {"Kca": 400 * (time < 4), "Kcb": 0})
    r = drive({"time": [0, 10], "speed": [8, 18]}, controller=stuck)
    assert [(s.time, s.gear, s.duration, s.completed) for s in r.shifts] == [(4, 0, 6, False)]
    assert "1 -> none at 4.0 s" in r.problems[0]
    assert "although a gear could follow" in r.problems[-1]
    assert "power" not in " ".join(r.problems)


def test_a_users_hunting_and_slipping_are_listed():
    def hunt(time, step, inputs):
        return {"Kca": 150 * (time % 6 < 3), "Kcb": 150 * (time % 6 >= 3)}

    cruise = {"time": [0, 20], "speed": 10}
    assert "hunts from 3.0 s" in " ".join(drive(cruise, controller=two_clutches(hunt)).problems)
    weak = two_clutches(lambda *_: {"Kca": 15, "Kcb": 0})
    uphill = drive(cruise | {"grade": 0.02}, controller=weak)
    assert "Clutch a keeps slipping" in " ".join(uphill.problems)
