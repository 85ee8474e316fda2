"""MuJoCo: a hinge for each shaft, a tendon with friction for each clutch, an equality for a set."""

from itertools import product
from pathlib import Path

import mujoco

from c_hosts import Host, compiled
from measuring import STEP
from powershift_fmu import Driveline

UNUSED = "contact", "limit", "spring", "damper", "gravity", "actuation", "sensor", "island"
SOLVERS = "Newton", "CG", "PGS"
TOLERANCES = 1e-8, 1e-6, 1e-4, 1e-2
IMPEDANCE = "0.9999 0.9999 0.001"  # the hardest that MuJoCo allows
IN_ONE_STEP = f"0 {-1 / STEP}"  # the damping that ends a slip within a step


def xml(model, solver="Newton", tolerance=1e-8):
    friction = f'frictionloss="1" solreffriction="{IN_ONE_STEP}" solimpfriction="{IMPEDANCE}"'

    def tendon(attributes, factors):
        joints = "".join(f'<joint joint="{shaft}" coef="{x}"/>' for shaft, x in factors.items())
        return f"<fixed {attributes}>{joints}</fixed>"

    bodies = "".join(
        f'<body><joint name="{name}"/><inertial pos="0 0 0" mass="1" '
        f'diaginertia="{x["inertia"]} {x["inertia"]} {x["inertia"]}"/></body>'
        for name, x in model["shafts"].items()
    )
    tendons = [
        tendon(friction, {x["a"]: 1, x["b"]: -x.get("ratio", 1)})
        for x in model["clutches"].values()
    ]
    tendons += [tendon(friction, {x["shaft"]: 1}) for x in model.get("brakes", {}).values()]
    equalities = ""
    for name, x in model.get("planetary", {}).items():
        i = x["ring_teeth"] / x["sun_teeth"]
        tendons.append(tendon(f'name="{name}"', {x["sun"]: 1, x["ring"]: i, x["carrier"]: -1 - i}))
        equalities += f'<tendon tendon1="{name}" solref="{2 * STEP} 1" solimp="{IMPEDANCE}"/>'
    start = Driveline(model).state
    speeds = " ".join(str(start[f"{name}.speed"]) for name in model["shafts"])
    flags = " ".join(f'{name}="disable"' for name in UNUSED)
    return f"""<mujoco>
        <option timestep="{STEP}" solver="{solver}" tolerance="{tolerance}">
            <flag {flags}/>
        </option>
        <worldbody>{bodies}</worldbody>
        <tendon>{"".join(tendons)}</tendon><equality>{equalities}</equality>
        <keyframe><key qvel="{speeds}"/></keyframe>
    </mujoco>"""


def host(case, folder, *settings):
    # The wheel's library and headers may be in a package of their own.
    installed = Path(mujoco.__file__).parents[1]
    engine = next(installed.glob("mujoco*/**/libmujoco.so*"))
    headers = next(installed.glob("mujoco*/**/include/mujoco/mujoco.h")).parents[1]
    options = "-I", headers, engine, f"-Wl,-rpath,{engine.parent}"
    command = compiled("mujoco_host.c", folder, *options), "model.xml"
    return Host(command, case.held, folder, {"model.xml": xml(case.model, *settings)})


def hosts(case, folder):
    return {
        f"{solver}, tolerance {tolerance:g}": host(case, folder, solver, tolerance)
        for solver, tolerance in product(SOLVERS, TOLERANCES)
    }
