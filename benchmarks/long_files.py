"""`powershift simulate` on a long file, side by side with release 1.1.0. For Linux.

    python benchmarks/long_files.py [STEPS]

That release comes from this checkout's history. It takes over a minute at the default length.
"""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from releases import RELEASE, ROOT, release

STEPS, STEP = 3_600_000, 0.001

# The child reports its own peak: the one that wait4 gives includes this process's.
CHILD = """
import sys
sys.path.insert(0, sys.argv[1])
import powershift_fmu.cli as cli
assert cli.__file__.startswith(sys.argv[1]) and not cli.main(sys.argv[2:])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def write_inputs(path, steps):
    """The paper's scenario, over and over, with a row for each step."""
    scenario = ROOT / "fmu_src" / "powershift_fmu" / "data" / "paper_inputs.csv"
    header, *rows = scenario.read_text().split()
    times, *torques = np.loadtxt(rows, delimiter=",").T
    time = np.arange(steps + 1) / round(1 / STEP)
    table = np.column_stack([time, *(np.interp(time % times[-1], times, y) for y in torques)])
    np.savetxt(path, table, "%.10g", ",", header=header)


def measure(source, inputs, output, *options):
    """Return the seconds and the peak memory in MiB of one whole command."""
    arguments = ["simulate", inputs, "--step", str(STEP), "--output", output, *options]
    os.sync()  # no run pays for the one before it
    start = perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", CHILD, source, *arguments])
    return perf_counter() - start, int(printed.split()[-1]) / 1024


def main(folder, steps):
    old, new, inputs = release(RELEASE, folder), ROOT / "fmu_src", folder / "long.csv"
    write_inputs(inputs, min(steps, 200_000))
    for source in (old, new):  # compiles the step, which is then cached
        measure(source, inputs, folder / "new.csv")
    write_inputs(inputs, steps)
    runs = [
        ("1.1.0, CSV", old, "old.csv"),
        ("CSV", new, "new.csv"),
        ("CSV, `--signals w1,w2 --every 10`", new, "few.csv", "--signals=w1,w2", "--every=10"),
        ("Parquet", new, "new.parquet"),
        ("MATLAB", new, "new.mat"),
        *([("MDF", new, "new.mf4")] if find_spec("asammdf") else []),
    ]
    print(f"{steps:,} steps, and as many rows read from CSV\n")
    print("| Result | Seconds | Times faster | Peak memory, MiB | Result, MiB |")
    print("| --- | --- | --- | --- | --- |")
    baseline = None
    for label, source, name, *options in runs:
        seconds, peak = measure(source, inputs, folder / name, *options)
        baseline, size = baseline or seconds, (folder / name).stat().st_size / 2**20
        figures = f"{seconds:.1f} | {baseline / seconds:.1f} | {peak:.0f} | {size:.0f}"
        print(f"| {label} | {figures} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 2 or not all(map(str.isdigit, sys.argv[1:])):
        sys.exit(__doc__)
    with TemporaryDirectory() as temporary:
        main(Path(temporary), int(sys.argv[1]) if sys.argv[1:] else STEPS)
