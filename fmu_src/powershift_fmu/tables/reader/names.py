"""What a caller wants from a file, and how a header cell is matched to it."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache
from math import inf
from typing import NamedTuple

from .. import units


@dataclass(frozen=True, eq=False)
class Column:
    names: tuple[str, ...]  # ours first, then others in order of preference
    units: units.Units
    shown_units: tuple[str, ...]  # for messages
    bare_unit: str | None  # assumed where the file gives none; None refuses that
    if_missing: str | None = ""  # advice for the message; None makes the column optional
    limits: tuple[float, float] = (-inf, inf)  # in SI
    implied_units: dict[str, str] = field(default_factory=dict)  # names that state their unit

    @property
    def name(self) -> str:
        return self.names[0]


TIME = Column(
    names=("time", "test time", "elapsed time", "total time", "sim time", "timestamp", "zeit", "t"),
    units=units.TIME,
    shown_units=("s", "ms", "min", "h"),
    bare_unit="s",
    implied_units=dict.fromkeys(("cycSecs", "seconds", "secs", "sec"), "s"),
)


class Match(NamedTuple):
    """How well a cell names a column. The least one is the best."""

    maybe_no_unit: bool  # an unknown suffix without brackets, as in M1_filtered
    unknown_unit: bool
    prefixed: bool
    lacks_unit: bool
    preference: int
    unit: str  # as written


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


@cache
def _plain_names(column: Column) -> dict[str, tuple[int, str]]:
    named = dict.fromkeys(column.names, "") | column.implied_units
    return {plain(name): (rank, unit) for rank, (name, unit) in enumerate(named.items())}


def match(cell: str, column: Column) -> Match | None:
    """Match "M1", "m1 [kN.m]", "M1_Nm", "M1/Nm" or an FMI tool's "gearbox.M1"."""
    cell = re.sub(r"^<(\w+)>", r"\1", cell.strip()[:120])
    path = re.match(r"(?:\w+(?:\.|::))+", cell)
    found = [_match(cell, column, prefixed=False)]
    if path:
        found.append(_match(cell[path.end() :], column, prefixed=True))
    return min(filter(None, found), default=None)


def _match(cell: str, column: Column, prefixed: bool) -> Match | None:
    names, found = dict(_plain_names(column)), []
    for cut in re.finditer(r"[\s_,/:\[({<%°.-]|(?<=[a-z0-9])(?=[A-Z])|$", cell):
        if (name := plain(cell[: cut.start()])) not in names:
            continue
        rank, implied = names.pop(name)  # a later cut would count a unit such as % into the name
        suffix = cell[cut.start() :].lstrip(" \n\t_,/:.-")
        bracketed = re.fullmatch(r"[\[({<](.*)[\])}>]", suffix, re.DOTALL)
        unit = bracketed[1].strip() if bracketed else suffix
        unit = unit if units.spelling(unit) else implied
        unknown = bool(unit) and units.spelling(unit) not in column.units
        found.append(Match(unknown and not bracketed, unknown, prefixed, not unit, rank, unit))
    return min(found, default=None)
