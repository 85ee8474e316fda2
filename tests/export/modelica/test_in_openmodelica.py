"""The package runs in OpenModelica, and agrees with the same system solved whole.

A compilation takes long, so each of the two models here holds many gearboxes.
"""

import os
import re
import shutil
import subprocess
import warnings
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock
from pytest import approx

from openmodelica import omc
from powershift_fmu import PAPER_INPUTS, Driveline, simulate, simulate_continuous
from powershift_fmu.design.driveline.reading import TEMPLATES
from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.export.modelica.package import modelica_package
from powershift_fmu.simulation.inputs import input_source
from support import ROOT

pytestmark = pytest.mark.soak

STEP, STOP = 0.01, 6


def gearbox(model):
    return transmission_of(Settings.of(None), model)


def vector(values):
    return "{" + ", ".join(map(repr, map(float, values))) + "}"


def interpolated(table, name, time):
    return f"Parts.interpolate({time}, {vector(table.time)}, {vector(table.columns[name])})"


def compiled(folder, models, source, kept=".*", library=""):
    """Build the packages of these gearboxes, and the model Bench, once for all workers."""
    with FileLock(f"{folder}.lock"):
        if not (folder / "Bench").exists():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of the names that change
                packages = [modelica_package(gearbox(model), folder / "out") for model in models]
            for package in packages:
                package.write()
            shutil.copy(Path(__file__).with_name("Parts.mo"), folder)
            (folder / "Bench.mo").write_text(source, encoding="utf-8")
            files = [*(f"out/{x.folder.name}/package.mo" for x in packages), "Parts.mo", "Bench.mo"]
            loading = "".join(f'loadFile("{file}"); ' for file in files)
            printed = omc(
                f'{library} {loading} setCFlags(getCFlags() + " -O0"); '
                f"buildModel(Bench, stopTime={STOP}, "
                'numberOfIntervals=6, tolerance=1e-8, outputFormat="csv", '
                f'variableFilter="{kept}"); getErrorString();',
                folder,
            )
            assert (folder / "Bench").exists(), printed
            assert not re.search("Warning|Error", printed), printed
    return folder


def run(folder, result, *flags):
    command = ["./Bench", f"-r={result}", *flags]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)


def solved(folder):
    """Return the run's values after each tick, once for all workers."""
    with FileLock(f"{folder}.lock"):
        if not (folder / "run.pickle").exists():
            done = run(folder, "run.csv")
            assert done.returncode == 0, done.stdout
            assert "LOG_ASSERT" not in done.stdout, done.stdout
            table = pd.read_csv(folder / "run.csv")
            table = table.groupby(table.pop("time").round(9)).last()
            table.to_pickle(folder / "run.pickle")
    return pd.read_pickle(folder / "run.pickle")


# ---- Every template, between rigid inertias ----

# Those on flange_a and flange_b, over their shafts' own.
OUTSIDE = dict(zip(TEMPLATES, cycle([(0, 20), (2, 3), (0.5, 0), (1, 1000)]), strict=False))


def inputs_of(template):
    file = ROOT / "fmu_src/powershift_fmu/design/templates" / f"{template}.csv"
    return input_source(file, {}, gearbox(template).model.inputs)


def outer_inertias(template):
    """Return the connector and the inertia outside, by shaft."""
    design = gearbox(template).design
    connectors = ["flange_a", "flange_b"] if design.input else design.ports
    shafts = [design.input, design.output] if design.input else design.ports
    return {
        shaft: (connector, factor * design.parts[shaft]["inertia"])
        for shaft, connector, factor in zip(shafts, connectors, OUTSIDE[template], strict=True)
    }


def rig_of(template):
    """Its inputs are held over each step, so that it is exactly the system solved whole."""
    model, table = gearbox(template).model, inputs_of(template)
    outside = outer_inertias(template)
    parts, equations = [f"{model.name}.Gearbox gearbox(Ts = {STEP});"], []
    for k, name in enumerate(table.columns):
        part = name.partition(".")[0]
        value = interpolated(table, name, f"time + {STEP / 2}")
        parts.append(f"discrete Real u{k};")
        equations.append(f"when {{initial(), sample(0, {STEP})}} then u{k} = {value}; end when;")
        if part in outside:
            connector, inertia = outside[part]
            parts.append(f"Parts.Load on_{part}(J = {inertia}, tau = u{k});")
            equations.append(f"connect(on_{part}.flange, gearbox.{connector});")
        else:
            equations.append(f"gearbox.{name.replace('.', '_')} = u{k};")
    lines = [f"model {model.name}Rig", *parts, "equation", *equations, f"end {model.name}Rig;"]
    return "\n".join(lines)


