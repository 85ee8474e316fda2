"""The one reader of curves and maps; docs/maps.md says what it accepts.

`inline` and `files` find the points, in SI units. `grids` checks them and puts them in order, in
the same way for both, with `scattered` for points on no grid and `holes` for the empty cells.
"""

from pathlib import Path

from . import files, grids, inline
from .grids import Substitute, map_of
from .shapes import MAX_VALUES, Axis, Curve, Lookalike, Map, Points, Scale
from .source import Source, is_a_file

__all__ = [
    "MAX_VALUES", "Axis", "Curve", "Lookalike", "Map", "Points", "Scale", "Substitute", "map_of",
    "read_curve", "read_map", "read_points",
]  # fmt: skip


def read_curve(source: object, folder: Path | str, x: Axis, y: Axis) -> Curve:
    """Read `[[x, y], ...]`, or the file that `source` names in `folder`."""
    if is_a_file(source):
        return grids.curve(files.read_points(Source.of(source, folder), (x, y)))
    return grids.curve(inline.curve_points(source, x, y))


def read_map(source: object, folder: Path | str, x: Axis, y: Axis, value: Axis) -> Map:
    """Read a table of both axes and the values, or the file that `source` names in `folder`."""
    return map_of(read_points(source, folder, x, y, value))


def read_points(source: object, folder: Path | str, x: Axis, y: Axis, value: Axis) -> Points:
    """The first half of `read_map`, for a caller who converts the values before `map_of`."""
    if is_a_file(source):
        return files.read_points(Source.of(source, folder), (x, y, value))
    return inline.map_points(source, x, y, value)
