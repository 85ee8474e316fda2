"""The fast path and the factors that are kept between steps change no result."""

import numpy as np
import pytest

from layouts import random_inputs, random_layout
from powershift_fmu import Driveline, simulate
from powershift_fmu.model.driveline import solver
from powershift_fmu.simulation import runners
from support import bits

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STEP, STEPS = 0.002, 80


def random_run(seed):
    """Return a model, its parameters, the inputs of each step and the states between them."""
    rng = np.random.default_rng(seed)
    box = Driveline(file := random_layout(rng, extras=True, decades=3))
    run = simulate(random_inputs(rng, box.inputs, STEPS, STEP), model=file, step=STEP)
    model, held = box._model, np.column_stack([run[name][1:] for name in box.inputs]).tolist()
    p = model.configured({})
    states, prepared = [model.start(p, held[0])], model.prepare(p, STEP)
    for inputs in held:
        states.append(model.step(p, prepared, states[-1], inputs))
    return model, p, held, states


@pytest.mark.parametrize("seed", range(12))
def test_a_step_has_the_same_bits_with_fresh_memory_and_through_the_search(seed, monkeypatch):
    model, p, held, states = random_run(seed)

    def afresh():
        pairs = zip(states, held, strict=False)
        return [model.step(p, model.prepare(p, STEP), state, u) for state, u in pairs]

    assert bits(afresh()) == bits(states[1:])
    monkeypatch.setattr(solver, "guess_stands", lambda *_: False)
    assert bits(afresh()) == bits(states[1:])


def test_a_large_driveline_is_compiled_for_a_run_that_a_small_one_is_not():
    def cost(springs):
        shafts = {f"s{k}": {"inertia": 0.1} for k in range(springs + 1)}
        chain = {
            f"k{k}": {"a": f"s{k}", "b": f"s{k + 1}", "stiffness": 1e4} for k in range(springs)
        }
        model = Driveline({"name": "Chain", "shafts": shafts, "springs": chain})._model
        return runners.python_cost(model, {"substeps": 1}, 1000)

    assert cost(2) < runners.REPAYS_LOADING < runners.REPAYS_COMPILING < cost(95)
