"""Reads the rows below the header into a table in SI units."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import isfinite
from pathlib import Path

import numpy as np

from ...files import PathLike
from ...model.errors import PowershiftError
from ..table import Table
from ..timeline import Floats
from .cells import Clock, decimal_mark, number, without_unit
from .header import Field, Header, find_header
from .names import TIME, Column
from .text import NUMBERS, SPACES, Row, TextFile


def read_table(path: PathLike, columns: Sequence[Column]) -> Table:
    """Read the time and the given columns. Anything doubtful is refused, by line and column."""
    file = TextFile(Path(path))
    header = find_header(file, [TIME, *columns])
    lines, numbers = _numbers(file, header)
    if not lines:
        raise file.error(header.last_line, "there are no rows below the header")

    signals = {}
    for field, raw in zip(header.fields, numbers.T, strict=True):
        with np.errstate(over="ignore"):
            values = signals[field.column.name] = field.unit.to_si(raw)
        low, high = field.column.limits
        for row in np.flatnonzero(~np.isfinite(values) | (values < low) | (values > high))[:1]:
            name, (si, other, *_) = field.column.name, field.column.shown_units
            problem = f"{raw[row]:g} is outside {low:g} to {high:g} ({si})"
            if not field.unit_is_stated:
                problem += f"; if the unit is another, name it: '{name} [{other}]'"
            raise file.error(lines[row], problem, field.label)
    time = signals.pop(TIME.name)
    for row in np.flatnonzero(np.diff(time) < 0)[:1]:
        problem = f"time goes backwards, from {numbers[row, 0]:.15g} to {numbers[row + 1, 0]:.15g}"
        raise file.error(lines[row + 1], problem, header.fields[0].label)
    return Table(time, signals)


def _numbers(file: TextFile, header: Header) -> tuple["array[int]", Floats]:
    indices = [field.index for field in header.fields]
    mark = decimal_mark(cells[i] for _, cells in _full_rows(file, header) for i in indices)
    usual = "," if header.separator == ";" else "."
    quick: Callable[[str], float] = float if mark == "." else _float_with_comma if mark else int
    clock = Clock()

    def careful(line: int, cell: str, field: Field) -> float:
        try:
            if field.column is TIME and (seconds := clock.seconds(cell)) is not None:
                return seconds / field.unit.factor
            digits, factor = without_unit(cell, field.column.units)
            value = number(digits, mark, usual)
            if factor and field.unit.is_angle:
                raise ValueError(f"{cell.strip()!r} is no angle")
            return float(Fraction(value) * factor / field.unit.factor) if factor else value
        except ValueError as error:
            raise file.error(line, str(error), field.label) from None

    lines, numbers = array("q"), array("d")
    for line, cells in _full_rows(file, header):
        used = [cells[i] for i in indices]
        try:
            row = list(map(quick, used))
            plain = isfinite(sum(row)) and "_" not in "".join(used)  # Python reads 1_0 as 10
        except (ValueError, OverflowError):
            plain = False
        if not plain:
            row = [careful(line, cells[field.index], field) for field in header.fields]
        lines.append(line)
        numbers.extend(row)
    return lines, np.frombuffer(numbers).reshape(-1, len(indices))


def _float_with_comma(cell: str) -> float:
    if "." in cell:
        raise ValueError(cell)
    return float(cell.replace(",", "."))


def _full_rows(file: TextFile, header: Header) -> Iterator[Row]:
    """Yield rows as wide as the header. Other widths mean that cells may have shifted."""
    previous: Row | None = None
    for row in file.rows(header.separator, header.last_line):
        line, cells = row
        if previous and len(previous[1]) != len(cells):
            # A row may leave out a closing remark, but not a number that its neighbour has.
            short, long = sorted((previous, row), key=lambda each: len(each[1]))
            if any(map(NUMBERS.fullmatch, long[1][len(short[1]) : header.width])):
                raise _wrong_width(file, header, short)
        previous = row
        if len(cells) != header.width:
            if "".join(cells[header.width :]).strip() or header.separator == SPACES:
                raise _wrong_width(file, header, row)
            cells = cells + [""] * (header.width - len(cells))
        yield line, cells


def _wrong_width(file: TextFile, header: Header, row: Row) -> PowershiftError:
    line, cells = row
    problem = f"the row has {len(cells)} cells, but the header has {header.width}"
    if len(cells) > header.width and header.separator == ",":
        problem += "; a decimal comma needs quotes, or semicolons between the cells"
    missing = next((field.label for field in header.fields if field.index >= len(cells)), "")
    return file.error(line, problem, missing)
