"""`drive`, `sweep_drives` and a long `cosim` on the eight-speed, beside release 1.2.0. For Linux.

    python benchmarks/drives.py [ROUNDS]

That release comes from this checkout's history. Each time is the processor's, of all threads, in a
new process whose imports are done and whose compile cache is warm: the least of some rounds.
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from measuring import show
from releases import LATEST, TODAY, output_of, printed_by, release

ROUNDS = 2
SECONDS = np.arange(1401.0)
LONG = {"time": SECONDS, "speed [m/s]": np.maximum(22 * np.sin(SECONDS / 16) + 8, 0)}
LONG["speed [m/s]"][0] = 0  # from rest
SHORT = {"time": [0, 10], "speed": [0, 15]}
MAP, MASS = "EngineVehicle.fuel_map", "EngineVehicle.mass"

# Prints the seconds of each case: a function's name, its cycle and its settings.
TIMED = """
from time import process_time
calls = {"drive": (drive, {"native": True}), "sweep": (sweep_drives, {"threads": 1})}
for name, cycle, settings in given:
    (call, options), start = calls[name], process_time()
    call(cycle, settings, model="eight-speed", **options)
    print(process_time() - start)
"""
REFUSED = """
from time import process_time
start = process_time()
try:
    drive(None, given[0], model="eight-speed", native=True)
except PowershiftError as error:
    assert "the limit" in str(error)
    print(process_time() - start)
"""
PEAK = """
from powershift_fmu.cli import main
assert not main(given)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def spread(name, first, last, count):
    return {name: np.linspace(first, last, count).tolist()}


def cases():
    """They run in this order in one process."""
    with_a_map = {MAP: write_map(200)}
    return {
        "`drive`, 1,400 s, first call in a process": ("drive", "long.csv", {}),
        "`drive`, 1,400 s, second call": ("drive", "long.csv", {}),
        "4 drives of 1,400 s, by mass": ("sweep", "long.csv", spread(MASS, 1500, 2200, 4)),
        "100 drives of 10 s, by mass": ("sweep", SHORT, spread(MASS, 1500, 2200, 100)),
        "100 drives of 10 s, by a clutch's lag": ("sweep", SHORT, spread("C.lag", 0.01, 0.03, 100)),
        "`drive`, 10 s, with a map of 200 by 200": ("drive", SHORT, with_a_map),
        "The same again": ("drive", SHORT, with_a_map),
        "8 drives with it, by mass": ("sweep", SHORT, with_a_map | spread(MASS, 1500, 2200, 8)),
    }


def write_map(size):
    """An engine of 36 % with 25 N.m of friction, as a matrix in a CSV file."""
    speeds, torques = np.linspace(600, 7000, size), np.linspace(0, 400, size)
    grams = np.outer(torques + 25, speeds * np.pi / 30) / (0.36 * 43e3)
    header = "fuel [g/s]\ntorque [N.m] \\ speed [rpm]," + ",".join(f"{x:.3f}" for x in speeds)
    path = f"fuel{size}.csv"
    np.savetxt(path, np.column_stack([torques, grams]), "%.5f", ",", header=header, comments="")
    return path


def row(case, old, new, digits):
    return [case, f"{old:.{digits}f}", f"{new:.{digits}f}", f"{old / new:.1f}"]


def show_times(sources, rounds):
    timed = cases()
    for source in sources:
        printed_by(source, TIMED, *(case for case in timed.values() if case[0] == "drive"))
    times = [[printed_by(x, TIMED, *timed.values()) for x in sources] for _ in range(rounds)]
    rows = [row(*each, 2) for each in zip(timed, *np.min(times, axis=0), strict=True)]
    too_large = {MAP: write_map(600)}
    refusals = (printed_by(source, REFUSED, too_large)[0] for source in sources)
    rows.append(row("Refusing a map of 600 by 600", *refusals, 2))
    show("Drives and sweeps", ["Case", "1.2.0, s", "Now, s", "Times faster"], rows)


def show_memory(sources):
    options = "--signals gear --every 100"
    command = f"cosim long.csv --model eight-speed --native --step 0.001 {options}".split()
    peaks = (int(output_of(source, PEAK, *command).split()[-1]) / 1024 for source in sources)
    rows = [row(f"1.4 million steps, `{options}`", *peaks, 0)]
    show("A long drive's peak of memory", ["Case", "1.2.0, MiB", "Now, MiB", "Times less"], rows)


def main(folder, rounds):
    sources = release(LATEST, folder), TODAY.resolve()
    os.chdir(folder)
    cycle = np.column_stack(list(LONG.values()))
    np.savetxt("long.csv", cycle, delimiter=",", header=",".join(LONG), comments="")
    show_times(sources, rounds)
    show_memory(sources)


if __name__ == "__main__":
    if len(sys.argv) > 2 or not all(map(str.isdigit, sys.argv[1:])):
        sys.exit(__doc__)
    with TemporaryDirectory() as temporary:
        main(Path(temporary), max(int(sys.argv[1]), 1) if sys.argv[1:] else ROUNDS)
