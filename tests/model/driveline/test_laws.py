"""Laws that hold for any layout, on seeded random ones."""

from itertools import islice

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import lsq_linear

from layouts import Equations, random_inputs, random_layout
from powershift_fmu import Driveline, simulate
from powershift_fmu.simulation import runners
from support import EVERYTHING, bits

FAMILIES = range(40 if EVERYTHING else 4)  # of ten layouts each


def random_runs(seed, steps=80, **kind):
    rng = np.random.default_rng(seed)
    for _ in range(10):
        model, step = random_layout(rng, **kind), float(10 ** rng.uniform(-3.5, -1.5))
        inputs = random_inputs(rng, Driveline(model).inputs, steps, step)
        yield model, step, inputs


def limits(result, names):
    high = np.array([result.get(f"{n}.capacity", result["time"] + np.inf) for n in names])
    high = high.reshape(-1, len(result["time"])).T
    return np.where(np.isinf(high), 0.0, -high), high


@pytest.mark.parametrize("seed", FAMILIES)
def test_each_step_obeys_momentum_the_limits_and_coulomb(seed):
    redundant = 0
    for model, step, inputs in random_runs(seed):
        r, e = simulate(inputs, model=model, step=step), Equations(model)
        w, applied = e.columns(r, "speed"), e.columns(r, "torque")[1:]
        torque, slip, locked = (e.columns(r, x, e.slips)[1:] for x in ("torque", "slip", "locked"))
        low, high = (limit[1:] for limit in limits(r, e.slips))
        speed_noise = 1e-9 * (1e-3 + np.abs(w).max())
        assert not r["unfinished_steps"].any()
        assert np.abs(w @ e.gearing.T).max(initial=0) < speed_noise

        unbalanced = (e.J * np.diff(w, axis=0) / step - applied + torque @ e.G) @ e.T
        assert np.abs(unbalanced).max() < 1e-7 + 1e-13 * (e.J * np.abs(w)).max() / step
        assert np.maximum(low - torque, torque - high).max(initial=0) <= 0
        assert slip == approx(w[1:] @ e.G.T, abs=speed_noise)
        assert (slip[locked == 1] == 0).all()
        assert (torque == high)[slip > speed_noise].all()
        assert (torque == low)[slip < -speed_noise].all()
        for stuck in locked[locked.any(axis=1)] == 1:
            redundant += np.linalg.matrix_rank(e.G[stuck] @ e.T, 1e-9) < stuck.sum()
    assert redundant > 20


@pytest.mark.parametrize("seed", FAMILIES)
def test_bounded_least_squares_finds_the_same_speeds(seed):
    """The end speeds are those of the torques that leave the least kinetic energy."""
    for model, step, inputs in random_runs(1000 + seed, steps=24):
        r, e = simulate(inputs, model=model, step=step), Equations(model)
        w, applied, (low, high) = e.columns(r, "speed"), e.columns(r, "torque"), limits(r, e.slips)
        root = np.linalg.inv(np.linalg.cholesky(e.T.T * e.J @ e.T)) @ e.T.T
        for k in range(1, len(w)):
            momentum, on = root @ (e.J * w[k - 1] + step * applied[k]), low[k] < high[k]
            scale, effect = 1e-9 + np.linalg.norm(momentum), step * root @ e.G[on].T
            effect[:, np.abs(e.G[on] @ e.T).max(axis=1, initial=0) < 1e-12] = 0.0
            if on.any():
                # With no bound, SciPy would mine the round-off between two opposed freewheels.
                bounds = low[k, on], np.minimum(high[k, on], 1e9)
                best = lsq_linear(
                    effect / scale, momentum / scale, bounds, "bvls", tol=1e-15, max_iter=200
                )
                momentum = momentum - effect @ best.x
            assert root @ (e.J * w[k]) == approx(momentum, abs=1e-6 * scale)


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("seed", FAMILIES)
def test_steady_loads_give_steady_torques_even_where_they_are_redundant(seed):
    for model, step, inputs in random_runs(2000 + seed, steps=8):
        r, e = simulate(inputs, model=model, step=step, stop=60 * step), Equations(model)
        torque, sign = e.columns(r, "torque", e.slips), np.sign(e.columns(r, "slip", e.slips))
        same_mode = (sign[1:] == sign[:-1]).all(axis=1)
        steady = same_mode[1:] & same_mode[:-1]
        assert np.abs(np.diff(torque[1:], axis=0)[steady]).max(initial=0) < 1e-6


