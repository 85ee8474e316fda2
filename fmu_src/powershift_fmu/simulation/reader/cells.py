"""From a cell's text to a number, whichever way the file writes numbers and times."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from math import isfinite

from . import units

# 1,200 and 1.200 can each mean 1.2 or 1200.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"  # noqa: RUF001
    )
    for mark, group in ((".", ","), (",", "."))
}
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)([.,]\d+)?(Z|[-+]\d\d:\d\d)?")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+)")


def tidy(cell: str) -> str:
    # NFKC would also turn 10² into 102.
    text = "".join(c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in cell)
    return text.strip().replace("−", "-")  # noqa: RUF001


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark of the first cell that settles it, or None if the numbers leave it open."""
    for cell in cells:
        if "." in cell or "," in cell:
            text = tidy(cell)
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
            if len(fits) == 1:
                return fits[0]
    return None


def number(cell: str, mark: str | None, usual: str) -> float:
    """Return a cell's value, or raise a ValueError that says what is wrong with it."""
    text = tidy(cell)
    if not text:
        raise ValueError("the cell is empty")
    if mark is None and _EITHER.fullmatch(text) and usual not in text:
        whole, part = re.split("[.,]", text)
        raise ValueError(
            f"{text!r} could be {whole}{part} or {whole}.{part}: drop the thousands separator, "
            "or add a decimal place"
        )
    mark = mark or usual
    if not _NUMBER[mark].fullmatch(text) or not re.match(r"[-+]?[.,]?\d", text):
        other = any(pattern.fullmatch(text) for pattern in _NUMBER.values()) and text[-1].isdigit()
        reason = f"in a file whose decimal mark is {mark!r}" if other else ""
        raise ValueError(f"{cell.strip()[:40]!r} is not a number {reason}".rstrip())
    value = float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
    if not isfinite(value):
        raise ValueError(f"{text[:40]!r} is too large")
    return value


class Clock:
    """Reads "0.5 sec", "00:01:02.5" and ISO dates as seconds. Dates count from the first."""

    def __init__(self) -> None:
        self.origin: datetime | None = None

    def seconds(self, cell: str) -> float | None:
        text = tidy(cell)
        if clock := _CLOCK.fullmatch(text):
            days, hours, minutes = (int(part or 0) for part in clock.groups()[:3])
            return ((days * 24 + hours) * 60 + minutes) * 60 + float(clock[4].replace(",", "."))
        if date := _DATE.fullmatch(text):
            moment = datetime.fromisoformat(date[1] + (date[3] or "Z").replace("Z", "+00:00"))
            self.origin = self.origin or moment
            fraction = float((date[2] or "0").replace(",", "."))
            return (moment - self.origin).total_seconds() + fraction
        if (timed := _WITH_UNIT.fullmatch(text)) and units.spelling(timed[2]) in units.TIME:
            factor = units.TIME[units.spelling(timed[2])].factor
            return number(timed[1], ".", ".") * factor.numerator / factor.denominator
        return None
