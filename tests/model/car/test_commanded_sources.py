"""What a controller can ask of the load's engine, motors and brake, and what it is told."""

import numpy as np
import pytest
from pytest import approx

from cars import RPM
from loads import Bench, hybrid
from powershift_fmu import PowershiftError

G = 9.80665
PER_METRE = 2.5 / 0.33


@pytest.mark.parametrize("speed", [20.0, 0.0, -4.0])
@pytest.mark.parametrize("coast_down", [False, True])
def test_the_road_torque_has_all_but_the_brake(speed, coast_down):
    road = {"road_load_a": "30 lbf", "road_load_b": -1.5, "road_load_c": "0.03 N/(km/h)^2"}
    bench = Bench({f"EngineVehicle.{key}": x for key, x in road.items() if coast_down})
    bench.start(w1=200, w2=speed * PER_METRE, grade=0.75, drawbar=900, brake=0.5)
    rolling, air = 0.01 * 1400 * G, 0.39 * speed * abs(speed)
    if coast_down:
        rolling, air = 133.4466, -1.5 * speed + 0.03 * 3.6**2 * speed * abs(speed)
    force = air + 0.6 * 1400 * G + np.copysign(0.8 * rolling + 900, speed)
    assert bench["road_torque"] == approx(force / PER_METRE)


def test_a_drawbar_slows_the_car_and_never_pushes_it():
    free = {"shaft_stiffness": 1e-6, "shaft_damping": 0, "rolling_resistance": 0, "drag_area": 0}
    bench = Bench({f"EngineVehicle.{key}": x for key, x in free.items()})
    bench.start(w1=100, w2=0.5 * PER_METRE)
    bench.step(1e-9)
    speeds = [bench.step(0.01, drawbar=1400)["vehicle_speed"] for _ in range(100)]
    assert (speeds[24], min(speeds), speeds[-1]) == (approx(0.25, abs=1e-4), 0, 0)


@pytest.mark.parametrize(("relief", "force"), [(0, 6000), (2500, 3500), (9000, 0)])
def test_regeneration_relieves_the_brake(relief, force):
    bench = Bench({"EngineVehicle.rolling_resistance": 0})
    bench.start(w1=200, w2=100)
    assert bench.step(0.01, brake=0.5, brake_relief=relief)["friction_force"] == approx(force)


@pytest.mark.parametrize(("asked", "given"), [(100, 100), (900, 275), (-900, -12 - 16 - 5)])
def test_an_engine_gives_the_net_torque_that_is_asked_after_its_lag(asked, given):
    bench = Bench({"EngineVehicle.accessory_power": 2000, "EngineVehicle.peak_torque_speed": 400})
    bench.start(w1=400, follows_request=1, throttle=0.7, torque_trim=50)
    assert (bench["M1"], bench["most_torque"]) == approx((0, 275))
    bench.step(0.001)
    torques = [bench.step(0.001, torque_request=asked)["M1"] for _ in range(1000)]
    assert (torques[79], torques[-1]) == approx((given * (1 - np.exp(-1)), given), rel=0.005)


def test_the_ignition_and_the_idle_governor():
    bench = Bench()
    bench.start(w1=700 * RPM, follows_request=1, torque_request=-50)
    assert bench["M1"] > 0
    off = bench.step(0.01, ignition=0, torque_request=100)
    assert (off["M1"], off["fuel_rate"]) == (approx(-12 - 0.04 * 700 * RPM), 0)
    assert bench.settle(ignition=1, w1=340 * RPM)["fuel_rate"] == 0
    assert bench.settle(w1=2000 * RPM)["M1"] == approx(100)


def test_a_commanded_motor_leaves_the_braking_to_the_brake():
    bench = Bench({"ElectricVehicle.rolling_resistance": 0})
    bench.start(w1=300, w2=100, gear_ratio=3, follows_request=1, torque_request=-20, brake=0.1)
    now = bench.step(0.01, w2=101)
    assert (now["M1"], now["friction_force"], now["most_torque"]) == approx((-20, 1200, 310))


@pytest.mark.parametrize(
    ("speed", "least", "most"),
    [
        (0, -200, 200),
        (500, -80, 80),
        (-500, -80, 80),
        (975, -40e3 / 975, 20e3 / 975),
        (-1100, 0, 40e3 / 1100),
    ],
)
def test_a_further_motor_tells_its_range_and_keeps_to_it(speed, least, most):
    motor = {"peak_torque": 200, "peak_power": "40 kW", "max_speed": 1000, "efficiency": 0.8}
    bench = Bench(model=hybrid(motors={"motor": motor}))
    bench.start(**{"motor.speed": speed})
    assert (bench["motor.least_torque"], bench["motor.most_torque"]) == approx((least, most))
    for asked, given in ((-999, least), (999, most)):
        now = bench.settle(**{"motor.request": asked})
        power = given * speed * (1 / 0.8 if given * speed > 0 else 0.8)
        assert (now["motor.torque"], now["motor.power"]) == approx((given, power), abs=1e-6)


def test_motors_on_the_input_and_the_output_add_to_the_torques_there():
    motors = {"belt": {"shaft": "engine"}, "axle": {"shaft": "output"}, "twin": {"shaft": "output"}}
    alone, helped = Bench(model=hybrid()), Bench(model=hybrid(motors=motors))
    alone.start(w1=300, w2=50, throttle=0.3)
    helped.start(
        w1=300, w2=50, throttle=0.3, **{"belt.request": 9, "axle.request": 70, "twin.request": -30}
    )
    assert (helped["M1"] - alone["M1"], helped["M2"] - alone["M2"]) == approx((9, 40))
    speeds = {"belt.speed": "engine.speed", "axle.speed": "output.speed"}
    assert helped.load.names == speeds | {"twin.speed": "output.speed"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"motors": {"m": {"peak_torque": 9}}}, "motors.m: it needs the key shaft.*engine, motor"),
        ({"motors": {"m": {"shaft": "motr"}}}, "no shaft 'motr'; did you mean 'motor'"),
        ({"motors": {"m": {"shaft": "idler"}}}, "give that shaft port = true"),
        ({"motors": {"low": {"shaft": "motor"}}}, "clutches.low has that name too"),
        ({"motors": {"output": {"shaft": "output"}}}, "shafts.output has that name too"),
        ({"motors": {"battery": {"shaft": "motor"}}}, "the battery has that name too"),
        ({"motors": {"a b": {"shaft": "motor"}}}, "ASCII letters"),
        ({"motors": {"a": {"shaft": "motor"}, "b": {"shaft": "motor"}}}, "another motor is on"),
        ({"motors": {"motor": {"peak_torqe": 9}}}, "did you mean 'motors.motor.peak_torque'"),
        ({"motors": {"motor": {"peak_power": "9 kg"}}}, "is a mass"),
        ({"motors": {"shaft": "motor"}}, "motors.shaft"),
        ({"battery": {"capacity": "2 kWh"}}, "no motor to supply"),
        ({"battery": {"capacty": "2 kWh"}}, "did you mean 'battery.capacity'"),
    ],
)
def test_motors_and_batteries_that_do_not_fit(tables, message):
    with pytest.raises(PowershiftError, match=message):
        Bench(model=hybrid(**tables))
