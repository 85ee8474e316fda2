"""One map and one curve, in each form in which people keep them; and what is refused."""

from math import nan, pi

import numpy as np
import openpyxl
import pandas
import pytest
import tomli
import tomli_w
from pytest import approx
from scipy.io import savemat

from powershift_fmu import PowershiftError
from powershift_fmu.tables.maps import MAX_VALUES, Axis, read_curve, read_map

SPEED, TORQUE, FUEL = Axis("speed", "rad/s"), Axis("torque", "N.m"), Axis("fuel", "kg/s")
RPM = pi / 30
SPEEDS, TORQUES, GRAMS = [800, 2000, 3500], [-10.5, 150], [[0, 0.25, 0.5], [1.125, 2.5, 4.75]]
POINTS = [(n, t, GRAMS[j][i]) for i, n in enumerate(SPEEDS) for j, t in enumerate(TORQUES)]

HEADER = "speed [rpm],torque [Nm],fuel [g/s]\n"
ROWS = "".join(f"{n},{t},{g}\n" for n, t, g in POINTS)
CORNER = "torque [Nm] \\ speed [rpm]"
BLOCK = ",800,2000,3500\n-10.5,0,0.25,0.5\n150,1.125,2.5,4.75\n"
TURNED = ",-10.5,150\n800,0,1.125\n2000,0.25,2.5\n3500,0.5,4.75\n"
IN_GRAMS = {"unit": "g/s"}
AXES = {"rows": "torque [N.m]", "columns": "speed [rpm]"} | IN_GRAMS


def german(text):
    return text.replace(",", ";").replace(".", ",")


def fuel_map(path, **keys):
    return read_map({"file": path.name} | keys, path.parent, SPEED, TORQUE, FUEL)


def check(grid):
    assert grid.x == approx(np.multiply(SPEEDS, RPM), rel=1e-15)
    assert grid.y == tuple(TORQUES)
    assert np.array(grid.values) == approx(np.divide(GRAMS, 1000), rel=1e-15)
    assert grid.place(1, 1).startswith("at 2000 rpm and 150 N")


def workbook(path, **sheets):
    def value(cell):
        return float(cell) if cell.lstrip("-")[:1].isdigit() else cell or None

    book = openpyxl.Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in ["", *text.splitlines()]:
            sheet.append([None, *map(value, line.split(","))])
    book.save(path)
    return path


FORMS = {
    "long": (HEADER + ROWS, {}),
    "long, any order": (HEADER + "".join(sorted(ROWS.splitlines(True), key=len)), {}),
    "long, other columns": (
        "run,mf_g/s,M (Nm),note,n/rpm\n" + "".join(f"A,{g},{t},ok,{n}\n" for n, t, g in POINTS),
        {},
    ),
    "long, a row of units": ("speed,torque,fuel\nrpm,Nm,g/s\n" + ROWS, {}),
    "long, a commented header": ("# " + HEADER + ROWS, {}),
    "long, titles and notes": ("Engine 7,2016\n\n" + HEADER + ROWS + "\nSource: cell 4\n", {}),
    "long, no header": (ROWS, {"columns": ["speed [rpm]", "torque [Nm]", "fuel [g/s]"]}),
    "long, a bare value": ("speed [rpm],torque [Nm],z\n" + ROWS, IN_GRAMS),
    "matrix": (CORNER + BLOCK, IN_GRAMS),
    "matrix, transposed": ("speed [rpm] \\ torque [Nm]" + TURNED, IN_GRAMS),
    "matrix, falling": (CORNER + ",3500,2000,800\n150,4.75,2.5,1.125\n-10.5,0.5,0.25,0", IN_GRAMS),
    "matrix, a title": ("Fuel flow [g/s]\n" + CORNER + BLOCK, {}),
    "matrix, a label above": (",speed [rpm]\ntorque [Nm]" + BLOCK, IN_GRAMS),
    "matrix, bare": (BLOCK, AXES),
    "matrix, a zero in the corner": ("0" + BLOCK, AXES),
    "matrix, bare, transposed": (TURNED, {"rows": "n [rpm]", "columns": "M [Nm]"} | IN_GRAMS),
}


