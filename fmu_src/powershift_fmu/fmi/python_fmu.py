"""Packs a model and the adapter into a PythonFMU."""

import sys
from collections.abc import Mapping
from importlib.metadata import distribution
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from pythonfmu import FmuBuilder

from ..model.declaration import AnyModel
from .archive import Files, documentation, fingerprint, icon, package_file, package_folder, zipped
from .description import Build, fmi2_description

ADAPTER = ("__init__.py", "pythonfmu_cures.py", "references.py", "slave.py", "snapshot.py")

ENTRY = """\
from .fmi.slave import Slave
from .model.powertrain import MODELS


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
    sources = {f"model/{name}": text for name, text in package_folder("model").items()}
    sources |= {f"fmi/{name}": package_file(f"fmi/{name}") for name in ADAPTER}
    sources["__init__.py"] = b""
    sources["entry.py"] = ENTRY.format(name=model.name, start_values=start_values).encode()

    # Python imports a name once, so two builds in one process need different names.
    guid = fingerprint(sources, start_values)
    contents = _run_builder(model.name, f"powershift_{guid.hex}", sources)

    build = Build(model, model.name, str(guid), start_values)
    licence = distribution("pythonfmu").read_text("licenses/LICENSE")
    if licence is None:
        raise FileNotFoundError("the installed pythonfmu lacks its licence")
    contents |= documentation(build, {"PythonFMU.txt": licence.encode()})
    # PythonFMU's description lacks units, bounds and dependencies, and differs on every build.
    return zipped(contents | {"modelDescription.xml": fmi2_description(build), "model.png": icon()})


def _run_builder(name: str, package: str, sources: Files) -> Files:
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for path, text in sources.items():
            (folder / package / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / package / path).write_bytes(text)
        script = folder / f"{package}_script.py"
        script.write_bytes(SCRIPT.format(package=package, name=name).encode())

        # The builder imports the script. Hosts in this process must load the FMU's own copy.
        search_path, loaded = list(sys.path), set(sys.modules)
        try:
            fmu = FmuBuilder.build_FMU(script, folder / "built.fmu", [folder / package])
        finally:
            sys.path[:] = search_path
            for module in set(sys.modules) - loaded:
                if module.startswith(package):
                    del sys.modules[module]
        with ZipFile(fmu) as archive:
            return {entry: archive.read(entry) for entry in archive.namelist()}
