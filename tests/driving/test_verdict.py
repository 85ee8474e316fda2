"""Each fault gives its problem, once, and a healthy drive gives none."""

import re

import numpy as np
import pytest
from pytest import approx

import fleet
from cars import drive
from powershift_fmu import Block, sweep_drives
from powershift_fmu.driving.judging.ideal_car import ideal_speed
from powershift_fmu.results.terminal import show_page
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:.*at a speed ratio of 1")  # the loader's converter

CARS = ROOT / "tests" / "data" / "cars"
LOADER, LOADING = CARS / "loader.toml", CARS / "loader-cycle.csv"
HYDRAULIC, MASS, G = "hydraulic-two-speed", "EngineVehicle.mass", 9.80665
AWAY = {"time": [0, 12], "speed": [0, 18]}
FAST = {"time": [0, 6], "speed": [15, 22]}
UPSHIFT = {
    "time": [0, 1, 4], "throttle": 0.5, "brake": 0, "start_speed": 9, "gear_request": [1, 2, 2],
}  # fmt: skip


def soak(*values):
    return pytest.param(*values, marks=pytest.mark.soak)


def pedal(throttle, seconds, **columns):
    return {"time": [0, seconds], "throttle": throttle, "brake": 0} | columns


def fault(signal, **keys):
    return {f"disturbances.fault.{key}": x for key, x in {"signal": signal, **keys}.items()}


def only_problem(run, pattern):
    """Return the numbers that the pattern's groups take from it."""
    assert len(run.problems) == 1, run.problems
    found = re.match(pattern, run.problems[0])
    assert found, run.problems
    return [float(number) for number in found.groups()]


def two_clutches(capacities):
    """A user's controller, which tells nothing of its gear or its phase."""

    def control(time, step, inputs):
        return dict(zip(("Kca", "Kcb"), capacities(time), strict=True))

    return Block(control, {"w2": "rad/s"}, {"Kca": "N.m", "Kcb": "N.m"}, control(0, 0, {}))


SEEDED = [
    (HYDRAULIC, UPSHIFT, fault("low.pressure", frozen=True, start=0.9, stop=2.5),
     "A tie-up: low and high work against each other"),
    (HYDRAULIC, UPSHIFT | {"start_speed": 20}, fault("high.pressure", value="30 bar", start=1.4),
     "A shift is violent: 1 -> 2 at 1.0 s"),
    (HYDRAULIC, FAST, fault("high.pressure", value="2.5 bar", start=2),
     r"Clutch high slips in gear 2 for 4.0 s from 2.0 s, .* capacity is 52 N.m"),  # 40 (2.5 - 1.2)
    (HYDRAULIC, FAST, {"actual.high.gain": "4 N.m/bar"}, "Clutch high slips in gear 2"),
    (HYDRAULIC, pedal(0.3, 8), fault("low.pressure", value=0),
     "The car does not move off for 8.0 s .* no gear engaged"),
    (HYDRAULIC, pedal(0.5, 7, grade=0.1, start_speed=4), fault("low.pressure", value=0),
     "The car moves against its selector"),
    (HYDRAULIC, {"time": [0, 6], "speed": 0, "grade": -0.15},
     {"actual.EngineVehicle.max_brake_force": 1000},
     "The brakes cannot hold .* forwards .* The hill pulls with 2.0 kN"),
    (HYDRAULIC, {"time": [0, 4, 6], "speed": [20, 5, 5]},
     {"actual.EngineVehicle.max_brake_force": 1000}, "The car lacks the brakes"),
    soak("eight-speed", AWAY, fault("direction", gain=-1), ".* backwards .* other direction is"),
    soak("parallel-hybrid", AWAY, {"actual.S2.cone": 0.3}, "The cone of S2 burns"),
    soak("parallel-hybrid", AWAY, fault("S3.engage", value=1, start=1), "The cone of S3 burns"),
    soak("dual-clutch", pedal(0.2, 5),
         fault("S3.command", value=3, start=1), "The cone of S3 burns"),
    soak("power-split", AWAY, fault("generator.request", value=-10, stop=1),
         "The engine turns backwards"),
    soak(LOADER, LOADING, fault("KV.pressure", frozen=True, start=5), "A tie-up: KV and KR work"),
]  # fmt: skip


