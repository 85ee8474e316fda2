"""Shifts under power: at any step, on real signals, and with clutches that are not as believed."""

from copy import deepcopy

import numpy as np
import pytest
import tomli
from pytest import approx

from cars import RPM, drive
from fleet import SIX_SPEED, Vehicle, real_signals, template
from requested_shifts import E_AXLE, duration_of, heat_of, requested, time_in_phase
from support import EVERYTHING, ROOT

PISTON = {"gain": "45 N.m/bar", "preload_pressure": "0.8 bar", "kiss_pressure": "1.2 bar"}
PISTON |= {"fill_time": "150 ms", "lag": "20 ms"}
# Each has a template or a file for its car, and the clutches that are given a piston here.
BOXES = [
    (SIX_SPEED, ()),
    ("parallel-hybrid", ("K1", "K2")),
    (E_AXLE, ()),
    ("hydraulic-two-speed", ()),
    ("eight-speed", ()),
    ("dual-clutch", ()),
    ("four-speed", ()),
    ("parallel-hybrid", ()),
    ("shuttle", ()),
    ("electric-two-speed", ()),
    ("two-speed", ()),
]
each_seed = pytest.mark.parametrize("seed", range((3 if EVERYTHING else 1) * len(BOXES)))


class SeededShift:
    """An upshift, a downshift or a kickdown of a laden car, at any pedal or with none.

    With `another_axle` it is between the lowest gears, with another final drive and driveshaft.
    """

    def __init__(self, seed, another_axle=False):
        self.rng = rng = np.random.default_rng(seed)
        source, pistons = BOXES[seed % len(BOXES)]
        self.model, vehicle = deepcopy(template(source)), Vehicle(source, rng)
        for name in pistons:
            self.model["clutches"][name] |= PISTON
        self.settings, self.table = vehicle.settings, vehicle.table
        is_a_hybrid = "motors" in self.model
        low = int(rng.integers(1 + is_a_hybrid, min(len(vehicle.gears), 5)))
        if another_axle:
            low = 1 + is_a_hybrid
            self.change_the_axle(vehicle.car)
        top = vehicle.car["max_speed" if self.table == "ElectricVehicle" else "rev_limit"]
        levers = [vehicle.leverage(abs(ratio)) for ratio, _ in vehicle.gears[low - 1 : low + 1]]
        speed = max(
            rng.uniform(0.3, 0.5) * top / levers[0], 1.7 * vehicle.car["idle_speed"] / levers[1]
        )
        speed = min(speed, 0.85 * top / levers[0])
        throttle = 0 if rng.random() < 0.2 else rng.uniform(0.1, 0.5 if is_a_hybrid else 1)
        old, self.new = (low, low + 1) if rng.random() < 0.5 else (low + 1, low)
        before = min(throttle, 0.2) if old > self.new and not is_a_hybrid else throttle
        at = 2.5 if is_a_hybrid else 0.6  # once its engine runs
        self.cycle = requested(old, self.new, speed, throttle, before, at)
        self.cycle["grade"] = 0 if throttle else -0.04  # so that it coasts to no other shift

    def change_the_axle(self, car):
        gearing, stiffening = self.rng.uniform(0.8, 1.25), self.rng.uniform(0.6, 1.4)
        factors = {
            "final_drive": gearing,
            "shaft_stiffness": stiffening,
            "shaft_damping": stiffening,
        }
        for key, factor in factors.items():
            car[key] *= factor
            self.settings[f"{self.table}.{key}"] = car[key]

    def run(self, more=None, step=0.01):
        r = drive(self.cycle, self.settings | (more or {}), model=self.model, step=step)
        assert (r["target_gear"][-1], r["phase"][-1]) == (self.new, 1)
        is_overrunning = "freewheels" in self.model and self.new == 1
        assert r["gear"][-1] == self.new or is_overrunning
        return r

    def pistons(self):
        parts = self.model.get("clutches", {}) | self.model.get("brakes", {})
        return [name for name, keys in parts.items() if "gain" in keys]


def assert_alike(run, other, share):
    assert duration_of(run) == approx(duration_of(other), rel=share)
    # A motor that matches the speeds with no load leaves the clutches less than 100 J.
    assert heat_of(run) == approx(heat_of(other), rel=share, abs=50)


