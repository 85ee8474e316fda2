"""The data files that a piece of the user's code reads."""

import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from ...design.user_class.reach import LIBRARY_FOLDERS

_opened: ContextVar[list[Any] | None] = ContextVar("opened", default=None)


@contextmanager
def data_files_read(home: Path) -> Iterator[set[Path]]:
    """Give a set that has the files after the block. Those of libraries count only in `home`."""
    _listen()
    files, opened = set[Path](), list[Any]()
    token = _opened.set(opened)
    try:
        yield files
    finally:
        _opened.reset(token)
    for path in (Path(os.fsdecode(name)).resolve() for name in opened):
        is_data = path.is_file() and path.suffix not in (".py", ".pyc")
        if is_data and (path.is_relative_to(home) or not _is_library_file(path)):
            files.add(path)


def _is_library_file(path: Path) -> bool:
    standard = Path(sysconfig.get_path("stdlib")).resolve()
    return path.is_relative_to(standard) or not LIBRARY_FOLDERS.isdisjoint(path.parts)


@cache
def _listen() -> None:
    """An audit hook cannot be removed, so there is one, which is idle outside the block."""

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and (opened := _opened.get()) is not None:
            name, _, flags = arguments
            if not isinstance(name, int) and not flags & (os.O_WRONLY | os.O_RDWR):
                opened.append(name)

    sys.addaudithook(note)
