"""Each setting is parsed once, and knows where it came from."""

import re

import pytest

from powershift_fmu import PowershiftError, drive
from powershift_fmu.design.car import Car
from powershift_fmu.design.control.plant import Plant
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER
from powershift_fmu.design.gearbox import variants
from powershift_fmu.design.gearbox.variants import CarFiles, transmission_of
from powershift_fmu.design.settings.origins import Layer
from powershift_fmu.design.settings.parameter_file import Settings

CYCLE = {"time": [0, 0.05], "speed": [10, 10]}


def test_the_highest_layer_wins_and_a_file_is_found_beside_the_file_that_names_it(tmp_path):
    for folder, torque in (("box", 200), ("tuning", 10)):
        (tmp_path / folder).mkdir()
        curve = f"speed [rpm],torque [N.m]\n500,{torque}\n6500,{torque}\n"
        (tmp_path / folder / "curve.csv").write_text(curve)
    box, tuning = tmp_path / "box/box.toml", tmp_path / "tuning/tuning.toml"
    car = 'mass = 1000\ndrag_area = 1\nwheel_radius = 0.3\nfull_load = "curve.csv"\n'
    box.write_text(f'name = "Box"\n[shafts]\none = {{ inertia = 1 }}\n[EngineVehicle]\n{car}')
    tuning.write_text('[EngineVehicle]\nmass = 2000\ndrag_area = 2\nengine_drag = "curve.csv"\n')

    car = transmission_of(Settings.of(tuning, {"EngineVehicle.mass": "3 t"}), box).car_settings
    found = {name: (x.value, x.origin.layer) for name, x in car.vehicle.numbers.items()}
    assert found == {
        "mass": (3000, Layer.GIVEN),
        "drag_area": (2, Layer.PARAMETER_FILE),
        "wheel_radius": (0.3, Layer.DRIVELINE_FILE),
    }
    assert car.prime_mover.curve("full_load").y == (200, 200)
    assert car.prime_mover.curve("engine_drag").y == (10, 10)


@pytest.mark.parametrize(
    "text",
    ["[EngineVehicle]\nmass = -1", "[EngineVehicle]\nmas = 1", "[EngineVehicle]\nJ1 = 1",
     "[ShiftController]\nclamp_torque = -1", "[Powershift]\nJ1 = -1", "[Powershift]\nJ3 = 1",
     "[schedule]\npedal = [2]", "[schedule]\npedal = [0]\nup.1 = [-1]", "[schedule]\nup.7 = [1]"],
)  # fmt: skip
def test_a_refusal_names_the_parameter_file(tmp_path, text):
    (path := tmp_path / "tuning.toml").write_text(text)
    with pytest.raises(PowershiftError) as refusal:
        drive(CYCLE, path)
    assert str(refusal.value).startswith(f"{path}: ")


def test_a_drive_reads_a_curve_once(monkeypatch):
    read, names = variants.read_table, []
    monkeypatch.setattr(variants, "read_table", lambda *x: names.append(x[0].name) or read(*x))
    drive(CYCLE, {"EngineVehicle.full_load": [[50, 200], [650, 200]]})
    assert names == ["EngineVehicle.full_load"]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("C.lag", [0.01, "20 ms", 0.03]),
        ("substeps", [1, 2, 3]),
        ("EngineVehicle.mass", [1000, 2000, 3000]),
        ("EngineVehicle.engine_drag", [[[50, drag], [650, 30]] for drag in (5, 10, 15)]),
    ],
)
def test_variants_need_no_file_again_and_equal_what_is_read_afresh(tmp_path, name, values):
    template = (TEMPLATE_FOLDER / "eight-speed.toml").read_text()
    files = {
        "box.toml": re.sub(r"speed_ratio = .*\n.*\nk_factor = .*", 'table = "pump.csv"', template),
        "pump.csv": "speed_ratio,torque_ratio,mp1000 [N.m]\n0,2,55\n0.9,1,25\n1,1,0\n",
        "engine.csv": "speed [rpm],torque [N.m]\n500,200\n6500,200\n",
    }
    assert files["box.toml"] != template
    for file, text in files.items():
        (tmp_path / file).write_text(text)
    box, given = tmp_path / "box.toml", {"EngineVehicle.full_load": tmp_path / "engine.csv"}

    def described(transmission):
        return transmission.parameters, Car.around(Plant(transmission)).settable()

    afresh = [described(transmission_of(Settings(given | {name: x}), box)) for x in values]
    once = CarFiles(Settings(), box)
    assert described(transmission_of(Settings(given | {name: values[0]}), once)) == afresh[0]
    for file in files:
        (tmp_path / file).unlink()
    assert [described(transmission_of(Settings(given | {name: x}), once)) for x in values] == afresh
    assert afresh[0] != afresh[1]


def test_a_changed_design_works_out_what_follows_from_the_change():
    belt = {"a": "one", "b": "two", "min_ratio": 0.5, "max_ratio": 2.5}
    shafts = {"one": {"inertia": 1}, "two": {"inertia": 1}}
    box = {"name": "Box", "shafts": shafts, "variators": {"belt": belt}}
    design = transmission_of(Settings(), box).design
    assert design.with_values({"belt.start_ratio": 2.0}).parts["belt"]["ratio"] == 2
    with pytest.raises(PowershiftError, match=r"variators\.belt: min_ratio must not exceed"):
        design.with_values({"belt.min_ratio": 3.0})
