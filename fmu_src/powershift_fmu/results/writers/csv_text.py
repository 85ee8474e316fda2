"""CSV whose numbers are spelt as Python's `repr` spells them, so that they read back exactly."""

import csv
import io
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...tables.timeline import Floats, Progress
from .selection import Selection

BLOCK_ROWS = 4096
COMMA, NEWLINE = b",\n"
MARKS = range(1, 9)  # bytes that no number holds; each one in use costs a pass over the text

Columns = Sequence[NDArray[Any]]


def write(stream: BinaryIO, kept: Selection, _units: Mapping[str, str], progress: Progress) -> None:
    header = io.StringIO()
    # A spreadsheet would run a name such as "=x" as a formula.
    names = ["'" + name if name.startswith(tuple("=+-@\t\r")) else name for name in kept.signals]
    csv.writer(header, lineterminator="\n").writerow(names)
    stream.write(header.getvalue().encode())
    # NumPy and the disk let go of the interpreter's lock, so one block's digits are found
    # while another is arranged and written.
    with ThreadPoolExecutor(2) as threads:
        pending: deque[Future[bytes | bytearray]] = deque()
        for block in kept.blocks(BLOCK_ROWS, progress):
            pending.append(threads.submit(_lines, block))
            if len(pending) > 2:
                stream.write(pending.popleft().result())
        stream.writelines(lines.result() for lines in pending)


def _lines(block: Columns) -> bytes | bytearray:
    columns = [x.view(np.uint8) if x.dtype == bool else x for x in block]
    return _quick_lines(columns) if all(map(_fits_a_float, columns)) else _plain_lines(columns)


def _plain_lines(columns: Columns) -> bytes:
    """The definition of the format. `_quick_lines` gives the same bytes."""
    rows = zip(*(x.tolist() for x in columns), strict=True)
    return "".join(",".join(map(repr, row)) + "\n" for row in rows).encode()


def _quick_lines(columns: Columns) -> bytearray:
    with np.errstate(invalid="ignore"):
        numbers = np.array(columns, dtype=float)
    # Much stands still while a clutch is locked or open. Such columns are spelt once.
    still = _still_runs(numbers)
    moving = [index for index in range(len(columns)) if not any(index in run for run in still)]
    text, left_to_python = _digits(numbers[moving].T.ravel())

    characters = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(characters == COMMA).reshape(-1, len(moving))
    characters[ends[:, -1]] = NEWLINE
    whole = ends[:, [columns[index].dtype.kind != "f" for index in moving]]
    if whole.size:
        characters[whole - 2] = characters[whole - 1] = 0  # the ".0" of a whole number
    for mark, run in zip(MARKS, still, strict=False):
        characters[ends[:, moving.index(run.start - 1)]] = mark

    text = text.replace(b"\0", b"") if whole.size else text
    if left_to_python:
        text = text.replace(b"null", b"%a") % left_to_python
    for mark, run in zip(MARKS, still, strict=False):
        cells = _plain_lines([columns[index][:1] for index in run])
        ending = b"\n" if run.stop == len(columns) else b","
        text = text.replace(bytes([mark]), b"," + cells[:-1] + ending)
    return text


def _still_runs(numbers: Floats) -> list[range]:
    """Return the widest runs of neighbouring signals that keep their bits, the first aside."""
    bits = numbers.view(np.uint64)
    is_still = (bits[1:] == bits[1:, :1]).all(axis=1)
    bounds = 1 + np.flatnonzero(np.diff(is_still, prepend=False, append=False))
    runs = [range(start, stop) for start, stop in bounds.reshape(-1, 2)]
    return sorted(runs, key=len, reverse=True)[: len(MARKS)]


def _digits(numbers: Floats) -> tuple[bytearray, tuple[float, ...]]:
    """Return each number with a comma after it, and those that read "null" there.

    orjson finds the digits that `repr` finds, but writes 1e-05 as 0.00001 and 1e-07 as 1e-7.
    """
    import orjson

    size = np.abs(numbers)
    unusual = np.flatnonzero((size >= 1e-9) & (size < 1e-4) | ~(size < 1e16))
    left_to_python = tuple(numbers[unusual].tolist())
    numbers[unusual] = np.nan
    text = bytearray(memoryview(orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY))[1:])
    text[-1] = COMMA
    return text, left_to_python


def _fits_a_float(x: NDArray[Any]) -> bool:
    if x.dtype.kind in "iu":
        return x.itemsize < 8 or bool(-(2**53) <= x.min() and x.max() <= 2**53)
    return x.dtype.kind == "f" and x.itemsize <= 8
