"""One rule shares the work between an engine and motors."""

import numpy as np
import pytest
from pytest import approx

from cars import RPM, drive
from fleet import template
from support import ROOT, bits

TOWN = {"time": [0, 1, 12, 30, 40, 42], "speed": [0, 0, 15, 15, 0, 0]}
PACK = {"capacity": "1.5 kWh", "start_charge": 0.6}


@pytest.mark.soak
@pytest.mark.parametrize("model", ["parallel-hybrid", "power-split"])
def test_udds_is_followed_and_the_charge_is_held(model, shared_data):
    r = drive(shared_data("udds.csv"), model=model)
    print(f"{model}: {r.fuel_consumption:.2f} L/100 km, {r.raw_fuel_consumption:.2f} uncorrected")
    assert r.on_target > 0.99
    assert r.problems == []
    assert r["battery.charge"] == approx(0.6, abs=0.12)
    assert abs(r.energy.remainder) < 0.005 * r.energy.spent["rolling"]


def test_the_parallel_hybrid_uses_less_than_the_same_car_without_its_motor():
    plain = template("parallel-hybrid")
    del plain["motors"], plain["battery"], plain["clutches"]["K0"]["role"]
    plain["shafts"]["motor"]["inertia"] = 0.01
    with_motor, without = (drive(TOWN, model=model) for model in ("parallel-hybrid", plain))
    assert (with_motor.on_target, without.on_target) == (1, 1)
    assert with_motor.fuel_consumption < 0.8 * without.fuel_consumption


def test_the_disconnect_clutch_starts_the_engine_while_the_motor_drives():
    r = drive({"time": [0, 1, 16], "speed": [0, 0, 20]}, model="parallel-hybrid")
    cranking = (r["engine_state"] == 1) & (r["engine.speed"] > 1)
    assert r["vehicle_speed"][cranking].min() > 3
    assert r["K0.torque"][cranking].max() < 0
    assert not r["K0.locked"][cranking].any()
    assert r["acceleration"][cranking] == approx(20 / 15, abs=0.35)
    assert r["K0.locked"][-1]


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("model", ["parallel-hybrid", "power-split"])
@pytest.mark.parametrize("charge", [0.35, 0.85])
def test_the_charge_goes_to_its_target(model, charge):
    own = {"battery.start_charge": charge, "ShiftController.target_charge": 0.6}
    r = drive({"time": [0, 300], "speed": 25}, own, model=model)
    assert (r["battery.charge"][-1], r.on_target) == (approx(0.6, abs=0.05), 1)


@pytest.mark.parametrize("model", ["parallel-hybrid", "power-split"])
def test_it_reverses_and_recovers_its_braking(model):
    r = drive({"time": [0, 1, 7, 13, 17, 20], "speed": [0, 0, 8, 0, -3, 0]}, model=model)
    assert r.on_target == 1
    assert r["recovered_energy"][-1] > 0.4 * 0.5 * 1500 * 8**2


def test_a_power_splits_generator_stays_within_its_speed():
    r = drive({"time": [0, 1, 45, 60], "speed": [0, 0, 44, 30]}, model="power-split")
    assert np.abs(r["generator.speed"]).max() < 10000 * RPM
    assert r.on_target > 0.99


@pytest.mark.soak
def test_a_disconnect_clutch_that_the_file_does_not_name_is_found():
    own = {"motors.motor.peak_power": 45e3} | {f"battery.{key}": x for key, x in PACK.items()}
    r = drive(TOWN, own, model=ROOT / "tests" / "data" / "cars" / "p2.toml")
    assert r.on_target == 1
    assert r.problems == []
    assert r["engine.speed"][-1] < 1
    assert len(r.shifts) > 3


@pytest.mark.soak
@pytest.mark.parametrize("shaft", ["input", "output"])
def test_a_motor_with_no_disconnect_clutch_assists_and_regenerates(shaft):
    motors = {"motors": {"M": {"shaft": shaft, "peak_torque": 120}}, "battery": PACK}
    r, plain = (drive(TOWN, model=template("two-speed") | own) for own in (motors, {}))
    assert (r.on_target, r.problems) == (1, [])
    assert r.fuel_consumption < 0.9 * plain.fuel_consumption


@pytest.mark.soak
def test_two_motors_share_an_electric_cars_work():
    own = {"motors.rear.shaft": "output", "motors.rear.peak_torque": 200}
    r = drive(TOWN, own, model="electric-two-speed")
    assert r.on_target == 1
    assert r["rear.torque"][300] / 200 == approx(r["M1"][300] / 310, rel=0.05)


@pytest.mark.soak
@pytest.mark.parametrize("model", ["parallel-hybrid", "power-split"])
def test_the_python_fmus_give_a_hybrids_bits(model):
    own = {"K0.lag": 0} if model == "parallel-hybrid" else {}
    cycle = {"time": [0, 2.5], "speed": [12, 17]}
    ours, python = (drive(cycle, own, model=model, **kind) for kind in ({}, {"native": False}))
    assert bits(list(ours.values())) == bits(list(python.values()))
    assert ours["engine_state"][-1] == 3


@pytest.mark.soak
def test_a_motor_before_a_converter_never_stalls_the_engine():
    motors = {"motors": {"M": {"shaft": "engine", "peak_torque": 150}}, "battery": PACK}
    r = drive(
        {"time": [0, 2, 16, 20], "speed": [22, 22, 0, 0]}, model=template("four-speed") | motors
    )
    assert r["engine.speed"].min() > 650 * RPM
    assert r["recovered_energy"][-1] > 2e4


def test_a_converter_that_the_controller_cannot_see_is_warned_of():
    model = template("four-speed") | {"motors": {"motor": {}}, "battery": PACK}
    model["shafts"]["motor"] = {"inertia": 0.08, "port": True}
    model["converters"]["converter"]["pump"] = model["clutches"]["lockup"]["a"] = "motor"
    model["clutches"]["K0"] = {"a": "engine", "b": "motor"}
    model["gears"] = {gear: ["K0", *elements] for gear, elements in model["gears"].items()}
    with pytest.warns(UserWarning, match="never locks it up"):
        drive({"time": [0, 0.1], "speed": 0}, model=model, native=False)


def test_an_empty_battery_is_blamed_and_the_shifts_are_not():
    r = drive(
        {"time": [0, 8], "speed": [0, 8]}, {"battery.start_charge": 0}, model="parallel-hybrid"
    )
    assert r.problems[-1].startswith("With its battery empty")
    assert "Look at the shifts" not in " ".join(r.problems)
