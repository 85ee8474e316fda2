"""`drive` and `sweep_drives` on the eight-speed, side by side with release 1.1.0.

    python benchmarks/drives.py [ROUNDS]

That release comes from this checkout's history. Each figure is the processor time of all threads,
in a new process whose imports are done and whose compile cache is warm: the least of some rounds.
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

from measuring import show
from releases import RELEASE, ROOT, release

ROUNDS = 3
SECONDS = np.arange(1401.0)
LONG = {"time": SECONDS, "speed": np.maximum(22 * np.sin(SECONDS / 16) + 8, 0) * (SECONDS > 0)}
SHORT = {"time": [0, 10], "speed": [0, 15]}
SWEEPS = {  # the cycle, the setting and its values
    "200 drives of 10 s, by mass": (SHORT, "EngineVehicle.mass", np.linspace(1500, 2200, 200)),
    "8 drives of 1,400 s, by mass": (LONG, "EngineVehicle.mass", np.linspace(1500, 2200, 8)),
    "20 drives of 10 s, by clutch lag": (SHORT, "C.lag", np.linspace(0.01, 0.03, 20)),
}  # fmt: skip
SAMPLED = 10  # the release's loop takes only each tenth value, or the first


def seconds_of(function, *arguments, **keywords):
    start = process_time()
    function(*arguments, **keywords)
    return process_time() - start


def measure(source):
    """Return the seconds for one drive in each case, with the package in this folder."""
    sys.path.insert(0, source)
    import powershift_fmu

    assert powershift_fmu.__file__.startswith(source)
    drive, sweep_drives = powershift_fmu.drive, getattr(powershift_fmu, "sweep_drives", None)

    def one(cycle, settings):
        return seconds_of(drive, cycle, settings, model="eight-speed", native=True)

    times = {f"`drive`, 1,400 s, {call} call": one(LONG, {}) for call in ("first", "second")}
    for case, (cycle, name, values) in SWEEPS.items():
        if sweep_drives:
            whole = seconds_of(sweep_drives, cycle, {name: values}, model="eight-speed", threads=1)
            times[case] = whole / len(values)
        else:
            times[case] = np.mean([one(cycle, {name: x}) for x in values[::SAMPLED].tolist()])
    return times


def main(folder, rounds):
    def in_a_process(source):
        return json.loads(subprocess.check_output([sys.executable, __file__, "--child", source]))

    sources = release(RELEASE, folder), ROOT / "fmu_src"
    measured = [[in_a_process(source) for source in sources] for _ in range(1 + rounds)][1:]
    rows = []
    for case in measured[0][0]:
        old, new = (min(times[case] for times in side) for side in zip(*measured, strict=True))
        rows.append([case, f"{1000 * old:.0f}", f"{1000 * new:.1f}", f"{old / new:.1f}"])
    show("For each drive", ["Case", "1.1.0, ms", "Now, ms", "Times faster"], rows)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        print(json.dumps(measure(sys.argv[2])))
    elif len(sys.argv) > 2 or not all(map(str.isdigit, sys.argv[1:])):
        sys.exit(__doc__)
    else:
        with TemporaryDirectory() as temporary:
            main(Path(temporary), max(int(sys.argv[1]), 1) if sys.argv[1:] else ROUNDS)
