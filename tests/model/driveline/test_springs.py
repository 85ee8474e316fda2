"""Springs and backlash, against closed forms."""

import numpy as np
import pytest
from pytest import approx

from layouts import rig, run
from powershift_fmu import Driveline, sweep

unresolved = pytest.mark.filterwarnings("ignore:.*too long for the driveline's swing")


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


@unresolved
@pytest.mark.parametrize("stiffness", [50, 2e3, 1e5, 1e8])
@pytest.mark.parametrize("damping", [0, 5, 500])
def test_contact_never_pulls_and_never_adds_energy(stiffness, damping):
    r = run(oscillator(stiffness, speed=3.1, damping=damping, backlash=0.3), step=0.007, stop=3)
    twist, torque = r["k.twist"], r["k.torque"][1:]
    farthest = np.where(np.abs(twist[1:]) > np.abs(twist[:-1]), twist[1:], twist[:-1])
    assert (torque * farthest).min() >= 0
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


def measured_poles(model, step):
    """Fit the matrix that takes the speeds and twists of a free swing to those a step later."""
    names = [f"{n}.speed" for n in model["shafts"]] + [f"{n}.twist" for n in model["springs"]]
    before, after = [], []
    for pushed in model["shafts"]:
        r = run(model, lambda t, n=pushed: {f"{n}.torque": 1.0 * (t < step)}, step=step, stop=0.3)
        rows = np.array([r[name][6:] for name in names])  # after the blow
        before.append(rows[:, :-1]), after.append(rows[:, 1:])
    matrix = np.hstack(after) @ np.linalg.pinv(np.hstack(before), 1e-12)
    return np.log(np.linalg.eigvals(matrix) + 1e-300 + 0j) / step


def damping_errors(model, inertia, slips, step=0.01):
    """For each lightly damped mode with six steps a period, from M x'' + D x' + K x = 0."""
    K, D = (
        slips.T * [spring[key] for spring in model["springs"].values()] @ slips
        for key in ("stiffness", "damping")
    )
    n, mobility = len(inertia), np.linalg.inv(inertia)
    exact = np.linalg.eigvals(np.block([[0 * K, np.eye(n)], [-mobility @ K, -mobility @ D]]))
    measured, errors = measured_poles(model, step), []
    for pole in exact[(exact.imag > 1) & (np.abs(exact) * step <= 2 * np.pi / 6)]:
        ours = measured[np.abs(measured - 2 / step * np.arctanh(pole * step / 2)).argmin()]
        if -pole.real / abs(pole) <= 0.1:
            errors.append(abs(ours.real / abs(ours) - pole.real / abs(pole)))
    return errors


@unresolved
@pytest.mark.parametrize("hertz", [3, 9, 12, 16.6])
@pytest.mark.parametrize("ratio", [0, 0.02, 0.095])
@pytest.mark.parametrize("differential", [False, True])
def test_shuffle_keeps_its_damping_within_half_a_point(hertz, ratio, differential):
    w, J = 2 * np.pi * hertz, 1 / (1 / 4.7 + 1 / 160)
    half = {"b": "car", "stiffness": J * w**2 / 2, "damping": ratio * J * w}
    if differential:
        springs = {"k": {"a": "left"} | half, "other": {"a": "right"} | half}
        model = LIGHT_SHAFTS["a differential"] | {"springs": springs}
        inertia = np.diag([0.002, 0.002, 160]) + 4.7 * np.outer([0.5, 0.5, 0], [0.5, 0.5, 0])
        slips = np.array([[1, 0, -1], [0, 1, -1]])
    else:
        springs = {name: {"a": "case"} | half for name in ("k", "other")}
        model, inertia = rig({"case": 4.7, "car": 160}, springs=springs), np.diag([4.7, 160])
        slips = np.array([[1, -1], [1, -1]])
    (error,) = damping_errors(model, inertia, slips)
    assert error < 0.005


@pytest.mark.soak(but_the_first=1)
@unresolved
@pytest.mark.parametrize("seed", range(4))
def test_so_do_the_modes_of_random_trees(seed):
    rng, errors = np.random.default_rng(seed), []
    for _ in range(12):
        count = rng.integers(2, 6)
        inertias, slips = 10 ** rng.uniform(-3, 1, count), np.eye(count)[1:]
        springs, delay = {}, rng.choice([0, 1]) * 10 ** rng.uniform(-4, -2.3)
        for k in range(1, count):
            other, stiffness = rng.integers(k), 10 ** rng.uniform(1, 5)
            slips[k - 1, other] = -1
            springs[f"k{k}"] = {"a": f"s{k}", "b": f"s{other}", "stiffness": stiffness}
            springs[f"k{k}"]["damping"] = stiffness * delay * rng.uniform(0, 2)
        model = rig({f"s{k}": J for k, J in enumerate(inertias.tolist())}, springs=springs)
        errors += damping_errors(model, np.diag(inertias), slips)
    assert len(errors) > 4
    assert max(errors) < 0.005


def test_a_damper_calms_a_light_shaft_between_springs():
    springs = {n: x | {"damping": 40} for n, x in LIGHT_SHAFTS["a differential"]["springs"].items()}
    r = run(LIGHT_SHAFTS["a differential"] | {"springs": springs}, {"left.torque": 100}, stop=0.3)
    assert np.abs(r["left.speed"] - r["right.speed"])[20:].max() < 1e-3


def test_a_run_names_the_substeps_that_a_swing_needs(recwarn):
    model = oscillator((2 * np.pi * 40) ** 2, damping=0.04 * 2 * np.pi * 40)
    note = r"swing at 40 Hz.* 2\.0% of damping.*substeps = 3"
    with pytest.warns(UserWarning, match=note):
        run(model, stop=0.1)
    with pytest.warns(UserWarning, match=note):
        Driveline(model).step(0.01)
    with pytest.warns(UserWarning, match="in run 1, .*40 Hz"):
        sweep({"time": [0, 0.1], "s.torque": 0}, {"s.inertia": [100, 1]}, model=model)
    for harmless in ({"substeps": 3}, {"k.stiffness": 1e6}, {"k.damping": 200}):
        run(model, {}, harmless, stop=0.1)
    assert not recwarn.list
