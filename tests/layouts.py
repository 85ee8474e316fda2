"""Drivelines for the tests: small ones by hand, random ones, and their equations in NumPy."""

from fractions import Fraction

import numpy as np
from scipy.linalg import null_space

from powershift_fmu import Driveline, PowershiftError, simulate
from support import ROOT

EIGHT_SPEED = ROOT / "tests" / "data" / "eight_speed.toml"  # with no converter and no losses
INPUT_SCALES = {"pressure": 1000, "request": 0.01, "speed": 0.1}


def rig(shafts, **tables):
    """A driveline whose shafts are all ports. A number stands for a shaft's inertia."""
    entries = {name: x if isinstance(x, dict) else {"inertia": x} for name, x in shafts.items()}
    return {"name": "Rig", "shafts": {n: x | {"port": True} for n, x in entries.items()}, **tables}


def run(model, inputs=None, parameters=None, **options):
    """Simulate with constants or a function of time; the inputs that are left out are zero."""
    zeros = dict.fromkeys(Driveline(model).inputs, 0.0)
    table = (
        (lambda t: zeros | inputs(t))
        if callable(inputs)
        else {"time": [0]} | zeros | (inputs or {})
    )
    return simulate(table, parameters, model=model, **options)


def random_layout(rng, extras=False, decades=6, actuators=False, wedges=False):
    """Few shafts and many elements, so that most have redundant ones. Ratios repeat on purpose.

    `actuators` adds pistons, dogs, variators and dynamometers; with `extras`, every kind of loss.
    `wedges` adds dogs that tie up the gears.
    """
    while True:
        names = [f"s{i}" for i in range(rng.integers(1, 8))]
        inertias = 10 ** rng.uniform(-decades / 2, decades / 2, len(names))
        model = rig(
            {n: float(J * (rng.random() > 0.15)) for n, J in zip(names, inertias, strict=True)}
        )

        def add(table, most, keys, options=dict, names=names, model=model):
            for k in range(rng.integers(0, most + 1) if len(names) + 1 >= len(keys) else 0):
                pool = (
                    names if table in ("meshes", "brakes", "dynamometers") else [*names, "housing"]
                )
                if len(pool) >= len(keys):
                    ends = dict(
                        zip(keys, rng.choice(pool, len(keys), replace=False).tolist(), strict=True)
                    )
                    model.setdefault(table, {})[f"{table}{k}"] = ends | options()

        def maybe(**ranges):
            return {
                k: float(rng.uniform(*x))
                for k, x in ranges.items()
                if extras and rng.random() < 0.5
            }

        def clutch():
            return maybe(peak=(1, 2), drag=(0, 0.5), lag=(0, 0.05), friction_slope=(-0.01, 0.01))

        def ratio():
            return {"ratio": float(rng.choice([1, 1, 2, -1.5, 0.3, round(rng.uniform(0.2, 4), 3)]))}

        def teeth():
            counts = {
                "sun_teeth": int(rng.integers(20, 50)),
                "ring_teeth": int(rng.integers(60, 111)),
            }
            return counts | {"double_pinion": bool(rng.random() < 0.3)} | maybe(efficiency=(0.9, 1))

        def spring():
            return {"stiffness": float(10 ** rng.uniform(0, 8))} | maybe(
                damping=(0, 5), backlash=(0, 0.2)
            )

        add("meshes", 1, "ab", lambda: ratio() | maybe(efficiency=(0.6, 1)))
        add("planetary", 2, ["sun", "carrier", "ring"], teeth)
        add("differentials", 1, ["case", "left", "right"])
        add("clutches", 7, "ab", lambda: ratio() | clutch())
        add("brakes", 4, ["shaft"], clutch)
        add("freewheels", 3, "ab")
        if extras:
            add("springs", 3, "ab", spring)
            for shaft in model["shafts"].values():
                shaft |= maybe(damping=(0, 0.1))
        if actuators:
            add("dogs", 3, "ab", lambda: ratio() | random_dog(rng))
            add("variators", 2, "ab", lambda: random_variator(rng) | maybe(efficiency=(0.7, 1)))
            add("dynamometers", 2, ["shaft"], lambda: sometimes(rng, max_torque=(0, 500)))
            for entry in [*model.get("clutches", {}).values(), *model.get("brakes", {}).values()]:
                entry |= random_piston(rng, extras) if rng.random() < 0.4 else {}
        if actuators and extras:
            add_measured_losses(rng, model)
        if wedges:
            add_dogs_beside_the_gears(rng, model)
        try:
            Driveline(model)
        except PowershiftError:
            continue
        return model


def sometimes(rng, **ranges):
    return {key: float(rng.uniform(*x)) for key, x in ranges.items() if rng.random() < 0.6}


def random_dog(rng):
    return {"travel_time": float(rng.choice([0, 0.002, 0.02]))} | sometimes(
        rng, max_slip=(0, 50), release_torque=(0, 300), cone=(0, 200)
    )


