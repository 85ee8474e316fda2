"""A table with a row for each point, and a column for each axis and for the values."""

from collections.abc import Sequence

import numpy as np

from ...model.kit.errors import PowershiftError
from ..reader.fields import inventory
from ..reader.names import plain
from ..reader.place import NotThere, Place
from . import headings as names
from .headings import HAS_A_NAME, name_and_unit
from .shapes import Axis, Points, Scale
from .sheet import Sheet, cell_of, is_number, unit_in
from .source import AS_A_MATRIX, FOR_EACH_COLUMN, UNIT, Source


def read_long_form(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> Points:
    if source.rows:
        raise sheet.place.error("rows is for a map's matrix; columns names a curve's columns")
    if _lies_on_its_side(sheet):
        sheet = sheet.transposed()
    place, in_file = sheet.header
    if not in_file and not source.columns:
        cure = f"add one, or give {FOR_EACH_COLUMN}"
        if len(axes) == 3:
            cure += f". If the first row is the axis of a matrix, give {AS_A_MATRIX}"
        raise place.error(f"no header names the columns: {cure}", NotThere)
    width = len(in_file) or sheet.width
    named = _given_headings(sheet, source.columns, width) if source.columns else []
    headings = named or in_file
    filled = [k for k in range(width) if any(is_number(cell_of(row, k)) for row in sheet.body)]
    if len(axes) == 3 and len(filled) > 3:
        _refuse_an_axis_beside(sheet, {k: headings[k] for k in filled}, *axes[:2])
    indices = _indices(place, headings, filled, source, axes)
    sheet.check_size(len(sheet.body))

    scales: list[Scale] = []
    for index, axis in zip(indices, axes, strict=True):
        is_value = len(scales) == len(axes) - 1
        names.check_heading(place, headings[index], axis)
        if in_file and named:
            names.warn_of_a_swap(place, in_file[index], axis, axes)
        stated = name_and_unit(in_file[index], axis)[1] if in_file else ""
        given = name_and_unit(named[index], axis)[1] if named else ""
        scales.append(
            names.scale_of(
                place.at(repr((in_file or named)[index])),
                axis,
                stated or unit_in(cell_of(sheet.body[0], index)),
                (source.unit if is_value else "") or given,
                f"write it in the header, or give {UNIT if is_value else FOR_EACH_COLUMN}",
            )
        )

    numbers = np.empty((len(sheet.body), len(axes)))
    for point, row in zip(numbers, sheet.body, strict=True):
        sheet.check_width(row, max(indices) + 1, width)
        for k, (index, scale) in enumerate(zip(indices, scales, strict=True)):
            point[k] = sheet.value(row, index, scale, may_be_empty=k == len(axes) - 1)
    if not source.column and not named:
        _warn_of_guesses(sheet, indices, axes)
        _warn_of_unused(sheet, [k for k in filled if k not in indices], axes[-1])

    def error(point: int | None, problem: str) -> PowershiftError:
        return (sheet.place if point is None else sheet.at(sheet.body[point][0])).error(problem)

    return Points(numbers, tuple(scales), error)


def _lies_on_its_side(sheet: Sheet) -> bool:
    """Each row starts with its heading, and there is no header above them."""
    starts = (next((x for x in cells if str(x).strip()), "") for _, cells in sheet.body)
    return not any(map(is_number, starts)) and len(sheet.header[1]) < sheet.width


def _given_headings(sheet: Sheet, given: Sequence[str], width: int) -> list[str]:
    """The empty columns left of a table need no names."""
    margin = width - len(given)
    if margin < 0 or any(cell_of(row, k) != "" for row in sheet.body for k in range(margin)):
        raise sheet.place.error(f"columns has {len(given)} names for {width} columns")
    return [""] * margin + list(given)


def _refuse_an_axis_beside(sheet: Sheet, headings: dict[int, str], x: Axis, y: Axis) -> None:
    """A matrix may have both its axes in columns. As points, they would lie along one curve."""
    columns = []
    for axis in (x, y):
        index = max(headings, key=lambda k: names.points(headings[k], axis))
        scale = Scale(axis, axis.unit)  # only their order matters
        rows = (row for row in sheet.body if is_number(cell_of(row, index)))
        columns.append([sheet.value(row, index, scale) for row in rows])
    is_in_order = all(abs(np.sign(np.diff(each)).sum()) == len(each) - 1 for each in columns)
    if is_in_order and len(headings) - 2 in map(len, columns):
        raise sheet.header[0].error(
            f"this is a matrix with both axes in columns, so which of the {x.key} and the {y.key} "
            "runs across it? Write that axis in a row above the values, and name both in the "
            'corner, as in "DOWN [UNIT] \\ ACROSS [UNIT]"'
        )


def _indices(
    place: Place, headings: Sequence[str], filled: list[int], source: Source, axes: Sequence[Axis]
) -> list[int]:
    """Return the column of each axis, and last that of the values."""
    picked = [_picked(place, headings, source.column, axes[-1])] if source.column else []
    free = [index for index in filled if index not in picked]
    cure = f'pick the values with column = "HEADING", or give {FOR_EACH_COLUMN}'
    found = names.assign(place, [headings[k] for k in free], axes[: len(axes) - len(picked)], cure)
    return [free[k] for k in found] + picked


def _picked(place: Place, headings: Sequence[str], wanted: str, axis: Axis) -> int:
    fits = [
        index
        for index, heading in enumerate(headings)
        if plain(wanted) in (plain(heading), plain(name_and_unit(heading, axis)[0]), str(index + 1))
    ]
    if not fits and plain(wanted) in map(plain, axis.names):  # as Mfull for "full load torque"
        fits = [k for k, each in enumerate(headings) if names.name_points(each, axis) >= HAS_A_NAME]
    if len(fits) != 1:
        problem = f"column = {wanted!r} must be one heading, or its number"
        raise place.error(f"{problem}; there are {inventory(headings)}", NotThere)
    return fits[0]


def _warn_of_guesses(sheet: Sheet, indices: Sequence[int], axes: Sequence[Axis]) -> None:
    """Its unit is enough to tell an axis. But many quantities have the unit of the values."""
    place, headings = sheet.header
    for index, axis in zip(indices, axes, strict=True):
        heading, is_value = headings[index], axis is axes[-1]
        name, unit = name_and_unit(heading, axis)
        if name and not names.is_named(heading, axis) and (is_value or not unit):
            cure = 'column = "HEADING"' if is_value else FOR_EACH_COLUMN
            place.warn(f"{heading!r} is taken for the {axis.key}; to choose yourself, give {cure}")


def _warn_of_unused(sheet: Sheet, indices: Sequence[int], value: Axis) -> None:
    """Nothing needs to be said of a known quantity, or of the rows' numbers."""
    place, headings = sheet.header
    unused = [
        headings[index] or f"column {index + 1}"
        for index in indices
        if not names.lookalike(headings[index], value) and not _counts_the_rows(sheet, index)
    ]
    if unused:
        cure = f'column = "HEADING" says which has the {value.key}'
        place.warn(f"the numbers under {inventory(unused)} are not used; {cure}")


def _counts_the_rows(sheet: Sheet, index: int) -> bool:
    cells = [cell_of(row, index) for row in sheet.body]
    return any(
        all(cell in (count, str(count)) for count, cell in enumerate(cells, first))
        for first in (0, 1)
    )
