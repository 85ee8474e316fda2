"""Driveline files as people write and save them, right and wrong."""

import numpy as np
import pytest
from pytest import approx

from layouts import EIGHT_SPEED, rig, run
from powershift_fmu import Driveline, PowershiftError

TEXT = EIGHT_SPEED.read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_as_notepad_saves_it(encoding, tmp_path):
    text = TEXT.replace("Four", "Für 90 °C: four").replace("\n", "\r\n")
    (tmp_path / "box.toml").write_bytes(text.encode(encoding))
    box = Driveline(tmp_path / "box.toml")
    assert box.gears == Driveline(EIGHT_SPEED).gears
    assert box._model.description.startswith("Für 90 °C")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[brakes]", "[EngineVehicle]\nmas = 1\n[brakes]", r"EngineVehicle\.mas: .*mean .*mass"),
        ("[brakes]", "[EngineVehicle]\nmass = -1\n[brakes]", r"EngineVehicle\.mass: mass = -1"),
        ('"EightSpeed"', '"run"', "the name run is taken"),
        ("{ inertia = 0.25 }", "0.25", "turbine = { inertia = "),
        ('{ shaft = "sun12" }', '{ shaft = "sun12", capacity = 3 }', r"the input A\.command"),
        ('{ shaft = "sun12" }', '{ shaft = "sun12", ratio = "3:0" }', "two counts of teeth"),
        (
            "inertia = 0.25",
            "inertai = 0.25",
            r"shafts\.turbine: there is no key 'inertai'; did you mean 'inertia'",
        ),
        (
            'b = "ring3" }\nD',
            'b = "rng3" }\nD',
            r"clutches\.C: there is no shaft 'rng3'; did you mean 'ring3'",
        ),
        (
            "[brakes]",
            "[breaks]",
            "top level: there is no key or table 'breaks'; did you mean 'brakes'",
        ),
        (
            "= 0.25",
            '= "800 rpm"',
            r"shafts\.turbine: inertia = '800 rpm' is a speed of rotation; .* kg\.m2",
        ),
        ("= 0.25", '= "3 stones"', "unknown unit 'stones'"),
        ("= 0.25", "= -0.25", r"shafts\.turbine: inertia = -0\.25 must be a finite number >= 0"),
        ("= 0.25", "= nan", "inertia = nan"),
        ("= 0.25", "= true", "not true or false"),
        ("= 0.25", "= 0,25", r"not valid TOML: .*line 8.* write decimals with a point"),
        ('input = "turbine"', "input = turbine", "put names and units in quotes"),
        ('input = "turbine"\n', "", 'input: the gears need it for their ratios: add input = "..."'),
        ("sun_teeth = 23", "sun_teeth = 95", r"planetary\.P4: ring_teeth must be more"),
        ("sun_teeth = 23", "sun_teeth = 2.5", "must be a whole number"),
        (", ring_teeth = 85", "", r"planetary\.P4: it lacks the key ring_teeth"),
        ('ring = "carrier1"', 'ring = "ring3"', "it joins ring3 to itself"),
        ("A = { shaft", "P1 = { shaft", r"brakes\.P1: planetary has that name too"),
        ("A = { shaft", '"A 1" = { shaft', "the name 'A 1' must be"),
        ("[brakes]", "[brakes]\nsubsteps = 2", "move it to the top of the file"),
        (
            '1 = ["A", "B", "C"]',
            '1 = ["A", "B"]',
            r"gears\.1: closing A, B is a neutral.*add an element",
        ),
        (
            '1 = ["A", "B", "C"]',
            '1 = ["A", "C", "E"]',
            r"gears\.1: closing A, C, E is a tie-up, which stops turbine",
        ),
        (
            '1 = ["A", "B", "C"]',
            '1 = ["A", "B", "P1"]',
            "there is no clutch, brake, dog or freewheel 'P1'",
        ),
        ('1 = ["A", "B", "C"]', 'first = ["A"]', "a gear is named 1, 2, 3"),
        ("input =", "start_gear = 9\ninput =", "start_gear: there is no gear '9'"),
        ("input =", "substeps = 1.5\ninput =", "substeps = 1.5 must be a whole number"),
    ],
)
def test_a_wrong_file_gets_its_name_the_entry_and_the_cure(old, new, message, tmp_path):
    assert old in TEXT
    (tmp_path / "box.toml").write_text(TEXT.replace(old, new, 1))
    with pytest.raises(PowershiftError, match=rf"box\.toml.*{message}"):
        Driveline(tmp_path / "box.toml")


