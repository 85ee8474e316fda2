"""Finds the row that names the columns, and the separator of the rows below it."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import NamedTuple

from ....model.kit.errors import PowershiftError
from ....units import spelling
from ..choice import Choice
from ..fields import inventory
from ..names import Column, match, plain, split_unit
from ..place import NotThere
from .cells import is_value
from .file import (
    NUMBERS,
    SEPARATORS,
    SPACES,
    TextFile,
    cells_of,
    filled_width,
    is_comment,
    split,
    unmarked,
)

SEARCHED_LINES = 1000
NAMED, DOUBTFUL, FITS_THE_NUMBERS = 3, 1, 3  # points
ONLY_UNITS = 1  # points off: "km/h" can name a column, but a row of such is likelier the units

_TIME_STAMP = re.compile(r'[\s"]*\d+[-/.:,"]+\d')
# A name and the unit that ends it, as in "Test Time, secs" or "Test Time (s)".
_NAME_WITH_UNIT = re.compile(r"[^,\[(]+(?:,\s*[^\s,]+|[\[(][^\])]*[\])])")


class NoHeader(NotThere):
    """No row names any of the wanted columns."""


class HeaderRow(NamedTuple):
    """A candidate for the header. The fields are in order of weight, and the greatest row wins."""

    score: int
    fits: bool  # the first row of numbers is as wide
    is_no_comment: bool
    line: int
    is_as_split: bool
    preference: int
    separator: str
    cells: list[str]


def head_of(file: TextFile) -> list[str]:
    head = list(islice(file.lines(), SEARCHED_LINES))
    if not "".join(head).strip():
        raise NoHeader(f"{file.place.text} is empty")
    unbalanced = [index for index, text in enumerate(head) if text.count('"') % 2]
    if len(unbalanced) % 2:  # a title's stray quote would swallow the header
        head[unbalanced[0]] = head[unbalanced[0]].replace('"', "")
    return head


def find_header_row(file: TextFile, columns: Sequence[Column], choice: Choice) -> HeaderRow:
    head, picked = head_of(file), choice.picked(columns)

    @cache
    def points(cell: str) -> list[int]:
        """What a cell is worth as the name of each column."""
        if NUMBERS.fullmatch(cell) or (_TIME_STAMP.match(cell) and not picked):
            return [0] * len(columns)
        return [_points(cell, column, picked.get(column, ("",))[0]) for column in columns]

    def score(row: HeaderRow) -> int:
        return sum(map(max, zip(*map(points, row.cells), strict=True)))

    def has_only_units(row: HeaderRow) -> bool:
        return all(_is_a_unit(cell, columns) for cell in row.cells if any(points(cell)))

    if best := best_header_row(file, head, score, has_only_units):
        return best
    strange = _above_the_numbers(head, file.separators)
    if strange and choice.picks:
        return strange
    raise _no_header(file, columns, strange)


def best_header_row(
    file: TextFile,
    head: list[str],
    score_of: Callable[[HeaderRow], int],
    has_only_units: Callable[[HeaderRow], bool],
) -> HeaderRow | None:
    """Weigh each line of `head` by the score of its names, and by how it fits the rows below."""
    rows = []
    for separator in file.separators:
        convincing = False
        for row in _readings(head, separator, file.separators):
            if convincing and NUMBERS.fullmatch(head[row.line - 1]):
                break
            score = score_of(row)
            convincing = convincing or score > NAMED
            if score:
                is_data = score <= NAMED and is_value(row.cells[0])  # such as 10,36,km/h
                bonus = FITS_THE_NUMBERS * (row.fits and not is_data)
                rows.append(row._replace(score=score + bonus - ONLY_UNITS * has_only_units(row)))
    if not rows:
        return None
    best = max(rows)
    # A single column has no separator, so a comma in its rows is part of a number.
    return best._replace(separator="\t") if len(best.cells) == 1 and best.fits else best


def _points(cell: str, column: Column, picked: str) -> int:
    if plain(picked) and plain(picked) in (plain(cell), plain(split_unit(cell, column)[0])):
        return NAMED
    found = match(cell, column)
    return 0 if found is None else DOUBTFUL if found.maybe_no_unit else NAMED


def _is_a_unit(cell: str, columns: Sequence[Column]) -> bool:
    return any(spelling(cell) in column.units for column in columns)


def _readings(head: list[str], separator: str, allowed: Sequence[str]) -> Iterator[HeaderRow]:
    """Yield each line as a header, split so that it is as wide as the rows if that can be done."""
    samples = _samples(head)
    preference = -SEPARATORS.index(separator)
    with suppress(csv.Error):
        for line, cells in split(map(unmarked, head), separator, strict=False):
            text, sample = head[line - 1], samples[line]
            row = HeaderRow(
                0, False, not is_comment(text), line, True, preference, separator, cells
            )
            if NUMBERS.fullmatch(text):
                yield row
                continue
            values = cells_of(sample, separator)
            if len(allowed) > 1:
                row = row._replace(cells=_rejoined(cells, separator))
            filled = filled_width(values)
            named = filled_width(row.cells)
            fits = len(values) == len(row.cells) or 0 < filled == named
            row = row._replace(fits=fits)
            if named == 1 < filled:  # a spreadsheet has put the whole header into one cell
                row = next(_split_otherwise(row, row.cells[0], sample, allowed), row)
            elif not fits and len(allowed) > 1:
                row = next(_split_otherwise(row, unmarked(text), sample, allowed), row)
            yield row


def _samples(head: list[str]) -> list[str]:
    """For each line, a row of data from below it: the next of numbers alone, or else the last."""
    rows = (text for text in reversed(head) if not is_comment(text) and re.search(r"\d", text))
    samples = [next(rows, "")]
    for text in reversed(head):
        samples.append(text if NUMBERS.fullmatch(text) else samples[-1])
    return samples[::-1]


def _rejoined(cells: list[str], separator: str) -> list[str]:
    """Put a name such as "der(v,1)" together again."""
    joined: list[str] = []
    for cell in cells:
        if joined and _open_brackets(joined[-1]) > 0:
            joined[-1] += separator + cell
        else:
            joined.append(cell)
    return cells if joined and _open_brackets(joined[-1]) > 0 else joined


def _open_brackets(text: str) -> int:
    return sum(map(text.count, "([{（")) - sum(map(text.count, ")]}）"))  # noqa: RUF001


def _split_otherwise(
    row: HeaderRow, text: str, sample: str, allowed: Sequence[str]
) -> Iterator[HeaderRow]:
    """A header may be separated otherwise than its rows: by NumPy in a comment, or by hand."""
    ways = [] if row.is_no_comment else [row.cells]
    if NUMBERS.fullmatch(sample):
        ways.append(re.split(r"\s{2,}|\t", text.strip()))
        if not _NAME_WITH_UNIT.sub("", text).strip():
            ways.append([name.strip(" \t,;") for name in _NAME_WITH_UNIT.findall(text)])
    for cells in ways:
        for separator in allowed:
            values = cells_of(sample, separator)
            values = values[: filled_width(values)]
            if len(values) == len(cells) > 1 and (cells is row.cells or all(map(is_value, values))):
                if cells is not row.cells and separator == "\t" and SPACES in allowed:
                    separator = SPACES
                yield row._replace(fits=True, is_as_split=False, separator=separator, cells=cells)


def _above_the_numbers(head: list[str], allowed: Sequence[str]) -> HeaderRow | None:
    """Return a row that has the look of a header, though none of its names is known."""
    rows = (row for separator in allowed for row in _readings(head, separator, allowed))
    words = [row for row in rows if row.fits and len(row.cells) > 1]
    words = [row for row in words if not any(map(is_value, row.cells))]
    return max(words, key=lambda row: (row.is_no_comment, -row.line, row.preference), default=None)


def _no_header(file: TextFile, columns: Sequence[Column], row: HeaderRow | None) -> PowershiftError:
    names = ",".join(column.example for column in columns if not column.is_exact)
    if row is None:
        return file.at(1).error(
            f"no header names the columns; the first line should read {names}, or name them in "
            f'their order, as in --columns "{names}"',
            NoHeader,
        )
    return file.at(row.line).error(
        f"none of the columns {inventory(row.cells)} has a known name. "
        f'Say which is which with --column "time=HEADER", or name all, as in --columns "{names}"',
        NoHeader,
    )
