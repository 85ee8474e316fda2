"""The load FMU with the gearbox and scripted pedals and clutches."""

import re
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from powershift_fmu import Block, PowershiftError, cosimulate
from support import instance

RPM, G, MASS = np.pi / 30, 9.80665, 1400
GEARING = 2.5 / 0.33  # rad/m


@pytest.fixture
def car(built):
    def run(stop, script=None, step=0.01, parallel=False, vehicle=None, **gearbox):
        parts = {"car": built("EngineVehicle"), "box": built("Powershift")}
        if script:
            names = dict.fromkeys(script(0.0), "")
            parts = {
                "script": Block(lambda t, h, _: script(t + h / 2), {}, names, script(0.0))
            } | parts
        values = {f"box.{name}": x for name, x in ({"w2_start": 0} | gearbox).items()}
        values |= {f"car.{name}": x for name, x in (vehicle or {}).items()}
        values.setdefault("car.coupling_delay", parallel)
        return cosimulate(parts, values, step=step, stop=stop, parallel=parallel)

    return run


@pytest.mark.parametrize(("rpm", "torque"), [(800, 180), (2400, 255), (4000, 280), (5250, 265)])
def test_full_load_curve_friction_and_lag(built, rpm, torque):
    with instance(built("EngineVehicle")) as engine:
        engine.start(w1=rpm * RPM, throttle=1.0)
        assert engine.step(0.001)[0] == approx(torque)
        coasting = 0 if rpm == 800 else -12 - 0.04 * rpm * RPM
        after_one_lag = [engine.step(0.0002, throttle=0.0)[0] for _ in range(400)][-1]
        assert after_one_lag == approx(coasting + (torque - coasting) / np.e, abs=0.2)


@pytest.mark.parametrize(("step", "parallel"), [(0.001, False), (0.02, True)])
def test_idle_governor_and_rev_limit(car, step, parallel):
    r = car(9, lambda t: {"throttle": float(t < 2)}, step, parallel)
    assert 6100 * RPM < r["box.w1"].max() < 6500 * RPM + 2 * step * 220 / 0.1  # two steps late
    assert r["box.w1"].min() / RPM > 700
    assert r["box.w1"][-1] / RPM == approx(800, abs=1)


def test_a_dumped_clutch_stalls_the_engine_for_good(car):
    r = car(6, lambda t: {"Kca": 400.0 * (t < 2)}, vehicle={"brake": 1})
    assert abs(r["box.w1"][-1]) < 1e-3
    assert not r["car.distance"].any()


@pytest.mark.parametrize("grade", [0.1, -0.1])
def test_a_stopped_car_holds_on_a_grade(car, grade):
    r = car(65, vehicle={"grade": grade, "brake": 0.4}, w2_start=20)
    held = r["time"] >= 5
    assert np.ptp(r["car.distance"][held]) == 0
    assert r["car.friction_force"][-1] == approx(-MASS * G * grade / np.hypot(1, grade))
    assert (np.sign(r["car.friction_force"][held]) == -np.sign(grade)).all()
    flips = np.diff(np.sign(r["car.M2"])) != 0
    assert not (flips[1:] & flips[:-1]).any()


def test_without_the_brake_it_rolls_back(car):
    r = car(5, vehicle={"grade": 0.1, "drag_area": 0})
    force = MASS * G * (0.1 - 0.01) / np.hypot(1, 0.1)
    assert r["car.vehicle_speed"][-1] == approx(-5 * force / (MASS + 0.5 * GEARING**2), rel=1e-3)


def test_coast_down(car):
    r = car(60, w2_start=30 * GEARING)
    air, rolling, mass = 0.5 * 1.2 * 0.65, 0.01 * MASS * G, MASS + 0.5 * GEARING**2
    angle = np.arctan(30 * np.sqrt(air / rolling)) - r["time"] * np.sqrt(air * rolling) / mass
    assert r["car.vehicle_speed"] == approx(np.sqrt(rolling / air) * np.tan(angle), abs=0.02)


def test_a_tip_in_converges_to_one_system_of_differential_equations(car):
    def friction(w1):
        return 12 + 0.04 * w1

    def combustion(w1, throttle):
        return throttle * (280 - 100 * ((w1 / RPM - 4000) / 3200) ** 2 + friction(w1))

    def road(speed):
        return 0.39 * speed**2 + 0.01 * MASS * G

    def rates(_, state):
        w2, twist, speed, burn = state
        shaft = 480 * twist + 3.2 * (w2 - GEARING * speed)
        return [
            (3 * (burn - friction(3 * w2)) - shaft) / 1.4,
            w2 - GEARING * speed,
            (GEARING * shaft - road(speed)) / MASS,
            (combustion(3 * w2, 0.6) - burn) / 0.08,
        ]

    start = [60, road(60 / GEARING) / GEARING / 480, 60 / GEARING, combustion(180, 0.6)]
    exact = solve_ivp(rates, (0, 2), start, rtol=1e-10, atol=1e-10, dense_output=True).sol
    for parallel in (False, True):
        errors = []
        for step in (0.008, 0.002, 0.0005):
            r = car(2, None, step, parallel, {"throttle": 0.6}, Kca=450, w1_start=180, w2_start=60)
            errors.append(np.abs(r["box.w2"] - exact(r["time"])[0]).max())
        assert errors[2] < errors[1] / 3 < errors[0] / 9
        assert errors[2] < 0.005 * exact(2)[0]


@pytest.mark.soak(but_the_first=4)
@pytest.mark.parametrize(
    ("parallel", "damping", "Kca"), list(product([False, True], [0, 20, 300, 3000], [0, 1e4]))
)
def test_the_largest_safe_step_is_safe(car, parallel, damping, Kca):
    vehicle = {"shaft_stiffness": 30000, "shaft_damping": damping, "throttle": 0.15}
    moving = {"Kca": Kca, "w1_start": 180, "w2_start": 60}
    with pytest.raises(PowershiftError, match="too long for the driveshaft") as refusal:
        car(1, None, 0.05, parallel, vehicle, **moving)
    step = float(re.search(r"largest safe step is (\S+) s", str(refusal.value))[1])
    with pytest.raises(PowershiftError, match="too long"):
        car(1, None, 1.011 * step, parallel, vehicle, **moving)

    r = car(1500 * step, None, step, parallel, vehicle, **moving)
    ringing = np.abs(np.diff(r["car.M2"], 2))
    assert ringing[-100:].max() < 0.1 * ringing[:100].max()


def test_a_wrong_inertia_ends_in_a_message(car):
    with pytest.raises(PowershiftError, match=r"ran away.*J2 is the gearbox's"):
        car(5, J2=0.005, w2_start=60)
