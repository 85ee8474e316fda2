"""Each column, heading and unit is used or spoken of, and each hint leads to the right map."""

import re
from math import pi

import numpy as np
import pandas
import pytest
from pytest import approx
from scipy.io import savemat

from loads import Bench
from powershift_fmu import PowershiftError, simulate
from powershift_fmu.design.driveline.elements import TABLES
from powershift_fmu.design.settings.car_tables import read_table
from powershift_fmu.design.settings.origins import GIVEN, Setting

pytestmark = pytest.mark.filterwarnings("error")

RPM = pi / 30
SPEEDS, TORQUES = np.array([800, 3000, 6000]), np.array([20, 100, 200, 280])
BSFC = np.array([[520, 500, 640], [290, 270, 310], [265, 240, 275], [280, 250, 290]])
KILOWATTS = np.outer(TORQUES, SPEEDS * RPM) / 1000
GRAMS = BSFC * KILOWATTS / 3600
LOSSES = 0.2 + 0.08 * KILOWATTS
SHARES = KILOWATTS / (KILOWATTS + LOSSES)
N, M = np.meshgrid(SPEEDS, TORQUES)
CORNER = "torque [Nm] \\ speed [rpm]"


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def matrix(title, values, corner=CORNER):
    return lines(
        [title], [corner, *SPEEDS], *([y, *row] for y, row in zip(TORQUES, values, strict=True))
    )


def long_form(header, *columns):
    return lines([header], *zip(*map(np.ravel, columns), strict=True))


def read(key, path, **keys):
    return read_table(Setting("", key, {"file": path} | keys, GIVEN), 745.0)


def check(grid, values):
    assert (grid.x, grid.y) == (approx(SPEEDS * RPM), approx(TORQUES))
    assert np.array(grid.values) == approx(values)


def followed(key, path, **answers):
    """Add the keys that each refusal asks for, as a user who knows the file does.

    A key that is pasted from the hint, with no thought, must be refused or be right.
    """
    keys = {}
    for _ in range(len(answers) + 1):
        try:
            grid = read(key, path, **keys)
        except PowershiftError as error:
            hinted = dict(re.findall(r'(\w+) = \[?"([^"]*)"', str(error)))
        else:
            assert keys == answers
            return grid
        for name, pasted in hinted.items():
            if answers.get(name) != pasted:
                with pytest.raises(PowershiftError):
                    read(key, path, **keys | {name: pasted})
        keys |= {name: answers[name] for name in hinted.keys() & answers.keys()}
    raise AssertionError(f"the hints lead to {keys}, and no further")


FUELS = {
    "g/kWh": BSFC,
    "lb/(hp.h)": BSFC / 453.59237 * 0.74569987,
    "L/h": GRAMS * 3600 / 832,
    "gal/s": GRAMS / 832 / 3.785411784,
    "kg/h": GRAMS * 3.6,
}


@pytest.mark.parametrize("unit", FUELS)
def test_fuel_in_any_kind_of_unit(unit, saved):
    values = FUELS[unit]
    written = {"speed": SPEEDS * RPM, "torque": TORQUES, "values": values.tolist(), "unit": unit}
    for source in (
        saved(matrix(f"Fuel [{unit}]", values), "a.csv"),
        saved(long_form(f"n [min-1],M [Nm],consumption [{unit}]", N, M, values), "b.csv"),
        written,
    ):
        bench = Bench({"EngineVehicle.fuel_map": source, "EngineVehicle.fuel_density": 832})
        check(bench.load.map_of(""), GRAMS / 1000)
        now = bench.start(w1=3000 * RPM, follows_request=1, torque_request=150)
        assert now["fuel_rate"] == approx(GRAMS[1:3, 1].mean() / 1000)


