"""Judder: a slipping clutch whose friction falls with slip acts as a negative damper.

Linear theory says that the swing grows once capacity * fall outweighs the driveline's damping.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from powershift_fmu import simulate

CAPACITY, STIFFNESS, DAMPING, SLIP = 60, 100, 0.12, 100
CRITICAL = DAMPING / CAPACITY  # the fall of the friction, for each rad/s of slip


def rig(fall):
    """A clutch between an engine at a steady speed and a shaft whose far end is held."""
    friction = [[0, 1 + fall * SLIP], [2 * SLIP, 1 - fall * SLIP]]
    spring = {
        "stiffness": STIFFNESS,
        "damping": DAMPING,
        "start_twist": 0.98 * CAPACITY / STIFFNESS,
    }
    return {
        "name": "Judder",
        "shafts": {"engine": {"inertia": 1e6, "start_speed": SLIP}, "disc": {"inertia": 0.04}},
        "clutches": {"K": {"a": "engine", "b": "disc", "friction": friction}},
        "springs": {"shaft": {"a": "disc", "b": "housing", **spring}},
    }


figure = Figure(figsize=(8, 5.5), layout="constrained")
for axes, share in zip(figure.subplots(3, sharex=True, sharey=True), (0.8, 1, 1.2), strict=True):
    run = simulate(
        {"time": [0, 4], "K.command": CAPACITY}, model=rig(share * CRITICAL), step=0.0005
    )
    first, *_, last = np.abs(run["disc.speed"][1:]).reshape(4, -1).max(axis=1)
    print(f"{share:.0%} of the critical slope: the swing changes {last / first:.2f} times in 3 s")
    axes.plot(run["time"], run["disc.speed"], "k", linewidth=0.8)
    axes.set_title(f"{share:.0%} of the critical slope", loc="left")
figure.supxlabel("Time [s]")
figure.supylabel("The disc's speed [rad/s]")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/judder.png", dpi=130)