def stored_energy(model, r, e):
    energy = 0.5 * e.columns(r, "speed") ** 2 @ e.J
    for name, spring in model.get("springs", {}).items():
        depth = np.maximum(np.abs(r[f"{name}.twist"]) - spring.get("backlash", 0) / 2, 0)
        energy += 0.5 * spring["stiffness"] * depth**2
    return energy


@pytest.mark.parametrize("seed", FAMILIES)
def test_with_every_option_a_driveline_left_alone_gains_no_energy(seed):
    for model, step, inputs in random_runs(3000 + seed, steps=8, extras=True):
        kicked = {name: np.append(x, x[-1] * ("command" in name)) for name, x in inputs.items()}
        kicked["time"][-1] = kicked["time"][-2]
        r, e = simulate(kicked, model=model, step=step, stop=300 * step), Equations(model)
        assert not r["unfinished_steps"].any()
        alone = stored_energy(model, r, e)[9:]  # from the first step with no torque on a port
        assert (np.diff(alone) - 1e-4 * alone[:-1]).max() <= 1e-12
        assert (alone - np.minimum.accumulate(alone)).max() <= 1e-3 * alone.max() + 1e-12


def actuated_rows(model, r, e):
    """Yield for each element its torque, its row at each step's end, its slip and its limits."""
    steps, w = len(r["time"]) - 1, e.columns(r, "speed")[1:]
    for name, row in e.slips.items():
        low, high = (limit[1:, 0] for limit in limits(r, [name]))
        if dog := model.get("dogs", {}).get(name):
            meshed = r[f"{name}.locked"][1:] | r[f"{name}.locked"][:-1]
            high = np.where(meshed, np.inf, dog.get("cone", 0) * (r[f"{name}.travel"][1:] == 1))
            low = -high
        yield r[f"{name}.torque"][1:], np.tile(row, (steps, 1)), w @ row, low, high
    for name, x in model.get("variators", {}).items():
        rows = e.row({x["a"]: 1}) - np.outer(r[f"{name}.ratio"][1:], e.row({x["b"]: 1}))
        most = x.get("capacity", 1e9)
        yield r[f"{name}.torque"][1:], rows, (w * rows).sum(axis=1), -most, most
    for name, x in model.get("dynamometers", {}).items():
        row, most = e.row({x["shaft"]: 1}), x.get("max_torque", 1e9)
        slip = w @ row - r[f"{name}.speed"][1:]
        yield -r[f"{name}.torque"][1:], np.tile(row, (steps, 1)), slip, -most, most


@pytest.mark.parametrize("seed", FAMILIES[:10])
def test_pistons_dogs_variators_and_dynamometers_obey_the_same_laws(seed):
    for model, step, inputs in random_runs(6000 + seed, actuators=True):
        r, e = simulate(inputs, model=model, step=step), Equations(model)
        assert not r["unfinished_steps"].any()
        w = e.columns(r, "speed")
        unbalanced = e.J * np.diff(w, axis=0) / step - e.columns(r, "torque")[1:]
        speed_noise, largest = 1e-9 * (1e-3 + np.abs(w).max()), (e.J * np.abs(w)).max() / step
        for torque, rows, slip, low, high in actuated_rows(model, r, e):
            assert np.maximum(low - torque, torque - high).max(initial=0) <= 0
            assert (torque == high)[slip > speed_noise].all()
            assert (torque == low)[slip < -speed_noise].all()
            unbalanced += torque[:, None] * rows
            largest = max(largest, np.abs(torque).max())
        moving = np.diff(e.columns(r, "ratio", model.get("variators", ())), axis=0).any(axis=1)
        assert np.abs(unbalanced @ e.T)[~moving].max(initial=0) < 1e-7 + 1e-12 * largest


