"""The one reader of curves and maps; docs/maps.md says what it accepts.

`inline` and `files` find the points, in SI units. `grids` checks them and puts them in order, in
the same way for both, with `scattered` for points on no grid and `holes` for the empty cells.
"""

from pathlib import Path

from . import files, grids, inline
from .shapes import MAX_VALUES, Axis, Curve, Map
from .source import Source, is_a_file

__all__ = ["MAX_VALUES", "Axis", "Curve", "Map", "read_curve", "read_map"]


def read_curve(source: object, folder: Path | str, x: Axis, y: Axis) -> Curve:
    """Read `[[x, y], ...]`, or the file that `source` names in `folder`."""
    if is_a_file(source):
        return grids.curve(files.read_points(Source.of(source, folder), (x, y)))
    return grids.curve(inline.curve_points(source, x, y))


def read_map(source: object, folder: Path | str, x: Axis, y: Axis, value: Axis) -> Map:
    """Read a table of both axes and the values, or the file that `source` names in `folder`."""
    if is_a_file(source):
        return grids.map_of(files.read_points(Source.of(source, folder), (x, y, value)))
    return grids.map_of(inline.map_points(source, x, y, value))
