"""The real-clutch options against closed forms."""

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import Gearbox, simulate
from powershift_fmu.model.powershift import real_clutch
from support import constant

BRAKE = {"Ra": 0, "w1_start": 0, "w2_start": 0}  # clutch a holds the input shaft to the housing


def test_breakaway_torque_and_the_drop_after_it():
    ramp = {"time": [0, 1], "M1": [0, 100], "M2": 0, "Kca": 50, "Kcb": 0}
    r = simulate(ramp, BRAKE | {"peak_a": 1.4}, step=0.001)
    assert r["locked_a"][1:701].all()
    assert r["Mca"][700] == approx(69.95)
    assert not r["locked_a"][701:].any()
    assert (r["Mca"][701:] == 50).all()
    assert r["w1"][701] == approx((70.05 - 50) * 0.001 / 0.1)


@pytest.mark.parametrize(("w1", "holds"), [(0.3, True), (3 * 0.1, True), (0.301, False)])
def test_the_peak_holds_from_the_start_but_only_at_zero_slip(w1, holds):
    s = Gearbox(w1_start=w1, w2_start=0.1, peak_a=1.5).step(0.01, M1=39.2, Kca=10)
    assert (s.locked_a, s.Mca) == (holds, approx(14 if holds else 10))


def test_the_peak_catches_a_slip_that_reaches_zero():
    parameters = BRAKE | {"w1_start": 20, "peak_a": 1.5}
    caught = simulate(constant(M1=-12, Kca=10), parameters, step=0.001, stop=0.5)
    assert caught.events[0].time == approx(20 * 0.1 / 22, abs=0.001)
    assert (caught["w1"][-1], caught["Mca"][-1]) == (0, approx(-12))
    passed = simulate(constant(M1=-16, Kca=10), parameters, step=0.001, stop=0.5)
    assert passed["w1"][-1] == approx(-60 * (0.5 - 20 / 260), abs=0.06)


def test_one_clutch_breaking_away_takes_the_other_along_in_three_solves(monkeypatch):
    solves, solve = [], real_clutch.viscous_step
    monkeypatch.setattr(real_clutch, "viscous_step", lambda *x: solves.append(x) or solve(*x))

    def step(Kca):
        box = Gearbox(w1_start=0, w2_start=0, peak_a=2, peak_b=1.1)
        return box.step(0.01, M1=100, M2=-250, Kca=Kca, Kcb=50)

    assert step(Kca=25).gear == 3  # each carries 50
    # If b holds, Mcb = (100 - 1.1 Mca) / 0.9: 52.4 at a's peak of 48, but 81.8 once a slides.
    solves.clear()
    s = step(Kca=24)
    assert (s.gear, s.Mca, s.Mcb, len(solves)) == (0, 24, 50, 3)


def test_stick_slip_period_against_a_spring():
    J, k, drive, K, peak, step = 0.1, 40.0, 1.0, 10.0, 1.5, 1e-4
    box, releases = Gearbox(J1=J, peak_a=peak, **BRAKE), []
    for n in range(15000):
        before = box.state
        twist = drive * (n + 0.5) * step - before.phi1 - 0.5 * step * before.w1
        if not box.step(step, M1=k * twist, Kca=K).locked_a and before.locked_a:
            releases.append(n * step)
    excess, frequency = (peak - 1) * K / k, np.sqrt(k / J)
    sticking = 2 * excess / drive
    sliding = 2 * (np.pi - np.arctan(excess * frequency / drive)) / frequency
    assert len(releases) == 3
    assert np.diff(releases) == approx(sticking + sliding, rel=1e-3)


@pytest.mark.parametrize("slope", [0.01, -0.005])
def test_slip_dependent_friction(slope):
    parameters = BRAKE | {"w1_start": 100, "friction_slope_a": slope}
    r = simulate(constant(Kca=10), parameters, step=1e-4, stop=0.5)
    expected = (100 + 1 / slope) * np.exp(-10 * slope / 0.1 * r["time"]) - 1 / slope
    assert r["w1"] == approx(expected, abs=0.005)


def test_friction_that_fades_out_does_not_turn_round():
    s = Gearbox(Ra=0, w1_start=100, friction_slope_a=-0.02).step(0.01, Kca=50)
    assert (s.Mca, s.w1) == (0, 100)


@pytest.mark.parametrize(("clutch", "R"), [("a", 3), ("b", 2)])
def test_decay_under_drag(clutch, R):
    parameters = {f"drag_{clutch}": 0.2, "w1_start": 100, "w2_start": 0}
    r = simulate(constant(), parameters, step=1e-4, stop=1)
    mobility = 1 / 0.1 + R * R / 0.5
    slip = r[f"slip_{clutch}"]
    assert slip == approx(100 * np.exp(-0.2 * mobility * r["time"]), rel=2e-3)
    assert r[f"Mc{clutch}"][1:] == approx(0.2 * slip[1:])
    assert r[f"heat_{clutch}"] == approx((100**2 - slip**2) / mobility / 2, abs=1e-8)
    assert not r["gear"].any()


def test_decay_under_damping():
    r = simulate(constant(), {"damping1": 0.1, "damping2": 1}, step=1e-4, stop=1)
    assert r["w1"] == approx(r["w1"][0] * np.exp(-r["time"]), rel=1e-3)
    assert r["w2"] == approx(r["w2"][0] * np.exp(-2 * r["time"]), rel=1e-3)


def test_actuator_starts_settled_follows_a_step_and_opens_fully():
    inputs = constant() | {"time": [0, 0.1, 0.1, 1, 1], "Kca": [20, 20, 100, 100, -5]}
    r = simulate(inputs, {"lag_a": 0.05}, step=1e-4, stop=3)
    time, capacity = r["time"][1:10001], r["capacity_a"][1:10001]
    assert capacity == approx(100 - 80 * np.exp(-np.maximum(time - 0.1, 0) / 0.05), abs=0.04)
    assert (r["capacity_a"][-1], r["gear"][-1]) == (0, 0)


def test_adiabatic_heating():
    parameters = BRAKE | {"w1_start": 300, "cooling_a": 0, "heat_capacity_a": 450}
    r = simulate(constant(Kca=50), parameters | {"oil_temperature": 300}, stop=1)
    assert r["temperature_a"][[0, -1]] == approx([300, 300 + 0.5 * 0.1 * 300**2 / 450])
    assert (r["temperature_b"] == 300).all()


def test_steady_temperature_and_its_time_constant():
    parameters = BRAKE | {"w1_start": 100, "cooling_a": 50, "heat_capacity_a": 500}
    r = simulate(constant(M1=20, Kca=20), parameters, step=0.01, stop=200)
    assert r["loss_power_a"][1:] == approx(2000)
    assert r["temperature_a"] - 353.15 == approx(40 * (1 - np.exp(-r["time"] / 10)), abs=0.01)


def test_the_implicit_parts_do_not_overshoot_at_a_huge_step():
    parameters = {"drag_a": 50, "damping1": 30, "lag_b": 1e-3, "cooling_a": 1e6, "Ra": 0}
    box = Gearbox(**parameters)
    run = [box.step(10.0, Kcb=1e-6 * min(n, 1)) for n in range(6)]
    assert 0 < run[1].w1 < run[0].w1 < 0.1
    assert 0.999e-6 < run[1].capacity_b <= run[2].capacity_b <= 1e-6
    assert 353.15 <= run[2].temperature_a <= run[1].temperature_a < run[0].temperature_a
