"""Reads rows of plain numbers with Arrow's parser, once the file's form is known.

It gives up at the first doubt. The reader of single cells then takes over, and names the line.
"""

import re
from collections.abc import Iterator

import numpy as np

from ...timeline import Floats
from .file import SPACES, TextFile, is_comment
from .header import Header

WORTHWHILE_BYTES = 500_000  # a shorter file is read sooner than Arrow is imported
CHUNK_BYTES = 1 << 20

_BLOCK_BYTES = 1 << 22  # a chunk and the rest of its last line
_LINE_END = re.compile(rb"\r\n?|\n")


def plain_numbers(file: TextFile, header: Header, mark: str) -> list[Floats] | None:
    """Return the column of each field, or None unless every row is as plain as can be."""
    import pyarrow as pa
    from pyarrow import csv

    first = next(file.rows(header.separator, header.last_line), None)
    width = len(first[1]) if first else 0
    if width < header.named_width or (header.separator == SPACES and width != header.width):
        return None
    names = [str(index) for index in range(width)]
    used = [names[field.index] for field in header.fields]
    types = dict.fromkeys(used, pa.float64()) | dict.fromkeys(names[header.width :], pa.null())
    options = (
        csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
        csv.ParseOptions(delimiter=header.separator),
        csv.ConvertOptions(
            column_types=types, include_columns=list(types), null_values=[""], decimal_point=mark
        ),
    )

    most = max(file.data.count(b"\n"), file.data.count(b"\r") if b"\r" in file.data else 0) + 1
    columns, count = [np.empty(most) for _ in used], 0
    for chunk in _chunks(file.data, header.last_line):
        if not (chunk := _rows_only(chunk, header.separator)):
            continue
        try:
            # Arrow's default pool would keep its memory through the run.
            table = csv.read_csv(pa.BufferReader(chunk), *options, pa.system_memory_pool())
        except pa.ArrowInvalid:
            return None
        if count + len(table) > most or (b'"' in chunk and not _quotes_close(chunk, len(table))):
            return None
        for batch in table.to_batches():
            for column, name in zip(columns, used, strict=True):
                if batch[name].null_count:
                    return None
                # to_numpy would import pandas, where that is installed.
                column[count : count + len(batch)] = np.from_dlpack(batch[name])
            count += len(batch)
    columns = [column[:count] for column in columns]
    return columns if all(np.isfinite(column).all() for column in columns) else None


def _chunks(data: bytes, skipped_lines: int) -> Iterator[bytes]:
    def next_line(position: int) -> int:
        end = _LINE_END.search(data, position)
        return end.end() if end else len(data)

    start = 0
    for _ in range(skipped_lines):
        start = next_line(start)
    while start < len(data):
        end = next_line(start + CHUNK_BYTES)
        yield data[start:end]
        start = end


def _rows_only(chunk: bytes, separator: str) -> bytes:
    """Drop the comments, the padding, and the empty rows with which a spreadsheet ends."""
    if b"#" in chunk or b"%" in chunk or b"/" in chunk or b"`" in chunk:
        lines = chunk.splitlines()
        chunk = b"\n".join(line for line in lines if not is_comment(line.decode(errors="replace")))
    if separator == SPACES:
        chunk = b"\n".join(map(b" ".join, map(bytes.split, chunk.splitlines())))
    filled = len(chunk.rstrip(b" \t\r\n\x1a" + separator.encode()))
    end = _LINE_END.search(chunk, filled)
    return chunk[: end.start() if end else None] if filled else b""


def _quotes_close(chunk: bytes, rows: int) -> bool:
    """A quote that stays open would swallow rows."""
    return chunk.count(b'"') % 2 == 0 and sum(map(bool, chunk.splitlines())) == rows
