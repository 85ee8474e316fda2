"""The electric car."""

import numpy as np
import pytest
from pytest import approx

from cars import RPM, drive
from powershift_fmu import PowershiftError, build
from support import instance

MODEL = "electric-two-speed"
FLAT = {"ElectricVehicle.efficiency": 0.9}  # in place of the template's map


@pytest.fixture(scope="module")
def motor(tmp_path_factory):
    return build(tmp_path_factory.mktemp("electric"), {"ElectricVehicle.mass": 1500})[
        "ElectricVehicle.fmu"
    ]


@pytest.mark.parametrize(
    ("rpm", "torque"),
    [(0, 310), (4000, 310), (9000, 150e3 / (9000 * RPM)), (14000, 0), (-2000, 310)],
)
def test_constant_torque_and_then_constant_power(motor, rpm, torque):
    with instance(motor) as fmu:
        fmu.start(w1=rpm * RPM, throttle=1.0, efficiency=0.8)
        fmu.step(0.01)
        power = torque * rpm * RPM
        assert fmu["M1"] == approx(torque)
        assert fmu["battery_energy"] == approx(0.01 * power * (1 / 0.8 if power > 0 else 0.8))


@pytest.mark.parametrize("share", [0, 0.4, 1])
@pytest.mark.parametrize("pedal", [0.1, 0.9])
def test_the_motor_and_the_brake_together_give_what_the_pedal_asks(motor, share, pedal):
    with instance(motor) as fmu:
        fmu.start(w1=300.0, w2=100.0, brake=pedal, regeneration=share, rolling_resistance=0.0)
        fmu.step(0.001)
        braking = -fmu["M1"] * 3 * 2.5 / 0.33
        assert braking == approx(share * min(12000 * pedal, 310 * 3 * 2.5 / 0.33))
        assert braking + fmu["friction_force"] == approx(12000 * pedal)


@pytest.mark.soak
def test_udds_agrees_with_a_backward_calculation(shared_data):
    r = drive(shared_data("udds.csv"), FLAT | {"ElectricVehicle.regeneration": 0}, model=MODEL)
    speed = np.loadtxt(shared_data("udds.csv"), delimiter=",", skiprows=1)[:, 1]
    mean, gearing = 0.5 * (speed[1:] + speed[:-1]), 7.5 / 0.34
    # The second gear takes over at about 45 km/h.
    mass = 1900 + gearing**2 * (0.06 + 0.05 * np.where(mean < 12.5, 1.9, 1) ** 2)
    force = mass * np.diff(speed) + 0.6 * 0.58 * mean**2 + 0.01 * 1900 * 9.80665
    expected = np.maximum(force * mean, 0).sum() / 0.9 / 3.6 / mean.sum()
    print(f"{r.consumption:.1f} Wh/km; backward {expected:.1f}")
    assert r.consumption == approx(expected, rel=0.03)
    assert r.on_target == 1
    assert r["recovered_energy"][-1] < 1e-4 * r["battery_energy"][-1]


def test_regeneration_recovers_what_a_stop_has_to_give():
    stop = {"time": [0, 1, 21, 23], "speed": [20, 20, 0, 0]}
    r, half = (
        drive(stop, FLAT | {"ElectricVehicle.regeneration": x}, model=MODEL) for x in (1, 0.5)
    )
    kinetic = 0.5 * (1900 + 0.11 * (7.5 / 0.34) ** 2) * 20**2
    road = 0.01 * 1900 * 9.80665 * 200 + 0.348 * 20**3 * 20 / 4
    assert r["recovered_energy"][-1] == approx(0.9 * (kinetic - road), rel=0.04)
    assert half["recovered_energy"][-1] == approx(r["recovered_energy"][-1] / 2, rel=0.03)


@pytest.mark.parametrize(
    "options", [{"model": MODEL}, {"parameters": {"ElectricVehicle.mass": 1600}}]
)
def test_it_starts_in_gear_and_the_motor_matches_the_speeds(options):
    cycle = {"time": [0, 1, 25, 31], "speed": [0, 0, 40, 40]}
    # A filled torque hole adds heat of its own, and more where the trim leaves the motor room.
    parameters = options.get("parameters", {}) | {"ShiftController.torque_fill": 0}
    r = drive(cycle, parameters, model=options.get("model"))
    (shift,) = r.shifts
    assert (r["gear"][1:] == 1)[r["time"][1:] <= shift.time].all()
    unaided = options | {"parameters": parameters | {"ShiftController.trim_share": 0}}
    J1, step = (0.05, 1.9) if "model" in options else (0.1, 1.5)
    slip = r["motor.speed" if "model" in options else "w1"][r["time"] == shift.time][0] * (
        1 - 1 / step
    )
    spared = drive(cycle, **unaided).shifts[0].heat - shift.heat
    assert spared == approx(0.5 * J1 * slip**2, rel=0.3)
    assert r.stall_time is None


def two_speed(**parts):
    shafts = {"motor": {"inertia": 0.05}, "output": {"inertia": 0.1}}
    car = {"ElectricVehicle": {"final_drive": 7}, "gears": {"1": ["low"], "2": ["high"]}}
    shafts |= parts.pop("shafts", {})
    return {"name": "Own", "input": "motor", "output": "output", "shafts": shafts} | car | parts


DIRECT = {"a": "motor", "b": "output"}
FREEWHEEL = two_speed(
    shafts={"slow": {}},
    meshes={"m": {"a": "motor", "b": "slow", "ratio": 2}},
    freewheels={"low": {"a": "slow", "b": "output"}},
    clutches={"high": DIRECT},
)
DOGS = two_speed(clutches={"low": DIRECT | {"ratio": 2, "peak": 20}, "high": DIRECT | {"peak": 20}})
THERE_AND_BACK = {"time": [0, 1, 13, 16, 26, 27], "speed": [0, 0, 28, 28, 0, 0]}


@pytest.mark.parametrize("rate", [1.5, 3.5])
def test_a_downshift_keeps_the_braking_steady(rate):
    r = drive({"time": [0, 1, 1 + 25 / rate], "speed": [25, 25, 0]}, model=MODEL)
    assert [shift.gear for shift in r.shifts] == [1]
    assert r["acceleration"][r["vehicle_speed"] > 2].min() > -1.2 * rate


@pytest.mark.soak
@pytest.mark.parametrize("model", [FREEWHEEL, DOGS], ids=["freewheel", "dogs"])
def test_a_motor_that_is_not_connected_leaves_the_braking_to_the_brake(model):
    r = drive(THERE_AND_BACK, {"ShiftController.torque_fill": 0}, model=model)  # it adds heat
    assert [(shift.gear, shift.completed) for shift in r.shifts] == [(2, True), (1, True)]
    assert r["motor.speed"][r["vehicle_speed"] > 2].min() > 0
    assert r.on_target == 1
    assert r["high.heat"][-1] < 15e3
    assert 2 in r["gear"]


def test_a_freewheel_has_no_reverse():
    with pytest.raises(PowershiftError, match="Own has no reverse"):
        drive({"time": [0, 5], "speed": [0, -3]}, model=FREEWHEEL)