def test_a_specific_consumption_of_zero_is_a_hole(saved):
    text = matrix("BSFC [g/kWh]", BSFC).replace("\n20,", "\n0,0,0,0\n20,").replace(",290\n", ",0\n")
    grid = read("fuel_map", saved(text))
    assert (grid.y, grid.measured[-1]) == (tuple(TORQUES), (True, True, False))
    assert np.array(grid.values[:-1]) == approx(GRAMS[:-1] / 1000)


def test_a_flow_of_mass_comes_before_other_kinds(saved):
    text = long_form("n [rpm],M [Nm],fuel [L/h],fuel [g/s],BSFC [g/kWh]", N, M, M, GRAMS, M)
    with pytest.warns(UserWarning, match=r"under 'fuel \[L/h\]', 'BSFC \[g/kWh\]' are not used"):
        check(read("fuel_map", saved(text)), GRAMS / 1000)


AXES = {"rows": "torque [Nm]", "columns": "speed [rpm]"}
TURNED = ["torque [Nm]", "speed [rpm]", "fuel [g/kWh]"]
HINTED = {
    "no unit": (matrix("Fuel", BSFC), {"unit": "g/kWh"}),
    "no axes": (matrix("BSFC [g/kWh]", BSFC, ""), AXES),
    "axes with no units": (matrix("BSFC [g/kWh]", BSFC, "torque \\ speed"), AXES),
    "a zero in the corner": (matrix("BSFC [g/kWh]", BSFC, 0), AXES),
    "no header": (long_form("", M, N, BSFC), {"columns": TURNED}),
    "a header with no units": (long_form("torque,speed,fuel", M, N, BSFC), {"columns": TURNED}),
    "unknown names": (long_form("a,b,c", M, N, BSFC), {"columns": TURNED}),
    "a bare value": (long_form("n [rpm],M [Nm],fuel", N, M, BSFC), {"unit": "g/kWh"}),
    "two values": (
        long_form("n [rpm],M [Nm],cold [g/s],warm [g/s]", N, M, 2 * GRAMS, GRAMS),
        {"column": "warm"},
    ),
}


@pytest.mark.parametrize("case", HINTED)
def test_following_the_hints_for_a_text(case, saved):
    text, answers = HINTED[case]
    check(followed("fuel_map", saved(text), **answers), GRAMS / 1000)


