"""Curves and maps that are written out in the TOML file."""

from collections.abc import Mapping, Sequence
from math import inf, isfinite, isnan
from typing import Any

import numpy as np

from ...model.kit.errors import PowershiftError
from ...units import USUAL, conversion, converted, in_si, misfit, split
from ...warning import warn
from ..timeline import Floats
from .grids import check_order, matrix_numbers
from .shapes import Axis, Points, Scale
from .source import check_keys


def curve_points(source: Any, x: Axis, y: Axis) -> Points:
    def error(point: int | None, problem: str) -> PowershiftError:
        return PowershiftError(problem if point is None else f"point {point + 1}: {problem}")

    pair = f"[{x.key}, {y.key}]"
    if not _is_list(source):
        raise error(None, f"a curve is a list of points, [{pair}, ...], or the name of a file")
    numbers = np.empty((len(source), 2))
    for index, point in enumerate(source):
        if not _is_list(point) or len(point) != 2:
            raise error(index, f"{point!r} must be a pair, {pair}")
        for column, axis in enumerate((x, y)):
            numbers[index, column] = _number(point[column], axis, f"point {index + 1}: {axis.key}")
    scales = _scale([point[0] for point in source], x), _scale([point[1] for point in source], y)
    return Points(numbers, scales, error)


def map_points(source: Any, x: Axis, y: Axis, value: Axis) -> Points:
    form = f"{{ {x.key} = [...], {y.key} = [...], values = [[...], ...] }}"
    if not isinstance(source, Mapping):
        raise PowershiftError(f"a map is {form}, or the name of a file")
    check_keys(source, (x.key, y.key, "values", "unit", "file"))
    for key in (x.key, y.key, "values"):
        if not _is_list(source.get(key)):
            raise PowershiftError(f"{key} must be a list, as in {form}")
    (xs, x_scale), (ys, y_scale) = _axis(source[x.key], x), _axis(source[y.key], y)
    rows, unit = source["values"], source.get("unit")
    if unit is not None and not value.scale(str(unit)):
        raise PowershiftError(f"unit = {unit!r} {misfit(str(unit), *value.units)}")
    cells = [cell for row in rows if _is_list(row) for cell in row]
    if scale := value.scale(str(unit or _first_unit(cells))):
        value = scale.axis  # of the kind that the unit tells
    if unit is None:
        warn_of_bare_numbers(cells, value)
    if len(rows) != len(ys):
        raise PowershiftError(f"values has {len(rows)} rows; give one for each {y.key}, {len(ys)}")
    values = np.empty((len(ys), len(xs)))
    for index, row in enumerate(rows):
        name = f"row {index + 1} of values"
        if not _is_list(row) or len(row) != len(xs):
            raise PowershiftError(
                f"{name} must have {len(xs)} numbers, one for each {x.key}; write nan for a hole"
            )
        values[index] = [_cell(cell, value, unit, f"{name}: {value.key}") for cell in row]
    scales = x_scale, y_scale, Scale(value, str(unit or value.unit))
    return Points(matrix_numbers(xs, ys, values), scales, _map_error, is_matrix=True)


def _map_error(_point: int | None, problem: str) -> PowershiftError:
    return PowershiftError(problem)


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _axis(cells: Sequence[Any], axis: Axis) -> tuple[Floats, Scale]:
    numbers = np.array([_number(cell, axis, axis.key) for cell in cells])
    scale = _scale(cells, axis)
    check_order(numbers, scale, _map_error)
    return numbers, scale


def _cell(cell: Any, axis: Axis, unit: object, name: str) -> float:
    if isinstance(cell, float) and isnan(cell):
        return cell
    number = _number(cell, axis, name)
    return converted(number, str(unit), axis.unit) if unit and not split(cell) else number


def _number(cell: Any, axis: Axis, name: str) -> float:
    if isinstance(cell, bool) or not isfinite(number := in_si(cell, axis.unit, name)):
        raise PowershiftError(f"{name} = {cell!r} must be a finite number")
    return number


def _scale(cells: Sequence[Any], axis: Axis) -> Scale:
    """Find the user's unit, and warn where bare numbers are surely not in SI."""
    low, high, likely = USUAL.get(axis.unit, (0, inf, ""))
    bare = [float(cell) for cell in cells if not split(cell)]
    if odd := [number for number in bare if not low <= abs(number) <= high]:
        advice = f'if you mean {likely}, write "{odd[0]:g} {likely}", and so for each {axis.key}'
        warn(f"{axis.key} = {odd[0]:g} is taken in {axis.unit}; {advice}")
    else:
        warn_of_bare_numbers(cells, axis)
    return Scale(axis, _first_unit(cells) or axis.unit)


def _first_unit(cells: Sequence[Any]) -> str:
    return next((parts[1] for cell in cells if (parts := split(cell))), "")


def warn_of_bare_numbers(cells: Sequence[Any], axis: Axis) -> None:
    """One number's unit does not hold for the others."""
    bare = [cell for cell in cells if isinstance(cell, int | float) and 0 < abs(cell) < inf]
    unit = _first_unit(cells)
    if bare and conversion(unit, axis.unit) and converted(1.0, unit, axis.unit) != 1.0:
        warn(f"{axis.key} = {bare[0]:g} is taken in {axis.unit}, though another is in {unit}")
