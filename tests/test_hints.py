"""A hint names something near, which can be used in the misspelt name's place."""

import re

import pytest

from powershift_fmu import Gearbox, PowershiftError, build, cosimulate, drive
from powershift_fmu.design.load.load import ROAD_LOAD, TYRE_KEYS
from powershift_fmu.design.settings.car_keys import CAR_SETTINGS, TABLE_KEYS
from powershift_fmu.model.kit.errors import did_you_mean

CYCLE = {"time": [0, 0.05], "speed": [10, 10]}
KNOWN = [
    "car.mass", "car.shaft_stiffness", "car.engine_damping", "car.idle_torque", "box.Kca", "box.w1",
    "EngineVehicle.final_drive", "C.lag", "eight-speed", "brakes", "Vehicle speed [km/h]",
]  # fmt: skip


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("car.mas", "car.mass"),
        ("car.MASS", "car.mass"),
        ("mass", "car.mass"),
        ("cars.mess", "car.mass"),
        ("car.stiffness", "car.shaft_stiffness"),
        ("car.shaftStiff", "car.shaft_stiffness"),
        ("box.Kac", "box.Kca"),
        ("box.w_1", "box.w1"),
        ("Vehicle.final_drive", "EngineVehicle.final_drive"),
        ("C_lag", "C.lag"),
        ("eight", "eight-speed"),
        ("breaks", "brakes"),
        ("vehicle_speed", "Vehicle speed [km/h]"),
    ],
)
def test_a_slip_or_a_short_form_gets_its_name(typed, meant):
    assert did_you_mean(typed, KNOWN) == f"; did you mean {meant!r}?"


@pytest.mark.parametrize(
    "typed",
    ["fuel_map", "car.fuel_map", "car.engine_map", "car.fuel_torque", "EngineVehicle.gears",
     "box.M1", "box.mass", "six-speed", "car.", "", "?"],
)  # fmt: skip
def test_another_thing_gets_no_hint(typed):
    assert did_you_mean(typed, KNOWN) == ""


def hint(call, *arguments, **keywords):
    with pytest.raises(PowershiftError) as caught:
        call(*arguments, **keywords)
    found = re.search("did you mean '(.*)'", str(caught.value))
    return found and found[1]


@pytest.mark.parametrize(
    "name",
    ["boost", "EngineVehicle.boost", "EngineVehicle.j1", "EngineVehicle.throtle", "throttle",
     "EngineVehicle.coupling_dely", "ShiftController.idle_sped", "ShiftController.ra", "kca", "w1"],
)  # fmt: skip
def test_drive_hints_at_nothing_that_it_would_refuse(name):
    assert hint(drive, CYCLE, {name: 1}) is None


def test_a_driveline_file_gets_no_hint_at_a_copy(tmp_path):
    def for_key(key):
        model = {"name": "Shaft", "shafts": {"a": {"inertia": 1}}, "EngineVehicle": {key: 1}}
        return hint(build, tmp_path, model=model)

    assert (for_key("mas"), for_key("j1")) == ("EngineVehicle.mass", None)


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("model", [None, "two-speed"])
@pytest.mark.parametrize("load", ["EngineVehicle", "ElectricVehicle"])
def test_the_cars_hints_are_all_that_drive_takes(model, load):
    taken = drive(CYCLE, {f"{load}.mass": 1500}, model=model).parameters
    tables = load, "ShiftController"
    hinted = {name for name in CAR_SETTINGS if name.startswith(tables)}
    optional = {f"{load}.{key}" for key in (*TABLE_KEYS[load], *ROAD_LOAD, *TYRE_KEYS)}
    assert hinted - taken.keys() == optional
    drive(CYCLE, {name: taken[name] for name in hinted - optional}, model=model)


def test_the_gearbox_alone_gets_hints_at_its_start():
    assert hint(Gearbox, w1_strat=1) == "w1_start"


def test_the_gearbox_alone_sends_nobody_to_the_car():
    with pytest.raises(PowershiftError, match="mass is a setting of the car, and this runs the"):
        Gearbox(mass=900)


@pytest.mark.parametrize(
    ("options", "meant"),
    [
        ({"parameters": {"box.Mouts": 1}}, None),
        ({"parameters": {"box.W1": 1}}, "box.w1_start"),
        ({"connections": [("box.kca", "box.M1")]}, None),
        ({"connections": [("box.Mca", "box.mout")]}, None),
        ({"connections": [("box.Mca", "box.kca")]}, "box.Kca"),
    ],
)
def test_the_master_hints_only_at_the_right_causality(built, options, meant):
    assert hint(cosimulate, {"box": built("Powershift")}, step=1, stop=1, **options) == meant
