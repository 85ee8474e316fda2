"""One rule shares the work between an engine and motors."""

import numpy as np
import pytest
from pytest import approx

from cars import RPM, drive, stall_times
from fleet import (
    Vehicle,
    failed_shifts,
    gears_taken,
    real_signals,
    share_of_the_limit,
    template,
    trip,
)
from support import EVERYTHING, ROOT, bits

TOWN = {"time": [0, 1, 12, 30, 40, 42], "speed": [0, 0, 15, 15, 0, 0]}
PACK = {"capacity": "1.5 kWh", "start_charge": 0.6}
HARD_STOPS = {"time": [0, 3, 6, 8, 10, 12, 13, 15], "speed": [20, 20, 0, 0, -5, -5, 0, 0]}
STAMPING = {"time": [0, 9, 9, 20], "throttle": [1, 1, 0, 0], "brake": [0, 0, 1, 1]}
ACCESSORIES = {"EngineVehicle.accessory_power": "3 kW"}
ROCKING = 10 * RPM  # of a stopped engine, as the driveshaft winds up
LOW_BATTERY = {"battery.start_charge": 0.3, "ShiftController.target_charge": 0.6}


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


def test_the_parallel_hybrid_reverses_from_its_first_step():
    cycle = {"time": [0, 3], "throttle": 0.2, "brake": 0, "gear_request": -1}
    r = drive(cycle, model="parallel-hybrid")
    force = 0.2 * r.parameters["ShiftController.pedal_torque"] * 3.9 / 0.32
    turning = (0.088 * (45 / 14) ** 2 + 0.25) * (3.9 / 0.32) ** 2
    expected = -(force - 0.01 * 1550 * 9.81) / (1550 + turning)
    assert r["acceleration"][80:120].mean() == approx(expected, rel=0.03)
    assert r["gear"][-1] == -1
    assert r["SR.heat"][-1] < 100


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("model", ["parallel-hybrid", "power-split"])
@pytest.mark.parametrize("speed", [0, 1, 2.2])
def test_standing_or_crawling_the_engine_feeds_the_accessories(model, speed):
    """They take 3.6 MJ, which is more than the battery holds."""
    cycle = {"time": [0, 1200, 1210, 1215], "speed": [speed, speed, 10, 10]}
    r = drive(cycle, ACCESSORIES, model=model)
    assert r["battery.charge"].min() > 0.4
    assert 2 <= np.count_nonzero(np.diff(r["ignition"]) > 0) <= 12
    assert (r.on_target, r.problems) == (1, [])


def test_with_a_low_battery_the_parallel_hybrid_launches_on_its_engine():
    r = drive(TOWN, LOW_BATTERY, model="parallel-hybrid")
    launch = (r["time"] > 1.5) & (r["time"] < 2.5)
    assert r["K0.locked"][launch].all()
    assert r["K1.slip"][launch].min() > 0
    assert r["engine.speed"][r["time"] > 1].min() > 750 * RPM
    assert (r.on_target, r.problems) == (1, [])


def test_after_a_launch_on_the_engine_the_motor_joins_in_without_a_shuffle():
    r = drive({"time": [0, 8], "throttle": 1, "brake": 0}, LOW_BATTERY, model="parallel-hybrid")
    joining = (r["time"] > 1) & (r["time"] < 2.4)
    assert r["motor.torque"][joining].max() > 100
    assert np.diff(r["motor.torque"][joining]).max() < 20  # in 10 ms
    assert r.problems == []


@pytest.mark.parametrize("charge", [0.6, 0.97, 1])
@pytest.mark.parametrize("cycle", [None, HARD_STOPS, STAMPING], ids=["usual", "hard", "stamping"])
def test_a_power_splits_engine_never_turns_backwards(cycle, charge):
    r = drive(cycle, {"battery.start_charge": charge}, model="power-split")
    assert np.degrees(np.maximum.accumulate(r["engine.angle"]) - r["engine.angle"]).max() < 10
    assert r["engine.speed"].min() > -ROCKING


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize("step", [0.01, 0.001])
@pytest.mark.parametrize("released_at", [9, 2], ids=["to a stop", "released"])
@pytest.mark.parametrize("brake", [1, 0.3])
@pytest.mark.parametrize("speed", [5, 12, 30])
@pytest.mark.parametrize("charge", [1, 0.97, 0.6])
def test_a_step_of_the_brake_does_not_turn_a_power_splits_engine_backwards(
    charge, speed, brake, released_at, step
):
    cycle = {"time": [0, 1, 1, released_at, released_at, 10], "brake": [0, 0, brake, brake, 0, 0]}
    cycle |= {"throttle": 0, "start_speed": speed}
    r = drive(cycle, {"battery.start_charge": charge}, model="power-split", step=step)
    assert r["engine.speed"].min() > -ROCKING
    # The friction brakes do the rest: 12 kN at full pedal, besides the road's load.
    slowing = -np.diff(np.interp([1.1, 1.5], r["time"], r["vehicle_speed"])).item() / 0.4
    road = 0.01 * 9.81 + 0.6 * 0.58 * speed**2 / 1450
    assert slowing == approx(brake * 12000 / 1450 + road, rel=0.1)


@pytest.mark.soak(but_the_first=2)
@pytest.mark.parametrize("seed", range(12 if EVERYTHING else 2))
@pytest.mark.parametrize("model", ["parallel-hybrid", "power-split"])
def test_real_signals_change_neither_the_gears_nor_the_engines_starts(model, seed):
    rng = np.random.default_rng(seed)
    vehicle = Vehicle(model, rng)
    cycle, settings = trip(vehicle, rng), vehicle.settings | ACCESSORIES
    settings |= LOW_BATTERY if seed % 2 else {}
    ideal = drive(cycle, settings, model=model)
    real = drive(cycle, settings | real_signals(ideal, rng), model=model)
    assert gears_taken(real) == gears_taken(ideal)
    assert failed_shifts(real, model) == stall_times(real) == []
    starts = [np.count_nonzero(np.diff(r["ignition"]) > 0) for r in (real, ideal)]
    assert starts[0] == starts[1]
    assert share_of_the_limit(real) < 1.05
    assert real["engine.speed"].min() > -ROCKING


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
