"""Model Exchange FMUs in the master: exchange.c for FMI 2 and 3, and one of OpenModelica's."""

import re
from math import pi
from pathlib import Path
from types import SimpleNamespace
from xml.etree.ElementTree import Element, SubElement, tostring
from zipfile import ZipFile

import fmpy
import numpy as np
import pytest
from pytest import approx

from openmodelica import exported
from powershift_fmu import Block, PowershiftError, cosimulate
from powershift_fmu.cosimulation.runner import run_fmu
from powershift_fmu.cosimulation.stand_in import StandIn
from powershift_fmu.model.kit.declaration import Quantity, Variable
from powershift_fmu.tables.timeline import Timeline, no_progress
from support import run_python, shared_library

pytestmark = pytest.mark.filterwarnings("error")

SOURCE = Path(__file__).with_name("exchange.c")
NAMES = re.findall(r"\w+", re.search(r"Reference {(.*?)COUNT", SOURCE.read_text(), re.S)[1].lower())
FIRST_OUTPUT, FIRST_PARAMETER = NAMES.index("torque"), NAMES.index("stiffness")


@pytest.fixture(scope="session")
def exchange_binary(tmp_path_factory):
    return shared_library(SOURCE, tmp_path_factory.mktemp("exchange"))


def description(version, token, angle_unit):
    identity = {"guid" if version == 2 else "instantiationToken": token}
    root = Element("fmiModelDescription", identity, fmiVersion=f"{version}.0", modelName="e")
    SubElement(root, "ModelExchange", modelIdentifier="exchange")
    variables = SubElement(root, "ModelVariables")
    for reference, name in enumerate(NAMES):
        scalar = {"name": name, "valueReference": str(reference), "causality": "output"}
        if reference < FIRST_OUTPUT:
            scalar |= {"causality": "input"} | (
                {"variability": "discrete"} if name == "notch" else {}
            )
        elif reference >= FIRST_PARAMETER:
            scalar |= {"causality": "parameter", "variability": "fixed"}
        unit = {"unit": angle_unit} if name == "angle" else {}
        if version == 2:
            SubElement(SubElement(variables, "ScalarVariable", scalar), "Real", unit)
        else:
            SubElement(variables, "Float64", scalar | unit)
    if version == 2:  # FMI 3 has calls for these sizes
        root.set("numberOfEventIndicators", "2")
        derivatives = SubElement(SubElement(root, "ModelStructure"), "Derivatives")
        for _ in range(0 if token == "stateless" else 2):
            SubElement(derivatives, "Unknown", index="1")
    return tostring(root)


@pytest.fixture
def exchange(exchange_binary, version, tmp_path):
    def make(token="exchange", angle_unit="rad"):
        platform = fmpy.platform if version == 2 else fmpy.platform_tuple
        with ZipFile(tmp_path / "e.fmu", "w") as archive:
            archive.writestr("modelDescription.xml", description(version, token, angle_unit))
            name = f"binaries/{platform}/exchange{fmpy.sharedLibraryExtension}"
            archive.write(exchange_binary, name)
        return tmp_path / "e.fmu"

    return make


@pytest.fixture
def alone(exchange):
    def run(step=0.1, stop=1.0, start=0.0, **values):
        values = {f"e.{name}": x for name, x in values.items()}
        return cosimulate({"e": exchange()}, values, step=step, stop=stop, start=start)

    return run


@pytest.mark.parametrize("step", [0.002, 0.03, 1.7])
def test_an_undamped_spring_keeps_its_swing_at_any_step(alone, step):
    """The solver starts anew at each step, at a cost of a few times its tolerance of 1e-6."""
    run = alone(step, start=1, stop=3, stiffness=400, start_velocity=20)
    assert run["time"][-1] == 3
    assert run["e.position"] == approx(
        np.sin(20 * (run["time"] - 1)), abs=max(1e-3, 3e-6 * 2 / step)
    )


def test_a_state_event_is_found_within_its_step(alone):
    run = alone(start_velocity=2, wall=0.5)
    assert run["e.position"] == approx(0.5 - 2 * abs(run["time"] - 0.25), abs=1e-9)
    assert run["e.bounces"].tolist() == [0] * 3 + [1] * 8


@pytest.mark.parametrize(("period", "in_a_step"), [(0.1, 1), (0.025, 4), (0.3, 1 / 3)])
def test_a_time_event_at_the_end_of_a_step_shows_in_that_step(alone, period, in_a_step):
    """3 * 0.1 is above 0.3, and 3 * 0.3 below 0.9."""
    ticks = alone(period=period)["e.ticks"]
    assert ticks.tolist() == [int(k * in_a_step + 1e-9) for k in range(11)]


def test_a_step_event_is_served_before_the_step_ends(alone):
    run = alone(step=1, stiffness=400, start_velocity=20, ask_at=0.4)
    assert 0.4 <= run["e.asked_at"][-1] < 0.45