@pytest.mark.parametrize(("model", "cycle", "seeded", "problem"), SEEDED)
def test_a_seeded_fault_gives_its_problem_and_no_other(model, cycle, seeded, problem):
    assert drive(cycle, model=model).problems == []
    run = drive(cycle, seeded, model=model)
    only_problem(run, problem)
    (swept,) = sweep_drives(cycle, seeded, model=model)
    assert swept.problems == run.problems


@pytest.mark.soak
@pytest.mark.parametrize("model", fleet.FAMILY, ids=lambda model: getattr(model, "stem", model))
def test_the_healthy_family_has_no_problem(model):
    rng = np.random.default_rng(0)
    vehicle = fleet.Vehicle(model, rng)
    cycle = fleet.trip(vehicle, rng)
    run = drive(cycle, vehicle.settings, model=model)
    assert run.problems == []
    noisy = vehicle.settings | fleet.real_signals(run, rng)
    assert drive(cycle, noisy, model=model).problems == []
    for throttle in (0.3, 1):
        assert drive(pedal(throttle, 25), model=model).problems == []


def test_a_jolt_from_the_drivers_brake_is_not_the_shifts():
    cycle = UPSHIFT | {"time": [0, 1, 1.4, 1.4, 2.5], "gear_request": [1, 2, 2, 2, 2]}
    run = drive(cycle | {"brake": [0, 0, 0, 0.6, 0.6]}, model=HYDRAULIC)
    assert run.shifts[0].peak_jerk > 30
    assert run.problems == []


def test_a_car_that_rolls_back_at_full_throttle():
    run = drive(pedal(1, 10, grade=0.3), {MASS: "12 t"}, model="eight-speed")
    (metres,) = only_problem(run, r"The car moves against its selector: it goes (\S+) m backwards")
    assert metres == approx(-run["distance"][-1], abs=0.06)
    assert run.fuel_consumption is None


def test_a_car_that_rolls_back_at_full_brake_is_not_blamed_on_its_shifts():
    cycle = {"time": [0, 2, 8], "speed": [0, 0, 4], "grade": 0.3}
    run = drive(cycle, {MASS: "20 t"}, model="eight-speed")
    (pull,) = only_problem(run, r"The brakes cannot hold .* backwards .* pulls with (\S+) kN")
    assert pull == approx(20 * G * np.sin(np.arctan(0.3)), abs=0.1)


def test_a_car_that_stands_on_a_hill_has_no_consumption():
    run = drive({"time": [0, 20], "speed": 0, "grade": 0.3}, {MASS: "6 t"}, model="eight-speed")
    assert (run.fuel_consumption, run.raw_fuel_consumption, run.problems) == (None, None, [])


@pytest.mark.parametrize(("grade", "is_healthy"), [(0, True), (-0.1, False)])
def test_after_the_selector_moves_the_car_must_slow(grade, is_healthy):
    """With both clutches open, rolling slows it by 0.5 m/s2, and this hill adds 1."""
    cycle = {"time": [0, 1, 1, 8], "throttle": 0, "brake": 0, "start_speed": 2.5}
    cycle |= {"gear_request": [1, 1, -1, -1], "grade": [0, 0, grade, grade]}
    settings = {"ElectricVehicle.rolling_resistance": 0.05}
    settings |= fault("low.command", value=0)
    run = drive(cycle, settings, model="electric-two-speed")
    assert (run["vehicle_speed"] * run["direction"] < -0.5).sum() * run["time"][1] > 2
    said = [problem[:34] for problem in run.problems]
    assert said == ([] if is_healthy else ["The car moves against its selector"])


@pytest.mark.parametrize(("overlap", "is_a_tie_up"), [(15, False), (150, True)])
def test_a_users_overlap_is_a_tie_up_only_if_the_clutches_fight(overlap, is_a_tie_up):
    """The cruise needs 24 N.m at the output, so b can take 12 N.m before a's torque turns round."""
    controller = two_clutches(lambda time: (600, overlap * (1 < time < 3)))
    run = drive({"time": [0, 4], "speed": 10}, controller=controller, native=False)
    assert np.diff(run["heat_b"]).max() > 0
    if is_a_tie_up:
        times = only_problem(run, r"A tie-up: a and b work .* for (\S+) s from (\S+) s")
        assert times == approx([2, 1], abs=0.15)
    else:
        assert run.problems == []


