"""Chains of springs, beside the last release: the native step, and a first sweep of a long one."""

from tempfile import mkdtemp

import numpy as np

from c_hosts import best_in_turns, native_host
from cases import todays_fmu
from measuring import show
from releases import RELEASE, TODAY, printed_by, release, released_fmu

TWO_RUNS = """
from time import perf_counter
model, steps = given
table, start = {"time": [0, steps / 1000], "s0.torque": 60, "s95.torque": -30}, perf_counter()
sweep(table, {"k0.damping": [0.1, 0.2]}, model=model, step=0.001, signals=["s0.speed"], threads=1)
print(perf_counter() - start)
"""


def chain(springs):
    spring = {"stiffness": 10_000, "damping": 0.1}
    return {
        "name": "Chain", "input": "s0", "output": f"s{springs}",
        "shafts": {f"s{k}": {"inertia": 0.1} for k in range(springs + 1)},
        "springs": {f"k{k}": {"a": f"s{k}", "b": f"s{k + 1}", **spring} for k in range(springs)},
    }  # fmt: skip


def bench_springs(folder, fmus):
    rows, outputs = [], [f"s{k}.speed" for k in range(4)]
    for springs in (15, 30, 60):
        held = np.tile([60.0, -30.0], (3000 // springs, 1))
        made = todays_fmu(chain(springs), folder), released_fmu(chain(springs), folder)
        hosts = [native_host(fmu, outputs, held, folder) for fmu in made]
        now, before = (laps.mean for laps in best_in_turns(*hosts, rounds=3))
        rows.append(
            [str(springs), f"{now / 1e3:.2f}", f"{before / 1e3:.1f}", f"{before / now:.0f}"]
        )
    show("Springs in a row", ["Springs", "µs a step", "1.1.0", "Times faster"], rows)


def bench_large(folder, fmus):
    """The release stays in Python for minutes, so its time is extended from 5 and 15 steps."""

    def seconds(source, steps):
        empty = mkdtemp(dir=folder)
        return printed_by(source, TWO_RUNS, chain(95), steps, POWERSHIFT_CACHE=empty)[0]

    few, more = (seconds(release(RELEASE, folder), steps) for steps in (5, 15))
    row = [f"{seconds(TODAY, 1000):.1f}", f"{few + (more - few) * 99.5:.0f}"]
    show("Two runs of 1,000 steps with 95 springs", ["Seconds", "1.1.0, extrapolated"], [row])
