"""Another maker's load that takes one of our angles, against the same system solved whole."""

import warnings
from math import pi
from pathlib import Path
from xml.etree.ElementTree import fromstring, tostring
from zipfile import ZipFile

import numpy as np
import pytest
from pytest import approx

from fleet import template
from openmodelica import exported
from powershift_fmu import Block, PowershiftError, cosimulate, drive, simulate

pytestmark = pytest.mark.filterwarnings("error")

# As in models.mo, at the gearbox's output.
STIFFNESS, DAMPING, DRAG, METRES_A_RADIAN = 600, 10, 0.3, 0.33 / 2.5
CAR = 1400 * METRES_A_RADIAN**2
STEPPINGS = {"load first": ("load", "box"), "gearbox first": ("box", "load"), "parallel": ()}
HELD = r"phi2 is held over each step while \w+\.phi2 turns, and \w+\.M2 may depend on it"
CURES = r".*\[flanges\].*input interpolation.*Model Exchange"


def rewritten(fmu, path, change):
    with ZipFile(fmu) as old, ZipFile(path, "w") as new:
        root = fromstring(old.read("modelDescription.xml"))
        change(root)
        new.writestr("modelDescription.xml", tostring(root))
        for name in (name for name in old.namelist() if name.startswith(("binaries", "resources"))):
            new.writestr(name, old.read(name))
    return path


@pytest.fixture(scope="session")
def sprung_car(common_folder, tmp_path_factory):
    """One export, offered in three ways."""
    source, folder = Path(__file__).with_name("models.mo"), tmp_path_factory.mktemp("sprung")
    fmu = exported(source.read_text(), "SprungCar", "me_cs", common_folder)
    changes = {
        "interpolating": lambda root: None,
        "exchange": lambda root: root.remove(root.find("CoSimulation")),
        "holding": lambda root: root.find("CoSimulation").set("canInterpolateInputs", "false"),
    }
    return {kind: rewritten(fmu, folder / f"{kind}.fmu", changes[kind]) for kind in changes}


def coupled(load, box, stepping, values, step, stop, first=None, connections=()):
    parts = {"load": load, "box": box}
    ordered = (first or {}) | {name: parts[name] for name in STEPPINGS[stepping] or parts}
    parallel = stepping == "parallel"
    return cosimulate(
        ordered, values, step=step, stop=stop, parallel=parallel, connections=connections
    )


def at_rest(name):
    document = {key: x for key, x in template(name).items() if "Vehicle" not in key}
    if "start_speed" in document["shafts"]["output"]:
        document["shafts"]["output"]["start_speed"] = 0
    return document


def launch_and_shift(document):
    """Return a table of the inputs: first gear closes in 0.5 s, and second takes over at 2 s."""
    first, second = document["gears"]["1"], document["gears"]["2"]
    table = {"time": [0, 0.5, 2, 2.4, 4], f"{document['input']}.torque": [120] * 5}
    for name in document["clutches"] | document.get("brakes", {}):
        before, after = 500 * (name in first), 500 * (name in second)
        table[f"{name}.command"] = [0, before, before, after, after]
    return table


