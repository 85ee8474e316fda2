"""A file's cells: the block of numbers, and the words above it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from math import isfinite, isnan, nan

from ...units import conversion, converted, meaning_of, misfit, spelling
from ..reader.place import NotThere, Place
from ..reader.text.cells import (
    UNSAVED_FORMULA,
    decimal_mark,
    doubtful_comma,
    number,
    tidy,
    usual_mark,
)
from ..reader.text.file import SPACES, TextFile, cells_of, filled_width, unmarked, width_problem
from ..reader.text.header import find_unit_row
from ..reader.text.header_row import NAMED, HeaderRow, best_header_row, head_of
from ..reader.text.headless import find_separator
from .grids import TOO_LARGE
from .shapes import MAX_VALUES, Scale

MAX_CELLS = 8 * MAX_VALUES  # a long form has its axes, and may have columns that are not used
MAX_LINES = MAX_VALUES + 1000  # with a title and notes

Cell = str | float  # a binary file's numbers stay numbers
Row = tuple[int, Sequence[Cell]]  # the line number and the cells

_HOLE = re.compile(r"(?i)|-+|[\N{EN DASH}\N{EM DASH}]|nan|#?n/?a|#nv|null|none")
_THOUSANDS_POINT = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_THOUSANDS_COMMA = re.compile(r"\d,\d{3}")
_NUMBER_AND_UNIT = re.compile(
    r"([-+]?[.,]?\d(?:[\d.,]|[ '\u2019]\d{3})*(?:[eE][-+]?\d+)?)\s*((?:[a-zA-Z%°]|1/)[\w/.·^]*)?"
)


@dataclass(frozen=True)
class Sheet:
    place: Place
    head: Sequence[Row]
    body: Sequence[Row]
    file: TextFile | None = None  # where the header is still to be found among the lines
    separator: str = "\t"
    is_transposed: bool = False

    @classmethod
    def of_text(cls, file: TextFile, most_rows: int = MAX_CELLS) -> "Sheet":
        separator = find_separator(file, _has_two_numbers)
        sheet = cls.of_rows(file.place, file.rows(separator), separator, most_rows)
        head = sheet.head or _last_comment(file, sheet.body[0][0], separator)
        return replace(sheet, head=head, file=file)

    @classmethod
    def of_rows(
        cls, place: Place, rows: Iterable[Row], separator: str = "\t", most_rows: int = MAX_CELLS
    ) -> "Sheet":
        rows = _limited(place, rows, most_rows)
        first = next((k for k, (_, cells) in enumerate(rows) if _holds_numbers(cells)), None)
        if first is None:
            raise place.error("there are no rows with two or more numbers", NotThere)
        while _is_a_note(rows[-1][1], separator):
            rows.pop()
        return cls(place, rows[:first], rows[first:], separator=separator)

    @cached_property
    def width(self) -> int:
        return max(filled_width(cells) for _, cells in self.body)

    @cached_property
    def mark(self) -> str | None:
        cells = [cell.strip() for _, cells in self.body for cell in cells if isinstance(cell, str)]
        mark = decimal_mark(_parts(cell)[0] for cell in cells)
        # An axis is easily left with its points when the values get commas.
        if mark == "," and (cell := next(filter(_THOUSANDS_POINT.fullmatch, cells), "")):
            whole = cell.replace(".", "")
            self.place.warn(f"{cell} is read as {whole}, since the decimal mark is a comma")
        if mark is None and usual_mark(self.separator) == ",":
            doubtful = (_parts(cell)[0] for cell in cells if _THOUSANDS_COMMA.search(cell))
            if digits := next(doubtful, ""):
                self.place.warn(doubtful_comma(digits))
        return mark

    @cached_property
    def header(self) -> tuple[Place, list[str]]:
        """A heading for each column, with its unit from a row of units. There may be none."""
        (line, names), (unit_line, units) = self._names_and_units()
        for other, cells in self.head:
            # A first point with a bad cell must not be passed over.
            is_broken = sum(map(bool, cells)) > 1 and any(map(is_number, cells))
            if is_broken and line <= other != unit_line:
                raise self.at(other).error("this is neither a header nor a row of numbers")
        headings = words(names)
        for index, unit in enumerate(words(units)[: len(headings)]):
            if spelling(unit):
                headings[index] += f" [{unit.strip('[]()')}]"
        place = self.at(line) if line else self.place
        return place, headings[: max(filled_width(headings), self.width)]

    def _names_and_units(self) -> tuple[Row, Row]:
        none: Row = (0, [])
        if self.file is None:
            if len(self.head) > 1 and _are_units(self.head[-1][1]):
                return self.head[-2], self.head[-1]
            return self.head[-1] if self.head else none, none

        def score(row: HeaderRow) -> int:
            """Any words will do, since a map's columns may be told by their units alone."""
            is_words = sum(map(bool, row.cells)) > 1 and not _holds_numbers(row.cells)
            return NAMED * (is_words and row.separator == self.separator)

        head = head_of(self.file)[: self.body[0][0]]
        row = best_header_row(self.file, head, score, lambda row: _are_units(row.cells))
        if row is None:
            return none, none
        units = find_unit_row(self.file, row, lambda cells: [True] * _are_units(cells))
        return (row.line, row.cells), units

    def transposed(self) -> "Sheet":
        """Turn rows that start with their headings into columns."""
        columns = zip_longest(*(cells for _, cells in self.body), fillvalue="")
        rows = [(k, cells) for k, cells in enumerate(columns, 1) if filled_width(cells)]
        first = next((k for k, (_, cells) in enumerate(rows) if any(map(is_number, cells))), 0)
        return replace(self, head=rows[:first], body=rows[first:], file=None, is_transposed=True)

    def at(self, line: int, column: int | None = None) -> Place:
        if self.is_transposed:
            return self.place.at(f"column {line}")
        place = self.file.at(line) if self.file else self.place.at(f"row {line}")
        return place if column is None else place.at(f"column {column + 1}")

    def check_size(self, values: int) -> None:
        """Refuse too many before they are read, which takes long."""
        if values > MAX_VALUES:
            raise self.place.error(TOO_LARGE)

    def check_width(self, row: Row, least: int, most: int) -> None:
        """Another width than the header's means that cells may have shifted."""
        line, cells = row
        if self.separator == SPACES:  # a hole leaves no trace
            least = most
        if len(cells) < least or filled_width(cells) > most:
            raise self.at(line).error(width_problem(len(cells), most, self.separator))

    def value(self, row: Row, column: int, scale: Scale, may_be_empty: bool = False) -> float:
        """Return a cell in SI units. A unit in the cell overrides the scale's."""
        cell, axis = cell_of(row, column), scale.axis
        try:
            if (bare := self._bare_number(cell)) is not None:
                return converted(bare, scale.unit, axis.unit)
            if may_be_empty and is_hole(cell):
                return nan
            unit = unit_in(cell) or scale.unit
            if not conversion(unit, axis.unit):
                raise ValueError(f"{axis.key} = {cell!r} {misfit(unit, axis.unit)}")
            return converted(self._number(cell), unit, axis.unit)
        except (ValueError, OverflowError) as error:
            raise self.at(row[0], column).error(str(error)) from None

    def _bare_number(self, cell: Cell) -> float | None:
        """Read the usual cell, many times as fast as one that may have a unit or a comma."""
        if isinstance(cell, str) and (self.mark != "." or "_" in cell):
            return None
        try:
            value = float(cell)
        except ValueError:
            return None
        return value if isfinite(value) else None

    def _number(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            raise ValueError(f"'{cell}' is not a number")
        digits = _parts(cell)[0]
        bare = self._bare_number(digits)
        return number(digits, self.mark, usual_mark(self.separator)) if bare is None else bare


def cell_of(row: Row, column: int) -> Cell:
    _, cells = row
    cell = cells[column] if column < len(cells) else ""
    return cell.strip() if isinstance(cell, str) else cell


def words(cells: Sequence[Cell]) -> list[str]:
    """Return the texts of the cells. A binary file's number has none."""
    return [cell.strip() if isinstance(cell, str) else "" for cell in cells]


def is_hole(cell: Cell) -> bool:
    return bool(_HOLE.fullmatch(cell.strip())) if isinstance(cell, str) else isnan(cell)


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return not isnan(cell)
    return bool(_NUMBER_AND_UNIT.fullmatch(_tidy(cell))) or cell.startswith(UNSAVED_FORMULA)


def unit_in(cell: Cell) -> str:
    return _parts(cell)[1] if isinstance(cell, str) else ""


def _tidy(cell: str) -> str:
    return cell.strip() if cell.isascii() else tidy(cell)


def _parts(cell: str) -> tuple[str, str]:
    found = _NUMBER_AND_UNIT.fullmatch(_tidy(cell))
    return (found[1], found[2] or "") if found else (cell, "")


def _are_units(cells: Sequence[Cell]) -> bool:
    written = [cell for cell in words(cells) if not is_hole(cell)]
    are_units = all(cell.startswith(("[", "(")) or meaning_of(cell) for cell in written)
    return are_units and any(words(cells)) and not _holds_numbers(cells)


def _has_two_numbers(cells: Sequence[Cell]) -> bool:
    return len(list(islice(filter(is_number, cells), 2))) == 2


def _holds_numbers(cells: Sequence[Cell]) -> bool:
    """Tell a row of the table from a title or a setting, which may have numbers too."""
    written = [cell for cell in cells if not is_hole(cell)]
    numbers = sum(map(is_number, written))
    if numbers < 2:  # one will do beside holes
        return numbers == len(written) == 1 < len(cells) and not unit_in(written[0])
    return 2 * numbers > len(written) or is_number(written[0]) or all(map(is_number, written[-2:]))


def _is_a_note(cells: Sequence[Cell], separator: str) -> bool:
    """Words below the table, such as its source."""
    if separator == SPACES:  # any number in a sentence is a separate cell
        return not is_number(cells[0]) and not _holds_numbers(cells)
    return not any(map(is_number, cells))


def _limited(place: Place, rows: Iterable[Row], most_rows: int) -> list[Row]:
    kept, count = [], 0
    for row in rows:
        kept.append(row)
        count += len(row[1])
        if count > MAX_CELLS or len(kept) > most_rows:
            raise place.error(TOO_LARGE)
    return kept


def _last_comment(file: TextFile, first_line: int, separator: str) -> list[Row]:
    """NumPy writes a title as a comment."""
    above = enumerate(head_of(file)[: first_line - 1], 1)
    rows: list[Row] = [(line, cells_of(unmarked(text), separator)) for line, text in above]
    return [row for row in rows if any(row[1]) and not _holds_numbers(row[1])][-1:]
