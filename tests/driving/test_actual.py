"""[actual] changes the plant, and not what the controller believes."""

from importlib.resources import files
from typing import Annotated

import numpy as np
import pytest
import tomli
import tomli_w
from fmpy import read_model_description
from pytest import approx

from launch_classes import Launch
from powershift_fmu import (
    Output,
    PowershiftError,
    build,
    drive,
    simulate,
    sweep_drives,
)
from powershift_fmu.cli import main
from powershift_fmu.toml_file import nested
from same_drives import assert_same_signals
from support import bits

pytestmark = pytest.mark.usefixtures("compiler")

CYCLE = {"time": [0, 3, 5], "speed": [0, 8, 10], "gear_request": [0, 2, 2]}
MODEL = "hydraulic-two-speed"
GAIN, KISS = 40e-5, 1.2e5  # the template's, in N.m/Pa and Pa
WORN = {"actual.low.gain": 1.15 * GAIN, "actual.EngineVehicle.mass": "2 t"}
CURVE = [[80, 150], [300, 240], [650, 200]]


def template(**tables):
    text = files("powershift_fmu").joinpath(f"design/templates/{MODEL}.toml").read_text()
    return tomli.loads(text) | tables


def driven(given=None, model=MODEL, **options):
    return drive(CYCLE, given, model=model, native=True, **options)


def repeated(run, folder):
    options, tables = run._record
    record = folder / "record.toml"
    record.write_text(tomli_w.dumps({"run": {"step": options["step"]}, **nested(tables)}))
    return drive(CYCLE, record, native=True)


class Steady:
    pressure: Annotated[float, Output("Pa", name="low.pressure")] = 0.0

    def step(self, Ts):
        self.pressure = 2e5


def test_a_gain_15_per_cent_off_gives_15_per_cent_more_torque_for_the_same_command():
    nominal, actual = (driven(given, controller=Steady) for given in ({}, WORN))
    slipping = (nominal["time"] > 1) & (actual["low.slip"] > 0) & (nominal["low.slip"] > 0)
    assert slipping.sum() > 100
    assert nominal["low.torque"][slipping] == approx(GAIN * (2e5 - KISS))
    assert actual["low.torque"][slipping] == approx(1.15 * GAIN * (2e5 - KISS))


def test_our_controller_commands_for_the_gain_that_it_believes():
    """In gear it holds a set capacity. Told of the gain, it would lower the pressure."""
    cruise = {"time": [0, 2], "speed": [8, 8]}
    nominal, actual, told = (
        drive(cruise, given, model=MODEL, native=True)
        for given in ({}, {"actual.low.gain": 1.15 * GAIN}, {"low.gain": 1.15 * GAIN})
    )
    assert actual["low.pressure"][-1] == approx(nominal["low.pressure"][-1])
    assert actual["low.capacity"][-1] == approx(1.15 * nominal["low.capacity"][-1])
    assert told["low.capacity"][-1] == approx(nominal["low.capacity"][-1])


def test_the_tuning_stays_and_the_energy_account_has_the_actual_mass():
    nominal = driven()
    run = driven(WORN | {"actual.input.inertia": 0.2, "actual.EngineVehicle.peak_torque": 200})
    believed = {name: x for name, x in run.parameters.items() if not name.startswith("actual.")}
    assert believed == nominal.parameters
    assert run.parameters["actual.EngineVehicle.mass"] == 2000
    speed, w1, w2 = (run[name] for name in ("vehicle_speed", "input.speed", "output.speed"))
    kinetic = 0.5 * (2000 * speed**2 + 0.2 * w1**2 + 0.5 * w2**2)
    assert run.energy.spent["motion"] == approx(kinetic[-1] - kinetic[0])
    assert run["most_torque"].max() <= 200 < nominal["most_torque"].max()


def test_with_a_class_it_is_the_same_as_setting_the_plant():
    given = {"J1": 0.2, "Ra": 3.3, "EngineVehicle.mass": 1900, "EngineVehicle.idle_speed": 95}
    actual = {f"actual.{name}": x for name, x in given.items()}
    run, told = (driven(x, model=None, controller=Launch) for x in (actual, given))
    assert_same_signals(run, told)
    assert run.problems == told.problems


def test_python_c_and_a_sweep_give_equal_bits():
    varied = {"actual.high.fill_time": [None, 0.18], "actual.EngineVehicle.full_load": CURVE}
    runs = sweep_drives(CYCLE, WORN | varied, model=MODEL, signals="input.speed,low.pressure")
    for run, fill_time in zip(runs, varied["actual.high.fill_time"], strict=True):
        given = WORN | varied | {"actual.high.fill_time": fill_time}
        assert_same_signals(run, driven(given))
    assert bits(runs[0]["input.speed"]) != bits(runs[1]["input.speed"])
    assert_same_signals(driven(given), drive(CYCLE, given, model=MODEL))


def test_a_gearbox_fmu_gets_the_actual_values(built):
    given = {"actual.J1": 0.2, "actual.lag_a": 0.05}
    run = drive(CYCLE, given, gearbox=built("Powershift"))
    assert_same_signals(run, driven(given, model=None))