@pytest.fixture(scope="module")
def family(common_folder):
    names = [gearbox(template).model.name for template in TEMPLATES]
    parts = [f"{name}Rig rig{name};" for name in names]
    parts += [f"{name}.Example example{name}(gearbox(Ts = {STEP}));" for name in names]
    source = "\n".join(["model Bench", *map(rig_of, TEMPLATES), *parts, "end Bench;"])
    return solved(compiled(common_folder / "modelica-family", TEMPLATES, source))


@pytest.mark.filterwarnings("ignore:.*substeps")
@pytest.mark.parametrize("template", TEMPLATES)
def test_each_output_is_that_of_the_system_solved_whole(template, family):
    design, table = gearbox(template).design, inputs_of(template)
    outside = outer_inertias(template)
    settings = {f"{x}.inertia": design.parts[x]["inertia"] + J for x, (_, J) in outside.items()}
    # The inertias outside have no say in the start.
    alone = simulate({"time": table.time, **table.columns}, model=template, stop=STEP)
    starts = {f"{x}.start_speed": alone[f"{x}.speed"][0] for x in design.shafts}
    whole, rig = Driveline(template, settings | starts), f"rig{design.name}"

    states = []
    for k in range(round(STOP / STEP) - 1):
        middle = (k + 0.5) * STEP
        held = {name: np.interp(middle, table.time, x) for name, x in table.columns.items()}
        states.append(whole.step(STEP, held))

    ticks = family.iloc[1 : len(states) + 1]
    for name in whole.state:
        expected = np.array([state[name] for state in states], float)
        found = ticks[f"{rig}.gearbox.{name.replace('.', '_')}"].to_numpy()
        assert found == approx(expected, abs=1e-5 * max(1, abs(expected).max())), name
    for shaft in outside:
        expected = [state[f"{shaft}.speed"] for state in states]
        assert ticks[f"{rig}.on_{shaft}.w"].to_numpy() == approx(expected, abs=1e-3), shaft


@pytest.mark.parametrize("template", TEMPLATES)
def test_the_example_launches_and_shifts(template, family):
    design = gearbox(template).design
    example = f"example{design.name}"
    last_gear = 1 if design.of("dogs") or "2" not in design.gears else 2
    gears = family.loc[[1.9, 4.0], f"{example}.gearbox.gear"].tolist()
    assert gears == ([1, last_gear] if design.gears else [0, 0])
    assert abs(family.loc[4.0, f"{example}.load.w"]) > 1


# ---- The paper's gearbox, and a user's file, with what changes within a step ----

LOADS = [0.01, 8.44, 1e5]  # kg.m2, on an output shaft of 0.5
SPRING = {"stiffness": 10000, "damping": 5}
CAR = 8.44

# Its names are Modelica's keywords or collide, and its flanges' shafts have no inertia.
AXLE = {
    "name": "model",
    "description": 'A "rear" axle\\ */ with <b>\n100 % of ü',
    "shafts": {"a": {"inertia": 0.2}, "case": {"inertia": 0.3}, "left": {"inertia": 0.1},
               "right": {"inertia": 0.1}, "far": {}, "pinion": {}},
    "meshes": {"crown": {"a": "pinion", "b": "a", "ratio": 2}},
    "clutches": {"a_heat": {"a": "a", "b": "case"}},
    "springs": {"a_start": {"a": "a", "b": "far", "stiffness": 1, "damping": 0.01}},
    "differentials": {"d": {"case": "case", "left": "left", "right": "right"}},
    "flanges": {
        "input": {"shaft": "pinion", "inertia": 1},
        "a_speed": {"shaft": "left", "inertia": 1},
        "stepper": {"shaft": "right", "inertia": 1},
        "end": {"shaft": "far", "inertia": 1},
        "twin": {"shaft": "far", "inertia": 1},
    },
}  # fmt: skip

