"""The Modelica Standard Library's clutches and planetary sets, as an FMU from OpenModelica."""

import json
import shutil
import subprocess
from functools import cache
from pathlib import Path
from tempfile import mkdtemp

from c_hosts import Host, fmi_host, unpacked
from modelica_drivelines import diagram, identifier, standard_library

CO_SIMULATION = -1  # in place of the halvings, as openmodelica_host.c has it
HALVINGS = 16, 12, 10, 8
# With constant parameters and no inner variables on show, its step is quicker.
OPTIONS = "-d=evaluateAllParameters --fmiFilter=blackBox --fmiFlags=s:cvode"


def absence():
    if not shutil.which("omc"):
        return "omc is not on PATH"
    if not standard_library():
        return "the Modelica Standard Library is not on MODELICAPATH"
    return None


@cache
def exported(case, folder):
    own, library = Path(mkdtemp(dir=folder)), standard_library()
    (own / "gearbox.mo").write_text(diagram(case.model, library))
    (own / "export.mos").write_text(
        f"""{library.loading()} loadFile("gearbox.mo");
        setCommandLineOptions("{OPTIONS}");
        buildModelFMU(Gearbox, fmuType="me_cs", platforms={{"static"}});
        getErrorString();"""
    )
    printed = subprocess.check_output(["omc", "export.mos"], cwd=own, text=True)
    if not (own / "Gearbox.fmu").exists():
        raise RuntimeError(f"omc made no FMU:\n{printed}")
    return own / "Gearbox.fmu"


def host(case, folder, halvings, solver="euler"):
    own, binary, description, references = unpacked(exported(case, folder), folder)
    (own / "resources" / "Gearbox_flags.json").write_text(json.dumps({"s": solver}, indent=2))
    command = [fmi_host("openmodelica_host.c", folder), binary, description.guid]
    command += [(own / "resources").as_uri(), description.numberOfContinuousStates]
    command += [description.numberOfEventIndicators, halvings]
    command += [references[identifier(name)] for name in (*case.inputs, *case.speed_names)]
    return Host(command, case.held, folder)


def cosim_hosts(case, folder):
    return {name: host(case, folder, CO_SIMULATION, name.lower()) for name in ("Euler", "CVODE")}


def exchange_hosts(case, folder):
    return {f"Euler, {n} bisections for an event": host(case, folder, n) for n in HALVINGS}
