"""FMUs with flanges in our master, in PyFMI and in OMSimulator, against the system solved whole."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from joined import CAR, Outer, as_one, template, with_flanges
from openmodelica import exported
from other_tools import System, in_omsimulator, in_pyfmi
from powershift_fmu import Block, Driveline, PowershiftError, cosimulate, simulate
from support import ROOT, bits, instance, needs

pytestmark = pytest.mark.filterwarnings("error")

STEP = 0.01
ROAD = {"road": Outer("output", CAR, drag=0.1)}
WIRES = [("box.road.torque", "car.torque"), ("car.speed", "box.road.speed")]
STEPPINGS = {"box first": ("box", "car"), "car first": ("car", "box"), "parallel": ()}
LAUNCHES = {
    "two-speed": {"input.torque": 40, "low.command": 80},
    "eight-speed": {"engine.torque": 150, "A.command": 900, "B.command": 900, "C.command": 120},
    "shuttle": {"engine.torque": 200, "forward.command": 275, "low.command": 550},
}
BODY = f"""
model Body
  input Real torque(unit = "N.m");
  output Real speed(unit = "rad/s", start = 0, fixed = true);
equation
  {CAR} * der(speed) = torque - 0.1 * speed;
end Body;
"""


def at_rest(name):
    """With no gears and no car, `build` makes the gearbox alone."""
    left_out = ("gears", "start_gear", "EngineVehicle", "ShiftController", "schedule")
    model = {key: x for key, x in template(name).items() if key not in left_out}
    model["shafts"][model["output"]]["start_speed"] = 0
    return model


@pytest.fixture(scope="session")
def flanged(build_once):
    def path(name, kind=""):
        model = with_flanges(at_rest(name), ROAD, stated=0.7)
        needs(not kind or shutil.which("cc"), "a C compiler")
        files = build_once(f"flanged-{name}-{bool(kind)}", model=model, native=bool(kind))
        return files[f"{model['name']}{kind}.fmu"]

    return path


def coupled(box, stepping, values, car=None, stop=2):
    parts = {"box": box, "car": car or ROAD["road"].block(0.0)}
    return cosimulate(
        {name: parts[name] for name in STEPPINGS[stepping] or parts},
        {f"box.{name}": x for name, x in values.items()},
        connections=WIRES,
        parallel=stepping == "parallel",
        step=STEP,
        stop=stop,
    )


def assert_as_the_whole(name, run):
    """Within what the input's speed changes by in half a step, at its fastest."""
    model = as_one(at_rest(name), ROAD)
    inputs = dict.fromkeys(Driveline(model).inputs, 0) | LAUNCHES[name]
    whole = simulate({"time": [0, 2]} | inputs, model=model, step=STEP)
    speed = f"{model['input']}.speed"
    assert run[f"box.{speed}"] == approx(
        whole[speed], abs=0.5 * np.abs(np.diff(whole[speed])).max()
    )
    assert run["car.speed"][-1] == approx(whole["output.speed"][-1], rel=0.01)
    assert run["box.road.ringing"][-1] == 0


@pytest.mark.parametrize("stepping", STEPPINGS)
def test_our_master_sets_the_delay_in_any_order(stepping, flanged):
    run = coupled(flanged("two-speed"), stepping, LAUNCHES["two-speed"])
    assert run.parameters["box.road.coupling_delay"] == (stepping == "parallel")
    assert_as_the_whole("two-speed", run)
    assert not run["box.low.slip"][100:].any()


@pytest.mark.soak
@pytest.mark.parametrize("stepping", ["box first", "parallel"])
@pytest.mark.parametrize("name", LAUNCHES)
def test_the_native_twins_give_the_same_bits(name, stepping, flanged):
    python, *twins = (
        bits(list(coupled(flanged(name, kind), stepping, LAUNCHES[name]).values()))
        for kind in ("", "Native", "NativeFmi3")
    )
    assert twins == [python, python]


@pytest.mark.soak
def test_a_state_with_a_refined_inertia_resumes_in_a_twin(flanged):
    def steps(fmu, speed, commands):
        for command in commands:
            fmu.step(STEP, **{"road.speed": speed, "low.command": command})
            speed = ROAD["road"].advanced(speed, fmu["road.torque"], STEP)
        return speed

    with instance(flanged("two-speed")) as first, instance(flanged("two-speed", "Native")) as twin:
        first.start(**{"road.speed": 10, "road.coupling_delay": 0})
        speed = steps(first, 10, [0] * 60 + [30] * 5)
        twin.load(first.saved())
        assert steps(twin, speed, [60] * 20) == steps(first, speed, [60] * 20)


