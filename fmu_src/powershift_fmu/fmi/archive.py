"""Zip archives that are the same bytes whenever their contents are, and what every FMU holds."""

from collections.abc import Mapping
from hashlib import sha256
from importlib.resources import files
from io import BytesIO
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from .description import Build
from .documentation import index_page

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


def package_file(name: str) -> bytes:
    """Return a source file of this package, with the same line ends on every system."""
    return files("powershift_fmu").joinpath(name).read_text("utf-8").encode()


def package_folder(folder: str) -> Files:
    entries = files("powershift_fmu").joinpath(folder).iterdir()
    return {e.name: package_file(f"{folder}/{e.name}") for e in entries if e.is_file()}


def icon() -> bytes:
    return files(__package__).joinpath("icon.png").read_bytes()


def documentation(build: Build, licences: Files) -> Files:
    notices = {f"documentation/licenses/{name}": text for name, text in licences.items()}
    return {"documentation/index.html": index_page(build, licences), **notices}
