"""Finds the separator and the first row by the numbers, where no known name leads to them."""

import re
from collections.abc import Callable, Sequence

from ..choice import Choice
from ..fields import wrong_count
from ..place import NotThere
from .cells import is_value
from .file import NUMBERS, SUREST_FIRST, TextFile, cells_of, is_comment, unmarked
from .header_row import head_of

SAMPLED_LINES = 200


def find_separator(file: TextFile, is_a_row: Callable[[list[str]], bool]) -> str:
    """Return the surest one that splits many of the lines into rows."""
    lines = [text for text in head_of(file) if re.search(r"\d", text) and not is_comment(text)]
    counts = {
        separator: sum(is_a_row(cells_of(text, separator)) for text in lines[-SAMPLED_LINES:])
        for separator in SUREST_FIRST
        if separator in file.separators
    }
    return next(each for each, count in counts.items() if 2 * count >= max(counts.values()))


def find_first_row(
    file: TextFile, choice: Choice, used: Sequence[int]
) -> tuple[int, str, list[str]]:
    """Return its line, its separator, and the cells above it if they are a header.

    `used` are the indices of the wanted columns, with the time's first if there is one.
    """
    head, width = head_of(file), len(choice.names)

    def is_a_row(cells: list[str]) -> bool:
        cells = _as_wide_as(width, cells)
        return bool(cells) and (is_value(cells[used[0]]) or bool(NUMBERS.fullmatch("".join(cells))))

    # In a single column nothing is separated, so nothing speaks for a decimal comma.
    separator = "\t" if width == 1 else find_separator(file, is_a_row)
    for line, text in enumerate(head, 1):
        if file.is_comment(line, text):
            continue
        if is_a_row(cells_of(text, separator)):
            previous = unmarked(head[line - 2]) if line > 1 else ""
            above = _as_wide_as(width, cells_of(previous, separator))
            if not above or not any(is_value(above[index]) for index in used):
                return line, separator, above
            # A first row with a bad time is no title, and must not be passed over.
            return line if file.is_comment(line - 1, head[line - 2]) else line - 1, separator, []
        if NUMBERS.fullmatch(text):
            separators = (each for each in SUREST_FIRST if each in file.separators)
            counts = (len(cells_of(text.strip(), each)) for each in separators)
            raise wrong_count(file.at(line), choice, next((n for n in counts if n > 1), 1))
    raise file.place.error(
        f"no row has a number in one of {width} cells, as --columns says", NotThere
    )


def _as_wide_as(width: int, cells: list[str]) -> list[str]:
    return cells[:width] if len(cells) >= width and not "".join(cells[width:]).strip() else []
