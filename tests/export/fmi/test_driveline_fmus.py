"""A driveline's FMUs, and the controller's and the loads' native twins."""

import random
import shutil
import subprocess
from importlib.util import find_spec
from zipfile import ZipFile

import fmpy
import numpy as np
import pytest
from filelock import FileLock
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from layouts import random_inputs, random_layout, rig
from powershift_fmu import Driveline, build, simulate
from powershift_fmu.design.control.plant import Plant
from powershift_fmu.design.driveline.reading import TEMPLATE_FOLDER, TEMPLATES
from powershift_fmu.design.gearbox.variants import transmission_of
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.export.build import picture_of
from powershift_fmu.export.fmi.python_fmu import python_fmu
from powershift_fmu.export.fmi.references import interface
from powershift_fmu.export.native.native_fmu import native_fmu
from powershift_fmu.export.native.toolchain import FMI_HEADERS, HOST, compilers, zig_compiler
from powershift_fmu.model.car.load import ELECTRIC_VEHICLE, ENGINE_VEHICLE
from support import ROOT, TWINS, WARNINGS, bits, instance, needs

AWKWARD = 'A "quote", <b>&amp; */ ??/ %s \\ \u00e9\u4e2d \x07 $x {y}\nend'

# One of everything, under names that mean something else in C, Python or FMI.
EVERY_PART = {
    "name": "int",
    "description": AWKWARD,
    "input": "double",
    "output": "time",
    "substeps": 2,
    "shafts": {
        "double": {"inertia": 0.2, "start_speed": 90},
        "class": {"inertia": 0.05, "damping": 0.01},
        "None": {"inertia": 0.01},
        "_ring": {},
        "time": {"inertia": 0.4},
        "car": {"inertia": 9},
    },
    "converters": {
        "for": {
            "pump": "double",
            "turbine": "class",
            "speed_ratio": [0, 0.8, 1],
            "torque_ratio": [2, 1, 1],
            "capacity": [0.004, 0.003, 0],
        }
    },
    "planetary": {
        "gear": {
            "sun": "class",
            "carrier": "None",
            "ring": "_ring",
            "sun_teeth": 30,
            "ring_teeth": 70,
            "efficiency": 0.97,
        }
    },
    "meshes": {"main": {"a": "None", "b": "time", "ratio": 1.3}},
    "clutches": {
        "if": {"a": "class", "b": "None", "peak": 1.2, "lag": 0.02, "friction": [[0, 1], [50, 0.8]]}
    },
    "freewheels": {"NULL": {"a": "housing", "b": "_ring"}},
    "springs": {
        "self": {"a": "time", "b": "car", "stiffness": 2000, "damping": 5, "backlash": 0.05}
    },
    "gears": {"1": ["NULL"], "2": ["if"]},
}
INPUTS = [{"double.torque": 150.0, "time.torque": -5.0, "if.command": 4.0 * k} for k in range(60)]


@pytest.fixture(scope="module")
def files(common_folder):
    needs(shutil.which("cc"), "a C compiler")
    transmission, paths = transmission_of(Settings(), EVERY_PART), {}
    for kind in ("", *TWINS):
        paths[kind] = path = common_folder / f"int{kind}.fmu"
        with FileLock(f"{path}.lock"):
            if not path.exists():
                model, picture = transmission.model, picture_of(transmission)
                version = 3 if kind.endswith("3") else 2
                twin = kind and native_fmu(model, {}, compilers([]), version, picture)
                path.write_bytes(twin or python_fmu(model, {}, picture))
    return paths


every_kind = pytest.mark.parametrize("kind", ["", *TWINS])


