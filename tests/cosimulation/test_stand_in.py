"""Another maker's FMU in the place of one of our models."""

import os
from concurrent.futures import ThreadPoolExecutor
from math import pi
from types import SimpleNamespace
from xml.etree.ElementTree import fromstring, tostring
from zipfile import ZipFile

import numpy as np
import pytest
from pytest import approx

from powershift_fmu import PAPER_INPUTS, PowershiftError, drive, simulate
from powershift_fmu.cosimulation.runner import read_parameters, run_fmu
from powershift_fmu.cosimulation.stand_in import StandIn
from powershift_fmu.design.powertrain.part import Part
from powershift_fmu.design.powertrain.powertrain import values_to_share
from powershift_fmu.driving.running.user_parts import user_part
from powershift_fmu.model.car.load import ENGINE_VEHICLE
from powershift_fmu.model.kit.declaration import Quantity, Variable
from powershift_fmu.tables.timeline import Timeline, no_progress
from support import bits

pytestmark = pytest.mark.filterwarnings("error")


def variable(name, unit="", kind=float):
    return Variable(name, kind, Quantity(unit, ""))


SHAFT = SimpleNamespace(
    name="Shaft",
    parameters=[variable("end_at"), variable("power", "W")],
    inputs=[variable("in.speed", "rad/s"), variable("gear", kind=int)],
    outputs=[variable("angle", "rad"), variable("torque", "N.m"), variable("engaged", kind=int)],
)


@pytest.fixture
def shaft(probe, version):
    """Run an FMU in deg, deg/s and kW at 2 rad/s and 600 W, in gear 3."""
    whole = {"type": "Integer" if version == 2 else "Int8", "variability": "discrete"}
    variables = {
        "in.speed": ("U", {"unit": "deg/s"}),
        "gear": ("WHOLE", whole),
        "engaged": ("WHOLE_ECHO", whole),
        "angle": ("X", {"unit": "deg"}),
        "power": ("POWER", {"unit": "kW"}),
        "torque": "TORQUE",
    }

    def run(values, stop, speed=2.0, **flags):
        stand_in = StandIn(probe(version, variables, **flags), SHAFT, "shaft")
        first = np.array([speed, 2.999999999999999])
        return run_fmu(
            stand_in, {"power": 600} | values, Timeline.of(0, stop, 0.5), first,
            lambda time: np.tile(first, (len(time) - 1, 1)), no_progress,
        )  # fmt: skip

    return run


def test_any_model_runs_in_its_own_units(shaft):
    signals, parameters = shaft({}, 1.25)
    assert signals["angle"] == approx([0, 1, 2, 2.5])
    assert signals["torque"] == approx([0.6 / (360 / pi)] * 4)  # it has no unit, and is as it is
    assert signals["engaged"].tolist() == signals["gear"].tolist() == [3] * 4
    assert parameters["power"] == approx(600)


def test_parameters_are_read_ahead_of_a_run_when_the_standard_allows(probe, version):
    model = SimpleNamespace(name="Shaft", parameters=SHAFT.parameters, inputs=[], outputs=[])
    stand_in = StandIn(probe(version, {"power": ("POWER", {"unit": "kW"})}), model, "shaft")
    assert read_parameters(stand_in, {"power": 600}, 0.0) == approx({"power": 600, "end_at": 1e9})


def test_a_users_part_gives_its_start_values_without_being_initialized(probe, version, journal):
    variables = {
        "mass": ("SPARE", {"start": "2100"}),
        "lacks_Mout": ("SPARE", {"type": "Boolean", "start": "true"}),
        "J1": "SPARE",
    }
    part = user_part(probe(version, variables), "load")
    assert part.starts == {"mass": 2100, "lacks_Mout": 1}
    load = Part.of("EngineVehicle", ENGINE_VEHICLE, {"J1": 0.3, "J2": 2, "mass": 900})
    assert values_to_share(load, part, set_by_the_user=()) == {"J1": 0.3}
    assert journal() == ["free"]


@pytest.mark.parametrize(("end", "last"), [(1, 1), (1.2, 1), (2048.2, 2048), (2100, 2100)])
def test_the_fmu_may_end_the_run(shaft, end, last):
    with pytest.warns(UserWarning, match=f"Shaft ended the simulation at {end} s"):
        signals, _ = shaft({"end_at": end}, 3000)
    assert {len(x) for x in signals.values()} == {2 * last + 1}
    assert signals["angle"][-1] == approx(2 * last)


def test_a_fixed_step_is_kept(shaft):
    with pytest.warns(UserWarning, match="last whole step"):
        signals, _ = shaft({}, 1.25, canHandleVariableCommunicationStepSize="false")
    assert signals["time"].tolist() == [0, 0.5, 1]


def test_no_result_is_infinite(shaft):
    with pytest.raises(PowershiftError, match="at 0 s, torque overflowed"):
        shaft({}, 1, speed=0.0)


@pytest.fixture
def relabelled(built, tmp_path):
    """Our native gearbox, with its units renamed but not defined."""

    def make(units):
        with ZipFile(built("PowershiftNative")) as old, ZipFile(tmp_path / "r.fmu", "w") as new:
            root = fromstring(old.read("modelDescription.xml"))
            for real in root.iterfind(".//Real[@unit]"):
                real.set("unit", units.get(real.get("unit"), real.get("unit")))
            for name in old.namelist():
                new.writestr(name, tostring(root) if name.endswith("ion.xml") else old.read(name))
        return tmp_path / "r.fmu"

    return make


def test_simulate_converts_rpm(relabelled):
    start, still = {"w1_start": 100, "w2_start": 40}, {"M1": 0, "M2": 0, "Kca": 0, "Kcb": 0}
    fmu = relabelled({"rad/s": "rpm"})
    r = simulate({"time": [0, 1]} | still | {"M1": 3}, start | {"J1": 0.1}, fmu=fmu)
    assert (r["w1"][0], r["w1"][-1], r["w2"][-1]) == approx((100, 100 + 30 * pi / 30, 40))


def test_simulate_warns_of_a_unit_that_it_cannot_convert(relabelled):
    with pytest.warns(UserWarning, match="has phi[12] in m, which cannot be converted to rad"):
        r = simulate(PAPER_INPUTS, fmu=relabelled({"rad": "m"}))
    assert bits(r["phi1"]) == bits(simulate(PAPER_INPUTS)["phi1"])


def test_drive_sets_and_records_its_gearbox_in_si(relabelled, tmp_path):
    (tmp_path / "cycle.csv").write_text("time,speed [m/s]\n0,0\n2,3\n")
    settings = {"Powershift.oil_temperature": 350}
    ours = drive(tmp_path / "cycle.csv", settings)
    theirs = drive(tmp_path / "cycle.csv", settings, gearbox=relabelled({"K": "degC"}))
    assert theirs["temperature_a"] == approx(ours["temperature_a"])
    assert ours["temperature_a"][-1] > 350


def test_threads_share_the_working_folder(gearbox_fmu, monkeypatch):
    monkeypatch.chdir(gearbox_fmu.parent)
    monkeypatch.setattr(os, "chdir", lambda _: pytest.fail("the working folder was changed"))

    def run(J1, fmu=gearbox_fmu.name):
        return bits(simulate(PAPER_INPUTS, {"J1": J1}, step=0.1, fmu=fmu)["w1"])

    inertias = np.linspace(0.1, 0.3, 12)
    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(run, inertias))
    monkeypatch.undo()
    assert runs == [run(J1, None) for J1 in inertias]
