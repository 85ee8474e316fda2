"""What Excel, pandas, Dymola and OpenModelica keep apart from the numbers."""

import io
import zipfile
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy.io import savemat

from powershift_fmu import PowershiftError
from powershift_fmu.driving.running.cycle import read_cycle
from powershift_fmu.simulation.inputs import input_source
from powershift_fmu.tables.reader import Choice

HELD = {"M2": 0, "Kca": 0, "Kcb": 0}
CYCLE = [("time", "mps"), (0, 0), (1, 5)]


def workbook(rows, last_column_format="General", replacing=(b"", b"")):
    """`replacing` changes the sheet's XML into what other programs write."""
    book, stream, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for *_, cell in book.active.iter_rows():
        cell.number_format = last_column_format
    book.save(stream)
    with zipfile.ZipFile(stream) as old, zipfile.ZipFile(changed, "w") as new:
        assert replacing[0] in old.read("xl/worksheets/sheet1.xml")
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(*replacing))
    return changed.getvalue()


@pytest.mark.parametrize("heading", ["grade", "grade [%]"])
@pytest.mark.parametrize(
    ("stored", "number_format", "grade"),
    [
        (0.05, "0%", 0.05),
        (0.01234, "0.0 %", 0.01234),
        (-0.07, "0.0%;[Red]-0.0%", -0.07),
        (0.3, '0.0"%"', 0.003),
        (0.3, r"0.0\ \%", 0.003),
    ],
)
def test_percent_cells(saved, heading, stored, number_format, grade):
    rows = [("time", "mps", heading), (0, 1, stored), (1, 1, stored)]
    assert read_cycle(saved(workbook(rows, number_format))).columns["grade"] == approx(grade)


@pytest.mark.parametrize(
    ("heading", "number_format"),
    [
        ("M1 [kN.m]", "0.0,"),
        ("M1 [kN.m]", "#,##0.0,_);(#,##0.0,)"),
        ("M1", '0.0," kN.m"'),
        ("M1", '0.0,"k"'),
        ("M1", "0.0,K"),
        ("M1", "#,##0.00"),
        ("M1", "0.00E+00"),
        ("M1", "0_%"),
    ],
)
def test_cells_that_are_shown_in_thousands(saved, heading, number_format):
    file = saved(workbook([("time", heading), (0, 1625), (1, -250)], number_format))
    assert input_source(file, HELD).columns["M1"].tolist() == [1625, -250]


@pytest.mark.parametrize(
    ("rows", "where"),
    [
        ([*CYCLE, ("=A3+1", "=B3")], "row 4, column 1"),
        ([CYCLE[0], ("=0", "=0"), *CYCLE[1:]], "row 2, column 1"),
        ([*CYCLE, (2, "=B3"), (3, 0)], "row 4, column 2"),
    ],
)
@pytest.mark.parametrize("placeholder", [b"</f><v></v>", b"</f><v>0</v>"])
@pytest.mark.parametrize("columns", [None, "time,mps"])
def test_a_formula_with_no_saved_value_is_named(saved, rows, where, placeholder, columns):
    file = saved(workbook(rows, replacing=(b"</f><v></v>", placeholder)))
    with pytest.raises(PowershiftError, match=f"{where}.*formula has no saved value"):
        read_cycle(file, Choice.of(columns=columns))


def test_a_formula_gives_its_saved_value(saved):
    file = saved(workbook([*CYCLE, (2, "=B3+2")], replacing=(b"<v></v>", b"<v>7</v>")))
    assert read_cycle(file).columns["speed"].tolist() == [0, 5, 7]


def test_formulas_that_give_an_empty_text_are_no_row(saved):
    file = saved(workbook([*CYCLE, ('=""', '=""')], replacing=(b"><f>", b' t="str"><f>')))
    assert read_cycle(file).time.tolist() == [0, 1]


def test_unused_formulas_need_no_values(saved):
    rows = [("time", "mps", "power"), (0, 0, "=B2"), (1, 5, "=B3"), (None, None, "=B4")]
    table = read_cycle(saved(workbook(rows)))
    assert table.time.tolist() == [0, 1]
    assert "row 2, column 3 of 'Sheet' has a formula with no value" in table.origin


def test_the_epa_header_in_one_cell_of_a_sheet(saved):
    file = saved(workbook([("Test Time, secs Target Speed, mph",), (0, 0), (1, 10)]))
    assert read_cycle(file).columns["speed"] == approx([0, 4.4704])