@pytest.mark.filterwarnings("ignore:.*is taken for the fuel")
@pytest.mark.parametrize("form", FORMS)
def test_a_map_in_any_form_and_dialect(form, saved, tmp_path):
    text, keys = FORMS[form]
    check(fuel_map(saved(text), **keys))
    check(fuel_map(saved(german(text)), **keys))
    check(fuel_map(saved(text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16")), **keys))
    check(fuel_map(workbook(tmp_path / "map.xlsx", map=text), **keys))


def test_spaces_and_units_in_the_cells(saved):
    check(fuel_map(saved((HEADER + ROWS).replace(",", "  "))))
    text = ",800 rpm,2000 rpm,3500 rpm\n-10.5 Nm,0,0.25,0.5\n150 Nm,1.125,9 kg/h,4.75\n"
    check(fuel_map(saved(text), **IN_GRAMS))


def test_matlab_and_parquet(tmp_path):
    path, columns = tmp_path / "map.mat", np.transpose(POINTS)
    savemat(path, dict(zip(("speed_rpm", "torque_Nm", "fuel"), columns, strict=True)))
    check(fuel_map(path, **IN_GRAMS))
    for matrix in (GRAMS, np.transpose(GRAMS)):
        savemat(path, {"speed_rpm": SPEEDS, "torque_Nm": TORQUES, "fuel": matrix})
        check(fuel_map(path, **IN_GRAMS))
    pandas.DataFrame(POINTS, columns=HEADER.strip().split(",")).to_parquet(tmp_path / "map.parquet")
    check(fuel_map(tmp_path / "map.parquet"))


def test_a_square_matlab_matrix_needs_its_axes_named(tmp_path):
    savemat(path := tmp_path / "map.mat", {"n": [1, 2], "M": [3, 4], "fuel": [[5, 6], [7, 8]]})
    with pytest.raises(PowershiftError, match="which is the axis of the matrix's rows"):
        fuel_map(path, unit="kg/s")
    grid = fuel_map(path, unit="kg/s", rows="n [rad/s]", columns="M [Nm]")
    assert (grid.x, grid.y, grid.values) == ((1, 2), (3, 4), ((5, 7), (6, 8)))


def test_a_workbook_with_two_maps(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx", cold=HEADER + ROWS.replace("4.75", "5"), warm=HEADER + ROWS
    )
    with pytest.raises(PowershiftError, match="'cold' and 'warm' both fit"):
        fuel_map(path)
    check(fuel_map(path, sheet="warm"))


def test_inline_and_back_through_toml():
    source = {"speed": [f"{n} rpm" for n in SPEEDS], "torque": TORQUES, "values": GRAMS} | IN_GRAMS
    check(read_map(source, "", SPEED, TORQUE, FUEL))
    holed = read_map(source | {"values": [[nan, 1, 2], [3, 4, nan]]}, "", SPEED, TORQUE, FUEL)
    again = read_map(tomli.loads(tomli_w.dumps(holed.inline())), "", SPEED, TORQUE, FUEL)
    assert {again} == {holed}
    assert again.measured == ((False, True, True), (True, True, False))


@pytest.mark.parametrize(
    "text",
    [
        "Oil [°C],fill [ms]\n-20,450\n90,120.5\n",
        "Oil [°C],fill [ms]\n90,120.5\n40,\n-20,450\n",
        "Oil [°C],-20,90\nfill [ms],450,120.5\n",
        "Oil,degF,-4,194\nfill,s,0.45,0.1205\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*is taken (for|in)")
def test_a_curve(text, saved):
    axes = Axis("temperature", "K"), Axis("fill_time", "s")
    inline = read_curve([["-20 degC", 0.45], ["90 degC", "120.5 ms"]], "", *axes)
    assert (inline.x, inline.y) == ((253.15, 363.15), (0.45, 0.1205))
    assert inline.place(1) == "at 90 degC"
    for data in (text, german(text).encode("cp1252")):
        assert {read_curve(saved(data), "", *axes)} == {read_curve(inline.inline(), "", *axes)}


@pytest.mark.filterwarnings("ignore:.*are not used")
def test_one_of_several_value_columns(saved):
    path = saved("n [rpm],torque [Nm],drag torque [Nm]\n600,100,-10\n900,200,-20\n")
    assert read_curve(path, "", SPEED, TORQUE).y == (100, 200)
    assert read_curve(path, "", SPEED, Axis("torque", "N.m", ("drag",))).y == (-10, -20)
    for column in ("Drag torque", 3):
        assert read_curve({"file": path, "column": column}, "", SPEED, TORQUE).y == (-10, -20)
    with pytest.raises(PowershiftError, match="could both be the limit: pick the values with col"):
        read_curve(path, "", SPEED, Axis("limit", "N.m"))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("speed,torque [Nm],fuel [g/s]\n" + ROWS, {}, "line 1, 'speed': the speed has no unit"),
        (CORNER + BLOCK, {}, 'the fuel has no unit, such as g/s .* unit = "UNIT"'),
        ("torque \\ speed [rpm]" + BLOCK, IN_GRAMS, "line 1: the torque has no unit"),
        ("speed [rpm]" + BLOCK, IN_GRAMS, "line 1: the matrix does not name its axes"),
        (ROWS, {}, "no header names the columns"),
        (HEADER.replace("g/s", "kW") + ROWS, {}, "the fuel in kW is a power; it must be a flow"),
        ("n [rpm],M [Nm],fuel [L/h],air [kg/h]\n1,2,3,4\n", {}, "L/h is a flow of volume"),
        (
            CORNER + BLOCK.replace("2000", "200,2500"),
            IN_GRAMS,
            "line 1, column 3: the speed is out of order: 200 rpm follows 800 rpm",
        ),
        (CORNER + BLOCK + "150,1,2,3", IN_GRAMS, "line 4, column 1: .* 150 Nm is given twice"),
        (HEADER + ROWS + "2000,150,3", {}, "line 8: the point at 2000 rpm and 150 Nm is given tw"),
        (HEADER + ROWS + "4000,150", {}, "line 8: the row has 2 cells"),
        (HEADER + ROWS + "4000,150,5,5", {}, "line 8: .* a decimal comma needs quotes"),
        (HEADER + "," + ROWS[4:], {}, "line 2, column 1: the cell is empty"),
        (HEADER + ROWS.replace("2.5", "#DIV/0!"), {}, "line 5, column 3: '#DIV/0!' is not a num"),
        (HEADER + ROWS.replace("2.5", "inf"), {}, "line 5, column 3: 'inf' is not a number"),
        (HEADER + ROWS.replace("2.5", "3.4e38"), {}, "line 5: 3.4e.38 g/s is too large"),
        (HEADER + "800,0,1\n800,9,2\n", {}, "two or more of speed"),
        (HEADER + "1,1,1\n2,2,2\n3,3,3\n", {}, "the points lie on one line"),
        ("1,x,y\n" + ROWS, {"columns": HEADER}, "line 1: this is neither a header nor a row"),
        (HEADER, {}, "there are no rows"),
        (CORNER + ",1,2", IN_GRAMS, "the only row of numbers"),
    ],
)
def test_a_bad_file(text, keys, message, saved):
    with pytest.raises(PowershiftError, match=f"table.csv.*{message}"):
        fuel_map(saved(text), **keys)


SQUARE = {"speed": [1, 2], "torque": [1, 2], "values": [[1, 2], [3, 4]]}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (3, "a map is"),
        ("absent.csv", "cannot read .*absent.csv"),
        ({"file": 3}, "must be the name of a file"),
        ({"file": "a.csv", "units": "g/s"}, "did you mean 'unit'"),
        (SQUARE | {"speed": 1}, "speed must be a list"),
        (SQUARE | {"speed": [1, "2 Nm"]}, "is a torque"),
        (SQUARE | {"torque": [1, nan]}, "torque = nan must be a finite number"),
        (SQUARE | {"values": [[1, 2]]}, "one for each torque"),
        (SQUARE | {"values": [[1, 2], [3]]}, "row 2 of values must have 2 numbers"),
        (SQUARE | {"values": [[1, 2], [3, True]]}, "row 2 of values: fuel = True"),
        (SQUARE | {"unit": "kW"}, "unit = 'kW' is a power"),
    ],
)
def test_a_bad_entry(source, message, tmp_path):
    with pytest.raises(PowershiftError, match=message):
        read_map(source, tmp_path, SPEED, TORQUE, FUEL)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (5, "a curve is a list"),
        ([], "at least two points"),
        ([[1, 2], [3]], r"point 2: \[3\] must be a pair"),
        ([[1, 2], [3, 4], [2, 5], [4, 6]], "point 3: .* 2 rad/s follows 3 rad/s"),
    ],
)
def test_a_bad_curve(source, message):
    with pytest.raises(PowershiftError, match=message):
        read_curve(source, "", SPEED, TORQUE)