RIGS = """
model Bench
  model Scenario
    parameter Real Ts = 0.001;
    Powershift.Gearbox gearbox(Ts = Ts, Kca = @Kca, Kcb = @Kcb);
    Parts.Load engine(tau = @M1);
    Parts.Load load(tau = @M2);
  equation
    connect(engine.flange, gearbox.flange_a);
  end Scenario;
  model Rigid
    extends Scenario;
  equation
    connect(load.flange, gearbox.flange_b);
  end Rigid;
  model Flexible
    extends Scenario(load(J = @CAR, w(start = gearbox.w2_start, fixed = true)));
    Parts.Spring shaft(c = @stiffness, d = @damping);
  equation
    connect(gearbox.flange_b, shaft.a);
    connect(shaft.b, load.flange);
  end Flexible;
  model Imposed
    Powershift.Gearbox gearbox(flange_b_start_fixed = false, w2_start = 20, Kca = 0, Kcb = 90);
    Parts.Load engine(tau = 40);
    Parts.Speed dynamometer(w0 = 20, a = 5);
  equation
    connect(engine.flange, gearbox.flange_a);
    connect(dynamometer.flange, gearbox.flange_b);
  end Imposed;
  model Sampled "Its torque changes one event iteration after each tick, as behind a hold block"
    Powershift.Gearbox gearbox(w1_start = 30, w2_start = 10, Kca = 500, Kcb = 0);
    Parts.Load load(J = 100, tau = pre(command));
    discrete Real command(start = 0, fixed = true);
  equation
    when sample(0, 0.001) then
      command = 101.4*(20 - gearbox.w2);
    end when;
    connect(load.flange, gearbox.flange_b);
  end Sampled;
  model Tied "Outside, the wheels are geared to each other"
    model_.Gearbox gearbox(a_heat_command = 1000, stepper__start_fixed = false);
    Parts.Load engine(J = 0.25, tau = 15), car(J = 50, tau = 0);
    Parts.Load first(J = 1, tau = 0), second(J = 2, tau = 0);
    Parts.Gear gear(ratio = 3);
  equation
    connect(engine.flange, gearbox.input_);
    connect(gearbox.a_speed, gear.a);
    connect(gearbox.stepper_, gear.b);
    connect(car.flange, gear.b);
    connect(first.flange, gearbox.end_);
    connect(second.flange, gearbox.twin);
  end Tied;
  model Joined
    Powershift.Gearbox front(w1_start = 0, w2_start = 0, Kca = 200, Kcb = 0);
    Powershift.Gearbox rear(
      w1_start = 0, w2_start = 0, Kca = 1000, Kcb = 0, flange_a_start_fixed = false);
    Parts.Load engine(J = 0.3, tau = 50), car(J = 50, tau = 0);
  equation
    connect(engine.flange, front.flange_a);
    connect(front.flange_b, rear.flange_a);
    connect(rear.flange_b, car.flange);
  end Joined;

  @loads
  Joined joined;
  Flexible flexible;
  Imposed imposed;
  Sampled sampled;
  Tied tied;
  Powershift.Example example;
  model_.Example awkward;
end Bench;
"""


@pytest.fixture(scope="module")
def bench(common_folder):
    table = input_source(PAPER_INPUTS, {})
    fields = {name: interpolated(table, name, "time") for name in table.columns} | SPRING
    loads = (
        f"Rigid fine{k}(load(J = {J})), coarse{k}(load(J = {J}), Ts = 0.01);"
        for k, J in enumerate(LOADS)
    )
    fields |= {"CAR": CAR, "loads": " ".join(loads)}
    source = re.sub(r"@(\w+)", lambda name: str(fields[name[1]]), RIGS)
    kept = ".*[.](w|gear|slip_a|twist|dynamometer.flange.tau)"
    return compiled(common_folder / "modelica-bench", [None, AXLE], source, kept)


@pytest.fixture(scope="module")
def rigs(bench):
    return solved(bench)


@pytest.mark.parametrize(("rig", "step"), [("fine", 0.001), ("coarse", 0.01)])
@pytest.mark.parametrize("k", range(len(LOADS)))
def test_a_rigid_load_is_as_accurate_as_the_system_solved_whole(rig, step, k, rigs):
    settings = {"J2": 0.5 + LOADS[k]}
    exact = simulate_continuous(PAPER_INPUTS, settings, step=step)
    whole = simulate(PAPER_INPUTS, settings, step=step, sample="start")
    ticks = rigs.loc[exact["time"].round(9)]
    for speed, flange in (("w1", "engine.w"), ("w2", "load.w")):
        error = abs(ticks[f"{rig}{k}.{flange}"].to_numpy() - exact[speed]).max()
        assert error <= 1.5 * abs(whole[speed] - exact[speed]).max(), speed
    # No clutch chatters, in the shifts or in the tie-up.
    gear = ticks[f"{rig}{k}.gearbox.gear"].to_numpy()[:-1]
    assert np.count_nonzero(np.diff(gear)) == np.count_nonzero(np.diff(whole["gear"][:-1]))
    assert not ticks[f"{rig}{k}.gearbox.slip_a"][:-1][gear == 1].any()


