"""Laws that hold for any gearbox, state and inputs."""

from itertools import pairwise, product

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from powershift_fmu import Gearbox
from powershift_fmu.model.powershift import gearbox, real_clutch
from powershift_fmu.model.powershift.paper import constants, paper_step


def grid(low, high):
    """Round numbers and zero meet the boundaries between modes more often than any floats do."""
    fine = st.integers(0, 10**6).map(lambda i: low + (high - low) * i / 10**6)
    return st.one_of(fine, fine, st.integers(int(np.ceil(low)), int(high)).map(float))


OPTIONS = {
    "peak": grid(1, 2),
    "friction_slope": grid(-0.02, 0.02),
    "drag": grid(0, 2),
    "lag": grid(0, 0.2),
    "heat_capacity": grid(1, 2000),
    "cooling": grid(0, 500),
}


@st.composite
def cases(draw, real=False):
    """Parameters, a step, and the inputs of a few steps."""
    p = {"J1": 10 ** draw(grid(-2, 1)), "J2": 10 ** draw(grid(-2, 1))}
    p |= {"Ra": draw(grid(-5, 5)), "Rb": draw(grid(-5, 5))}
    assume(abs(p["Ra"] - p["Rb"]) > 0.1)
    speed = grid(-1, 1).map(lambda x: x * draw(st.sampled_from([1, 30, 300])))
    p["w2_start"] = draw(speed)
    p["w1_start"] = draw(speed | st.sampled_from([p[R] * p["w2_start"] for R in ("Ra", "Rb")]))
    if real:
        p |= {f"{name}_{c}": draw(values) for name, values in OPTIONS.items() for c in "ab"}
        p |= {"damping1": draw(grid(0, 1)), "damping2": draw(grid(0, 1))}
    torque, capacity = grid(-200, 200), grid(-20, 400)
    inputs = st.fixed_dictionaries({"M1": torque, "M2": torque, "Kca": capacity, "Kcb": capacity})
    return p, 10 ** draw(grid(-3, -1)), draw(st.lists(inputs, min_size=1, max_size=4))


any_case = cases() | cases(real=True)


def states(p, step, inputs):
    box = Gearbox(**p)
    return [box.state] + [box.step(step, **u) for u in inputs]


def kinetic_energy(p, s):
    return 0.5 * (p["J1"] * s.w1**2 + p["J2"] * s.w2**2)


def enumerated(p, step, before, u):
    """Solve backward Euler for each of the nine patterns, and keep the most consistent one."""
    R = np.array([[-1, -1], [p["Ra"], p["Rb"]]])
    drag = np.diag([p.get("drag_a", 0), p.get("drag_b", 0)])
    damping = np.diag([p.get("damping1", 0), p.get("damping2", 0)]) + R @ drag @ R.T
    J, K = np.diag([p["J1"], p["J2"]]) / step, np.maximum([u["Kca"], u["Kcb"]], 0)
    found = []
    for signs in product((-1, 0, 1), repeat=2):
        A, b = np.zeros((4, 4)), np.zeros(4)  # for w1, w2, Mca, Mcb
        A[:2] = np.hstack([J + damping, -R])
        b[:2] = J @ [before.w1, before.w2] + [u["M1"], u["M2"]]
        for c, sign in enumerate(signs):
            if sign:
                A[2 + c, 2 + c], b[2 + c] = 1, sign * K[c]
            else:
                A[2 + c, :2] = R[:, c]
        x = np.linalg.solve(A, b)
        slip = -R.T @ x[:2]
        wrong = [-s * slip[c] if s else abs(x[2 + c]) - K[c] for c, s in enumerate(signs)]
        found.append((max(wrong), [*x[:2], *(x[2:] + drag @ slip)]))
    return min(found)[1]


@given(any_case)
def test_an_enumeration_of_the_nine_patterns_agrees(case):
    p, step, inputs = case
    p = {name: x for name, x in p.items() if not name.startswith(("peak", "friction", "lag"))}
    run = states(p, step, inputs)
    for before, s, u in zip(run, run[1:], inputs, strict=False):
        expected = enumerated(p, step, before, u)
        assert [s.w1, s.w2, s.Mca, s.Mcb] == approx(expected, rel=1e-7, abs=1e-5)


