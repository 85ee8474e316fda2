"""The ideal gearbox against cases that are worked by hand. J1 = 0.1, J2 = 0.5, Ra = 3, Rb = 2."""

import random
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import Gearbox, simulate
from support import constant


@pytest.fixture(params=["in process", "Powershift"])
def run(request, built):
    fmu = None if request.param == "in process" else built(request.param)
    return lambda inputs, stop, step=0.01, **parameters: simulate(
        inputs, parameters, step=step, stop=stop, fmu=fmu
    )


@pytest.mark.parametrize(
    ("J1", "J2", "R"),
    [(0.1, 0.5, 3), (0.1, 0.5, -2.5), (0.1, 0.5, 0), (1e-3, 1e3, 3), (1e3, 1e-3, 3)],
)
@pytest.mark.parametrize("clutch", "ab")
def test_lock_up_time_speed_and_heat_follow_from_momentum(run, J1, J2, R, clutch):
    w1, w2, K = 100.0, 10.0, 21.0
    slip = w1 - R * w2
    reduced_inertia = 1 / (1 / J1 + R * R / J2)
    lock_time = reduced_inertia * slip / K
    step = lock_time / 100.5
    r = run(
        constant(**{f"Kc{clutch}": K}), 200 * step, step,
        J1=J1, J2=J2, w1_start=w1, w2_start=w2, **{f"R{clutch}": R},
        **({"Ra": 7} if clutch == "b" else {}),
    )  # fmt: skip
    assert np.flatnonzero(r[f"locked_{clutch}"]).tolist() == list(range(101, 201))
    final = (R * J1 * w1 + J2 * w2) / (R * R * J1 + J2)
    assert r["w2"][-1] == approx(final, rel=1e-12)
    assert r["w1"][-1] == R * r["w2"][-1]
    assert r[f"heat_{clutch}"][-1] == approx(reduced_inertia * slip**2 / 2, rel=1e-9)


def test_torque_in_gear(run):
    r = run(constant(M1=40, M2=-50, Kca=100), 1, w1_start=30, w2_start=10)
    acceleration = (3 * 40 - 50) / (9 * 0.1 + 0.5)
    assert r["w2"] == approx(10 + acceleration * r["time"])
    assert r["phi2"] == approx(10 * r["time"] + acceleration * r["time"] ** 2 / 2)
    assert r["phi1"] == approx(3 * r["phi2"])
    assert r["Mca"][1:] == approx(40 - 0.1 * 3 * acceleration)
    assert r["Mout"][1:] == approx(50 + 0.5 * acceleration)
    assert r["gear"].tolist() == [0] + [1] * 100
    assert not r["heat_a"].any()


def test_second_gear_against_a_slipping_first(run):
    """The case that the paper's misprinted formula gets wrong."""
    r = run(constant(M1=40, Kca=10, Kcb=200), 0.1, w1_start=200, w2_start=100)
    acceleration = (2 * (40 + 10) - 3 * 10) / (4 * 0.1 + 0.5)
    assert r["Mca"][1:] == approx(-10)
    assert r["Mcb"][1:] == approx(40 + 10 - 0.1 * 2 * acceleration)


def test_full_lock_splits_the_torque_and_stands_exactly_still(run):
    r = run(constant(M1=40, M2=-118, Kca=250, Kcb=120), 2)
    still = r["gear"] == 3
    assert still[100:].all()
    assert not r["w1"][still].any()
    assert not r["w2"][still].any()
    assert (r["Mca"][-1], r["Mcb"][-1]) == (38, 2)  # Mca + Mcb = 40 and 3 Mca + 2 Mcb = 118


def test_breakaway_when_the_demand_passes_the_capacity(run):
    # The clutch carries M1 * 0.5 / 1.4, which reaches 10 at M1 = 28.
    ramp = {"time": [0, 1], "M1": [0, 100], "M2": 0, "Kca": 10, "Kcb": 0}
    r = run(ramp, 1, w1_start=30, w2_start=10)
    assert [(e.time, e.gear) for e in r.events] == [(0.01, 1), (0.29, 0)]
    assert (r["Mca"][29:] == 10).all()


def test_slip_passes_through_zero_without_locking(run):
    r = run(constant(M1=-100, Kca=5), 0.2, 0.001, w1_start=79.5, w2_start=10)
    assert not r["locked_a"].any()
    assert r["Mca"][1:].tolist() == (5 * np.sign(r["slip_a"][1:])).tolist()
    crossing = 49.5 / (1000 + 5 * 28)
    assert r["slip_a"][-1] == approx(-(1000 - 5 * 28) * (0.2 - crossing), abs=2 * 5 * 28 * 0.001)


@pytest.mark.parametrize("capacity", [0, -50])
def test_an_open_clutch_carries_nothing_and_is_not_locked(run, capacity):
    r = run(constant(Kca=capacity, Kcb=capacity), 0.1, w1_start=0, w2_start=0)
    assert not any(r[name].any() for name in ("gear", "locked_a", "locked_b", "Mca", "capacity_a"))
    r = run(constant(M2=5, Kca=capacity, Kcb=capacity), 1, w1_start=0.1, w2_start=0)
    assert (r["w1"] == 0.1).all()
    assert r["w2"][-1] == approx(10)


def test_no_drift_in_a_million_steps():
    time = np.linspace(0, 1000, 701)
    inputs = {"time": time, "M1": 30 * np.sin(time), "M2": -7 * np.cos(time), "Kca": 80, "Kcb": 0}
    r = simulate(inputs, {"Ra": 3.1, "w1_start": 3.1 * 17.3, "w2_start": 17.3}, step=0.001)
    assert len(r["time"]) == 1_000_001
    assert r["locked_a"][1:].all()
    assert not r["slip_a"].any()
    assert not (r["w1"] - 3.1 * r["w2"]).any()


@pytest.mark.parametrize(("spare", "gear"), [(0, 1), (-1e-11, 0)])
def test_a_changing_demand_exactly_at_capacity_stays_locked(run, spare, gear):
    ramp = {"time": [0, 2], "M1": [10, 40], "M2": [-30, -120], "Kca": [10 + spare, 40 + spare]}
    r = run(ramp | {"Kcb": 0}, 2, w1_start=30, w2_start=10)
    assert (r["gear"][1:] == gear).all()


@pytest.mark.parametrize("case", ["first gear", "second gear", "full lock"])
def test_a_demand_at_capacity_holds_however_it_is_rounded(case):
    rng = random.Random(case)

    def decimal(low, high):
        return Fraction(rng.randint(low, high), 100)

    for _ in range(200):
        J1, J2, Ra, Rb = decimal(5, 100), decimal(10, 500), decimal(210, 400), decimal(50, 200)
        R = Ra if case == "first gear" else Rb
        w2 = 0.0 if case == "full lock" else rng.choice([0.0, 50.0])
        box = Gearbox(J1=J1, J2=J2, Ra=Ra, Rb=Rb, w1_start=float(R) * w2, w2_start=w2)
        for _ in range(30):
            M1, M2 = decimal(1, 9999), decimal(-9999, 9999)
            K = abs((J2 * M1 - R * J1 * M2) / (J2 + R * R * J1))
            gear, Kca, Kcb = {
                "first gear": (1, K, 0),
                "second gear": (2, 0, K),
                "full lock": (3, abs(Rb * M1 + M2) / (Ra - Rb), abs(Ra * M1 + M2) / (Ra - Rb)),
            }[case]
            assert box.step(0.001, M1=M1, M2=M2, Kca=Kca, Kcb=Kcb).gear == gear
