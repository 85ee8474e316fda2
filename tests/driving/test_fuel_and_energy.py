"""What a drive says of fuel, charge and energy, with measured maps and with further motors."""

import re
from zipfile import ZipFile

import numpy as np
import pytest
import tomli_w
from pytest import approx

import cx9
import powershift_fmu
from cars import drive
from loads import Bench, hybrid
from powershift_fmu import Block, build
from powershift_fmu.cli import main
from powershift_fmu.results.car_maps import car_maps_figure
from powershift_fmu.results.terminal import show_page
from support import bits

G = 9.80665
CRUISE = {"time": [0, 5], "speed": [20, 20]}
HILLS = {"time": [0, 1, 9, 14, 16], "speed": [0, 0, 16, 4, 4], "grade": [0, 0, 0.05, -0.02, 0]}
FUEL = {"speed": [80, 700], "torque": [-50, 100], "values": [[0, 0], [0.8, 7]], "unit": "g/s"}
AXES = {"speed": [0, 900], "torque": [0, 400]}
PACK = {"capacity": "0.5 kWh", "voltage": [[0, 250], [1, 330]], "resistance": 0.2}
MOTORS = {"motor": {"peak_torque": 100}, "belt": {"shaft": "engine"}, "axle": {"shaft": "output"}}
HYBRID = hybrid(motors=MOTORS, battery=PACK)


def summary(run, capsys):
    show_page(run._page())
    return " ".join(capsys.readouterr().out.split())


def test_a_cruise_burns_what_its_road_load_needs(capsys):
    r = drive(CRUISE, {"EngineVehicle.fuel_map": FUEL, "EngineVehicle.fuel_density": "0.8 kg/L"})
    force, leverage = 0.01 * 1400 * G + 0.39 * 20**2, r.parameters["Rb"] * 2.5 / 0.33
    grams = 0.01 * 20 * leverage * (force / leverage + 50) / 150
    assert r.fuel_consumption == r.raw_fuel_consumption == approx(grams / 800 * 5000, rel=1e-4)
    assert "generic" not in summary(r, capsys)
    assert re.search(r"L/100 km, by the generic fuel map", summary(drive(CRUISE), capsys))


def test_a_run_tells_its_time_outside_a_map(capsys):
    tip_in = {"time": [0, 1, 1, 3], "throttle": [0.2, 0.2, 1, 1], "brake": 0, "start_speed": 25}
    r = drive(tip_in, {"EngineVehicle.fuel_map": FUEL, "EngineVehicle.torque_lag": 0})
    assert r.outside_maps == {"EngineVehicle.fuel_map": approx(2, abs=0.02)}
    assert "2.0 s beyond the data of EngineVehicle.fuel_map" in summary(r, capsys)


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize(
    ("model", "settings"),
    [
        (None, {"EngineVehicle.accessory_power": 900, "damping1": 0.02}),
        ("electric-two-speed", {"ElectricVehicle.accessory_power": 900, "battery.resistance": 0.1}),
        (HYBRID, {"EngineVehicle.accessory_power": 900}),
        ("eight-speed", {"EngineVehicle.accessory_power": 900}),
        ("dual-clutch", {"EngineVehicle.accessory_power": 900}),
    ],
    ids=["paper", "electric", "hybrid", "converter", "springs"],
)
def test_the_energy_account_closes(model, settings, parallel):
    r = drive(HILLS | {"drawbar": 300}, settings, model=model, parallel=parallel)
    spent, metres = r.energy.spent, r["distance"][-1]
    mass = next(x for name, x in r.parameters.items() if name.endswith(".mass"))
    climbed = np.sin(np.arctan(r["grade"][1:])) @ np.diff(r["distance"])
    expected = 300 * metres, 0.01 * mass * G * metres, mass * G * climbed, 900 * 16
    found = [spent[name] for name in ("drawbar", "rolling", "hill", "accessories")]
    assert found == approx(expected, rel=0.01)
    assert abs(r.energy.remainder) < 1e-3 * spent["drawbar"]
    assert {name: x for name, x in spent.items() if name != "hill" and not x > -1e-6} == {}


def test_a_block_commands_each_source_of_a_hybrid(capsys):
    """The engine is switched off, and the motor alone holds the speed."""

    def control(time, step, inputs):
        return {"high.command": 0, "ignition": 0, "motor.request": inputs["road_torque"] / 2}

    outputs = {"high.command": "N.m", "ignition": "1", "motor.request": "N.m"}
    block = Block(control, {"road_torque": "N.m"}, outputs, {"motor.request": 19.4})
    r = drive(CRUISE, model=HYBRID, controller=block)
    work = (0.01 * 1400 * G + 0.39 * 20**2) * 100
    assert (r["vehicle_speed"][-1], r["motor.power"][-1]) == approx((20, work / 4.5), rel=2e-3)
    assert r["engine.speed"][-1] < 1
    assert r.stall_time is None
    assert r.raw_fuel_consumption == 0
    assert r.fuel_consumption is None
    assert "the change of charge outweighs the fuel" in summary(r, capsys)


def test_an_engine_that_dies_with_its_ignition_on_has_stalled():
    block = Block(lambda *_: {"high.command": 900}, {}, {"high.command": "N.m"})
    assert drive({"time": [0, 1], "speed": 0}, controller=block, model=HYBRID).stall_time < 0.1