@given(any_case)
def test_a_clutch_locks_within_its_limit_or_slides_at_it(case):
    p, step, inputs = case
    run = [s._asdict() for s in states(p, step, inputs)]
    for (before, s), c in product(pairwise(run), "ab"):
        slip, K = s[f"slip_{c}"], s[f"capacity_{c}"]
        friction = s[f"Mc{c}"] - p.get(f"drag_{c}", 0) * slip
        sliding = K * max(0, 1 + p.get(f"friction_slope_{c}", 0) * abs(before[f"slip_{c}"]))
        if s[f"locked_{c}"]:
            assert slip == 0
            assert 0 < K
            assert abs(friction) <= max(sliding, p.get(f"peak_{c}", 1) * K)
        elif abs(slip) > 1e-9:
            assert friction == approx(np.sign(slip) * sliding, abs=1e-9)
        if "peak_a" not in p:
            assert abs(s[f"Mc{c}"]) <= K
        assert s[f"heat_{c}"] >= before[f"heat_{c}"]


@given(any_case)
def test_no_energy_is_gained_without_input_torque(case):
    p, step, inputs = case
    energy = [
        kinetic_energy(p, s) for s in states(p, step, [u | {"M1": 0, "M2": 0} for u in inputs])
    ]
    assert np.diff(energy).max() <= 1e-12 * energy[0]


@given(any_case)
def test_work_is_kinetic_energy_plus_losses_while_no_mode_changes(case):
    p, step, inputs = case
    run = states(p, step, inputs)
    for before, s, u in zip(run, run[1:], inputs, strict=False):
        turn1, turn2 = s.phi1 - before.phi1, s.phi2 - before.phi2
        work = u["M1"] * turn1 + u["M2"] * turn2
        spent = kinetic_energy(p, s) - kinetic_energy(p, before)
        spent += s.heat_a + s.heat_b - before.heat_a - before.heat_b
        spent += p.get("damping1", 0) * s.w1 * turn1 + p.get("damping2", 0) * s.w2 * turn2
        round_off = 1e-11 * (1 + kinetic_energy(p, before) + kinetic_energy(p, s) + abs(work))
        if (np.sign([s.slip_a, s.slip_b]) == np.sign([before.slip_a, before.slip_b])).all():
            assert spent == approx(work, abs=round_off)
        else:
            assert spent >= work - round_off


@given(any_case)
def test_negating_torques_and_speeds_mirrors_the_result_exactly(case):
    p, step, inputs = case
    s = states(p, step, inputs)[-1]
    mirrored = states(
        p | {name: -p[name] for name in ("w1_start", "w2_start")},
        step,
        [u | {"M1": -u["M1"], "M2": -u["M2"]} for u in inputs],
    )[-1]
    odd = ("w1", "w2", "phi1", "phi2", "Mca", "Mcb", "Mout", "slip_a", "slip_b")
    assert mirrored == s._replace(**{name: -getattr(s, name) for name in odd})


def swapped(values):
    def other(name):
        paired = name[:-1] in ("R", "Mc", "Kc") or name.endswith(("_a", "_b"))
        return name[:-1] + {"a": "b", "b": "a"}[name[-1]] if paired else name

    return {other(name): value for name, value in values.items()}


@given(any_case)
def test_swapping_the_clutches_swaps_the_result(case):
    p, step, inputs = case
    # Exactly at a peak's limit, round-off decides between holding and a finite drop.
    p |= {name: p[name] * 1.000123 for name in p if name.startswith("peak")}
    s = states(p, step, inputs)[-1]._asdict()
    other = swapped(states(swapped(p), step, [swapped(u) for u in inputs])[-1]._asdict())
    for name in s.keys() - {"gear", "locked_a", "locked_b"}:
        assert other[name] == approx(s[name], rel=1e-6, abs=1e-5), name


@given(cases())
def test_the_real_clutch_with_its_start_values_is_the_papers_bit_for_bit(case):
    values, step, (u, *_) = case
    p = gearbox.GEARBOX.configured(values)
    s = Gearbox(**values).state
    torques = u["M1"], u["M2"], max(u["Kca"], 0.0), max(u["Kcb"], 0.0)
    expected = paper_step(constants(p.J1, p.J2, p.Ra, p.Rb, step), s.w1, s.w2, *torques)
    assert real_clutch.friction_step(p, real_clutch.equivalent(p, step), s, *torques) == expected
    s = Gearbox(**values).step(step, **u)
    assert (s.w1, s.w2, s.Mca, s.Mcb, s.locked_a, s.locked_b) == expected
