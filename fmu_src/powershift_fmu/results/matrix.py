"""A matrix of shifts over the pedal, with several figures in each cell."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

FAILED = "!"  # follows the figures of a shift that did not complete
LEAST_RANGE = 10  # times the last digit that is shown, so that round-off gets no colour


class Measure(NamedTuple):
    title: str
    unit: str
    factor: float  # from SI
    digits: int

    def text(self, value: float) -> str:
        return f"{self.factor * value:.{self.digits}f}"


class Cell(NamedTuple):
    values: Sequence[float]  # one for each measure
    has_failed: bool
    closeup: int  # its place among the page's


class Entry(NamedTuple):
    """One figure of one cell, as it is shown."""

    text: str
    share: float  # of that figure's largest in the matrix
    cell: Cell


class Matrix(NamedTuple):
    measures: Sequence[Measure]
    pedals: Sequence[str]
    lines: Mapping[tuple[str, str], Sequence[Cell | None]]  # by the kind and the gears

    def entries(self, k: int) -> Iterator[list[Entry | None]]:
        """Yield the k-th measure for each line."""
        measure = self.measures[k]
        values = [cell.values[k] for line in self.lines.values() for cell in line if cell]
        largest = max(*values, LEAST_RANGE * 10.0**-measure.digits / measure.factor)

        def entry(cell: Cell) -> Entry:
            text = measure.text(cell.values[k]) + FAILED * cell.has_failed
            return Entry(text, cell.values[k] / largest, cell)

        for line in self.lines.values():
            yield [entry(cell) if cell else None for cell in line]