@every_kind
def test_it_is_valid_and_its_text_stays_text(files, kind):
    assert validate_fmu(str(files[kind])) == []
    description = fmpy.read_model_description(str(files[kind]))
    assert description.description == 'A "quote", <b>&amp; */ ??/ %s \\ \u00e9\u4e2d $x {y} end'
    assert description.variableNamingConvention == "structured"
    with ZipFile(files[kind]) as archive:
        page, picture = (
            archive.read("documentation/index.html"),
            archive.read("documentation/layout.png"),
        )
        icon = next(name for name in archive.namelist() if name.endswith(("model.png", "icon.png")))
        assert archive.read(icon) == picture
    assert b"&lt;b&gt;&amp;amp;" in page
    assert b'src="layout.png"' in page


def test_names_and_value_references_are_pinned(files):
    variables = fmpy.read_model_description(str(files[""])).modelVariables
    clutch = "torque slip locked capacity loss_power heat temperature"
    shafts = list(EVERY_PART["shafts"])
    parameters = [
        "substeps",
        "oil_temperature",
        *(f"{s}.{x}" for s in shafts for x in ("inertia", "damping")),
    ]
    parameters += [
        "double.start_speed",
        *(f"if.{x}" for x in ["peak", "friction_slope", "drag", "lag", "heat_capacity", "cooling"]),
    ]
    parameters += [
        *(f"self.{x}" for x in ("stiffness", "damping", "backlash", "start_twist")),
        "gear.efficiency",
    ]
    states = [x for s in shafts for x in (f"{s}.speed", f"{s}.angle", "")] + [
        f"if.{x}" for x in clutch.split()
    ]
    states += ["NULL.torque", "NULL.slip", "NULL.locked", "self.torque", "self.twist", ""]
    states += [
        "for.pump_torque",
        "for.turbine_torque",
        "for.heat",
        "gear.heat",
        "",
        "gear",
        "unfinished_steps",
    ]
    blocks = {0: parameters, 10_000: list(INPUTS[0]), 20_000: states}
    expected = [(n, k) for first, names in blocks.items() for k, n in enumerate(names, first) if n]
    assert [(v.name, v.valueReference) for v in variables] == expected


@every_kind
def test_the_same_bits_as_in_process_with_parameters_set_on_the_fmu(files, kind):
    changed = {"substeps": 3, "self.backlash": 0.0, "if.drag": 0.1, "double.start_speed": 120.0}
    box = Driveline(EVERY_PART, changed)
    with instance(files[kind]) as fmu:
        fmu.start(**changed)
        for u in INPUTS * 2 + INPUTS[-1:] * 100:
            assert bits(fmu.step(0.01, **u)) == bits(list(box.step(0.01, u).values()))
    assert box.state.gear == 2


@every_kind
def test_rollback_is_exact_and_a_stored_state_loads(files, kind):
    stored = bytes.fromhex((ROOT / "tests" / "data" / "Driveline.state1.hex").read_text())
    with instance(files[kind]) as fmu, instance(files[""]) as other:
        fmu.start()
        for u in INPUTS[:20]:
            fmu.step(0.01, **u)
        saved, rest = fmu.saved(), [fmu.step(0.01, **u) for u in INPUTS[20:]]
        for twin in (fmu, other):
            twin.load(saved)
            assert bits([twin.step(0.01, **u) for u in INPUTS[20:]]) == bits(rest)
        fmu.load(saved)
        heat = fmu["gear.heat"]
        fmu.load(stored)  # saved at the same point by 1.1.0, whose springs had more damping
        unbooked = heat - fmu["gear.heat"]  # and whose gears' losses were only right within 1 %
        later = np.array([fmu.step(0.01, **u) for u in INPUTS[20:]])
        later[:, fmu.outputs.index("gear.heat")] += unbooked
        assert abs(unbooked) < 1e-3 * heat
        assert later == pytest.approx(np.array(rest), rel=3e-4)


@every_kind
@pytest.mark.parametrize("change", [{"gear.sun_teeth": 31}, {"car.inertia": 10}])
def test_a_state_from_another_driveline_of_that_name_is_refused(
    files, kind, change, tmp_path, capsys
):
    (tmp_path / "other.fmu").write_bytes(python_fmu(Driveline(EVERY_PART, change)._model, {}))
    with instance(tmp_path / "other.fmu") as other, instance(files[kind]) as fmu:
        other.start()
        with pytest.raises(FMICallException):
            fmu.load(other.saved())
    assert "is not from this int FMU" in capsys.readouterr().out


