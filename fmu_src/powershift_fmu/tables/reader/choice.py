"""What the user says about a table's columns: `--column`, `--columns` and `--period`."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...model.kit.errors import PowershiftError, did_you_mean
from ...units import in_si
from .names import TIME, Column, match

ColumnMap = Mapping[str, str | int]  # {"speed [km/h]": "v3"}; a number counts from 1
ColumnList = Sequence[str] | str  # ["time", "speed [km/h]"], or the same with commas

SHORTEST_PERIOD, LONGEST_PERIOD = 1e-9, 1e9  # s


class Pick(NamedTuple):
    name: str  # of a signal, perhaps with a unit
    heading: str


@dataclass(frozen=True)
class Choice:
    picks: tuple[Pick, ...] = ()
    names: tuple[str, ...] = ()  # of all columns, in their order
    period: float | None = None  # between the rows of a table that has no time

    @classmethod
    def of(
        cls,
        column: ColumnMap | None = None,
        columns: ColumnList | None = None,
        period: float | str | None = None,
    ) -> "Choice":
        if column is not None and not isinstance(column, Mapping):
            raise PowershiftError(
                f"column = {column!r} must be a dict, such as {{'time': 'clock'}}"
            )
        picks = (Pick(str(name).strip(), str(x).strip()) for name, x in (column or {}).items())
        names = () if columns is None else listed(columns, "columns")
        choice = cls(tuple(picks), names, None if period is None else _checked_period(period))
        if choice.period and choice.picks_the(TIME):
            raise PowershiftError("--period is for a table with no time, but --column names one")
        return choice

    def picks_the(self, column: Column) -> bool:
        fits = (match(pick.name, column) for pick in self.picks)
        return any(found and not found.maybe_no_unit for found in fits)

    def units_for(self, column: Column) -> list[str]:
        """Return the unit, or an empty text, of each name that the user has given this column."""
        names = (*self.names, *(pick.name for pick in self.picks))
        return [found.unit for name in names if (found := match(name, column))]

    def with_time(self, columns: Sequence[Column]) -> list[Column]:
        """Return all columns to look for: the time comes first, unless the period gives it."""
        if self.period and not columns:
            raise PowershiftError("--period has no rows to count: every input is held constant")
        return list(columns) if self.period else [TIME, *columns]

    def without(self, names: Collection[str]) -> "Choice":
        kept = (pick for pick in self.picks if re.split(r"[\s\[(]", pick.name)[0] not in names)
        return replace(self, picks=tuple(kept))

    def picked(self, columns: Sequence[Column]) -> dict[Column, tuple[str, str]]:
        """Return the heading and the unit that were given for each column."""
        picked: dict[Column, tuple[str, str]] = {}
        for name, heading in self.picks:
            fits = [(m, column) for column in columns if (m := match(name, column))]
            if not fits:
                known = [column.name for column in columns]
                hint = did_you_mean(name, known) or f"; the signals are {', '.join(known)}"
                raise PowershiftError(f"--column {name}={heading}: there is no signal {name}{hint}")
            best, column = min(fits, key=lambda fit: fit[0])
            if column in picked:
                raise PowershiftError(f"--column names {column.name} twice")
            picked[column] = heading, best.unit
        return picked


AUTOMATIC = Choice()


def _checked_period(period: float | str) -> float:
    seconds = in_si(period, "s", "period")
    if not SHORTEST_PERIOD <= seconds <= LONGEST_PERIOD:
        raise PowershiftError(
            f"period = {period!r} must be from {SHORTEST_PERIOD:g} to {LONGEST_PERIOD:g} s"
        )
    return seconds


def listed(names: Sequence[str] | str, option: str) -> tuple[str, ...]:
    """Take a list, or a text with commas. A comma inside brackets is part of a name."""
    if isinstance(names, str):
        names = re.split(r",(?![^\[(]*[\])])", names)
    try:
        return tuple(str.strip(name) for name in names)
    except TypeError:
        raise PowershiftError(f"{option} = {names!r} must be a list of names") from None
