"""Tells a file's format from its first bytes, and hands it to that format's reader."""

import re
import struct
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from ...files import PathLike
from ...model.kit.errors import PowershiftError
from ..table import Table
from . import place as limits
from .binary import excel, matlab, mdf, parquet
from .choice import AUTOMATIC, Choice
from .names import Column
from .place import Place
from .text import NoHeader, is_text, read_rows, text_file

_FORMATS = {
    ".xlsx": (excel, rb"PK\x03\x04"),
    ".mat": (matlab, rb"MATLAB \d\.\d MAT-file|.{124}(\x00\x01IM|\x01\x00MI)"),
    ".mf4": (mdf, rb"(MDF {5}|UnFinMF )[234]\.\d"),
    ".parquet": (parquet, rb"PAR1[\x00-\x1f]"),
}
_UNREAD = {
    rb"\xd0\xcf\x11\xe0": "an old or a protected workbook: save it as .xlsx or as CSV",
    rb"\x89HDF": "an HDF5 file: save it as CSV, or from MATLAB with the option -v7",
    rb"\x93NUMPY": "a NumPy file: load it in Python and pass the arrays, or save it as CSV",
    rb"\x1f\x8b|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|BZh\d1AY": "compressed: unpack it first",
}


def read_table(path: PathLike, columns: Sequence[Column], choice: Choice = AUTOMATIC) -> Table:
    """Read the time and the given columns. Anything doubtful is refused, with its place."""
    return table_in(Path(path), content(Path(path)), columns, choice)


def table_in(path: Path, data: bytes, columns: Sequence[Column], choice: Choice) -> Table:
    """The same, for a file's content."""
    place = Place(str(path))
    if reader := binary_format(path, data):
        table: Table = reader.read(place, data, columns, choice)
        return table
    try:
        return read_rows(text_file(place, data), columns, choice)
    except NoHeader:
        if path.suffix.lower() not in _FORMATS:
            raise
    raise _unreadable(path)


def binary_format(path: Path, data: bytes) -> ModuleType | None:
    """Return the module that reads a file, or None for text."""
    # The content decides: a CSV file may have been saved under any name.
    marked = (each for each, mark in _FORMATS.values() if re.match(mark, data, re.DOTALL))
    if reader := next(marked, matlab if _is_matlab_4(data) else None):
        return reader
    for mark, kind in _UNREAD.items():
        if re.match(mark, data):
            raise PowershiftError(f"{path} is {kind}")
    if not is_text(data):
        raise _unreadable(path)
    return None


def _unreadable(path: Path) -> PowershiftError:
    if named := _FORMATS.get(path.suffix.lower()):
        return PowershiftError(f"{path} is damaged, or it is not {named[0].KIND}")
    return PowershiftError(f"{path} is a binary file, and none of {', '.join(_FORMATS)}")


def content(path: Path) -> bytes:
    """Read once, so that a pipe works too."""
    try:
        with path.open("rb") as stream:
            size = path.stat().st_size
            data = b"" if size > limits.MAX_BYTES else stream.read(size or limits.MAX_BYTES + 1)
    except OSError as error:
        raise PowershiftError(f"cannot read {path}: {error.strerror}") from error
    if max(size, len(data)) > limits.MAX_BYTES:
        raise PowershiftError(f"{path} is larger than the limit of {limits.MAX_BYTES >> 30} GiB")
    if not data:
        raise PowershiftError(f"{path} is empty")
    return data


def _is_matlab_4(data: bytes) -> bool:
    """It has no mark, but starts with a type code, two sizes, a flag and a name's length."""
    heads = (struct.unpack(f"{order}5i", data[:20].ljust(20, b"?")) for order in "<>")
    return any(0 <= code < 1053 and flag in (0, 1) and 0 < n < 256 for code, _, _, flag, n in heads)
