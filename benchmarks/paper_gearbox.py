"""The paper's gearbox from Python, by mode, and under FMPy."""

import os
from pathlib import Path
from unittest.mock import patch

import numpy as np

import peers
from c_hosts import native_host
from cases import PAPERS_REFERENCE
from measuring import STEP, best_seconds, fmpy_loop, show
from powershift_fmu import simulate
from powershift_fmu.model.powershift.gearbox import GEARBOX
from scenario import HELD, INPUT_NAMES, OUTPUT_NAMES, STEPS, TABLE

MODE_STEPS = 10_000_000
# Every option is computed, but too weak to move a run out of its mode.
REAL = {"peak": 1.2, "friction_slope": -1e-12, "drag": 1e-12, "lag": 0.03}


def native(fmus, folder):
    return native_host(fmus["PowershiftNative.fmu"], OUTPUT_NAMES, HELD, folder)


def bench_python(folder, fmus):
    # The scenario over and over, for 100,000 steps.
    laps = np.tile(TABLE, 17)
    laps["time"] += 6 * np.arange(17).repeat(len(TABLE))
    rows = (peers.ROWS * 17)[:100_000]

    def compiled():
        simulate(laps, step=STEP, stop=100)

    def interpreted():
        with patch("powershift_fmu.export.native.library.library", return_value=None):
            compiled()

    runs = compiled, interpreted, lambda: peers.mujoco_loop(rows)
    in_c, in_python, mj_loop = (10 * x for x in best_seconds(*runs, rounds=15))
    tanh = 1e6 * best_seconds(peers.tanh_friction, rounds=20)[0] / STEPS
    run = simulate(TABLE, step=STEP)
    ours = np.array([run["w1"], run["w2"]])
    contenders = (
        ("`simulate`, with a compiler", in_c, ours),
        ("`simulate`, without one", in_python, ours),
        ("MuJoCo, Python loop", mj_loop, peers.mujoco_loop()),
        ("tanh friction, SciPy LSODA", tanh, peers.tanh_friction()),
    )
    table = []
    for name, cost, speeds in contenders:
        errors = PAPERS_REFERENCE.error(speeds[:, 1:]), PAPERS_REFERENCE.locked_slip(speeds[:, 1:])
        table.append([name, f"{cost:.3g}", f"{mj_loop / cost:.3g}", *(f"{x:.2g}" for x in errors)])
    headings = ["Model", "µs a step", "Speed against MuJoCo", "Error of w1, rad/s"]
    show("From Python", [*headings, "Locked slip, rad/s"], table)


def bench_modes(folder, fmus):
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
    host = native(fmus, folder)

    def nanoseconds(gear, values, repeat_first_step=False):
        numbers = [v.start_in(values) for v in GEARBOX.parameters + GEARBOX.inputs]
        return host.numbers("mode", MODE_STEPS // 20, gear, int(repeat_first_step), *numbers)

    rounds = [[nanoseconds(*case) for case in cases] for _ in range(20)]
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


def bench_adapter(folder, fmus):
    every_real = tuple(v.name for v in GEARBOX.outputs if v.type is float)
    paths, rows = (fmus["Powershift.fmu"], peers.empty_fmu(folder, every_real)), []
    for outputs in (OUTPUT_NAMES, every_real):
        loops = (fmpy_loop(path, folder, INPUT_NAMES, outputs, HELD) for path in paths)
        ours, empty = (1e6 * x / STEPS for x in best_seconds(*loops, rounds=20))
        rows.append([str(len(outputs)), f"{ours:.3g}", f"{empty:.3g}", f"{ours / empty:.2f}"])
    headings = ["Outputs read", "`Powershift.fmu`", "An empty PythonFMU slave", "Ratio"]
    show("Set, step and get under FMPy, in µs", headings, rows)


def bench_memory(folder, fmus):
    run, sizes = fmpy_loop(fmus["Powershift.fmu"], folder, INPUT_NAMES, OUTPUT_NAMES, HELD), []
    for lap in range(5_000_000 // STEPS + 1):
        run(reset=lap == 0)
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        sizes.append(pages * os.sysconf("SC_PAGESIZE") / 1024)
    resident = {
        "`Powershift.fmu`": (sizes[len(sizes) // 10], sizes[-1]),
        "native": native(fmus, folder).numbers("memory"),
    }
    rows = [[name, f"{late - early:.0f}"] for name, (early, late) in resident.items()]
    show("Memory", ["FMU", "KiB gained from 0.5 to 5 million steps"], rows)
