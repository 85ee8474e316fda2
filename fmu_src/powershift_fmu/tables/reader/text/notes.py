"""Tells a row whose note starts like a comment, as "#2 shift" does, from a comment."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..choice import Choice
from ..names import Column
from .cells import is_value
from .file import COMMENT_MARKS, TextFile, cells_of, is_comment, unmarked
from .header import Header, find_header

_STARTS_AS_A_NUMBER = re.compile(r"[-+]?[.,]?\d")


def find_rows(
    file: TextFile, columns: Sequence[Column], choice: Choice
) -> tuple[TextFile, Header, str]:
    """Return the file with its noted rows, its header, and what the summary should say of them."""
    header = find_header(file, columns, choice)
    file, commented_out = _with_noted_rows(file, header, 0 if choice.names else header.last_line)
    if choice.names and file.noted_rows:  # the first row may be one of them
        header = find_header(file, columns, choice)
    counts = {
        "rows with a note that is no comment": len(file.noted_rows),
        "rows commented out": commented_out,
    }
    return file, header, "".join(f"; {what}: {count}" for what, count in counts.items() if count)


def _with_noted_rows(file: TextFile, header: Header, after: int) -> tuple[TextFile, int]:
    """Return the file with such rows below line `after`, and how many are commented out."""
    marked = _marked_rows(file, header, after)
    if not marked:
        return file, 0
    # A row is commented out if, without its mark, it starts as the other rows do.
    usual = {cells[0].strip() for _, cells in file.rows(header.separator, header.last_line)}
    holds_numbers = bool(usual) and all(map(_STARTS_AS_A_NUMBER.match, usual))
    noted = frozenset(
        line for line, start in marked.items() if start and start not in usual and not holds_numbers
    )
    return replace(file, noted_rows=noted), len(marked) - len(noted)


def _marked_rows(file: TextFile, header: Header, after: int) -> dict[int, str]:
    """Return the first cell, less its mark, of each comment that has the shape of a row."""
    used = [field.index for field in header.fields]
    if 0 in used or not any(mark.encode() in file.data for mark in COMMENT_MARKS):
        return {}
    marked = {}
    for line, text in enumerate(file.lines(), 1):
        if line > after and is_comment(text):
            cells = cells_of(text, header.separator)
            fits = len(cells) > max(used) and not "".join(cells[header.width :]).strip()
            if fits and is_value(cells[used[0]]):
                marked[line] = unmarked(cells[0]).strip()
    return marked
