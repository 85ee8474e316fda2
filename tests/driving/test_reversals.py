"""Power reversals: who decides on them, up to which speed, their heat, and their record."""

from typing import Annotated

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from powershift_fmu import Output, drive
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER
from powershift_fmu.driving.running.selector import directions, select_early
from requested_shifts import LOADER

pytestmark = pytest.mark.filterwarnings("ignore:.*at a speed ratio of 1")

REVERSING, KRPM = 8, 1000 * np.pi / 30
THERE_AND_BACK = {"time": [0, 1, 5, 7], "speed": [2.5, 2.5, -2.5, -2.5]}


def by_the_lever(gear, throttle=1.0, end=14):
    requests = [gear, gear, -gear, -gear]
    return {"time": [0, 6, 6, end], "throttle": throttle, "brake": 0, "gear_request": requests}


def loader(cycle, settings=None, **options):
    return drive(cycle, settings, model=LOADER, native=True, **options)


def gears(run):
    return [(shift.from_gear, shift.gear) for shift in run.shifts]


@pytest.mark.parametrize("limit", [None, 2.0, 4.0])
def test_the_drive_opens_and_reverses_once_the_machine_is_slow_enough(limit):
    settings = {"ShiftController.reversing_speed": limit} if limit else None
    r = loader(by_the_lever(2, end=20), settings)
    speed = r["vehicle_speed"]
    top = speed[r["time"] <= 6][-1]
    assert speed[np.argmax(r["target_gear"] < 0)] == approx(min(limit or 3, top), abs=0.05)
    assert np.abs(r["KV.torque"][r["time"] > 6.3]).max() < 1
    assert speed[-1] == approx(-top, rel=0.01)
    assert r["acceleration"].min() > -3
    assert (gears(r), r.shifts[0].completed, r.problems) == ([(2, -2)], True, [])
    assert r.shifts[0].heat == approx(r["KR.heat"][-1], rel=0.01)


def test_a_range_that_would_overspeed_is_not_taken_against_the_motion():
    r = loader(by_the_lever(2) | {"gear_request": [2, 2, -1, -1]})
    assert r["counter.speed"].min() > -1.1 * r["engine.speed"].max()
    assert not r["K1.pressure"][(r["time"] > 6) & (r["vehicle_speed"] > 0)].any()
    assert r["vehicle_speed"][-1] < -1


def heat_by_an_ode(run, mass, range_ratio):
    """A rigid loader, with the numbers of its file and the manual's law. From the run it takes only
    the first speeds and the engine's torque."""
    first = np.argmax(run["phase"] == REVERSING) - 1
    start, gearing = run["time"][first], range_ratio * 23 / 0.75
    ratios = [0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95, 1]
    capacities = [215, 220, 218, 200, 182, 155, 105, 60, 0]
    multiples = [2.6, 2.2, 1.78, 1.38, 1.2, 1.04, 0.97, 0.95, 1]
    moved = mass + 1.5 * (23 / 0.75) ** 2 + 0.25 * gearing**2

    def converter(engine, ratio):
        pump = np.interp(ratio, ratios, capacities) * (engine / KRPM) ** 2
        return pump, pump * np.interp(ratio, ratios, multiples)

    def rates(t, y):
        engine, turbine, speed, _ = y
        pump, driving = converter(engine, turbine / engine)
        road = 0.03 * mass * 9.81 * np.tanh(speed / 0.01) + 0.6 * 7 * speed * abs(speed)
        asked = converter(engine, 0.8 * (1 - (t / 4) ** 2))[1]
        clutch = min(t / 0.3, 1) * min(asked, (3 * mass - road) / gearing)
        fired = np.interp(start + t, run["time"], run["M1"])
        pull, slip = -clutch * gearing - road, turbine + gearing * speed
        return (fired - pump) / 1.8, (driving - clutch) / 0.35, pull / moved, clutch * slip

    def locks(_, y):
        return y[1] + gearing * y[2]

    locks.terminal = True
    state = [run[name][first] for name in ("engine.speed", "turbine.speed", "vehicle_speed")]
    return solve_ivp(rates, (0, 4), [*state, 0], events=locks, max_step=0.01).y[3, -1]


@pytest.mark.parametrize(
    ("gear", "throttle", "mass"), [(2, 1.0, 18e3), (2, 0.3, 18e3), (2, 0.6, 24e3), (1, 0.8, 14e3)]
)
def test_a_reversals_heat_is_that_of_an_ode(gear, throttle, mass):
    r = loader(by_the_lever(gear, throttle), {"EngineVehicle.mass": mass})
    (engagement,) = (x for x in r.engagements if x.element == "KR")
    assert engagement.heat == approx(heat_by_an_ode(r, mass, {1: 4.15, 2: 2.09}[gear]), rel=0.02)


