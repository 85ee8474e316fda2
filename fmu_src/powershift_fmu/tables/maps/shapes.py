"""A curve and a map as the rest of the program has them: in SI units, in order and complete."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...model.kit.curves import Numbers
from ...model.kit.errors import PowershiftError
from ...units import conversion
from ..timeline import Floats
from .holes import enclosed

MAX_VALUES = 250_000  # of one curve or map, such as 500 by 500
_EDGE_SLACK = 1e-9  # of an axis's length: a point on the edge is inside, round-off or not


class Lookalike(NamedTuple):
    """Another quantity that is kept in the same files, and must not be taken for the wanted one."""

    meaning: str  # completes "it is ...", with the cure if there is one
    names: tuple[str, ...]


class Axis(NamedTuple):
    """A quantity that a caller wants from a curve or a map."""

    key: str  # in an inline map
    unit: str  # SI
    names: tuple[str, ...] = ()  # further words for it in a header; they outrank the key
    symbols: tuple[str, ...] = ()  # headings that fit it too, but decide nothing between columns
    lookalikes: tuple[Lookalike, ...] = ()
    other_units: tuple[str, ...] = ()  # SI, of other kinds that the caller converts
    bare_unit: str = ""  # where a file's format defines it

    @property
    def units(self) -> tuple[str, ...]:
        return self.unit, *self.other_units

    def scale(self, unit: str) -> "Scale | None":
        """Return the scale of a unit that fits. Its axis has the SI unit of that kind."""
        si_unit = next((each for each in self.units if conversion(unit, each)), None)
        return Scale(self._replace(unit=si_unit), unit) if si_unit else None


class Scale(NamedTuple):
    """An axis, and the unit in which the user wrote it."""

    axis: Axis
    unit: str

    def from_si(self, values: ArrayLike) -> Floats:
        factor, zero = conversion(self.unit, self.axis.unit) or (1, 0)
        return np.asarray(values, np.float64) / float(factor) - float(zero)

    def text(self, value: float) -> str:
        """Give an SI value back in the user's unit."""
        digits = f"{self.from_si(value):.6g}"
        return f"{self.axis.key} {digits}" if self.unit == "1" else f"{digits} {self.unit}"


def _point_text(scales: tuple[Scale, ...], *values: float) -> str:
    return "at " + " and ".join(map(Scale.text, scales, values))


@dataclass(frozen=True)
class Points:
    """What a source holds, before it is judged as a whole."""

    numbers: Floats  # a row for each point, in SI units; the last column is the value, or NaN
    scales: tuple[Scale, ...]  # of the columns
    error: Callable[[int | None, str], PowershiftError]  # names a point's place, or the source
    is_matrix: bool = False

    def place(self, point: int) -> str:
        return _point_text(self.scales, *self.numbers[point, :-1])

    def with_values(self, values: Floats) -> "Points":
        return replace(self, numbers=np.column_stack([self.numbers[:, :-1], values]))


@dataclass(frozen=True)
class Curve:
    x: Numbers  # rising
    y: Numbers
    scales: tuple[Scale, ...] = field(compare=False, repr=False)  # of x and y

    def place(self, point: int) -> str:
        """Name a point in the user's units, as in "at 2000 rpm"."""
        return _point_text(self.scales, self.x[point])

    def inline(self) -> list[list[float]]:
        """Return the TOML value that reads back as this curve."""
        return [[x, y] for x, y in zip(self.x, self.y, strict=True)]


@dataclass(frozen=True)
class Map:
    x: Numbers  # rising
    y: Numbers  # rising
    values: tuple[Numbers, ...] = field(hash=False)  # a row for each y, with the holes filled
    measured: tuple[tuple[bool, ...], ...] = field(hash=False)  # False where a hole was filled
    scales: tuple[Scale, ...] = field(compare=False, repr=False)  # of x, y and the values

    @cached_property
    def outline(self) -> tuple[Floats, Floats]:
        """The lowest and the highest y that the data reach, at each x."""
        inside, y = enclosed(np.array(self.measured)), np.array(self.y)
        return y[inside.argmax(axis=0)], y[::-1][inside[::-1].argmax(axis=0)]

    def covers(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.bool_]:
        """Tell which points lie within the outline of the data. An enclosed hole does."""
        x, y = np.asarray(x, float), np.asarray(y, float)
        low, high = (np.interp(x, self.x, edge) for edge in self.outline)
        dx, dy = (_EDGE_SLACK * (axis[-1] - axis[0]) for axis in (self.x, self.y))
        within_x = (self.x[0] - dx <= x) & (x <= self.x[-1] + dx)
        return np.asarray(within_x & (low - dy <= y) & (y <= high + dy))

    def place(self, row: int, column: int) -> str:
        """Name a cell in the user's units, as in "at 2000 rpm and 150 N.m"."""
        return _point_text(self.scales, self.x[column], self.y[row])

    def inline(self) -> dict[str, Any]:
        """Return the TOML value that reads back as this map. A hole is NaN."""
        return self._inline

    @cached_property
    def _inline(self) -> dict[str, Any]:
        """The records of a sweep's runs share it."""
        x, y, _ = (scale.axis.key for scale in self.scales)
        values = np.where(self.measured, self.values, nan).tolist()
        return {x: list(self.x), y: list(self.y), "values": values}
