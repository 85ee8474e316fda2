"""Made-up files in the forms of real ones: schedules, simulators' results and loggers."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PowershiftError, simulate
from powershift_fmu.driving.running.cycle import read_cycle

FILES = Path(__file__).parent / "files"
MPH = 0.44704


@pytest.mark.parametrize(
    ("name", "time", "speed", "grade"),
    [
        ("vecto-grad-percent.vdri", [0, 20], [50 / 3.6] * 2, 0.003),
        ("vecto-unit-comment.vdri", [0, 10, 20], [0, 10, 10], 0.01),
        ("epa-schedule.txt", [0, 10, 20], [0, 9.16432, 0], 0),
        ("combitimetable.txt", [0, 10, 20], [0, 10, 0], 0),
        ("obd-log.csv", [1, 10, 20], [0, 10, 0], 0),
        ("obd-long-format.csv", [100.1, 110.1], [0, 10], 0),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_cycles(saved, name, time, speed, grade, encoding):
    table = read_cycle(saved((FILES / name).read_text().encode(encoding)))
    assert table.time.tolist() == time
    assert table.columns["speed"] == approx(speed)
    assert table.columns["grade"] == approx(grade)


def test_a_comma_in_a_name_shifts_no_column():
    run = simulate(FILES / "header-comma-shifts-columns.csv", {"w1_start": 0})
    assert run["w1"][-1] == approx(100)  # 10 N.m on 0.1 kg.m2 for a second


def test_an_unknown_name_is_refused_with_the_columns_and_the_option():
    with pytest.raises(PowershiftError, match=r"'Dyno_Spd\[mph\]'.*--column \"speed=HEADER\""):
        read_cycle(FILES / "dyno-speed-name.txt")


@pytest.mark.parametrize(
    ("content", "speed", "grade"),
    [
        ("<t>,<v>,<grad>\n0,0,0\n1,36,0.2", 10, 0.002),
        ("c A route\n<t>,<v>,<grad>\nc [s],[m/s],[%]\n0,0,0\nc halfway\n1,36,2", 36, 0.02),
        ("t,v [km/h],grad\n0,0,0\n1,36,0.2", 10, 0.2),
        ("Test Time, secs Target Speed, mph\r\n0\t0\t\r\n1\t10\t\r\n", 10 * MPH, 0),
        ('"Test Time, secs Target Speed, mph"\t\r\n0\t0\r\n1\t10', 10 * MPH, 0),
        ('A title,\n"Test Time, secs Target Speed, mph",\n0,0\n1,10', 10 * MPH, 0),
        ("time,Speed,Speed\ns,rpm,km/h\n0,800,0\n1,900,36", 10, 0),
        ("time,VSS\nsec,mph\n0,0\n1,10", 10 * MPH, 0),
        ("Test Time (s) Target Speed (mph)\n  0  0.0\n  1 10.0", 10 * MPH, 0),
        ("Test Time, s Vehicle Speed, km/h Grade, %\n0\t0\t0\n1\t36\t2", 10, 0.02),
        ("Elapsed time   Target speed mph\n0\t0\n1\t10", 10 * MPH, 0),
        ("#1\nfloat a(2, 2) # time speed[km/h]\n0\t0 # at rest\n1, 36", 10, 0),
        ("t,signal,value\n0,mph,0\n0,grade %,2\n0.5,door,open\n1,mph,10", 10 * MPH, 0.02),
    ],
)
def test_others_of_their_kinds(saved, content, speed, grade):
    table = read_cycle(saved(content))
    assert table.time.tolist() == [0, 1]
    assert table.at(np.ones(1))[0] == approx([speed, grade])


LONG = "time;pid;value;unit\n0;Speed;0;km/h\n0;Oil;80;C\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Time, s,Speed, km/h\n0,0\n1,36", "the header has 4 cells, but the rows have 2"),
        ("time,mps,grade, %\n0,0,0\n1,9,0.3", "the header has 4 cells, but the rows have 3"),
        ("<s>,<v>,<grad>,<stop>\n0,0,0,1\n9,30,0,0", "no column time.*'<s>', '<v>'"),
        ("#1\n# t mps\ndouble a(3,2)\n0 0\n1 1", "declared with 3 rows, but has 2"),
        ("#1\n# t mps\ndouble a(1,2)\n0 0\ndouble b(1,2)\n5 1", "line 5: a second table, b"),
        ("#1\ndouble a(2,2)\n0 0\n1 1", r'--columns "time,speed \[km/h\],grade"'),
        (LONG + "1;Speed;fast;km/h", r"line 4, column 3 \(Speed\): 'fast' is not a number"),
        (LONG + "-1;Speed;5;km/h", "line 4.*time goes backwards"),
        (LONG + "1;Speed;5;mph", "line 4: Speed is in 'km/h' and in 'mph'"),
        (LONG.replace("Speed", "VSS"), r"a row for each signal and time.*'VSS \[km/h\]'.*--column"),
    ],
)
def test_refusals(saved, content, message):
    with pytest.raises(PowershiftError, match=message):
        read_cycle(saved(content))


def test_the_origin_tells_columns_units_and_what_was_left_out(saved):
    assert read_cycle(FILES / "obd-log.csv").origin == (
        "Read time from 'Device Time' in s (assumed); speed from 'GPS Speed (Meters/second)' in "
        "m/s; no grade; rows left out before the first values: 1"
    )