@pytest.mark.soak
@pytest.mark.parametrize(("model", "clutch"), [(LOADER, "KR"), ("shuttle", "reverse")])
def test_the_driver_reverses_on_the_clutch_and_not_on_the_brakes(model, clutch):
    r = drive(THERE_AND_BACK, model=model, native=True)
    kinetic = 0.5 * r.parameters["EngineVehicle.mass"] * 2.5**2
    assert r["vehicle_speed"][np.argmax(r["direction"] < 0)] > 2.3
    assert r.energy.spent["brakes"] < 0.15 * kinetic
    assert r[f"{clutch}.heat"][-1] > 1.5 * kinetic
    assert np.abs(r["vehicle_speed"] - r["target_speed"]).max() < 0.6
    assert (np.sign(gears(r)).tolist().count([1, -1]), r.problems) == (1, [])


@pytest.mark.parametrize("limit", [0.0, 1.0])
def test_the_driver_brakes_down_to_the_reversing_speed(limit):
    r = loader(THERE_AND_BACK, {"ShiftController.reversing_speed": limit})
    assert r["vehicle_speed"][np.argmax(r["direction"] < 0)] == approx(limit, abs=0.11)
    assert r.energy.spent["brakes"] > 0.4 * 0.5 * 18e3 * 2.5**2
    assert r["vehicle_speed"][-1] == approx(-2.5, abs=0.3)


@pytest.mark.parametrize(
    ("times", "speeds", "selected"),
    [
        ([0, 4, 8], [2, 2, -2], 3.75),  # once half of the look ahead slows at 1 m/s2
        ([0, 1, 9], [4, 4, -4], 2.6),  # 2.5 s before it passes -0.1 m/s
        ([0, 2, 4, 6, 8], [2, 2, 0, 0, -2], 5.6),  # it stops first
        ([0, 1, 9], [1, 1, -1], 4.9),  # too gently
    ],
)
def test_the_selector_moves_early_only_where_the_cycle_goes_straight_through(
    times, speeds, selected
):
    time = np.arange(0, 8, 0.01)
    direction = directions(np.interp(time + 0.5, times, speeds))
    select_early(direction, time, np.interp(time, times, speeds))
    assert time[1:][np.diff(direction) != 0].tolist() == approx([selected], abs=0.02)


class Lever:
    """Neutral, first gear from 1 s on, and reverse from 5 s."""

    forward: Annotated[float, Output("Pa", name="KV.pressure")] = 0.0
    reverse: Annotated[float, Output("Pa", name="KR.pressure")] = 0.0
    first: Annotated[float, Output("Pa", name="K1.pressure")] = 12e5
    time = 0.0

    def step(self, Ts):
        self.time += Ts
        self.forward = 4e5 if 1.0 <= self.time < 5.0 else 0.0
        self.reverse = 4e5 if self.time >= 5.0 else 0.0


@pytest.mark.soak
def test_a_users_controller_takes_a_gear_up_from_neutral_and_reverses(tmp_path):
    r = loader({"time": [0, 9], "throttle": 0.1, "brake": 0}, controller=Lever)
    assert [(x.from_gear, x.gear, x.completed) for x in r.shifts] == [(0, 1, True), (1, -1, True)]
    assert [x.time for x in r.shifts] == approx([1.2, 5], abs=0.2)
    assert [x.heat for x in r.shifts] == approx([r["KV.heat"][-1], r["KR.heat"][-1]], rel=0.05)
    r.report(tmp_path / "report.html")
    assert "1 → R at " in (tmp_path / "report.html").read_text(encoding="utf-8").replace(
        "\\u2192", "→"
    )


def test_a_gear_that_is_taken_up_on_the_move_counts_and_a_launch_does_not():
    """Braking opens the clutch, and the hill then speeds the car up again."""
    cycle = {"time": [0, 4, 4, 7, 7, 16], "throttle": [0.3, 0.3, 0, 0, 0, 0]}
    cycle |= {"brake": [0, 0, 0.5, 0.5, 0, 0], "grade": [0, 0, 0, 0, -0.1, -0.1]}
    r = drive(cycle, native=True)
    assert gears(r)[0] == (0, 1)
    assert r.shifts[0].time > 7


@pytest.mark.soak
def test_the_loading_cycle_is_healthy_and_reverses_under_power():
    r = drive(TEMPLATE_FOLDER / "wheel-loader-cycle.csv", model="wheel-loader", native=True)
    reversals = [shift for shift in r.shifts if shift.from_gear * shift.gear < 0]
    assert [(x.from_gear, x.gear, x.completed) for x in reversals] == 2 * [
        (1, -1, True),
        (-2, 2, True),
    ]
    assert min(x.heat for x in reversals[1::2]) > 0.5 * 18e3 * 2.5**2
    assert min(r.energy.spent[name] for name in ("load on pump", "tyres", "drawbar")) > 10e3
    assert r.problems == []
