"""Cars that the controller and the driver were not tuned on."""

import numpy as np
import pytest
from pytest import approx

from cars import (
    RPM,
    drive,
    faults,
    random_car,
    random_cycle,
    share_as_good_as_possible,
    stall_times,
)
from powershift_fmu import Block, cosimulate
from support import EVERYTHING, ROOT

DATA = ROOT / "tests" / "data"


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize("seed", range(1000, 1200 if EVERYTHING else 1008))
def test_a_family_from_a_small_car_to_a_truck(seed):
    rng = np.random.default_rng(seed)
    parameters, top_speed = random_car(rng, electric=seed % 4 == 3)
    r = drive(random_cycle(rng, top_speed), parameters)
    assert faults(r) == []
    assert share_as_good_as_possible(r, parameters) > 0.93
    assert "oscillates" not in " ".join(r.problems)


class Signals(dict):
    """A run with no verdict."""

    def __init__(self, run):
        super().__init__(run)
        self.parameters, self.wiring = run.parameters, run.wiring


@pytest.mark.parametrize(
    ("speeds", "later", "fault"),
    [
        pytest.param([8, 0], {"Kca": 400, "phase": 1}, "stall at", id="it never opens"),
        pytest.param([8, 9], {"Kca": 400, "phase": 5}, "drags on for 7.01 s", id="it dithers"),
        pytest.param([8, 18], {"Kca": 0, "phase": 0}, "drags on for 7.01 s", id="it lets go"),
    ],
)
def test_faults_are_found_from_the_signals_alone(speeds, later, fault):
    in_first = {"Kca": 400, "phase": 1}

    def control(time, step, inputs):
        return later if time + step / 2 > 1 else in_first

    controller = Block(control, {}, dict.fromkeys(in_first, ""), in_first)
    r = drive({"time": [0, 8], "speed": speeds}, controller=controller)
    (found,) = faults(Signals(r))
    assert fault in found
    assert min(stall_times(Signals(r)), default=None) == r.stall_time


@pytest.mark.parametrize("final_drive", [5, 8])
def test_the_driver_does_not_feed_the_shuffle(final_drive):
    cycle = {"time": [0, 2, 6, 30], "speed": [0, 0, 4, 4]}
    r = drive(cycle, {"EngineVehicle.final_drive": final_drive})
    swings = [np.ptp(r["M2"][(r["time"] > t) & (r["time"] < t + 4)]) for t in (10, 18, 26)]
    assert 10 * swings[2] < 2 * swings[1] < swings[0] < 10
    assert faults(drive(None, {"EngineVehicle.final_drive": 5})) == []


@pytest.mark.parametrize("cycle", ["steep-climb.csv", "slow-climb.csv"])
def test_the_launch_clutch_locks_on_a_climb(cycle):
    r = drive(DATA / cycle)
    assert r["locked_a"][r["time"] > 12].all()
    assert (faults(r), r.on_target) == ([], 1)


def test_a_coast_downshift_with_a_wide_step_locks_once():
    car = {
        "Ra": 15.5,
        "Rb": 8,
        "J1": 0.06,
        "EngineVehicle.final_drive": 1,
        "EngineVehicle.mass": 2200,
    }
    r = drive(DATA / "fast-and-stop.csv", car)
    stopping = r["time"] > 35
    assert np.count_nonzero(np.diff(r["locked_a"][stopping].astype(int)) > 0) <= 1
    assert np.count_nonzero(np.diff(r["phase"][stopping])) <= 5
    assert faults(r) == []


@pytest.mark.parametrize("parallel", [False, True])
def test_the_three_fmus_start_in_steady_acceleration(built, parallel):
    parts = {name: built(name) for name in ("EngineVehicle", "ShiftController", "Powershift")}
    start = {"Powershift.w1_start": 210, "Powershift.w2_start": 70}
    start |= {"EngineVehicle.throttle": 0.4, "ShiftController.throttle": 0.4}
    r = cosimulate(
        parts,
        start | {"EngineVehicle.coupling_delay": parallel},
        step=0.01,
        stop=1,
        parallel=parallel,
    )
    M1, M2, car = r["EngineVehicle.M1"], r["EngineVehicle.M2"], 1400 * (0.33 / 2.5) ** 2
    road = (0.39 * 9.24**2 + 137.3) * 0.33 / 2.5
    assert -M2[0] == approx((3 * M1[0] * car + 1.4 * road) / (car + 1.4), rel=1e-3)
    assert M2 / M1 == approx(M2[0] / M1[0], rel=0.05)


@pytest.mark.parametrize(
    ("speed", "grade", "parameters", "problem"),
    [
        (1.5, 0.2, {}, "Clutch a overheats"),
        (30, 0, {"EngineVehicle.mass": 9000}, "The car lacks the power"),
        (3, -0.3, {"EngineVehicle.max_brake_force": 1000}, "The brakes cannot hold the car"),
        (2, 0.1, {"friction_slope_a": -0.0015, "EngineVehicle.shaft_damping": 0.1}, "oscillates"),
    ],
)
def test_the_verdict_names_what_is_wrong(speed, grade, parameters, problem):
    cycle = {"time": [0, 4, 25], "speed": [0, speed, speed], "grade": [grade] * 3}
    assert problem in " ".join(drive(cycle, parameters, step=0.002).problems)
    assert drive().problems == []


def test_a_stiff_driveshaft_gets_a_shorter_step():
    r = drive({"time": [0, 5], "speed": [0, 8]}, {"EngineVehicle.shaft_stiffness": 1e6})
    assert (r["time"][1], r.on_target) == (0.002, 1)


def test_shift_quality_by_its_definitions_and_at_any_step():
    cycle, car = {"time": [0, 8], "speed": [10, 24]}, {"EngineVehicle.shaft_stiffness": 12000}
    coarse, fine = (drive(cycle, car, step=step) for step in (0.005, 0.0005))
    (shift,), (finer,) = coarse.shifts, fine.shifts
    for figure in ("duration", "heat", "torque_hole", "peak_jerk"):
        assert getattr(shift, figure) == approx(getattr(finer, figure), rel=0.1), figure
    assert shift.heat == approx(coarse["heat_a"][-1] + coarse["heat_b"][-1])
    assert shift.from_gear == 1
    assert shift.gear == 2
    assert len(shift) == 4
    assert shift.flare < RPM
    assert np.trapezoid(fine["acceleration"], fine["time"]) == approx(
        np.ptp(fine["vehicle_speed"]), 1e-3
    )
