"""Packs the C gearbox into an FMI 2.0 and an FMI 3.0 FMU."""

import struct
from collections.abc import Mapping, Sequence
from importlib.resources import files

from ..fmi.archive import Files, documentation, fingerprint, icon, package_folder, zipped
from ..fmi.description import Build, fmi2_description, fmi3_build_description, fmi3_description
from ..model.powershift.gearbox import GEARBOX
from .headers import interface_header, variables_header
from .platforms import PLATFORMS
from .toolchain import FMI_HEADERS, HOST, compile_library, compilers

IDENTIFIERS = {2: "PowershiftNative", 3: "PowershiftNativeFmi3"}

ICON_DESCRIPTION = b"""<?xml version="1.0" encoding="UTF-8"?>
<fmiTerminalsAndIcons fmiVersion="3.0">
  <GraphicalRepresentation>
    <Icon x1="-100" y1="-100" x2="100" y2="100"/>
  </GraphicalRepresentation>
</fmiTerminalsAndIcons>
"""


def native_fmus(start_values: Mapping[str, float], platforms: Sequence[str]) -> Files:
    commands = compilers(platforms)
    return {
        f"{identifier}.fmu": _native_fmu(version, start_values, commands)
        for version, identifier in IDENTIFIERS.items()
    }


def _native_fmu(
    version: int, start_values: Mapping[str, float], commands: Mapping[str, list[str]]
) -> bytes:
    identifier, main = IDENTIFIERS[version], f"fmi{version}.c"
    sources = {
        name: text
        for name, text in package_folder("native/c").items()
        if name == main or not name.startswith("fmi")
    }
    sources["gearbox_variables.h"] = variables_header(start_values)
    guid = str(fingerprint(sources | {"interface.h": interface_header("")}, start_values))
    sources["interface.h"] = interface_header(guid)

    contents: Files = {f"sources/{name}": text for name, text in sources.items()}
    for platform, compiler in commands.items():
        library = identifier + PLATFORMS[platform].suffix
        binary = compile_library(compiler, sources, main, library)
        folder = platform if version == 3 else PLATFORMS[platform].fmi2_folder
        if version == 2 and list(commands) == [HOST] and HOST.endswith("linux"):
            folder = "linux64"  # where importers look on ARM too
        path = f"binaries/{folder}/{library}"
        contents[path] = _universal(contents[path], binary) if path in contents else binary

    build = Build(GEARBOX, identifier, guid, start_values, main)
    contents |= documentation(build, _licences(version, commands))
    if version == 2:
        contents["modelDescription.xml"] = fmi2_description(build)
        contents["model.png"] = icon()
    else:
        contents["modelDescription.xml"] = fmi3_description(build)
        contents["sources/buildDescription.xml"] = fmi3_build_description(build)
        contents["terminalsAndIcons/terminalsAndIcons.xml"] = ICON_DESCRIPTION
        contents["terminalsAndIcons/icon.png"] = icon()
    return zipped(contents)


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
