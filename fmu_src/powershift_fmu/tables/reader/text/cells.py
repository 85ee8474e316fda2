"""From a cell's text to a number, whichever way the file writes numbers and times."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from math import isfinite

from .... import units

UNSAVED_FORMULA = "=formula of row "  # stands for a workbook's formula that has no saved value
DAY = 86_400  # s
MIDNIGHT_GAP = 3600  # s; a clock that falls back from and to this near midnight has passed it

# 1,200 and 1.200 can each mean 1.2 or 1200.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = {
    mark: re.compile(
        # 1.001E+02 has a decimal point: nobody groups the digits before an exponent.
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+(?![eE])|\d*)"  # noqa: RUF001
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_CLOCK = re.compile(
    r"(?:(?P<days>\d+) days?,? |(?P<date>\d+[-./]\w+[-./]\d+)[T ])?"
    r"(?:(?P<hours>\d+):)?(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d)(?P<fraction>[.,]\d+)?"
    r"(?:Z|(?P<zone_hours>[-+]\d\d):?(?P<zone_minutes>\d\d))?"
)
_YEAR_FIRST = re.compile(r"(\d{4})\D(\d\d)\D(\d\d)")
_VALUE = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?(?: ?(?:[a-zμ]{1,3}|%))?")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+|%)")


def tidy(cell: str) -> str:
    # NFKC would also turn 10² into 102.
    text = "".join(c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in cell)
    return text.strip().replace("−", "-")  # noqa: RUF001


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark of the first cell that settles it, or None if the numbers leave it open."""
    for cell in cells:
        if "." in cell or "," in cell:
            text = tidy(cell).rstrip(" %abcdefghijklmnopqrstuvwxyz")  # less its unit
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
            if len(fits) == 1:
                return fits[0]
    return None


def usual_mark(separator: str) -> str:
    return "," if separator == ";" else "."


def doubtful_comma(cell: str) -> str:
    """Return the warning for a cell such as 1,000, if only the semicolons speak for decimals."""
    text = tidy(cell)
    return (
        f"{text!r} is read as {text.replace(',', '.')}, since the cells are between semicolons: "
        f"if it means {text.replace(',', '')}, drop the comma; if not, add a decimal place"
    )


def number(cell: str, mark: str | None, usual: str) -> float:
    """Return a cell's value, or raise a ValueError that says what is wrong with it."""
    text = tidy(cell)
    if not text:
        raise ValueError("the cell is empty")
    if text.startswith(UNSAVED_FORMULA):
        raise ValueError("its formula has no saved value: open the workbook in Excel and save it")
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


def without_unit(cell: str, known: units.Units) -> tuple[str, Fraction | None]:
    """Split "0.5 sec" or "2%" into the number and its unit's factor."""
    found = _WITH_UNIT.fullmatch(tidy(cell))
    unit = known.get(units.spelling(found[2])) if found else None
    return (found[1], unit.factor) if found and unit and not unit.is_angle else (cell, None)


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a time, with or without a unit."""
    return bool(_VALUE.fullmatch(tidy(cell))) or is_clock(cell) or cell.startswith(UNSAVED_FORMULA)


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(tidy(cell)))


def is_date(cell: str) -> bool:
    clock = _CLOCK.fullmatch(tidy(cell))
    return bool(clock and clock["date"])


class Clock:
    """Reads times of day and dates as seconds. Dates count from the first one's whole second."""

    def __init__(self) -> None:
        self.first_date: str | None = None
        self.origin: int | None = None
        self.last = ""
        self.has_dates: bool | None = None
        self.last_whole = 0

    def seconds(self, cell: str) -> float | None:
        text = tidy(cell)
        clock = _CLOCK.fullmatch(text)
        if not clock or not (clock["hours"] or clock["fraction"]):  # 12:30 could be either
            return None
        if text == self.last and not clock["fraction"]:
            raise ValueError(f"{text} repeats: whole seconds are too coarse for these rows")
        self.last = text

        parts = ("days", "hours", "minutes", "seconds")
        days, hours, minutes, seconds = (int(clock[part] or 0) for part in parts)
        if clock["date"]:
            days = self._day(clock["date"])
        if clock["zone_hours"]:
            hours -= int(clock["zone_hours"])
            minutes -= int(clock["zone_hours"][0] + clock["zone_minutes"])
        whole = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
        counts_from_year_one = bool(clock["date"] and days)
        if self.origin is None:
            self.origin, self.has_dates = whole if clock["date"] else 0, counts_from_year_one
        if self.has_dates != counts_from_year_one:
            raise ValueError(f"{text} and the first row differ: give every row a date, or none")
        is_time_of_day = clock["hours"] and not clock["date"] and not clock["days"]
        if is_time_of_day and whole < MIDNIGHT_GAP and DAY - MIDNIGHT_GAP <= self.last_whole < DAY:
            self.origin -= DAY
        self.last_whole = whole
        return whole - self.origin + float((clock["fraction"] or "0").replace(",", "."))

    def _day(self, text: str) -> int:
        if year_first := _YEAR_FIRST.fullmatch(text):
            return date(*map(int, year_first.groups())).toordinal()
        self.first_date = self.first_date or text
        if text != self.first_date:
            raise ValueError(f"the date changes to {text}: write the year first, as in 2024-01-31")
        return 0
