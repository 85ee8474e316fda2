"""Drivelines against MuJoCo: the eight-speed through all its gears, and growth with size."""

from pathlib import Path

import mujoco
import numpy as np
import tomli

from c_hosts import best_in_turns
from measuring import STEP, best_seconds, fmpy_loop, show
from peers import FRICTION
from powershift_fmu import Driveline, simulate
from powershift_fmu.export.fmi.python_fmu import python_fmu
from powershift_fmu.export.native.native_fmu import native_fmu
from powershift_fmu.export.native.toolchain import compilers
from releases import released_fmu

EIGHT_SPEED = Path(__file__).parents[1] / "tests" / "data" / "eight_speed.toml"


def mujoco_xml(model):
    """A hinge for each shaft, a tendon with friction for each clutch, an equality for each set."""

    def tendon(attributes, factors):
        joints = "".join(f'<joint joint="{shaft}" coef="{x}"/>' for shaft, x in factors.items())
        return f"<fixed {attributes}>{joints}</fixed>"

    bodies = "".join(
        f'<body><joint name="{name}"/><inertial pos="0 0 0" mass="1" '
        f'diaginertia="{x["inertia"]} {x["inertia"]} {x["inertia"]}"/></body>'
        for name, x in model["shafts"].items()
    )
    tendons = [
        tendon(FRICTION, {x["a"]: 1, x["b"]: -x.get("ratio", 1)})
        for x in model["clutches"].values()
    ]
    tendons += [tendon(FRICTION, {x["shaft"]: 1}) for x in model.get("brakes", {}).values()]
    equalities = ""
    for name, x in model.get("planetary", {}).items():
        i = x["ring_teeth"] / x["sun_teeth"]
        tendons.append(tendon(f'name="{name}"', {x["sun"]: 1, x["ring"]: i, x["carrier"]: -1 - i}))
        equalities += f'<tendon tendon1="{name}" solref="0.002 1" solimp="0.9999 0.9999 0.001"/>'
    return f"""<mujoco><option timestep="{STEP}" gravity="0 0 0"/><worldbody>{bodies}</worldbody>
        <tendon>{"".join(tendons)}</tendon><equality>{equalities}</equality>
        <keyframe><key/></keyframe></mujoco>"""


def through_the_gears(box, seconds=1.0):
    """Each forward gear in turn, with a handover of 0.2 s."""
    gears = [facts for name, facts in box.gears.items() if name.isdigit()]
    time = (seconds * np.arange(len(gears))[:, None] + [0.2, seconds]).ravel()
    table = {"time": np.append(0, time), box.inputs[0]: 60.0, box.inputs[1]: -30.0}
    for name in box.inputs[2:]:
        closed = [400.0 * (name.removesuffix(".command") in facts.elements) for facts in gears]
        table[name] = np.append(0, np.repeat(closed, 2))
    return table


def todays_fmu(model, folder):
    (fmu := folder / "native.fmu").write_bytes(
        native_fmu(Driveline(model)._model, {}, compilers([]))
    )
    return fmu


class Case:
    def __init__(self, model, folder, hosts, seconds=1.0):
        self.model, self.box = model, Driveline(model)
        self.run = simulate(through_the_gears(self.box, seconds), model=model, step=STEP)
        assert set(self.run["gear"]) >= {int(gear) for gear in self.box.gears if gear.isdigit()}
        self.held = np.column_stack([self.run[name][1:] for name in self.box.inputs])
        self.outputs = [name.replace("torque", "speed") for name in self.box.inputs[:2]]
        self.outputs += [name.replace("command", "torque") for name in self.box.inputs[2:4]]
        self.native = hosts.native(todays_fmu(model, folder), self.outputs, self.held)

    def mujoco_difference(self):
        """That the peer simulates the same thing: the largest difference of the output's speed."""
        model = mujoco.MjModel.from_xml_string(mujoco_xml(self.model))
        data, speeds = mujoco.MjData(model), []
        for u in self.held:
            data.qfrc_applied[[0, -1]], model.tendon_frictionloss[: len(u) - 2] = u[:2], u[2:]
            mujoco.mj_step(model, data)
            speeds.append(data.qvel[-1])
        return np.abs(speeds - self.run[self.outputs[1]][1:]).max()


def slowest(native):
    return min(native("slowest")[1] for _ in range(8))


def bench_eight_speed(folder, fmus, hosts):
    cases = [Case(x, folder, hosts) for x in (tomli.loads(EIGHT_SPEED.read_text()), "eight-speed")]
    bare, natives = cases[0], {}
    for name, case in zip(("Bare", "The template"), cases, strict=True):
        before = hosts.native(released_fmu(case.model, folder), case.outputs, case.held)
        natives |= {name: case.native, f"{name}, 1.1.0": before}
    peer = hosts.mujoco(mujoco_xml(bare.model), bare.held)
    *means, mj_step = best_in_turns(*natives.values(), peer, rounds=12)
    rows = [
        [name, f"{mean:.0f}", f"{slowest(native):.0f}", f"{mj_step / mean:.1f}"]
        for (name, native), mean in zip(natives.items(), means, strict=True)
    ]
    rows.append(["MuJoCo, bare", f"{mj_step:.0f}", "", "1"])
    show("The eight-speed", ["Model", "Mean, ns", "Slowest step, ns", "Times `mj_step`"], rows)

    (python := folder / "python.fmu").write_bytes(python_fmu(bare.box._model, {}))
    loop = fmpy_loop(python, folder, bare.box.inputs, bare.outputs, bare.held)
    python_step = best_seconds(loop, rounds=3)[0] / len(bare.held)
    figures = {
        "The Python FMU under FMPy": f"{1e6 * python_step:.0f} µs",
        "Largest difference from MuJoCo's output speed": f"{bare.mujoco_difference():.2g} rad/s",
    }
    show("The bare eight-speed", ["What", "Measured"], figures.items())


def chain(stages):
    """Two-speed stages in a row. Gear k has the first k - 1 of them in their high ratio."""
    return {
        "name": "Chain", "input": "s0", "output": f"s{stages}",
        "shafts": {f"s{k}": {"inertia": 0.02 if k % stages else 0.2} for k in range(stages + 1)},
        "clutches": {
            f"{name}{k}": {"a": f"s{k}", "b": f"s{k + 1}", "ratio": ratio}
            for k in range(stages)
            for name, ratio in (("low", 1.1), ("high", 0.9))
        },
        "gears": {
            str(gear + 1): [f"{'high' if k < gear else 'low'}{k}" for k in range(stages)]
            for gear in range(stages + 1)
        },
    }  # fmt: skip


def bench_size(folder, fmus, hosts):
    rows = []
    for stages in (1, 2, 4, 8, 16):
        case = Case(chain(stages), folder, hosts, seconds=0.5)
        peer = hosts.mujoco(mujoco_xml(case.model), case.held)
        native, mj_step = best_in_turns(case.native, peer, rounds=2)
        costs = f"{native:.0f}", f"{slowest(case.native):.0f}", f"{mj_step / native:.0f}"
        rows.append([str(2 * stages), str(stages + 1), *costs])
    show("Size", ["Clutches", "Shafts", "Mean, ns", "Slowest step, ns", "Times `mj_step`"], rows)
