"""Excel workbooks. A sheet becomes text, so that the same rules find its header and its units."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta

from ....model.errors import PowershiftError
from ...table import Table
from ..choice import Choice
from ..names import Column
from ..place import NotThere, Place
from ..text import NoHeader, TextFile, read_rows
from .damage import refusing_damage

KIND = "an Excel workbook (.xlsx)"


def read(place: Place, data: bytes, columns: Sequence[Column], choice: Choice) -> Table:
    """Read the first sheet that has the columns. A fault in that sheet is not passed over."""
    import openpyxl

    with refusing_damage(place, KIND):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            place.check_unpacked(sum(member.file_size for member in archive.infolist()))
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    misses: list[PowershiftError] = []
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        with refusing_damage(place, KIND):
            sheet.reset_dimensions()  # some programs state too few rows
            text = _as_text(place, sheet.iter_rows(values_only=True))
        file = TextFile(place.at(f"sheet {sheet.title!r}"), text, ("\t",), line_name="row")
        try:
            table = read_rows(file, columns, choice)
        except NotThere as miss:
            misses.append(miss)
            continue
        return Table(table.time, table.columns, f"{table.origin}; on sheet {sheet.title!r}")
    if not misses:
        raise place.error("there is no sheet of cells")
    nearest = min(misses, key=lambda miss: isinstance(miss, NoHeader))
    raise PowershiftError(f"{nearest}{'. No other sheet fits either' if len(misses) > 1 else ''}")


def _as_text(place: Place, rows: Iterable[Sequence[object]]) -> bytes:
    lines, size = [], 0
    for row in rows:
        lines.append("\t".join(map(_cell, row)).rstrip("\t").encode(errors="replace"))
        size += len(lines[-1]) + 1
        place.check_unpacked(size)
    # A cell keeps its column, however short the row is.
    tabs = max((line.count(b"\t") for line in lines), default=0)
    place.check_unpacked(size + tabs * sum(map(bool, lines)))
    return b"\n".join(line and line + b"\t" * (tabs - line.count(b"\t")) for line in lines)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return repr(value) + "0" * (repr(value)[-4:-3] == "." and "e" not in repr(value))
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f} s"
    if isinstance(value, datetime | time):
        return value.isoformat()
    text = " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