@pytest.mark.soak
@pytest.mark.parametrize("name", LAUNCHES)
@pytest.mark.parametrize("master", ["ours", "PyFMI", "OMSimulator"])
def test_with_a_body_from_openmodelica(master, name, flanged, common_folder, tmp_path):
    box, car = flanged(name, "Native"), exported(BODY, "Body", "cs", common_folder)
    values = {f"box.{key}": x for key, x in LAUNCHES[name].items()}
    system = System({"box": box, "car": car}, WIRES, values, STEP, 2)
    if master == "ours":
        run = coupled(box, "box first", LAUNCHES[name], car)
    else:
        run = (in_pyfmi if master == "PyFMI" else in_omsimulator)(system, tmp_path)
    assert_as_the_whole(name, run)


@pytest.mark.parametrize("stepping", STEPPINGS)
@pytest.mark.parametrize("stated", [0.1, 0.4, 2.4])
def test_a_wrong_inertia_is_named_with_the_right_one(stated, stepping, flanged):
    values = LAUNCHES["two-speed"] | {"road.inertia": stated * CAR}
    with pytest.warns(
        UserWarning, match=r"box.road.inertia = .*, but car answers .* like 8.4\d kg"
    ):
        coupled(flanged("two-speed"), stepping, values)


def test_the_right_inertia_is_given_in_si_whatever_the_other_models_unit(flanged):
    in_si = ROAD["road"].block(0.0).function
    car = Block(
        lambda *given: {"speed": in_si(*given)["speed"] * 30 / np.pi},
        {"torque": "N.m"},
        {"speed": "rpm"},
    )
    with pytest.warns(UserWarning, match=r"like 8.4\d kg"):
        coupled(flanged("two-speed"), "box first", LAUNCHES["two-speed"] | {"road.inertia": 1}, car)


def test_a_car_that_its_brake_holds_gets_no_warning(flanged):
    held = Block(lambda *_: {"speed": 0.0}, {"torque": "N.m"}, {"speed": "rad/s"})
    run = coupled(flanged("two-speed"), "box first", {"input.torque": 40, "low.command": 40}, held)
    assert run["box.road.torque"][-1] == approx(3 * 40)


def tied_up(box, stepping, inertia):
    values = {"low.command": 1e9, "high.command": 1e9, "road.inertia": inertia}
    return coupled(box, stepping, values, ROAD["road"].block(10.0))


def test_ringing_is_reported(flanged):
    with pytest.warns(UserWarning, match="box.road") as caught:
        tied_up(flanged("two-speed"), "parallel", 3 * CAR)
    assert "the flange box.road rings: box.road.inertia = 25.32" in str(caught[0].message)


@pytest.mark.parametrize("kind", ["", pytest.param("Native", marks=pytest.mark.soak)])
def test_a_runaway_is_refused_by_the_fmu_itself(kind, flanged):
    with pytest.raises(PowershiftError, match=r"road ran away.*road.inertia = 84.4 is no more"):
        tied_up(flanged("two-speed", kind), "box first", 10 * CAR)


def test_a_delay_that_contradicts_the_stepping_is_reported(flanged):
    with pytest.warns(UserWarning, match="coupling_delay should be 0 for sequential stepping"):
        coupled(flanged("two-speed"), "box first", {"road.coupling_delay": 1}, stop=STEP)


def test_a_flange_that_is_left_open_is_reported(flanged):
    with pytest.warns(UserWarning, match="the flange box.road is not joined"):
        cosimulate({"box": flanged("two-speed")}, step=STEP, stop=STEP)


@pytest.mark.soak
def test_the_example_drives_through_the_gears_and_stops(tmp_path):
    needs(shutil.which("omc"), "OpenModelica's omc")
    script = ROOT / "co_sim_examples" / "modelica_car" / "couple.py"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    assert re.search(r"(?s)[67]\d km/h in gear [5-8], and 0 at the end.*by 0\.[0-2]", done.stdout)
    assert (tmp_path / "results" / "modelica_car.png").exists()