VECTORS = {"speed_rpm": SPEEDS, "torque_Nm": TORQUES}
IN_GRAMS = {"column": "fuel", "unit": "g/s"}
WORKSPACES = {
    "meshgrid": ({"speed_rpm": N, "torque_Nm": M, "fuel": GRAMS}, IN_GRAMS),
    "ndgrid": (
        {"A": N.T, "B": M.T, "fuel": GRAMS.T},
        IN_GRAMS | {"rows": "A [rpm]", "columns": "B [Nm]"},
    ),
    "a vector and a matrix": (
        {"A": N, "B": TORQUES, "fuel": GRAMS},
        IN_GRAMS | {"rows": "B [Nm]", "columns": "A [rpm]"},
    ),
    "two maps": (VECTORS | {"fuel": GRAMS, "bsfc": BSFC}, {"column": "bsfc", "unit": "g/kWh"}),
    "a struct": (
        {"eng": {"n": SPEEDS, "m": TORQUES, "fuel": GRAMS.T}},
        {"rows": "m [Nm]", "columns": "n [rpm]", "unit": "g/s"},
    ),
    "two structs": (
        {"a": {"n": SPEEDS, "m": TORQUES, "fuel": GRAMS}, "b": {"n": N[0] / 2, "fuel": BSFC}},
        {"column": "a.fuel", "rows": "m [Nm]", "columns": "a.n [rpm]", "unit": "g/s"},
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", WORKSPACES)
def test_following_the_hints_for_a_matlab_file(case, tmp_path):
    variables, answers = WORKSPACES[case]
    savemat(tmp_path / "a.mat", variables)
    check(followed("fuel_map", tmp_path / "a.mat", **answers), GRAMS / 1000)


def test_a_field_that_two_structs_have_must_be_named_in_full(tmp_path):
    savemat(tmp_path / "a.mat", WORKSPACES["two structs"][0])
    with pytest.raises(PowershiftError, match=r"any of 'a\.fuel', 'b\.fuel': name it in full"):
        read("fuel_map", tmp_path / "a.mat", column="fuel")


def test_a_misspelt_variable_gets_the_list(tmp_path):
    savemat(tmp_path / "a.mat", VECTORS | {"fuel": GRAMS})
    with pytest.raises(PowershiftError, match=r"It holds speed_rpm \(3\); .*; fuel \(4 by 3\)"):
        read("fuel_map", tmp_path / "a.mat", column="fule")


def test_a_variables_name_tells_another_quantity(tmp_path):
    savemat(tmp_path / "a.mat", {"motor": VECTORS | {"P_el": KILOWATTS + LOSSES}})
    with pytest.raises(PowershiftError, match="whose key is power_map"):
        read("loss_map", tmp_path / "a.mat", unit="kW")


def test_a_curve_and_a_map_from_one_workspace(tmp_path):
    curve = {"n_full": [700, 2000, 4000], "M_full": [100, 250, 200], "idle": 700}
    savemat(path := tmp_path / "a.mat", VECTORS | curve | {"fuel": GRAMS})
    full_load = read("full_load", path, column="M_full", columns="n_full [rpm]", unit="Nm")
    assert (full_load.x[0], full_load.y) == (approx(700 * RPM), (100, 250, 200))
    with pytest.warns(UserWarning, match="the variables 'n_full', 'M_full' are not used"):
        check(read("fuel_map", path, rows="torque", columns="speed", unit="g/s"), GRAMS / 1000)


def test_following_the_hint_for_a_workbook(tmp_path):
    with pandas.ExcelWriter(tmp_path / "a.xlsx") as book:
        for title, fuel in (("cold", 1.2 * GRAMS), ("warm", GRAMS)):
            columns = {"n [rpm]": N.ravel(), "M [Nm]": M.ravel(), "fuel [g/s]": fuel.ravel()}
            pandas.DataFrame(columns).to_excel(book, sheet_name=title)
    check(followed("fuel_map", tmp_path / "a.xlsx", sheet="warm"), GRAMS / 1000)


def test_following_the_hints_for_per_cent(saved):
    check(followed("efficiency_map", saved(matrix("Efficiency", 100 * SHARES)), unit="%"), SHARES)
    with pytest.warns(UserWarning, match="read in 1, as asked"):
        check(followed("efficiency_map", saved(matrix("Efficiency [%]", SHARES)), unit="1"), SHARES)
    with (
        pytest.raises(PowershiftError, match="correct the file"),
        pytest.warns(UserWarning, match="as asked"),
    ):
        read("efficiency_map", saved(matrix("Efficiency", np.full((4, 3), "0.9%"))), unit="1")


@pytest.mark.parametrize(
    ("key", "heading", "values", "right_key"),
    [
        ("loss_map", "electrical power [kW]", KILOWATTS + LOSSES, "power_map"),
        ("loss_map", "P_el [kW]", KILOWATTS + LOSSES, "power_map"),
        ("power_map", "Power loss [kW]", LOSSES, "loss_map"),
        ("efficiency_map", "Losses", LOSSES, "loss_map"),
        ("loss_map", "Efficiency", SHARES, "efficiency_map"),
    ],
)
def test_another_quantity_is_refused_with_its_own_key(key, heading, values, right_key, saved):
    for text in (matrix(heading, values), long_form(f"n [rpm],M [Nm],{heading}", N, M, values)):
        with pytest.raises(PowershiftError, match=f"whose key is {right_key}"):
            read(key, saved(text))
        unit = "1" if right_key == "efficiency_map" else "kW"
        check(read(right_key, saved(text), unit=unit), values * (1 if unit == "1" else 1000))


def test_each_key_takes_its_own_column_of_a_benchs_log(saved):
    header = "n [rpm],M [Nm],P_mech [kW],P_el [kW],loss [kW],eta"
    path = saved(long_form(header, N, M, KILOWATTS, KILOWATTS + LOSSES, LOSSES, SHARES))
    check(read("loss_map", path), 1000 * LOSSES)
    check(read("power_map", path), 1000 * (KILOWATTS + LOSSES))
    check(read("efficiency_map", path), SHARES)


@pytest.mark.parametrize("headings", ["Efficiency [%],,,", "a [%],b [%],c [%],d [%]"])
@pytest.mark.parametrize("is_square", [True, False])
def test_a_matrix_with_an_axis_beside_it_is_no_list_of_points(headings, is_square, saved):
    speeds = [500, 3000, 6000, 9000, 12000][: 5 - is_square]
    rows = (
        [n, 55, 80, 78, 74, torque]
        for n, torque in zip(speeds, [5, 50, 120, 200, ""], strict=False)
    )
    path = saved(lines([f"Speed [rpm],{headings},Torque [Nm]"], *rows))
    for keys in ({}, {"column": 2}):
        with pytest.raises(PowershiftError, match=r"a matrix with both axes in columns.*corner"):
            read("efficiency_map", path, **keys)
    rewritten = lines(["Efficiency [%]"], ["speed [rpm] \\ torque [Nm]", 5, 50, 120, 200])
    grid = read("efficiency_map", saved(rewritten + lines(*([n, 55, 80, 78, 74] for n in speeds))))
    assert [row[0] for row in grid.values] == [0.55, 0.8, 0.78, 0.74]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (long_form("n [rpm],M [Nm],fuel [g/s],", N, M, GRAMS, BSFC), {}, "'column 4' are not used"),
        (long_form("n [rpm],M [Nm],CO2 [g/s]", N, M, GRAMS), {}, "'CO2 .*' is taken for the fuel"),
        (matrix("CO2 [g/s]", GRAMS), {}, "'CO2 .*' is taken for the fuel"),
        (matrix("Fuel [mg/stroke]", GRAMS), {"unit": "g/s"}, "also says 'Fuel .mg/stroke.'"),
        (matrix("Fuel [L/h]", GRAMS), {"unit": "g/s"}, "though the file says L/h"),
        (matrix("Fuel x10 [g/s]", GRAMS), {}, "'x10' in .* is not applied"),
        (long_form("n [rpm],M / 100 [Nm],fuel [g/s]", N, M, GRAMS), {}, "'/ 100' in .* is not"),
        (matrix("Fuel [g/s]", GRAMS, "speed \\ torque"), AXES, "is read as the (speed|torque), as"),
        (long_form("speed,torque,fuel", M, N, BSFC), {"columns": TURNED}, "is read as the"),
    ],
)
def test_what_was_not_used_is_spoken_of(text, keys, message, saved):
    with pytest.warns(UserWarning, match=message):
        check(read("fuel_map", saved(text), **keys), GRAMS / 1000)


