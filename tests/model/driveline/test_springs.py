"""Springs and backlash, against closed forms."""

import numpy as np
import pytest
from pytest import approx

from layouts import rig, run


def oscillator(stiffness, inertia=1.0, speed=0.0, **options):
    spring = {"a": "s", "b": "housing", "stiffness": stiffness} | options
    return rig({"s": {"inertia": inertia, "start_speed": speed}}, springs={"k": spring})


def test_second_order_where_the_step_resolves_the_swing():
    errors, ringing = [], np.sqrt(400 - 1)
    for step in (0.008, 0.004, 0.002):
        r = run(oscillator(400, damping=2, start_twist=1), step=step, stop=1)
        t = r["time"]
        exact = np.exp(-t) * (np.cos(ringing * t) + np.sin(ringing * t) / ringing)
        errors.append(np.abs(r["k.twist"] - exact).max())
    assert np.log2(np.divide(errors[:-1], errors[1:])) == approx(2, abs=0.1)


def test_a_free_swing_keeps_its_amplitude_behind_a_light_locked_shaft():
    model = rig(
        {"heavy": 1.0, "light": 1e-4},
        clutches={"c": {"a": "heavy", "b": "light"}},
        springs={"k": {"a": "light", "b": "housing", "stiffness": 100, "start_twist": 1}},
    )
    r = run(model, {"c.command": 1000}, step=0.01, stop=2 * np.pi)  # ten periods
    assert np.hypot(r["k.twist"][-1], r["heavy.speed"][-1] / 10) == approx(1, abs=0.001)


@pytest.mark.parametrize("stiffness", [1e7, 1e10, 1e14, 1e20])
@pytest.mark.parametrize("backlash", [0, 1e-4])
def test_a_spring_that_the_step_cannot_resolve_is_rigid(stiffness, backlash):
    spring = {"a": "a", "b": "b", "stiffness": stiffness, "backlash": backlash}
    r = run(rig({"a": 1, "b": 3}, springs={"k": spring}), {"a.torque": 8}, step=0.01, stop=1)
    assert r["k.torque"][8:] == approx(6, rel=1e-3)
    assert r["a.speed"][8:] == approx(2 * r["time"][8:], rel=1e-4)


@pytest.mark.parametrize("substeps", [1, 7])
def test_the_energy_balance_closes_and_the_damper_takes_its_share(substeps):
    model = oscillator(900, damping=3, start_twist=0.5)
    r = run(model, {"s.torque": 0}, {"substeps": substeps, "s.damping": 1}, step=0.001, stop=6)
    assert r.energy.springs == approx(-112.5)
    assert r.energy.losses == approx({"k": 112.5 * 0.75, "s": 112.5 * 0.25}, rel=0.002)
    assert abs(r.energy.remainder) < 1e-9


@pytest.mark.parametrize("stiffness", [50, 2e3, 1e5, 1e8])
@pytest.mark.parametrize("damping", [0, 5, 500])
def test_contact_never_pulls_and_never_adds_energy(stiffness, damping):
    r = run(oscillator(stiffness, speed=3.1, damping=damping, backlash=0.3), step=0.007, stop=3)
    twist, torque = r["k.twist"], r["k.torque"][1:]
    farthest = np.where(np.abs(twist[1:]) > np.abs(twist[:-1]), twist[1:], twist[:-1])
    assert (torque * farthest >= 0).all()
    assert not torque[np.abs(farthest) < 0.15].any()
    assert torque.max() > 0
    energy = r["s.speed"] ** 2 + stiffness * np.maximum(np.abs(twist) - 0.15, 0) ** 2
    assert np.diff(energy).max() <= 1e-12


def test_an_undamped_rattle_has_its_period():
    r = run(oscillator(1e4, speed=2, backlash=0.2), step=1e-4, stop=0.55)
    crossings = r["time"][np.flatnonzero(np.diff(np.sign(r["k.twist"][1:])))]
    assert np.diff(crossings) == approx(0.2 / 2 + np.pi / 100, abs=2e-4)


HALF_SHAFT = {"b": "car", "stiffness": 7500}
LIGHT_SHAFTS = {
    "a differential": rig(
        {"case": 4.7, "left": 0.002, "right": 0.002, "car": 160},
        differentials={"d": {"case": "case", "left": "left", "right": "right"}},
        springs={"k": {"a": "left"} | HALF_SHAFT, "other": {"a": "right"} | HALF_SHAFT},
    ),
    "stiff teeth": rig(
        {"case": 4.7, "gear": 0.002, "car": 160},
        springs={
            "teeth": {"a": "case", "b": "gear", "stiffness": 1e8},
            "k": {"a": "gear"} | HALF_SHAFT,
        },
    ),
}


@pytest.mark.parametrize("layout", LIGHT_SHAFTS)
def test_a_light_shaft_between_springs_does_not_damp_the_shuffle(layout):
    r = run(LIGHT_SHAFTS[layout], {"case.torque": 1000}, step=0.001, stop=1)
    mean = 1000 * 160 / 164.7 / (2 if layout == "a differential" else 1)
    assert np.ptp(r["k.torque"][-200:]) == approx(2 * mean, rel=0.07)


def test_stiff_springs_in_parallel_are_rigid_too():
    stiff = {"a": "a", "b": "b", "stiffness": 1e9}
    model = rig({"a": 1, "b": 3}, springs={"k": stiff, "twin": stiff})
    r = run(model, {"a.torque": 8}, step=0.01, stop=0.1)
    assert r["k.torque"][5:] == approx(3, rel=1e-6)
