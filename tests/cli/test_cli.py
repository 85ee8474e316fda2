import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from powershift_fmu import PAPER_INPUTS

COMMAND = sys.executable, "-c", "import sys, powershift_fmu.cli as cli; sys.exit(cli.main())"


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def is_png(path):
    return Path(path).read_bytes().startswith(b"\x89PNG")


def test_demo(powershift):
    status, out, err = powershift("demo --out '[red] é'")
    assert (status, err) == (0, "")
    assert [out.count(text) for text in ("gear locks", "lets go", "full lock")] == [3, 2, 1]
    assert "[red] é" in out
    assert len(table("[red] é/demo.csv")) == 301
    assert is_png("[red] é/demo.png")
    assert powershift("simulate in.csv --fmu '[red] é/Powershift.fmu'")[0] == 0
    assert Path("in_result.csv").read_bytes() == Path("[red] é/demo.csv").read_bytes()


def test_simulate_with_every_option(powershift):
    options = "--step 0.01 --stop 1 --set J1=0.2 --set M1=5 --set Kca=0 --set w1_start=0"
    for extra in ("--sample end", "--continuous"):
        assert (
            powershift(f"simulate in.csv {options} {extra} --output a/o.csv --plot o.png")[0] == 0
        )
        assert table("a/o.csv")["w1"] == pytest.approx(np.linspace(0, 25, 101))
        assert is_png("o.png")


def test_a_baked_in_gearbox_is_what_simulate_runs(powershift):
    assert powershift("build --set J1=0.2 --set Rb=-1")[2].startswith(
        "Note: only the gearbox and its"
    )
    powershift("simulate in.csv --fmu fmus/Powershift.fmu --set J2=1 --output there.csv")
    powershift("simulate in.csv --set J1=0.2 --set Rb=-1 --set J2=1 --output here.csv")
    assert Path("here.csv").read_bytes() == Path("there.csv").read_bytes()


def test_cosim(powershift):
    status, out, _ = powershift("cosim --step 0.02 --set EngineVehicle.mass=1600")
    assert status == 0
    assert all(text in out for text in ("1 -> 2", "2 -> 1", "peak temperature", "Tracking error"))
    run = table("cosim_result.csv")
    assert run.dtype.names[0] == "time"
    assert run["distance"][-1] == pytest.approx(
        np.trapezoid(run["target_speed"], run["time"]), 0.01
    )
    assert is_png("cosim_result.png")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("simulate", "INPUTS.csv"),
        ("simulat in.csv", "simulat"),
        ("simulate missing.csv", "missing.csv"),
        ("simulate 'two\nlines.csv'", "two lines.csv"),
        ("simulate .", "cannot read ."),
        ("simulate in.csv --step fast", "--step"),
        ("simulate in.csv --step nan", "step = nan"),
        ("simulate in.csv --step 1e-9", "limit"),
        ("simulate in.csv --sample middle", "--sample"),
        ("simulate in.csv --set J1", "NAME=NUMBER"),
        ("simulate in.csv --set J1=0,5", "J1=0,5"),
        ("simulate in.csv --set Ra=2", "must differ"),
        ("simulate in.csv --set Ra=2 --fmu {Powershift}", "must differ"),
        ("simulate in.csv --set M1=1e308 --fmu {Powershift}", "overflowed"),
        ("simulate in.csv --set peek_a=2", "'peak_a'"),
        ("simulate in.csv --continuous --set lag_a=0.1", "lag_a"),
        ("simulate in.csv --continuous --sample end", "--sample"),
        ("simulate in.csv --fmu in.csv", "cannot load in.csv"),
        ("simulate in.csv --fmu {EngineVehicle}", "no gearbox FMU"),
        ("simulate in.csv --output ./x/../in.csv", "would replace the input"),
        ("simulate in.csv --output o.png --plot o.png", "would replace the other output"),
        ("simulate in.csv --output .", "is a folder"),
        ("simulate in.csv --output in.csv/o.csv", "is not a folder"),
        ("simulate in.csv --plot o.xyz", "o.xyz"),
        ("simulate in.csv --output o.xlsx", "results are CSV"),
        ("build --set J2=-1", "J2 = -1.0"),
        ("build --platforms linux", "platform 'linux'"),
        ("demo --out in.csv", "is not a folder"),
        ("cosim in.csv", "no column speed"),
        ("cosim --step 0.1", "largest safe step"),
        ("cosim --gearbox missing.fmu", "missing.fmu"),
    ],
)
def test_a_mistake_is_one_line_and_status_2(powershift, built, command, cause):
    paths = {name: shlex.quote(str(built(name))) for name in ("Powershift", "EngineVehicle")}
    status, out, err = powershift(command.format(**paths))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert [path.name for path in Path().iterdir()] == ["in.csv"]
    assert Path("in.csv").read_bytes() == Path(PAPER_INPUTS).read_bytes()


def test_a_closed_pipe_loses_no_result(tmp_path):
    command = [*COMMAND, "simulate", PAPER_INPUTS, "--output", tmp_path / "run.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert len(table(tmp_path / "run.csv")) == 301


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
@pytest.mark.soak
def test_ctrl_c_leaves_nothing_behind(tmp_path):
    with subprocess.Popen(
        [*COMMAND, "cosim", "--step", "0.00005"],
        cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)}, stderr=subprocess.PIPE, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        while len(list(tmp_path.glob("*/modelDescription.xml"))) < 3:
            assert process.poll() is None
            time.sleep(0.1)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        told = [line for line in process.communicate(timeout=60)[1].splitlines() if line]
    assert [line for line in told if "--native gives the same" not in line] == ["Interrupted."]
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())