def test_a_symbol_is_no_prefix_and_no_prefix_is_dropped(saved):
    check(read("fuel_map", saved(long_form("n_rpm,M_Nm,mf_g/s", N, M, GRAMS))), GRAMS / 1000)
    with pytest.raises(PowershiftError, match="the torque has no unit"):
        read("fuel_map", saved(long_form("n_rpm,torque_cNm,mf_g/s", N, M, GRAMS)))


@pytest.mark.parametrize(
    "header",
    [
        "Drehzahl,Moment,fuel\n1/min,Nm,g/s",
        "Engine 7,,\nspeed,torque,fuel\n# [rpm],[Nm],[g/s]",
        "speed (rpm) torque (Nm) fuel (g/s)",
    ],
)
def test_headers_as_signals_may_have_them(header, saved):
    check(read("fuel_map", saved(long_form(header, N, M, GRAMS))), GRAMS / 1000)


def test_one_unit_in_a_list_does_not_hold_for_the_rest():
    with pytest.warns(UserWarning, match="speed = 500 is taken in rad/s, though another is in rpm"):
        read_table(Setting("", "full_load", [[500, 100], ["12000 rpm", 90]], GIVEN), 745.0)


@pytest.mark.parametrize(
    "header",
    [
        "n [U/min],Mfull [Nm],Mdrag [Nm],<PT1> [s]",
        "engine speed [1/min],full load torque [Nm],motoring torque [Nm],PT1 [s]",
        "engine speed, full load torque, motoring torque, PT1",
        "Speed [min-1],Full-load torque [Nm],Drag torque [Nm],PT1 [s]",
    ],
)
def test_vectos_full_load_file(header, saved):
    path = saved(lines([header], [600, 900, -80, 0.6], [2000, 1400, -250, 0.3]), "a.vfld")
    for key, column, torques in (
        ("full_load", "Mfull", (900, 1400)),
        ("engine_drag", "Mdrag", (-80, -250)),
    ):
        for curve in (read(key, path), read(key, path, column=column)):
            assert (curve.x, curve.y) == (approx((600 * RPM, 2000 * RPM)), torques)


