"""Runs the benchmarks side by side and prints Markdown tables. Needs Linux and a C compiler.

python benchmarks/run.py [peers] [modes] [adapter] [memory] [cosim] [scaling]
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp
from time import perf_counter

import fmpy
import numpy as np

import peers
from c_hosts import CHosts
from powershift_fmu import PAPER_INPUTS, build, drive, simulate
from powershift_fmu.model.powershift.gearbox import GEARBOX
from scenario import HELD, INPUT_NAMES, STEP, STEPS, TABLE, accuracy, microseconds_per_step

OUTPUT_NAMES = ("w1", "w2", "Mca", "Mcb")
MODE_STEPS = 10_000_000
# Every option is computed, but too weak to move a run out of its mode.
REAL = {"peak": 1.2, "friction_slope": -1e-12, "drag": 1e-12, "lag": 0.03}


def show(title, headings, rows):
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def fmpy_loop(path, folder, output_names=OUTPUT_NAMES):
    """Return a function that runs the scenario through FMPy: set, step and get."""
    unzipped = fmpy.extract(str(path), mkdtemp(dir=folder))
    description = fmpy.read_model_description(unzipped, validate=False)
    references = {v.name: v.valueReference for v in description.modelVariables}
    inputs, outputs = ([references[n] for n in names] for names in (INPUT_NAMES, output_names))
    fmu, rows = fmpy.instantiate_fmu(unzipped, description), HELD.tolist()

    def run(reset=True):
        if reset:
            fmu.reset()
            fmu.enterInitializationMode()
            fmu.exitInitializationMode()
        for row in rows:
            fmu.setReal(inputs, row)
            fmu.doStep(0.0, STEP)
            fmu.getReal(outputs)

    return run


def bench_peers(folder, fmus, hosts):
    def ours(fmu=None):
        run = simulate(TABLE, step=STEP, fmu=fmu)
        return run["w1"], run["w2"]

    native, mj_step = (
        x / 1000 for x in np.min([hosts.scenario_nanoseconds() for _ in range(20)], 0)
    )
    in_python, mj_loop, tanh = microseconds_per_step(ours, peers.mujoco_loop, peers.tanh_friction)
    contenders = (
        ("native FMU, C host", native, mj_step, ours(fmus["PowershiftNative.fmu"])),
        ("MuJoCo, C host", mj_step, mj_step, peers.mujoco_loop()),
        ("`simulate`", in_python, mj_loop, ours()),
        ("MuJoCo, Python loop", mj_loop, mj_loop, peers.mujoco_loop()),
        ("tanh friction, SciPy LSODA", tanh, mj_loop, peers.tanh_friction()),
    )
    show(
        "Against the peers",
        ["Model", "µs a step", "Speed against MuJoCo", "Error of w1, rad/s", "Locked slip, rad/s"],
        [
            [name, f"{cost:.3g}", f"{peer / cost:.3g}", *(f"{x:.2g}" for x in accuracy(*speeds))]
            for name, cost, peer, speeds in contenders
        ],
    )


def bench_modes(folder, fmus, hosts):
    real = {f"{name}_{clutch}": x for name, x in REAL.items() for clutch in "ab"}
    names = "w1_start", "w2_start", *INPUT_NAMES
    steady_states = {
        "both slip": (250, 100, 10, -10, 10, 20),
        "first gear": (300, 100, 40, -120, 80, 0),
        "second gear": (200, 100, 40, -80, 0, 80),
        "full lock": (0, 0, 40, -118, 80, 80),
    }
    modes = [dict(zip(names, state, strict=True)) for state in steady_states.values()]
    both_let_go = {"w1_start": 0, "w2_start": 0, "M1": 100, "M2": -250, "Kca": 24, "Kcb": 50}
    cases = [(gear, values | more) for gear, values in enumerate(modes) for more in ({}, real)]
    cases.append((0, real | both_let_go | {"peak_a": 2, "peak_b": 1.1}, True))
    # The modes take turns, so that a busy spell of the machine hits them all.
    rounds = [
        [hosts.mode_nanoseconds(MODE_STEPS // 20, *case) for case in cases] for _ in range(20)
    ]
    *steady, worst = np.median(rounds, axis=0)
    times = dict(zip(steady_states, np.reshape(steady, (-1, 4)), strict=True))
    spread = np.max(list(times.values()), axis=0) / np.min(list(times.values()), axis=0)
    show(
        "The native step by mode, in ns",
        ["Mode", "Ideal: median", "99.9 %", "Real clutches: median", "99.9 %"],
        [
            *([name, *(f"{x:.0f}" for x in row)] for name, row in times.items()),
            ["slowest / fastest", f"{spread[0]:.2f}", "", f"{spread[2]:.2f}", ""],
            ["a double breakaway (three solves)", "", "", *(f"{x:.0f}" for x in worst)],
        ],
    )


def bench_adapter(folder, fmus, hosts):
    every_real = tuple(v.name for v in GEARBOX.outputs if v.type is float)
    paths, rows = (fmus["Powershift.fmu"], peers.empty_fmu(folder, every_real)), []
    for outputs in (OUTPUT_NAMES, every_real):
        ours, empty = microseconds_per_step(*(fmpy_loop(path, folder, outputs) for path in paths))
        rows.append([str(len(outputs)), f"{ours:.3g}", f"{empty:.3g}", f"{ours / empty:.2f}"])
    headings = ["Outputs read", "`Powershift.fmu`", "An empty PythonFMU slave", "Ratio"]
    show("Set, step and get under FMPy, in µs", headings, rows)


def bench_memory(folder, fmus, hosts):
    run, sizes = fmpy_loop(fmus["Powershift.fmu"], folder), []
    for lap in range(5_000_000 // STEPS + 1):
        run(reset=lap == 0)
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        sizes.append(pages * os.sysconf("SC_PAGESIZE") / 1024)
    resident = {
        "`Powershift.fmu`": (sizes[len(sizes) // 10], sizes[-1]),
        "native": hosts.resident_kib(),
    }
    rows = [[name, f"{late - early:.0f}"] for name, (early, late) in resident.items()]
    show("Memory", ["FMU", "KiB gained from 0.5 to 5 million steps"], rows)


def bench_cosim(folder, fmus, hosts):
    def real_time_factor():
        start = perf_counter()
        return drive()["time"][-1] / (perf_counter() - start)

    factor = median(real_time_factor() for _ in range(5))
    show(
        "The whole car at 10 ms",
        ["Times real time, building the FMUs included"],
        [[f"{factor:.0f}"]],
    )


def bench_scaling(folder, fmus, hosts):
    # The child reports its own peak: the one that wait4 gives includes this process's.
    code = (
        "import sys; from powershift_fmu.cli import main; assert not main(sys.argv[1:]); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    rows, file = [], folder / "long.csv"
    for steps in (360_000, 3_600_000):
        time = np.arange(steps + 1) / 1000
        table = np.column_stack(
            [time, *(np.interp(time % 6, TABLE["time"], TABLE[n]) for n in INPUT_NAMES)]
        )
        np.savetxt(file, table, "%.10g", ",", header=Path(PAPER_INPUTS).read_text().split()[0])
        start = perf_counter()
        command = [sys.executable, "-c", code, "simulate", file, "--step", str(STEP)]
        peak = int(subprocess.check_output(command, cwd=folder).split()[-1])
        seconds, size = perf_counter() - start, (folder / "long_result.csv").stat().st_size
        rows.append([f"{steps:,}", f"{seconds:.1f}", f"{peak / 1024:.0f}", f"{size / 2**20:.0f}"])
    headings = ["Steps, and rows read", "Seconds", "Peak memory, MiB", "Result, MiB"]
    show("`powershift simulate` on long files", headings, rows)


BENCHMARKS = {name[6:]: each for name, each in globals().items() if name.startswith("bench_")}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(BENCHMARKS)
    if not set(chosen) <= set(BENCHMARKS):
        sys.exit(__doc__)
    with TemporaryDirectory() as temporary:
        built = build(temporary, native=True)
        c_hosts = CHosts(Path(temporary), built["PowershiftNative.fmu"])
        for name in chosen:
            BENCHMARKS[name](Path(temporary), built, c_hosts)