def test_the_index_of_a_data_frame(saved):
    pd = pytest.importorskip("pandas")
    for index in (
        pd.RangeIndex(0, 1500, 500, name="time [ms]"),
        pd.Index([0, 0.5, 1], name="t"),
        pd.date_range("2024-01-31", periods=3, freq="500ms"),
        pd.Index([timedelta(seconds=t) for t in (0, 0.5, 1)]),
    ):
        file = saved(pd.DataFrame({"mps": [0, 1, 2]}, index).to_parquet())
        assert read_cycle(file).time.tolist() == [0, 0.5, 1]
    for row_numbers in (None, [3, 5, 6]):
        with pytest.raises(PowershiftError, match=r"no column time .*--period"):
            read_cycle(saved(pd.DataFrame({"mps": [0, 1, 2]}, row_numbers).to_parquet()))


SIGNALS = {  # name: description, matrix, column
    "Time": ("Time in [s]", 0, 1),
    "clock.t": ("Since the last shift [s]", 2, 2),
    "shaft.tau": ("Drehmoment, groß [kN.m|N.m]", 2, 2),
    "shaft.reaction": ("Of a[1] [kN.m]", 2, -2),
    "brake.tau": ("[N.m:#(type=Real)]", 1, -2),
    "gain": ("No unit", 1, 2),
}


def level_4(name, matrix):
    """SciPy cannot write these texts: five numbers, the name, and the matrix column by column."""
    code = {"float64": 0, "float32": 10, "int32": 20, "uint8": 51}[matrix.dtype.name]
    head = np.int32([code, *matrix.shape, 0, len(name) + 1])
    return head.tobytes() + name.encode() + b"\0" + matrix.tobytes(order="F")


def modelica_result(is_transposed, padding, number_type, **changes):
    def texts(rows):
        return np.uint8([list(row.encode().ljust(40, padding.encode())) for row in rows])

    matrices = {
        "name": texts(SIGNALS),
        "description": texts(text for text, _, _ in SIGNALS.values()),
        "dataInfo": np.int32([[block, column, 0, -1] for _, block, column in SIGNALS.values()]),
        "data_1": number_type([[0, 7], [9, 7]]),  # the run ended before its stop time
        "data_2": number_type([[0, 0], [0.1, 1], [0.1, 2], [0.3, 2]]),
    } | changes
    kind = texts(["Atrajectory", "1.1", "", "binTrans" if is_transposed else "binNormal"])
    matrices = {name: x.T if is_transposed else x for name, x in matrices.items() if x is not None}
    return b"".join(level_4(name, x) for name, x in ({"Aclass": kind} | matrices).items())


@pytest.mark.parametrize("is_transposed", [True, False])
@pytest.mark.parametrize(("padding", "number_type"), [(" ", np.float32), ("\0", np.float64)])
def test_a_modelica_result(saved, is_transposed, padding, number_type):
    column = {"M1": "shaft.tau", "M2": "shaft.reaction", "Kca": "gain", "Kcb": "brake.tau"}
    file = saved(modelica_result(is_transposed, padding, number_type))
    table = input_source(file, {}, choice=Choice.of(column))
    assert table.time.tolist() == [0, 0.1, 0.1, 0.3]
    assert {name: y.tolist() for name, y in table.columns.items()} == {
        "M1": [0, 1000, 2000, 2000],
        "M2": [0, -1000, -2000, -2000],
        "Kca": [7] * 4,
        "Kcb": [-7] * 4,
    }


def test_a_modelica_result_of_version_1_0(saved):
    stream = io.BytesIO()
    matrices = {"names": ["Time", "M1  "], "data": [[0.0, 3.0], [2.0, 4.0]]}
    savemat(stream, {"Aclass": ["Atrajectory", "1.0        "], **matrices}, format="4")
    table = input_source(saved(stream.getvalue()), HELD)
    assert (table.time.tolist(), table.columns["M1"].tolist()) == ([0, 2], [3, 4])


def test_a_modelica_result_by_position(saved):
    file = saved(modelica_result(False, " ", np.float64))
    choice = Choice.of({"time": "column 1 of data_2", "M1": "column 2 of data_2"})
    assert input_source(file, HELD, choice=choice).columns["M1"].tolist() == [0, 1, 2, 2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, r"no column M1.*'shaft.tau \[kN.m\]'"),
        ({"dataInfo": None}, "not a Modelica result .*no dataInfo"),
    ],
)
def test_a_modelica_result_is_refused(saved, changes, message):
    with pytest.raises(PowershiftError, match=message):
        input_source(saved(modelica_result(True, " ", np.float32, **changes)), HELD)
