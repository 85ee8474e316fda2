"""What is in the built archives."""

import ast
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import fmpy
import pytest
from fmpy.validation import validate_fmu
from lxml import etree

from powershift_fmu import PowershiftError, build
from support import CAR_FMUS, GEARBOX_FMUS, ROOT, instance

# Released names and value references. Never change these; add to the end of a block.
GEARBOX = {
    0: "J1 J2 Ra Rb w1_start w2_start peak_a peak_b friction_slope_a friction_slope_b drag_a "
    "drag_b lag_a lag_b damping1 damping2 heat_capacity_a heat_capacity_b cooling_a cooling_b "
    "oil_temperature",
    100: "M1 M2 Kca Kcb",
    200: "w1 w2 phi1 phi2 Mca Mcb Mout slip_a slip_b locked_a locked_b gear loss_power_a "
    "loss_power_b heat_a heat_b capacity_a capacity_b temperature_a temperature_b",
}
REFERENCES = {
    "Powershift": GEARBOX,
    "EngineVehicle": {
        0: "J1 J2 coupling_delay stall_speed idle_speed peak_torque_speed rev_limit idle_torque "
        "peak_torque rev_limit_torque engine_friction engine_damping torque_lag idle_response "
        "final_drive shaft_stiffness shaft_damping wheel_radius mass drag_area air_density "
        "rolling_resistance max_brake_force turns_backwards lacks_Mout start_idle_load "
        "fuel_density road_load_a road_load_b road_load_c accessory_power",
        100: "w1 w2 phi2 Mout throttle brake grade gear_ratio torque_trim drawbar brake_relief "
        "torque_share follows_request torque_request ignition",
        200: "M1 M2 vehicle_speed distance friction_force",
        210: "most_torque engine_torque fuel_rate fuel road_torque",
    },
    "ShiftController": {
        0: "J1 Ra Rb idle_speed rev_limit clamp_torque launch_speed upshift_no_pedal "
        "upshift_full_pedal downshift_no_pedal downshift_full_pedal torque_phase_time "
        "inertia_phase_time inertia_torque min_time_in_gear J2 braking_rate settling_time "
        "trim_share lag_a lag_b comfortable_jerk anticipates is_electric source_lag source_drag "
        "car_inertia shaft_stiffness radians_per_metre "
        + " ".join(f"full_load_{n}.torque" for n in range(12))
        + " pedal_dead_band slip_dead_band speed_filter_time retry_time shortest_kickdown"
        + " lugging_ratio pulling_reserve torque_fill reversing_speed",
        100: "w1 w2 M1 throttle brake direction gear_request road_torque most_torque",
        200: "Kca Kcb target_gear phase",
        208: "gear_ratio torque_trim",
        213: "torque_share",
        228: "shift_limit",
    },
}
for model, blocks in list(REFERENCES.items()):
    REFERENCES |= {f"{model}Native": blocks, f"{model}NativeFmi3": blocks | {1000: "time"}}
CAUSALITIES = {0: "parameter", 100: "input", 1000: "independent"}
OUTPUT_BLOCKS = (200, 208, 210, 213, 228)
CAUSALITIES |= dict.fromkeys(OUTPUT_BLOCKS, "output")

every_fmu = pytest.mark.parametrize("name", GEARBOX_FMUS + CAR_FMUS)


@every_fmu
def test_names_and_value_references_are_pinned(built, name):
    variables = fmpy.read_model_description(str(built(name))).modelVariables
    assert [(v.name, v.valueReference, v.causality) for v in variables] == [
        (variable, reference, CAUSALITIES[first])
        for first, block in REFERENCES[name].items()
        for reference, variable in enumerate(block.split(), first)
    ]


@every_fmu
def test_the_description_is_valid_and_complete(built, name):
    assert validate_fmu(str(built(name))) == []
    description = fmpy.read_model_description(str(built(name)))
    for v in description.modelVariables:
        assert v.description
        assert v.unit or v.type not in ("Real", "Float64")
        assert v.unit != "rad/s" or v.displayUnit == "rpm"
    assert [unknown.dependencies for unknown in description.outputs] == [[]] * len(
        " ".join(REFERENCES[name].get(first, "") for first in OUTPUT_BLOCKS).split()
    )
    assert float(description.modelVariables[0].min) == 0
    assert not description.coSimulation.canHandleVariableCommunicationStepSize
    assert description.coSimulation.canSerializeFMUstate

    with ZipFile(built(name)) as archive:
        names = archive.namelist()
        page = archive.read("documentation/index.html").decode()
        licences = {n.split("/")[-1]: archive.read(n) for n in names if "/licenses/" in n}
    index = licences.pop("license.txt").decode()
    assert index.splitlines()[1:] == list(licences)
    assert not description.coSimulation.needsExecutionTool  # PyFMI refuses an FMU that does
    needs_python = "Native" not in name
    assert ("documentation/externalDependencies.txt" in names) == needs_python
    assert {"model.png", "terminalsAndIcons/icon.png"} & set(names)
    assert all(f"<td>{variable}</td>" in page for variable in REFERENCES[name][0].split())
    assert licences
    assert all(b"Copyright" in text for text in licences.values())


