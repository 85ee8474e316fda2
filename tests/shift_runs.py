"""The runs that other simulators repeat, in the tests and in the benchmarks."""

from pathlib import Path

import numpy as np
import tomli

from powershift_fmu import PAPER_INPUTS, Driveline

TWO_SPEED = {
    "name": "TwoSpeed",
    "input": "input",
    "output": "output",
    "shafts": {
        "input": {"inertia": 0.1, "start_speed": "1000 rpm"},
        "output": {"inertia": 0.5, "start_speed": "100 rpm"},
    },
    "clutches": {
        "low": {"a": "input", "b": "output", "ratio": 3},
        "high": {"a": "input", "b": "output", "ratio": 2},
    },
    "gears": {"1": ["low"], "2": ["high"]},
}
EIGHT_SPEED = tomli.loads((Path(__file__).parent / "data" / "eight_speed.toml").read_text())


def papers_scenario():
    """The paper's inputs, under the names of `TWO_SPEED`."""
    columns = np.loadtxt(PAPER_INPUTS, delimiter=",", skiprows=1, unpack=True)
    return dict(zip(["time", *Driveline(TWO_SPEED).inputs], columns, strict=True))


def through_the_gears(model, seconds=1.0):
    """Each forward gear in turn, with a handover of 0.2 s."""
    box = Driveline(model)
    gears = [facts for name, facts in box.gears.items() if name.isdigit()]
    time = np.append(0, seconds * np.arange(len(gears))[:, None] + [0.2, seconds])
    drive, load, *commands = box.inputs
    table = {"time": time, drive: np.full_like(time, 60), load: np.full_like(time, -30)}
    for name in commands:
        closed = [400.0 * (name.removesuffix(".command") in facts.elements) for facts in gears]
        table[name] = np.append(0, np.repeat(closed, 2))
    return table
