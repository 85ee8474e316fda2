"""Finds the row that names the columns, and the separator of the rows below it."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ...model.errors import PowershiftError
from .names import Column, match
from .text import NUMBERS, SEPARATORS, TextFile, cells_of, is_comment, split, unmarked

SEARCHED_LINES = 1000
NAMED, DOUBTFUL, FITS_THE_NUMBERS = 3, 1, 3  # points


class HeaderRow(NamedTuple):
    """A row that might be the header. The greatest one is."""

    score: int
    fits: bool  # the first row of numbers is as wide
    is_no_comment: bool
    line: int
    preference: int
    separator: str
    cells: list[str]


def find_header_row(file: TextFile, columns: Sequence[Column]) -> HeaderRow:
    head = list(islice(file.lines(), SEARCHED_LINES))
    if not "".join(head).strip():
        raise PowershiftError(f"{file.path} is empty")
    unbalanced = [index for index, text in enumerate(head) if text.count('"') % 2]
    if len(unbalanced) % 2:  # a title's stray quote would swallow the header
        head[unbalanced[0]] = head[unbalanced[0]].replace('"', "")
    candidates = (found for each in SEPARATORS for found in _candidates(head, each, columns))
    best = max(candidates, default=None)
    if best is None:
        names = ",".join(column.name for column in columns)
        raise file.error(1, f"no header names the columns; the first line should read {names}")
    return best


def _candidates(head: list[str], separator: str, columns: Sequence[Column]) -> Iterator[HeaderRow]:
    convincing = False
    with suppress(csv.Error):
        for line, cells in split(map(unmarked, head), separator, strict=False):
            if convincing and NUMBERS.fullmatch(head[line - 1]):
                return
            matches = ([m for cell in cells if (m := match(cell, column))] for column in columns)
            score = sum(DOUBTFUL if min(m).maybe_no_unit else NAMED for m in matches if m)
            convincing = convincing or score > NAMED
            if score:
                # NumPy writes its header as a comment, with whatever separator it was given.
                commented = is_comment(head[line - 1])
                choices = (separator, *SEPARATORS) if commented else (separator,)
                numbers = next(filter(NUMBERS.fullmatch, head[line:]), "")
                fitting = [each for each in choices if len(cells_of(numbers, each)) == len(cells)]
                yield HeaderRow(
                    score + FITS_THE_NUMBERS * bool(fitting), bool(fitting), not commented, line,
                    -SEPARATORS.index(separator), (fitting or choices)[0], cells,
                )  # fmt: skip