@pytest.mark.parametrize(
    ("charge", "speeds", "word"), [(0.001, [10, 20], "empty"), (1, [20, 10], "full")]
)
def test_the_summary_names_an_empty_or_a_full_battery(charge, speeds, word):
    pack = {"battery.start_charge": charge, "battery.capacity": "5 kWh", "battery.resistance": 0.1}
    r = drive({"time": [0, 6], "speed": speeds}, pack, model="electric-two-speed")
    assert r.problems[0].startswith(f"The battery is {word}, and limits the motors")
    assert abs(r["battery_energy"][-1]) <= 18e3
    assert (r.on_target == 1) == (word == "full")


@pytest.mark.usefixtures("compiler")
def test_python_and_c_give_the_same_bits():
    loss = {"speed": [0, 900], "torque": [0, 100], "values": [[0, 400], [900, 1500]]}
    settings = {"battery.max_power": 3000, "motors.motor.loss_map": loss}
    settings |= {"EngineVehicle.fuel_map": FUEL, "EngineVehicle.full_load": [[0, 150], [600, 250]]}
    runs = [powershift_fmu.drive(HILLS, settings, model=HYBRID, native=x) for x in (False, True)]
    assert bits(list(runs[0].values())) == bits(list(runs[1].values()))
    assert runs[0]["battery.limiting"].any()


def test_the_ssp_joins_each_motor_to_its_shaft(tmp_path):
    model = hybrid(motors={"rear": {"shaft": "motor"}, "belt": {"shaft": "engine"}})
    text = ZipFile(build(tmp_path, model=model)["Powertrain.ssp"]).read("SystemStructure.ssd")
    wires = re.findall(r'startConnector="(.*?)".*?endConnector="(.*?)"', text.decode())
    joined = {("rear.torque", "motor.torque"), ("M1", "engine.torque")}
    assert joined | {("motor.speed", "rear.speed"), ("engine.speed", "belt.speed")} <= set(wires)


@pytest.mark.soak
def test_a_record_repeats_the_run_without_the_files_of_its_maps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "car").mkdir()
    speeds, torques = np.linspace(50, 700, 220), np.linspace(-60, 300, 220)
    flows = np.outer(torques + 61, speeds) / 15e3
    flows[-9:, :9] = np.nan
    matrix = np.block([[0, speeds], [torques[:, None], flows]])
    np.savetxt(folder / "fuel.csv", matrix, delimiter=",")
    axes = {"rows": "torque [N.m]", "columns": "speed [rad/s]"}
    car = {"fuel_map": {"file": "fuel.csv", "unit": "g/s"} | axes, "road_load_a": "30 lbf"}
    (folder / "car.toml").write_text(tomli_w.dumps(HYBRID | {"EngineVehicle": car}))
    (tmp_path / "cycle.csv").write_text("time,speed [m/s]\n0,10\n1,11\n")

    def run(name, *options):
        options = [*options, "--output", f"{name}.csv", "--plot", f"{name}.svg"]
        assert not main(["cosim", "cycle.csv", *options])
        return (tmp_path / f"{name}.csv").read_bytes()

    first = run("first", "--model", "car/car.toml")
    (folder / "fuel.csv").unlink()
    assert (tmp_path / "first.csv.toml").stat().st_size > 1024**2
    assert run("again", "--parameters", "first.csv.toml") == first


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("setting", "power"),
    [
        ({"efficiency": 0.5}, 20e3),
        ({"efficiency_map": AXES | {"values": [[0.8] * 2] * 2}}, 12.5e3),
        ({"loss_map": AXES | {"values": [[70] * 2] * 2}}, 10070),
    ],
)  # fmt: skip
def test_a_setting_replaces_the_templates_map_as_a_whole(setting, power):
    bench = Bench({f"ElectricVehicle.{k}": x for k, x in setting.items()}, "electric-two-speed")
    assert bench.start(w1=200, follows_request=1, torque_request=50)["motor_power"] == approx(power)


def test_every_source_is_drawn():
    figure = car_maps_figure(Bench(model=hybrid(motors={"motor": {}}, battery=PACK)).load)
    titles = [axes.get_title("left").partition(":")[0] for axes in figure.axes]
    assert titles == ["Engine", "Motor", "Battery"]
    full_load = next(x for x in figure.axes[0].lines if x.get_label() == "Full load")
    assert max(full_load.get_ydata()) == approx(280, rel=1e-3)


@pytest.mark.soak
def test_a_converter_cars_plot_shows_the_turbine_and_the_lock_up():
    legend = drive(HILLS, model="eight-speed").plot().axes[2].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["turbine", "engine", "locked up"]


@pytest.mark.soak
@pytest.mark.parametrize("cycle", ["udds.csv", "hwfet.csv"])
def test_the_cx9_is_within_7_per_cent_of_the_epas_figure(cycle, shared_data):
    found, run = cx9.mpg(shared_data(cycle), cx9.car(shared_data("cx9/fuel_gps.csv").parents[1]))
    assert (found, run.on_target) == (approx(cx9.MEASURED[cycle], rel=0.07), 1)
