"""Refusals and saved states, which every FMU must treat alike."""

import struct
import zlib
from math import inf, nan

import fmpy
import pytest
from fmpy.fmi1 import FMICallException

from support import CAR_FMUS, GEARBOX_FMUS, REAL_CLUTCHES, ROOT, TWINS, bits, instance

UPSHIFT = [{"M1": 40.0, "M2": -60.0, "Kca": 80.0 - 4 * k, "Kcb": 5.0 * k} for k in range(40)]
SCENARIOS = {
    "Powershift": (REAL_CLUTCHES, UPSHIFT),
    "EngineVehicle": (
        {"mass": 1000.0},
        [{"w1": 200.0, "w2": 50.0, "phi2": 0.5 * k, "throttle": k / 40} for k in range(40)],
    ),
    "ShiftController": (
        {"min_time_in_gear": 0.0},
        [{"w1": 450.0, "w2": 150.0, "M1": 80.0, "throttle": 0.3} for _ in range(40)],
    ),
}
every_fmu = pytest.mark.parametrize("name", GEARBOX_FMUS + CAR_FMUS)


@pytest.fixture
def refused(capsys):
    def check(message, call):
        with pytest.raises(FMICallException):
            call()
        assert message in capsys.readouterr().out  # from FMPy's logger

    return check


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"J1": 0.0}, "J1 = 0.0 must be a finite number > 0"),
        ({"J2": -0.1}, "J2 = -0.1 must be a finite number > 0"),
        ({"Ra": 2.0}, "Ra = 2.0 and Rb = 2.0 must differ"),
        ({"w1_start": inf}, "w1_start = inf must be a finite number"),
        ({"M2": nan}, "M2 = nan must be a finite number"),
        ({"peak_a": 0.5}, "peak_a = 0.5 must be a finite number >= 1"),
        ({"heat_capacity_b": 0.0}, "heat_capacity_b = 0.0 must"),
        ({"lag_b": -1e-3}, "lag_b = -0.001 must be a finite number >= 0"),
        ({"M1": 1e308}, "overflowed"),
        ({"w2_start": 1e308}, "the state overflowed"),
    ],
)
def test_simulate_fmu_raises_and_logs_the_cause(gearbox_fmu, refused, values, message):
    refused(
        message,
        lambda: fmpy.simulate_fmu(str(gearbox_fmu), start_values=values, debug_logging=True),
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda box: box.step(0.0), "step = 0.0 must be a finite number > 0"),
        (lambda box: box.step(-0.02), "step = -0.02 must"),
        (lambda box: box.step(nan), "step = nan must"),
        (lambda box: box.fmu.doStep(inf, 0.02), "time = inf must"),
        (lambda box: box.set(Kca=-inf), "Kca = -inf must"),
        (lambda box: box.set(J1=0.2), "J1 = 0.2 cannot be set after initialization"),
        (lambda box: box.set(w1=1.0), "w1 is an output"),
        (lambda box: box.set(gear=1), "gear is an output"),
        (lambda box: box.fmu.getBoolean([200]), "no Boolean has the value reference 200"),
        (lambda box: box.fmu.enterInitializationMode(), "not allowed after initialization"),
        (lambda box: box.fmu.terminate() or box.step(0.02), "not allowed once ended"),
    ],
)
def test_refusals_after_initialization(gearbox_fmu, refused, call, message):
    with instance(gearbox_fmu) as box:
        box.start()
        refused(message, lambda: call(box))


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("EngineVehicle", {"throttle": 50.0}, "throttle = 50.0 must be a finite number >= 0 and"),
        ("EngineVehicle", {"idle_speed": 900.0}, "idle_speed = 900.0 must be less than"),
        (
            "EngineVehicle",
            {"shaft_stiffness": 1e6, "coupling_delay": 0.0},
            "step = 0.01 s is too long for the driveshaft's shaft_stiffness and shaft_damping "
            "against J2: the largest safe step is 0.00220 s",
        ),
        (
            "EngineVehicle",
            {"w2": 1e6},
            "the driveshaft torque ran away to 8.97e+08 N.m",
        ),  # air drag
        ("ShiftController", {"Rb": 4.0}, "Rb = 4.0 must be less than Ra = 3.0"),
    ],
)
@pytest.mark.parametrize("kind", ["", *TWINS])
def test_refusals_of_the_car(built, refused, name, kind, values, message):
    with instance(built(name + kind)) as fmu:
        refused(message, lambda: fmu.start(**values) or fmu.step(0.01))


