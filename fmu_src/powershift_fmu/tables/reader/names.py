"""What a caller wants from a file, and how a header cell is matched to it."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import NamedTuple

from ... import units

_PATH = re.compile(r"(?:\w+(?:\.|::))+")
_IN_BRACKETS = re.compile(r"(.*?)\s*[\[({]([^\[({]*)[\])}]", re.DOTALL)
_IN_SQUARE_BRACKETS = re.compile(r"(.*?)\s*\[([^\[]*)\]", re.DOTALL)  # as in [g/(kW.h)]
# A capital starts the unit of torqueNm, but not that of torque_cNm, whose prefix would be lost.
_BEFORE_A_UNIT = re.compile(r"^|[\s_,/:]+|(?<=[a-z0-9])(?<![\s_,/:][cdhkmu])(?=[A-Z%°])")


@dataclass(frozen=True, eq=False)
class Column:
    names: tuple[str, ...]  # the signal's name, then its aliases in order of preference
    units: units.Units
    shown_units: tuple[str, ...]  # for messages
    bare_unit: str | None  # assumed where the file gives none; None refuses that
    advice: str = ""  # for the message if it is missing
    unit_advice: str = ""  # for the message if its unit is unknown
    is_optional: bool = False
    limits: tuple[float, float] = (-inf, inf)  # in SI
    implied_units: dict[str, str] = field(default_factory=dict)  # names that state their unit
    customary_units: dict[str, str] = field(default_factory=dict)  # of a known tool's headings
    symbols: tuple[str, ...] = ()  # those of its names that other quantities go by too
    bare_limits: tuple[float, float] | None = None  # narrower ones, where no unit is stated
    is_exact: bool = False  # read only under its very name, and not missed where it is absent
    is_stepped: bool = False  # a whole number, which holds until the next row

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def example(self) -> str:
        """A heading that will do."""
        return self.name if self.bare_unit else f"{self.name} [{self.shown_units[1]}]"

    @property
    def is_dotted(self) -> bool:
        """Such names are identifiers: "C.command" and "c.command" are two signals."""
        return "." in self.name

    @cached_property
    def plain_names(self) -> dict[str, tuple[int, str]]:
        """The rank and the implied unit of each name."""
        named = dict.fromkeys(self.names, "") | self.implied_units
        return {plain(name): (rank, unit) for rank, (name, unit) in enumerate(named.items())}


TIME = Column(
    names=(
        *("time", "test time", "elapsed time", "total time", "sim time", "timestamp", "zeit", "t"),
        *("device time", "tout", "timestamps"),
    ),
    units=units.TIME,
    shown_units=("s", "ms", "min", "h"),
    bare_unit="s",
    advice=" (or give the time between rows: --period)",
    implied_units=dict.fromkeys(("cycSecs", "seconds", "secs", "sec"), "s"),
    symbols=("t", "tout", "sec", "secs", "seconds"),
)


class Match(NamedTuple):
    """How well a cell names a column. The least one is the best."""

    maybe_no_unit: bool  # an unknown suffix without brackets, as in M1_filtered
    unknown_unit: bool
    is_lookalike: bool  # a capital T is more often a torque or a temperature than the time
    prefixed: bool
    lacks_unit: bool
    preference: int
    unit: str  # as written
    is_symbol: bool


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def match(cell: str, column: Column) -> Match | None:
    """Match "M1", "m1 [kN.m]", "M1_Nm", "M1/Nm" or an FMI tool's "gearbox.M1"."""
    if column.is_dotted or column.is_exact:
        return _match_exactly(cell.strip(), column)
    cell = re.sub(r"^<(\w+)>", r"\1", cell.strip()[:120])
    path = _PATH.match(cell)
    found = [_match(cell, column, prefixed=False)]
    if path:
        found.append(_match(cell[path.end() :], column, prefixed=True))
    return min(filter(None, found), default=None)


def split_unit(cell: str, column: Column) -> tuple[str, str]:
    """Split any heading into its name and its unit: one in brackets, or a known one at its end."""
    cell = cell.strip()
    if bracketed := _IN_SQUARE_BRACKETS.fullmatch(cell) or _IN_BRACKETS.fullmatch(cell):
        is_index = re.fullmatch(r"[\d,: ]+", bracketed[2])  # as in torque[2]
        return (cell, "") if is_index else (bracketed[1], bracketed[2].strip())
    for cut in _BEFORE_A_UNIT.finditer(cell):
        unit = cell[cut.end() :]
        is_word = cut.end() > 0 or len(unit) > 1  # a column named h or s is not in that unit
        if units.spelling(unit) in column.units and not unit.isdigit() and is_word:
            return cell[: cut.start()], unit
    return cell, ""


def _match(cell: str, column: Column, prefixed: bool) -> Match | None:
    names, found = dict(column.plain_names), []
    for cut in re.finditer(r"[\s_,/:\[({<%°.-]|(?<=[a-z0-9])(?=[A-Z])|$", cell):
        if (name := plain(cell[: cut.start()])) in names:
            rank, implied = names.pop(name)  # a later cut would count a unit such as % into it
            best = _with_suffix(cell[cut.start() :], column, prefixed, rank, implied)
            if name in column.symbols:
                best = best._replace(is_symbol=True, is_lookalike=cell.startswith("T"))
            found.append(best)
    return min(found, default=None)


def _match_exactly(cell: str, column: Column) -> Match | None:
    flat = column.name.replace(".", "_")  # as MATLAB's tables write it
    forms = (rf"({_PATH.pattern})??{re.escape(column.name)}", f"(){re.escape(flat)}")
    for rank, form in enumerate(forms):
        if found := re.fullmatch(rf"{form}((?:[\s_,/:\[({{<].*)?)", cell, re.DOTALL):
            best = _with_suffix(found[2], column, bool(found[1]), rank, "")
            return None if best.maybe_no_unit else best
    return None


def _with_suffix(suffix: str, column: Column, prefixed: bool, rank: int, implied: str) -> Match:
    suffix = suffix.lstrip(" \n\t_,/:.-")
    bracketed = re.fullmatch(r"[\[({<](.*)[\])}>]", suffix, re.DOTALL)
    unit = bracketed[1].strip() if bracketed else suffix
    unit = unit if units.spelling(unit) else implied
    unknown = bool(unit) and units.spelling(unit) not in column.units
    return Match(
        maybe_no_unit=unknown and not bracketed,
        unknown_unit=unknown,
        is_lookalike=False,
        prefixed=prefixed,
        lacks_unit=not unit,
        preference=rank,
        unit=unit,
        is_symbol=False,
    )
