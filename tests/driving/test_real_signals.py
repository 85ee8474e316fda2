"""Our controller on imperfect signals, its start, and its interrupted shifts."""

import numpy as np
import pytest
from pytest import approx

from cars import IN_GEAR, RPM, drive, stall_times
from fleet import (
    FAMILY,
    MANUAL,
    PEDAL_OFFSETS,
    SIX_SPEED,
    Vehicle,
    failed_shifts,
    gears_taken,
    real_signals,
    rpm_backwards,
    share_of_the_limit,
    template,
    trip,
)
from powershift_fmu import Driveline
from powershift_fmu.model.control.transitions import ANY_PHASE, TRANSITIONS
from powershift_fmu.model.control.variables import PREPARING
from support import EVERYTHING, ROOT, instance

CARS = ROOT / "tests" / "data" / "cars"
# This truck's pedal comes within 0.5 % of a kickdown line, and no controller can tell an offset
# from a real pedal. Noise and delay must still change nothing.
ON_A_LINE = {7}
STEPS = (0.001, 0.004, 0.01)
# The speed of the engine in rpm, and the pedal.
TRUCK_LOADS = [(1300, 0.3), (1400, 0.6), (1400, 0.8), (1500, 1)]


def pedals(seconds, throttle, brake=0, **more):
    return {"time": [0, seconds], "throttle": throttle, "brake": brake} | more


def request(old, new):
    return {"time": [0, 1.5, 1.5, 4.5], "gear_request": [old, old, new, new]}


def durations_and_heats(runs, gear):
    shifts = [run.shifts for run in runs]
    assert {(x.gear, x.completed) for (x,) in shifts} == {(gear, True)}
    return np.transpose([(x.duration, x.heat) for (x,) in shifts])


def undeclared_transitions(run):
    """With nothing to prepare, a shift passes through that phase within the step."""
    declared = {(old, new) for old, _, new in TRANSITIONS}
    declared |= {(IN_GEAR, new) for old, new in declared if old == PREPARING}
    taken = set(zip(run["phase"][:-1], run["phase"][1:], strict=True))
    return {(a, b) for a, b in taken if a != b and declared.isdisjoint({(a, b), (ANY_PHASE, b)})}


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize("seed", range((3 if EVERYTHING else 1) * len(FAMILY)))
def test_noise_delay_and_pedal_offsets_change_no_gear_and_fail_no_shift(seed):
    rng, model = np.random.default_rng(seed), FAMILY[seed % len(FAMILY)]
    vehicle = Vehicle(model, rng)
    cycle = trip(vehicle, rng)
    perfect = drive(cycle, vehicle.settings, model=model)
    real = drive(cycle, vehicle.settings | real_signals(perfect, rng), model=model)
    noise = np.diff(real["disturbances.w2"], 2) / np.sqrt(6)  # a ramp has no second difference
    assert np.std(noise) > 2.8 * RPM
    expected = gears_taken(perfect)
    if seed in ON_A_LINE:
        expected = gears_taken(drive(cycle, vehicle.settings | PEDAL_OFFSETS, model=model))
    assert gears_taken(real) == expected
    for run in (perfect, real):
        assert failed_shifts(run, model) == []
        assert undeclared_transitions(run) == set()
        assert share_of_the_limit(run) < 1.05
        if vehicle.table == "EngineVehicle":
            assert rpm_backwards(run) < 10


def test_the_judge_finds_a_shift_that_fails():
    run = drive(pedals(12, 0.5), {"actual.D2.travel_time": 60}, model="truck")
    assert failed_shifts(run, "truck") != []


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(2 * len(FAMILY)))
def test_no_engine_passes_its_limit_or_stalls_at_full_pedal_on_real_signals(seed):
    rng, model = np.random.default_rng(seed), FAMILY[seed % len(FAMILY)]
    settings, cycle = Vehicle(model, rng).settings, pedals(25, 1, grade=rng.uniform(-0.03, 0.06))
    settings |= real_signals(drive(pedals(0.1, 1), settings, model=model), rng)
    run = drive(cycle, settings, model=model)
    assert share_of_the_limit(run) < 1.05
    assert stall_times(run) == []
    assert failed_shifts(run, model) == []


@pytest.mark.parametrize("request_", [0, 1], ids=["automatic", "held in first"])
def test_the_truck_keeps_to_its_rev_limit_at_full_pedal(request_):
    run = drive(pedals(10, 1, gear_request=request_), model="truck")
    assert 1800 < run["engine.speed"].max() / RPM < 1.05 * 2000


def test_a_trace_of_brake_does_not_hold_an_upshift():
    clean, offset = (drive(pedals(10, 0.25, x), model="eight-speed") for x in (0, 0.001))
    assert offset.shifts[0].time == approx(clean.shifts[0].time, rel=0.02)
    assert offset["engine.speed"].max() / RPM < 3000


def test_the_truck_shifts_with_round_off_on_its_slips():
    clean, offsets = drive(pedals(15, 0.6), model="truck"), {}
    for name in ("K", "B", "SL", "SH", "D1", "D2", "D3", "DR", "RL", "RH"):
        offsets[f"disturbances.{name}.signal"] = f"{name}.slip"
        offsets[f"disturbances.{name}.offset"] = 1e-9
    gears = gears_taken(drive(pedals(15, 0.6), offsets, model="truck"))
    assert gears == gears_taken(clean)
    assert len(gears) > 3


