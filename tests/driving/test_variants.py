"""A variant borrows what the one before it worked out, and yet is the car of its own settings."""

import warnings

import numpy as np
import pytest

from powershift_fmu import PowershiftError, drive, sweep_drives
from powershift_fmu.design.driveline.reading import TEMPLATES
from powershift_fmu.design.gearbox import variants
from powershift_fmu.design.load import sources
from powershift_fmu.design.settings.parameter_file import Settings
from powershift_fmu.driving.running.route import Route
from powershift_fmu.driving.sweeps import Fleet
from powershift_fmu.tables.reader import AUTOMATIC
from same_drives import assert_same

pytestmark = pytest.mark.usefixtures("compiler")

CYCLE = {"time": [0, 12, 16], "speed": [0, 22, 3]}
NO_CARS = ("four-wheel-drive",)
NOISE = {"disturbances.sensor.signal": "turbine.speed"}
SPEEDS, TORQUES = np.linspace(50, 1300, 6), np.linspace(5, 450, 5)
MAP, LOST = "ElectricVehicle.efficiency_map", 0.2 / (1 + np.outer(TORQUES, SPEEDS) / 5e3)
MAP_AXES = {f"{MAP}.speed": SPEEDS, f"{MAP}.torque": TORQUES}


def assert_each_is_its_drive(model, varied, fixed):
    """Each drive has its values in its own model, so it can borrow no gears from the sweep."""
    count = len(next(iter(varied.values())))
    settings = [fixed | {name: x[k] for name, x in varied.items()} for k in range(count)]
    alone = [drive(CYCLE, each, model=model, native=True) for each in settings]
    runs = sweep_drives(CYCLE, fixed | varied, model=model, signals=list(alone[0]))
    assert any((runs[0][name] != runs[1][name]).any() for name in runs[0])
    for run, its_drive in zip(runs, alone, strict=True):
        assert_same(run, its_drive)
        assert repr(run._record.tables) == repr(its_drive._record.tables)


def test_the_tuning_follows_a_swept_lag():
    assert_each_is_its_drive("eight-speed", {"C.lag": [0.01, "150 ms"]}, {})
    runs = sweep_drives(CYCLE, {"C.lag": [0.01, 0.15]}, model="eight-speed")
    assert runs[1].parameters["ShiftController.torque_phase_time"] == 3 * 0.15


