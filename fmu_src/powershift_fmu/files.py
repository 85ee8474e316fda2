"""Writing files so that they appear whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .model.kit.errors import PowershiftError

PathLike = str | os.PathLike[str]


@contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """Write beside `path`, and move the file there once the block has succeeded."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            with target.open("wb") as stream:
                yield stream
            return
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".{secrets.token_hex(8)}.partial")
        try:
            with partial.open("xb") as stream:
                yield stream
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise PowershiftError(f"cannot write {path}: {error.strerror}") from error


def check_targets(targets: Iterable[Path], sources: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would replace a file."""
    taken = dict.fromkeys(sources, "input")
    for target in targets:
        for other, role in taken.items():
            linked = target.exists() and other.exists() and target.samefile(other)
            if linked or target.resolve() == other.resolve():
                raise PowershiftError(f"{target} would replace the {role} {other}")
        if target.is_dir():
            raise PowershiftError(f"cannot write {target}: it is a folder")
        folder = next(parent for parent in target.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise PowershiftError(f"cannot write {target}: {folder} is not a folder")
        if not os.access(target if target.exists() else folder, os.W_OK):
            raise PowershiftError(f"cannot write {target}: permission denied")
        taken[target] = "other output"
