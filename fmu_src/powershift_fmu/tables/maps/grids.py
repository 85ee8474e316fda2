"""From points to a curve or a map, with the checks that hold for every source."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model.kit.errors import PowershiftError
from ..timeline import Floats
from .holes import filled
from .scattered import resampled
from .shapes import MAX_VALUES, Curve, Map, Points, Scale

LARGEST = 1e30  # beyond any quantity of a vehicle; loggers write such numbers for "no value"
TOO_LARGE = f"there are more than {MAX_VALUES:,} values, which is the limit (500 by 500): thin them"


class Substitute(NamedTuple):
    """A quantity that is interpolated in place of the values. Both functions take x * y first."""

    from_values: Callable[[Floats, Floats], Floats]
    to_values: Callable[[Floats, Floats], Floats]


def curve(points: Points) -> Curve:
    _check_size(points)
    check_order(points.numbers[:, 0], points.scales[0], points.error)
    x, y = _without_holes(points).T
    if len(x) < 2:
        raise points.error(None, f"a curve needs at least two points, and this has {len(x)}")
    order = np.argsort(x)
    return Curve(tuple(x[order].tolist()), tuple(y[order].tolist()), points.scales)


def map_of(points: Points, substitute: Substitute | None = None) -> Map:
    """Put the points on a grid. `substitute` serves between scattered points."""
    _check_size(points)
    _refuse_repeats(points)
    numbers = _without_holes(points)
    (x, columns), (y, rows) = (np.unique(each, return_inverse=True) for each in numbers.T[:2])
    for axis, scale in zip((x, y), points.scales, strict=False):
        if len(axis) < 2:
            problem = f"a map needs values at two or more of {scale.axis.key}"
            raise points.error(None, f"{problem}, and this has {len(axis)}")
    if points.is_matrix or _lie_on_lines(len(numbers), len(x), len(y)):
        values = np.full((len(y), len(x)), np.nan)
        values[rows, columns] = numbers[:, 2]
    elif substitute:
        xs, ys, given = points.numbers.T
        x, y, found = resampled(points.with_values(substitute.from_values(xs * ys, given)))
        values = substitute.to_values(np.outer(y, x), found)
    else:
        x, y, values = resampled(points)
    complete = filled(x, y, values, is_share=points.scales[2].axis.unit == "1")
    return Map(
        x=tuple(x.tolist()),
        y=tuple(y.tolist()),
        values=tuple(map(tuple, complete.tolist())),
        measured=tuple(map(tuple, np.isfinite(values).tolist())),
        scales=points.scales,
    )


def matrix_numbers(x: Floats, y: Floats, values: Floats) -> Floats:
    """Return a matrix, with a row for each y, as points in the order of reading."""
    return np.column_stack([np.tile(x, len(y)), np.repeat(y, len(x)), values.ravel()])


def check_order(axis: Floats, scale: Scale, error: Callable[[int, str], PowershiftError]) -> None:
    """An axis may rise or fall. One that does both has a typing error in it."""
    steps = np.sign(np.diff(axis))
    direction = -1 if steps.sum() < 0 else 1
    is_out_of_order = steps != direction
    if is_out_of_order.any():
        before = int(is_out_of_order.argmax())
        first, second = scale.text(axis[before]), scale.text(axis[before + 1])
        problem = f"{second} follows {first}" if steps[before] else f"{second} is given twice"
        raise error(before + 1, f"the {scale.axis.key} is out of order: {problem}")


def _check_size(points: Points) -> None:
    if len(points.numbers) > MAX_VALUES:
        raise points.error(None, TOO_LARGE)
    is_too_large = np.abs(points.numbers) > LARGEST
    if is_too_large.any():
        point, column = np.argwhere(is_too_large)[0].tolist()
        value = points.scales[column].text(points.numbers[point, column])
        raise points.error(point, f"{value} is too large")


def _refuse_repeats(points: Points) -> None:
    _, firsts = np.unique(points.numbers[:, 0] + 1j * points.numbers[:, 1], return_index=True)
    repeats = np.setdiff1d(np.arange(len(points.numbers)), firsts)
    if repeats.size:
        point = int(repeats[0])
        cure = "a file holds one map, so keep the rows of one voltage, temperature or run"
        raise points.error(point, f"the point {points.place(point)} is given twice: {cure}")


def _without_holes(points: Points) -> Floats:
    return points.numbers[~np.isnan(points.numbers[:, -1])]


def _lie_on_lines(count: int, columns: int, rows: int) -> bool:
    """Whether the points were taken in sweeps, at a few values of x or of y.

    A full square grid has sqrt(count) lines each way, and scattered points have one each.
    """
    lines = min(columns, rows)
    return lines <= min(2 * count**0.5, count / 2) and columns * rows <= MAX_VALUES
