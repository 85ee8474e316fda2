"""A map as a matrix, with one axis in its first row and the other in its first column."""

from collections.abc import Sequence

import numpy as np

from ...model.kit.errors import PowershiftError
from ...units import conversion
from ..reader.place import NotThere
from ..reader.text.file import filled_part
from .grids import check_order, matrix_numbers
from .headings import assign, example, name_and_unit, name_points, scale_of, usual_unit
from .shapes import Axis, Points, Scale
from .sheet import Sheet, cell_of, is_number, unit_in
from .source import Source


def is_matrix(sheet: Sheet, source: Source) -> bool:
    """A matrix has no number in its corner, unless the user says that it is one."""
    if source.rows or len(source.columns) == 1:
        return True
    corner = _corner(sheet)
    if source.columns or is_number(corner):
        return False
    # Below a heading for each column, it is a long form with a bad first cell.
    return "\\" in corner or all(sum(map(bool, cells)) != sheet.width for _, cells in sheet.head)


def read_matrix(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> Points:
    if source.column or len(source.columns) > 1:
        raise sheet.place.error("a matrix takes one heading for rows and one for columns")
    top, *rows = sheet.body
    if not rows:
        raise sheet.at(top[0]).error("this is the only row of numbers", NotThere)
    left, width = _axis_column(sheet), len(filled_part(top[1]))
    columns = range(left + 1, width)
    across, down, x_is_across = _axis_scales(sheet, source, axes)
    value = _value_scale(sheet, source, axes)

    firsts = np.array([sheet.value(top, column, across) for column in columns])
    check_order(firsts, across, lambda k, problem: sheet.at(top[0], columns[k]).error(problem))
    seconds = np.array([sheet.value(row, left, down) for row in rows])
    check_order(seconds, down, lambda k, problem: sheet.at(rows[k][0], left).error(problem))
    values = np.empty((len(rows), len(columns)))
    for numbers, row in zip(values, rows, strict=True):
        sheet.check_width(row, 0, width)
        numbers[:] = [sheet.value(row, column, value, may_be_empty=True) for column in columns]

    def error(point: int | None, problem: str) -> PowershiftError:
        if point is None:
            return sheet.place.error(problem)
        row, column = divmod(point, len(columns))
        return sheet.at(rows[row][0], columns[column]).error(problem)

    points = matrix_numbers(firsts, seconds, values)
    if x_is_across:
        return Points(points, (across, down, value), error, is_matrix=True)
    return Points(points[:, [1, 0, 2]], (down, across, value), error, is_matrix=True)


def _axis_column(sheet: Sheet) -> int:
    """Return the first column with numbers below the top row."""
    columns = range(sheet.width)
    return next((k for k in columns if any(is_number(cell_of(r, k)) for r in sheet.body[1:])), 0)


def _corner(sheet: Sheet) -> str:
    return cell_of(sheet.body[0], _axis_column(sheet))


def _own_headings(sheet: Sheet) -> tuple[str, str]:
    """Return what the file says of the axis across and of the one down."""
    corner, left = _corner(sheet), _axis_column(sheet)
    down, slash, across = corner.partition("\\")
    if not slash:
        above = [cell for _, cells in sheet.head[-1:] for cell in cells[left + 1 :] if cell]
        beside = [cell for _, cells in sheet.body[1:] for cell in cells[:left] if cell]
        across = above[0] if len(above) == 1 else ""
        # Alone, a heading in the corner could mean either axis, or the values.
        down = beside[0] if len(beside) == 1 else corner if across else ""
    top, first = sheet.body[:2]
    return _with_unit_of(cell_of(top, left + 1), across), _with_unit_of(cell_of(first, left), down)


def _with_unit_of(cell: str, heading: str) -> str:
    return f"{heading} [{unit_in(cell)}]" if unit_in(cell) else heading.strip()


def _axis_scales(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> tuple[Scale, Scale, bool]:
    """Return the scale across, the scale down, and whether x is the one across."""
    x, y, _ = axes
    place = sheet.at(sheet.body[0][0])
    own, given = _own_headings(sheet), ("".join(source.columns), source.rows)
    headings = [ours or theirs for ours, theirs in zip(given, own, strict=True)]
    cure = f"give them as in rows = {example(y)}, columns = {example(x)}, or the other way round"
    if not any(headings):
        raise place.error(f"the matrix does not name its axes: {cure}")
    x_is_across = assign(place, headings, (x, y), cure)[0] == 0
    across, down = (
        scale_of(place, axis, name_and_unit(theirs, axis)[1], name_and_unit(ours, axis)[1], cure)
        for axis, theirs, ours in zip((x, y) if x_is_across else (y, x), own, given, strict=True)
    )
    return across, down, x_is_across


def _value_scale(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> Scale:
    """The file may state the unit in a title, in the corner, or in the cells."""
    x, y, value = axes
    titles = [cell for _, cells in sheet.head for cell in cells] + [_corner(sheet)]
    stated = {
        unit
        for title in titles
        if "\\" not in title
        and conversion(unit := name_and_unit(title, value)[1], value.unit)
        and (value.unit not in (x.unit, y.unit) or name_points(title, value))
    }
    left = _axis_column(sheet)
    cells = (cell for _, row in sheet.body[1:] for cell in row[left + 1 :] if is_number(cell))
    unit = stated.pop() if len(stated) == 1 else unit_in(next(cells, ""))
    cure = f'give it as in {{ file = "{source.path.name}", unit = "{usual_unit(value)}" }}'
    return scale_of(sheet.place, value, unit, source.unit, cure)