def test_the_default_experiment_runs_in_fmpy(gearbox_fmu):
    r = fmpy.simulate_fmu(str(gearbox_fmu), start_values={"w1_start": (600, "rpm"), "M1": 1.0})
    assert (len(r), r["time"][-1]) == (301, pytest.approx(6))
    assert r["w1"][-1] == pytest.approx(62.831853 + 60)


@pytest.mark.parametrize("name", ["Powershift", "EngineVehicle", "ShiftController"])
def test_only_the_standard_library_is_imported(built, name):
    imported = set()
    with ZipFile(built(name)) as archive:
        for file in (n for n in archive.namelist() if "/powershift_" in n and n.count("/") > 1):
            for node in ast.walk(ast.parse(archive.read(file))):
                if isinstance(node, ast.Import):
                    imported |= {alias.name for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module)
    assert {module.split(".")[0] for module in imported} - sys.stdlib_module_names == set()


def test_an_fmu_embeds_only_the_model_that_it_runs(built):
    def modules(name):
        with ZipFile(built(name)) as archive:
            return {Path(file).stem for file in archive.namelist() if "/model/" in file}

    assert "paper" in modules("Powershift") - modules("EngineVehicle") - modules("ShiftController")
    assert "vehicle" in modules("EngineVehicle") - modules("Powershift")


@pytest.mark.soak
@pytest.mark.usefixtures("empty_cache")
def test_build_fmu_py_gives_the_same_bytes(fmus, tmp_path):
    native = ["--native"] if "PowershiftNative.fmu" in fmus else []
    subprocess.run([sys.executable, ROOT / "build_fmu.py", *native], cwd=tmp_path, check=True)
    again = {path.name: path.read_bytes() for path in (tmp_path / "fmus").iterdir()}
    assert again == {name: path.read_bytes() for name, path in fmus.items()}


@pytest.mark.soak
def test_start_values_are_baked_in_exactly_and_shared(fmus, tmp_path):
    J1 = 0.1 + 0.2
    paths = build(tmp_path, {"J1": J1, "EngineVehicle.mass": 900}, native=len(fmus) > 4)
    for name in (name for name in paths if name.endswith(".fmu")):
        new, old = (fmpy.read_model_description(str(p[name])) for p in (paths, fmus))
        assert float(new.modelVariables[0].start) == J1
        assert new.guid != old.guid
        with instance(paths[name]) as fmu:
            fmu.start()
            assert fmu["J1"] == J1
            assert not name.startswith("EngineVehicle") or fmu["mass"] == 900


def test_a_reverse_gear_builds_without_the_controller(tmp_path):
    with pytest.warns(UserWarning, match="needs Ra > Rb > 0"):
        assert list(build(tmp_path, {"Rb": -2})) == ["Powershift.fmu", "EngineVehicle.fmu"]


def test_a_car_that_needs_a_shorter_step_says_so_when_it_is_built(tmp_path):
    with pytest.warns(UserWarning, match=r"Powertrain\.ssp.*largest safe step"):
        build(tmp_path, {"J2": 0.05})


def test_a_failed_build_writes_nothing(tmp_path):
    with pytest.raises(PowershiftError, match="amiga"):
        build(tmp_path, platforms=["amiga"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["Powertrain.ssp", "PowertrainNative.ssp"])
def test_the_ssp_follows_the_schema(built, name):
    schema = Path(fmpy.__file__).parent / "ssp" / "schema" / "SystemStructureDescription.xsd"
    with ZipFile(built(name)) as archive:
        system = etree.fromstring(archive.read("SystemStructure.ssd"))
    etree.XMLSchema(file=str(schema)).assertValid(system)
    assert len(system.findall(".//{*}Connection")) == 16
