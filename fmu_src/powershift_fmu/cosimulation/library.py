"""Loads an FMU's binary. FMPy's loader would change the working folder of every thread."""

import os
from ctypes import CDLL, PyDLL
from pathlib import Path
from threading import Lock

import fmpy

from ..model.kit.errors import PowershiftError

_moving = Lock()


def find_binary(folder: Path, identifier: str) -> Path:
    binaries, name = folder / "binaries", identifier + fmpy.sharedLibraryExtension
    for platform in (fmpy.platform_tuple, fmpy.platform):  # such as x86_64-linux, and linux64
        if (binaries / platform / name).is_file():
            return Path(binaries, platform, name)
    others = sorted({file.parent.name for file in binaries.glob(f"*/{identifier}.*")})
    only = f", only for {', '.join(others)}" if others else ""
    raise PowershiftError(f"it has no binary for {fmpy.platform_tuple}{only}")


def load(binary: Path, *, brief_calls: bool) -> CDLL:
    """Other threads run during a call, unless calls are so brief that letting them costs more."""
    try:
        return (PyDLL if brief_calls else CDLL)(str(binary))
    except OSError:
        if len(list(binary.parent.iterdir())) == 1:
            raise
    # A binary that looks for its neighbours in the working folder loads in no other way.
    with _moving:
        working_folder = Path.cwd()
        os.chdir(binary.parent)
        try:
            return CDLL(str(binary))
        finally:
            os.chdir(working_folder)


def unload(library: CDLL) -> None:
    fmpy.freeLibrary(library._handle)