@pytest.mark.soak
@pytest.mark.parametrize("kind", ["interpolating", "exchange"])
@pytest.mark.parametrize("name", ["two-speed", "four-speed", "eight-speed"])
def test_any_gearbox_moves_as_with_the_spring_in_its_file(sprung_car, build_once, name, kind):
    document = at_rest(name)
    table = launch_and_shift(document)
    spring = {"a": "output", "b": "car", "stiffness": STIFFNESS, "damping": DAMPING}
    whole = document | {
        "shafts": document["shafts"] | {"car": {"inertia": CAR, "damping": DRAG}},
        "springs": {"driveshaft": spring},
    }
    whole["shafts"]["car"]["start_speed"] = 0
    reference = simulate(table | {"output.torque": 0}, model=whole, step=2e-4)
    speed = reference["car.speed"] * METRES_A_RADIAN
    assert speed[-1] > 4

    def inputs(time, step, _):
        return {n: np.interp(time + step / 2, table["time"], table[n]) for n in table}

    bench = {"bench": Block(inputs, {}, {n: "N.m" for n in table if n != "time"})}
    box = build_once(f"at-rest-{name}", model=document)[f"{document['name']}.fmu"]
    wires = [("box.output.angle", "load.phi2"), ("box.output.speed", "load.w2")]
    wires += [("load.M2", "box.output.torque")]
    runs = [(0.01, stepping) for stepping in STEPPINGS] + [(0.001, "load first")]
    for step, stepping in runs:
        run = coupled(sprung_car[kind], box, stepping, {}, step, 4, bench, wires)
        error = run["load.vehicle_speed"] - speed[:: round(step / 2e-4)]
        print(f"{name}, {kind}, {stepping}, {step} s: {abs(error).max() / speed[-1]:.3%}")
        assert abs(error).max() < step * speed[-1]  # 1 % at 10 ms, and of first order


@pytest.mark.soak
@pytest.mark.parametrize("stepping", STEPPINGS)
def test_the_rate_is_in_the_inputs_unit(sprung_car, built, stepping):
    values = {"box.w1_start": pi, "box.M1": 0}
    wires = [("box.phi1", "load.crank")]
    box = built("Powershift")
    run = coupled(sprung_car["interpolating"], box, stepping, values, 0.01, 0.1, None, wires)
    assert run["load.crank_seen"] == approx(180 * run["time"])


@pytest.mark.soak
@pytest.mark.parametrize("kind", ["interpolating", "exchange"])
@pytest.mark.parametrize("options", [{}, {"parallel": True}, {"model": "eight-speed"}], ids=str)
def test_in_a_drive_the_car_feels_the_torque_that_the_gearbox_feels(sprung_car, kind, options):
    cycle = {"time": [0, 1, 6], "speed": [0, 0, 9]}
    car = {"mass": 1400, "wheel_radius": 0.33, "final_drive": 2.5}  # in place of a template's
    values = {f"EngineVehicle.{name}": x for name, x in car.items()}
    run = drive(cycle, values, load=sprung_car[kind], step=0.005, **options)
    w = run["vehicle_speed"] / METRES_A_RADIAN
    assert w[-1] == approx(9 / METRES_A_RADIAN, rel=0.1)
    impulse = 0.005 * np.sum(-run["M2"][1:] - DRAG * w[1:])
    assert CAR * w[-1] == approx(impulse, rel=0.01)


@pytest.mark.soak
def test_a_load_that_cannot_take_the_rate_is_told_the_cure(sprung_car, built):
    with pytest.warns(UserWarning, match=HELD + CURES):
        drive({"time": [0, 1], "speed": [0, 2]}, load=sprung_car["holding"])
    values = {"box.w2_start": 0}  # and with both clutches open, it stays at rest
    coupled(sprung_car["holding"], built("Powershift"), "parallel", values, 0.01, 0.1)


@pytest.mark.soak
@pytest.mark.parametrize("kind", ["interpolating", "exchange"])
def test_a_stiff_shaft_diverges_aloud(sprung_car, built, kind):
    values = {"load.k": 10_000, "box.Kca": 200, "load.throttle": 0.5}
    with pytest.warns(UserWarning, match=r"coupling of load diverges .* load\.M2 .*\[flanges\]"):
        coupled(sprung_car[kind], built("Powershift"), "parallel", values, 0.01, 1)


SPRING = {"phi2": ("U", {"unit": "rad"}), "M2": ("ECHO", {"unit": "N.m"}), "odometer": "X"}


