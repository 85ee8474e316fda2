"""Columns that only resemble the time, and rows that only resemble comments."""

import warnings

import numpy as np
import pytest

from powershift_fmu import PowershiftError
from powershift_fmu.driving.running.cycle import read_cycle
from powershift_fmu.tables.reader import Choice
from powershift_fmu.tables.reader.text import bulk


@pytest.mark.parametrize("time", ["time", "Time", "t", "timestamp", "tout"])
@pytest.mark.parametrize("other", ["T_s", "T_min", "T_h", "T [s]", "Tout", "T", "rig.T_s"])
def test_a_capital_t_is_not_the_time(saved, time, other):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        table = read_cycle(saved(f"{other},{time},mps\n30,0,0\n55,2,1"))
    assert table.time.tolist() == [0, 2]


@pytest.mark.parametrize("other", ["t_s", "t [ms]", "sec"])
def test_a_column_named_time_wins_and_names_its_rival(saved, other):
    with pytest.warns(UserWarning, match="the column named time is read, and not"):
        assert read_cycle(saved(f"{other},time,mps\n30,0,0\n55,2,1")).time.tolist() == [0, 2]


def test_a_wall_clock_does_not_win_over_the_elapsed_time(saved):
    table = read_cycle(saved("Time,t [s],mps\n9:00:00,0,0\n9:00:00,0.5,1"))
    assert table.time.tolist() == [0, 0.5]


def test_a_capital_t_alone_is_the_time_with_a_warning(saved):
    with pytest.warns(UserWarning, match="'T_s' is taken for the time.*--period"):
        assert read_cycle(saved("T_s,mps\n0,0\n3,1")).time.tolist() == [0, 3]


def test_a_time_of_day_passes_midnight(saved):
    table = read_cycle(saved("time,mps\n23:59:59,0\n00:00:00,1\n00:00:01,2"))
    assert table.time.tolist() == [86399, 86400, 86401]


@pytest.mark.parametrize(
    ("times", "message"),
    [(("23:59:59", "2024-01-01 00:00:00"), "every row a date"), (("9:00:00", "0:00:01"), "back")],
)
def test_a_clock_that_jumps_is_refused(saved, times, message):
    with pytest.raises(PowershiftError, match=f"line 3.*{message}"):
        read_cycle(saved("time,mps\n{},0\n{},1".format(*times)))


NOTES = {
    "first": "note,time,mps\nstart,0,0\n#2 shift,1,5\n% load,2,0",
    "numbered": "note,time,mps\n#1,0,0\n#2,1,5\n#3,2,0",
    "alone": "note;time;mps\n;0;0\n// up;1;5\n;2;0",
    "spaces": "note time mps\na 0 0\n#2 1 5\n# not 1 row\nb 2 0",
    "middle": "time,note,mps\n0,#1,0\n1,% a,5\n2,,0",
    "two lines": 'time,mps,note\n0,0,"a\n# b"\n1,5,"c\n% d"\n2,0,',
    "with prose": "note,time,mps\na,0,0\n# slow, then, fast\n#2,1,5\nb,2,0",
    "commented out": "phase,time,mps\nidle,0,0\n#idle,0.5,9\n#,0.7,9\nup,1,5\nup,2,0",
    "long form": "note,time,signal,value\na,0,mps,0\n#2,1,mps,5\nb,2,mps,0",
}


@pytest.mark.parametrize("form", NOTES)
@pytest.mark.parametrize("is_long", [False, True])
def test_a_note_loses_no_row(saved, monkeypatch, form, is_long):
    if is_long:
        monkeypatch.setattr(bulk, "WORTHWHILE_BYTES", 0)
    table = read_cycle(saved(NOTES[form]))
    assert np.array([table.time, table.columns["speed"]]).tolist() == [[0, 1, 2], [0, 5, 0]]


def test_a_note_in_the_first_row_of_named_columns(saved):
    file = saved("a,b [ms],c\n#1 start,0,0\nx,500,5")
    assert read_cycle(file, Choice.of(columns="-,time,mps")).time.tolist() == [0, 0.5]


def test_the_summary_counts_rows_that_are_commented_out(saved):
    assert read_cycle(saved(NOTES["commented out"])).origin.endswith("rows commented out: 2")


def test_a_bad_cell_beside_a_note_is_refused(saved):
    with pytest.raises(PowershiftError, match=r"line 3, column 3 .*empty"):
        read_cycle(saved("note,time,mps\na,0,0\n#2,1,\nb,2,0"))


def test_a_row_of_totals_is_pointed_out(saved):
    with pytest.warns(UserWarning, match="last row .* sums up"):
        read_cycle(saved("note,time,mps\na,1,1\nb,2,5\nTotal,3,6\n,,\n"))
