"""Packs a model and the adapter into a PythonFMU."""

import ast
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import distribution
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from ...model.kit.model import Model
from ...model.user.model import UserModel
from ...parsing import parsed
from .archive import Files, documentation, fingerprint, icon, package_file, zipped
from .description import Build, fmi2_description
from .user_sources import embedding

PACKAGE = __package__.partition(".")[0]
ROOT = Path(__file__).parents[2]

ENTRY = """\
{imports}


class Entry(Slave):
    model = {model}
    start_values = {start_values!r}
"""

SCRIPT = """\
from {package}.entry import Entry
from {package}.export.fmi.pythonfmu_cures import keep

# PythonFMU runs this file for every instance, and then releases these globals once too often.
keep(globals())
"""


def python_fmu(model: Model, values: Mapping[str, float], picture: bytes | None = None) -> bytes:
    """Return the FMU, with `values` as its start values."""
    model.configured(values)
    start_values = dict(sorted(model.checked(values).items()))
    (module, name, arguments), packages = (
        embedding(model) if isinstance(model, UserModel) else (model.recipe, [])
    )
    names = {(f"{PACKAGE}.export.fmi.slave", "Slave"), (module, name), *_record_classes(arguments)}
    entry = ENTRY.format(
        imports="\n".join(f"from {m.removeprefix(PACKAGE)} import {n}" for m, n in sorted(names)),
        model=f"{name}(*{arguments!a})" if arguments else name,
        start_values=start_values,
    )
    sources = _with_imports([module for module, _ in names])
    sources |= {"__init__.py": b"", "entry.py": entry.encode()}

    # Python imports a name once, so two builds in one process need different names.
    guid = fingerprint(sources, start_values)
    package = f"powershift_{guid.hex}"
    contents = {f"resources/{package}/{path}": text for path, text in sources.items()}
    contents[f"resources/{package}_script.py"] = SCRIPT.format(package=package).encode()
    contents["resources/slavemodule.txt"] = f"{package}_script".encode()

    binaries, licence = _pythonfmu_files(model.name)
    build = Build(model, model.name, str(guid), start_values, picture=picture, packages=packages)
    contents |= binaries | documentation(build, {"PythonFMU.txt": licence})
    # PythonFMU's description lacks units, bounds and dependencies, and differs on every build.
    contents |= {"modelDescription.xml": fmi2_description(build), "model.png": icon(build)}
    return zipped(contents)


def _record_classes(value: Any) -> Iterator[tuple[str, str]]:
    if hasattr(value, "_fields"):
        yield type(value).__module__, type(value).__name__
    if isinstance(value, tuple):
        for item in value:
            yield from _record_classes(item)


def _with_imports(modules: list[str]) -> Files:
    """Return the files of these modules and of all that they import, and no others."""
    sources: Files = {}
    while modules:
        module = modules.pop()
        path = "/".join(module.split(".")[1:])
        for file in (f"{path}.py", f"{path}/__init__.py"):
            if path and file not in sources and (ROOT / file).is_file():
                sources[file] = package_file(file)
                modules += [module.rpartition(".")[0], *_relative_imports(file)]
    return sources


@cache
def _relative_imports(file: str) -> list[str]:
    package, found = ".".join([PACKAGE, *file.split("/")[:-1]]), []
    for node in parsed(package_file(file)).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            module = resolve_name("." * node.level + (node.module or ""), package)
            found += [module] if node.module else [f"{module}.{x.name}" for x in node.names]
    return found


def _pythonfmu_files(identifier: str) -> tuple[Files, bytes]:
    """Return PythonFMU's binaries, laid out as its builder does, and its licence.

    They come from the installed package. The importable one may be the copy inside an FMU that
    this process has run, and its builder would leave the binaries out without a word.
    """
    installed = distribution("pythonfmu")
    root = Path(str(installed.locate_file("pythonfmu")))
    binaries = {
        f"binaries/{file.parent.name}/{identifier}{file.suffix}": file.read_bytes()
        for file in root.glob("resources/binaries/*/*")
    }
    licence = installed.read_text("licenses/LICENSE")
    if not binaries or licence is None:
        raise FileNotFoundError(f"{root} lacks its binaries or its licence: reinstall pythonfmu")
    return binaries, licence.encode()
