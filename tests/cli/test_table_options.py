"""--column, --columns, --signals, --every and the formats, from the command line."""

import shlex
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from pytest import approx

from powershift_fmu.cli import main
from support import ROOT

HELD = "--set M2=0 --set Kca=0 --set Kcb=0 --set w1_start=0"


@pytest.fixture
def powershift(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("0,0.01\n1000,0.01\n")
    return lambda command: (main(shlex.split(command)), *capfd.readouterr())


@pytest.mark.parametrize("model", ["", "--continuous"])
def test_from_a_file_with_no_header_to_a_few_rows(powershift, model):
    options = "--columns 'time [ms],M1 [kN.m]' --signals w1 --every 20 --output o.parquet"
    status, out, _ = powershift(f"simulate in.csv {HELD} {options} {model}")
    assert status == 0
    assert "Read time from 'time [ms]' in ms; M1 from 'M1 [kN.m]' in kN.m\n" in out
    expected = {"time": [0, 0.4, 0.8, 1], "w1": approx([0, 40, 80, 100])}
    assert pq.read_table("o.parquet").to_pydict() == expected


def test_a_drive_on_a_chosen_column(powershift):
    cycle = shlex.quote(str(ROOT / "tests" / "tables" / "files" / "dyno-speed-name.txt"))
    options = "--column speed=Dyno_Spd --step 0.02 --signals target_speed --every 500"
    status, out, _ = powershift(f"cosim {cycle} {options} --output o.parquet")
    assert status == 0
    assert "speed from 'Dyno_Spd[mph]' in mph" in out
    assert pq.read_table("o.parquet")["target_speed"].to_pylist() == approx([0, 9.16432, 0])


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("simulate in.csv --column M1", "NAME=HEADER"),
        ("simulate in.csv --column M1=a --column M1=b", "M1 twice"),
        ("simulate in.csv --signals w1,heat", "no signal 'heat'"),
        ("cosim in.csv --signals vehicle_sped", "'vehicle_speed'"),
        ("simulate in.csv --every 0", "--every"),
        ("simulate in.csv --output o.mf4", "powershift-fmu[mdf]"),
    ],
)
def test_a_mistake_is_found_before_the_table_is_read(powershift, monkeypatch, command, cause):
    monkeypatch.setitem(sys.modules, "asammdf", None)
    status, out, err = powershift(command)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