def test_a_spring_is_as_accurate_as_the_system_solved_whole(rigs):
    started = {"start_speed": "100 rpm"}
    model = {
        "name": "Whole",
        "shafts": {
            "engine": {"inertia": 0.1, "start_speed": "1000 rpm", "port": True},
            "output": {"inertia": 0.5, **started},
            "car": {"inertia": CAR, "port": True, **started},
        },
        "clutches": {
            x: {"a": "engine", "b": "output", "ratio": R} for x, R in (("A", 3), ("B", 2))
        },
        "springs": {"shaft": {"a": "output", "b": "car", **SPRING}},
    }
    table = input_source(PAPER_INPUTS, {})
    names = "engine.torque", "car.torque", "A.command", "B.command"
    inputs = {"time": table.time, **dict(zip(names, table.columns.values(), strict=True))}
    exact = simulate(inputs, {"substeps": 10}, model=model, step=0.0005)
    whole = simulate(inputs, model=model, step=0.001, sample="start")
    pairs = {"engine.speed": "engine.w", "car.speed": "load.w", "shaft.twist": "shaft.twist"}
    for name, there in pairs.items():
        error = abs(rigs[f"flexible.{there}"].to_numpy() - exact[name][::2]).max()
        assert error <= 1.5 * abs(whole[name] - exact[name][::2]).max(), name


def test_a_speed_source_feels_the_gearbox(rigs):
    locked = rigs.loc[1:5]
    assert locked["imposed.engine.w"].to_numpy() == approx(2 * (20 + 5 * locked.index), abs=1e-4)
    torque = 2 * 40 - (0.5 + 2**2 * 0.1) * 5
    assert locked["imposed.dynamometer.flange.tau"].to_numpy() == approx(torque, abs=0.01)


def test_a_sampled_controller_closes_a_loop(rigs):
    """Its gain is the whole inertia, so each step takes 0.1 % off the error."""
    ticks = rigs.iloc[:-1]
    expected = 20 - 10 * (1 - 0.001) ** np.arange(len(ticks))
    assert ticks["sampled.load.w"].to_numpy() == approx(expected, abs=1e-5)
    assert (ticks["sampled.gearbox.gear"][1:] == 1).all()


def test_flanges_may_be_joined_outside(rigs):
    """Left turns at 1.5 times the case's speed, and right at 0.5."""
    inertia = 0.25 * 2**2 + 0.2 + 0.3 + 0.1 * 1.5**2 + 50.1 * 0.5**2
    last = rigs.loc[5.0]
    momentum = inertia * last["tied.engine.w"] / 2 + 3.0001 * last["tied.first.w"]
    assert momentum == approx(2 * 15 * 5, rel=1e-4)
    assert last["tied.second.w"] == last["tied.first.w"]
    settled = rigs.loc[0.5:5]
    case = settled["tied.engine.w"].to_numpy() / 2
    assert settled["tied.car.w"].to_numpy() == approx(case / 2, abs=1e-4)


def test_two_gearboxes_may_be_joined(rigs):
    settled, inertia = rigs.loc[0.5:5], 0.4 + 0.6 / 3**2 + 50.5 / 9**2
    expected = 50 / inertia * settled.index.to_numpy()
    assert settled["joined.engine.w"].to_numpy() == approx(expected, abs=1e-3)
    assert settled["joined.car.w"].to_numpy() == approx(expected / 9, abs=1e-3)


def test_the_papers_example_ends_as_algebra_says(rigs):
    """50 N.m drive 0.1 kg.m2, and 8.6 behind a ratio of 2."""
    speed = rigs["example.load.w"]
    assert speed[4.0] - speed[3.0] == approx(2 * 50 / (8.6 + 2**2 * 0.1))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("imposed.gearbox.J1=0", "Powershift.Gearbox: J1 = 0 must be a finite number > 0"),
        ("imposed.gearbox.Ra=2", "Powershift.Gearbox: Ra = 2.0 and Rb = 2.0 must differ"),
        ("imposed.gearbox.Ts=0", "Powershift.Gearbox: Ts = 0 must be a finite number > 0"),
        ("tied.gearbox.a_inertia=0", "model_.Gearbox: a can turn with no inertia"),
    ],
)
def test_a_bad_parameter_stops_the_run(override, message, bench, tmp_path):
    done = run(bench, tmp_path / "run.csv", f"-override={override}")
    assert done.returncode != 0
    assert message in done.stdout


