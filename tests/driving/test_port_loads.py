"""A pump on a spare port, and the cycle's columns that a drive does not use."""

import warnings
from importlib.resources import files
from typing import Annotated

import numpy as np
import pytest
import tomli
import tomli_w
from pytest import approx

from powershift_fmu import Output, PowershiftError, drive, sweep_drives
from powershift_fmu.cli import main
from same_drives import assert_same_signals

pytestmark = pytest.mark.usefixtures("compiler")

CRUISE = {"time": [0, 4], "speed": [20, 20]}
LIFT = {"time": [0, 1, 2, 4], "speed": [0, 3, 6, 10], "pump.torque": [0, 0, -80, -20]}
GEARED_DOWN = 2  # the pump turns at half the speed of its shaft


def with_a_pump(template="two-speed", shaft="input"):
    text = files("powershift_fmu").joinpath(f"design/templates/{template}.toml").read_text()
    model = tomli.loads(text)
    model["shafts"]["pump"] = {"inertia": 0.01, "port": True}
    mesh = {"a": model.get(shaft, shaft), "b": "pump", "ratio": GEARED_DOWN}
    model.setdefault("meshes", {})["take_off"] = mesh
    return model


MODEL = with_a_pump()


def driven(cycle, given=None, model=MODEL, **options):
    return drive(cycle, given, model=model, native=True, **options)


@pytest.mark.parametrize("shaft", ["input", pytest.param("output", marks=pytest.mark.soak)])
def test_a_steady_pump_costs_its_power_from_the_first_step(shaft):
    model = with_a_pump(shaft=shaft)
    free, run = (driven(CRUISE | {"pump.torque [kN.m]": x}, model=model) for x in (0, -0.06))
    power = 60 * run[f"{shaft}.speed"] / GEARED_DOWN
    assert run["M1"] - free["M1"] == approx(power / run["input.speed"], rel=0.01)
    assert run["vehicle_speed"] == approx(20, abs=0.005)
    assert run.energy.spent["load on pump"] == approx(4 * power[0], rel=1e-3)
    assert abs(run.energy.remainder) < 1e-4 * run.energy.spent["load on pump"]


@pytest.mark.soak
def test_a_pump_on_the_engine_does_not_load_the_converter():
    crawl, model = {"time": [0, 2], "speed": 3, "grade": 0.1}, with_a_pump("eight-speed")
    free, run = (driven(crawl, {"pump.torque": x}, model) for x in (0, -100))
    assert free["engine.speed"][0] > 1.02 * free["turbine.speed"][0]
    assert run["engine.speed"] == approx(free["engine.speed"], rel=0.02)


def test_an_idling_engine_starts_with_its_pump():
    run = driven({"time": [0, 2], "speed": 0}, {"pump.torque": -100})
    assert run["input.speed"] == approx(run["input.speed"][0], rel=1e-3)
    assert run["M1"] == approx(100 / GEARED_DOWN, rel=0.01)


@pytest.mark.parametrize(
    ("template", "parallel"),
    [
        ("two-speed", False),
        ("two-speed", True),
        *(
            pytest.param(template, False, marks=pytest.mark.soak)
            for template in ("eight-speed", "parallel-hybrid", "electric-two-speed")
        ),
    ],
)
def test_the_account_has_the_work_of_a_changing_load(template, parallel):
    run = driven(LIFT, model=with_a_pump(template, "output"), parallel=parallel, step=0.002)
    torque = np.interp(run["time"], LIFT["time"], LIFT["pump.torque"])
    assert run["pump.torque"] == approx(torque)
    assert list(run).index("pump.torque") > list(run).index("output.torque")  # a released one
    work = -np.sum(torque * run["pump.speed"]) * 0.002
    assert run.energy.spent["load on pump"] == approx(work, rel=5e-3)
    assert abs(run.energy.remainder) < 0.02 * work


def test_a_setting_python_c_and_a_sweep_give_equal_bits():
    runs = sweep_drives(CRUISE, {"pump.torque": [0, "-60 N.m"]}, model=MODEL, signals="M1")
    by_column = driven(CRUISE | {"pump.torque": -60})
    assert_same_signals(runs[1], by_column)
    assert_same_signals(runs[0], driven(CRUISE))
    assert_same_signals(drive(CRUISE, {"pump.torque": -60}, model=MODEL), by_column)
    with pytest.raises(PowershiftError, match=r"pump\.torque is set by the co-simulation"):
        driven(LIFT, {"pump.torque": -60})


