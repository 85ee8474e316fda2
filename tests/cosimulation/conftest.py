"""Other makers' FMUs: probe.c under any description, and a user's own PythonFMU."""

import itertools
import re
import subprocess
import sys
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring
from zipfile import ZipFile

import fmpy
import pytest

from support import shared_library

SOURCE = Path(__file__).with_name("probe.c")
REFERENCES = re.findall(r"\w+", re.search(r"enum Reference {(.*?)}", SOURCE.read_text(), re.S)[1])
INPUTS = ("U", "U_ARRAY", "WHOLE", "FLAG")
OUTPUTS = ("ECHO", "X", "TORQUE", "STOP", "Y_ARRAY", "TEXT_LENGTH", "WHOLE_ECHO", "FLAG_ECHO")
OUTPUTS += ("TOLERANCE",)
SWITCHES = {name.lower(): name for name in ("END_AT", "FAIL_AT", "FAIL_WITH", "WARN", "FIXED_STEP")}
ON_THE_SCALAR = ("name", "valueReference", "causality", "variability", "initial")


@pytest.fixture(scope="session")
def probe_binary(tmp_path_factory):
    return shared_library(SOURCE, tmp_path_factory.mktemp("probe"))


def add_variable(variables, version, name, declaration, spare):
    """A declaration is a name from probe.c, alone or with attributes."""
    role, given = (declaration, {}) if isinstance(declaration, str) else declaration
    causality = "input" if role in INPUTS else "output" if role in OUTPUTS else "parameter"
    reference = REFERENCES.index(role) + (next(spare) if role == "SPARE" else 0)
    attributes = {"name": name, "valueReference": str(reference), "causality": causality} | given
    if attributes["causality"] == "parameter":
        attributes["variability"] = "fixed"
    kind = attributes.pop("type", "Real" if version == 2 else "Float64")
    if version == 2:
        scalar = {key: attributes.pop(key) for key in ON_THE_SCALAR if key in attributes}
        SubElement(SubElement(variables, "ScalarVariable", scalar), kind, attributes)
    else:
        dimensions = attributes.pop("dimensions", [])
        variable = SubElement(variables, kind, attributes)
        for size in dimensions:
            by = {"valueReference": str(REFERENCES.index(size))} if size == "SIZE" else None
            SubElement(variable, "Dimension", by or {"start": str(size)})


@pytest.fixture
def probe(probe_binary, tmp_path):
    """Make an FMU that shows `variables`. `xml` has further elements, and `flags` capabilities."""
    count = itertools.count()

    def make(version, variables, xml="", guid="probe", platform=None, **flags):
        identity = {"guid" if version == 2 else "instantiationToken": guid}
        root = Element("fmiModelDescription", identity, fmiVersion=f"{version}.0", modelName="p")
        flags = {"canHandleVariableCommunicationStepSize": "true"} | flags
        SubElement(root, "CoSimulation", flags, modelIdentifier="probe")
        root.extend(fromstring(f"<more>{xml}</more>"))
        listed, spare = SubElement(root, "ModelVariables"), itertools.count()
        for name, declaration in (variables | SWITCHES).items():
            add_variable(listed, version, name, declaration, spare)
        path = tmp_path / f"probe{next(count)}.fmu"
        platform = platform or (fmpy.platform if version == 2 else fmpy.platform_tuple)
        with ZipFile(path, "w") as archive:
            archive.writestr("modelDescription.xml", tostring(root))
            archive.write(probe_binary, f"binaries/{platform}/probe{fmpy.sharedLibraryExtension}")
        return path

    return make


@pytest.fixture(params=[2, 3], ids=["fmi2", "fmi3"])
def version(request):
    return request.param


@pytest.fixture
def journal(tmp_path, monkeypatch):
    """What the probes have noted: "terminate", "free" and log categories."""
    file = tmp_path / "journal"
    file.touch()
    monkeypatch.setenv("PROBE_JOURNAL", str(file))
    return lambda: file.read_text().split()


USERS_SCRIPT = """
from pythonfmu import Fmi2Causality, Fmi2Slave, Real

class Engine(Fmi2Slave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.w, self.fail_at, self.end_at = 0.0, 1e9, 1e9
        self.register_variable(Real("w", causality=Fmi2Causality.input))
        self.register_variable(Real("fail_at", causality=Fmi2Causality.input))
        self.register_variable(Real("end_at", causality=Fmi2Causality.input))
        self.register_variable(
            Real("M", causality=Fmi2Causality.output, getter=lambda: POWER / self.w)
        )

    def do_step(self, time, step):
        if time >= self.fail_at:
            raise ValueError("100%s over the %n limit")
        return time < self.end_at
"""


@pytest.fixture(scope="session")
def users_fmus(tmp_path_factory):
    """Two engines, of 600 W and 900 W, from scripts of one name and PythonFMU's own builder."""
    folder = tmp_path_factory.mktemp("users")
    for power in ("600", "900"):
        (folder / power).mkdir()
        (folder / power / "engine.py").write_text(USERS_SCRIPT.replace("POWER", power))
        command = [sys.executable, "-m", "pythonfmu", "build", "-f", "engine.py"]
        subprocess.run(command, cwd=folder / power, check=True, capture_output=True)
    return folder / "600" / "Engine.fmu", folder / "900" / "Engine.fmu"
