"""Writes signals in the format that a file's extension names; see docs/result-files.md."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from ...files import PathLike, whole_file
from ...tables.optional import import_asammdf
from ...tables.timeline import Progress
from . import csv_text, matlab, mdf, parquet
from .selection import Selection

BINARY = {".mat": matlab.write, ".mf4": mdf.write, ".parquet": parquet.write}
MISLEADING = (".xlsx", ".xls", ".npy", ".json", ".fmu")  # as the name of CSV text


def misleading_name(path: PathLike) -> str:
    """Return what is wrong with the name, or nothing."""
    if Path(path).suffix.lower() not in MISLEADING:
        return ""
    return f"results are CSV text, or {', '.join(BINARY)}; none of these fits the name {path}"


def require_library(path: PathLike) -> None:
    if Path(path).suffix.lower() == ".mf4":
        import_asammdf()


def save(path: PathLike, kept: Selection, units: Mapping[str, str], progress: Progress) -> None:
    write = BINARY.get(Path(path).suffix.lower(), csv_text.write)
    with whole_file(path) as stream:
        if write is csv_text.write or stream.seekable():
            write(stream, kept, units, progress)
            return
        # These formats go back to fill in sizes, which a pipe does not allow.
        with TemporaryDirectory() as folder, Path(folder, "result").open("w+b") as whole:
            write(whole, kept, units, progress)
            whole.seek(0)
            shutil.copyfileobj(whole, stream)
