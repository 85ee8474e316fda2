"""A user's controller class in `drive`, in `build` and on the command line."""

import shutil
import zipfile
from pathlib import Path
from typing import Annotated
from xml.etree import ElementTree

import numpy as np
import pytest

from launch_classes import Delayed, Endless, Launch
from powershift_fmu import Input, Output, PowershiftError, build, drive
from powershift_fmu.cli import main
from support import ROOT, bits

CYCLE = {"time": [0, 3], "speed": [0, 5]}
FILE = ROOT / "tests" / "launch_classes.py"


def class_with(inputs=(), outputs=("Kca",), name="Own"):
    """Each output counts the steps, in thousandths."""
    hints = {f"u{k}": Annotated[float, Input(name=n)] for k, n in enumerate(inputs)}
    hints |= {f"y{k}": Annotated[float, Output(name=n)] for k, n in enumerate(outputs)}

    def step(self, Ts):
        for k in range(len(outputs)):
            setattr(self, f"y{k}", getattr(self, f"y{k}") + 0.001)

    return type(name, (), {"__annotations__": hints, "step": step})


def test_a_class_drives_by_its_law_with_the_same_bits_in_c(compiler):
    settings = {"Launch.gain": 2, "Launch.slowest": "1200 rpm"}
    run = drive(CYCLE, settings, controller=Launch)
    law = 2 * np.maximum(run["w1"][:-1] - 40 * np.pi, 0)
    assert run["Kca"][1:] == pytest.approx(law)
    assert run["vehicle_speed"][-1] > 4
    assert (run.parameters["Launch.gain"], run.wiring["Launch.w1"]) == (2, "Gearbox.w1")
    native = drive(CYCLE, settings, controller=f"{FILE}:Launch", native=True)
    assert {n: bits(x) for n, x in native.items()} == {n: bits(x) for n, x in run.items()}


def test_any_python_runs_unless_it_is_to_be_native(compiler):
    run = drive(CYCLE, controller=Delayed)
    assert run["Kca"][4:] == pytest.approx(np.maximum(run["w1"][:-4] - 110, 0))
    with pytest.raises(PowershiftError, match="line"):
        drive(CYCLE, controller=Delayed, native=True)


@pytest.mark.parametrize("native", [False, True])
def test_a_failure_names_the_class_the_line_and_the_time(native, compiler):
    message = r"Launch: .*launch_classes.py, line \d+: ValueError: too late \(in the step from 1 s"
    with pytest.raises(PowershiftError, match=message):
        drive(CYCLE, {"Launch.fails_after": 1.005}, controller=Launch, native=native)


def test_a_loop_that_never_ends_fails_in_c_and_is_not_repeated_in_python(compiler):
    with pytest.raises(PowershiftError, match=r"Endless: .*in native code"):
        drive(CYCLE, controller=Endless, native=True)


@pytest.mark.parametrize(
    ("model", "inputs", "outputs"),
    [
        (None, ["throttle", "M1", "slip_a"], ["Kca", "torque_trim", "torque_share", "brake"]),
        ("hydraulic-two-speed", ["w2", "low.stroke"], ["low.pressure", "gear_ratio"]),
    ],
)
def test_a_class_is_wired_to_every_part(model, inputs, outputs):
    cycle = {"time": [0, 0.1], "speed": [0, 0]}
    wiring = drive(cycle, model=model, controller=class_with(inputs, outputs)).wiring
    assert all(wiring[f"Own.{name}"] for name in inputs)
    fed = {sink.partition(".")[2]: source for sink, source in wiring.items() if "Own." not in sink}
    assert [fed[name] for name in outputs] == [f"Own.{name}" for name in outputs]


@pytest.mark.parametrize(
    ("controller", "settings", "message"),
    [
        (Launch, {"Launch.gian": 1}, "did you mean 'Launch.gain'"),
        (Launch, {"Lanch.gain": 1}, "did you mean 'Launch.gain'"),
        (Launch, {"Launch.gain": -1}, "Launch.gain = -1"),
        (Launch, {"Launch.slowest": "3 kg"}, "Launch.slowest"),
        (Launch, {"Launch.w1": 3}, "Launch.w1 is set by the co-simulation"),
        (class_with(["trottle"]), {}, "nothing feeds Own.trottle.*did you mean 'throttle'"),
        (class_with(["sport"]), {}, "To hold it, set Own.sport"),
        (class_with([], ["K"]), {}, "none of the outputs Kca, Kcb"),
        (class_with(name="EngineVehicle"), {}, "another name"),
    ],
)
def test_what_does_not_fit_is_named(controller, settings, message):
    with pytest.raises(PowershiftError, match=message):
        drive(CYCLE, settings, controller=controller)


def test_a_misspelt_output_and_an_idle_setting_give_warnings():
    own, cycle = class_with(["sport"], ["Kca", "torque_trm"]), {"time": [0, 0.1], "speed": [0, 0]}
    with pytest.warns(UserWarning, match="Own") as caught:
        drive(cycle, {"Own.sport": 1, "ShiftController.launch_speed": 150}, controller=own)
    assert [str(each.message) for each in caught] == [
        "with Own, ShiftController.launch_speed can change only the gear in which the car starts",
        "Own.torque_trm feeds nothing; did you mean 'torque_trim'?",
    ]


@pytest.mark.soak
def test_a_record_repeats_the_run_or_asks_for_the_class(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cycle.csv").write_text("time,speed [m/s]\n0,0\n3,5\n")
    own = ["--controller", f"{shutil.copy(FILE, '.')}:Launch", "--set", "Launch.gain=3"]
    assert not main(["cosim", "cycle.csv", "--output", "out/run.csv", *own])
    record = Path("out/run.csv.toml")
    expected = drive(CYCLE, {"Launch.gain": 3}, controller=Launch)
    again = drive(None, record)
    assert bits(again["w1"]) == bits(expected["w1"])
    assert 'controller = "../launch_classes.py"' in record.read_text()
    again.report("run.html")
    assert "controller_class" in Path("run.html").read_text(encoding="utf-8")
    record.write_text(record.read_text().replace("controller = ", "# "))
    with pytest.raises(PowershiftError, match="needs its controller again: give the class Launch"):
        drive(None, record)


def test_the_built_fmu_drives_as_the_class_does_and_the_ssp_wires_it(tmp_path):
    own = ["--controller", f"{FILE}:Launch", "--set", "Launch.gain=3"]
    assert not main(["build", "--out", str(tmp_path), *own])
    names = "EngineVehicle.fmu Launch.fmu Powershift.fmu Powertrain.ssp"
    assert sorted(path.name for path in tmp_path.iterdir()) == names.split()
    expected = drive(CYCLE, {"Launch.gain": 3}, controller=Launch)
    assert bits(drive(CYCLE, controller=tmp_path / "Launch.fmu")["w1"]) == bits(expected["w1"])
    with zipfile.ZipFile(tmp_path / "Powertrain.ssp") as ssp:
        structure = ElementTree.fromstring(ssp.read("SystemStructure.ssd"))
    wires = {" ".join(x.attrib.values()) for x in structure.iterfind(".//{*}Connection")}
    assert {"Launch Kca Powershift Kca", "Powershift w1 Launch w1"} <= wires
    with pytest.raises(PowershiftError, match="must be a class"):
        build(tmp_path, controller=tmp_path / "Launch.fmu")
