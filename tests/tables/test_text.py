"""Files as people save them give the same numbers as the clean one, or a message."""

import io

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PowershiftError
from powershift_fmu.driving.running.cycle import read_cycle
from powershift_fmu.simulation.inputs import input_source
from powershift_fmu.tables.reader import place
from powershift_fmu.tables.reader.text import bulk

HEADER = "time,M1,M2,Kca,Kcb\n"
BODY = "0,0,0,0,0\n0.45,20.5,-10,1600,0\n1.5,40,-1250,80,125\n"
CLEAN = HEADER + BODY
NUMBERS = [[0, 0, 0, 0, 0], [0.45, 20.5, -10, 1600, 0], [1.5, 40, -1250, 80, 125]]
IN_MS = BODY.replace("0.45", "450").replace("1.5", "1500")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(change, content=CLEAN):
    return "".join(change(line) + "\n" for line in content.splitlines())


def savetxt(**options):
    stream = io.StringIO()
    np.savetxt(stream, NUMBERS, **options)
    return stream.getvalue()


def with_times(*times):
    rows = (f"{t},{row.partition(',')[2]}" for t, row in zip(times, BODY.split(), strict=True))
    return HEADER + "\n".join(rows)


SAME = {
    **{f"{code}": CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")},
    "utf-16-be": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "cp1252": ("Prüfstand\n" + CLEAN.replace("M1", "M1 [N·m]")).encode("cp1252"),
    "shift-jis title": ("試験\n" + CLEAN).encode("shift-jis"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal comma": GERMAN,
    "decimal comma and thousands": GERMAN.replace("1600", "1.600").replace("1250", "1\u00a0250,0"),
    "decimal comma in quotes": each_line(lambda row: '"' + row.replace(";", '","') + '"', GERMAN),
    "tabs and decimal comma": GERMAN.replace(";", "\t"),
    "thousands in quotes": CLEAN.replace("1600", '"1,600"'),
    "aligned with spaces": each_line(lambda row: "".join(f"{x:>9}" for x in row.split(","))),
    "spaces and units": "time [ms] M1 (N m) M2 Kca Kcb\n" + IN_MS.replace(",", " "),
    "spaces and a unit row": (HEADER + "[ms],[N m],[-],[Nm],[Nm]\n" + IN_MS).replace(",", " "),
    "numpy": savetxt(header="time M1 M2 Kca Kcb"),
    "numpy with units": savetxt(header="time,M1,M2,Kca,Kcb\ns,Nm,Nm,Nm,Nm", delimiter=","),
    "commented units": "# " + HEADER + "# ms,Nm,Nm,Nm,Nm\n" + IN_MS,
    "matlab comment": "% " + CLEAN,
    "matlab names": "Time_ms_,M1_Nm_,M2_Nm_,Kca_Nm_,Kcb_Nm_\n" + IN_MS,
    "matlab timetable": with_times("0 sec", "0.45 sec", "1.5 sec"),
    "pandas index": "," + HEADER + each_line(lambda row: "7," + row, BODY),
    "pandas timedelta": with_times("0 days 00:00:00", "0 days 00:00:00.450", "0:00:01.5"),
    "dates": with_times(*(f"2024-01-31T12:00:0{s}Z" for s in ("0", "0.45", "1.5"))),
    "index named #": "#," + HEADER + each_line(lambda row: "7," + row, BODY),
    "fmi tool": '"time","box.M1","box.M2","box.Kca","box.Kcb"\n' + BODY,
    "logger": "Logger 7\nDate,2024-01-31\nTime,12:00\n\n" + HEADER + "ms,Nm,Nm,Nm,Nm\n" + IN_MS,
    "comments": "# time, M1, M2, Kca, Kcb\n"
    + CLEAN.replace("\n1.5", '\n# a "note\n#9,9,9,9,9\n1.5'),
    "empty rows": CLEAN.replace("\n1.5", "\n\n,,,,\n  \n1.5") + ",,,,\n\x1a",
    "order and case": each_line(lambda row: ",".join(row.upper().split(",")[::-1])),
    "extra columns": "T,M1_raw,note," + HEADER + each_line(lambda r: '9,9,"a,\nb",' + r, BODY),
    "trailing separator": HEADER + each_line(lambda row: row + ",", BODY),
    "header over two lines": '"time\n[ms]",M1,M2,Kca,Kcb\n' + IN_MS,
    "slash units": "t/ms,M_1/Nm,M_2 in Nm,K_ca,K_cb\n" + IN_MS,
    "kN.m": CLEAN.replace("Kca", "Kca [kN.m]").replace("1600", "1.6").replace(",80", ",0.08"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "numpy with another separator": savetxt(header="time,M1,M2,Kca,Kcb"),
    "numpy with a dash for a unit": savetxt(header="time M1 M2 Kca Kcb\n- Nm Nm Nm Nm"),
    "labelled units": HEADER + "\n# units: ms,Nm,Nm,Nm,Nm\n" + IN_MS,
    "prose as wide as the header": "# The rig's scenario, in N.m.\n" + CLEAN,
    "units above": "ms,Nm,Nm,Nm,Nm\n" + HEADER + IN_MS,
    "stray quote": 'Rig 3,"run 5\n' + CLEAN,
    "remarks": CLEAN.replace("Kcb", "Kcb,remark").replace("1600,0", "1600,0,closing"),
    "two clocks": "Time,Elapsed time (s)" + each_line(lambda row: "9:00:00," + row)[12:],
    "T is no time": "T,timestamp" + each_line(lambda row: "80," + row)[7:],
    "excel minutes": with_times("00:00.0", "00:00.45", "00:01.5"),
    "matlab dates": with_times(*(f"05-Mar-2024 14:30:0{s}" for s in ("0", "0.45", "1.5"))),
    "dates over midnight": with_times(
        "2024/01/31 23:59:59", "2024-02-01T00:59:59.45+0100", "2024/02/01 00:00:00.5"
    ),
    **{
        f"separator in {name}": CLEAN.replace("time,", f"time,{name},")
        .replace("\n0,", "\n0,9,")
        .replace("0.45,", "0.45,9,")
        .replace("\n1.5,", "\n1.5,9,")
        for name in ("der(v,1)", "x[1,2,3]", "f(g[1,2],3)")
    },
    "separator in a name, and after each row": "a[1,2],"
    + HEADER.replace("\n", ",b\n")
    + each_line(lambda row: f"7,{row},8,", BODY),
    "a remark that no row has": CLEAN.replace("Kcb", "Kcb,remark"),
    "header typed with spaces": "time  M1   M2  Kca  Kcb\n" + BODY,
    "comment with as many cells": "n," + HEADER + each_line(lambda row: f"7,{row}\n#7,{row}", BODY),
    "sep line": "sep=;\n" + GERMAN,
}

REFUSED = {
    "empty cell": (CLEAN.replace("20.5", ""), r"line 3, column 2 \(M1\): the cell is empty"),
    "short row": (CLEAN.replace(",125", ""), r"line 4, column 5 \(Kcb\): the row has 4 cells"),
    "lost cell": ("time,M1,M2,Kca,Kcb,oil\n0,1,2,3,4,80\n1,1,3,4,80", "line 3: the row has 5"),
    "coarse clock": (with_times("9:00:00", "9:00:00", "9:00:01"), "line 3.*too coarse"),
    "day or month": (with_times(*(f"{d}/2/24 9:00:00" for d in "123")), "write the year first"),
    "unknown commented unit": (HEADER + "# millis,kNm,Nm,Nm,Nm\n" + BODY, "unit 'millis'"),
    **{
        cell: (CLEAN.replace("0.45", cell), r"line 3, column 1 \(time\): .* is not a number")
        for cell in ("abc", "NaN", "inf", "#N/A", "#DIV/0!", "####", "1_0", "10²", "-", "1 2")
    },
    "too large": (CLEAN.replace("20.5", "1e999"), "line 3, column 2"),
    "backwards": (CLEAN.replace("1.5,", "0.4,"), r"line 4, column 1 \(time\): time goes backwards"),
    "misspelt": (CLEAN.replace("Kcb", "Kbc"), "line 1: there is no column Kcb.*is it 'Kbc'"),
    "no time": (CLEAN.replace("time", "tiem"), "no column time .*--period.*; is it 'tiem'"),
    "no header": (BODY, "the first line should read time,M1,M2,Kca,Kcb"),
    "no rows": (HEADER, "no rows"),
    "empty": ("\n", "is empty"),
    "twice": ("m1," + HEADER + "1,0,0,0,0,0", r"columns 1 \(m1\) and 3 \(M1\) could both be M1"),
    "unknown unit": (CLEAN.replace("M2", "M2 [furlong]"), "column 3 .*unknown unit 'furlong'"),
    "wrong kind of unit": (CLEAN.replace("M2", "M2 [%]"), "unknown unit '%'"),
    "giga": (CLEAN.replace("M2", "M2 [GN.m]"), "unknown unit 'GN.m'"),
    "unknown suffix": (CLEAN.replace("M2", "M2_kW"), "unknown unit 'kW'"),
    "unknown unit below": (HEADER + "s,Nm,psi,Nm,Nm\n" + BODY, "line 2, column 3 .*'psi'"),
    "two units": ("time [s]" + HEADER[4:] + "ms,,,,\n" + BODY, "s and ms disagree"),
    "bare decimal comma": (CLEAN.replace(".", ","), "line 3: the row has 7 cells"),
    "shifted by spaces": (CLEAN.replace("20.5", "").replace(",", " "), "line 3.*the row has 4"),
    "mixed marks": (GERMAN.replace("20,5", "20.5"), "line 3, column 2 .*decimal mark is ','"),
    "thousands or not": (HEADER + '0,"1,200",0,0,0', "'1,200' could be 1200 or 1.200"),
    "open quote": (CLEAN.replace("0\n1.5", '0,"x\n1.5'), "line 3: a quote is not closed"),
    "separator in a name": (
        "Force, left," + HEADER.replace("\n", ",w1\n") + each_line(lambda r: f"0,{r},5", BODY),
        "line 1: the header has 8 cells, but the rows have 7.*--columns",
    ),
    "separator in a name, and a wider row": (
        "a[1,2]," + HEADER + each_line(lambda row: f"7,{row},8", BODY),
        "line 2: the row has 7 cells, but the header has 6",
    ),
    "open quote in a remark": (
        HEADER.replace("\n", ",note\n") + '0,0,0,0,0,"a\n1,0,0,0,0,b\n2,0,0,0,0,c\n',
        "a quote is not closed",
    ),
    "cell beyond the header": (HEADER + "0,0,0,0,0,\n1,0,0,0,0,5\n", "line 3: the row has 6"),
    "dashes for zero": (HEADER + "0,-,-,-,-\n" + BODY, "line 2, column 2 .*not a number"),
    "strange names": ("a,b,c,d,e\n" + BODY, "none of the columns 'a', 'b', .*--column "),
    "binary": (bytes(range(256)) * 9, "is a binary file"),
    "gzip": (b"\x1f\x8b\x08", "unpack it first"),
    "workbook": (b"\xd0\xcf\x11\xe0...", "save it as .xlsx or as CSV"),
}


@pytest.fixture(params=["short", "long"], autouse=True)
def either_reader(request, monkeypatch):
    """Each form goes the way of a long file too, in chunks of a row or two."""
    if request.param == "long":
        monkeypatch.setattr(bulk, "WORTHWHILE_BYTES", 0)
        monkeypatch.setattr(bulk, "CHUNK_BYTES", 20)


@pytest.mark.parametrize("form", SAME)
def test_same_as_the_clean_file(saved, form):
    table = input_source(saved(SAME[form]), {})
    assert np.column_stack([table.time, *table.columns.values()]).tolist() == NUMBERS


@pytest.mark.parametrize("form", REFUSED)
def test_refused_with_the_place_and_the_cause(saved, form):
    content, message = REFUSED[form]
    with pytest.raises(PowershiftError, match=rf"table\.csv.*{message}"):
        input_source(saved(content), {})


@pytest.mark.parametrize(("separator", "mark"), [";.", "\t,"])
def test_digits_before_an_exponent_are_no_thousands(saved, separator, mark):
    content = "time;mps\n1.001E+02;1.500E0\n2.000e2;1.500E0"
    table = read_cycle(saved(content.replace(";", separator).replace(".", mark)))
    assert (table.time.tolist(), table.columns["speed"].tolist()) == ([100.1, 200], [1.5, 1.5])


def test_a_held_input_needs_no_column(saved):
    table = input_source(saved("time,M1,Kca\n5,1,broken\n"), {"M2": 2, "Kca": 3, "Kcb": 4})
    assert table.at(np.array([9.0])).tolist() == [[1, 2, 3, 4]]


def test_a_file_past_the_limit_is_refused(saved):
    path = saved(CLEAN)
    with path.open("r+b") as stream:
        stream.truncate(place.MAX_BYTES + 1)  # sparse
    with pytest.raises(PowershiftError, match="limit of 2 GiB"):
        input_source(path, {})


@pytest.mark.parametrize(
    ("header", "row", "speed", "grade"),
    [
        ("cycSecs,cycMps,cycGrade,cycRoadType", "1,10,0.05,0", 10, 0.05),
        ("time_seconds,speed_meters_per_second,grade", "1,10,0.05", 10, 0.05),
        ("time_s,mps,grade", "1,10,-0.05", 10, -0.05),
        ("UDDS.TXT\tA schedule\nTest Time, secs\tTarget Speed, mph", "1\t10", 4.4704, 0),
        ("Time (s);Speed (km/h);Grade (%)", "1;36;0,3", 10, 0.003),
        ("t,v,slope\ns,km/h,deg", "1,36,10", 10, 0.17632698),
        ("Time [s],GPS Speed (km/h)", "1,36", 10, 0),
        ("Time [s],Speed [rpm],Vehicle speed [km/h],Incline [%]", "1,900,36,8", 10, 0.08),
        ("<t> [s],<v> [km/h],<grad> [%]", "1,36,8", 10, 0.08),
        ("time;mps;grade", "1;10;2,5%", 10, 0.025),
        ("time,mps,grade [%]", "1,10,2%", 10, 0.02),
        ("time,SpeedKph,grade_percent", "1,36,2", 10, 0.02),
        ("time,speed_mph,speed_kmh", "1,10,16.1", 4.4704, 0),
        ("time,vehicle speed [m s-1],grade %", "1,10,0.2", 10, 0.002),
    ],
)
def test_cycles_as_they_are_published(saved, header, row, speed, grade):
    table = read_cycle(saved(f"{header}\n0{row[1:]}\n{row}\n"))
    assert table.time.tolist() == [0, 1]
    assert table.at(table.time)[-1] == approx([speed, grade])


def test_a_percent_sign_that_starts_the_row_of_units_is_no_comment(saved):
    table = read_cycle(saved("grade,time,mps\n%,,\n0.2,0,0\n0.3,10,5"))
    assert table.columns["grade"] == approx([0.002, 0.003])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,speed\n0,0\n1,50", r"unit cannot be told: write 'speed \[m/s\]', or .*km/h, mph"),
        ("time,speed [knots]\n0,0\n1,5", "unknown unit 'knots'"),
        ("time,mps,grade\n0,0,0\n1,5,6", r"line 3, column 3 .*'grade \[%\]'"),
        ("time,mps,grade_permille\n0,0,0\n1,5,6", "unknown unit 'permille'"),
        ("time,mps\n0,0\n1,-50", "line 3, column 2 .*-50 is outside -30 to"),
        ("time,mps\n0,0", "lasts no time"),
    ],
)
def test_doubtful_cycles_are_refused(saved, content, message):
    with pytest.raises(PowershiftError, match=message):
        read_cycle(saved(content))
