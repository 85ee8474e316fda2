"""The user's `[shifts]`: each shift's times, trim and fill, over the load."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ...model.control.plan_variables import ShiftPoint
from ...model.kit.declaration import Quantity, Variable
from ...model.kit.errors import PowershiftError, did_you_mean
from ...units import in_si, items_in
from .origins import Setting

SHIFTS = "shifts"
AXIS = "torque"
MOST_POINTS = 20
LONGEST_PHASE, LONGEST_FILL = 4.0, 2.0  # s; a shift that waits for 3 s has failed

QUANTITIES = {
    AXIS: Quantity("N.m", "Load on the gearbox's input"),
    "torque_phase_time": Quantity("s", "Length of the torque phase", above=0, max=LONGEST_PHASE),
    "inertia_phase_time": Quantity("s", "Length of the inertia phase", above=0, max=LONGEST_PHASE),
    "trim_share": Quantity("1", "Share of the inertia torque for the source", min=0, max=1),
    "fill_pressure": Quantity("Pa", "Pressure of the fill pulse", above=0),
    "fill_time": Quantity("s", "Length of the fill pulse", above=0, max=LONGEST_FILL),
}
PULSE_KEYS = ("fill_pressure", "fill_time")

Column = tuple[float, ...]


@dataclass(frozen=True)
class ShiftSettings:
    name: str  # such as "2-3"
    columns: Mapping[str, Setting[Column]]  # by key; each has one value for each load

    @property
    def values(self) -> dict[str, Column]:
        return {key: column.value for key, column in self.columns.items()}

    @property
    def points(self) -> list[ShiftPoint]:
        rows = zip(*self.values.values(), strict=True)
        return [ShiftPoint(**dict(zip(self.columns, row, strict=True))) for row in rows]


def read_shifts(entries: Iterable[Setting[Any]]) -> list[ShiftSettings]:
    """An entry's key is like "2-3.trim_share", or "2-3.trim_share.1" for one value of that list."""
    by_shift: dict[str, list[Setting[Any]]] = {}
    for entry in entries:
        name, _, key = entry.key.partition(".")
        with entry.blamed():
            _check_key(entry, key.partition(".")[0])
        if entry.value is not None:
            by_shift.setdefault(name, []).append(entry)
    return [_shift(name, by_shift[name]) for name in sorted(by_shift)]


def _check_key(entry: Setting[Any], key: str) -> None:
    if not key or entry.key.partition(".")[0] in QUANTITIES:
        example = f"{SHIFTS}.2-3.inertia_phase_time"
        raise PowershiftError(f"{entry.name} must name a shift and a key, as {example} does")
    if key not in QUANTITIES:
        hint = did_you_mean(key, QUANTITIES) or f"; the keys are {', '.join(QUANTITIES)}"
        raise PowershiftError(f"{entry.name}: a shift has no key {key!r}{hint}")


def _shift(name: str, entries: Sequence[Setting[Any]]) -> ShiftSettings:
    by_key = {key: [x for x in entries if x.key.split(".")[1] == key] for key in QUANTITIES}
    columns: dict[str, Setting[Column]] = {}
    for key, of_the_key in by_key.items():
        if of_the_key:
            count = len(columns[AXIS].value) if AXIS in columns else None
            columns[key] = _column(f"{name}.{key}", QUANTITIES[key], of_the_key, count)
    if AXIS in columns and any(a >= b for a, b in pairwise(columns[AXIS].value)):
        with columns[AXIS].blamed():
            raise PowershiftError(f"{columns[AXIS].name} must rise from each value to the next")
    given = [columns[key] for key in PULSE_KEYS if key in columns]
    if len(given) == 1:
        with given[0].blamed():
            raise PowershiftError(f"{SHIFTS}.{name} needs both {' and '.join(PULSE_KEYS)}")
    return ShiftSettings(name, columns)


def _column(
    key: str, quantity: Quantity, entries: Sequence[Setting[Any]], count: int | None
) -> Setting[Column]:
    """`count` is the number of loads, if there is an axis and this is not it."""
    values: dict[int, float] = {}
    places = MOST_POINTS if quantity is QUANTITIES[AXIS] else count or 1
    for entry in sorted(entries, key=lambda x: (x.origin.layer.value, x.key != key)):
        with entry.blamed():
            if entry.key == key:
                values = dict(enumerate(_whole(entry, quantity, count)))
            else:
                values[_place(entry, key, places)] = _number(entry.name, quantity, entry.value)
    column = Setting(SHIFTS, key, tuple(values[n] for n in sorted(values)), entries[-1].origin)
    if lacking := sorted(set(range(count or len(values))) - values.keys()):
        with column.blamed():
            raise PowershiftError(f"{column.name}.{lacking[0]} has no value: give the whole list")
    return column


def _whole(entry: Setting[Any], quantity: Quantity, count: int | None) -> list[float]:
    items = _items(entry.value)
    if quantity is QUANTITIES[AXIS]:
        if not 1 <= len(items) <= MOST_POINTS:
            raise PowershiftError(f"{entry.name} must be a list of 1 to {MOST_POINTS} torques")
    elif len(items) == 1:
        items *= count or 1
    elif len(items) != count:
        axis = f"has {count}" if count else "is not given"
        raise PowershiftError(
            f"{entry.name} has {len(items)} values, and {AXIS} {axis}: give one value, or one "
            f"for each {AXIS}"
        )
    return [_number(entry.name, quantity, item) for item in items]


def _place(entry: Setting[Any], key: str, count: int) -> int:
    places = [str(n) for n in range(count)]
    if (place := entry.key.removeprefix(f"{key}.")) not in places:
        raise PowershiftError(f"there is no {entry.name}: its values count from 0 to {places[-1]}")
    return int(place)


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):  # a list on the command line
        return items_in(value)
    return list(value) if isinstance(value, list | tuple) or np.ndim(value) else [value]


def _number(name: str, quantity: Quantity, value: Any) -> float:
    if isinstance(value, bool):
        raise PowershiftError(f"{name} must be a number, not true or false")
    return Variable(name, float, quantity).checked(in_si(value, quantity.unit, name))
