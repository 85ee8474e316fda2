"""A drive and an SSP read one powertrain, which may have any number of parts."""

import shutil
from dataclasses import replace
from typing import Annotated

import numpy as np
import pytest

from cars import drive
from fleet import DRIVABLE
from other_tools import system_in
from powershift_fmu import Block, Input, Output, PowershiftError, build, cosimulate
from powershift_fmu.design.car import Car
from powershift_fmu.design.control.plant import Plant
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER
from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.powertrain.part import Part
from powershift_fmu.design.powertrain.powertrain import Powertrain, parts_of
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.design.user_class.loading import model_of
from powershift_fmu.export.fmi.python_fmu import python_fmu
from powershift_fmu.export.ssp import ssp
from powershift_fmu.export.ssp_start import for_an_ssp
from support import bits, run_python

pytestmark = pytest.mark.filterwarnings("error")

STANDING = {"time": [0, 0.05], "speed": [0, 0]}


def giving(outputs, inputs=None):
    return Block(lambda *_: outputs, inputs or {}, dict.fromkeys(outputs, ""), outputs)


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("model", [None, *DRIVABLE])
def test_a_drive_and_the_ssp_have_the_same_wires(model, tmp_path):
    system = system_in(build(tmp_path, model=model)["Powertrain.ssp"], tmp_path / "ssp")
    gearbox, load, controller = system.parts
    in_the_ssp = {sink: source for source, sink in system.wires}

    def as_in_the_ssp(name):
        part, _, variable = name.partition(".")
        return {"Gearbox": gearbox, "ShiftController": controller}.get(part, part) + f".{variable}"

    in_the_drive = {
        as_in_the_ssp(sink): as_in_the_ssp(source)
        for sink, source in drive(STANDING, model=model).wiring.items()
        if source and not source.startswith("Driver.") and not sink.startswith("Driver.")
    }
    if load == "EngineVehicle":  # held for a steady start
        assert in_the_ssp.pop(f"{load}.gear_ratio") == f"{controller}.gear_ratio"
    assert in_the_drive == in_the_ssp


@pytest.mark.parametrize("speed", [0, 100])
def test_an_engines_gear_ratio_changes_only_a_rolling_start(built, speed):
    def shaft_torque(gear_ratio):
        values = {"w1": 300, "w2": speed, "throttle": 0.5, "gear_ratio": gear_ratio}
        held = {f"car.{name}": x for name, x in values.items()}
        return cosimulate({"car": built("EngineVehicle")}, held, step=0.01, stop=0.05)["car.M2"]

    assert (bits(shaft_torque(3)) == bits(shaft_torque(0))) is (speed == 0)


class Offset:
    true: Annotated[float, Input("rad/s")] = 0.0
    sensed: Annotated[float, Output("rad/s")] = 0.0

    def step(self, Ts):
        self.sensed = self.true + 2.0


@pytest.fixture(scope="module")
def car():
    return Car.around(Plant(transmission_of(Settings())))


def written(powertrain, folder):
    fmus = {name: python_fmu(x.model, x.values) for name, x in powertrain.parts.items()}
    (folder / "car.ssp").write_bytes(ssp("Car", powertrain, fmus, ""))
    return system_in(folder / "car.ssp", folder)


def test_an_ssp_of_five_parts_two_of_them_alike(car, tmp_path):
    powertrain = Powertrain.of(car, parts_of(car, None))
    parts, wires = dict(powertrain.parts), dict(powertrain.wires)
    for sensor, speed in (("First", "w1"), ("Second", "w2")):
        parts[sensor] = Part.of(sensor, model_of(Offset), {})
        wires[f"{sensor}.true"] = f"Gearbox.{speed}"
        wires[f"ShiftController.{speed}"] = f"{sensor}.sensed"
    system = written(for_an_ssp(car, replace(powertrain, parts=parts, wires=wires)), tmp_path)

    assert list(system.parts)[3:] == ["First", "Second"]
    run = cosimulate(system.parts, connections=system.wires, step=0.01, stop=2, parallel=True)
    assert run.wiring["ShiftController.w2"] == "Second.sensed"
    assert run["First.sensed"][1:] == pytest.approx(run["Powershift.w1"][:-1] + 2)
    assert run["Second.sensed"][1:] == pytest.approx(run["Powershift.w2"][:-1] + 2)
    assert run["EngineVehicle.vehicle_speed"][-1] > 1


