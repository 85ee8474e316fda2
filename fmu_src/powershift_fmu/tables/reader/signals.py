"""From a file's numbers to a table in SI units, with the checks that hold for every format."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import groupby
from math import isfinite

import numpy as np

from ...units import Unit
from ..table import Table
from ..timeline import Floats
from .fields import Field
from .names import Column
from .place import Place


def checked_table(
    fields: Sequence[Field],
    numbers: Sequence[Floats],
    place_of: Callable[[int], Place],
    period: float | None = None,
) -> Table:
    """The first field is the time, unless there is a period. `place_of` tells where a row is."""
    signals = []
    for field, raw in zip(fields, numbers, strict=True):
        with np.errstate(over="ignore", invalid="ignore"):
            signals.append(values := field.unit.to_si(raw))
        low, high = field.limits
        is_out_of_range = ~np.isfinite(values) | (values < low) | (values > high)
        if is_out_of_range.any():
            row = int(is_out_of_range.argmax())
            raise place_of(row).at(field.label).error(_out_of_range(field, raw[row]))
        if field.column.is_stepped and (is_fraction := values != np.round(values)).any():
            row = int(is_fraction.argmax())
            raise place_of(row).at(field.label).error(f"{raw[row]:g} is not a whole number")
    if period:
        # The unit's exact factor makes the fourth row of 0.1 s read 0.3.
        time = Unit(Fraction(repr(period))).to_si(np.arange(len(signals[0]), dtype=float))
        return _table(time, fields, signals)
    time, raw = signals[0], numbers[0]
    goes_backwards = time[1:] < time[:-1]
    if goes_backwards.any():
        row = int(goes_backwards.argmax())
        problem = f"time goes backwards, from {raw[row]:.15g} to {raw[row + 1]:.15g}"
        raise place_of(row + 1).at(fields[0].label).error(problem)
    return _table(time, fields[1:], signals[1:])


def _table(time: Floats, fields: Sequence[Field], signals: Sequence[Floats]) -> Table:
    table = Table(time, {f.column.name: y for f, y in zip(fields, signals, strict=True)})
    for field in fields:
        if field.column.is_stepped:
            table = table.with_steps(field.column.name)
    return table


def origin(fields: Sequence[Field], columns: Sequence[Column], period: float | None = None) -> str:
    """Say in one line which column and unit each signal came from."""
    parts = []
    for (unit, is_stated), run in groupby(fields, lambda f: (f.unit_name, f.unit_is_stated)):
        parts.append(f"{', '.join(map(_source, run))} in {unit}{'' if is_stated else ' (assumed)'}")
    parts += [field.unit.remark for field in fields if field.unit.remark]
    found = {field.column for field in fields}
    if absent := [c.name for c in columns if c not in found and not c.is_exact]:
        parts.append(f"no {', '.join(absent)}")
    if period:
        parts.append(f"a row every {period:g} s")
    return f"Read {'; '.join(parts)}"


def unread(headings: Sequence[str], fields: Sequence[Field]) -> tuple[str, ...]:
    read = {field.index for field in fields}
    return tuple(heading for index, heading in enumerate(headings) if index not in read)


def _source(field: Field) -> str:
    name, heading = field.column.name, " ".join(field.heading.name.split())
    return name if heading == name else f"{name} from {heading!r}"


def _out_of_range(field: Field, value: float) -> str:
    if not isfinite(value):
        return f"{value} is not a finite number"
    name, (si, other, *_) = field.column.name, field.column.shown_units
    low, high = field.limits
    problem = f"{value:g} is outside {low:g} to {high:g} ({si})"
    if field.unit_is_stated:
        return problem
    cure = f'--column "{name} [{other}]={field.index + 1}"'
    return f"{problem}; if the unit is another, name it: '{name} [{other}]', or {cure}"
