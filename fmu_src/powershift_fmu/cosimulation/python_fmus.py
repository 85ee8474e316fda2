"""What a host must do to survive an FMU made with PythonFMU; docs/python-fmu.md has its faults."""

import logging
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from ctypes import CDLL
from pathlib import Path
from threading import RLock

from ..export.fmi import pythonfmu_cures as cures
from ..model.kit.errors import PowershiftError
from .description import Description
from .pythonfmu_releases import release_imported

_importing = RLock()  # instantiation goes through sys.path and sys.modules


def temporary_root() -> str:
    """PythonFMU crashes in a folder whose name is not UTF-8, or has a literal "%20"."""
    usual = tempfile.gettempdir()
    for folder in (usual, os.environ.get("TEMP"), os.environ.get("TMP"), "/tmp", "/var/tmp"):
        if folder and "%20" not in folder and folder.isprintable() and os.access(folder, os.W_OK):
            return folder
    raise PowershiftError(f"PythonFMU cannot run in {usual}: point TMPDIR at a plain folder")


@contextmanager
def instantiating(
    description: Description, resources: Path, library: CDLL, cleanup: ExitStack
) -> Iterator[None]:
    cleanup.callback(sys.path_importer_cache.pop, str(resources), None)
    if description.is_ours:
        # They cure themselves. Their refusals become exceptions, and need not be printed too.
        quiet, logger = logging.NullHandler(), logging.getLogger(cures.LOGGER_NAME)
        logger.addHandler(quiet)
        cleanup.callback(logger.removeHandler, quiet)
        with _importing, release_imported(description.pythonfmu_release):
            yield
        return

    script = (resources / "slavemodule.txt").read_text(encoding="utf-8").strip()
    has_finalizer = hasattr(library, "finalizePythonInterpreter")
    cleanup.callback(_tidy, resources, description.identifier, has_finalizer)
    with _importing, release_imported(description.pythonfmu_release):
        imported_before = script in sys.modules
        try:
            yield
        finally:
            if script in sys.modules:
                cures.keep(vars(sys.modules[script]))  # each instance releases them once too often
                if not imported_before:  # or the next FMU with a script of this name would run it
                    del sys.modules[script]


def _tidy(resources: Path, identifier: str, has_finalizer: bool) -> None:
    with _importing:
        if has_finalizer:
            cures.tidy_after_loading(str(resources), identifier)
        with suppress(ValueError):
            sys.path.remove(str(resources))