@pytest.mark.parametrize(
    ("override", "stop", "message"),
    [
        ("imposed.gearbox.w2_start=5", 0.01, "a flange starts at 20 rad/s, and its shaft at 5."),
        ("flexible.shaft.c=1e7,flexible.shaft.d=0", 1.2, "Shorten Ts"),
    ],
)
def test_a_doubtful_run_warns(override, stop, message, bench, tmp_path):
    done = run(bench, tmp_path / "run.csv", f"-override={override}", f"-stopTime={stop}")
    assert message in done.stdout


# ---- With the Modelica Standard Library, which no package installs ----

LIBRARY_RIGS = """
model Bench
  import Modelica.Mechanics.Rotational;
  model Braked "A brake holds the load until 1 s, and a clutch adds a second one at 3 s"
    Powershift.Gearbox gearbox(w2_start = 0, Kca = 60, Kcb = 0);
    Rotational.Sources.ConstantSpeed engine(w_fixed = 1000*Modelica.Constants.pi/30);
    Rotational.Components.Inertia load(J = 4), trailer(
      J = 20, phi(start = 0, fixed = true), w(start = 0, fixed = true));
    Rotational.Components.Brake brake(fn_max = 1000, f_normalized = if time < 1 then 1 else 0);
    Rotational.Components.Clutch hitch(fn_max = 2000, f_normalized = if time < 3 then 0 else 1);
  equation
    connect(engine.flange, gearbox.flange_a);
    connect(gearbox.flange_b, load.flange_a);
    connect(load.flange_b, brake.flange_a);
    connect(brake.flange_b, hitch.flange_a);
    connect(hitch.flange_b, trailer.flange_a);
  end Braked;
  @manual
  Braked braked(gearbox(flange_a_start_fixed = false), engine(phi(start = 0, fixed = true)));
  Launch launch;
end Bench;
"""


@pytest.fixture(scope="module")
def with_the_library(common_folder):
    folders = filter(None, os.environ.get("MODELICAPATH", "").split(os.pathsep))
    names = (
        "ModelicaServices*/package.mo",
        "Complex*.mo",
        "Modelica/package.mo",
        "Modelica */package.mo",
    )
    files = [file for folder in folders for name in names for file in Path(folder).glob(name)]
    if not files:
        pytest.skip("needs the Modelica Standard Library on MODELICAPATH")
    library = "".join(f'loadFile("{file.as_posix()}", uses=false); ' for file in files)
    page = (ROOT / "docs/modelica.md").read_text(encoding="utf-8")
    (model,) = re.findall(r"```modelica\n(.*?)```", page, re.DOTALL)
    source = LIBRARY_RIGS.replace("@manual", model)
    folder = common_folder / "modelica-library"
    return solved(compiled(folder, [None, "eight-speed"], source, ".*[.](w|gear)", library))


def test_the_manuals_model_launches(with_the_library):
    settings = {"output.inertia": 0.5 + 1800 * 0.34**2 / 3.1**2}
    closed = {"A.command": 700, "B.command": 1100, "C.command": 400}
    opened = {"D.command": 0, "E.command": 0, "output.torque": 0}
    lockup = {"time": [0, STOP], "lockup.command": [0, 50 * STOP]}
    inputs = lockup | closed | opened | {"engine.torque": 150}
    whole = simulate(inputs, settings, model="eight-speed", step=0.001, sample="start")
    wheels = with_the_library.loc[whole["time"].round(9), "launch.car.w"].to_numpy()
    assert 3.1 * wheels == approx(whole["output.speed"], abs=0.01)


def test_the_inertia_outside_may_change(with_the_library):
    """The clutch slips with 3 * 60 N.m at the output, until the load has the engine's speed."""
    run, locked = with_the_library, 1000 * np.pi / 30 / 3
    # While the hitch slips, too, that torque is all that adds momentum.
    momentum = 4.5 * run["braked.load.w"] + 20 * run["braked.trailer.w"]
    assert momentum[[1.0, 1.5, 2.9, 5.0]].tolist() == approx(
        [0, 90, 4.5 * locked, 4.5 * locked + 360], abs=0.2
    )
    gear = run["braked.gearbox.gear"]
    assert gear[gear.diff() != 0].index.tolist() == approx(
        [0, 1 + 4.5 * locked / 180, 3], abs=0.003
    )
