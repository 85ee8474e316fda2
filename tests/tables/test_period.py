"""Tables that have no time."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PowershiftError, drive, simulate, simulate_continuous, sweep
from powershift_fmu.driving.running.cycle import read_cycle
from powershift_fmu.tables.reader import Choice

FILES = Path(__file__).parent / "files"
HELD = {"M2": 0, "Kca": 0, "Kcb": 0, "w1_start": 0}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("mps\n0\n1\n2.5\n3\n", {}),
        ("speed\nm/s\n0\n1\n2,5\n3\n", {}),
        ("T_s,mps\r\r\n9,0\r\r\n8,1\r\r\n7,2.5\r\r\n6,3", {}),
        ("0\n1\n2.500\n3\n", {"columns": "mps"}),
        ("VSS\n0\n1\n2.5\n3\n", {"column": {"mps": "VSS"}}),
    ],
)
def test_rows_are_a_period_apart(saved, content, options):
    table = read_cycle(saved(content), Choice.of(**options, period="100 ms"))
    assert table.time.tolist() == [0, 0.1, 0.2, 0.3]
    assert table.columns["speed"].tolist() == [0, 1, 2.5, 3]
    assert table.origin.endswith("a row every 0.1 s")


@pytest.mark.parametrize("function", [simulate, simulate_continuous, sweep])
def test_every_function_takes_it(function):
    run = function({"M1": [0, 10, 0]}, HELD, period=0.5)
    assert run["time"][-1] == 1
    assert np.ravel(run["w1"])[-1] == approx(50)  # 5 N.m.s on 0.1 kg.m2


def test_a_drive_takes_a_bare_vector():
    run = drive(np.array([0, 1.0, 0.5]), columns="speed", period="0.5 s")
    assert run["target_speed"][[50, -1]] == approx([1, 0.5])


@pytest.mark.parametrize(
    ("content", "warning"),
    [("time,mps\n0,0\n0,1\n1,2", "'time' is not used"), ("mps\n0\n1\n\n2", "line 4: .*no sample")],
)
def test_what_the_period_passes_over_is_said(saved, content, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read_cycle(saved(content), Choice.of(period=2)).time.tolist() == [0, 2, 4]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        *(("no-time.mat", {"period": bad}, "period = ") for bad in (0, -1, "nan", "1 kg", "x")),
        ("no-time.mat", {"column": {"mps": "speed_vector"}}, "no column time .*--period"),
        ("workspace.mat", {"period": 1, "column": {"time": "time"}}, "--column names one"),
        ("modelica-result.mat", {"period": 1}, "leave out --period"),
        ("obd-long-format.csv", {"period": 1}, "leave out --period"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(PowershiftError, match=message):
        read_cycle(FILES / name, Choice.of(**options))


def test_held_inputs_have_no_rows():
    with pytest.raises(PowershiftError, match="no rows to count"):
        simulate({"M1": [0, 1]}, HELD | {"M1": 0}, period=1)
