"""What a user waits for: a sweep, a build, a drive, and the command's help."""

import os
import shutil
import subprocess
import sys
import sysconfig
from compileall import compile_dir
from pathlib import Path
from tempfile import mkdtemp

import mujoco
import numpy as np
from mujoco import rollout

import peers
from measuring import STEP, best_seconds, show
from powershift_fmu import drive, sweep
from releases import LATEST, RELEASE, TODAY, output_of, printed_by, release
from scenario import HELD, STEPS, TABLE

OWN_TABLES = """
from time import perf_counter
start = perf_counter()
sweep([given[0]] * 1000, step=0.001, signals=["w1", "w2"])
print(perf_counter() - start)
"""
TEETH = """
from time import perf_counter
table = {name: 100 for name in Driveline("eight-speed").inputs} | {"time": [0, 5]}
start = perf_counter()
sweep(table, {"P4.ring_teeth": given}, model="eight-speed", step=0.001, signals=["gear"])
print(perf_counter() - start)
"""
COMMAND = "from powershift_fmu.cli import main; assert main(given) == 0"
BUILDS = {  # in this order, with one cache
    "From an empty cache": [],
    "With another lag and mass": ["--set", "C.lag=0.025", "--set", "EngineVehicle.mass=1900"],
    "With another inertia, which the picture shows": ["--set", "engine.inertia=0.25"],
}


def mujoco_batch(runs, threads):
    """`rollout` cannot change a friction in a run, so its clutches keep their mean capacity."""
    model = mujoco.MjModel.from_xml_string(peers.MUJOCO_XML)
    model.tendon_frictionloss[:] = HELD[:, 2:].mean(axis=0)
    data = [mujoco.MjData(model) for _ in range(threads)]
    start = np.tile([0, 0, 0, *model.key_qvel[0]], (runs, 1))  # time, angles and speeds
    torques, kind = np.tile(HELD[:, :2], (runs, 1, 1)), mujoco.mjtState.mjSTATE_QFRC_APPLIED.value
    return lambda: rollout.rollout(model, data, start, torques, control_spec=kind)


def bench_sweep(folder, fmus):
    def ours(runs, threads, inputs):
        inertias = {"J1": np.linspace(0.05, 0.2, runs)}
        return lambda: sweep(inputs, inertias, step=STEP, signals=["w1", "w2"], threads=threads)

    cores, rows = len(os.sched_getaffinity(0)), []
    for runs, threads, own in (
        (1000, 1, False),
        (1000, cores, False),
        (10_000, cores, False),
        (1000, cores, True),
    ):
        contenders = (
            ours(runs, threads, [TABLE] * runs if own else TABLE),
            mujoco_batch(200, threads),
        )
        seconds, peer = best_seconds(*contenders, rounds=6)
        cost, peer_cost = 1e9 * seconds / runs / STEPS, 1e9 * peer / 200 / STEPS
        case = f"{runs:,}", "one for each run" if own else "shared", str(threads)
        rows.append([*case, f"{cost:.1f}", f"{peer_cost:.0f}", f"{peer_cost / cost:.0f}"])
    headings = ["Runs", "Input table", "Threads", "`sweep`, ns", "`rollout`, ns", "Times faster"]
    show("Sweeps, for each step of each run", headings, rows)


def bench_released_sweep(folder, fmus):
    """Each starts in a new process. The cache is empty for the teeth, and warm for the tables."""
    sources, teeth = (TODAY, release(RELEASE, folder)), []
    for source in sources:
        teeth += printed_by(source, TEETH, *range(82, 88), POWERSHIFT_CACHE=mkdtemp(dir=folder))
    table = {name: TABLE[name].tolist() for name in TABLE.dtype.names}
    tables = np.min([[printed_by(x, OWN_TABLES, table)[0] for x in sources] for _ in range(3)], 0)
    cases = {"6 tooth counts of the eight-speed": teeth, "1,000 runs, each with a table": tables}
    rows = [[name, f"{a:.2f}", f"{b:.2f}", f"{b / a:.1f}"] for name, (a, b) in cases.items()]
    show("Sweeps, beside the last release", ["Sweep", "Seconds", "1.1.0", "Times faster"], rows)


def build_times(source, folder):
    """Return the seconds on the clock and of the processor, for each of the builds."""
    cache, times = mkdtemp(dir=folder), []
    for settings in BUILDS.values():
        command = "build", "--model", "eight-speed", "--native", "--out", mkdtemp(dir=folder)
        before = os.times()
        output_of(source, COMMAND, *command, *settings, POWERSHIFT_CACHE=cache)
        _, _, user, system, clock = np.subtract(os.times(), before)
        times.append([clock, user + system])
    return times


def bench_build(folder, fmus):
    sources = shutil.copytree(TODAY, folder / "today"), release(LATEST, folder)
    for source in sources:
        compile_dir(source, quiet=1)  # as an installation does
    now, before = np.min([[build_times(x, folder) for x in sources] for _ in range(2)], axis=0)
    rows = [
        [name, f"{a[0]:.2f}", f"{b[0]:.2f}", *(f"{ratio:.1f}" for ratio in b / a)]
        for name, a, b in zip(BUILDS, now, before, strict=True)
    ]
    headings = ["Build", "Seconds", "1.2.0", "Times faster", "In processor time"]
    show("`build --model eight-speed --native`", headings, rows)


def bench_cosim(folder, fmus):
    seconds = np.arange(1400.0)
    long = {"time": seconds, "speed": np.maximum(22 * np.sin(seconds / 16) + 8, 0) * (seconds > 0)}
    rows = []
    for name, cycle, duration in (("The built-in minute", None, 60), ("1,400 s", long, 1399)):
        runs = (
            lambda native=native, cycle=cycle: drive(cycle, native=native)
            for native in (False, True)
        )
        python, native = best_seconds(*runs, rounds=6 if cycle is None else 2)
        rows.append(
            [name, f"{duration / python:.0f}", f"{duration / native:.0f}", f"{python / native:.1f}"]
        )
    show("The whole car, in times real time", ["Cycle", "Python FMUs", "`native`", "Ratio"], rows)


def bench_help(folder, fmus):
    script = Path(sysconfig.get_path("scripts"), "powershift")
    commands = [script, "--help"], [sys.executable, "-c", "import click"]
    ours, peer = best_seconds(
        *(lambda c=c: subprocess.check_output(c) for c in commands), rounds=20
    )
    row = [f"{1000 * ours:.0f} ms", f"{1000 * peer:.0f} ms", f"{ours / peer:.2f}"]
    show("Start-up", ["`powershift --help`", '`python -c "import click"`', "Ratio"], [row])
