"""Our own driveline FMU stands in at any start, with the bits of the model itself."""

import pytest

from fleet import template
from powershift_fmu import PowershiftError, build, drive
from support import bits

ON_THE_MOVE = {"time": [0, 0.4], "speed": [5, 5.3], "grade": [0.02, 0.02]}
TEMPLATES = [
    "electric-two-speed", "hydraulic-two-speed", "eight-speed", "dual-clutch", "shuttle", "truck",
    "parallel-hybrid", "power-split",
]  # fmt: skip


def assert_the_same_run(theirs, ours):
    assert list(theirs) == list(ours)
    assert [name for name in ours if bits(theirs[name]) != bits(ours[name])] == []


@pytest.mark.soak(but_the_first=1)
@pytest.mark.parametrize("model", TEMPLATES)
def test_any_template_starts_on_the_move(model, build_once):
    fmu = build_once(f"stand-in-{model}", model=model)[f"{template(model)['name']}.fmu"]
    assert_the_same_run(
        drive(ON_THE_MOVE, model=model, gearbox=fmu), drive(ON_THE_MOVE, model=model)
    )


@pytest.mark.soak
@pytest.mark.parametrize("twin", ["", "Native", "NativeFmi3"])
@pytest.mark.parametrize("speed", [14, -2])
def test_each_twin_starts_at_any_speed_with_its_own_values(twin, speed, build_once, compiler):
    model, baked = "electric-two-speed", {"output.inertia": 0.2}
    files = build_once("heavy-output", parameters=baked, model=model, native=True)
    cycle, given = {"time": [0, 0.4], "speed": [speed, speed + 0.5]}, {"motor.damping": 0.01}
    theirs = drive(cycle, given, model=model, gearbox=files[f"ElectricTwoSpeed{twin}.fmu"])
    assert theirs["vehicle_speed"][0] == pytest.approx(speed)
    assert_the_same_run(theirs, drive(cycle, baked | given, model=model))


@pytest.mark.soak
def test_an_fmu_with_its_parts_in_another_order_starts_by_its_parameters_alone(tmp_path):
    document = template("electric-two-speed")
    reordered = document | {"shafts": dict(reversed(document["shafts"].items()))}
    fmu = build(tmp_path, model=reordered)["ElectricTwoSpeed.fmu"]
    launch = {"time": [0, 0.4], "speed": [0, 0.5]}
    theirs, ours = drive(launch, model=document, gearbox=fmu), drive(launch, model=document)
    assert theirs["output.speed"] == pytest.approx(ours["output.speed"])
    with pytest.raises(PowershiftError, match="build it from this model's file"):
        drive(ON_THE_MOVE, model=document, gearbox=fmu)


@pytest.mark.soak
def test_an_fmu_with_a_flange_is_refused(tmp_path):
    document = template("two-speed") | {"flanges": {"road": {"shaft": "output", "inertia": 8}}}
    fmu = build(tmp_path, model=document)["TwoSpeed.fmu"]
    with pytest.raises(PowershiftError, match=r"the flange road.*without \[flanges\]"):
        drive(ON_THE_MOVE, model=document, gearbox=fmu)
