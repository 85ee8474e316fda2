"""Finds a file's separator and header, and the place and unit of each wanted column."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...model.errors import PowershiftError, did_you_mean
from .names import TIME, UNKNOWN_SUFFIX, Column, match
from .text import SEPARATORS, SPACES, TextFile, is_comment, split
from .units import Unit, spelling

SEARCHED_LINES = 1000

_NUMBERS = re.compile(r'[\s"]*[-+]?[.,]?\d[-+\d.,;|eE\s"]*')
_COMMENT_MARK = re.compile(r"^\s*(#+|%+|//)")


@dataclass(frozen=True)
class Field:
    column: Column
    index: int
    label: str  # for messages
    unit: Unit


@dataclass(frozen=True)
class Header:
    separator: str
    width: int
    last_line: int
    fields: tuple[Field, ...]


def find_header(file: TextFile, columns: Sequence[Column]) -> Header:
    best = _best_row(file, columns)
    separator, line, cells = best.separator, best.line, best.cells
    located = {column: _locate(file, line, cells, column, columns) for column in columns}
    places = {column: place for column, place in located.items() if place}
    unit_line, unit_cells = _unit_row(file, separator, line, [i for i, _ in places.values()])

    fields = []
    for column, (index, named) in places.items():
        label = f"{index + 1} ({' '.join(cells[index].split())})"
        below = unit_cells[index].strip() if index < len(unit_cells) else ""
        written = {line: named} | ({unit_line: below} if spelling(below) else {})
        fields.append(Field(column, index, label, _unit(file, column, label, written)))
    return Header(separator, len(cells), unit_line, tuple(fields))


class _Candidate(NamedTuple):
    """A row that might be the header. The greatest one is."""

    score: int
    splits_the_numbers: bool  # "Time, s<tab>Speed, mph" would split at its commas too
    is_no_comment: bool
    line: int
    preference: int
    separator: str
    cells: list[str]


def _best_row(file: TextFile, columns: Sequence[Column]) -> _Candidate:
    head = list(islice(file.lines(), SEARCHED_LINES))
    if not "".join(head).strip():
        raise PowershiftError(f"{file.path} is empty")
    candidates = (found for each in SEPARATORS for found in _candidates(head, each, columns))
    best = max(candidates, default=None)
    if best is None:
        names = ",".join(column.name for column in columns)
        raise file.error(1, f"no header names the columns; the first line should read {names}")
    return best


def _candidates(head: list[str], separator: str, columns: Sequence[Column]) -> Iterator[_Candidate]:
    # NumPy and MATLAB put the header behind a comment mark; an index column may be named "#".
    unmarked = (
        text if re.match(r"#[,;\t|]", text) else _COMMENT_MARK.sub("", text) for text in head
    )
    convincing = False
    with suppress(csv.Error):
        for line, cells in split(unmarked, separator, strict=False):
            if convincing and _NUMBERS.fullmatch(head[line - 1]):
                return
            matches = ([m for cell in cells if (m := match(cell, column))] for column in columns)
            score = sum(1 if min(m).rank[0] == UNKNOWN_SUFFIX else 3 for m in matches if m)
            convincing = convincing or score > 3
            if score:
                splits = separator in next(filter(_NUMBERS.fullmatch, head[line:]), separator)
                plain, preference = not is_comment(head[line - 1]), -SEPARATORS.index(separator)
                yield _Candidate(score, splits, plain, line, preference, separator, cells)


def _locate(
    file: TextFile, line: int, cells: list[str], column: Column, columns: Sequence[Column]
) -> tuple[int, str] | None:
    """Return the column's index, and the unit in its name."""
    found = sorted(
        (m.rank, i, m.unit) for i, cell in enumerate(cells) if (m := match(cell, column))
    )
    if not found:
        if column.if_missing is None:
            return None
        others = [cell.strip() for cell in cells if not any(match(cell, c) for c in columns)]
        hint = did_you_mean(column.name, others).replace("did you mean", "is it")
        raise file.error(line, f"there is no column {column.name}{column.if_missing}{hint}")

    rank, index, unit = found[0]
    for other_rank, other, other_unit in found[1:]:
        # One signal in two units is no conflict.
        known = {column.units.get(spelling(each)) for each in (unit, other_unit)}
        if other_rank == rank and (None in known or len(known) == 1):
            raise file.error(
                line,
                f"columns {index + 1} ({cells[index].strip()}) and {other + 1} "
                f"({cells[other].strip()}) could both be {column.name}: rename one",
            )
    return index, unit


def _unit_row(
    file: TextFile, separator: str, line: int, indices: list[int]
) -> tuple[int, list[str]]:
    """Return the row of units below the header; if there is none, the header's line."""
    # Where the header is a comment, the units may be one too.
    text = next(islice(file.lines(), line, None), "")
    if is_comment(text):
        for _, cells in split(iter([_COMMENT_MARK.sub("", text)]), separator, strict=False):
            is_time_unit = indices[0] < len(cells) and spelling(cells[indices[0]]) in TIME.units
            if is_time_unit:
                return line + 1, cells
    for number, cells in islice(file.rows(separator, line), 1):
        used = [cells[i].strip() for i in indices if i < len(cells)]
        # "1" is a unit, but no time is without a digit.
        if any(used) and not re.search(r"\d", used[0]) and not any(map(_is_value, used)):
            if separator == SPACES and len(cells) <= max(indices):
                raise file.error(number, "give every column a unit, or a dash for none")
            return number, cells
    return line, []


def _is_value(cell: str) -> bool:
    return cell != "1" and bool(_NUMBERS.fullmatch(cell))


def _unit(file: TextFile, column: Column, label: str, written: dict[int, str]) -> Unit:
    """Return the unit from what is `written` on each line of the header."""
    choices, line = ", ".join(column.shown_units), min(written)
    given = {number: text for number, text in written.items() if text}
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
