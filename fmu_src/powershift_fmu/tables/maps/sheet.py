"""A file's cells: the block of numbers, and the words above it."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from math import isfinite, nan

from ...units import in_si
from ..reader.place import NotThere, Place
from ..reader.text.cells import UNSAVED_FORMULA, decimal_mark, number, tidy, usual_mark
from ..reader.text.file import (
    SPACES,
    SUREST_FIRST,
    Row,
    TextFile,
    cells_of,
    filled_part,
    is_comment,
    unmarked,
    width_problem,
)
from .grids import TOO_LARGE
from .shapes import MAX_VALUES, Scale

SAMPLED_LINES = 200  # for the separator
MAX_CELLS = 8 * MAX_VALUES  # a long form has its axes, and may have columns that are not used

_HOLE = re.compile(r"(?i)|-+|[\N{EN DASH}\N{EM DASH}]|nan|#?n/?a|#nv|null|none")
_THOUSANDS_POINT = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_NUMBER_AND_UNIT = re.compile(
    r"([-+]?[.,]?\d(?:[\d.,]|[ '\u2019]\d{3})*(?:[eE][-+]?\d+)?)\s*((?:[a-zA-Z%°]|1/)[\w/.·^]*)?"
)


@dataclass(frozen=True)
class Sheet:
    place: Place
    head: list[Row]
    body: list[Row]
    separator: str = "\t"
    line_name: str = "row"
    is_transposed: bool = False

    @classmethod
    def of_text(cls, file: TextFile) -> "Sheet":
        separator = _separator(file)
        rows = _limited(file.place, file.rows(separator))
        first = next((k for k, (_, cells) in enumerate(rows) if _holds_numbers(cells)), None)
        if first is None:
            raise file.place.error("there are no rows with two or more numbers", NotThere)
        while _is_a_note(rows[-1][1], separator):
            rows.pop()
        head = rows[:first] or _commented_header(file, rows[first][0], separator)
        return cls(file.place, head, rows[first:], separator, file.line_name)

    @cached_property
    def width(self) -> int:
        return max(len(filled_part(cells)) for _, cells in self.body)

    @cached_property
    def mark(self) -> str | None:
        cells = [cell.strip() for _, cells in self.body for cell in cells]
        mark = decimal_mark(_parts(cell)[0] for cell in cells)
        # An axis is easily left with its points when the values get commas.
        if mark == "," and (cell := next(filter(_THOUSANDS_POINT.fullmatch, cells), "")):
            whole = cell.replace(".", "")
            self.place.warn(f"{cell} is read as {whole}, since the decimal mark is a comma")
        return mark

    def transposed(self) -> "Sheet":
        """Turn rows that start with their headings into columns."""
        columns = zip_longest(*(cells for _, cells in self.body), fillvalue="")
        rows = [(k, list(cells)) for k, cells in enumerate(columns, 1) if "".join(cells).strip()]
        first = next((k for k, (_, cells) in enumerate(rows) if any(map(is_number, cells))), 0)
        return replace(self, head=rows[:first], body=rows[first:], is_transposed=True)

    def at(self, line: int, column: int | None = None) -> Place:
        if self.is_transposed:
            return self.place.at(f"column {line}")
        place = self.place.at(f"{self.line_name} {line}")
        return place if column is None else place.at(f"column {column + 1}")

    def check_width(self, row: Row, least: int, most: int) -> None:
        """Another width than the header's means that cells may have shifted."""
        line, cells = row
        if self.separator == SPACES:  # a hole leaves no trace
            least = most
        if len(cells) < least or len(filled_part(cells)) > most:
            raise self.at(line).error(width_problem(len(cells), most, self.separator))

    def value(self, row: Row, column: int, scale: Scale, may_be_empty: bool = False) -> float:
        """Return a cell in SI units. Its own unit, if it has one, comes before the scale's."""
        cell = cell_of(row, column)
        if may_be_empty and is_hole(cell):
            return nan
        digits, unit = _parts(cell)
        try:
            text = f"{self._number(digits)!r} {unit or scale.unit}"
            return in_si(text, scale.axis.unit, scale.axis.key)
        except ValueError as error:
            raise self.at(row[0], column).error(str(error)) from None

    def _number(self, digits: str) -> float:
        if self.mark == "." and "_" not in digits:  # the usual case, many times as fast
            with suppress(ValueError):
                if isfinite(value := float(digits)):
                    return value
        return number(digits, self.mark, usual_mark(self.separator))


def cell_of(row: Row, column: int) -> str:
    _, cells = row
    return cells[column].strip() if column < len(cells) else ""


def is_hole(cell: str) -> bool:
    return bool(_HOLE.fullmatch(cell.strip()))


def is_number(cell: str) -> bool:
    return bool(_NUMBER_AND_UNIT.fullmatch(_tidy(cell))) or cell.startswith(UNSAVED_FORMULA)


def unit_in(cell: str) -> str:
    return _parts(cell)[1]


def _tidy(cell: str) -> str:
    return cell.strip() if cell.isascii() else tidy(cell)


def _parts(cell: str) -> tuple[str, str]:
    found = _NUMBER_AND_UNIT.fullmatch(_tidy(cell))
    return (found[1], found[2] or "") if found else (cell, "")


def _holds_numbers(cells: Sequence[str]) -> bool:
    """Tell a row of the table from a title or a setting, which may have numbers too."""
    written = [cell for cell in cells if not is_hole(cell)]
    numbers = sum(map(is_number, written))
    if numbers < 2:  # one will do beside holes
        return numbers == len(written) == 1 < len(cells) and not unit_in(written[0])
    return 2 * numbers > len(written) or is_number(written[0]) or all(map(is_number, written[-2:]))


def _is_a_note(cells: Sequence[str], separator: str) -> bool:
    """Words below the table, such as its source."""
    if separator == SPACES:  # any number in a sentence is a cell of its own
        return not is_number(cells[0]) and not _holds_numbers(cells)
    return not any(map(is_number, cells))


def _separator(file: TextFile) -> str:
    """Take the surest one that splits the rows into numbers."""
    lines = (line for line in file.lines() if re.search(r"\d", line) and not is_comment(line))
    sample = list(islice(lines, SAMPLED_LINES))
    counts = {
        separator: sum(sum(map(is_number, cells_of(line, separator))) > 1 for line in sample)
        for separator in SUREST_FIRST
        if separator in file.separators
    }
    return next(each for each, count in counts.items() if 2 * count >= max(counts.values()))


def _limited(place: Place, rows: Iterable[Row]) -> list[Row]:
    kept, count = [], 0
    for row in rows:
        kept.append(row)
        count += len(row[1])
        if count > MAX_CELLS:
            raise place.error(TOO_LARGE)
    return kept


def _commented_header(file: TextFile, first_line: int, separator: str) -> list[Row]:
    """NumPy writes the header as a comment."""
    above = enumerate(islice(file.lines(), first_line - 1), 1)
    rows = [(line, cells_of(unmarked(text), separator)) for line, text in above]
    return [row for row in rows if any(row[1]) and not _holds_numbers(row[1])][-1:]