@pytest.mark.soak(but_the_first=3)
@each_seed
def test_heat_and_duration_stay_within_a_tenth_from_1_to_10_ms(seed):
    shift = SeededShift(seed)
    finest = shift.run(step=0.001)
    for step in (0.002, 0.004, 0.005, 0.01):
        assert_alike(shift.run(step=step), finest, 0.1)


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("seed", range(2 * len(BOXES)))
def test_so_they_do_in_the_lowest_gears_with_another_axle(seed):
    shift = SeededShift(seed, another_axle=True)
    coarse = shift.run()
    assert_alike(coarse, shift.run(step=0.001), 0.1)
    name = f"{shift.table}.shaft_stiffness"
    assert_alike(shift.run({name: 0.95 * shift.settings[name]}), coarse, 0.1)


@pytest.mark.soak(but_the_first=1)
@each_seed
def test_five_per_cent_in_a_setting_make_no_jump(seed):
    shift = SeededShift(seed)
    usual = shift.run(step=0.005)
    tuning = "torque_phase_time inertia_phase_time inertia_torque comfortable_jerk clamp_torque"
    names = [f"ShiftController.{key}" for key in tuning.split()] + [f"{shift.table}.mass"]
    changes = {name: usual.parameters[name] for name in names}
    for key in ("gain", "fill_time"):
        changes |= {f"actual.{x}.{key}": usual.parameters[f"{x}.{key}"] for x in shift.pistons()}
    for name, value in changes.items():
        changed = shift.run({name: shift.rng.choice([0.95, 1.05]) * value}, step=0.005)
        assert_alike(changed, usual, 0.1)


@pytest.mark.soak(but_the_first=3)
@each_seed
def test_it_completes_on_real_signals_with_gains_and_fill_times_off(seed):
    shift = SeededShift(seed)
    usual, pistons = shift.run(), shift.pistons()
    # All too weak and slow, all too strong and quick, and each its own way.
    for signs in (np.ones((2, 9)), -np.ones((2, 9)), *shift.rng.choice([-1, 1], (2, 2, 9))):
        real = real_signals(usual, shift.rng)
        for name, weak, slow in zip(pistons, *signs, strict=False):
            real[f"actual.{name}.gain"] = (1 - 0.15 * weak) * usual.parameters[f"{name}.gain"]
            fill_time = usual.parameters[f"{name}.fill_time"]
            real[f"actual.{name}.fill_time"] = (1 + 0.2 * slow) * fill_time
        for name in (x.removesuffix(".command") for x in usual if x.endswith(".command")):
            real[f"disturbances.{name}.signal"] = f"{name}.command"
            real[f"disturbances.{name}.gain"] = 1 - 0.15 * shift.rng.choice(signs[0])
        r = shift.run(real)
        assert duration_of(r) == approx(duration_of(usual), rel=0.25)
        assert [(s.gear, s.completed) for s in r.shifts] == [(shift.new, True)]


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("seed", range(len(BOXES)))  # each table compiles a controller
def test_a_given_time_is_met_or_the_shift_says_why_not(seed):
    shift = SeededShift(seed)
    name = "shifts.{}-{}.inertia_phase_time".format(*shift.cycle["gear_request"][1:3])
    for time in (0.15, 0.3, shift.rng.uniform(0.4, 1.2)):
        r = shift.run({name: time}, step=0.005)
        is_met = time_in_phase(r, 3) == approx(time, rel=0.1, abs=1e-9)
        assert is_met or r.shifts[0].limit
        assert is_met or time < 0.4 or "freewheels" in shift.model


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("step", [0.004, 0.001, 0.005, 0.01])
def test_the_turbine_does_not_hang_short_of_its_target(step):
    cycle = requested(4, 2, speed=16, throttle=1, before=0.15, at=3)
    r = drive(cycle, model=SIX_SPEED, step=step)
    gap = r["turbine.speed"][-1] / r["output.speed"][-1] * r["output.speed"] - r["turbine.speed"]
    assert np.count_nonzero((gap > 1) & (gap < 10)) * step < 0.12
    assert duration_of(r) < 1.1
    assert heat_of(r) < 25e3


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("final_drive", [4.1, 4.6])
@pytest.mark.parametrize("stiffness", [9000, 6000, 20000])
def test_the_outputs_ringing_dies_down_in_the_inertia_phase(final_drive, stiffness):
    soft = {"final_drive": final_drive, "shaft_stiffness": stiffness, "shaft_damping": 45}
    settings = {f"EngineVehicle.{key}": x for key, x in soft.items()}
    cycle = requested(1, 2, speed=8 * 4.1 / final_drive, throttle=0.7)
    r = drive(cycle, settings, model=SIX_SPEED, step=0.001)
    early, late = np.array_split(np.diff(r["output.speed"][r["phase"] == 3]), 2)
    assert np.std(late) < np.std(early)


