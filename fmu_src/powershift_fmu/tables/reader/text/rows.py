"""Reads the rows below the header into a table in SI units."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from math import isfinite

import numpy as np

from ....model.kit.errors import PowershiftError
from ....units import spelling
from ...table import Table
from ...timeline import Floats
from ..choice import Choice
from ..fields import Field
from ..names import TIME, Column
from ..place import NotThere
from ..signals import checked_table, origin, unread
from . import bulk
from .cells import (
    UNSAVED_FORMULA,
    Clock,
    decimal_mark,
    doubtful_comma,
    is_date,
    number,
    usual_mark,
    without_unit,
)
from .file import NUMBERS, SPACES, Row, TextFile, width_problem
from .header import Header
from .header_row import SEARCHED_LINES
from .notes import find_rows

_TOTAL = re.compile(rb'(?i)[\s",;|]*(totals?|sum|summe|mean|average)\b')
_MAYBE_THOUSANDS = re.compile(rb",\d{3}")
_TAIL_BYTES = 65_536  # enough to hold the last row


def read_wide_form(file: TextFile, columns: Sequence[Column], choice: Choice) -> Table:
    """Read a table with a column for each signal."""
    sought = choice.with_time(columns)
    file, header, remarks = find_rows(file, sought, choice)
    reader = CellReader(file, header)
    waited = reader.skip_wait_for_data()
    numbers = reader.in_bulk() or reader.one_by_one()
    if not len(numbers[0]):
        raise file.at(header.last_line).error("there are no rows below the header", NotThere)
    last_lines = file.data[-_TAIL_BYTES:].rstrip(b" \t\r\n,;").splitlines()[-1:]
    if any(map(_TOTAL.match, last_lines)):
        file.place.warn("the last row is read as a sample, but its label says that it sums up")
    if choice.period:
        reader.warn_of_a_gap()
    fields, period = header.fields, choice.period
    table = checked_table(fields, numbers, lambda row: file.at(reader.line_of(row)), period)
    note = f"; rows left out before the first values: {waited}" if waited else ""
    others = unread(header.cells, fields)
    return replace(table, origin=origin(fields, sought, period) + remarks + note, unread=others)


class CellReader:
    def __init__(self, file: TextFile, header: Header) -> None:
        self.file, self.header = file, header
        self.indices = [field.index for field in header.fields]
        self.usual_mark = usual_mark(header.separator)
        self.mark: str | None = None
        self.has_judged_its_commas = False
        self.clock = Clock()

    def rows(self) -> Iterator[Row]:
        return _full_rows(self.file, self.header)

    def line_of(self, row: int) -> int:
        return next(islice(self.rows(), row, None))[0]

    def warn_of_a_gap(self) -> None:
        """Where rows are counted for the time, a missing sample makes all later ones early."""
        lines = np.fromiter((line for line, _ in self.rows()), int)
        gaps = np.diff(lines)
        if len(gaps) and gaps.max() > gaps.min():
            after = lines[np.argmax(gaps > gaps.min())]
            self.file.at(after + 1).warn("there is no sample here, and --period counts no time")

    def skip_wait_for_data(self) -> int:
        """A logger writes the date and dashes until its first values come. Count such rows."""
        count = 0
        for line, cells in self.rows():
            time, *others = (cells[index].strip() for index in self.indices)
            if set(others) != {"-"} or not is_date(time):
                break
            self.value(line, time, self.header.fields[0])  # starts the clock
            self.header, count = replace(self.header, last_line=line), count + 1
        return count

    def in_bulk(self) -> list[Floats] | None:
        """Read a long file of plain numbers at a library's speed."""
        if len(self.file.data) < bulk.WORTHWHILE_BYTES or self.file.noted_rows:
            return None
        head = islice(self.rows(), SEARCHED_LINES)
        mark = decimal_mark(cells[i] for _, cells in head for i in self.indices)
        if mark is None and self.usual_mark == "," and _MAYBE_THOUSANDS.search(self.file.data):
            return None
        return bulk.plain_numbers(self.file, self.header, mark or self.usual_mark)

    def one_by_one(self) -> list[Floats]:
        """Read any form of cell, or say which one is wrong."""
        indices, fields = self.indices, self.header.fields
        mark = self.mark = decimal_mark(cells[i] for _, cells in self.rows() for i in indices)
        quick: Callable[[str], float] = float if mark == "." else _float_with_comma if mark else int
        numbers = array("d")
        for line, cells in self.rows():
            used = [cells[i] for i in indices]
            try:
                row = list(map(quick, used))
                plain = isfinite(sum(row)) and "_" not in "".join(used)  # Python reads 1_0 as 10
            except (ValueError, OverflowError):
                plain = False
            if not plain:
                row = [self.value(line, cells[field.index], field) for field in fields]
            numbers.extend(row)
        return list(np.frombuffer(numbers).reshape(-1, len(indices)).T.copy())

    def value(self, line: int, cell: str, field: Field) -> float:
        """Return a cell's number, in the unit of its column."""
        try:
            if field.column is TIME and (seconds := self.clock.seconds(cell)) is not None:
                return seconds / field.unit.factor
            digits, factor = without_unit(cell, field.column.units)
            value = number(digits, self.mark, self.usual_mark)
            if self.mark is None and "," in digits and not self.has_judged_its_commas:
                self._judge_the_commas(line, digits, field)
            if factor and field.unit.is_angle:
                raise ValueError(f"{cell.strip()!r} is no angle")
            return float(Fraction(value) * factor / field.unit.factor) if factor else value
        except (ValueError, OverflowError) as error:
            raise self.file.error(line, str(error), field.label) from None

    def _judge_the_commas(self, line: int, cell: str, field: Field) -> None:
        """No wanted cell shows that a comma is the decimal mark, but another column may."""
        self.has_judged_its_commas = True
        if decimal_mark(each for _, cells in self.rows() for each in cells) != ",":
            self.file.at(line).at(field.label).warn(doubtful_comma(cell))


