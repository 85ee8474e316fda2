"""A map as a matrix, with one axis in its first row and the other in its first column."""

from collections.abc import Sequence

import numpy as np

from ...model.kit.errors import PowershiftError
from ...units import conversion
from .grids import check_order, matrix_numbers
from .headings import assign, example, name_and_unit, name_points, scale_of, usual_unit
from .shapes import Axis, Points, Scale
from .sheet import Sheet, filled_part, is_number, unit_in
from .source import Source


def is_matrix(sheet: Sheet, source: Source) -> bool:
    """A matrix has no number in its corner, unless the user says that it is one."""
    if source.rows or len(source.columns) == 1:
        return True
    return not is_number(_corner(sheet)) and not source.columns


def read_matrix(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> Points:
    if source.column or len(source.columns) > 1:
        raise sheet.place.error("a matrix takes one heading for rows and one for columns")
    top, *rows = sheet.body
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
    numbered = (
        column
        for column in range(sheet.width)
        if any(is_number(cells[column]) for _, cells in sheet.body[1:] if column < len(cells))
    )
    return next(numbered, 0)


def _corner(sheet: Sheet) -> str:
    column = _axis_column(sheet)
    return "".join(sheet.body[0][1][column : column + 1]).strip()


def _own_headings(sheet: Sheet) -> tuple[str, str]:
    """Return what the file says of the axis across and of the one down."""
    corner, left = _corner(sheet), _axis_column(sheet)
    down, slash, across = corner.partition("\\")
    if slash:
        return across.strip(), down.strip()
    above = [cell for _, cells in sheet.head[-1:] for cell in cells[left + 1 :] if cell.strip()]
    beside = [cell for _, cells in sheet.body[1:] for cell in cells[:left] if cell.strip()]
    # Alone, a heading in the corner could mean either axis, or the values.
    across = above[0] if len(above) == 1 else ""
    return across, beside[0] if len(beside) == 1 else corner if across else ""


def _axis_scales(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> tuple[Scale, Scale, bool]:
    """Return the scale across, the scale down, and whether x is the one across."""
    x, y, _ = axes
    place, left = sheet.at(sheet.body[0][0]), _axis_column(sheet)
    firsts = [cells[left + 1 - k :][:1] for k, (_, cells) in enumerate(sheet.body[:2])]
    units = [unit_in("".join(cell)) for cell in [*firsts, []]]
    own = [text or f"[{unit}]" for text, unit in zip(_own_headings(sheet), units, strict=False)]
    given = ["".join(source.columns), source.rows]
    headings = [ours or theirs for ours, theirs in zip(given, own, strict=True)]
    cure = f"give them as in rows = {example(y)}, columns = {example(x)}, or the other way round"
    if headings == ["[]", "[]"]:
        raise place.error(f"the matrix does not name its axes: {cure}")
    x_is_across = assign(place, headings, (x, y), cure)[0] == 0
    across, down = (
        scale_of(
            place, axis, name_and_unit(theirs, axis)[1] or unit, name_and_unit(ours, axis)[1], cure
        )
        for axis, ours, theirs, unit in zip(
            (x, y) if x_is_across else (y, x), given, own, units, strict=False
        )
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