def with_feedthrough(fmu, version, outputs):
    """Only these of the outputs are declared to follow phi2."""

    def change(root):
        structure = root.makeelement("ModelStructure", {})
        root.append(structure)
        parent = structure
        if version == 2:
            structure.append(parent := root.makeelement("Outputs", {}))
        for index, name in enumerate(["M2", "odometer"], 1):
            place = {"index": str(index + 1)} if version == 2 else {"valueReference": str(index)}
            phi2 = "1" if version == 2 else "0"
            knowns = {"dependencies": phi2 if name in outputs else ""}
            parent.append(root.makeelement("Unknown" if version == 2 else "Output", place | knowns))

    return rewritten(fmu, fmu.with_name("declared.fmu"), change)


@pytest.mark.parametrize("outputs", [["M2"], []], ids=["declared", "no feedthrough at all"])
def test_a_held_angle_under_a_torque_is_warned_of(probe, version, built, outputs):
    load = with_feedthrough(probe(version, SPRING), version, outputs)
    with pytest.warns(UserWarning, match=HELD + CURES):
        coupled(load, built("Powershift"), "load first", {}, 0.01, 0.1)


def test_a_held_angle_that_no_torque_follows_is_harmless(probe, version, built):
    box = built("Powershift")
    load = with_feedthrough(probe(version, SPRING), version, ["odometer"])
    assert coupled(load, box, "load first", {}, 0.01, 0.1)["load.odometer"][-1] > 0
    run = coupled(probe(version, SPRING), box, "load first", {"box.M2": 0}, 0.01, 0.1)
    assert run["load.M2"][1:] == approx(run["box.phi2"][:-1])


def test_the_warning_is_not_lost_when_the_run_fails(probe, version, built):
    values = {"load.fail_at": 0.05, "load.fail_with": 3}
    with pytest.warns(UserWarning, match=HELD), pytest.raises(PowershiftError, match="failed"):
        coupled(probe(version, SPRING), built("Powershift"), "load first", values, 0.01, 0.1)


def test_another_makers_angle_is_warned_of_too(probe, version):
    def turn(time, step, inputs):
        return {"phi2": time + step}

    rotor = Block(turn, {"M2": "N.m"}, {"phi2": "rad"})
    with pytest.warns(UserWarning, match=HELD + ".*give load the speed alone"):
        coupled(probe(version, SPRING), rotor, "load first", {}, 0.01, 0.1)


def growth_in_a_step(stiffness, damping, step, delay, inertia=0.5):
    """For the free output shaft on a spring to the housing: angle, speed and the last torque."""
    fresh, last = np.array([-stiffness, -damping, 0]), np.array([0, 0, 1])
    change = step / inertia * (last if delay else fresh)
    coasting = np.array([[1, step, 0], [0, 1, 0], [0, 0, 0]])
    matrix = coasting + np.array([step / 2 * change, change, fresh])
    return abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("stepping", STEPPINGS)
def test_a_coupling_is_said_to_diverge_just_when_it_is_unstable(built, stepping):
    rng, verdicts = np.random.default_rng(1), []
    for stiffness, damping in 10 ** rng.uniform([2.7, 0], [4.3, 2.1], (20, 2)):

        def spring(time, step, inputs, k=stiffness, c=damping):
            return {"M2": -k * inputs["phi2"] - c * inputs["w2"]}

        load = Block(spring, {"phi2": "rad", "w2": "rad/s"}, {"M2": "N.m"})
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            coupled(load, built("Powershift"), stepping, {}, 0.01, 2.5)
        is_unstable = growth_in_a_step(stiffness, damping, 0.01, stepping == "parallel") > 1
        assert ["diverges" in str(x.message) for x in said] == [True] * int(is_unstable)
        verdicts.append(is_unstable)
    assert 0 < sum(verdicts) < len(verdicts)


def test_an_engines_ripple_is_no_divergence(built):
    def engine(time, step, inputs):
        return {"M1": 100 - inputs["w1"] + 150 * np.sin(2 * inputs["phi1"])}

    load = Block(engine, {"phi1": "rad", "w1": "rad/s"}, {"M1": "N.m"})
    run = coupled(load, built("Powershift"), "load first", {}, 0.001, 1)
    assert np.ptp(run["load.M1"][-100:]) > 290
