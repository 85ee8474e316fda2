"""Tables whose signals come as named arrays: on one time base, or on one each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..table import Table
from ..timeline import Floats
from .choice import Choice
from .fields import Field, Heading, locate, with_unit
from .names import TIME, Column
from .place import Place
from .signals import checked_table, origin, unread

Array = NDArray[Any]

_SECOND = np.timedelta64(1, "s")
_SECONDS = Field(TIME, 0, Heading(TIME.name), "", TIME.units["s"], "s", unit_is_stated=True)


def read_arrays(arrays: Any, columns: Sequence[Column], choice: Choice) -> Table:
    """Read arrays by name, or a matrix with one column for each signal."""
    place = Place("the arrays")
    if isinstance(arrays, np.ndarray) and arrays.dtype.names:
        arrays = {name: arrays[name] for name in arrays.dtype.names}
    if hasattr(arrays, "keys"):
        vectors = {Heading(str(name)): _array(place, arrays[name]) for name in arrays}
        return read_vectors(place, vectors, columns, choice)
    rows = _array(place, arrays)
    if rows.ndim == 1 and len(choice.names) == 1:
        rows = rows[:, np.newaxis]
    if rows.ndim != 2:
        raise place.error("give them by name, or as a matrix with a row for each time")
    return read_matrix(place, rows, columns, choice)


def read_matrix(place: Place, rows: Array, columns: Sequence[Column], choice: Choice) -> Table:
    return on_one_time(place, [Heading("")] * rows.shape[1], rows.T.__getitem__, columns, choice)


def read_vectors(
    place: Place, vectors: Mapping[Heading, Array], columns: Sequence[Column], choice: Choice
) -> Table:
    return on_one_time(place, list(vectors), list(vectors.values()).__getitem__, columns, choice)


def on_one_time(
    place: Place,
    headings: Sequence[Heading],
    load: Callable[[int], Array],
    columns: Sequence[Column],
    choice: Choice,
) -> Table:
    """One of the arrays is the time, unless there is a period. A single number is a constant."""
    sought = choice.with_time(columns)
    fields = [with_unit(place, found) for found in locate(place, headings, sought, choice)]
    arrays: list[Array] = []
    for field in fields:
        arrays.append(load(field.index))
        place.check_unpacked(8 * arrays[-1].size * len(fields))
    count = max(values.size for values in arrays) if choice.period else arrays[0].size
    numbers: list[Floats] = []
    for position, (field, values) in enumerate(zip(fields, arrays, strict=True)):
        if not count:
            raise place.at(field.label).error("there are no rows")
        if values.ndim > 1 or values.size not in (1, count):
            raise place.at(field.label).error(f"it has {values.size} values for {count} times")
        if values.dtype.kind in "mM" and field.column is TIME:
            values = (values - values[0] if values.dtype.kind == "M" else values) / _SECOND
            fields[position] = replace(_SECONDS, heading=field.heading, label=field.label)
        values = as_floats(place, field, values)
        numbers.append(values if values.shape == (count,) else np.full(count, values.item()))
    table = checked_table(fields, numbers, lambda row: place.at(f"row {row + 1}"), choice.period)
    others = unread(choice.names or [heading.name for heading in headings], fields)
    return replace(table, origin=origin(fields, sought, choice.period), unread=others)


def on_separate_times(
    place: Place,
    headings: Sequence[Heading],
    load: Callable[[Field], Table],
    columns: Sequence[Column],
    choice: Choice,
) -> Table:
    """Load each signal as a separate table, and merge them."""
    if choice.names:
        raise place.error("its signals have names and no order: use --column, not --columns")
    refuse_a_period(place, choice)
    fields = [with_unit(place, found) for found in locate(place, headings, columns, choice)]
    if not fields:
        raise place.error("none of its signals is used, so it gives no time")
    tables: list[Table] = []
    for field in fields:
        tables.append(load(field))
        times = [t.time for t in tables if t is tables[0] or not _same_time(t, tables[0])]
        place.check_unpacked(8 * sum(map(len, times)) * (len(fields) + 1))
    others = unread([heading.name for heading in headings], fields)
    return replace(Table.merged(tables), origin=origin(fields, columns), unread=others)


def refuse_a_period(place: Place, choice: Choice) -> None:
    if choice.period:
        raise place.error("its signals have their own times: leave out --period")


def sampled_signal(place: Place, field: Field, seconds: Array, values: Array) -> Table:
    if not len(values):
        raise place.at(field.label).error("it has no valid samples")
    fields = [replace(_SECONDS, label=field.label), field]
    numbers = [as_floats(place, field, each) for each in (seconds, values)]
    return checked_table(fields, numbers, lambda row: place.at(f"sample {row + 1}"))


def as_floats(place: Place, field: Field, values: Array) -> Floats:
    if values.dtype.kind not in "fiub" or values.ndim > 1:
        raise place.at(field.label).error("it does not hold one real number for each time")
    with np.errstate(invalid="ignore"):
        return np.array(values, dtype=float)


def _array(place: Place, values: Any) -> Array:
    try:
        return np.asarray(values)
    except ValueError:
        raise place.error("their rows differ in length") from None


def _same_time(a: Table, b: Table) -> bool:
    return np.array_equal(a.time, b.time)
