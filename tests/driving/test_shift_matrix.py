"""The standard test of all shifts: which it makes, where, and what it tells of them."""

from itertools import pairwise
from typing import Annotated

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fleet import template
from powershift_fmu import Input, Output, PowershiftError, shift_matrix

pytestmark = pytest.mark.usefixtures("compiler")

# In km/h, at no pedal and at full pedal.
UP = {1: (15, 45), 2: (30, 80), 3: (50, 120)}
DOWN = {2: (8, 35), 3: (22, 65), 4: (40, 100)}
SCHEDULE = {"schedule.pedal": [0, 1]} | {
    f"schedule.{line}.{gear}": [f"{speed} km/h" for speed in speeds]
    for line, lines in (("up", UP), ("down", DOWN))
    for gear, speeds in lines.items()
}
PEDALS = (0.3, 0.8)


def line(speeds, pedal):
    return np.interp(pedal, [0, 1], speeds)


@pytest.fixture(scope="module")
def four_speed():
    return shift_matrix(SCHEDULE, model="four-speed", pedals=PEDALS)


def test_each_upshift_and_downshift_is_made_on_its_line(four_speed):
    speeds = {(x.kind, x.from_gear, x.gear, x.pedal): 3.6 * x.speed for x in four_speed}
    for pedal in PEDALS:
        for low in UP:
            assert speeds["upshift", low, low + 1, pedal] == approx(line(UP[low], pedal), abs=0.3)
        for high in (3, 4):
            down = line(DOWN[high], pedal)
            assert speeds["downshift", high, high - 1, pedal] == approx(down, abs=0.3)
        assert ("downshift", 2, 1, pedal) in speeds


def test_the_kickdowns_are_those_that_the_schedule_can_call_for(four_speed):
    possible = {}
    for pedal in PEDALS:
        for speed in np.arange(1, 150, 0.5):
            wanted = 1 + sum(speed > line(speeds, pedal) for speeds in DOWN.values())
            for gear in range(wanted + 1, 5):
                if 1.1 * DOWN[gear][0] < speed < UP.get(gear, [np.inf])[0]:
                    possible.setdefault((gear, wanted, pedal), []).append(speed)
    made = {(x.from_gear, x.gear, x.pedal): x for x in four_speed if x.kind == "kickdown"}
    assert made.keys() == possible.keys()
    assert any(old - new > 1 for old, new, _ in made)
    for key, row in made.items():
        assert 3.6 * row.speed == approx(np.mean(possible[key]), abs=1.5), key


def test_a_row_is_what_its_drive_shows(four_speed):
    for row in four_speed:
        run = four_speed.drive(row)
        first, last = np.searchsorted(run["time"], np.array([0, row.duration]) + row.time - 1e-9)
        assert set(run["gear"][first - 50 : first + 1]) == {row.from_gear}, row
        assert run["gear"][last + 5] == row.gear, row
        assert run["throttle"][first + 1 :] == approx(row.pedal), row
        assert (run["throttle"][first - 1] < row.pedal) == (row.kind == "kickdown"), row
        clutches = [name for name in run if name.endswith(".capacity")]
        heats = [run[name.replace("capacity", "heat")][first : last + 1] for name in clutches]
        assert row.heat == approx(sum(heat[-1] - heat[0] for heat in heats), rel=0.01), row
        two_steps = max((heat[2:] - heat[:-2]).max() for heat in heats) / 0.02
        assert row.peak_power == approx(two_steps, rel=0.01), row


@pytest.mark.soak
@pytest.mark.parametrize(
    "model",
    ["eight-speed", "dual-clutch", "truck", "shuttle", "hydraulic-two-speed", "electric-two-speed"],
)
def test_a_template_makes_each_shift_between_neighbours(model):
    rows = shift_matrix(model=model, pedals=[0.2, 0.5])
    forward = sorted(int(gear) for gear in template(model)["gears"] if gear.isdigit())
    for kind, gears in (("upshift", forward), ("downshift", forward[::-1])):
        made = {(row.from_gear, row.gear) for row in rows if row.kind == kind and row.gear > 0}
        assert made == set(pairwise(gears))
    assert [row for row in rows if not row.completed] == []


