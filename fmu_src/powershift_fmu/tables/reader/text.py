"""From a file's bytes to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from ...model.errors import PowershiftError

MAX_BYTES = 2 * 1024**3  # the result of an hour at 1 ms is about half of this
SPACES = " "
SEPARATORS = (",", ";", "\t", "|", SPACES)

Row = tuple[int, list[str]]  # the line number and the cells

COMMENT_MARKS = ("#", "%", "//", "```")
# A spreadsheet's error, such as #N/A or #DIV/0!, is a bad cell and no comment.
_SPREADSHEET_ERROR = re.compile(r"#(N/[A-Z]|NV|[^\s,;]{3,12}[!?]|#{2,})\s*[,;\t|]")
NUMBERS = re.compile(r'[\s"]*[-+]?[.,]?\d[-+\d.,;|eE\s"]*')  # and nothing else
_WORD = re.compile(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])](?=\s|$))?')
_BRACKETED = re.compile(r"(?:\s*[\[(][^\])]*[\])])+\s*")
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_NOT_TEXT = (
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0",
    b"MATLAB 5",
    b"MATLAB 7",
    b"\x93NUMPY",
    b"\x1f\x8b",
)


class TextFile:
    """Read once, so that a pipe works too, and parsed as often as needed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as stream:
                too_large = path.stat().st_size > MAX_BYTES
                self.data = b"" if too_large else stream.read(path.stat().st_size or MAX_BYTES + 1)
        except OSError as error:
            raise PowershiftError(f"cannot read {path}: {error.strerror}") from error
        if too_large or len(self.data) > MAX_BYTES:
            raise PowershiftError(f"{path} is larger than the limit of {MAX_BYTES >> 30} GiB")
        if self.data.startswith(_NOT_TEXT):
            raise PowershiftError(f"{path} is a workbook or a binary file: save it as CSV")
        self.encoding = _encoding(self.data[:65536])

    def lines(self) -> Iterator[str]:
        # A wrong guess at a code page can spoil a name or a unit, which is refused, but no digit.
        return io.TextIOWrapper(io.BytesIO(self.data), self.encoding, errors="replace")

    def rows(self, separator: str, after: int = 0) -> Iterator[Row]:
        """Yield the rows below line `after`, without the comments and the empty ones."""
        lines = (
            "\n" if number <= after or is_comment(line) else line
            for number, line in enumerate(self.lines(), 1)
        )
        number = after
        try:
            for number, cells in split(lines, separator, strict=True):
                if "".join(cells).strip(" \t\n\x1a"):
                    yield number, cells
        except csv.Error as error:
            raise self.error(number + 1, f"a quote is not closed properly ({error})") from None

    def error(self, line: int, problem: str, column: str = "") -> PowershiftError:
        where = f"{self.path}, line {line}" + (f", column {column}" if column else "")
        return PowershiftError(f"{where}: {problem}")


def is_comment(line: str) -> bool:
    return line.lstrip(" ").startswith(COMMENT_MARKS) and not _SPREADSHEET_ERROR.match(line.strip())


def unmarked(line: str) -> str:
    """Drop a comment's mark. "#" and "%" may be cells too: an index column's name, or a unit."""
    return line if re.match(r"[#%][,;\t|]", line) else re.sub(r"^\s*(#+|%+|//)", "", line)


def cells_of(line: str, separator: str) -> list[str]:
    try:
        return next(split(iter([line]), separator, strict=False))[1]
    except csv.Error:
        return []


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


def _encoding(head: bytes) -> str:
    for marks, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(marks):
            return encoding
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
