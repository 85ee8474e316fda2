"""From a text's lines to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....model.kit.errors import PowershiftError
from ..place import Place

SPACES = " "
SEPARATORS = (",", ";", "\t", "|", SPACES)
SUREST_FIRST = (";", "\t", "|", ",", SPACES)  # a comma or a space may be part of a number

Row = tuple[int, list[str]]  # the line number and the cells

COMMENT_MARKS = ("#", "%", "//", "```")
# A spreadsheet's error, such as #N/A or #DIV/0!, is a bad cell and no comment.
_SPREADSHEET_ERROR = re.compile(r"#(N/[A-Z]|NV|[^\s,;]{3,12}[!?]|#{2,})\s*[,;\t|]")
NUMBERS = re.compile(r'[\s"]*[-+]?[.,]?\d[-+\d.,;|eE\s"]*')  # and nothing else
_WORD = re.compile(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])](?=\s|$))?')
_BRACKETED = re.compile(r"(?:\s*[\[(][^\])]*[\])])+\s*")


@dataclass(frozen=True)
class TextFile:
    place: Place
    data: bytes  # in UTF-8
    separators: tuple[str, ...] = SEPARATORS  # that it may have
    line_name: str = "line"
    noted_rows: frozenset[int] = frozenset()  # lines that start like a comment, but are rows

    def lines(self) -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(self.data), "utf-8", errors="replace")

    def is_comment(self, number: int, line: str) -> bool:
        return is_comment(line) and number not in self.noted_rows

    def rows(self, separator: str, after: int = 0) -> Iterator[Row]:
        """Yield the rows below line `after`, without the comments and the empty ones."""
        number = 0  # of the last row's last line

        def lines() -> Iterator[str]:
            for each, line in enumerate(self.lines(), 1):
                starts_a_row = each == number + 1  # or else it goes on with a quoted cell
                yield (
                    "\n"
                    if each <= after or (starts_a_row and self.is_comment(each, line))
                    else line
                )

        try:
            for number, cells in split(lines(), separator, strict=True):
                if "".join(cells).strip(" \t\n\x1a"):
                    yield number, cells
        except csv.Error as error:
            raise self.error(number + 1, f"a quote is not closed properly ({error})") from None

    def at(self, line: int) -> Place:
        return self.place.at(f"{self.line_name} {line}")

    def error(self, line: int, problem: str, column: str = "") -> PowershiftError:
        return (self.at(line).at(column) if column else self.at(line)).error(problem)


def is_comment(line: str) -> bool:
    return line.lstrip(" ").startswith(COMMENT_MARKS) and not _SPREADSHEET_ERROR.match(line.strip())


def unmarked(line: str) -> str:
    """Drop a comment's mark. "#" and "%" may be cells too: an index column's name, or a unit."""
    return line if re.match(r"[#%][,;\t|]", line) else re.sub(r"^ *(#+|%+|//)", "", line)


def cells_of(line: str, separator: str) -> list[str]:
    try:
        return next(split(iter([line]), separator, strict=False))[1]
    except csv.Error:
        return []


def filled_width(cells: Sequence[str | float]) -> int:
    """Count the cells, but for the empty ones at the row's end."""
    return next((k for k in range(len(cells), 0, -1) if str(cells[k - 1]).strip()), 0)


def width_problem(count: int, width: int, separator: str) -> str:
    problem = f"the row has {count} cells, but the header has {width}"
    if count > width and separator == ",":
        problem += "; a decimal comma needs quotes, or semicolons between the cells"
    return problem


def split(lines: Iterator[str], separator: str, strict: bool) -> Iterator[Row]:
    if separator == SPACES:
        for number, line in enumerate(lines, 1):
            if _BRACKETED.fullmatch(line):  # a row of units
                yield number, re.findall(r"[\[(][^\])]*[\])]", line)
            else:
                yield number, [word.strip('"') for word in _WORD.findall(line)]
    else:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
        for cells in reader:
            yield reader.line_num, cells
