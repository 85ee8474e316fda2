"""Cures for faults in the native half of PythonFMU 0.7.0; docs/python-fmu.md lists them all."""

import atexit
import ctypes
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path

LOGGER_NAME = "powershift_fmu.fmu"

_binaries: set[str] = set()


def keep(*objects: object) -> None:
    """Add a reference to each object, for PythonFMU to release once too often."""
    for each in objects:
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(each))


def release(*objects: object) -> None:
    for each in objects:
        ctypes.pythonapi.Py_DecRef(ctypes.py_object(each))


class Refusal(Exception):
    """Fails an FMI call. PythonFMU hands its repr to the host's logger, as a printf format."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        # PythonFMU drops even fatal messages unless the host has turned debug logging on.
        logging.getLogger(LOGGER_NAME).error("%s", message)

    def __repr__(self) -> str:
        return str(self).replace("%", "%%")


def tidy_after_loading(resources: str, model_name: str) -> None:
    with suppress(ValueError):
        sys.path.remove(resources)  # PythonFMU adds it for every instance
    if sys.platform == "linux":
        _binaries.add(str(Path(resources).parent / "binaries" / "linux64" / f"{model_name}.so"))


@atexit.register
def _finalize_binaries() -> None:
    """A binary that is still loaded at exit would destroy its interpreter handle twice."""
    for path in _binaries:
        with suppress(OSError):  # already unloaded
            ctypes.PyDLL(path, mode=os.RTLD_NOLOAD).finalizePythonInterpreter()
