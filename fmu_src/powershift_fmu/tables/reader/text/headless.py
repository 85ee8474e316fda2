"""Finds where the rows start when the user names the columns."""

from collections.abc import Sequence

from ..choice import Choice
from ..fields import wrong_count
from ..place import NotThere
from .cells import is_value
from .file import NUMBERS, SUREST_FIRST, TextFile, cells_of, unmarked
from .header_row import head_of


def find_first_row(
    file: TextFile, choice: Choice, used: Sequence[int]
) -> tuple[int, str, list[str]]:
    """Return its line, its separator, and the cells above it if they are a header.

    `used` are the indices of the wanted columns, with the time's first if there is one.
    """
    head, width = head_of(file), len(choice.names)
    separators = [each for each in SUREST_FIRST if each in file.separators]
    if width == 1:  # nothing is separated, so nothing speaks for a decimal comma
        separators = ["\t"]
    for line, text in enumerate(head, 1):
        if file.is_comment(line, text):
            continue
        for separator in separators:
            cells = _as_wide_as(width, text, separator)
            if cells and (is_value(cells[used[0]]) or NUMBERS.fullmatch(text.lstrip(separator))):
                above = _as_wide_as(width, unmarked(head[line - 2]), separator) if line > 1 else []
                if not above or not any(is_value(above[index]) for index in used):
                    return line, separator, above
                # A first row with a bad time is no title, and must not be passed over.
                is_comment = file.is_comment(line - 1, head[line - 2])
                return line if is_comment else line - 1, separator, []
        if NUMBERS.fullmatch(text):
            counts = (len(cells_of(text.strip(), each)) for each in separators)
            raise wrong_count(file.at(line), choice, next((n for n in counts if n > 1), 1))
    raise file.place.error(
        f"no row has a number in one of {width} cells, as --columns says", NotThere
    )


def _as_wide_as(width: int, text: str, separator: str) -> list[str]:
    cells = cells_of(text, separator)
    return cells[:width] if len(cells) >= width and not "".join(cells[width:]).strip() else []