@pytest.mark.soak(but_the_first=2)
@pytest.mark.filterwarnings("ignore:.*(too long|outside its loss_map|met its cap)")
@pytest.mark.parametrize("seed", [*FAMILIES[:6], 27, 30])  # those two swing against a dynamometer
def test_whatever_the_actuators_do_no_element_creates_energy(seed):
    """After a kick, the ports are left alone and the dynamometers only brake."""
    for model, step, inputs in random_runs(7000 + seed, extras=True, actuators=True):
        for name in (name for name in inputs if name.endswith((".torque", ".speed"))):
            inputs[name][2:] = 0
        r, e = simulate(inputs, model=model, step=step), Equations(model)
        alone = stored_energy(model, r, e)[9:]
        assert (np.diff(alone) - 1e-4 * alone[:-1]).max() <= 1e-12


@pytest.mark.soak(but_the_first=2)
@pytest.mark.filterwarnings("ignore:.*(too long|outside its loss_map|taken in Pa)")
@pytest.mark.parametrize("seed", FAMILIES[:12])
def test_no_step_books_more_heat_than_the_energy_that_it_had(seed):
    kind = {"extras": True, "actuators": bool(seed % 2), "wedges": True}
    for model, step, inputs in random_runs(9000 + seed, **kind):
        r, e = simulate(inputs, model=model, step=step), Equations(model)
        driven = {shaft: shaft for shaft in e.shafts}
        driven |= {name: x["shaft"] for name, x in model.get("dynamometers", {}).items()}
        had = stored_energy(model, r, e)[:-1]
        for name, shaft in driven.items():  # a stiff spring's step works at the end's speed
            torque, speed = r[f"{name}.torque"][1:], r[f"{shaft}.speed"]
            had += step * np.maximum(np.maximum(torque * speed[:-1], torque * speed[1:]), 0)
        heat = sum((np.diff(r[name]) for name in r if name.endswith(".heat")), 0 * had)
        assert (heat - had * (1 + 1e-6)).max() < 1e-9
        assert r["unfinished_steps"][-1] == 0


def run_compiled(monkeypatch, *arguments, **options):
    with monkeypatch.context() as patch:
        patch.setattr(runners, "python_cost", lambda *_: np.inf)
        patch.delattr(runners.Runner, "_run_python")
        return simulate(*arguments, **options)


@pytest.mark.soak(but_the_first=2)
@pytest.mark.usefixtures("compiler")
@pytest.mark.filterwarnings("ignore:.*(too long|outside its loss_map|met its cap)")
@pytest.mark.parametrize("seed", range(14 if EVERYTHING else 4))
def test_the_c_gives_the_same_bits(seed, monkeypatch):
    actuators = seed in (0, 1, 8, 9)
    model, step, inputs = next(random_runs(4000 + seed, 400, extras=True, actuators=actuators))
    options = {"model": model, "step": step, "parameters": {"substeps": 1 + seed % 2}}
    compiled = run_compiled(monkeypatch, inputs, **options)
    assert bits(list(compiled.values())) == bits(list(simulate(inputs, **options).values()))


@pytest.mark.soak
@pytest.mark.usefixtures("compiler")
@pytest.mark.filterwarnings("ignore:.*(too long|met its cap)")
@pytest.mark.parametrize(
    ("layouts", "kind"), [(10, {}), (10, {"extras": True}), (2, {"actuators": True})], ids=str
)
def test_long_random_runs_finish_their_steps(layouts, kind, monkeypatch):
    for model, step, inputs in islice(random_runs(5000, steps=100_000, **kind), layouts):
        r = run_compiled(monkeypatch, inputs, model=model, step=step)
        assert len(r["time"]) == 100_001
        assert r["unfinished_steps"][-1] == 0