@pytest.mark.parametrize(
    ("w2", "turbine", "gear"),
    [(0.1, 0.07, 1), (1.5, 1.04, 1), (0, 0, 1), (300, 300 * 0.691, 6), (200, 200 * 1.143 + 1.5, 4)],
)
@pytest.mark.filterwarnings("ignore:for EngineVehicle.fmu")  # which is not used here
def test_the_fmu_starts_in_the_gear_of_its_speeds_only_if_they_tell_it(
    build_once, w2, turbine, gear
):
    """At the first two the speeds have sixth gear's ratio, but the car stands."""
    inputs = {"w1": max(turbine, 78.5), "w2": w2, "turbine.speed": turbine, "throttle": 0.6}
    with instance(build_once("six-speed", model=SIX_SPEED)["SixController.fmu"]) as fmu:
        fmu.start(**inputs)
        assert fmu["target_gear"] == gear
        fmu.step(0.01)
        assert fmu["target_gear"] == gear


def test_the_trucks_upshifts_last_about_as_long_as_measured_ones():
    """Nine upshifts in the logs of another automated manual last 1.05 to 1.53 s."""
    durations = [shift.duration for shift in drive(CARS / "truck-level.csv", model="truck").shifts]
    assert len(durations) > 8
    assert 1.05 < np.median(durations) < 1.53
    assert 0.8 < min(durations)
    assert max(durations) < 1.53


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize(
    ("model", "old", "new", "speed", "throttle"),
    [
        ("truck", 2, 3, 2, 0.5), ("truck", 4, 5, 3.8, 0.8), ("truck", 6, 7, 6, 0.6),
        ("truck", 7, 8, 8, 0.3), ("truck", 10, 11, 16, 1), ("truck", 9, 8, 9, 0.7),
        ("truck", 9, 8, 9, 0), ("truck", 7, 6, 5, 0.4),
        (MANUAL, 1, 2, 7, 0.4), (MANUAL, 2, 3, 14, 0.8), (MANUAL, 3, 2, 14, 0.5),
        (MANUAL, 3, 2, 14, 0), (CARS / "dog-axle.toml", 1, 2, 15, 0.4),
        (CARS / "dog-axle.toml", 2, 1, 12, 0.3),
    ],
)  # fmt: skip
def test_an_interrupted_shift_is_the_same_from_1_to_10_ms(model, old, new, speed, throttle):
    cycle = request(old, new) | {"throttle": throttle, "brake": 0, "start_speed": speed}
    durations, heats = durations_and_heats([drive(cycle, model=model, step=x) for x in STEPS], new)
    assert durations == approx(durations[0], rel=0.1)
    assert heats == approx(heats[0], rel=0.1, abs=10)  # a motor leaves its dog only 25 J


def low_truck_upshift(gear, rpm, pedal, is_steady):
    """At a steady speed on a hill, or 1.5 s after a step of the pedal, in a violent shuffle."""
    car, ratio = template("truck")["EngineVehicle"], Driveline("truck").gears[str(gear)].ratio
    speed = rpm * RPM / ratio * car["wheel_radius"] / car["final_drive"]
    speed *= 0.8 if gear < 4 else 1  # which leaves room below the rev limit
    if is_steady:
        return request(gear, gear + 1) | {"speed": speed, "grade": 0.07 * (pedal - 0.3)}
    return request(gear, gear + 1) | {"throttle": pedal, "brake": 0, "start_speed": speed}


def equally_damped_truck(cycle, step):
    """The coupling adds a damping of stiffness * step / 2. Give each step that of the longest."""
    car = template("truck")["EngineVehicle"]
    damping = car["shaft_damping"] + car["shaft_stiffness"] * (max(STEPS) - step) / 2
    return drive(cycle, {"EngineVehicle.shaft_damping": damping}, model="truck", step=step)


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("is_steady", [False, True], ids=["shuffling", "steady"])
@pytest.mark.parametrize(("rpm", "pedal"), TRUCK_LOADS)
@pytest.mark.parametrize("gear", [1, 2, 3, 4])
def test_the_trucks_lowest_upshifts_are_the_same_from_1_to_10_ms(gear, rpm, pedal, is_steady):
    cycle = low_truck_upshift(gear, rpm, pedal, is_steady)
    durations, heats = durations_and_heats(
        [equally_damped_truck(cycle, x) for x in STEPS], gear + 1
    )
    assert durations == approx(durations[0], rel=0.1)
    assert heats == approx(heats[0], rel=0.1)

    runs = [drive(cycle, model="truck", step=x) for x in STEPS]
    durations, heats = durations_and_heats(runs, gear + 1)
    assert durations == approx(durations[0], rel=0.1)
    if (gear, pedal, is_steady) != (3, 0.8, False):  # 10.5 %, for the reason in the next test
        assert heats == approx(heats[0], rel=0.1)


def test_the_couplings_damping_changes_the_shuffle_before_a_shift_begins():
    def swing(run):
        return np.ptp(run["M2"][(run["time"] > 0.7) & (run["time"] < 1.49)])

    cycle = low_truck_upshift(3, 1400, 0.8, is_steady=False)
    short, long = (swing(drive(cycle, model="truck", step=x)) for x in (0.001, 0.01))
    assert short > 1.08 * long
    assert swing(equally_damped_truck(cycle, 0.001)) == approx(long, rel=0.01)
