"""A long drive keeps what is asked for and what its summary needs, and must fit in memory."""

import sys
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from powershift_fmu import Block, PowershiftError, cosimulate, drive, memory, simulate
from powershift_fmu.cli import main, native_hint
from powershift_fmu.cosimulation.tape import ONLY_THE_ENDS, Tape
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.driving.long_drives import for_a_summary, memory_for
from powershift_fmu.driving.running.route import Route
from powershift_fmu.driving.sweeps import Fleet
from powershift_fmu.driving.trip import Trip
from powershift_fmu.results import plots
from powershift_fmu.tables.reader import AUTOMATIC
from powershift_fmu.tables.timeline import no_progress
from support import ROOT, run_python

pytestmark = pytest.mark.usefixtures("compiler")

MIB = 2**20
HILL = "time [s],speed [m/s],grade\n0,0,0.1\n4,0,0.1\n16,30,0.1\n24,12,0\n30,0,0\n"
BRAKED = """
name = "Braked"
input = "engine"
output = "output"
shafts = { engine = { inertia = 0.2 }, output = { inertia = 0.5 }, rotor = { inertia = 0.1 } }
clutches.launch = { a = "engine", b = "output", ratio = 3 }
springs.coupling = { a = "output", b = "rotor", stiffness = 100, damping = 2 }
dynamometers.retarder = { shaft = "rotor", max_torque = 10 }
"""