def test_a_users_clutch_that_breaks_away_slips_in_gear_and_is_no_shift():
    cycle = pedal([0.1, 0.1, 0.8, 0.8], 4, start_speed=10) | {"time": [0, 2, 2, 4]}
    run = drive(cycle, controller=two_clutches(lambda _: (100, 0)), native=False)
    only_problem(run, r"Clutch a slips in gear 1 .* capacity is 100 N.m")
    assert run.shifts == []


@pytest.mark.parametrize(("seconds", "throttle"), [(15, 0.6), (8, 0.6), (15, 0)])
def test_a_converter_may_stall_briefly_or_at_idle(seconds, throttle):
    cycle = pedal(throttle, seconds, brake=1)
    run = drive(cycle, {"EngineVehicle.max_brake_force": "40 kN"}, model="eight-speed")
    if seconds > 10 and throttle:
        (heat,) = only_problem(run, r"The converter stalls for 14\.\d s .* with (\d+) kJ")
        assert heat == approx(run.engine_work / 1000, rel=0.05)
    else:
        assert run.problems == []


@pytest.mark.soak
def test_a_slow_machine_is_judged_by_its_own_speeds(capsys):
    cycle = {"time": [0, 4, 20], "speed [km/h]": [0, 9, 9]}
    assert drive(cycle, model=LOADER).problems == []
    run = drive(cycle | {"gear_request": 1}, model=LOADER)
    assert run["vehicle_speed"][-1] / 2.5 == approx(0.72, abs=0.05)
    assert run.on_target == 1
    only_problem(run, "The car falls behind .* gear 1 is engaged")
    show_page(run._page())
    assert re.search(r"and 1 s for 2\d\.\d%", " ".join(capsys.readouterr().out.split()))


@pytest.mark.soak
@pytest.mark.parametrize("drawbar", [90e3, 150e3])
def test_the_power_that_a_machine_lacks_is_that_behind_its_converter(drawbar):
    """Without its converter, this loader could not even move off."""
    cycle = {"time": [0, 2, 15], "speed": [0, 2.5, 2.5], "drawbar": drawbar, "gear_request": 1}
    run = drive(cycle, model=LOADER)
    assert ideal_speed(run, run._car)[-1] == approx(run["vehicle_speed"][-1], rel=0.1)
    assert run.problems[-1].startswith("The car lacks the power")


def test_the_batterys_power_limit_is_named():
    pack = {"battery.max_power": "20 kW", "battery.capacity": "40 kWh"}
    run = drive({"time": [0, 10], "speed": [0, 25]}, pack, model="electric-two-speed")
    assert only_problem(run, r"With its battery at its power limit of (\S+) kW") == [20]


def test_a_refused_request_has_its_reason():
    run = drive({"time": [0, 1, 7], "speed": 25, "gear_request": [5, 2, 2]}, model="eight-speed")
    (rpm,) = only_problem(run, r"Gear 2 is requested .* at (\d+) rpm, above its limit of 6500")
    assert rpm == approx(6840, rel=0.01)


@pytest.mark.soak
def test_a_hybrids_fuel_is_corrected_only_by_less_than_itself():
    downhill = drive({"time": [0, 60], "speed": 20, "grade": -0.06}, model="parallel-hybrid")
    assert downhill["battery_energy"][-1] < -1e5
    assert (downhill.fuel_consumption, downhill.problems) == (None, [])
    assert downhill.raw_fuel_consumption == approx(0, abs=0.5)

    run = drive(model="parallel-hybrid")
    litres = run["battery_energy"][-1] / 0.4 / 43e6 / 0.745
    correction = 100 * litres / (run["distance"][-1] / 1000)
    assert run.fuel_consumption - run.raw_fuel_consumption == approx(correction, rel=2e-3)
    assert run.problems == []


def test_reverse_that_is_asked_for_at_speed_and_never_comes_is_named():
    cycle = {"time": [0, 2, 2, 9], "gear_request": [0, 0, -1, -1], "start_speed": 15}
    run = drive(cycle | {"throttle": 0.3, "brake": 0}, model="eight-speed")
    assert run["vehicle_speed"].min() > 10
    (problem,) = run.problems
    assert problem.startswith("Gear R is requested at 2.0 s, and not engaged for 7 s. The car goes")