@every_kind
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"car.inertia": 0.0}, "car can turn with no inertia"),
        ({"substeps": 0}, "must be a whole number >= 1"),
        ({"double.torque": 1e308}, "overflowed"),
    ],
)
def test_refusals(files, kind, values, message, capsys):
    with instance(files[kind]) as fmu, pytest.raises(FMICallException):
        _ = fmu.start(**values) or [fmu.step(0.01) for _ in range(3)]
    assert message in capsys.readouterr().out


def test_a_driveline_with_no_inputs(tmp_path):
    model = rig(
        {"s": 1}, springs={"k": {"a": "s", "b": "housing", "stiffness": 1, "start_twist": 1}}
    )
    model["shafts"]["s"]["port"] = False
    fmus = build(tmp_path, model=model, native=bool(shutil.which("cc")))
    for fmu in (None, *fmus.values()):
        r = simulate({"time": [0, np.pi]}, model=model, fmu=fmu)
        assert r["k.twist"][-1] == pytest.approx(-1, abs=1e-4)


@pytest.mark.parametrize("kind", TWINS)
@pytest.mark.parametrize("name", ["EngineVehicle", "ShiftController"])
def test_the_cars_twins_give_the_same_bits(built, name, kind):
    rng = random.Random(name)
    with instance(built(name)) as reference, instance(built(name + kind)) as twin:
        names = [n for n, v in reference.variables.items() if v.causality == "input"]
        for k in range(600):
            if k % 100 == 0:
                values = (
                    {"lag_a": rng.choice([0.0, 0.1])}
                    if "lag_a" in twin.variables
                    else {"mass": 1e6}
                )
                for fmu in (reference, twin):
                    fmu.fmu.reset()
                    fmu.start(**values)
            if k % 10 == 0:
                w2 = rng.uniform(0, 200)
                inputs = {n: rng.choice([0.0, rng.random()]) for n in names} | {
                    "w1": rng.choice([2, 3]) * w2,
                    "w2": w2,
                }
                if "gear_request" in inputs:
                    inputs["gear_request"] = rng.choice([0, 0, 1, 2, 3])
            for fmu in (reference, twin):
                fmu.time = k / 100
                fmu.step(0.01, **inputs)
            assert twin.saved() == reference.saved()


ENDS = {"a": "x", "b": "y"}
WITH_NO_CAR = ("four-wheel-drive",)
WARM = [[250, 2], [400, 1]]
LATER_PARTS = {
    "clutches": {
        "C": ENDS | {"friction_temperature": WARM},
        "H": ENDS
        | {"ratio": 2, "gain": 1e-3, "kiss_pressure": 1e5, "fill_time": 0.05}
        | {"preload_pressure": 5e4, "fill_temperature": WARM, "lag": 0.01},
    },
    "dogs": {"D": {"a": "y", "b": "z", "cone": 30}},
    "variators": {
        "V": {"a": "v", "b": "x", "min_ratio": -1, "max_ratio": 2, "rate": 3, "efficiency": 0.9}
    },
    "dynamometers": {"B": {"shaft": "x", "max_torque": 400}},
    "differentials": {"L": {"case": "z", "left": "l", "right": "r", "bias_ratio": 2}},
    "meshes": {
        "W": {"a": "l", "b": "w", "ratio": 3, "efficiency": 0.5, "back_efficiency": 0},
        "M": {"a": "r", "b": "m", "ratio": 2}
        | {"loss_map": {"speed": [0, 900], "torque": [0, 9000], "values": [[1, 2], [90, 99]]}},
    },
}
EVERY_LATER_PART = rig(dict.fromkeys("xyzvlrwm", 0.1), **LATER_PARTS)


