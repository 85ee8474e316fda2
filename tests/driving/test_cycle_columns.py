"""A cycle's drawbar, gear request, pedals and steep grades."""

import numpy as np
import pytest
from pytest import approx

import powershift_fmu
from cars import drive
from powershift_fmu import Block, PowershiftError
from powershift_fmu.driving.running.cycle import read_cycle
from powershift_fmu.results.terminal import show_page
from powershift_fmu.tables.reader import Choice
from support import bits

G = 9.80665
CRUISE = {"time": [0, 4], "speed": [15, 15]}


@pytest.fixture
def written(tmp_path):
    def read(text, **choice):
        (tmp_path / "cycle.csv").write_text(text)
        return read_cycle(tmp_path / "cycle.csv", Choice.of(**choice))

    return read


@pytest.mark.parametrize(
    "road", [{}, {"EngineVehicle.road_load_a": 0.01 * 1400 * G, "EngineVehicle.road_load_c": 0.39}]
)
def test_a_drawbar_from_the_cycle_or_a_setting_starts_steady(road):
    r = drive(CRUISE | {"drawbar [kN]": 1.2}, road)
    force = 1200 + 0.01 * 1400 * G + 0.39 * 15**2
    assert -r["M2"] * 2.5 / 0.33 == approx(force, rel=1e-3)
    assert bits(drive(CRUISE, road | {"EngineVehicle.drawbar": 1200})["M1"]) == bits(r["M1"])


def test_a_setting_cannot_hold_what_the_cycle_gives():
    with pytest.raises(PowershiftError, match="drawbar is set by the co-simulation"):
        drive(CRUISE | {"drawbar": 5}, {"EngineVehicle.drawbar": 1200})


def test_a_gear_request_steps_and_reaches_a_users_controller():
    seen = []

    def control(time, step, inputs):
        seen.append(inputs["gear_request"])
        return {"Kcb": 300}

    block = Block(control, {"gear_request": ""}, {"Kcb": "N.m"}, {"Kcb": 300})
    r = drive({"time": [0, 0.5, 1], "speed": 15, "gear_request": [0, 3, 3]}, controller=block)
    assert list(r["gear_request"]) == [0] * 50 + [3] * 51
    assert set(seen) == {0, 3}


def test_a_request_with_a_time_of_its_own_steps_too(written):
    rows = ["0,speed,0,km/h", "1,speed,9,km/h", "2,speed,9,km/h"]
    rows += ["0,gear_request,1,", "2,gear_request,3,"]
    table = written("\n".join(["time,signal,value,unit", *rows]))
    assert list(table.at(np.array([0, 1, 1.9, 2]))[:, -1]) == [1, 1, 1, 3]


def test_a_coast_down_follows_the_closed_form():
    """In neutral, m dv/dt = -a - c v^2."""
    neutral = Block(lambda time, step, inputs: {"Kcb": 0}, {}, {"Kcb": "N.m"})
    cycle = {"time": [0, 8], "throttle": 0, "brake": 0, "start_speed [km/h]": 108}
    road = {"EngineVehicle.road_load_a": 400, "EngineVehicle.road_load_c": 0.9}
    r = drive(cycle, road, controller=neutral)
    mass, scale = 1400 + r.parameters["J2"] * (2.5 / 0.33) ** 2, np.sqrt(400 / 0.9)
    expected = scale * np.tan(np.arctan(30 / scale) - 8 * 0.9 * scale / mass)
    assert r["vehicle_speed"][-1] == approx(expected, rel=1e-3)
    assert bits(r["target_speed"]) == bits(r["vehicle_speed"])


def test_pedals_are_worked_as_the_cycle_has_them():
    r = drive({"time": [0, 1, 1, 4], "throttle [%]": [0, 0, 60, 60], "brake": [0.3, 0.3, 0, 0]})
    assert list(r["throttle"]) == [0] * 100 + [0.6] * 301
    assert r["vehicle_speed"][100] == 0
    assert r["vehicle_speed"][-1] > 4
    assert r.problems == []


@pytest.mark.parametrize(
    "columns", [{"throttle": 0.3, "brake": 0}, {"speed": [0, 2]}, {"speed": 15}, {"speed": 0}]
)
def test_only_a_cycle_with_a_speed_is_judged_by_its_target(columns, capsys):
    r = drive({"time": [0, 2]} | columns)
    show_page(r._page())
    headlines = [each.label for each in r._page().headlines]
    assert ("Tracking error" in capsys.readouterr().out) == ("speed" in columns)
    assert ("Time on target" in headlines) == ("speed" in columns)


def test_with_pedals_the_gear_request_works_the_selector():
    backing = {"time": [0, 2], "throttle": 0.2, "brake": 0, "gear_request": -1}
    assert drive(backing, {"ElectricVehicle.mass": 1500})["vehicle_speed"][-1] < -1
    with pytest.raises(PowershiftError, match="Powershift has no reverse"):
        drive(backing)


def test_a_cycle_with_a_speed_reads_as_before(written):
    table = written("time,speed [m/s],throttle,brake,gear,drawbar_pull\n0,0,x,7,1.5,-1\n1,2,,7,2,3")
    assert list(table.columns) == ["speed", "grade"]
    assert table.origin.endswith("in m/s; no grade")


@pytest.mark.parametrize(
    ("column", "fault"), [("gear_request", "1.5 is not a whole"), ("drawbar [kg]", "unknown unit")]
)
def test_a_faulty_request_is_a_warning_unless_it_was_asked_for(written, column, fault):
    text = f"time,speed [m/s],{column}\n0,0,1.5\n1,2,1"
    with pytest.warns(UserWarning, match=f"are not used.*{fault}"):
        assert list(written(text).columns) == ["speed", "grade"]
    with pytest.raises(PowershiftError, match=fault):
        written(text, column={column: 3})


def test_a_missing_speed_is_still_named(written):
    with pytest.raises(PowershiftError, match="there is no column speed"):
        written("time,throttle\n0,0\n1,1")


@pytest.mark.parametrize(("unit", "value"), [("%", 100), ("deg", 45), ("ratio", 1)])
def test_a_grade_with_a_unit_may_be_steep(written, unit, value):
    text = "time,speed [m/s],grade{}\n0,0,0\n1,1,{}"
    assert written(text.format(f" [{unit}]", value)).columns["grade"][1] == approx(1)
    with pytest.raises(PowershiftError, match="outside -1 to 1"):
        written(text.format(f" [{unit}]", 1.1 * value))
    with pytest.raises(PowershiftError, match=r"outside -0\.4 to 0\.4"):
        written(text.format("", 0.5))


def test_pedals_have_no_target_to_draw():
    def labels(cycle):
        return [line.get_label() for line in drive(cycle).plot().axes[0].lines]

    assert "target" in labels({"time": [0, 2], "speed": [0, 2]})
    assert labels({"time": [0, 2], "throttle": 0.5, "brake": 0}) == ["vehicle"]


def test_options_for_a_file_warn_at_the_callers_line_if_there_is_none():
    with pytest.warns(UserWarning, match="no effect on the built-in cycle") as caught:
        powershift_fmu.drive(period=1)
    assert caught[0].filename == __file__
