import math
import random

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PAPER_INPUTS, PowershiftError, simulate, simulate_continuous
from support import constant

IN_FIRST = {"w1_start": 30, "w2_start": 10}
AT_REST = {"w1_start": 0, "w2_start": 0}


def events(result):
    return [(approx(e.time, abs=1e-6), e.gear) for e in result.events]


def test_lock_up():
    r = simulate_continuous(constant(Kca=20), {"w1_start": 100, "w2_start": 10}, stop=1)
    assert events(r) == [(70 / (20 * 28), 1)]
    assert (r["w2"][-1], r["heat_a"][-1]) == approx((35 / 1.4, 70**2 / 28 / 2))


def test_start_at_zero_slip_and_breakaway():
    ramp = constant(Kca=10) | {"time": [0, 1], "M1": [0, 100]}
    r = simulate_continuous(ramp, IN_FIRST)
    assert events(r) == [(0, 1), (0.28, 0)]
    assert r["slip_a"][-1] == approx(1000 * 0.72**2 / 2)


@pytest.mark.parametrize("as_table", [True, False])
def test_a_jump_in_the_inputs(as_table):
    table = constant(Kca=10) | {"time": [0, 0.33, 0.33], "M1": [0, 0, 56]}

    def function(time):
        return {"M1": 56 * (time > 0.33), "M2": 0, "Kca": 10, "Kcb": 0}

    r = simulate_continuous(table if as_table else function, IN_FIRST, stop=1)
    assert events(r) == [(0, 1), (0.33, 0)]
    assert r["slip_a"][-1] == approx(280 * 0.67, rel=1e-6)


def test_both_clutches_lock_at_the_same_instant():
    # The shafts accelerate at -200 and 100 rad/s2, so both stop at 0.1 s.
    r = simulate_continuous(constant(Kca=10, Kcb=10), {"w1_start": 20, "w2_start": -10}, stop=1)
    assert events(r) == [(0.1, 3)]
    assert (r["w1"][-1], r["w2"][-1]) == (0, 0)


def test_both_clutches_open_at_the_same_instant():
    inputs = constant(M1=10) | {"time": [0, 1, 1], "Kca": [90, 90, 0], "Kcb": [90, 90, 0]}
    r = simulate_continuous(inputs, AT_REST, stop=2)
    assert events(r) == [(0, 3), (1, 0)]
    assert r["w1"][-1] == approx(100)


def test_a_slip_that_touches_zero_within_one_solver_step_sticks():
    # Sliding on, the slip would be 49.9 - 100 t + 50 t^2, which is negative only briefly.
    inputs = constant(Kca=10) | {"time": [0, 2], "M1": [0, 20]}
    r = simulate_continuous(inputs, {"Ra": 0, "w1_start": 49.9}, max_step=10)
    assert events(r) == [(1 - math.sqrt(0.002), 1), (1, 0)]


@pytest.mark.parametrize("inputs", [constant(), constant(M1=28, Kca=10)])
def test_a_demand_at_capacity_does_not_pile_events_up(inputs):
    r = simulate_continuous(inputs, AT_REST, stop=5)
    assert len(r["time"]) < 100
    assert not r["slip_a"].any()


def test_a_capacity_that_dips_between_solver_steps_is_seen():
    def inputs(time):
        return {"M1": 40, "M2": -120, "Kca": 50 + 20 * math.sin(10 * math.pi * time), "Kcb": 0}

    r = simulate_continuous(inputs, IN_FIRST, stop=2)
    releases = [e.time for e in r.events if e.gear == 0]
    assert releases == approx([0.2 * (k + 7 / 12) for k in range(10)])  # where the sine is -0.5


def test_a_dog_clutch_at_a_unix_time():
    start = 1_700_000_000
    inputs = constant() | {"time": start + np.array([0, 0.5, 0.5, 1]), "Kca": [0, 0, 1e8, 1e8]}
    r = simulate_continuous(inputs, {"w1_start": 100, "w2_start": 10}, step=0.25)
    assert events(r) == [(start + 0.5, 1)]
    assert (r["time"][-1], r["w2"][-1]) == (start + 1, approx(25))


@pytest.mark.soak
def test_events_that_pile_up_end_with_an_error():
    noise = random.Random(1)

    def inputs(_):
        return {"M1": noise.uniform(-100, 100), "M2": 0, "Kca": 10, "Kcb": 0}

    with pytest.raises(PowershiftError, match="events pile up at"):
        simulate_continuous(inputs, IN_FIRST, stop=1)


def test_overflow_is_an_error():
    with pytest.raises(PowershiftError, match="too large"):
        simulate_continuous(constant(M1=1e308), stop=1)


@pytest.mark.parametrize("option", ["peak_a", "drag_b", "lag_a", "damping2", "cooling_b"])
def test_other_options_are_refused_by_name(option):
    with pytest.raises(PowershiftError, match=option):
        simulate_continuous(PAPER_INPUTS, {option: 1.5})


@pytest.mark.soak
def test_discrete_and_continuous_converge_on_random_scenarios():
    steps, errors, gears = (0.004, 0.00025), [], set()
    for seed in range(30):
        rng = np.random.default_rng(seed)
        time = np.sort(np.r_[0, rng.uniform(0, 2, 10), 2])
        time[5] = time[4]  # a jump
        inputs = {"time": time, "M1": rng.uniform(-60, 60, 12), "M2": rng.uniform(-99, 99, 12)}
        inputs |= {name: rng.uniform(-150, 250, 12) for name in ("Kca", "Kcb")}
        parameters = {"J1": rng.uniform(0.05, 0.5), "J2": rng.uniform(0.2, 2)}
        parameters |= {"Ra": rng.uniform(2.2, 4), "Rb": rng.uniform(-2, 2)}
        exact = simulate_continuous(inputs, parameters, step=steps[0])
        gears |= set(exact["gear"].tolist())
        runs = [simulate(inputs, parameters, step=step) for step in steps]
        errors.append([np.abs(r["w1"][:: len(r["w1"]) // 500] - exact["w1"]).max() for r in runs])
        assert runs[1]["heat_a"][-1] == approx(exact["heat_a"][-1], rel=0.01, abs=0.05)
    coarse, fine = np.max(errors, axis=0)
    print(f"largest error of w1: {coarse:.2g} rad/s at 4 ms, {fine:.2g} rad/s at 0.25 ms")
    assert gears == {0, 1, 2, 3}
    assert fine < coarse / 10  # first order: a slip reverses only at the end of a step