def test_an_ssp_of_two_parts(car, tmp_path):
    powertrain = Powertrain.of(car, parts_of(car, None)).without("ShiftController")
    system = written(for_an_ssp(car, powertrain), tmp_path)
    to_the_load = {(f"Powershift.{x}", f"EngineVehicle.{x}") for x in ("w1", "w2", "phi2", "Mout")}
    to_the_gearbox = {(f"EngineVehicle.{x}", f"Powershift.{x}") for x in ("M1", "M2")}
    assert list(system.parts) == ["Powershift", "EngineVehicle"]
    assert set(system.wires) == to_the_load | to_the_gearbox


def test_a_block_can_command_a_pressure():
    cycle = {"time": [0, 1], "speed": [0, 0]}
    run = drive(cycle, model="hydraulic-two-speed", controller=giving({"high.pressure": 2e5}))
    assert run.wiring["Gearbox.high.pressure"] == "ShiftController.high.pressure"
    assert np.ptp(run["high.stroke"]) > 0.1


def test_a_users_input_may_share_the_name_of_a_later_output_by_chance():
    with pytest.warns(UserWarning, match=r"ShiftController\.fuel keeps its start value.* in kg"):
        run = drive(STANDING, controller=giving({"Kca": 0.0}, {"fuel": "%"}))
    assert run.wiring["ShiftController.fuel"] is None


def test_the_driver_keeps_its_signals_against_a_block():
    run = drive(STANDING, controller=giving({"Kca": 0.0, "drawbar": 5.0}))
    assert run.wiring["EngineVehicle.drawbar"] == "Driver.drawbar"
    with pytest.raises(PowershiftError, match=r"Driver\.brake and ShiftController\.brake could"):
        drive(STANDING, controller=giving({"Kca": 0.0, "brake": 0.0}))


@pytest.mark.soak
def test_a_sweep_opens_each_file_no_more_often_than_one_drive(compiler, tmp_path):
    (tmp_path / "curve.csv").write_text("speed [rpm],torque [N.m]\n800,150\n3000,280\n6000,200\n")
    for name in ("slow", "fast"):
        (tmp_path / f"{name}.csv").write_text(f"time,speed [m/s]\n0,0\n0.1,{name == 'fast':d}\n")
    shutil.copy(TEMPLATE_FOLDER / "two-speed.toml", tmp_path / "box.toml")
    code = """
        import os, sys
        from powershift_fmu import drive, sweep_drives

        opened = []
        sys.addaudithook(lambda event, arguments: event == "open" and opened.append(arguments[0]))

        def report():
            names = [os.path.basename(str(path)) for path in opened]
            print(*(names.count(name) for name in ("box.toml", "curve.csv", "slow.csv")))
            opened.clear()

        car = {"EngineVehicle.full_load": "curve.csv"}
        drive("slow.csv", car, model="box.toml", native=True)
        report()
        varied = {"EngineVehicle.mass": [1e3, 2e3, 3e3, 4e3], "low.lag": [0.1, 0.2, 0.1, 0.2]}
        assert all(sweep_drives(["slow.csv", "fast.csv"] * 2, car | varied, model="box.toml"))
        report()
    """
    of_a_drive, of_the_sweep = run_python(code, cwd=tmp_path).splitlines()[-2:]
    assert "0" not in of_a_drive.split()
    assert of_the_sweep == of_a_drive


def test_a_fed_input_in_the_engines_table_of_an_electric_car_only_warns():
    electric = {"ElectricVehicle.mass": 1500}
    with pytest.warns(UserWarning, match="EngineVehicle.grade is set by the co-simulation, so"):
        run = drive(STANDING, electric | {"EngineVehicle.grade": 0.1})
    assert run.wiring["ElectricVehicle.grade"] == "Driver.grade"
    with pytest.raises(PowershiftError, match="grade is set by the co-simulation"):
        drive(STANDING, electric | {"ElectricVehicle.grade": 0.1})


@pytest.mark.soak
@pytest.mark.filterwarnings("ignore")
def test_a_motors_speed_from_a_users_load_is_not_taken_for_a_torque():
    units = {"M1": "N.m", "M2": "N.m", "vehicle_speed": "m/s", "motor.torque": "N.m"}
    units["motor.speed"] = "rad/s"
    load = Block(lambda *_: dict.fromkeys(units, 0.0), {}, units)
    assert drive(STANDING, model="parallel-hybrid", load=load).units["motor.speed"] == "rad/s"
