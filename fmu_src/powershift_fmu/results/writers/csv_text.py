"""CSV whose numbers are spelt as Python's `repr` spells them, so that they read back exactly."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...tables.timeline import Progress
from .selection import Selection

BLOCK_ROWS = 2048

Columns = Sequence[NDArray[Any]]


def write(stream: BinaryIO, kept: Selection, _units: Mapping[str, str], progress: Progress) -> None:
    header = io.StringIO()
    # A spreadsheet would run a name such as "=x" as a formula.
    names = ["'" + name if name.startswith(tuple("=+-@\t\r")) else name for name in kept.signals]
    csv.writer(header, lineterminator="\n").writerow(names)
    stream.write(header.getvalue().encode())
    for block in kept.blocks(BLOCK_ROWS, progress):
        columns = [np.ascontiguousarray(x.view(np.uint8) if x.dtype == bool else x) for x in block]
        # Neighbours of one kind are spelt together, into one piece of text for each row.
        pieces = [spell(list(group)) for spell, group in groupby(columns, _speller)]
        stream.write(b"\n".join(map(b",".join, zip(*pieces, strict=True))))
        stream.write(b"\n")


def _speller(x: NDArray[Any]) -> Callable[[Columns], list[bytes]]:
    is_float = x.dtype.kind == "f" and x.itemsize <= 8
    if not is_float and not np.can_cast(x.dtype, np.int64):
        return _others
    # Much stands still while a clutch is locked or open. Bytes tell -0.0 from 0.0.
    if x.tobytes() == x[:1].tobytes() * len(x):
        return _constants
    return _floats if is_float else _integers


def _others(columns: Columns) -> list[bytes]:
    rows = zip(*(x.tolist() for x in columns), strict=True)
    return [",".join(map(repr, row)).encode() for row in rows]


def _constants(columns: Columns) -> list[bytes]:
    return _others([x[:1] for x in columns]) * len(columns[0])


def _integers(columns: Columns) -> list[bytes]:
    return _json(np.stack(columns, axis=1, dtype=np.int64)).split(b"],[")


def _floats(columns: Columns) -> list[bytes]:
    with np.errstate(invalid="ignore"):
        numbers = np.stack(columns, axis=1, dtype=float)
    # orjson writes 1e-05 as 0.00001, and 1e-07 as 1e-7. Those become "null", for Python to fill.
    size = np.abs(numbers)
    unusual = (size >= 1e-9) & (size < 1e-4) | ~(size < 1e16)
    left_to_python = tuple(numbers[unusual].tolist())
    numbers[unusual] = np.nan
    text = _json(numbers)
    return (text.replace(b"null", b"%a") % left_to_python if left_to_python else text).split(b"],[")


def _json(rows: NDArray[Any]) -> bytes:
    """orjson finds the same shortest digits as `repr`, many times faster."""
    import orjson

    return orjson.dumps(rows, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