@pytest.mark.soak
@pytest.mark.parametrize(
    ("model", "varied", "fixed"),
    [
        ("eight-speed", {"turbine.inertia": [0.05, 0.2], "A.drag": [0, 0.02]}, {}),
        ("eight-speed", {"P4.efficiency": [0.98, 0.9], "substeps": [1, 3]}, {}),
        ("eight-speed", {"P4.sun_teeth": [23, 27, 23, 27], "E.lag": [0, 0, 0.05, 0.05]}, {}),
        ("eight-speed", {"output.damping": [0, 0.1], "EngineVehicle.final_drive": [3, 4]}, {}),
        ("eight-speed", {"actual.E.lag": [0.01, 0.1]}, {"E.lag": 0.03}),
        ("eight-speed", {"E.lag": [0.01, 0.1], "actual.engine.inertia": [0.2, 0.3]}, {}),
        ("eight-speed", {"actual.EngineVehicle.mass": [1500, 2500]}, {}),
        ("eight-speed", {"disturbances.sensor.noise": ["1 rpm", "9 rpm"]}, NOISE),
        (
            "eight-speed",
            {"disturbances.sensor.signal": ["w1", "w2"]},
            {"disturbances.sensor.delay": 0.02},
        ),
        ("eight-speed", {"shifts.2-3.inertia_phase_time": [0.25, "600 ms"]}, {}),
        ("hydraulic-two-speed", {"oil_temperature": ["90 degC", "-10 degC"]}, {}),
        ("parallel-hybrid", {"battery.start_charge": [0.7, 0.2]}, {}),
        (None, {"lag_b": [0.01, 0.1], "Rb": [2, 1.6]}, {}),
        (None, {f"{MAP}.values": [0.97 - LOST, 0.9 - LOST]}, MAP_AXES),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else value,
)
def test_a_variant_equals_its_drive(model, varied, fixed):
    assert_each_is_its_drive(model, varied, fixed)


def all_that_runs(rig):
    """Return what decides the bits of a drive: the parts' tables and values, and the wires."""
    started = rig._started(Route({"time": [0, 1], "speed": 9}, AUTOMATIC).course(rig.car, 0.01))
    return started.wires, {
        name: (part.model.layout, {v.name: v.start_in(part.values) for v in part.model.parameters})
        for name, part in started.parts.items()
    }


def outcome(fleet, run):
    try:
        return all_that_runs(fleet.rig(run))
    except PowershiftError:
        return "refused"


@pytest.mark.soak
@pytest.mark.parametrize("model", [name for name in TEMPLATES if name not in NO_CARS])
@pytest.mark.filterwarnings("ignore")
def test_no_parameter_of_a_gearbox_keeps_the_value_of_the_variant_before(model):
    transmission = variants.transmission_of(Settings(), model)
    one_of_each_key = {v.name.rpartition(".")[2]: v for v in transmission.model.parameters}
    for v in one_of_each_key.values():
        low, high = v.limits
        others = [v.type(x) for x in (0.9 * v.start, 4 * v.start + 1) if low <= x <= high]
        fleet = Fleet(Settings({v.name: [v.start, *others]}), model, None)
        first = outcome(fleet, 0)
        for run, value in enumerate(others if first != "refused" else (), 1):
            afresh = Fleet(Settings({v.name: value}), model, None)
            assert outcome(fleet, run) == outcome(afresh, 0), (v.name, value)


def test_variants_share_their_models_and_wires():
    varied = {
        "C.lag": [0.01, 0.02],
        "EngineVehicle.mass": [1e3, 2e3],
        "actual.E.lag": [0.01, 0.03],
        "shifts.2-3.inertia_phase_time": [0.3, 0.5],
    }
    fleet = Fleet(Settings(varied), "eight-speed", None)
    first, second = fleet.rig(0), fleet.rig(1)
    assert second.powertrain.wires is first.powertrain.wires
    assert second.car.plant.gearing.shared is first.car.plant.gearing.shared
    assert second.car.plant.gearing.design.parts["C"]["lag"] == 0.02


def test_a_map_is_read_and_laid_out_once_for_all_runs_that_name_it(tmp_path, monkeypatch):
    paths = [tmp_path / "good.csv", tmp_path / "poor.csv"]
    for path, best in zip(paths, (0.961, 0.861), strict=True):
        rows = [f"{w},{torque},{best}\n" for w in (1, 1300) for torque in (1, 450)]
        path.write_text("speed [rad/s],torque [N.m],efficiency [1]\n" + "".join(rows))
    read, laid_out = [], []
    read_table, losses = variants.read_table, sources.LOSSES_BY_KEY["efficiency_map"]
    monkeypatch.setattr(variants, "read_table", lambda *x: read.append(x) or read_table(*x))
    monkeypatch.setitem(
        sources.LOSSES_BY_KEY, "efficiency_map", lambda grid: laid_out.append(grid) or losses(grid)
    )
    varied = {"ElectricVehicle.efficiency_map": 2 * paths, "J2": [0.5, 0.6, 0.7, 0.8]}
    fleet = Fleet(Settings(varied), None, None)
    for run in range(fleet.count):
        fleet.rig(run)
    assert (len(read), len(laid_out)) == (2, 2)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("C.lag", [0.01, -1], r"C\.lag = -1\.0 must be"),
        ("engine.inertia", [0.2, 0], "engine can turn with no inertia"),
    ],
)
def test_a_later_variant_is_checked_as_the_first_is(name, values, message):
    fleet = Fleet(Settings({name: values}), "eight-speed", None)
    fleet.rig(0)
    with pytest.raises(PowershiftError, match=message):
        fleet.rig(1)


def test_a_doubt_about_a_unit_is_raised_for_its_variant_alone():
    pressures = {"low.preload_pressure": [0.5e5, 0.5, 0.6e5]}
    fleet = Fleet(Settings(pressures), "hydraulic-two-speed", None)
    counts = []
    for run in range(fleet.count):
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            fleet.rig(run)
        counts.append(sum("is taken in Pa" in str(each.message) for each in heard))
    assert counts == [0, 1, 0]