def random_variator(rng):
    ends = {"min_ratio": float(rng.choice([-2, 0, 0.5])), "max_ratio": float(rng.choice([1, 2.5]))}
    return ends | sometimes(rng, rate=(0.5, 50), capacity=(0, 500))


def random_piston(rng, extras):
    piston = {"gain": 1e-3, "kiss_pressure": 1e5, "fill_time": float(10 ** rng.uniform(-3, -1))}
    curves = {
        "fill_temperature": [[300, 3], [400, 1]],
        "friction_temperature": [[350, 1], [360, 0.8]],
    }
    return piston | sometimes(rng, preload_pressure=(0, 1e5)) | (curves if extras else {})


def add_measured_losses(rng, model):
    for mesh in model.get("meshes", {}).values():
        if (kind := rng.integers(3)) == 0:
            mesh["back_efficiency"] = float(rng.choice([0, rng.uniform(0.2, 1)]))
        elif kind == 1:
            mesh.pop("efficiency", None)
            losses = rng.uniform(0, 2, (3, 2)) + np.array([[20], [0], [30]])
            axes = {"speed": [0, 200], "torque": [-500, 0, 500]}
            mesh["loss_map"] = axes | {"values": losses.tolist()}
    for differential in model.get("differentials", {}).values():
        differential |= sometimes(rng, bias_ratio=(1, 5), preload=(0, 50))


def add_dogs_beside_the_gears(rng, model):
    """Their ratios are nearly the gears' own, so that the teeth carry many times the load."""
    if len(model["shafts"]) > 1 and "meshes" not in model:
        a, b, *_ = model["shafts"]
        model["meshes"] = {"mesh": {"a": a, "b": b, "ratio": 2.0}}
    pairs = [(x["a"], x["b"], x["ratio"]) for x in model.get("meshes", {}).values()]
    pairs += [(x["sun"], x["ring"], 1.0) for x in model.get("planetary", {}).values()]
    for gear in [*model.get("meshes", {}).values(), *model.get("planetary", {}).values()]:
        if "loss_map" not in gear:
            gear["efficiency"] = float(rng.choice([0.5, 0.9, 0.99]))
    for k, (a, b, ratio) in enumerate(pairs):
        ends = {"a": a, "b": b, "ratio": ratio * float(rng.choice([0.7, 0.95, 0.999, 1.05]))}
        model.setdefault("dogs", {})[f"wedge{k}"] = ends | random_dog(rng) | {"max_slip": 1e3}


def random_inputs(rng, names, steps, step, hold=8):
    """A table that jumps every few steps. Round values make demands meet capacities exactly."""
    count = steps // hold
    table = {"time": (step * hold * np.arange(count + 1)).repeat(2)[1:-1]}
    for name in names:
        values = (
            rng.uniform(-100, 100, count) if "torque" in name else rng.uniform(-100, 400, count)
        )
        values = np.where(rng.random(count) < 0.5, 50 * np.round(values / 50), values)
        scale = INPUT_SCALES.get(name.partition(".")[2], 1)
        table[name] = (scale * values * (rng.random(count) < 0.7)).repeat(2)
    return table


class Equations:
    """The file's meaning as the manual states it, with none of the product's kinematics."""

    def __init__(self, model):
        self.shafts = list(model["shafts"])
        self.J = np.array([shaft["inertia"] for shaft in model["shafts"].values()])
        gearing = [
            self.row({x["a"]: 1, x["b"]: -x["ratio"]}) for x in model.get("meshes", {}).values()
        ]
        for x in model.get("planetary", {}).values():
            i = float(Fraction(x["ring_teeth"], x["sun_teeth"])) * (1 if x["double_pinion"] else -1)
            gearing.append(self.row({x["sun"]: 1, x["carrier"]: i - 1, x["ring"]: -i}))
        for x in model.get("differentials", {}).values():
            gearing.append(self.row({x["case"]: 2, x["left"]: -1, x["right"]: -1}))
        self.gearing = np.reshape(gearing, (-1, len(self.shafts)))
        self.T = null_space(self.gearing) if gearing else np.eye(len(self.shafts))
        self.slips = {
            name: self.row({x.get("a") or x["shaft"]: 1, x.get("b"): -x.get("ratio", 1)})
            for table in ("clutches", "brakes", "freewheels", "dogs")
            for name, x in model.get(table, {}).items()
        }
        self.G = np.reshape(list(self.slips.values()), (-1, len(self.shafts)))

    def row(self, factors):
        return np.array([factors.get(shaft, 0.0) for shaft in self.shafts])

    def columns(self, result, variable, names=None):
        names = self.shafts if names is None else names
        return np.reshape([result[f"{n}.{variable}"] for n in names], (-1, len(result["time"]))).T
