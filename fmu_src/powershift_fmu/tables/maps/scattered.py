"""Puts scattered points on a grid: linear over the triangles between them."""

import warnings

import numpy as np

from ..timeline import Floats
from .shapes import Points

GRID_LINES = (32, 64, 128, 256, 500)  # tried in turn, since a model carries the whole grid
CLOSE = 0.002  # of the range of the values: how well the grid should reproduce each point
CLOSE_ENOUGH = 0.01  # for the finest grid, without a warning


def resampled(points: Points) -> tuple[Floats, Floats, Floats]:
    """Return x, y and a row of values for each y, which are NaN where there are no points."""
    from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator, interpn
    from scipy.spatial import QhullError

    kept = np.flatnonzero(~np.isnan(points.numbers[:, 2]))
    places, values = points.numbers[kept, :2], points.numbers[kept, 2]
    try:
        linear = LinearNDInterpolator(places, values, rescale=True)
    except QhullError:
        problem = "the points lie on one line, and a map needs them spread over an area"
        raise points.error(None, problem) from None
    nearest = NearestNDInterpolator(places, values, rescale=True)

    for count in GRID_LINES:
        x, y = (_lines(each, count) for each in places.T)
        grid = linear(*np.meshgrid(x, y))
        # A point at the edge needs its whole cell, though a corner may lie outside the triangles.
        for rows in _neighbours(y, places[:, 1]):
            for columns in _neighbours(x, places[:, 0]):
                corners = grid[rows, columns]
                spare = nearest(x[columns], y[rows])
                grid[rows, columns] = np.where(np.isnan(corners), spare, corners)
        misses = np.abs(interpn((y, x), np.nan_to_num(grid), places[:, ::-1]) - values)
        if misses.max() <= CLOSE * np.ptp(values) or np.allclose(values, values[0], 1e-12, 0):
            return x, y, grid
    if (share := misses.max() / np.ptp(values)) > CLOSE_ENOUGH:
        worst = int(kept[misses.argmax()])
        problem = f"the grid misses the point {points.place(worst)} by {share:.1%} of the range"
        warning = points.error(worst, f"{problem}: it differs much from a close neighbour")
        warnings.warn(str(warning), stacklevel=2)
    return x, y, grid


def _lines(coordinates: Floats, count: int) -> Floats:
    """Return every coordinate if there are few. Or else mix the data's spacing with an even one."""
    distinct = np.unique(coordinates)
    if len(distinct) <= count:
        return distinct
    progress = np.linspace(0, 1, len(distinct)) + (distinct - distinct[0]) / np.ptp(distinct)
    return np.unique(distinct[np.searchsorted(progress, np.linspace(0, 2, count))])


def _neighbours(lines: Floats, coordinates: Floats) -> np.typing.NDArray[np.intp]:
    """Return the line at or below each coordinate, and the one at or above it."""
    below = np.searchsorted(lines, coordinates, "right") - 1
    return np.array([below, np.searchsorted(lines, coordinates, "left")])
