"""Puts scattered points on a grid: linear over the triangles between them."""

import numpy as np
from numpy.typing import NDArray

from ...warning import warn
from ..timeline import Floats
from .holes import enclosed
from .shapes import Points

GRID_LINES = (32, 64, 128, 256)  # tried in turn, since a model carries the whole grid
# How well the grid reproduces each point, as shares of the range of the values.
AIM, WORTH_A_WARNING = 0.002, 0.01
LONG_SIDE = 3.0  # times the usual one: such a triangle spans a gap, as above a power limit


def resampled(points: Points) -> tuple[Floats, Floats, Floats]:
    """Return x, y and a row of values for each y, which are NaN where there are no points."""
    from scipy.interpolate import interpn

    kept = np.flatnonzero(~np.isnan(points.numbers[:, 2]))
    places, values = points.numbers[kept, :2], points.numbers[kept, 2]
    surface = Surface(points, places, values)
    for count in GRID_LINES:
        x, y = (_lines(each, count) for each in places.T)
        grid = surface.on_grid(x, y)
        found = interpn((y, x), np.nan_to_num(grid), places[:, ::-1])
        misses = np.abs(found - values) / (np.ptp(values) or np.inf)
        if misses.max() <= AIM:
            break
    if misses.max() > WORTH_A_WARNING:
        worst = int(kept[misses.argmax()])
        problem = (
            f"the map is so steep {points.place(worst)} that its grid misses this point by "
            f"{misses.max():.1%} of the values' range"
        )
        warn(str(points.error(worst, problem)))
    return x, y, grid


class Surface:
    """Delaunay's triangles, with both axes scaled to the same length."""

    def __init__(self, points: Points, places: Floats, values: Floats) -> None:
        from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
        from scipy.spatial import Delaunay, QhullError

        self.places, self.origin, self.size = places, places.min(axis=0), np.ptp(places, axis=0)
        scaled = (places - self.origin) / self.size
        try:
            self.triangles = Delaunay(scaled)
        except QhullError:
            problem = "the points lie on one line, and a map needs them spread over an area"
            raise points.error(None, problem) from None
        self.linear = LinearNDInterpolator(self.triangles, values)
        self.nearest = NearestNDInterpolator(scaled, values)
        corners = scaled[self.triangles.simplices]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        self.small = np.flatnonzero(longest <= LONG_SIDE * np.median(longest))

    def on_grid(self, x: Floats, y: Floats) -> Floats:
        nodes = (np.stack(np.meshgrid(x, y), axis=-1) - self.origin) / self.size
        in_small_triangles = np.isin(self.triangles.find_simplex(nodes), self.small)
        around_points = np.zeros_like(in_small_triangles)
        for rows in _neighbours(y, self.places[:, 1]):
            for columns in _neighbours(x, self.places[:, 0]):
                around_points[rows, columns] = True
        inside = enclosed(in_small_triangles | around_points)
        values: Floats = np.where(inside, self.linear(nodes), np.nan)
        # The cell of a point at the edge reaches into a sliver between far points, or beyond.
        at_the_edge = (around_points & ~in_small_triangles) | (inside & np.isnan(values))
        values[at_the_edge] = self.nearest(nodes[at_the_edge])
        return values


def _lines(coordinates: Floats, count: int) -> Floats:
    """Return every coordinate if there are few. Or else mix the data's spacing with an even one."""
    distinct = np.unique(coordinates)
    if len(distinct) <= count:
        return distinct
    progress = np.linspace(0, 1, len(distinct)) + (distinct - distinct[0]) / np.ptp(distinct)
    return np.unique(distinct[np.searchsorted(progress, np.linspace(0, 2, count))])


def _neighbours(lines: Floats, coordinates: Floats) -> NDArray[np.intp]:
    """Return the line at or below each coordinate, and the one at or above it."""
    below = np.searchsorted(lines, coordinates, "right") - 1
    return np.array([below, np.searchsorted(lines, coordinates, "left")])
