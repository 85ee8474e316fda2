"""Zip archives that are the same bytes whenever their contents are, and what every FMU holds."""

from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from importlib.resources import files
from io import BytesIO
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from .description import Build
from .documentation import index_page, needs_python

Files = dict[str, bytes]

_UNIX = 3


def zipped(contents: Files) -> bytes:
    buffer = BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name in sorted(contents):
            entry = ZipInfo(name)  # dated 1980
            entry.create_system = _UNIX
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, contents[name], ZIP_DEFLATED)
    return buffer.getvalue()


def fingerprint(contents: Files, start_values: Mapping[str, float]) -> UUID:
    described = repr((sorted(contents.items()), sorted(start_values.items())))
    return UUID(bytes=sha256(described.encode()).digest()[:16])


@cache
def package_file(name: str) -> bytes:
    """Return a source file of this package, with the same line ends on every system."""
    return files("powershift_fmu").joinpath(name).read_text("utf-8").encode()


def icon(build: Build) -> bytes:
    return build.picture or files(__package__).joinpath("icon.png").read_bytes()


def documentation(build: Build, licences: Files) -> Files:
    contents = {"index.html": index_page(build, licences)}
    contents |= {f"licenses/{name}": text for name, text in licences.items()}
    index = [
        "This FMU embeds other people's software, whose notices are in this folder:",
        *licences,
    ]
    contents["licenses/license.txt"] = "\n".join([*index, ""]).encode()
    if not build.source_file:
        contents["externalDependencies.txt"] = f"{needs_python(build)}\n".encode()
    if build.picture:
        contents["layout.png"] = build.picture
    return {f"documentation/{name}": text for name, text in contents.items()}
