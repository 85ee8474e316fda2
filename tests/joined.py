"""A gearbox joined by flanges to inertias that are stepped apart, and the same solved whole."""

from copy import deepcopy
from dataclasses import dataclass
from functools import cache

import numpy as np
import tomli

from powershift_fmu import Block, Driveline, simulate
from support import ROOT

TEMPLATES = ROOT / "fmu_src" / "powershift_fmu" / "design" / "templates"
CAR = 8.44  # kg.m2: 1,500 kg on wheels of 0.3 m, behind a final drive of 4


@dataclass(frozen=True)
class Outer:
    """The other model: J dw/dt = torque + load - drag * w."""

    shaft: str
    inertia: float
    drag: float = 0.0
    load: float = 0.0

    def advanced(self, speed, torque, step):
        return speed + step * (torque + self.load - self.drag * speed) / self.inertia

    def block(self, speed):
        state = [speed]

        def step(_time, length, inputs):
            state[0] = self.advanced(state[0], inputs["torque"], length)
            return {"speed": state[0]}

        return Block(step, {"torque": "N.m"}, {"speed": "rad/s"}, {"speed": speed})


def template(name):
    return tomli.loads((TEMPLATES / f"{name}.toml").read_text())


@cache
def bench_inputs(name, step):
    """The template's own inputs, as the mean over each step."""
    run = simulate(TEMPLATES / f"{name}.csv", model=name, step=step)
    return {x: run[x][1:] for x in Driveline(name).inputs}


def with_flanges(model, outers, stated=1.0, **keys):
    entries = {n: {"shaft": x.shaft, "inertia": stated * x.inertia} for n, x in outers.items()}
    return deepcopy(model) | {"flanges": {n: entry | keys for n, entry in entries.items()}}


def stepped_apart(model, outers, inputs, step, parallel, stated=1.0, **keys):
    """Return every output at each step's end, and the outer speeds under the flanges' names."""
    start = Driveline(model).state
    box = Driveline(with_flanges(model, outers, stated, **{"coupling_delay": int(parallel)} | keys))
    speeds = {name: start[f"{x.shaft}.speed"] for name, x in outers.items()}
    state, rows = box.state, []
    for held in zip(*inputs.values(), strict=True):
        given = dict(zip(inputs, held, strict=True)) | {f"{n}.speed": w for n, w in speeds.items()}
        before, state = state, box.step(step, given)
        felt = before if parallel else state
        speeds = {n: x.advanced(speeds[n], felt[f"{n}.torque"], step) for n, x in outers.items()}
        rows.append({**state, **speeds})
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def as_one(model, outers):
    """Return the driveline with the other models' inertias and drags on its shafts."""
    whole = deepcopy(model)
    for outer in outers.values():
        assert not outer.load
        shaft = whole["shafts"][outer.shaft]
        shaft["inertia"] = shaft.get("inertia", 0) + outer.inertia
        shaft["damping"] = shaft.get("damping", 0) + outer.drag
    return whole