def _float_with_comma(cell: str) -> float:
    if "." in cell:
        raise ValueError(cell)
    return float(cell.replace(",", "."))


def _full_rows(file: TextFile, header: Header) -> Iterator[Row]:
    """Yield rows as wide as the header. Other widths mean that cells may have shifted."""
    previous: Row | None = None
    width, widest = header.width, 0
    for row in file.rows(header.separator, header.last_line):
        line, cells = row
        if _is_only_unused_formulas(cells, header):
            continue
        if previous and len(previous[1]) != len(cells):
            # A row may leave out a closing remark, but not a number that its neighbour has.
            short, long = sorted((previous, row), key=lambda each: len(each[1]))
            if any(map(NUMBERS.fullmatch, long[1][len(short[1]) : width])):
                raise _wrong_width(file, header, short)
        previous, widest = row, max(widest, len(cells))
        if len(cells) != width:
            if "".join(cells[width:]).strip() or header.separator == SPACES:
                raise _wrong_width(file, header, row)
            cells = cells + [""] * (width - len(cells))
        yield line, cells
    if previous and widest < header.named_width and _may_be_shifted(header):
        raise file.error(
            header.line,
            f"the header has {header.named_width} cells, but the rows have {widest}: put quotes "
            "around a name that holds the separator, or name the columns with --columns",
        )


def _is_only_unused_formulas(cells: list[str], header: Header) -> bool:
    """A helper column may have been filled down past the table's end."""
    first = header.fields[0].index
    if first >= len(cells) or cells[first]:
        return False
    used = {field.index for field in header.fields}
    filled = ((index, cell) for index, cell in enumerate(cells) if cell)
    return all(index not in used and cell.startswith(UNSAVED_FORMULA) for index, cell in filled)


def _may_be_shifted(header: Header) -> bool:
    """No row is as wide as the header: is a remark never filled in, or does a name hold a comma?

    It makes no difference if the wanted columns come first, and no unit is cut off the last.
    """
    last = max(header.fields, key=lambda field: field.index)
    after = "".join(header.cells[last.index + 1 : last.index + 2])
    return last.index >= len(header.fields) or spelling(after) in last.column.units


def _wrong_width(file: TextFile, header: Header, row: Row) -> PowershiftError:
    line, cells = row
    problem = width_problem(len(cells), header.width, header.separator)
    missing = next((field.label for field in header.fields if field.index >= len(cells)), "")
    return file.error(line, problem, missing)
