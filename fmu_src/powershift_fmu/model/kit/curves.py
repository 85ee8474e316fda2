"""Curves and maps: linear between their points, and level beyond their edges.

All of a layout's tables lie in one row of numbers, so that C needs one type for any size.
"""

from collections.abc import Sequence
from typing import NamedTuple

Numbers = tuple[float, ...]
MOST_HALVINGS = 20  # enough for a million points


class Curve(NamedTuple):
    """From `first` on: the rising x, and then the y. With no points, there is no such curve."""

    first: int = 0
    points: int = 0


class Map(NamedTuple):
    """From `first` on: the rising x, the rising y, and then a row of values for each y."""

    first: int = 0
    columns: int = 0
    rows: int = 0


class Tables:
    """Collects the numbers while a layout is put together."""

    def __init__(self) -> None:
        self.numbers: Numbers = ()

    def curve(self, x: Sequence[float], y: Sequence[float]) -> Curve:
        return Curve(self._add(x, y), len(x))

    def map(self, x: Sequence[float], y: Sequence[float], rows: Sequence[Sequence[float]]) -> Map:
        return Map(self._add(x, y, *rows), len(x), len(y))

    def _add(self, *lists: Sequence[float]) -> int:
        first = len(self.numbers)
        self.numbers += tuple(float(value) for values in lists for value in values)
        return first


def locate(numbers: Numbers, first: int, count: int, x: float) -> tuple[int, float]:
    """Return the last point of an axis that x has reached, and its share of the way to the next."""
    low, high = 0, count - 1
    if x <= numbers[first]:
        return 0, 0.0
    if not x < numbers[first + high]:
        return high, 0.0
    for _ in range(MOST_HALVINGS):
        if high - low == 1:
            break
        middle = int(0.5 * (low + high))
        if x < numbers[first + middle]:
            high = middle
        else:
            low = middle
    return low, (x - numbers[first + low]) / (numbers[first + high] - numbers[first + low])


def past(numbers: Numbers, k: int, share: float) -> float:
    """Return the value that lies this share of the way from point k to the next."""
    return numbers[k] + share * (numbers[k + 1] - numbers[k]) if share else numbers[k]


def curve_at(numbers: Numbers, curve: Curve, x: float) -> float:
    k, share = locate(numbers, curve.first, curve.points, x)
    return past(numbers, curve.first + curve.points + k, share)


def map_at(numbers: Numbers, grid: Map, x: float, y: float) -> float:
    column, across = locate(numbers, grid.first, grid.columns, x)
    row, up = locate(numbers, grid.first + grid.columns, grid.rows, y)
    corner = grid.first + grid.columns + grid.rows + row * grid.columns + column
    below = past(numbers, corner, across)
    return below + up * (past(numbers, corner + grid.columns, across) - below) if up else below
