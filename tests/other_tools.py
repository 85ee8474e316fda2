"""Runs a system in PyFMI and in OMSimulator, and returns the outputs at each step."""

import json
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from support import needs

SSP_STEP = 0.01  # as the manual gives it


class System(NamedTuple):
    parts: dict  # the FMUs' paths by name
    wires: list  # from an output to an input; both are named "part.variable"
    values: dict
    step: float
    stop: float


def system_in(ssp, folder):
    with ZipFile(ssp) as archive:
        archive.extractall(folder)
    root = ElementTree.parse(folder / "SystemStructure.ssd")
    parts = {x.get("name"): folder / x.get("source") for x in root.iterfind(".//{*}Component")}
    wires = [
        tuple(f"{x.get(f'{end}Element')}.{x.get(f'{end}Connector')}" for end in ("start", "end"))
        for x in root.iterfind(".//{*}Connection")
    ]
    return System(
        parts, wires, {}, SSP_STEP, float(root.find("{*}DefaultExperiment").get("stopTime"))
    )


def run_tool(command, folder):
    needs(shutil.which(command[0]), command[0])
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def at_each_step(signals, step):
    """A tool may write a time twice, or end with a step of round-off. The last row counts."""
    count = np.round(np.array(signals["time"]) / step)
    is_last = np.append(np.diff(count) > 0, True)
    return {name: np.array(values)[is_last] for name, values in signals.items()}


def in_pyfmi(system, folder, passes=0):
    """`passes` is how often the outputs are handed on before the Master starts."""
    job = system._asdict() | {"passes": passes}
    (folder / "job.json").write_text(json.dumps(job, default=str))
    run_tool(["pyfmi-python", Path(__file__).with_name("pyfmi_host.py"), "job.json"], folder)
    return at_each_step(json.loads((folder / "signals.json").read_text()), system.step)


def ssp_in_omsimulator(ssp, folder, step=None):
    options = [f"--stepSize={step}"] if step else []
    printed = run_tool(["OMSimulator", "--resultFile=signals.csv", *options, ssp], folder)
    assert "warning" not in printed, printed
    return omsimulator_result(folder, step or SSP_STEP)


def in_omsimulator(system, folder):
    script = [
        'oms_newModel("m")',
        'oms_addSystem("m.s", oms_system_wc)',
        *(f'oms_addSubModel("m.s.{name}", "{path}")' for name, path in system.parts.items()),
        *(f'assert(oms_addConnection("m.s.{a}", "m.s.{b}") == 0)' for a, b in system.wires),
        'oms_setResultFile("m", "signals.csv")',
        f'oms_setFixedStepSize("m", {system.step})',
        f'oms_setStopTime("m", {system.stop})',
        'oms_instantiate("m")',
        *(f'assert(oms_setReal("m.s.{name}", {x}) == 0)' for name, x in system.values.items()),
        'assert(oms_initialize("m") == 0)',
        'assert(oms_simulate("m") == 0)',
        'oms_terminate("m")',
    ]
    (folder / "system.lua").write_text("\n".join(script))
    run_tool(["OMSimulator", "system.lua"], folder)
    return omsimulator_result(folder, system.step)


def omsimulator_result(folder, step):
    """Its names start with those of the model and of the system."""
    header, *rows = (folder / "signals.csv").read_text().splitlines()
    names = [name.split(".", 2)[-1] for name in header.split(",")]
    return at_each_step(dict(zip(names, np.loadtxt(rows, delimiter=",").T, strict=True)), step)