def mesh(a, b, ratio):
    return {"a": a, "b": b, "ratio": ratio}


LOOP = {"m": mesh("a", "b", 3), "n": mesh("b", "c", "7:5")}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (
            rig({"a": 1, "b": 1, "c": 1}, meshes=LOOP | {"o": mesh("a", "c", -4.2)}),
            r"meshes\.o: with it, a, b, c cannot turn",
        ),
        (
            rig({"a": 0, "b": 0, "c": 1}, meshes={"m": mesh("a", "b", 2)}),
            "shafts: a, b can turn with no inertia",
        ),
        (
            rig(
                {name: {"inertia": 1, "start_speed": 10} for name in "ab"},
                meshes={"m": mesh("a", "b", 2)},
            ),
            r"b\.start_speed = 10 contradicts the gearing, which gives it 5 rad/s",
        ),
        (
            rig(
                {"a": {"inertia": 1, "start_speed": 3}},
                freewheels={"f": {"a": "a", "b": "housing"}},
            ),
            "turn a freewheel the wrong way",
        ),
        (rig({f"s{k}": 1 for k in range(97)}), "97 shafts, and the limit is 96"),
        (rig({"s": 1}, brakes={f"b{k}": {"shaft": "s"} for k in range(65)}), "the limit is 64"),
        ("eight-sped", "did you mean 'eight-speed'"),
    ],
)
def test_what_is_wrong_as_a_whole(model, message):
    with pytest.raises(PowershiftError, match=message):
        Driveline(model)


def test_ratios_that_agree_on_paper_agree():
    model = rig({"a": 1, "b": 0, "c": 0}, meshes=LOOP | {"o": mesh("c", "a", 1 / 4.2)})
    assert run(model, {"c.torque": 4.2}, stop=1)["a.speed"][-1] == approx(1)


def test_start_speeds_follow_the_gear_and_else_have_the_least_energy():
    state = Driveline(EIGHT_SPEED, {"start_gear": 4, "turbine.start_speed": "3000 rpm"}).state
    assert state.output.speed == approx(100 * np.pi / (5 / 3))
    assert (state.B.slip, state.D.slip, state.E.slip) == (0, 0, 0)
    axle = {"d": {"case": "c", "left": "l", "right": "r"}}
    state = Driveline(rig({"c": {"start_speed": 8}, "l": 1, "r": 3}, differentials=axle)).state
    assert (state.l.speed, state.r.speed) == approx((12, 4))
    dragged = rig(
        {"a": {"inertia": 1, "start_speed": 5}, "b": 1}, freewheels={"f": {"a": "a", "b": "b"}}
    )
    assert Driveline(dragged).state.b.speed == approx(5)


def test_the_largest_driveline_runs():
    shafts = {f"s{k}": 1.0 for k in range(96)}
    clutches = {f"c{k}": {"a": f"s{k}", "b": f"s{k + 1}"} for k in range(64)}
    springs = {f"k{k}": {"a": f"s{k}", "b": f"s{k + 1}", "stiffness": 1e9} for k in range(64, 95)}
    inputs = {"s0.torque": 96} | {f"{name}.command": 200 for name in clutches}
    r = run(rig(shafts, clutches=clutches, springs=springs), inputs, stop=0.1)
    assert r["s95.speed"][-1] == approx(0.1, rel=1e-3)
    assert r["c0.torque"][-1] == approx(95, rel=1e-3)
