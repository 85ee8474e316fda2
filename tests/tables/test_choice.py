"""--column and --columns: the way out for a table that cannot be guessed."""

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PowershiftError
from powershift_fmu.driving.running.cycle import read_cycle
from powershift_fmu.simulation.inputs import input_source
from powershift_fmu.tables.reader import Choice

ROWS = "0,7,0\n2,7,36\n"
ALL = "time,-,speed [km/h]"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        *(
            (f"time,fuel,{cell}\n{ROWS}", {"column": {"speed": heading}})
            for cell in ("Dyno_Spd[km/h]", "Dyno_Spd (kph)", "Dyno_Spd_kmh", '"Dyno_Spd, km/h"')
            for heading in ("Dyno_Spd", "dyno spd", cell.strip('"'), 3)
        ),
        ("time,fuel,v3\ns,l,km/h\n" + ROWS, {"column": {"speed": "v3"}}),
        ("time,speed [m/s],v3\n" + ROWS, {"column": {"speed [km/h]": "v3"}}),
        ("time,V3,v3\n" + ROWS, {"column": {"speed_kmh": "v3"}}),
        ("time,fuel,speed\n" + ROWS, {"column": {"speed [km/h]": "speed"}}),
        ("time,fuel,v [Stundenkilometer]\n" + ROWS, {"column": {"speed [km/h]": "v"}}),
        ("time,fuel,grade\n" + ROWS, {"column": {"speed [km/h]": "grade"}}),
        ("Rig 3\na;b;c\n0;7;0\n2000;7;36", {"column": {"time [ms]": "a", "speed [km/h]": "c"}}),
        ("a,b,c\n" + ROWS, {"column": {"time": 1, "speed [km/h]": 3}}),
        ("t,pid,value\n0,VSS,0\n2,VSS,36", {"column": {"speed [km/h]": "VSS"}}),
        *((ROWS.replace(",", each), {"columns": ALL}) for each in (",", ";", "\t", "  ", "|")),
        (ROWS, {"columns": ["time", "", "kph"]}),
        ("0,0;7,5;0,0\n2,0;7,5;36,0", {"columns": ALL}),
        ("# by hand\nRun 5\n" + ROWS.replace("\n", ",\n"), {"columns": ALL}),
        ("Force, left,b,c\n" + ROWS, {"columns": ALL}),
        ("a [ms],b,c [km/h]\n0,7,0\n2000,7,36", {"columns": "time,-,speed"}),
        ("a,b,c\nms,l,km/h\n0,7,0\n2000,7,36", {"columns": "time,-,speed"}),
        ("0:00:00,x,0\n0:00:02,y,36", {"columns": ALL}),
        ("#1\ndouble a(2,3)\n" + ROWS, {"columns": ALL}),
        (ROWS, {"columns": "time,a,b", "column": {"speed [km/h]": "b"}}),
    ],
)
def test_the_chosen_columns_are_read(saved, content, options):
    table = read_cycle(saved(content), Choice.of(**options))
    assert table.time.tolist() == [0, 2]
    assert table.at(table.time).tolist() == [[0, 0], [10, 0]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time,a,b\n" + ROWS, {"column": {"speed": "c"}}, "'c', but the columns are 'time', 'a'"),
        ("time,a,b\n" + ROWS, {"column": {"sped": "b"}}, "did you mean 'speed'"),
        ("time,a,b\n" + ROWS, {"column": {"speed": "b"}}, r'--column "speed \[m/s\]=b"'),
        ("time,a,b\n" + ROWS, {"column": {"speed [rpm]": "b"}}, "unknown unit 'rpm'"),
        ("time,a,b [rpm]\n" + ROWS, {"column": {"speed": "b"}}, "unknown unit 'rpm'"),
        ("time,b,b\n" + ROWS, {"column": {"mph": "b"}}, 'could both be speed.*"speed=3"'),
        ("time,a,b\n" + ROWS, {"column": {"mph": "a", "kph": "b"}}, "speed twice"),
        ("time,a,b\n" + ROWS, {"column": "speed=b"}, "must be a dict"),
        (ROWS, {"column": {"mph": 3}}, "no header.*--columns"),
        (ROWS, {"columns": "time,mph"}, "line 1: --columns names 2 columns, but there are 3"),
        (ROWS, {"columns": "time,a,b"}, "--columns: there is no column speed"),
        (ROWS, {"columns": "time,a,speed"}, "the unit cannot be told"),
        (ROWS, {"columns": [1, 2, 3]}, "must be a list of names"),
        ("O,7,0\n" + ROWS, {"columns": ALL}, "line 1, column 1 .*'O' is not a number"),
        (",7,0\n" + ROWS, {"columns": ALL}, "line 1, column 1 .*empty"),
        ("0,7,\n" + ROWS, {"columns": ALL}, "line 1, column 3 .*empty"),
        (ROWS + "3,7", {"columns": ALL}, "line 3.*the row has 2 cells"),
    ],
)
def test_a_wrong_choice_is_refused(saved, content, options, message):
    with pytest.raises(PowershiftError, match=message):
        read_cycle(saved(content), Choice.of(**options))


def test_a_given_unit_overrules_the_file_with_a_warning(saved):
    with pytest.warns(UserWarning, match="read in km/h, as asked, though the file says mph"):
        table = read_cycle(saved("t,a,v [mph]\n" + ROWS), Choice.of({"speed [km/h]": "v"}))
    assert table.columns["speed"] == approx([0, 10])


@pytest.mark.parametrize(
    ("arrays", "options"),
    [
        ({"clock": [0, 500], "a": [1, 2]}, {"column": {"time [ms]": "clock", "M1 [kNm]": "a"}}),
        (np.array([[0, 1], [500, 2]]), {"columns": "time [ms],M1 [kN.m]"}),
    ],
)
def test_arrays_take_the_same_choices(arrays, options):
    table = input_source(arrays, {"M2": 0, "Kca": 0, "Kcb": 0}, choice=Choice.of(**options))
    assert (table.time.tolist(), table.columns["M1"].tolist()) == ([0, 0.5], [1000, 2000])


def test_a_held_input_wins_over_its_chosen_column(saved):
    held = {"M1": 5, "Kca": 0, "Kcb": 0}
    choice = Choice.of({"M1 [Nm]": "a", "M2": "b"})
    table = input_source(saved("time,a,b\n" + ROWS), held, choice=choice)
    assert table.at(table.time)[-1].tolist() == [5, 36, 0, 0]
    assert table.origin == "Read time in s (assumed); M2 from 'b' in N.m (assumed)"


def test_a_function_has_no_columns():
    with pytest.raises(PowershiftError, match="not for a function"):
        input_source(lambda _: {}, {}, choice=Choice.of(columns="time"))
