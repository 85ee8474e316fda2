"""Dogs and synchronisers, against momentum and energy."""

import numpy as np
import pytest
from pytest import approx

from layouts import rig, run
from powershift_fmu import Driveline

JA, JB = 0.2, 3.0


def pair(wa, wb, **dog):
    shafts = {"a": {"inertia": JA, "start_speed": wa}, "b": {"inertia": JB, "start_speed": wb}}
    return rig(shafts, dogs={"D": {"a": "a", "b": "b"} | dog})


def reduced(ratio):
    return 1 / (1 / JA + ratio**2 / JB)


def meshed_at(r):
    assert r["D.locked"].any()
    return r["time"][r["D.locked"].argmax()]


@pytest.mark.parametrize("substeps", [1, 3])
@pytest.mark.parametrize("ratio", [1, 2.5, -0.7])
@pytest.mark.parametrize("slip", [7.9, -3])
def test_meshing_keeps_the_momentum_and_books_the_loss(substeps, ratio, slip):
    model = pair(50 * ratio + slip, 50, ratio=ratio, max_slip=8, travel_time=0.1)
    r = run(model, {"D.engage": 1}, {"substeps": substeps}, stop=0.2)
    assert r["D.travel"] == approx(np.minimum(r["time"] / 0.1, 1))
    assert meshed_at(r) == 0.1
    momentum = JA * ratio * r["a.speed"] + JB * r["b.speed"]
    assert momentum == approx(momentum[0], rel=1e-13)
    assert r["D.slip"][9:11].tolist() == [approx(slip), 0]
    assert r["D.heat"][-1] == approx(0.5 * reduced(ratio) * slip**2)
    assert abs(r.energy.remainder) < 1e-9


@pytest.mark.parametrize("slip", [8.1, -8.1])
def test_it_refuses_too_high_a_slip(slip):
    r = run(pair(slip, 0, max_slip=8), {"D.engage": 1}, stop=1)
    assert (r["D.travel"][-1], r["D.slip"][-1], r["D.heat"][-1]) == (1, slip, 0)
    assert not r["D.locked"].any()


@pytest.mark.parametrize(("max_slip", "time"), [(25, 0.09), (1, 0.11), (0, 0.11)])
def test_a_long_step_cannot_carry_the_slip_through_the_window(max_slip, time):
    """The slip falls by 10 rad/s in each step, from 105."""
    r = run(pair(105, 0, max_slip=max_slip), {"D.engage": 1, "a.torque": -200}, stop=0.2)
    assert meshed_at(r) == approx(time)


@pytest.mark.parametrize("max_slip", [0, 4])
def test_a_cone_synchronises_in_the_time_that_algebra_gives(max_slip):
    model = pair(300, 50, ratio=2, cone=40, travel_time=0.03, max_slip=max_slip)
    r = run(model, {"D.engage": 1}, step=0.001, stop=1.2)
    assert meshed_at(r) == approx(0.03 + reduced(2) * (200 - max_slip) / 40, abs=0.001)
    assert not r["D.torque"][:30].any()
    assert r["D.torque"][30:700] == approx(40)
    assert r["D.heat"][-1] == approx(0.5 * reduced(2) * 200**2)


def test_a_cone_that_is_too_weak_never_meshes():
    r = run(pair(20, 0, cone=10), {"D.engage": 1, "a.torque": 12}, stop=1)
    assert not r["D.locked"].any()
    assert r["D.torque"][-1] == 10


@pytest.mark.parametrize("sign", [1, -1])
def test_it_carries_any_torque_and_cannot_be_pulled_under_load(sign):
    dog = {"a": "a", "b": "b", "release_torque": 30, "travel_time": 0.04}
    model = rig({"a": JA, "b": JB}, dogs={"D": dog}, gears={"1": ["D"]})
    model |= {"input": "a", "output": "b", "start_gear": 1}

    def inputs(t):
        load = sign * (1e7 if t < 0.1 else 31 if t < 0.2 else 29)
        return {"a.torque": load, "b.torque": -load}

    r = run(model, inputs, stop=0.3)
    assert r["D.locked"].tolist() == [True] * 21 + [False] * 10
    assert (r["gear"][1:] == r["D.locked"][1:]).all()
    assert r["D.torque"][[5, 15, 22]] == approx([sign * 1e7, sign * 31, 0])
    assert r["D.travel"][20:25] == approx([1, 0.75, 0.5, 0.25, 0])
    assert not r["D.slip"][:22].any()


def test_a_clutch_beside_it_takes_the_load_so_that_it_can_be_pulled():
    model = pair(0, 0, travel_time=0) | {"clutches": {"C": {"a": "a", "b": "b"}}}

    def inputs(t):
        return {"a.torque": 200, "b.torque": -200, "D.engage": t < 0.1, "C.command": 1000 * t}

    r = run(model, inputs, stop=0.3)
    assert r["D.torque"][15:17] == approx([55, 45])
    assert r["D.locked"][15:17].tolist() == [True, False]


def test_to_the_housing_it_stops_a_shaft_exactly():
    model = rig({"s": {"inertia": 2, "start_speed": 3}}, dogs={"D": {"a": "s", "b": "housing"}})
    r = run(model, {"D.engage": 0.6}, stop=0.1)
    assert (r["s.speed"][-1], r["D.heat"][-1]) == (0, approx(9))
    assert not run(model, {"D.engage": 0.5}, stop=0.1)["D.travel"].any()


def test_the_trucks_chart_treats_dogs_as_clutches():
    gears = Driveline("truck").gears
    assert gears["1"].ratio == approx(1.62 * 2.12 * 100 / 23)
    assert gears["7"].torques["D1"] == approx(1.62)
    assert gears["1"].slips["SH"] == approx(1 - 1.27 / 1.62)
    assert np.diff([gears[str(n)].ratio for n in range(1, 13)]).max() < 0


@pytest.mark.parametrize("efficiency", [1, 0.99, 0.9, 0.5])
@pytest.mark.parametrize("ratio", [1.5, 1.9, 1.999, 2.1, 3])
def test_meshing_against_a_lossy_gear_turns_the_motion_into_heat_and_no_more(ratio, efficiency):
    """The tie-up stops 10 and 5 rad/s in a step. With no friction the dog would need the most."""
    gear = {"a": "a", "b": "b", "ratio": 2, "efficiency": efficiency}
    dog = {"a": "a", "b": "b", "ratio": ratio, "max_slip": 10}
    model = rig(
        {"a": {"inertia": 1, "start_speed": 10}, "b": 1}, meshes={"G": gear}, dogs={"D": dog}
    )
    r = run(model, {"D.engage": 1}, stop=0.1)
    assert r["D.heat"][-1] + r["G.heat"][-1] == approx(0.5 * 10**2 + 0.5 * 5**2)
    assert np.abs(r["D.torque"]).max() <= 1.000001 * (2 * 10 + 5) / 0.01 / abs(2 - ratio)
    assert r["a.speed"][-1] == 0
    assert r["unfinished_steps"][-1] == 0
