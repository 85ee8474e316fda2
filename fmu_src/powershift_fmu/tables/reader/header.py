"""The place and the unit of each wanted column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from ...model.errors import did_you_mean
from ..units import Unit, spelling
from .header_row import HeaderRow, find_header_row
from .names import Column, match
from .text import NUMBERS, SEPARATORS, SPACES, Row, TextFile, cells_of, unmarked


@dataclass(frozen=True)
class Field:
    column: Column
    index: int
    label: str  # for messages
    unit: Unit
    unit_is_stated: bool


@dataclass(frozen=True)
class Header:
    separator: str
    width: int
    last_line: int
    fields: tuple[Field, ...]


def find_header(file: TextFile, columns: Sequence[Column]) -> Header:
    row = find_header_row(file, columns)
    located = {column: _locate(file, row, column, columns) for column in columns}
    places = {column: place for column, place in located.items() if place}
    unit_line, units = _unit_row(file, row, {index: c for c, (index, _) in places.items()})

    fields = []
    for column, (index, named) in places.items():
        label = f"{index + 1} ({' '.join(row.cells[index].split())})"
        written = (row.line, named), (unit_line, "".join(units[index : index + 1]).strip())
        given = {line: text for line, text in written if spelling(text)}
        unit = _unit(file, row.line, column, label, given)
        fields.append(Field(column, index, label, unit, bool(given)))
    return Header(row.separator, len(row.cells), max(row.line, unit_line), tuple(fields))


def _locate(
    file: TextFile, row: HeaderRow, column: Column, columns: Sequence[Column]
) -> tuple[int, str] | None:
    """Return the column's index, and the unit in its name."""
    cells = [cell.strip() for cell in row.cells]
    matches = ((match(cell, column), index) for index, cell in enumerate(cells))
    found = sorted((m._replace(unit=""), index, m.unit) for m, index in matches if m)
    if not found:
        if column.if_missing is None:
            return None
        others = [cell for cell in cells if not any(match(cell, c) for c in columns)]
        hint = did_you_mean(column.name, others).replace("did you mean", "is it")
        raise file.error(row.line, f"there is no column {column.name}{column.if_missing}{hint}")

    best, index, unit = found[0]
    for rival, other, other_unit in found[1:]:
        # One signal in two units is no conflict.
        units = {column.units.get(spelling(each)) for each in (unit, other_unit)}
        if rival == best and len(units) == 1:
            raise file.error(
                row.line,
                f"columns {index + 1} ({cells[index]}) and {other + 1} ({cells[other]}) could both "
                f"be {column.name}: rename one",
            )
    return index, unit


def _unit_row(file: TextFile, header: HeaderRow, used: Mapping[int, Column]) -> Row:
    """Return the row of units, or no cells on line 0."""

    def words(cells: list[str]) -> dict[Column, str]:
        """The used cells, unless one is a value. "1" is a unit, but no time is without a digit."""
        found = {column: cells[i].strip() for i, column in used.items() if i < len(cells)}
        time, *others = list(found.values()) or [""]
        numeric = re.search(r"\d", time) or any(x != "1" and NUMBERS.fullmatch(x) for x in others)
        return {} if numeric else {column: text for column, text in found.items() if text}

    # The first row below the header may hold any units, known or not.
    below = next(file.rows(header.separator, header.line), (header.line + 1, []))
    if words(below[1]):
        if header.separator == SPACES and len(below[1]) != len(header.cells):
            raise file.error(below[0], "give every column a unit, or a dash for none")
        return below

    # A comment before that row, or the line above the header, counts if it holds a known unit.
    first = max(header.line - 1, 1)
    for line, text in enumerate(islice(file.lines(), first - 1, below[0] - 1), first):
        text = re.sub(r"(?i)^\s*units?\s*[:=]", "", unmarked(text))
        for cells in (cells_of(text, separator) for separator in SEPARATORS):
            known = any(spelling(unit) in column.units for column, unit in words(cells).items())
            if known and len(cells) == len(header.cells) and line != header.line:
                return line, cells
    return 0, []


def _unit(file: TextFile, line: int, column: Column, label: str, given: dict[int, str]) -> Unit:
    """Return the unit from what is `given` on each line."""
    choices = ", ".join(column.shown_units)
    for number, text in given.items():
        if spelling(text) not in column.units:
            problem = f"unknown unit {text!r} for {column.name}; use one of {choices}"
            raise file.error(number, problem, label)
    units = {column.units[spelling(text)] for text in given.values()}
    if len(units) > 1:
        raise file.error(line, f"the units {' and '.join(given.values())} disagree", label)
    if units:
        return units.pop()
    if column.bare_unit is None:
        example = f"'{column.name} [{column.shown_units[0]}]'"
        raise file.error(line, f"the unit cannot be told: write {example}, or {choices}", label)
    return column.units[spelling(column.bare_unit)]
