"""Excel workbooks. A sheet becomes text, so that the same rules find its header and its units."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ....model.kit.errors import PowershiftError
from ...table import Table
from ..choice import Choice
from ..names import Column
from ..place import NotThere, Place
from ..text import NoHeader, TextFile, read_rows
from .damage import refusing_damage
from .excel_cells import shown_rows

KIND = "an Excel workbook (.xlsx)"

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_STALE = re.compile(rb'fullCalcOnLoad="(1|true)"')  # its writer leaves the calculation to Excel


def read(place: Place, data: bytes, columns: Sequence[Column], choice: Choice) -> Table:
    """Read the first sheet that has the columns. A fault in that sheet is not passed over."""
    misses: list[NotThere] = []
    remarks = ""
    for title, file, remark in sheets(place, data):
        remarks += remark
        try:
            table = read_rows(file, columns, choice)
        except NotThere as miss:
            misses.append(miss)
            continue
        return replace(table, origin=f"{table.origin}; on sheet {title!r}{remarks}")
    if not misses:
        raise place.error("there is no sheet of cells")
    raise PowershiftError(why_no_sheet_fits(misses) + remarks)


def why_no_sheet_fits(misses: Sequence[NotThere]) -> str:
    """Quote the first sheet that has a header, or else the first."""
    nearest = min(misses, key=lambda miss: isinstance(miss, NoHeader))
    return f"{nearest}. No other sheet fits either" if len(misses) > 1 else str(nearest)


def sheets(place: Place, data: bytes) -> Iterator[tuple[str, TextFile, str]]:
    """Yield each sheet's title, its cells as text, and a remark for the summary."""
    with refusing_damage(place, KIND):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            place.check_unpacked(sum(member.file_size for member in archive.infolist()))
            parts = [name for name in archive.namelist() if name.endswith(".xml")]
            has_formulas = any(_FORMULA.search(archive.read(name)) for name in parts)
            is_stale = any(_STALE.search(archive.read(x)) for x in parts if "workbook" in x)
        book = _open(data, saved_values=True)
        formulas = _open(data, saved_values=False) if has_formulas else None
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        with refusing_damage(place, KIND):
            unsaved = _unsaved(sheet, formulas[sheet.title], is_stale) if formulas else set()
            text = _as_text(place, shown_rows(sheet, unsaved))
        remark = ""
        if unsaved:  # one of them may have been a heading
            row, column = min(unsaved)
            remark = f"; row {row}, column {column} of {sheet.title!r} has a formula with no value"
        file = TextFile(place.at(f"sheet {sheet.title!r}"), text, ("\t",), line_name="row")
        yield sheet.title, file, remark


def _open(data: bytes, saved_values: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state too few rows
    return book


def _unsaved(values: Any, formulas: Any, is_stale: bool) -> set[tuple[int, int]]:
    """Return the row and the column of each formula that was never calculated."""
    cells = [
        saved
        for rows in zip(values.iter_rows(), formulas.iter_rows(), strict=True)
        for saved, written in zip(*rows, strict=True)
        if written.data_type == "f"
    ]
    has_placeholders = is_stale and not any(cell.value for cell in cells)  # XlsxWriter's zeros
    return {
        (cell.row, cell.column)
        for cell in cells
        # A formula that gives "" has no value either, but it has the type of a text.
        if cell.data_type == "n" and (cell.value is None or has_placeholders)
    }


def _as_text(place: Place, rows: Iterable[Sequence[str]]) -> bytes:
    lines, size = [], 0
    for row in rows:
        lines.append("\t".join(row).rstrip("\t").encode(errors="replace"))
        size += len(lines[-1]) + 1
        place.check_unpacked(size)
    # A cell keeps its column, however short the row is.
    tabs = max((line.count(b"\t") for line in lines), default=0)
    place.check_unpacked(size + tabs * sum(map(bool, lines)))
    return b"\n".join(line and line + b"\t" * (tabs - line.count(b"\t")) for line in lines)