@pytest.mark.parametrize("delay", [0.05, 0.2, 0.35, 0.5, 0.7])
def test_lifting_off_does_not_drag_a_dual_clutchs_upshift_out(delay):
    cycle = requested(1, 2, speed=9, throttle=0.6, lasting=6)
    cycle["time"][3:3], cycle["throttle"][3:] = [1 + delay, 1 + delay], [0.6, 0, 0]
    r = drive(cycle | {"gear_request": [1, 1, 2, 2, 2, 2]}, model="dual-clutch")
    assert r["gear"][-1] == 2
    assert duration_of(r) < 2


@pytest.mark.parametrize(("throttle", "fills"), [(0.3, True), (1, False)])
def test_a_motor_fills_the_torque_hole_as_far_as_it_can(throttle, fills):
    cycle = requested(1, 2, speed=20, throttle=throttle)
    filled, unfilled = (
        drive(cycle, {"ShiftController.torque_fill": x}, model=E_AXLE) for x in (1, 0)
    )
    rows = np.flatnonzero(filled["phase"] > 1)
    ends = filled["acceleration"][[rows[0] - 1, rows[-1] + 20]]
    assert unfilled["acceleration"][rows].min() < 0.6 * ends.min()
    if fills:
        assert filled["acceleration"][rows].min() > 0.8 * ends.min()
    else:  # 200 kW are all that it has
        assert (filled["M1"] * filled["motor.speed"])[filled["phase"] == 2] == approx(2e5, rel=0.02)


def test_a_hybrids_motor_fills_it_too():
    r = drive(requested(2, 3, speed=12, throttle=0.15, at=2.5), model="parallel-hybrid")
    rows = np.flatnonzero(np.isin(r["phase"], (2, 3)))
    # With no fill it would fall by the gears' step, to 67 %.
    assert r["acceleration"][rows].min() > 0.9 * r["acceleration"][rows[0]]


def test_a_hybrids_clutches_hold_its_engine_and_its_motor_together():
    cycle = {"time": [0, 3, 3, 15], "throttle": [0.1, 0.1, 0.4, 0.4], "brake": 0, "start_speed": 20}
    engine = {"peak_torque": 180, "idle_torque": 108, "rev_limit_torque": 140}
    settings = {f"EngineVehicle.{key}": x for key, x in engine.items()}
    r = drive(cycle, settings, model="parallel-hybrid")
    in_gear = r["phase"] == 1
    assert r["gear"][in_gear][1:].tolist() == r["target_gear"][in_gear][1:].tolist()
    assert r.problems == []
    weak = drive(cycle, settings | {"ShiftController.clamp_torque": 200}, model="parallel-hybrid")
    assert "slips in gear" in " ".join(weak.problems)
    assert all(shift.gear for shift in weak.shifts)


def test_the_trucks_clutch_opens_once_in_each_shift():
    """In neutral it also touches lightly, to bring a plain dog's shaft to its speed."""
    r = drive(ROOT / "tests" / "data" / "cars" / "truck-level.csv", model="truck")
    is_clamped = r["K.capacity"] > 0.25 * r["K.capacity"].max()
    after_the_launch = r["time"][1:] >= r.shifts[0].time
    openings = np.count_nonzero(is_clamped[:-1] & ~is_clamped[1:] & after_the_launch)
    assert openings == len(r.shifts) > 6


def test_the_tutorials_upshift_is_of_a_believable_size():
    """A production automatic takes about a second, and its clutch less than the car gains in it."""
    model, car = (
        tomli.loads((ROOT / "docs" / page).read_text().split("```toml\n")[1].split("```")[0])
        for page in ("your-own-gearbox.md", "your-car.md")
    )
    r = drive({"time": [0, 1, 18], "speed": [0, 0, 25]}, model=model | car)
    (shift,) = r.shifts
    assert shift.duration < 1.1
    assert shift.heat < 30e3
    assert shift.flare < 10 * RPM
