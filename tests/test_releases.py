"""What release 1.1.0 offered for each of its templates, as that release itself wrote it down."""

import json
from base64 import b64decode

import pytest

from powershift_fmu import Driveline, drive, simulate
from support import EVERYTHING, INPUTS, ROOT, instance

RELEASE = ROOT / "tests" / "data" / "release-1.1.0"
OFFERED = json.loads((RELEASE / "offered.json").read_text())


def model_of(name):
    return None if name == "paper" else RELEASE / f"{name}.toml"


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize("name", OFFERED)
def test_files_value_references_and_saved_states(name, build_once):
    files = build_once(f"released-{name}", model=model_of(name), native=EVERYTHING)
    assert set(OFFERED[name]["files"].split()) <= set(files)
    for file, old in OFFERED[name]["fmus"].items():
        references = dict(pair.split("=") for pair in old["references"].split())
        for twin in ("", "Native") if EVERYTHING else ("",):
            with instance(files[file.replace(".fmu", f"{twin}.fmu")]) as fmu:
                assert {n: str(fmu.variables[n].valueReference) for n in references} == references
                fmu.load(b64decode(old["state"]))
                assert [fmu[n] for n in references] == list(map(float, old["values"].split()))
                fmu.step(0.01)


@pytest.mark.soak(but_the_first=3)
@pytest.mark.parametrize("name", OFFERED)
def test_new_columns_come_after_the_released_ones(name):
    model, offered = model_of(name), OFFERED[name]
    inputs = dict.fromkeys(Driveline(model).inputs if model else INPUTS, 0.0)
    runs = {"simulate": simulate({"time": [0, 0.1]} | inputs, model=model)}
    if "drive" in offered:
        runs["drive"] = drive({"time": [0, 0.1], "speed": [0, 0]}, model=model)
    for command, run in runs.items():
        released = offered[command].split()
        assert list(run)[: len(released)] == released


def test_a_drive_tells_its_wiring():
    wiring = drive({"time": [0, 0.1], "speed": [0, 0]}).wiring
    assert wiring["Gearbox.Kca"] == "ShiftController.Kca"
    assert wiring["EngineVehicle.throttle"] == "Driver.throttle"
    assert wiring["EngineVehicle.gear_ratio"] is None
