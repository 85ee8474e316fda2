"""Logs with one row for each signal and time: a time, a name, a value and perhaps a unit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...table import Table
from ..channels import on_separate_times
from ..choice import Choice
from ..fields import Field, Heading
from ..names import TIME, Column, match, plain
from ..place import NotThere
from ..signals import checked_table
from .cells import Clock, decimal_mark
from .file import TextFile
from .notes import find_rows
from .rows import CellReader

_NAME = ("pid", "signal", "signalname", "channel", "channelname", "name", "variable", "parameter")
_VALUE, _UNIT = ("value",), ("unit", "units")


def read_long_form(file: TextFile, columns: Sequence[Column], choice: Choice) -> Table | None:
    """Return None if the file has another layout."""
    of_time = tuple(pick for pick in choice.picks if match(pick.name, TIME))
    try:
        file, header, remarks = find_rows(file, [TIME], replace(choice, picks=of_time, period=None))
    except NotThere:
        return None
    titles = [plain(cell) for cell in header.cells]
    name, value, unit = (
        next((titles.index(title) for title in known if title in titles), None)
        for known in (_NAME, _VALUE, _UNIT)
    )
    if name is None or value is None:
        return None

    reader = CellReader(file, header)
    time = header.fields[0]
    samples: dict[Heading, list[tuple[int, str, str]]] = {}
    for line, cells in reader.rows():
        heading = Heading(cells[name].strip(), "" if unit is None else cells[unit].strip())
        samples.setdefault(heading, []).append((line, cells[time.index], cells[value]))
    headings = list(samples)
    place = file.place.at("which has a row for each signal and time")

    def load(field: Field) -> Table:
        for other in headings:
            if other.name == field.heading.name and other != field.heading:
                problem = f"{other.name} is in {field.heading.unit!r} and in {other.unit!r}"
                raise file.error(samples[other][0][0], problem)
        rows = samples[field.heading]
        field = replace(field, label=f"column {value + 1} ({field.heading.name})")
        reader.mark = decimal_mark(cell for row in rows for cell in row[1:]) or reader.mark
        # Every signal counts from the file's first date.
        reader.clock = Clock()
        reader.value(*samples[headings[0]][0][:2], time)
        reader.clock.last = ""
        numbers = [(reader.value(n, t, time), reader.value(n, y, field)) for n, t, y in rows]
        return checked_table(
            [time, field], list(np.transpose(numbers)), lambda i: file.at(rows[i][0])
        )

    others = Choice(tuple(x for x in choice.picks if x not in of_time), period=choice.period)
    table = on_separate_times(place, headings, load, columns, others)
    times = f"times from {str(time.heading)!r} in {time.unit_name}"
    return replace(table, origin=f"{table.origin}; {times}{remarks}")