@pytest.fixture
def cosim(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hill.csv").write_text(HILL)
    (tmp_path / "braked.toml").write_text(BRAKED)

    def run(*arguments):
        return main(["cosim", "hill.csv", *arguments]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("batch", [1, 4, 7, 50])
@pytest.mark.parametrize("steps", [1, 2, 20, 21])
def test_a_tape_has_each_nth_row_and_the_last(steps, batch):
    strides = {str(n): n for n in (1, 2, 5, 7, 20, ONLY_THE_ENDS, 10**30)} | {"whole number": 1}
    tape = Tape(strides, dict.fromkeys(strides, float) | {"whole number": int}, steps, batch)
    tape.write(0, dict.fromkeys(strides, 0))
    for first in range(0, steps, batch):
        rows = np.arange(first, min(first + batch, steps)) + 1
        for place in tape.places(slice(first, rows[-1])).values():
            place[: len(rows)] = rows
        tape.keep(slice(first, rows[-1]))
    tape.write(-1, dict.fromkeys(strides, steps))
    for name, stride in strides.items():
        assert tape.signals[name].tolist() == [*range(0, steps, stride), steps], name


def soak(*values):
    return pytest.param(*values, marks=pytest.mark.soak)


@pytest.mark.parametrize(
    ("options", "signals", "every"),
    [
        soak("--model eight-speed --set ring3.damping=0.01", "A.torque,gear,C.locked", 7),
        soak("--model eight-speed --step 0.0005", None, 100),
        ("--set damping1=0.02 --set EngineVehicle.accessory_power=900", "Mca,time", 1),
        soak("--model parallel-hybrid", "gear", 50),
        soak("--model power-split", "gear", 50),
        soak("--model electric-two-speed", "acceleration", 3),
        soak("--model hydraulic-two-speed", "low.stroke", 3),
        soak("--model braked.toml", "gear", 10),
        soak("--model truck", "gear", 10),
        soak(
            "--set disturbances.sensor.signal=w1 --set disturbances.sensor.noise=1",
            "disturbances.sensor",
            4,
        ),
    ],
)
def test_fewer_signals_and_rows_change_no_figure(cosim, monkeypatch, options, signals, every):
    """The second drive is recorded whole, and only the writer picks the signals and the rows."""

    def outcome():
        figures = []
        monkeypatch.setattr(plots, "save_figure", lambda figure, _path: figures.append(figure))
        chosen = ["--signals", signals] if signals else []
        printed = cosim("--native", *options.split(), "--every", str(every), *chosen)
        drawn = [x.get_xydata().tobytes() for axes in figures[0].axes for x in axes.lines]
        return *printed, Path("hill_result.csv").read_text(), drawn

    thinned = outcome()
    assert "Spent [kJ]" in thinned[1]
    monkeypatch.setattr(Trip, "for_a_file", lambda trip, *_: trip.whole(no_progress))
    assert thinned == outcome()


def trip_of(model, step):
    rig = Fleet(Settings(), model, None).rig(0)
    time = np.arange(0.0, 301)
    cycle = {"time": time, "speed": np.maximum(50 * np.sin(time / 16), 0), "grade": time / 6e3}
    return Trip(rig, Route(cycle, AUTOMATIC), {"step": step})


def peak_of(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.soak
@pytest.mark.parametrize("model", [None, "eight-speed", "parallel-hybrid"])
def test_the_memory_that_is_foreseen_covers_the_peak(model):
    trip_of(model, 0.01).whole(no_progress).plot()  # so that imports and caches do not count
    whole, few = trip_of(model, 0.001), trip_of(model, 0.001)

    _ = whole.course, few.course  # their times are there before the check

    def shown(run):
        return run.energy, run._page().facts, run.plot()

    peaks = {
        None: peak_of(lambda: shown(whole.whole(no_progress))),
        100: peak_of(lambda: shown(few.for_a_file("gear", 100, no_progress))),
    }
    for every, peak in peaks.items():
        strides = every and for_a_summary(few.rig, ["gear"], every)
        assert 1 <= memory_for(few.rig, few.course, strides) / peak < 1.2, every
    assert peaks[100] < 0.8 * peaks[None]


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 100 * MIB)


@pytest.mark.usefixtures("little_memory")
def test_a_run_that_cannot_fit_is_refused_before_its_first_step(cosim, tmp_path):
    code, _, error = cosim("--native", "--step", "5e-5")
    assert code == 2
    assert "the signals of 600,000 steps take" in error
    assert "0.0977 GiB are free: take a longer step" in error
    assert "--signals" in error
    assert {path.name for path in tmp_path.iterdir()} == {"hill.csv", "braked.toml"}

    def never(*_):
        raise AssertionError

    block = Block(never, {}, dict.fromkeys("abcdefghijklmnopqrstuvwxyz", "1"))
    table = {"time": [0, 1], "M1": 40, "M2": -60, "Kca": 80, "Kcb": 0}
    for run in (
        lambda: drive({"time": [0, 1], "speed": 5}, step=1e-6, progress=never),
        lambda: drive({"time": [0, 1], "speed": 5}, step=1e-7, progress=never),
        lambda: cosimulate({"block": block}, step=1e-6, stop=1),
        lambda: simulate(table, step=1e-6, progress=never),
    ):
        with pytest.raises(PowershiftError, match="GiB are free: take a longer step"):
            run()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps to these limits")
@pytest.mark.soak
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_limit_on_the_process_counts(tmp_path, limit):
    (tmp_path / "hill.csv").write_text(HILL)
    code = f"""
import resource, sys
sys.stderr = sys.stdout
from powershift_fmu.cli import main
resource.setrlimit(resource.{limit}, (2 * 2**30, 2 * 2**30))
print(main("cosim hill.csv --native --step 5e-6 --signals gear --every 100".split()))
"""
    error, exit_code = run_python(code, cwd=tmp_path).splitlines()
    assert error.startswith("Error: the signals of 6,000,000 steps take")
    assert exit_code == "2"


@pytest.mark.parametrize(
    ("membership", "files", "free"),
    [
        ("0::/\n", {".": ("memory.max", 900, 500)}, 900 - 500 + 30),
        ("0::/a/b\n", {"a/b": ("memory.max", "max", 1), "a": ("memory.max", 800, 100)}, 730),
        ("0::/a\n", {"a": ("memory.max", "max", 500)}, 5000),
        ("4:memory:/x\n1:cpu:/y\n", {"memory": ("memory.limit_in_bytes", 700, 200)}, 530),
        (None, {}, 5000),
    ],
    ids=["container", "parent", "no limit", "version 1", "not Linux"],
)
def test_a_cgroups_limit_counts(tmp_path, monkeypatch, membership, files, free):
    """The 30 MiB of cached files can be given back."""
    if membership:
        (tmp_path / "cgroup").write_text(membership)
    for name, (file, limit, usage) in files.items():
        (tmp_path / name).mkdir(parents=True, exist_ok=True)
        of_usage, total = ("current", "") if file == "memory.max" else ("usage_in_bytes", "total_")
        stat = f"anon 5\n{total}active_file {10 * MIB}\n{total}inactive_file {20 * MIB}\n"
        (tmp_path / name / file).write_text(f"{limit if limit == 'max' else limit * MIB}\n")
        (tmp_path / name / f"memory.{of_usage}").write_text(f"{usage * MIB}\n")
        (tmp_path / name / "memory.stat").write_text(stat)
    monkeypatch.setattr(memory, "MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "CGROUPS", tmp_path)
    machine = SimpleNamespace(available=5000 * MIB)
    monkeypatch.setattr(memory.psutil, "virtual_memory", lambda: machine)
    assert memory.free_memory() == free * MIB - memory.RESERVE


@pytest.fixture
def hint_of(cosim, monkeypatch):
    """Return what the command has said by the time that the drive starts."""

    def stop(*_):
        raise PowershiftError("started")

    def hint(*arguments):
        monkeypatch.setattr(Trip, "whole", stop)
        return cosim(*arguments)[2].removesuffix("Error: started\n")

    return hint


def test_a_long_drive_of_python_fmus_points_to_native_once(hint_of, monkeypatch):
    assert hint_of("--step", "1e-4") == (
        "Note: these 300,000 steps will take a while; --native gives the same numbers sooner\n"
    )
    assert hint_of() == ""
    assert hint_of("--step", "1e-4", "--native") == ""

    def none(_platforms):
        raise PowershiftError("no C compiler")

    monkeypatch.setattr(native_hint, "compilers", none)
    assert hint_of("--step", "1e-4") == ""


@pytest.mark.parametrize(("name", "translates"), [("Launch", True), ("Delayed", False)])
def test_native_is_suggested_only_for_a_class_that_translates(hint_of, name, translates):
    hint = hint_of("--step", "1e-4", "--controller", f"{ROOT}/tests/launch_classes.py:{name}")
    assert hint[:11] == ("Note: these" if translates else "")