def test_the_later_parts_come_after_all_released_variables():
    model = Driveline(EVERY_LATER_PART)._model
    names = " ".join(v.name for _, _, v in interface(model))
    assert (
        "H.cooling H.gain H.kiss_pressure H.fill_time H.start_stroke H.preload_pressure "
        "D.travel_time D.max_slip D.release_torque D.cone D.start_meshed "
        "V.min_ratio V.max_ratio V.start_ratio V.rate V.capacity "
        "V.efficiency B.max_torque L.bias_ratio L.preload W.efficiency W.back_efficiency x.torque"
    ) in names
    assert "m.torque C.command H.pressure D.engage V.request B.speed x.speed" in names
    assert names.endswith(
        "gear unfinished_steps H.stroke D.torque D.slip D.locked D.travel D.heat V.ratio V.torque "
        "V.slip V.heat B.torque L.heat W.heat M.heat M.load"
    )


@pytest.mark.soak(but_the_first=1)
@pytest.mark.usefixtures("compiler")
@pytest.mark.parametrize("native", [False, True])
def test_the_later_parts_give_the_same_bits_in_an_fmu_and_after_a_rollback(native, tmp_path):
    box = Driveline(EVERY_LATER_PART)
    twin = native and native_fmu(box._model, {}, compilers([]))
    (tmp_path / "x.fmu").write_bytes(twin or python_fmu(box._model, {}))
    assert validate_fmu(str(tmp_path / "x.fmu")) == []
    table = random_inputs(np.random.default_rng(0), box.inputs, 160, 0.01)
    rows = [{name: table[name][k // 4] for name in box.inputs} for k in range(160)]
    with instance(tmp_path / "x.fmu") as fmu:
        fmu.start()
        for k, u in enumerate(rows):
            state, saved = box.step(0.01, u), fmu.saved()
            if k % 3 == 0:  # a detour must leave no trace
                fmu.step(0.01, **rows[-k])
                fmu.load(saved)
            assert bits(fmu.step(0.01, **u)) == bits([state[v.name] for v in box._model.outputs])
    assert min(state[f"{name}.heat"] for name in "CHDVLWM") > 0


SINGLE_PARTS = {
    "nothing": {},
    "a clutch": {"clutches": {"k": ENDS}},
    "a freewheel": {"freewheels": {"k": ENDS}},
    "a mesh": {"meshes": {"k": ENDS | {"ratio": 2}}},
    "a lossy mesh": {"meshes": {"k": ENDS | {"ratio": 2, "efficiency": 0.9}}},
    "a spring": {"springs": {"k": ENDS | {"stiffness": 10}}},
    "a converter": {
        "converters": {"k": EVERY_PART["converters"]["for"] | {"pump": "x", "turbine": "y"}}
    },
}


@pytest.mark.soak(but_the_first=2)
@pytest.mark.usefixtures("compiler")
@pytest.mark.parametrize("part", SINGLE_PARTS)
def test_a_driveline_that_lacks_most_kinds_of_part_has_a_twin(part, tmp_path):
    model = rig({"x": 1, "y": 2}, **SINGLE_PARTS[part])
    (tmp_path / "x.fmu").write_bytes(native_fmu(Driveline(model)._model, {}, compilers([])))
    inputs = {"time": [0, 0.5]} | dict(zip(Driveline(model).inputs, (9, 1, 2), strict=False))
    ours, twin = (simulate(inputs, model=model, fmu=fmu) for fmu in (None, tmp_path / "x.fmu"))
    assert bits(list(ours.values())) == bits(list(twin.values()))


def models_of_every_shape():
    yield "every part", Driveline(EVERY_PART)._model
    yield "every later part", Driveline(EVERY_LATER_PART)._model
    yield "electric", ELECTRIC_VEHICLE
    for name, part in SINGLE_PARTS.items():
        yield name, Driveline(rig({"x": 1, "y": 2}, **part))._model
    for name in TEMPLATES:
        transmission = transmission_of(Settings(), name)
        yield name, transmission.model
        if name not in WITH_NO_CAR:
            yield f"{name} controller", Plant(transmission).controller
    for seed in range(6):
        yield (
            f"random {seed}",
            Driveline(
                random_layout(np.random.default_rng(seed), extras=True, actuators=seed > 3)
            )._model,
        )


@pytest.mark.soak
@pytest.mark.usefixtures("compiler")
def test_the_c_of_every_shape_has_no_warnings_no_globals_and_survives_the_sanitizers(tmp_path):
    for name, model in models_of_every_shape():
        (tmp_path / "x.fmu").write_bytes(native_fmu(model, {}, {}))
        sources = fmpy.extract(tmp_path / "x.fmu", tmp_path / name) / "sources"
        for compiler in (
            [*zig_compiler(HOST)[:-1], "-g0", "-fno-sanitize=undefined"],  # only for its warnings
            ["cc", "-O2", "-fno-pic", "-fno-stack-protector"],
        ):
            command = [*compiler, *WARNINGS, "-isystem", FMI_HEADERS, "-c", "fmi2.c", "-o", "x.o"]
            subprocess.run(command, cwd=sources, check=True)
        listing = subprocess.check_output(["nm", "-P", "x.o"], cwd=sources, text=True)
        assert {line.split()[1].upper() for line in listing.splitlines()} <= {"T", "R", "U"}, name
        sanitizers = [
            "-fsanitize=address,undefined,float-cast-overflow",
            "-fno-sanitize-recover=all",
        ]
        command = ["cc", "-g", *sanitizers, "-I", sources, ROOT / "tests/c/random_steps.c", "-lm"]
        subprocess.run(command, cwd=tmp_path, check=True)
        assert int(subprocess.check_output([tmp_path / "a.out"]).split()[0]) > 1000, name


@pytest.mark.soak
@pytest.mark.usefixtures("compiler")
@pytest.mark.parametrize("platform", ["aarch64-linux", "x86_64-windows"])
def test_every_kind_of_model_gives_the_same_bits_on_other_platforms(platform, launch, tmp_path):
    needs(find_spec("ziglang"), "the native extra")
    controller = Plant(transmission_of(Settings(), "eight-speed")).controller
    for model in (Driveline(EVERY_PART)._model, controller, ENGINE_VEHICLE, ELECTRIC_VEHICLE):
        (tmp_path / "x.fmu").write_bytes(native_fmu(model, {}, {}))
        sources = fmpy.extract(tmp_path / "x.fmu", tmp_path / model.name) / "sources"
        program = ["-O2", "-I", sources, ROOT / "tests/c/random_steps.c", "-lm", "-o"]
        subprocess.run(["cc", *program, tmp_path / "here"], check=True)
        subprocess.run([*zig_compiler(platform), *program, tmp_path / "there.exe"], check=True)
        here, there = (
            subprocess.check_output(command).split()
            for command in ([tmp_path / "here"], [*launch(platform), tmp_path / "there.exe"])
        )
        assert here == there, model.name
        assert int(here[0]) > 1000, model.name


@pytest.mark.soak
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", TEMPLATES)
def test_each_template_builds_with_twins_that_give_the_same_bits(name, tmp_path):
    fmus = build(tmp_path, model=name, native=True)
    inputs, model = TEMPLATE_FOLDER / f"{name}.csv", next(iter(fmus)).removesuffix(".fmu")
    expected = bits(list(simulate(inputs, model=name).values()))
    for kind in ("", *TWINS):
        assert (
            bits(list(simulate(inputs, model=name, fmu=fmus[f"{model}{kind}.fmu"]).values()))
            == expected
        )
    assert [validate_fmu(str(path)) for path in fmus.values() if path.suffix == ".fmu"] == [[]] * (
        3 if name in WITH_NO_CAR else 9
    )
