"""What the user says about a table's columns: `--column` and `--columns`."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...model.errors import PowershiftError, did_you_mean
from .names import Column, match

ColumnMap = Mapping[str, str | int]  # {"speed [km/h]": "v3"}; a number counts from 1
ColumnList = Sequence[str] | str  # ["time", "speed [km/h]"], or the same with commas


class Pick(NamedTuple):
    name: str  # of a signal, perhaps with a unit
    heading: str


@dataclass(frozen=True)
class Choice:
    picks: tuple[Pick, ...] = ()
    names: tuple[str, ...] = ()  # of all columns, in their order

    @classmethod
    def of(cls, column: ColumnMap | None = None, columns: ColumnList | None = None) -> "Choice":
        if column is not None and not isinstance(column, Mapping):
            raise PowershiftError(
                f"column = {column!r} must be a dict, such as {{'time': 'clock'}}"
            )
        picks = (Pick(str(name).strip(), str(x).strip()) for name, x in (column or {}).items())
        return cls(tuple(picks), () if columns is None else listed(columns, "columns"))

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


def listed(names: Sequence[str] | str, option: str) -> tuple[str, ...]:
    """Take a list, or a text with commas. A comma inside brackets is part of a name."""
    if isinstance(names, str):
        names = re.split(r",(?![^\[(]*[\])])", names)
    try:
        return tuple(str.strip(name) for name in names)
    except TypeError:
        raise PowershiftError(f"{option} = {names!r} must be a list of names") from None