def test_what_may_be_misread_is_warned_of(saved):
    with pytest.warns(UserWarning, match='write "6000 rpm"'):
        read_curve([[800, 1], [6000, 2]], "", SPEED, TORQUE)
    with pytest.warns(UserWarning, match="read in kg/h, as asked, though the file says g/s"):
        assert fuel_map(saved(HEADER + ROWS), unit="kg/h").values[1][1] == 2.5 / 3600
    with pytest.warns(UserWarning, match="2.000 is read as 2000"):
        check(fuel_map(saved(german(HEADER + ROWS).replace("2000", "2.000"))))


@pytest.mark.soak
def test_the_size_limit(saved):
    def matrix(rows):
        line = ",".join(map(str, range(500)))
        return saved(f"{CORNER},{line}\n" + "".join(f"{k}.5,{line}\n" for k in range(rows)))

    assert np.size(fuel_map(matrix(500), **IN_GRAMS).values) == MAX_VALUES
    with pytest.raises(PowershiftError, match="more than 250,000 values"):
        fuel_map(matrix(501), **IN_GRAMS)


def test_a_comma_that_may_part_thousands_gets_a_warning(saved):
    path = saved(f"{CORNER};1,000;2,000\n10;1;2\n150;3;4\n")
    with pytest.warns(UserWarning, match="1,000"):
        assert fuel_map(path, **IN_GRAMS).x == approx((RPM, 2 * RPM))