def test_ratios_may_be_swapped_and_outputs_follow_during_initialization(gearbox_fmu):
    with instance(gearbox_fmu) as box:
        box.fmu.enterInitializationMode()
        box.set(Ra=2.0, w1_start=50.0, w2_start=10.0)
        assert (box["slip_a"], box["slip_b"]) == (30, 30)
        box.set(Rb=3.0)
        box.fmu.exitInitializationMode()
        assert (box["slip_b"], box["gear"]) == (20, 0)


@every_fmu
def test_rollback_serialization_and_reset_are_exact(built, name):
    parameters, inputs = SCENARIOS[name.partition("Native")[0]]

    def run(fmu, part):
        return bits([fmu.step(0.01, **u) for u in inputs[part]])

    with instance(built(name)) as fmu, instance(built(name)) as fresh:
        fmu.start(**parameters)
        unstarted, beginning = fmu.saved(), run(fmu, slice(12))
        middle, data = fmu.fmu.getFMUState(), fmu.saved()
        outputs, rest = [fmu[output] for output in fmu.outputs], run(fmu, slice(12, None))

        fmu.fmu.setFMUState(middle)
        assert [fmu[output] for output in fmu.outputs] == outputs
        assert run(fmu, slice(12, None)) == rest
        fmu.fmu.freeFMUState(middle)

        fresh.load(data)
        assert run(fresh, slice(12, None)) == rest
        fresh.load(unstarted)
        assert run(fresh, slice(12)) == beginning

        fmu.fmu.reset()
        fmu.start(**parameters)
        assert fmu.saved() == unstarted


@every_fmu
def test_a_state_of_each_version_still_loads(built, name):
    model = name.partition("Native")[0]
    files = list((ROOT / "tests" / "data").glob(f"{model}.state*.hex"))
    assert len(files) == (1 if model == "Powershift" else 2)
    parameters, inputs = SCENARIOS[model]
    with instance(built(name)) as fmu, instance(built(name)) as restored:
        # The controller that saved these knew nothing of the car.
        fmu.start(**parameters, **{"car_inertia": 0.0} if model == "ShiftController" else {})
        expected = [fmu.step(0.01, **u) for u in inputs]
        for file in files:
            restored.load(bytes.fromhex(file.read_text()))  # saved after 12 steps
            for u, outputs in zip(inputs[12:], expected[12:], strict=True):
                found, wanted = (
                    dict(zip(fmu.outputs, row, strict=True)) | {"fuel": 0}  # it restarts at zero
                    for row in (restored.step(0.01, **u), outputs)
                )
                assert found == pytest.approx(wanted), file.name


def patched(data, offset, layout, value):
    body = bytearray(data[:-4])
    struct.pack_into(layout, body, offset, value)
    return bytes(body) + struct.pack("<I", zlib.crc32(body))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-1], "is damaged"),
        (lambda data: data[:5], "is damaged"),
        (lambda data: data[:50] + b"?" + data[51:], "is damaged"),
        (lambda data: patched(data, 4, "<I", 2), "has version 2, not 1"),
        (lambda data: patched(data, 8, "<I", 0), "not from a Powershift FMU"),
        (lambda data: patched(data, 12, "<I", 9), "is damaged"),
        (lambda data: patched(data, 16, "<d", nan), "time = nan must be a finite number"),
        (lambda data: patched(data, 24, "<d", -1.0), "J1 = -1.0"),
        (lambda data: patched(data, 40, "<d", 2.0), "must differ"),
    ],
)
def test_a_damaged_state_is_refused(gearbox_fmu, refused, damage, message):
    with instance(gearbox_fmu) as box:
        box.start()
        data = damage(box.saved())
        refused(message, lambda: box.load(data))
