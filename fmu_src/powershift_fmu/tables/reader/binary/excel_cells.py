"""A sheet's cells as text that says what they show, with all their digits."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from ....units import spelling
from ..text.cells import UNSAVED_FORMULA

# In a number format: quoted or escaped text; then colours, conditions and padding.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_THOUSANDS = re.compile(r"[0#?](,+)(?![,0#?])")  # each comma after the digits divides by 1000
_MULTIPLIERS = ("k", "m", "mio", "tsd")  # "1.6k" still shows 1600


def shown_rows(sheet: Any, unsaved: set[tuple[int, int]]) -> Iterator[list[str]]:
    """`unsaved` has the row and the column, from 1, of each formula with no value."""
    from openpyxl.utils.datetime import to_excel

    clock_columns = set()
    for row, cells in enumerate(sheet.iter_rows(), 1):
        texts = []
        for column, cell in enumerate(cells, 1):
            value = cell.value
            if (row, column) in unsaved:
                value = f"{UNSAVED_FORMULA}{row}"
            elif isinstance(value, time):
                clock_columns.add(column)
            elif isinstance(value, datetime) and column in clock_columns:
                # Past midnight, a time of day comes as a date in the calendar's first days.
                value = f"{int(to_excel(value, sheet.parent.epoch))} days {value.time()}"
            texts.append(_text(value, cell.number_format))
        yield texts


def _text(value: object, number_format: str) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        power, unit = _scale(number_format, value < 0)
        digits = format(Decimal(repr(value)).scaleb(power), "f") if power else repr(value)
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return digits + "0" * (digits[-4:-3] == "." and "e" not in digits) + unit
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f} s"
    if isinstance(value, datetime | time):
        return value.isoformat()
    text = " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


@lru_cache(maxsize=256)
def _scale(number_format: str, is_negative: bool) -> tuple[int, str]:
    """Return the power of ten by which a format scales its number, and the unit that it adds."""
    sections = _SECTION.findall(number_format) or [""]
    section = sections[1] if is_negative and len(sections) > 1 else sections[0]
    code = _LITERAL.sub("", section)
    if "%" in code:
        return 2, "%"
    literals = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(section))
    unit = spelling(literals + "".join(re.findall("[kKM]", code)))
    if commas := _THOUSANDS.search(code):
        return (0, "") if unit in _MULTIPLIERS else (-3 * len(commas[1]), unit)
    return 0, "%" if unit == "%" else ""
