"""The place and the unit of each wanted column."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from ....units import spelling
from ..choice import Choice
from ..fields import Field, Heading, locate, with_unit
from ..names import Column
from .cells import is_clock, is_value
from .file import NUMBERS, SPACES, Row, TextFile, cells_of, unmarked
from .header_row import HeaderRow, find_header_row
from .headless import find_first_row


@dataclass(frozen=True)
class Header:
    separator: str
    cells: list[str]
    line: int
    last_line: int  # the rows start below it
    fields: tuple[Field, ...]

    @property
    def width(self) -> int:
        return len(self.cells)

    @property
    def named_width(self) -> int:
        """The width without a separator at the end."""
        named = (index + 1 for index, cell in enumerate(self.cells) if cell.strip())
        return max(*named, *(field.index + 1 for field in self.fields), 0)


def find_header(file: TextFile, columns: Sequence[Column], choice: Choice) -> Header:
    if choice.names:
        return _given_header(file, columns, choice)
    row = find_header_row(file, columns, choice)
    place = file.at(row.line)
    found = [
        replace(each, heading=Heading(each.heading.name))
        for each in locate(place, _headings(file, row), columns, choice)
    ]
    used = {each.index: each.column for each in found}
    unit_line, units = find_unit_row(file, row, partial(_known_units, used))
    fields = (
        with_unit(place, each, [(file.at(unit_line), x.strip()) for x in units[each.index :][:1]])
        for each in found
    )
    return Header(row.separator, row.cells, row.line, max(row.line, unit_line), tuple(fields))


def _headings(file: TextFile, header: HeaderRow) -> list[Heading]:
    """The row below tells columns of like names apart: by their units, or by a clock's time."""
    _, below = next(file.rows(header.separator, header.line), (0, []))
    below = [cell.strip() for cell in below] + [""] * len(header.cells)
    has_units = not any(is_value(cell) and cell != "1" for cell in below) and "1" not in below[:1]
    return [
        Heading(name, cell.strip("[]()") if has_units else "", is_clock(cell))
        for name, cell in zip(header.cells, below, strict=False)
    ]


def _given_header(file: TextFile, columns: Sequence[Column], choice: Choice) -> Header:
    """--columns stands in for the header, if there is one."""
    blank = [Heading("")] * len(choice.names)
    used = [each.index for each in locate(file.place.at("--columns"), blank, columns, choice)]
    line, separator, above = find_first_row(file, choice, used)
    found = locate(file.place, [Heading(cell) for cell in above] or blank, columns, choice)
    fields = tuple(with_unit(file.place, each) for each in found)
    return Header(separator, list(choice.names), line, line - 1, fields)


def _known_units(used: Mapping[int, Column], cells: list[str]) -> list[bool]:
    """Judge the used cells, unless one is a value. "1" is a unit, but each time has a digit."""
    found = {column: cells[i].strip() for i, column in used.items() if i < len(cells)}
    time, *others = list(found.values()) or [""]
    if re.search(r"\d", time) or any(x != "1" and NUMBERS.fullmatch(x) for x in others):
        return []
    return [spelling(unit) in column.units for column, unit in found.items() if unit]


def find_unit_row(
    file: TextFile, header: HeaderRow, known_units: Callable[[list[str]], list[bool]]
) -> Row:
    """Return the row of units, or no cells on line 0.

    `known_units` tells for each unit in a row whether it is known. Other rows have no units.
    """
    # The first row below the header may hold any units, known or not.
    below = next(file.rows(header.separator, header.line), (header.line + 1, []))
    if known_units(below[1]):
        if header.separator == SPACES and len(below[1]) != len(header.cells):
            raise file.error(below[0], "give every column a unit, or a dash for none")
        return below

    # A comment before that row, or the line above the header, counts if half of it is known units.
    first = max(header.line - 1, 1)
    for line, text in enumerate(islice(file.lines(), first - 1, below[0] - 1), first):
        text = re.sub(r"(?i)^\s*units?\s*[:=]", "", unmarked(text))
        for cells in (cells_of(text, separator) for separator in file.separators):
            known = known_units(cells)
            if (
                2 * sum(known) >= len(known) > 0
                and len(cells) == len(header.cells)
                and line != header.line
            ):
                return line, cells
    return 0, []
