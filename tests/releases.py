"""Writes down what a release offers, for test_releases.py to hold later ones to it.

Put the release's templates, a controller class, a cycle and parameter files into a folder, as in
data/release-1.2.0. Then install that release, and run `python tests/releases.py FOLDER`.
"""

import json
import os
import sys
from base64 import b64encode
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree
from zipfile import ZipFile

from powershift_fmu import Driveline, PowershiftError, build, drive, simulate
from powershift_fmu.cli import main
from support import INPUTS, instance

STANDSTILL = {"time": [0, 0.1], "speed": [0, 0]}
# The gearbox that each parameter file is for.
PARAMETER_FILES = {
    "engine-maps": "paper",
    "motor-maps": "two-speed",
    "schedule": "eight-speed",
    "hybrid": "parallel-hybrid",
    "pistons": "hydraulic-two-speed",
    "class": "class",
}
FINAL_VALUES = ("distance", "vehicle_speed", "gear", "M1", "fuel", "battery_energy")


def keywords_of(folder, name):
    """Those of `build` and `drive`. "class" is the paper's gearbox with a controller class."""
    if name == "class":
        return {"controller": f"{folder / 'ramp.py'}:Ramp"}
    return {} if name == "paper" else {"model": folder / f"{name}.toml"}


def idle_bench(model):
    inputs = dict.fromkeys(Driveline(model).inputs if model else INPUTS, 0.0)
    return simulate({"time": [0, 0.1]} | inputs, model=model)


def wires_of(run):
    """Each as "input=output", where an input that is held has None."""
    return [f"{end}={start}" for end, start in run.wiring.items()]


def connections_of(ssp):
    """Each as "input=output"."""
    with ZipFile(ssp) as archive:
        system = ElementTree.fromstring(archive.read("SystemStructure.ssd"))

    def connector(connection, side):
        element, name = connection.get(f"{side}Element"), connection.get(f"{side}Connector")
        return f"{element}.{name}" if element else name

    connections = system.iterfind(".//{*}Connection")
    return [f"{connector(c, 'end')}={connector(c, 'start')}" for c in connections]


def _references_and_state(path):
    """The state is taken after a few steps with no real input at its start value."""
    with instance(path) as fmu:
        fmu.start()
        variables = {n: v for n, v in fmu.variables.items() if v.causality != "independent"}
        reals = [n for n, v in variables.items() if v.causality == "input" and v.type == "Real"]
        for _ in range(5):
            fmu.step(0.01, **{name: 1 - 1 / (k + 2) for k, name in enumerate(reals)})
        described = {
            "references": " ".join(f"{n}={v.valueReference}" for n, v in variables.items()),
            "state": b64encode(fmu.saved()).decode(),
            "values": " ".join(str(float(fmu[name])) for name in variables),
        }
        if path.stem == "Ramp":  # a class's state is hidden, so only its later outputs show it
            described["later"] = [fmu.step(0.01) for _ in range(4)]
        return described


def _offered(keywords, seen):
    """An FMU whose references were `seen` with another gearbox is left out."""
    with TemporaryDirectory() as out:
        files = build(out, **keywords)
        offered = {"fmus": {}, "files": " ".join(files)}
        for file, path in files.items():
            if file.endswith(".ssp"):
                offered["connections"] = " ".join(connections_of(path))
                continue
            described = _references_and_state(path)
            if (file, described["references"]) not in seen:
                seen.add((file, described["references"]))
                offered["fmus"][file] = described
    offered["simulate"] = " ".join(idle_bench(keywords.get("model")))
    try:
        run = drive(STANDSTILL, **keywords)
    except PowershiftError as error:
        print("No drive:", error)
    else:
        offered |= {"drive": " ".join(run), "wiring": " ".join(wires_of(run))}
    return offered


def _record(name):
    """Keep the record of a drive with this parameter file, and return how the drive ends."""
    keywords, parameters = keywords_of(Path(), PARAMETER_FILES[name]), f"parameters/{name}.toml"
    options = [f"--{key}={value}" for key, value in keywords.items()]
    result = Path("records", f"{name}.csv")
    result.parent.mkdir(exist_ok=True)
    options += [f"--parameters={parameters}", f"--output={result}"]
    assert main(["cosim", "cycle.csv", *options]) == 0
    result.unlink()
    result.with_suffix(".png").unlink()
    run = drive("cycle.csv", parameters, **keywords)
    return {signal: float(run[signal][-1]) for signal in FINAL_VALUES if signal in run}


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    names = ["paper", "class", *sorted(path.stem for path in Path().glob("*.toml"))]
    seen = set()
    offered = {name: _offered(keywords_of(Path(), name), seen) for name in names}
    Path("offered.json").write_text(json.dumps(offered, indent=1) + "\n")
    endings = {name: _record(name) for name in PARAMETER_FILES}
    Path("endings.json").write_text(json.dumps(endings, indent=1) + "\n")