def test_changed_inputs_are_an_event(exchange):
    def drive(time, step, inputs):
        return {"notch": time // 0.5, "angle": time, "speed": 0}

    driver = Block(drive, {}, {"notch": "", "angle": "", "speed": ""})
    run = cosimulate({"d": driver, "e": exchange()}, {"e.mark": 0.6}, step=0.25, stop=1.5)
    assert run["e.changes"].tolist() == [0, 0, 0, 1, 1, 2, 2]
    assert run["e.marked_at"][-1] == 0.75


@pytest.mark.parametrize(("order", "parallel"), [("eb", False), ("be", False), ("be", True)])
@pytest.mark.parametrize("token", ["exchange", "stateless"])
def test_our_angle_turns_on_through_the_step(exchange, built, token, order, parallel):
    parts = {"e": exchange(token, angle_unit="deg"), "b": built("Powershift")}
    run = cosimulate(
        {name: parts[name] for name in order},
        {"b.w2_start": pi, "e.mark": 100, "e.stiffness": 1},
        connections=[("b.phi2", "e.angle")],
        step=0.25,
        stop=1,
        parallel=parallel,
    )
    assert run["e.marked_at"][-1] == approx(100 / 180)
    swing = np.sin(run["time"]) if token == "exchange" else run["time"]
    assert run["e.torque"] == approx(-180 * swing, abs=1e-3)


def test_an_indicator_that_starts_at_zero_counts_as_negative(exchange, built):
    run = cosimulate(
        {"e": exchange("stateless"), "b": built("Powershift")},
        {"b.w2_start": 1, "e.mark": 0},
        connections=[("b.phi2", "e.angle")],
        start=1,
        step=0.5,
        stop=2,
    )
    assert run["e.marked_at"][-1] == approx(1)


@pytest.mark.parametrize(
    ("values", "ended", "last"),
    [
        ({"end_at": 0.35}, "0.35", 0.3),
        ({"end_at": 0.5}, "0.5", 0.5),
        ({"quit_at": 0.6}, "0.6", 0.6),
    ],
)
def test_it_may_end_the_simulation(alone, values, ended, last):
    with pytest.warns(UserWarning, match=f"e ended the simulation at {ended} s"):
        assert alone(**values)["time"][-1] == last


def test_a_discarded_point_is_tried_again_nearer(alone):
    run = alone(stiffness=1, start_velocity=1, discards=2)
    assert run["e.position"] == approx(np.sin(run["time"]), abs=1e-4)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fail_at": 0.25, "fail_with": 3}, r"^e: the bearing seized \(in the step from 0.2 s\)"),
        ({"fail_at": 0.25, "fail_with": 2}, r"^e: the bearing seized; CVode .* from 0.2 s\)"),
        ({"restless": 1}, "its event at 0 s does not settle"),
        ({"period": 1e-9}, "it chatters, with 10000 events by 1e-05 s"),
        ({"end_at": 0}, "ended the simulation at 0 s, before the first step"),
    ],
)
def test_a_failure_names_its_cause(alone, values, message, capfd):
    with pytest.raises(PowershiftError, match=message):
        alone(**values)
    assert capfd.readouterr() == ("", "")


def test_it_can_stand_in_for_a_model(exchange):
    def named(name):
        return [Variable(name, float, Quantity("", ""))]

    model = SimpleNamespace(
        name="Rotor", parameters=named("damping"), inputs=named("speed"), outputs=named("velocity")
    )
    signals, _ = run_fmu(
        StandIn(exchange(), model, "rotor"), {"damping": 2}, Timeline.of(0, 1, 0.3), np.ones(1),
        lambda time: np.ones((len(time) - 1, 1)), no_progress,
    )  # fmt: skip
    assert signals["velocity"] == approx(1 - np.exp(-2 * signals["time"]), abs=1e-4)


def test_a_platform_without_the_solver_is_told_the_cure(exchange):
    code = """
        import sys, fmpy
        from powershift_fmu import PowershiftError, cosimulate
        fmpy.platform_tuple, real = "riscv64-linux", fmpy.platform_tuple
        fmpy.platform = real if sys.argv[2] == "3" else fmpy.platform
        try:
            cosimulate({"e": sys.argv[1]}, step=1, stop=1)
        except PowershiftError as error:
            print(error)
    """
    fmu = exchange()
    version = fmpy.read_model_description(fmu, validate=False).fmiVersion[0]
    assert "export it for co-simulation" in run_python(code, fmu, version)


@pytest.mark.soak
def test_openmodelicas_default_export_runs_with_its_events(common_folder):
    fmu = exported(SOURCE.with_name("models.mo").read_text(), "Events", "me", common_folder)

    def drive(time, step, inputs):
        return {"u": 2 * time, "gear": 1 + time // 0.5}

    parts = {"driver": Block(drive, {}, {"u": "", "gear": ""}, {"gear": 1}), "e": fmu}
    run = cosimulate(parts, step=0.25, stop=1.75)
    time = run["time"]
    falling, bouncing = 1 - time**2, (time - 1) - (time - 1) ** 2
    assert run["e.height"] == approx(np.where(time < 1, falling, bouncing), abs=1e-4)
    assert run["e.ticks"].tolist() == list(range(0, 16, 2))
    assert run["e.changes"].tolist() == [0, 0, 0, 1, 1, 2, 2, 3]
    assert run["e.crossed"][-1] == 0.75
    assert run["e.area"][-1] == approx(0.25 * (2 + 3 + 3 + 4))
    with pytest.raises(PowershiftError, match=r"e: .*\(in the step from 0.5 s\)"):
        cosimulate(parts, {"e.fail_at": 0.6}, step=0.25, stop=1)
