"""Packs a model and the adapter into a PythonFMU."""

from collections.abc import Mapping
from importlib.metadata import distribution
from pathlib import Path

from ..model.declaration import AnyModel
from .archive import Files, documentation, fingerprint, icon, package_file, package_folder, zipped
from .description import Build, fmi2_description

ADAPTER = ("__init__", "powertrain", "pythonfmu_cures", "references", "slave", "snapshot")
MODEL_FOLDERS = ("model", "model/powershift", "model/car")

ENTRY = """\
from .fmi.slave import Slave
from .fmi.powertrain import MODELS


class {name}(Slave):
    model = next(model for model in MODELS if model.name == {name!r})
    start_values = {start_values!r}
"""

SCRIPT = """\
from {package}.entry import {name}
from {package}.fmi.pythonfmu_cures import keep

# PythonFMU runs this file for every instance, and then releases these globals once too often.
keep(globals())
"""


def python_fmu(model: AnyModel, values: Mapping[str, float]) -> bytes:
    """Return the FMU, with `values` as its start values."""
    model.configured(values)
    start_values = dict(sorted(model.checked(values).items()))
    sources = {
        f"{f}/{name}": text for f in MODEL_FOLDERS for name, text in package_folder(f).items()
    }
    sources |= {f"fmi/{name}.py": package_file(f"fmi/{name}.py") for name in ADAPTER}
    sources["__init__.py"] = b""
    sources["entry.py"] = ENTRY.format(name=model.name, start_values=start_values).encode()

    # Python imports a name once, so two builds in one process need different names.
    guid = fingerprint(sources, start_values)
    package = f"powershift_{guid.hex}"
    contents = {f"resources/{package}/{path}": text for path, text in sources.items()}
    script = SCRIPT.format(package=package, name=model.name)
    contents[f"resources/{package}_script.py"] = script.encode()
    contents["resources/slavemodule.txt"] = f"{package}_script".encode()

    runtime, licence = _pythonfmu_files(model.name)
    build = Build(model, model.name, str(guid), start_values)
    contents |= runtime | documentation(build, {"PythonFMU.txt": licence})
    # PythonFMU's description lacks units, bounds and dependencies, and differs on every build.
    return zipped(contents | {"modelDescription.xml": fmi2_description(build), "model.png": icon()})


def _pythonfmu_files(identifier: str) -> tuple[Files, bytes]:
    """Return PythonFMU's modules and binaries, laid out as its builder does, and its licence.

    They come from the installed package. The importable one may be the copy inside an FMU that
    this process has run, and its builder would leave the binaries out without a word.
    """
    installed = distribution("pythonfmu")
    root = Path(str(installed.locate_file("pythonfmu")))
    runtime = {f"resources/pythonfmu/{file.name}": file.read_bytes() for file in root.glob("*.py")}
    binaries = {
        f"binaries/{file.parent.name}/{identifier}{file.suffix}": file.read_bytes()
        for file in root.glob("resources/binaries/*/*")
    }
    licence = installed.read_text("licenses/LICENSE")
    if not binaries or licence is None:
        raise FileNotFoundError(f"{root} lacks its binaries or its licence: reinstall pythonfmu")
    return runtime | binaries, licence.encode()
