"""What each release offered, as that release itself wrote it down; see releases.py."""

import json
from base64 import b64decode

import pytest

from powershift_fmu import drive
from powershift_fmu.cli import main
from powershift_fmu.design.settings.parameter_file import Settings
from releases import (
    PARAMETER_FILES,
    STANDSTILL,
    connections_of,
    idle_bench,
    keywords_of,
    wires_of,
)
from support import EVERYTHING, ROOT, bits, instance

FOLDERS = {
    version: ROOT / "tests" / "data" / f"release-{version}" for version in ("1.1.0", "1.2.0")
}
OFFERS = [
    (keywords_of(folder, name), offered, f"{name}-{version}")
    for version, folder in FOLDERS.items()
    for name, offered in json.loads((folder / "offered.json").read_text()).items()
]
OFFERS.sort(key=lambda offer: "model" in offer[0])  # the short run takes the first few
each_offer = pytest.mark.parametrize(
    ("keywords", "offered"), [pytest.param(*offer, id=label) for *offer, label in OFFERS]
)

LATEST = FOLDERS["1.2.0"]
ENDINGS = json.loads((LATEST / "endings.json").read_text())
# Corrected since: 1.2.0 interpolated a motor's efficiency, where it is the loss that is smooth.
del ENDINGS["motor-maps"]["battery_energy"]
# Our controller has been rebuilt since, and shifts a little differently. What adds up over a drive
# must still be near; the gear and the torque of its last instant need not be.
WITH_OUR_CONTROLLER = set(ENDINGS) - {"class"}
for name in WITH_OUR_CONTROLLER:
    del ENDINGS[name]["gear"], ENDINGS[name]["M1"]
del ENDINGS["hybrid"]["battery_energy"]  # a small balance, 1 % of the fuel's energy
TOLERANCES = dict.fromkeys(WITH_OUR_CONTROLLER, 0.02) | {"class": 1e-6}
HYBRIDS_FUEL = ENDINGS["hybrid"].pop("fuel")  # less now: 1.2.0 made its 2-3 a second late


def missing(released, present):
    return sorted(set(released.split()) - set(present))


@pytest.mark.soak(but_the_first=4)
@each_offer
def test_files_value_references_and_saved_states(keywords, offered, build_once, request):
    files = build_once(f"released-{request.node.callspec.id}", native=EVERYTHING, **keywords)
    assert missing(offered["files"], files) == []
    for file, old in offered["fmus"].items():
        references = dict(pair.split("=") for pair in old["references"].split())
        for twin in ("", "Native") if EVERYTHING else ("",):
            with instance(files[file.replace(".fmu", f"{twin}.fmu")]) as fmu:
                assert {n: str(fmu.variables[n].valueReference) for n in references} == references
                fmu.load(b64decode(old["state"]))
                assert [fmu[n] for n in references] == list(map(float, old["values"].split()))
                for outputs in old.get("later", []):
                    assert fmu.step(0.01) == outputs
                fmu.step(0.01)
    if "connections" in offered:
        assert missing(offered["connections"], connections_of(files["Powertrain.ssp"])) == []


@pytest.mark.soak(but_the_first=4)
@each_offer
def test_new_columns_come_after_the_released_ones_and_no_wire_is_lost(keywords, offered):
    runs = {"simulate": idle_bench(keywords.get("model"))}
    if "drive" in offered:
        runs["drive"] = drive(STANDSTILL, **keywords)
    for command, run in runs.items():
        released = offered[command].split()
        assert list(run)[: len(released)] == released
    if "wiring" in offered:
        assert missing(offered["wiring"], wires_of(runs["drive"])) == []


@pytest.mark.soak(but_the_first=2)
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", PARAMETER_FILES)
def test_a_parameter_file_and_its_record_repeat_the_drive(name):
    cycle, keywords = LATEST / "cycle.csv", keywords_of(LATEST, PARAMETER_FILES[name])
    # A hybrid's clamp now counts its motor too, and a record keeps the tuning that it had.
    tuning = {"ShiftController.clamp_torque": 450} if name == "hybrid" else {}
    run = drive(cycle, Settings.of(LATEST / "parameters" / f"{name}.toml", tuning), **keywords)
    ending = {signal: run[signal][-1] for signal in ENDINGS[name]}
    assert ending == pytest.approx(ENDINGS[name], rel=TOLERANCES[name])
    if name == "hybrid":
        assert 0.95 * HYBRIDS_FUEL < run["fuel"][-1] <= HYBRIDS_FUEL
    repeated = drive(cycle, LATEST / "records" / f"{name}.csv.toml")
    assert list(repeated) == list(run)
    assert [signal for signal in run if bits(repeated[signal]) != bits(run[signal])] == []


@pytest.mark.soak
def test_a_record_finds_its_cycle_and_its_controller(tmp_path, capsys):
    record, result = LATEST / "records" / "class.csv.toml", tmp_path / "run.csv"
    assert (
        main(["cosim", f"--parameters={record}", f"--output={result}", "--signals=distance"]) == 0
    )
    assert capsys.readouterr().err == ""
    distance = float(result.read_text().rpartition(",")[2])
    assert distance == pytest.approx(ENDINGS["class"]["distance"], rel=1e-6)


@pytest.mark.parametrize(
    "saved",
    json.loads((LATEST / "mid-shift.json").read_text()),
    ids=["torque phase", "inertia phase", "closing"],
)
def test_a_controllers_state_from_the_middle_of_a_shift_goes_on(saved, built):
    """Each has the inputs and the outputs of that release's next step. It had no plan to save."""
    with instance(built("ShiftController")) as fmu:
        fmu.start()
        fmu.load(b64decode(saved["state"]))
        fmu.step(0.01, **saved["inputs"])
        old = saved["outputs"]
        assert (fmu["phase"], fmu["target_gear"]) == (old["phase"], old["target_gear"])
        share = 0.25 if old["phase"] == 3 else 0.01  # the inertia phase has a new control law
        assert (fmu["Kca"], fmu["Kcb"]) == pytest.approx((old["Kca"], old["Kcb"]), rel=share)


def test_a_drive_tells_its_wiring():
    wiring = drive(STANDSTILL).wiring
    assert wiring["Gearbox.Kca"] == "ShiftController.Kca"
    assert wiring["EngineVehicle.throttle"] == "Driver.throttle"
    assert wiring["EngineVehicle.gear_ratio"] is None
