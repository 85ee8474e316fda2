"""Fills the empty cells of a grid. Every row and every column must have a value somewhere."""

import numpy as np
from numpy.typing import NDArray

from ..timeline import Floats

Mask = NDArray[np.bool_]


def enclosed(known: Mask) -> Mask:
    """Add each cell that has known ones on both sides, in its row or in its column."""
    while True:
        grown = _between(known) | _between(known.T).T
        if np.array_equal(grown, known):
            return known
        known = grown


def filled(x: Floats, y: Floats, values: Floats, is_share: bool) -> Floats:
    """Replace each NaN. Values on a plane stay on it, as far as the bounds allow.

    Nothing falls below the least value, so that no fuel flow or loss turns negative. A share, such
    as an efficiency, does not pass the greatest either.
    """
    least, greatest = np.nanmin(values), np.nanmax(values) if is_share else np.inf
    return _extended(x, _interpolated(x, y, values)).clip(least, greatest)


def _between(known: Mask) -> Mask:
    from_below, from_above = (np.logical_or.accumulate(rows) for rows in (known, known[::-1]))
    return from_below & from_above[::-1]


def _interpolated(x: Floats, y: Floats, values: Floats) -> Floats:
    """Fill the enclosed cells, along the row or the column, or both if both can be done."""
    while True:
        in_column, column_weight = _along_columns(y, values)
        in_row, row_weight = (each.T for each in _along_columns(x, values.T))
        weight = column_weight + row_weight
        if not weight.any():
            return values
        weighted = in_column * column_weight + in_row * row_weight
        values = np.divide(weighted, weight, out=values.copy(), where=weight > 0)


def _along_columns(y: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return a linear estimate of each hole between two values, and its weight; elsewhere zeros."""
    known, index = ~np.isnan(values), np.arange(len(y))[:, np.newaxis]
    rows, columns = np.nonzero(_between(known) & ~known)
    below = np.maximum.accumulate(np.where(known, index, 0))[rows, columns]
    above = np.minimum.accumulate(np.where(known, index, len(y))[::-1])[::-1][rows, columns]
    down, up = (y[rows] - y[below]) / np.ptp(y), (y[above] - y[rows]) / np.ptp(y)
    estimate, weight = np.zeros_like(values), np.zeros_like(values)
    estimate[rows, columns] = values[below, columns] * up + values[above, columns] * down
    estimate[rows, columns] /= down + up
    weight[rows, columns] = 1 / (down * up)  # a line's error grows with this product
    return estimate, weight


def _extended(x: Floats, values: Floats) -> Floats:
    """Carry each column on past its ends, parallel to the nearest one that reaches there.

    A level end would spoil the interpolation just inside a slanting edge, such as full load.
    """
    rises = np.diff(values, axis=0)
    for rise in rises:
        known = ~np.isnan(rise)
        rise[:] = np.interp(x, x[known], rise[known]) if known.any() else 0.0
    values = values.copy()
    for row, rise in enumerate(rises):
        np.copyto(values[row + 1], values[row] + rise, where=np.isnan(values[row + 1]))
    for row, rise in reversed(list(enumerate(rises))):
        np.copyto(values[row], values[row + 1] - rise, where=np.isnan(values[row]))
    return values
