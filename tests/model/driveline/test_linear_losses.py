"""Gears' losses in the mode's matrix: exact, found in one solve, and no memory between steps."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

from layouts import random_inputs, random_layout, rig, run
from powershift_fmu import Driveline
from powershift_fmu.model.driveline import linear_losses, loads, mode, torques
from shift_runs import through_the_gears
from support import bits

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STEP = 0.002


class Replay:
    """A run in Python whose steps can be taken again, each from its state and with fresh memory."""

    def __init__(self, file, table, steps):
        box, ends = Driveline(file), STEP * np.arange(1, steps + 1)
        self.model, self.p = box._model, box._model.configured({})
        columns = [np.interp(ends, table["time"], table[name]) for name in box.inputs]
        self.inputs = np.column_stack(columns).tolist()
        self.states = [self.model.start(self.p, self.inputs[0])]
        prepared = self.model.prepare(self.p, STEP)
        for u in self.inputs:
            self.states.append(self.model.step(self.p, prepared, self.states[-1], u))

    def again(self, k):
        prepared = self.model.prepare(self.p, STEP)
        return self.model.step(self.p, prepared, self.states[k], self.inputs[k])


def eight_speed():
    return Replay("eight-speed", through_the_gears("eight-speed", seconds=0.3), steps=1200)


def counted(monkeypatch, module, name):
    """Return a list that gets the result of each call."""
    results, function = [], getattr(module, name)

    def counting(*arguments):
        results.append(function(*arguments))
        return results[-1]

    monkeypatch.setattr(module, name, counting)
    return results


@pytest.mark.parametrize("efficiency", [0.98, 0.6])
@pytest.mark.parametrize("speed", [300, -300])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_loss_is_exact_under_a_load_that_changes(efficiency, speed, sign):
    mesh = {"a": "a", "b": "b", "ratio": -2, "efficiency": efficiency}
    model = rig({"a": {"inertia": 1, "start_speed": speed}, "b": 8}, meshes={"m": mesh})
    r = run(model, lambda t: {"a.torque": sign * (10 + 5 * t)}, stop=0.3)
    inertia = 1 + (2 / efficiency if sign * speed > 0 else 2 * efficiency)
    assert np.diff(r["a.speed"])[1:] / 0.01 == approx(r["a.torque"][2:] / inertia, rel=1e-10)


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize("seed", range(8))
def test_it_finds_what_solving_again_converges_to(seed, monkeypatch):
    """With springs and drag too, whose factors are then not symmetric."""
    rng = np.random.default_rng(seed)
    compared = 0
    for _ in range(100):
        file = random_layout(rng, extras=True, decades=3)
        replay = Replay(file, random_inputs(rng, Driveline(file).inputs, 40, STEP), steps=40)
        names = [v.name for v in replay.model.states]
        results = [i for i, name in enumerate(names) if name.endswith((".speed", ".torque"))]
        heats = [names.index(n.replace("driving_torque", "heat")) for n in names if "driving_" in n]
        states = np.array(replay.states)
        steps_with_a_loss = np.flatnonzero(np.diff(states[:, heats], axis=0).any(axis=1))
        for k in steps_with_a_loss:
            with monkeypatch.context() as patch:
                stands = counted(patch, linear_losses, "guess_stands")
                replay.again(k)
                patch.setattr(linear_losses, "guess_stands", lambda *_: False)
                patch.setattr(loads, "SETTLED", 1e-11)
                patch.setattr(torques, "MOST_ROUNDS", 100)
                if all(stands):
                    converged = np.take(replay.again(k), results)
                    noise = 1e-7 * np.abs(converged).max()
                    assert states[k + 1, results] == approx(converged, abs=noise)
                    compared += 1
        if compared >= 40:
            break
    assert compared >= 40


def test_the_eight_speed_is_seldom_solved_again(monkeypatch):
    stands = counted(monkeypatch, linear_losses, "guess_stands")
    eight_speed()
    assert Counter(stands)[False] < 0.04 * len(stands)


def test_solving_again_does_not_repeat_the_changes_of_mode(monkeypatch):
    """Six clutches and four gears: no step may need more eliminations than it has rows."""
    replay = eight_speed()
    eliminations, counts = counted(monkeypatch, mode, "find"), []
    for k, state in enumerate(replay.states[1:]):
        eliminations.clear()
        assert bits(replay.again(k)) == bits(state)
        counts.append(len(eliminations))
    assert 3 < max(counts) <= 10
