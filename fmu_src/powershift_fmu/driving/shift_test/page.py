"""The page of a shift matrix."""

from collections.abc import Callable, Sequence
from math import inf
from operator import attrgetter

from ...model.kit.declaration import RPM
from ...results.matrix import Cell, Matrix, Measure
from ...results.page import Closeup, Headline, Page, on_demand
from ..judging.judged_drive import JudgedDrive
from ..judging.shift_quality import Shift
from ..showing.page import DrivePage
from .rows import Row
from .trials import KINDS, Case

MEASURES = {
    "duration": Measure("Duration", "s", 1.0, digits=2),
    "peak_jerk": Measure("Peak jerk", "m/s³", 1.0, digits=1),
    "flare": Measure("Flare", "rpm", 1 / RPM, digits=0),
    "heat": Measure("Heat", "kJ", 1e-3, digits=1),
    "peak_power": Measure("Peak power", "kW", 1e-3, digits=0),
}
MOST_NAMED = 8  # shifts in one line


class MatrixPage(Page):
    matrix: Matrix

    def __init__(
        self, rows: Sequence[Row], not_made: Sequence[Case], drive: Callable[[Row], JudgedDrive]
    ) -> None:
        first = DrivePage(drive(rows[0]))
        super().__init__(first.run)
        self._drive, self._cells = drive, dict[Case, list[Row]]()
        for row in sorted(rows, key=_place):
            self._cells.setdefault(row.case, []).append(row)
        self.title, self.description = f"Shifts of {first.title}", first.description
        self.parameters, self.quantities = first.parameters, first.quantities
        self.scope = _scope(rows)
        self.matrix = _matrix(self._cells)
        self.headlines = [_worst(rows, name) for name in MEASURES]
        failed = [case for case, cell in self._cells.items() if not all(x.completed for x in cell)]
        self.problems = _naming("Did not reach its gear", failed)
        self.verdict = "Not every shift completed" if failed else "Every shift completed"
        self.notes: list[str] = _naming("Left out, since the controller did not begin it", not_made)
        for limit in sorted({row.limit for row in rows if row.limit}):
            held = dict.fromkeys(row.case for row in rows if row.limit == limit)
            self.notes += _naming(f"Kept from its given time by the limit {limit}", list(held))
        self._shown = [max(cell, key=_roughness) for cell in self._cells.values()]
        self.roughness = [_roughness(row) for row in self._shown]

    @on_demand
    def closeups(self) -> Sequence[Closeup]:
        return [self._closeup(row) for row in self._shown]

    def _closeup(self, row: Row) -> Closeup:
        run, shift = self._drive(row), Shift(row.time, row.gear, row.duration, row.completed)
        shift.from_gear = row.from_gear
        closeup = DrivePage(run).closeup(shift)
        title = f"{row.kind.capitalize()} {closeup.title}"
        title += f", by way of {row.via.replace(' ', ' and ')}" if row.via else ""
        title += f", in variant {row.variant}" if len(self._cells[row.case]) > 1 else ""
        return closeup._replace(title=title).cut_from(run)


def _place(row: Row) -> tuple[int, bool, int, int, float]:
    return KINDS.index(row.kind), row.gear < 0, abs(row.from_gear), -abs(row.gear), row.pedal


def _roughness(row: Row) -> float:
    return row.peak_jerk if row.completed else inf


def _scope(rows: Sequence[Row]) -> str:
    variants = len({row.variant for row in rows})
    return f"{len(rows)} tests" + (f"; the worst of {variants} variants" if variants > 1 else "")


def _matrix(cells: dict[Case, list[Row]]) -> Matrix:
    pedals = sorted({case.pedal for case in cells})
    lines: dict[tuple[str, str], list[Cell | None]] = {}
    for index, (case, rows) in enumerate(cells.items()):
        label = f"{case.kind.capitalize()}s", case.shift
        worst = [max(map(attrgetter(name), rows)) for name in MEASURES]
        cell = Cell(worst, any(not row.completed for row in rows), index)
        lines.setdefault(label, [None] * len(pedals))[pedals.index(case.pedal)] = cell
    return Matrix(list(MEASURES.values()), [f"{100 * pedal:g} %" for pedal in pedals], lines)


def _worst(rows: Sequence[Row], name: str) -> Headline:
    row, measure = max(rows, key=attrgetter(name)), MEASURES[name]
    label = f"{measure.title} at most, in {row.case.shift}"
    return Headline(label, measure.text(getattr(row, name)), measure.unit)


def _naming(heading: str, cases: Sequence[Case]) -> list[str]:
    more = f"; and {len(cases) - MOST_NAMED} more" if len(cases) > MOST_NAMED else ""
    return [f"{heading}: {'; '.join(map(str, cases[:MOST_NAMED]))}{more}."] if cases else []
