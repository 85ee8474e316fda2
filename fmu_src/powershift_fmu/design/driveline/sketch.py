"""All that a driveline's layout figure shows, as plain data. So equal sketches share a picture."""

from statistics import fmean
from typing import NamedTuple

from .design import Design
from .keys import HOUSING
from .part import Part
from .symbols import Shape


class Line(NamedTuple):
    """A shaft."""

    is_port: bool
    note: str


class Column(NamedTuple):
    """A part that joins shafts."""

    name: str
    caption: str
    colour: str
    shafts: list[str]
    letters: list[str]  # for each shaft, which end it is; empty where that does not matter
    symbol: list[Shape]
    is_gearing: bool
    has_an_open_end: bool


class Sketch(NamedTuple):
    name: str
    lines: dict[str, Line]  # from the top
    columns: list[Column]  # from the left


def sketch_of(design: Design) -> Sketch:
    rows = {shaft: row for row, shaft in enumerate(design.shafts)}
    parts = [part for part in design.parts.values() if part.table != "shafts"]
    parts.sort(key=lambda part: fmean(rows[s] for s in part.shafts if s != HOUSING))
    lines = {shaft.name: _line(design, shaft) for shaft in design.of("shafts")}
    return Sketch(design.name, lines, [_column(part, rows) for part in parts])


def _line(design: Design, shaft: Part) -> Line:
    is_port = shaft.name in design.ports
    role = {design.input: "input", design.output: "output"}.get(shaft.name, "port")
    return Line(is_port, f"{role}, " * is_port + f"{shaft['inertia']:g} kg·m²")


def _column(part: Part, rows: dict[str, int]) -> Column:
    first, second, *_ = (rows.get(shaft, len(rows)) for shaft in part.shafts)  # the housing is last
    keys = part.keys.shafts if part.has_unlike_ends else ()
    letters = [key if len(key) == 1 else key[0].upper() for key in keys]
    letters += [""] * (len(part.shafts) - len(letters))
    caption, symbol = "\n".join([part.noun, *part.caption()]), part.symbol(first < second)
    return Column(
        part.name, caption, part.colour, part.shafts, letters, symbol, part.is_gearing,
        part.has_an_open_end,
    )  # fmt: skip