@pytest.mark.soak
def test_a_full_pedal_upshift_begins_at_full_torque():
    """In first gear the engine goes from its shift line to its limiter in a third of a second."""
    rows = shift_matrix(model="eight-speed", pedals=[1], shifts=["1-2", "2-3"])
    for row in rows:
        run = rows.drive(row)
        speed = np.interp(row.time, run["time"], run["engine.speed"])
        assert 0.7 < speed / run.parameters["EngineVehicle.rev_limit"] < 0.9
        assert row.time > 0.98


def test_variants_get_the_same_drives_and_the_controller_does_not_know_the_actual_car():
    options = {"model": "hydraulic-two-speed", "pedals": [0.5], "shifts": ["1-2"]}
    (alone,) = shift_matrix(**options)
    gain = shift_matrix(**options).drive(alone).parameters["high.gain"]
    same, weak = shift_matrix({"actual.high.gain": [gain, 0.8 * gain]}, **options)
    assert same == alone
    assert (weak.variant, weak.time) == (1, alone.time)
    assert weak.speed == approx(alone.speed)
    assert weak.heat != approx(alone.heat, rel=0.02)


def test_a_shift_that_fails_has_its_row(tmp_path):
    stuck = {"disturbances.valve.signal": "Kcb", "disturbances.valve.value": 0}
    rows = shift_matrix(stuck, pedals=[0.3], shifts="1-2")
    assert [row.completed for row in rows] == [False]
    rows.report(tmp_path / "shifts.html")
    assert "Did not reach its gear: upshift 1-2 at 30 %." in (tmp_path / "shifts.html").read_text()


class ByRequest:
    gear_request: Annotated[int, Input()] = 1
    Kca: Annotated[float, Output("N.m")] = 0.0
    Kcb: Annotated[float, Output("N.m")] = 0.0

    def step(self, Ts):
        self.Kca = 400.0 if self.gear_request == 1 else 0.0
        self.Kcb = 400.0 if self.gear_request == 2 else 0.0


class BySpeed:
    w2: Annotated[float, Input("rad/s")] = 0.0
    Kca: Annotated[float, Output("N.m")] = 0.0
    Kcb: Annotated[float, Output("N.m")] = 0.0
    is_high = False

    def step(self, Ts):
        self.is_high = self.w2 > (60.0 if self.is_high else 100.0)
        self.Kca, self.Kcb = (0.0, 400.0) if self.is_high else (400.0, 0.0)


def test_a_class_is_sent_the_requests():
    rows = shift_matrix(controller=ByRequest, pedals=[0.8])
    assert [row.kind for row in rows if row.completed] == ["upshift", "downshift", "kickdown"]


def test_a_class_that_takes_no_request_shifts_where_it_likes():
    electric = {"ElectricVehicle.wheel_radius": 0.3, "ElectricVehicle.final_drive": 3}
    rows = shift_matrix(electric, controller=BySpeed, pedals=[0, 0.6])
    assert [(row.kind, row.pedal) for row in rows] == [("upshift", 0.6), ("downshift", 0)]
    assert [row.speed for row in rows] == approx([10, 6], rel=0.03)
    with pytest.raises(PowershiftError, match="give the controller the input gear_request"):
        shift_matrix(electric, controller=BySpeed, shifts="1-2")


def test_the_table_has_every_figure(four_speed, tmp_path):
    table = pd.DataFrame(four_speed)
    figures = {"duration", "peak_jerk", "flare", "heat", "peak_power", "torque_hole", "completed"}
    assert figures | {"variant", "pedal", "from_gear", "gear"} <= set(table)
    four_speed.save(tmp_path / "shifts.csv")
    saved = pd.read_csv(tmp_path / "shifts.csv")
    assert list(saved) == list(table)
    for name in figures:
        assert list(saved[name]) == approx(list(table[name].astype(float)), rel=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pedals": [20, 50]}, 'shares from 0 to 1, such as 0.2 or "20 %"'),
        ({"pedals": []}, "pedals must be a list"),
        ({"pedals": "half"}, "pedals"),
        ({"shifts": "2-3"}, "no shift '2-3', but only 1-2, 2-1"),
        ({"parameters": {"J1": [0.1, -1]}}, r"run 1 \(J1 = -1\)"),
        pytest.param({"model": "power-split"}, "has no gears to shift", marks=pytest.mark.soak),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(PowershiftError, match=message):
        shift_matrix(**options)