def test_the_verdict_blames_the_power_that_the_pump_takes():
    cycle = {"time": [0, 10], "speed": [10, 25]}
    assert driven(cycle).problems == []
    (run,) = sweep_drives(cycle | {"pump.torque": -440}, model=MODEL)
    assert "The car lacks the power" in run.problems[0]


class Loader:
    load: Annotated[float, Output("N.m", name="pump.torque")] = -30.0
    command: Annotated[float, Output("N.m", name="high.command")] = 300.0

    def step(self, Ts):
        self.load = -30.0


def test_a_class_may_work_the_port_itself():
    with pytest.warns(UserWarning, match=r"not use the column pump\.torque.*Loader\.pump\.torque"):
        run = drive(CRUISE | {"pump.torque": -90}, model=MODEL, controller=Loader)
    assert run.energy.spent["load on pump"] == approx(30 * run["pump.angle"][-1])
    with pytest.raises(PowershiftError, match="is set by the co-simulation"):
        drive(CRUISE, {"pump.torque": -90}, model=MODEL, controller=Loader)


def test_the_command_takes_a_named_column_beside_a_comparison(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "box.toml").write_text(tomli_w.dumps(MODEL))
    (tmp_path / "log.csv").write_text("time,speed [m/s],M_pump,M1\n0,20,-50,50\n1,20,-50,50\n")
    options = "--model box.toml --native --output a.csv --compare log.csv"
    assert main(["cosim", "log.csv", *options.split(), "--column", "pump.torque=M_pump"]) == 0
    result = np.genfromtxt("a.csv", delimiter=",", names=True, deletechars="")
    assert result["pump.torque"] == approx(-50)


@pytest.mark.parametrize(
    ("heading", "message"),
    [
        ("pmup.torque [N.m]", r"did you mean 'pump\.torque'"),
        ("Pump Torque", r"loads on ports are not used.*is it 'Pump Torque'"),
        ("pump.torque [bar]", "loads on ports are not used.*unknown unit"),
        ("winch.torque", "the spare ports are pump"),
        ("input.torque", "A load needs a port of its own"),
        ("low.command", "takes no such input from its cycle"),
        ("ignition", "takes no such input from its cycle"),
        ("throttle [%]", "the cycle has a speed"),
        ("drawbar_pull", "did you mean 'drawbar'"),
        ("garde [%]", "did you mean 'grade'"),
        ("gear_reqest", "did you mean 'gear_request'"),
    ],
)
@pytest.mark.filterwarnings("ignore:the drive does not use")
def test_a_column_that_looks_like_a_signal_is_not_dropped_in_silence(heading, message):
    with pytest.warns(UserWarning, match=message):
        run = driven(CRUISE | {heading: 1})
    assert_same_signals(run, driven(CRUISE))


@pytest.mark.parametrize(
    "text",
    [
        "time,speed [m/s],planet.torque\n0,9,1\n1,9,1\n",
        "time,signal,value,unit\n0,speed,9,m/s\n1,speed,9,m/s\n0,planet.torque,1,Nm\n",
    ],
)
def test_nor_in_a_file(text, tmp_path):
    (tmp_path / "cycle.csv").write_text(text)
    model = with_a_pump()
    model["shafts"]["planet"] = {"inertia": 0.01}
    model["meshes"]["idler"] = {"a": "pump", "b": "planet", "ratio": 1}
    with pytest.warns(UserWarning, match=r"'planet\.torque' of .*cycle\.csv: .*port = true"):
        driven(tmp_path / "cycle.csv", model=model)


def test_other_columns_are_the_users_own_notes():
    notes = (
        "gear",
        "altitude [m]",
        "engine speed [rpm]",
        "note",
        "brake_temp",
        "T",
        "speed [km/h]",
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        driven({"time": [0, 1], "speed [m/s]": 20} | dict.fromkeys(notes, 72))
