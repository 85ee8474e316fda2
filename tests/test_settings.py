"""Parameters with units, in files, and as the record of a run."""

import warnings
from math import pi

import pandas
import pytest
from pytest import approx

from powershift_fmu import (
    PAPER_INPUTS,
    Driveline,
    Gearbox,
    PowershiftError,
    build,
    cosimulate,
    drive,
    simulate,
    sweep,
)
from powershift_fmu.units import BASE_UNITS, KINDS, in_si
from support import constant, instance


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("3000rpm", "rad/s", 100 * pi),
        ("3000 1/min", "rad/s", 100 * pi),
        ("90 degC", "K", 363.15),
        ("-40 °F", "K", 233.15),
        ("30ms", "s", 0.03),
        ("1.5e3 g.m²", "kg.m2", 1.5),
        ("0.1 kg*m^2", "kg.m2", 0.1),
        ("1 N·m/deg", "N.m/rad", 180 / pi),
        ("2 Nms/rad", "N.m.s/rad", 2),
        ("1 Nm/rpm", "N.m.s/rad", 30 / pi),
        ("98 %", "1", 0.98),
        ("1.8 t", "kg", 1800),
        ("100 kW", "W", 1e5),
        ("330 mm", "m", 0.33),
        ("100 lbf.ft", "N.m", 135.58179483314),
        ("0.5 deg", "rad", pi / 360),
        (" 7 ", "N.m", 7),
    ],
)
def test_units(text, unit, value):
    assert in_si(text, unit, "x") == approx(value, rel=1e-14)


def test_every_unit_of_a_variable_can_be_written():
    assert KINDS.keys() >= BASE_UNITS.keys()
    assert [unit for unit in KINDS if in_si(f"2 {unit}", unit, "x") != 2] == []


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            {"w1_start": "30 km/h"},
            "w1_start = '30 km/h' is a speed; it must be a speed of rotation",
        ),
        ({"lag_a": "1,5 s"}, "lag_a = '1,5 s'"),
        ({"Ra": "3 rpm"}, "it must be a plain number"),
        ({"oil_temperature": "-300 degC"}, "must be a finite number > 0"),
        ({"mass": 900}, "mass is a setting of the car"),
    ],
)
def test_a_unit_of_the_wrong_kind(values, message):
    with pytest.raises(PowershiftError, match=message):
        Gearbox(**values)


def test_a_bare_number_stays_si_with_a_warning_where_it_is_surely_a_slip():
    with pytest.warns(UserWarning, match='oil_temperature = 90 is taken in K; .* "90 degC"'):
        assert Gearbox(oil_temperature=90).state.temperature_a == 90
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Gearbox(oil_temperature="90 K", w1_start=1500, lag_a=0.3)


def test_one_file_serves_every_function(tmp_path, built):
    file = tmp_path / "car.toml"
    file.write_text('[Powershift]\nJ1 = "200 g.m2"\nw2_start = 5\n[EngineVehicle]\nmass = "2 t"\n')
    assert Gearbox(file).parameters["J1"] == 0.2
    assert Gearbox(file, J1=0.3).parameters["J1"] == 0.3
    assert simulate(PAPER_INPUTS, file).parameters == Gearbox(file).parameters
    assert sweep(PAPER_INPUTS, file).parameters["J1"] == 0.2
    car = drive({"time": [0, 1], "speed": [9, 9]}, file).parameters
    assert (car["J1"], car["EngineVehicle.mass"]) == (0.2, 2000)
    fmus = build(tmp_path, file)
    with instance(fmus["EngineVehicle.fmu"]) as load:
        assert (load["J1"], load["mass"]) == (0.2, 2000)
    parts = {name: built(name) for name in ("Powershift", "EngineVehicle")}
    assert cosimulate(parts, file, step="10 ms", stop=0.1).parameters["EngineVehicle.mass"] == 2000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[Powershif]\nJ1 = 1", "did you mean 'Powershift'"),
        ("J1 = 1", r"J1 must be in the table of its FMU, such as \[Powershift\]"),
        ("[Powershift]\nj1 = 1", "did you mean 'J1'"),
        ("[Powershift]\nJ1 = [1]", r"J1 = \[1\]"),
        ("[run]\nstepp = 1", "did you mean 'step'"),
    ],
)
def test_a_wrong_parameter_file(text, message, tmp_path):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(PowershiftError, match=message):
        simulate(PAPER_INPUTS, tmp_path / "p.toml")


def test_a_result_in_a_notebook():
    run = simulate(PAPER_INPUTS)
    table = pandas.DataFrame(run)
    assert (table.shape, table["gear"].max(), table["w1"].tolist()) == (
        (301, 25),
        3,
        run["w1"].tolist(),
    )
    assert run._ipython_key_completions_() == list(run.units) == list(run)
    figure = run.plot(signals=["w1", "temperature_a"])
    assert [axes.get_ylabel() for axes in figure.axes] == ["rpm", "degC"]
    assert [axes.lines[0].get_ydata()[0] for axes in figure.axes] == approx([1000, 80])
    assert run.plot()._repr_png_().startswith(b"\x89PNG")
    assert repr(Gearbox(lag_a=0.03)).startswith(
        "<Gearbox(J1=0.1, J2=0.5, Ra=3, Rb=2, lag_a=0.03) at"
    )
    assert repr(Driveline("two-speed")).startswith("<Driveline TwoSpeed (2 shafts, gears 1 2) at")


def test_a_negative_ratio_is_called_reverse():
    run = simulate(constant(M1=20, Kcb=200), {"Rb": -2}, stop=2)
    assert run.events[0].description == "reverse gear locks"
    assert [label.get_text() for label in run.plot().axes[-1].get_yticklabels()][1:3] == [
        "first",
        "reverse",
    ]
