"""The keys of pistons, dogs, variators, dynamometers and measured losses, right and wrong."""

import pytest
import tomli_w
from pytest import approx

from layouts import rig, run
from powershift_fmu import Driveline, PowershiftError
from powershift_fmu.design.driveline.reading import read_design

ENDS = {"a": "x", "b": "y"}
PISTON = ENDS | {"gain": "50 N.m/bar", "kiss_pressure": "1 bar", "fill_time": 0.1}
BELT, MESH = ENDS | {"min_ratio": 0.4, "max_ratio": 2.5}, ENDS | {"ratio": 2}
MAP = {"speed": [0, "3000 rpm"], "torque": [-100, 100], "values": [[1, 2], [1, 2]]}
AXLE = {"case": "x", "left": "y", "right": "z"}
PUMP = {"pump": "x", "turbine": "y"}


def with_one(table, entry):
    return rig({"x": 1, "y": 1, "z": 1}, **{table: {"E": entry}})


@pytest.mark.parametrize(
    ("table", "entry", "message"),
    [
        (
            "clutches",
            ENDS | {"gain": 1e-3},
            "gain makes it hydraulic, so add kiss_pressure and fill_",
        ),
        (
            "clutches",
            ENDS | {"fill_temperature": [[250, 2], [350, 1]]},
            "fill_temperature makes it",
        ),
        ("clutches", PISTON | {"preload_pressure": "2 bar"}, "must not exceed kiss_pressure"),
        ("clutches", PISTON | {"fill_time": 0}, "fill_time = 0.0 must be a finite number > 0"),
        ("clutches", PISTON | {"gain": "50 N.m"}, "is a torque; .* as in N.m/bar"),
        ("clutches", PISTON | {"pressure": 3}, r"leave pressure out: .* the input E\.pressure"),
        ("clutches", PISTON | {"fill_temperature": [[-20, 5], [60, 1]]}, 'write "-20 degC"'),
        ("clutches", PISTON | {"fill_temperature": "none.csv"}, r"fill_temperature: .*none\.csv"),
        (
            "clutches",
            ENDS | {"friction_temperature": [["9 degC", 0], [400, 1]]},
            "9 degC must be above 0",
        ),
        ("dogs", {"shaft": "x"}, 'b = "housing"'),
        ("dogs", ENDS | {"cone": -1}, "cone = -1.0 must be a finite number >= 0"),
        ("dogs", ENDS | {"max_slp": 1}, "did you mean 'max_slip'"),
        ("variators", ENDS | {"min_ratio": 1}, "it lacks the key max_ratio"),
        ("variators", BELT | {"min_ratio": 3}, "are they swapped"),
        ("variators", BELT | {"start_ratio": 3}, "start_ratio must be from min_ratio to max_ratio"),
        ("variators", BELT | {"ratio": 2}, r"follows the input E\.request"),
        ("dynamometers", {"shaft": "x", "speed": 3}, r"the input E\.speed"),
        ("dynamometers", {"shaft": "housing"}, "it joins housing to itself"),
        ("meshes", MESH | {"back_efficiency": 1.1}, ">= 0 and <= 1"),
        ("meshes", MESH | {"efficiency": 0.9, "loss_map": MAP}, "leave efficiency out"),
        (
            "meshes",
            MESH | {"loss_map": MAP | {"values": [[1, -2], [1, 2]]}},
            "create energy at 3000 rpm and -100 N.m",
        ),
        ("meshes", MESH | {"loss_map": MAP | {"speed": [-9, 9]}}, "speeds must be 0 or more"),
        ("differentials", AXLE | {"bias_ratio": 0.4}, "bias_ratio = 0.4 must be .* >= 1"),
        ("converters", PUMP | {"table": [1, 2]}, "table: file = .* must be the name of a file"),
    ],
)
def test_a_wrong_value_gets_the_file_the_entry_and_the_cure(table, entry, message, tmp_path):
    (tmp_path / "box.toml").write_text(tomli_w.dumps(with_one(table, entry)))
    with pytest.raises(PowershiftError, match=rf"box\.toml, {table}\.E: .*{message}"):
        Driveline(tmp_path / "box.toml")


def test_two_dynamometers_on_one_shaft_are_refused():
    with pytest.raises(PowershiftError, match=r"dynamometers\.F: E sets the speed of x already"):
        Driveline(rig({"x": 1}, dynamometers={name: {"shaft": "x"} for name in "EF"}))


@pytest.mark.parametrize(("key", "unit"), [("kiss_pressure", "bar"), ("gain", "N.m/bar")])
def test_a_bare_number_that_was_meant_in_bar_gets_a_warning(key, unit):
    with pytest.warns(UserWarning, match=f'write "2 {unit}"'):
        Driveline(with_one("clutches", PISTON | {key: 2}))


def test_a_part_gives_the_defaults_of_its_keys(tmp_path):
    model = with_one("clutches", PISTON) | {"dogs": {"D": ENDS}}
    clutch, dog = (read_design("", model, {}, tmp_path).parts[name] for name in "ED")
    assert (clutch.is_hydraulic, dog.is_hydraulic, clutch["preload_pressure"]) == (True, False, 1e5)
    keys = "ratio", "travel_time", "max_slip", "release_torque", "cone"
    assert [dog[key] for key in keys] == [1, 0.05, 5, 50, 0]


def stalled(table, **more):
    """Return both torques with the pump at 1000 rpm."""
    model = with_one("converters", PUMP | {"table": table} | more)
    model["dynamometers"] = {"P": {"shaft": "x"}, "T": {"shaft": "y"}}
    r = run(model, {}, {"P.speed": "1000 rpm"}, stop=0.01)
    return r["E.pump_torque"][-1], r["E.turbine_torque"][-1]


@pytest.mark.parametrize(
    ("heading", "size", "unit"),
    [
        ("MP1000", 100, None),
        ("mp1000 [kN.m]", 0.1, None),
        ("K-factor", 100, "rpm/sqrt(N.m)"),
        ("capacity [N.m/rpm^2]", 1e-4, None),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no speed ratio of 1")
def test_a_converters_table_in_a_file(heading, size, unit, tmp_path):
    file = tmp_path / "tc.csv"
    file.write_text(f"{heading},speed ratio,torque ratio\n{size},0,2\n{size},0.8,1\n")
    table = {"file": str(file), "unit": unit} if unit else str(file)
    assert stalled(table) == approx((100, 200))
    with pytest.raises(PowershiftError, match="table gives speed_ratio too"):
        stalled(table, speed_ratio=[0, 1])


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("size", 9, "needs a column capacity or"),
        ("k_factor", 9, "no unit"),
        ("mp1000", "x", "line 3"),
    ],
)
def test_a_wrong_table_of_a_converter(heading, cell, message, tmp_path):
    (tmp_path / "tc.csv").write_text(
        f"speed ratio,torque ratio,{heading}\n0,2,9\n0.5,1.5,{cell}\n0.8,1,9\n"
    )
    with pytest.raises(PowershiftError, match=message):
        stalled(str(tmp_path / "tc.csv"))


@pytest.mark.filterwarnings("ignore:.*no speed ratio of 1")
def test_vectos_converter(shared_data):
    file = shared_data("vecto/TorqueConverter.vtcc")
    _, ratio, torque = map(float, file.read_text().splitlines()[1].split(","))
    assert stalled(str(file)) == approx((torque, ratio * torque))
