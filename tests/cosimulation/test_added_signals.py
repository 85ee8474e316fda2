"""Signals that a release added to our FMUs, beside a user's of the same names."""

from dataclasses import replace
from xml.etree.ElementTree import fromstring, tostring
from zipfile import ZipFile

import pytest

from powershift_fmu import Block, PowershiftError, cosimulate, drive
from powershift_fmu.export.fmi import description
from powershift_fmu.model.car.load import ENGINE_VEHICLE
from support import bits

pytestmark = pytest.mark.filterwarnings("error")

MODELS = {"car": "EngineVehicle", "control": "ShiftController", "box": "Powershift"}
LAUNCH = {"car.throttle": 0.5, "control.throttle": 0.5, "box.w1_start": 90, "box.w2_start": 0}


def giving(value, unit="", *, name):
    return Block(lambda *_: {name: value}, {}, {name: unit}, {name: value})


def taking(name, unit=""):
    return Block(lambda t, h, inputs: {"seen": inputs[name]}, {name: unit}, {"seen": ""})


def run(parts, parameters=None, **options):
    return cosimulate(parts, parameters, step=0.01, stop=0.2, **options)


def with_description(fmu, text, path):
    with ZipFile(fmu) as old, ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, text if name == "modelDescription.xml" else old.read(name))
    return path


def unmarked(fmu, folder):
    """As release 1.1.0 described it."""
    with ZipFile(fmu) as archive:
        root = fromstring(archive.read("modelDescription.xml"))
    for variable in root.findall(".//*[Annotations]"):
        if variable.find(".//*[@since='3']") is None:  # that release had no later ones
            variable.remove(variable.find("Annotations"))
    return with_description(fmu, tostring(root), folder / fmu.name)


@pytest.fixture(params=["", "NativeFmi3", "1.1.0"])
def ours(request, built, tmp_path):
    if request.param == "1.1.0":
        return {part: unmarked(built(name), tmp_path) for part, name in MODELS.items()}
    return {part: built(name + request.param) for part, name in MODELS.items()}


@pytest.mark.parametrize("name", ["gear_ratio", "torque_trim"])
def test_our_output_feeds_our_input_and_the_users_feeds_the_users(ours, name):
    r = run({"mine": giving(-70.0, name=name), "reader": taking(name)} | ours, LAUNCH)
    assert r.wiring[f"car.{name}"] == f"control.{name}"
    assert r["reader.seen"][-1] == -70
    assert bits(r["box.w1"]) == bits(run(ours, LAUNCH)["box.w1"])


def test_another_makers_fmu_gives_way_too(ours, probe):
    r = run({"other": probe(2, {"gear_ratio": "ECHO"})} | ours)
    assert r.wiring["car.gear_ratio"] == "control.gear_ratio"


def test_a_user_may_read_an_added_output_by_name(ours):
    r = run(ours | {"reader": taking("gear_ratio")})
    assert r.wiring["reader.gear_ratio"] == "control.gear_ratio"


@pytest.mark.parametrize("sink", ["car.gear_ratio", "car.torque_trim", "control.direction"])
def test_a_users_output_alone_feeds_with_a_warning_whose_advice_works(ours, sink):
    part, name = sink.split(".")
    parts, pair = {"mine": giving(1.0, name=name), part: ours[part]}, (f"mine.{name}", sink)
    with pytest.warns(UserWarning, match="by its name alone.*hold it") as seen:
        assert run(parts).wiring[sink] == pair[0]
    assert f"connections={[pair]}" in str(seen[0].message)
    assert run(parts, connections=[pair]).wiring[sink] == pair[0]
    assert run(parts, {sink: 1}).wiring[sink] is None


@pytest.mark.parametrize(
    ("users", "sink", "cause"),
    [
        ({"a": giving(90.0, "deg", name="direction")}, "control.direction", "is in deg"),
        (dict.fromkeys("ab", giving(1.0, name="direction")), "control.direction", "could both"),
        ({"a": taking("torque_trim", "%")}, "a.torque_trim", "is in %"),
    ],
)
def test_a_namesake_that_cannot_be_wired_stops_no_run(ours, users, sink, cause):
    with pytest.warns(UserWarning, match=f"{sink} keeps its start value, since .*{cause}"):
        assert run(users | ours).wiring[sink] is None


def test_two_of_our_controllers_stop_no_run(ours):
    parts = {"car": ours["car"], "a": ours["control"], "b": ours["control"]}
    with pytest.warns(
        UserWarning, match="car.(gear_ratio|torque_trim|torque_share) keeps its start value"
    ):
        assert run(parts).wiring["car.gear_ratio"] is None


def test_two_outputs_for_an_original_input_are_still_refused(ours):
    with pytest.raises(PowershiftError, match=r"mine\.Kca and control\.Kca could both feed"):
        run({"mine": giving(1.0, name="Kca")} | ours)


def test_an_input_that_is_added_later_is_wired_by_name_only_from_ours(built, version, tmp_path):
    """The load's last input, under the name of an output of the gearbox, stands for one."""
    model = replace(ENGINE_VEHICLE)
    parameters, inputs, states = model.variables
    marked = [
        replace(v, name="Mca", quantity=replace(v.quantity, since=3))
        if v.name == "torque_trim"
        else v
        for v in inputs
    ]
    vars(model)["variables"] = parameters, tuple(marked), states
    fmu = built("EngineVehicleNative" if version == 2 else "EngineVehicleNativeFmi3")
    with ZipFile(fmu) as archive:
        root = fromstring(archive.read("modelDescription.xml"))
    guid = root.get("guid") or root.get("instantiationToken")
    describe = description.fmi2_description if version == 2 else description.fmi3_description
    text = describe(description.Build(model, fmu.stem, guid, {}, "fmi.c"))
    parts = {
        "mine": giving(5.0, name="Mca"),
        "car": with_description(fmu, text, tmp_path / "later.fmu"),
    }

    with pytest.warns(UserWarning, match=r"mine\.Mca does not feed car\.Mca by name"):
        assert run(parts).wiring["car.Mca"] is None
    assert run(parts, connections=[("mine.Mca", "car.Mca")]).wiring["car.Mca"] == "mine.Mca"
    assert run(parts | {"box": built("Powershift")}).wiring["car.Mca"] == "box.Mca"


@pytest.mark.parametrize("parameters", [{}, {"ElectricVehicle.mass": 1500}])
def test_drive_wires_its_driver_and_a_users_controller_without_a_warning(parameters):
    cycle = {"time": [0, 0.5], "speed": [15, 15]}
    drive(cycle, parameters)

    def first_torque(trim):
        outputs = {"Kcb": 300.0, "gear_ratio": 2.0, "torque_trim": trim, "direction": 1.0}
        controller = Block(lambda *_: outputs, {}, dict.fromkeys(outputs, ""), outputs)
        return drive(cycle, parameters, controller=controller)["M1"][5]

    assert first_torque(30.0) > first_torque(0.0) + 5
