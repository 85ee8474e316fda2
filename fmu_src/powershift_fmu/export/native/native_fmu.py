"""Packs a model's C into an FMI 2.0 or an FMI 3.0 FMU."""

import struct
from collections.abc import Mapping, Sequence
from importlib.resources import files

from ...model.kit.model import Model
from ...model.user.model import UserModel
from ..fmi.archive import Files, documentation, icon, zipped
from ..fmi.description import Build, fmi2_description, fmi3_build_description, fmi3_description
from .fmu_code import FmuCode
from .platforms import PLATFORMS
from .self_check import check_against_python
from .toolchain import FMI_HEADERS, HOST

SUFFIXES = {2: "Native", 3: "NativeFmi3"}

ICON_DESCRIPTION = b"""<?xml version="1.0" encoding="UTF-8"?>
<fmiTerminalsAndIcons fmiVersion="3.0">
  <GraphicalRepresentation>
    <Icon x1="-100" y1="-100" x2="100" y2="100"/>
  </GraphicalRepresentation>
</fmiTerminalsAndIcons>
"""


def native_fmu(
    model: Model,
    values: Mapping[str, float],
    commands: Mapping[str, list[str]],
    version: int = 2,
    picture: bytes | None = None,
    compiler_options: Sequence[str] = (),
) -> bytes:
    """Return the FMU with `values` as its start values, and a binary from each command."""
    model.configured(values)
    start_values = model.checked(values)
    identifier = model.name + SUFFIXES[version]
    code = FmuCode(model, start_values, version, identifier)
    if commands and isinstance(model, UserModel):
        check_against_python(model, values)

    contents: Files = {f"sources/{name}": text for name, text in code.sources.items()}
    for platform, compiler in commands.items():
        library = identifier + PLATFORMS[platform].suffix
        binary = code.binary(compiler, library, compiler_options)
        for folder in [platform] if version == 3 else _fmi2_folders(platform, list(commands)):
            path = f"binaries/{folder}/{library}"
            contents[path] = _universal(contents[path], binary) if path in contents else binary

    build = Build(model, identifier, code.guid, start_values, code.main, picture)
    contents |= documentation(build, _licences(version, commands))
    if version == 2:
        contents["modelDescription.xml"] = fmi2_description(build)
        contents["model.png"] = icon(build)
    else:
        contents["modelDescription.xml"] = fmi3_description(build)
        contents["sources/buildDescription.xml"] = fmi3_build_description(build)
        contents["terminalsAndIcons/terminalsAndIcons.xml"] = ICON_DESCRIPTION
        contents["terminalsAndIcons/icon.png"] = icon(build)
    return zipped(contents)


def _fmi2_folders(platform: str, all_platforms: list[str]) -> set[str]:
    """An ARM library goes where the standard says, and also where FMPy looks."""
    folders = {PLATFORMS[platform].fmi2_folder}
    if platform.startswith("aarch64"):
        folders.add(platform)
    if all_platforms == [HOST] and HOST.endswith("linux"):
        folders.add("linux64")
    return folders


def _licences(version: int, commands: Mapping[str, list[str]]) -> Files:
    header = (FMI_HEADERS / f"fmi{version}Functions.h").read_text("utf-8")
    start = header.index("Copyright")
    licences = {"FMI-headers.txt": header[start : header.index("*/", start)].encode()}
    if "ziglang" in commands.get("x86_64-windows", ()):  # which links in its start-up code
        licences["MinGW-w64.txt"] = (files("ziglang") / "lib/libc/mingw/COPYING").read_bytes()
    return licences


def _universal(*libraries: bytes) -> bytes:
    """Join Mach-O libraries into one file for both kinds of Mac, as Apple's lipo does."""
    alignment_bits = 14
    page = 1 << alignment_bits
    header, body = struct.pack(">II", 0xCAFEBABE, len(libraries)), b""
    for library in libraries:
        body += bytes(-len(body) % page)
        processor = struct.unpack_from("<II", library, 4)
        header += struct.pack(">5I", *processor, page + len(body), len(library), alignment_bits)
        body += library
    return header.ljust(page, b"\0") + body