def test_a_curve_lies_beside_its_file_and_the_record_holds_it(tmp_path):
    rows = "".join(f"{speed},{torque}\n" for speed, torque in CURVE)
    (tmp_path / "tired.csv").write_text(f"speed [rad/s],torque [N.m]\n{rows}")
    (tmp_path / "car.toml").write_text(
        "[EngineVehicle]\nfull_load = [[80, 200], [300, 300], [650, 250]]\n"
        '[actual]\nEngineVehicle.full_load = { file = "tired.csv" }\n'
    )
    run = driven(tmp_path / "car.toml")
    assert run["most_torque"][1:] == approx(np.interp(run["input.speed"][:-1], *np.array(CURVE).T))
    (tmp_path / "tired.csv").unlink()
    assert_same_signals(run, repeated(run, tmp_path))


@pytest.mark.parametrize(
    ("model", "given"),
    [
        (MODEL, {"high.fill_temperature": [[253, 9], [373, 2]], "oil_temperature": "30 degC"}),
        (MODEL, {"low.ratio": 3.2, "EngineVehicle.road_load_a": 300}),
        pytest.param(
            "electric-two-speed", {"EngineVehicle.mass": 2400, "battery.capacity": "20 kWh"},
            marks=pytest.mark.soak,
        ),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore:.*has no effect")
def test_a_record_repeats(model, given, tmp_path):
    run = driven({f"actual.{name}": x for name, x in given.items()}, model)
    assert bits(run["vehicle_speed"]) != bits(driven(model=model)["vehicle_speed"])
    assert_same_signals(run, repeated(run, tmp_path))


FAULTY = template(
    actual={"low": {"gain": 1.15 * GAIN}, "EngineVehicle": {"mass": 2000}},
    disturbances={"sensor": {"signal": "w2", "noise": "3 rpm"}},
)


def test_a_driveline_file_may_have_both_tables(tmp_path, capsys):
    sensor = {"disturbances.sensor.signal": "w2", "disturbances.sensor.noise": "3 rpm"}
    assert_same_signals(driven(model=FAULTY), driven(WORN | sensor))
    (tmp_path / "box.toml").write_text(tomli_w.dumps(FAULTY))
    main(["inspect", str(tmp_path / "box.toml")])
    assert "HydraulicTwoSpeed" in capsys.readouterr().out


def test_the_gearbox_alone_is_the_actual_one_unless_a_value_is_given():
    idle = dict.fromkeys(("input.torque", "output.torque", "high.pressure"), 0)

    def capacity(given):
        run = simulate({"time": [0, 1], "low.pressure": 2e5} | idle, given, model=FAULTY, step=0.01)
        return run["low.capacity"][-1]

    assert capacity({}) == approx(1.15 * GAIN * (2e5 - KISS))
    assert capacity({"low.gain": 2 * GAIN}) == approx(2 * GAIN * (2e5 - KISS))
    with pytest.raises(PowershiftError, match=r"actual\.low\.gain is a setting of the car"):
        capacity({"actual.low.gain": GAIN})


def test_a_build_has_the_actual_plant_and_the_believing_controller(tmp_path):
    with pytest.warns(UserWarning, match=r"leave out \[disturbances\]"):
        paths = build(tmp_path, model=FAULTY)

    def start(fmu, name):
        variables = read_model_description(paths[f"{fmu}.fmu"]).modelVariables
        return next(float(v.start) for v in variables if v.name == name)

    assert start("HydraulicTwoSpeed", "low.gain") == approx(1.15 * GAIN)
    assert start("HydraulicTwoSpeedController", "low.gain") == approx(GAIN)
    assert start("EngineVehicle", "mass") == 2000


@pytest.mark.parametrize("name", ["actual", "disturbances"])
def test_a_part_a_gearbox_or_a_class_of_that_name_wins(name):
    model = template(name="Box")
    model["clutches"] = {name: model["clutches"]["low"], "high": model["clutches"]["high"]}
    model["gears"] = {"1": [name], "2": ["high"]}
    slip = {"disturbances.slip.signal": f"{name}.slip", "disturbances.slip.offset": 1e-9}
    run = driven({f"{name}.gain": 2 * GAIN, f"actual.{name}.gain": 3 * GAIN} | slip, model)
    assert run.parameters[f"{name}.gain"] == 2 * GAIN
    assert run.parameters[f"actual.{name}.gain"] == 3 * GAIN
    assert bits(run[f"{name}.slip"][:-1] + 1e-9) == bits(list(run.values())[-1][1:])

    run = driven({f"{name}.low.gain": 2 * GAIN}, template(name=name))
    assert run.parameters["low.gain"] == 2 * GAIN
    with pytest.raises(PowershiftError, match=f"give your {name} another name"):
        driven(model=FAULTY | {"name": name})

    run = drive(CYCLE, {f"{name}.gain": 2}, controller=type(name, (Launch,), {}))
    assert run["Kca"][-1] == approx(2 * (run["w1"][-2] - 110))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"actual.low.gian": 1}, r"in \[actual\]: .*'low\.gian'; did you mean 'low\.gain'"),
        ({"actual.EngineVehicle.mass": -1}, r"in \[actual\]: .*mass = -1\.0 must be"),
        ({"actual.ShiftController.launch_speed": 1}, "no value of the gearbox or of the load"),
        ({"actual.ElectricVehicle.mass": 1500}, "the car must keep its parts"),
        ({"actual.input.start_speed": 1}, "is set by the cycle's first speed"),
        ({"actual": {"low.gain": 1}}, "actual is a table: set each of its keys"),
    ],
)
def test_mistakes_are_named(given, message):
    with pytest.raises(PowershiftError, match=message):
        driven(given)