def test_a_full_load_is_no_drag(saved):
    with pytest.raises(PowershiftError, match="whose key is full_load"):
        read("engine_drag", saved("n [rpm],full load torque [Nm]\n600,900\n2000,1400\n"))
    with pytest.raises(PowershiftError, match="must be one heading"):
        read("engine_drag", saved("n [rpm],M [Nm]\n600,900\n2000,1400\n"), column="Mdrag")
    both = saved("n [rpm],Max torque [Nm],Drag torque [Nm]\n600,900,-80\n2000,1400,-250\n")
    assert (read("full_load", both).y, read("engine_drag", both).y) == ((900, 1400), (-80, -250))


def test_a_governed_engine_stops_pulling_where_its_curve_passes_zero():
    governed = [["800 rpm", 200], ["3000 rpm", 300], ["3400 rpm", -300]]
    bench = Bench({"EngineVehicle.full_load": governed})
    torques = [bench.start(w1=rpm * RPM, throttle=1)["M1"] for rpm in (3000, 3100, 3200, 3300)]
    assert torques[:3] == approx([300, 150, 0], abs=1e-9)
    assert torques[3] < 0
    with pytest.raises(PowershiftError, match="at 3400 rpm, a full-load torque must not be neg"):
        Bench({"EngineVehicle.full_load": [*governed, ["4000 rpm", 10]]})


def converter_lists(path, **keys):
    return TABLES["converters"].files["table"]({"file": path} | keys, path.parent)


@pytest.mark.parametrize("heading", ["Input Torque at reference rpm", "MP1000"])
def test_vectos_converter_at_its_reference_speed(heading, saved):
    path = saved(f"Speed Ratio, Torque Ratio, {heading}\n0,2,400\n0.8,1,240\n", "a.vtcc")
    lists = converter_lists(path, reference_speed="2000 rpm")
    assert lists == {"speed_ratio": [0, 0.8], "torque_ratio": [2, 1], "mp1000": approx([100, 60])}
    with pytest.raises(PowershiftError, match="have its unit"):
        converter_lists(path, reference_speed=2000)


def test_a_reference_speed_that_is_assumed_is_spoken_of(saved):
    path = saved("Speed Ratio,Torque Ratio,Input Torque at reference rpm\n0,2,400\n0.8,1,240\n")
    with pytest.warns(UserWarning, match="taken at 1000 rpm.* reference_speed"):
        assert converter_lists(path)["mp1000"] == [400, 240]


def test_asammdfs_timestamps_are_the_time(saved):
    rows = ([f"2030-01-02 03:04:{s}+01:00", 40, -60, 0, 0, 0.5] for s in ("05.000", "05.500"))
    result = simulate(saved(lines(["timestamps,M1,M2,Kca,Kcb,Delta_Time"], *rows)))
    assert (result["time"][0], result["time"][-1]) == (0, approx(0.5))
