"""Gear efficiency, against static balances."""

import numpy as np
import pytest
from pytest import approx

from layouts import EIGHT_SPEED, rig, run
from powershift_fmu import Driveline
from powershift_fmu.model.driveline import torques

LOSSY = {f"P{k}.efficiency": 0.98 for k in range(1, 5)}
PUBLISHED = [0.9460, 0.9843, 0.9776, 0.9896, 0.9867, 0.9903, 1, 0.9947, 0.9932]


def train(*efficiencies, speed=0.0):
    """Meshes of -2 in a row. The shafts between the ends have no inertia."""
    shafts = {f"s{k}": 0.0 for k in range(len(efficiencies) + 1)}
    shafts |= {"s0": {"inertia": 1.0, "start_speed": speed}, f"s{len(efficiencies)}": 2.0}
    meshes = {
        f"m{k}": {"a": f"s{k}", "b": f"s{k + 1}", "ratio": -2, "efficiency": efficiency}
        for k, efficiency in enumerate(efficiencies)
    }
    return rig(shafts, meshes=meshes)


@pytest.mark.parametrize("efficiencies", [(0.9,), (0.5,), (0.97, 0.8, 0.6)])
@pytest.mark.parametrize("speed", [500, -500])
@pytest.mark.parametrize("torque", [10, -10])
def test_all_four_quadrants(efficiencies, speed, torque):
    r = run(train(*efficiencies, speed=speed), {"s0.torque": torque}, stop=0.5)
    reflected, whole = 2 / 4 ** len(efficiencies), np.prod(efficiencies)
    inertia = 1 + (reflected / whole if torque * speed > 0 else reflected * whole)
    assert np.diff(r["s0.speed"])[-1] / 0.01 == approx(torque / inertia, rel=1e-6)
    assert abs(r.energy.remainder) < 1e-6


@pytest.mark.parametrize("efficiency", [0.02, 0.1, 0.3, 0.7, 0.98])
@pytest.mark.parametrize("inertias", [(0.001, 50), (50, 0.001), (1, 1)])
@pytest.mark.parametrize("driven", "ab")
def test_the_first_step_is_right_whichever_side_drives(efficiency, inertias, driven):
    Ja, Jb = inertias
    mesh = {"a": "a", "b": "b", "ratio": 1, "efficiency": efficiency}
    model = rig({"a": {"inertia": Ja, "start_speed": 100}, "b": Jb}, meshes={"m": mesh})
    r = run(model, {f"{driven}.torque": 0.1}, stop=0.01)
    near, far = (Ja, Jb) if driven == "a" else (Jb, Ja)
    assert np.diff(r["a.speed"])[0] / 0.01 == approx(0.1 / (near + far / efficiency), rel=0.011)
    assert r["unfinished_steps"][-1] == 0


def test_a_step_whose_loads_do_not_settle_is_counted(monkeypatch):
    monkeypatch.setattr(torques, "MOST_ROUNDS", 1)
    with pytest.warns(UserWarning, match="met its cap in 1 steps"):
        run(train(0.3, speed=100), {"s1.torque": -10}, stop=0.01)


@pytest.mark.parametrize(("load", "sticks"), [(9, False), (11, True), (39, True), (41, False)])
def test_it_sticks_within_its_band_and_does_not_chatter(load, sticks):
    """10 N.m can lift 10 at the other side, and it takes 40 there to drive it back."""
    r = run(train(0.5), {"s0.torque": 10, "s1.torque": load}, stop=1)
    assert (np.abs(r["s0.speed"]).max() == 0) == sticks
    assert len(set(np.sign(r["s0.speed"][2:]))) == 1


def test_with_no_load_it_loses_nothing_more():
    r = run(train(0.7, 0.7, speed=50), lambda t: {"s0.torque": 30.0 * (t < 0.2)}, stop=1)
    assert np.ptp(r["s0.speed"][30:]) == 0


@pytest.mark.parametrize("seed", range(5))
def test_reversals_never_create_energy(seed):
    rng = np.random.default_rng(seed)
    inputs = {"time": np.arange(40) / 10, "s0.torque": rng.normal(0, 20, 40)}
    r = run(
        train(*rng.uniform(0.3, 1, 3)), inputs | {"s3.torque": rng.normal(0, 99, 40)}, step=0.002
    )
    gained = np.diff(0.5 * r["s0.speed"] ** 2 + r["s3.speed"] ** 2)
    work = sum(r[f"{s}.torque"][1:] * np.diff(r[f"{s}.angle"]) for s in ("s0", "s3"))
    reverses = r["s0.speed"][1:] * r["s0.speed"][:-1] <= 0
    assert (r["s0.speed"].min() < 0 < r["s0.speed"].max()) or (r["s0.speed"][1:] == 0).any()
    assert (gained - work)[~reverses].max() < 1e-12
    assert np.cumsum(gained - work).max() < 1e-12
    assert not r["unfinished_steps"].any()


@pytest.mark.parametrize(("gear", "published"), list(zip("R12345678", PUBLISHED, strict=True)))
def test_the_eight_speeds_efficiency_by_balance_by_simulation_and_as_published(gear, published):
    facts = Driveline(EIGHT_SPEED, LOSSY).gears[gear]
    # The article's third and fifth gears differ from any static balance.
    assert facts.efficiency == approx({"3": 0.9879, "5": 0.9902}.get(gear, published), abs=5e-5)
    closed = {f"{name}.command": 2000 for name in facts.elements}
    held = LOSSY | {"output.inertia": 1e7, "start_gear": gear, "turbine.start_speed": 100}
    r = run(EIGHT_SPEED, closed | {"turbine.torque": 100}, held, stop=0.2)
    delivered = 1e7 * np.diff(r["output.speed"])[-1] / 0.01
    assert delivered / (100 * facts.ratio) == approx(facts.efficiency, abs=1e-5)


def test_first_gears_efficiency_in_closed_form():
    """Only the last set rolls, with its ring held."""
    assert Driveline(EIGHT_SPEED, LOSSY).gears["1"].efficiency == approx((23 + 85 * 0.98) / 108)
