"""A map as a matrix, with one axis in its first row and the other in its first column."""

from collections.abc import Sequence

import numpy as np

from ...model.kit.errors import PowershiftError
from ...units import meaning_of
from ..reader.fields import inventory
from ..reader.names import plain
from ..reader.place import NotThere
from ..reader.text.file import filled_width
from . import headings as names
from .grids import check_order, matrix_numbers
from .headings import name_and_unit
from .shapes import Axis, Points, Scale
from .sheet import Cell, Sheet, cell_of, is_number, unit_in, words
from .source import AS_A_MATRIX, UNIT, Source


def is_matrix(sheet: Sheet, source: Source) -> bool:
    """A matrix has no number in its corner, unless the user says that it is one."""
    if source.rows or len(source.columns) == 1:
        return True
    if source.columns or is_number(cell_of(sheet.body[0], _axis_column(sheet))):
        return False
    # Below a heading for each column, it is a long form with a bad first cell.
    has_header = any(sum(map(bool, cells)) == sheet.width for _, cells in sheet.head)
    return "\\" in _corner(sheet) or not has_header


def read_matrix(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> Points:
    if source.column or len(source.columns) > 1:
        raise sheet.place.error("a matrix takes one heading for rows and one for columns")
    top, *rows = sheet.body
    if not rows:
        raise sheet.at(top[0]).error("this is the only row of numbers", NotThere)
    left, width = _axis_column(sheet), filled_width(top[1])
    columns = range(left + 1, width)
    sheet.check_size(len(rows) * len(columns))
    across, down, x_is_across = _axis_scales(sheet, source, axes)
    value = _value_scale(sheet, source, axes)

    top_axis = np.array([sheet.value(top, column, across) for column in columns])
    check_order(top_axis, across, lambda k, problem: sheet.at(top[0], columns[k]).error(problem))
    left_axis = np.array([sheet.value(row, left, down) for row in rows])
    check_order(left_axis, down, lambda k, problem: sheet.at(rows[k][0], left).error(problem))
    values = np.empty((len(rows), len(columns)))
    for numbers, row in zip(values, rows, strict=True):
        sheet.check_width(row, 0, width)
        numbers[:] = [sheet.value(row, column, value, may_be_empty=True) for column in columns]

    def error(point: int | None, problem: str) -> PowershiftError:
        if point is None:
            return sheet.place.error(problem)
        row, column = divmod(point, len(columns))
        return sheet.at(rows[row][0], columns[column]).error(problem)

    points = matrix_numbers(top_axis, left_axis, values)
    if x_is_across:
        return Points(points, (across, down, value), error, is_matrix=True)
    return Points(points[:, [1, 0, 2]], (down, across, value), error, is_matrix=True)


def _axis_column(sheet: Sheet) -> int:
    """Return the first column with numbers below the top row."""
    columns = range(sheet.width)
    return next((k for k in columns if any(is_number(cell_of(r, k)) for r in sheet.body[1:])), 0)


def _corner(sheet: Sheet) -> str:
    return words([cell_of(sheet.body[0], _axis_column(sheet))])[0]


def _file_headings(sheet: Sheet) -> tuple[str, str]:
    """Return what the file says of the axis across and of the one down."""
    corner, left = _corner(sheet), _axis_column(sheet)
    down, slash, across = corner.partition("\\")
    if not slash:
        above = [cell for _, cells in sheet.head[-1:] for cell in words(cells)[left + 1 :] if cell]
        beside = [cell for _, cells in sheet.body[1:] for cell in words(cells[:left]) if cell]
        across = above[0] if len(above) == 1 else ""
        # Alone, a heading in the corner could mean either axis, or the values.
        down = beside[0] if len(beside) == 1 else corner if across else ""
    top, first = sheet.body[:2]
    return _with_unit_of(cell_of(top, left + 1), across), _with_unit_of(cell_of(first, left), down)


def _with_unit_of(cell: Cell, heading: str) -> str:
    return f"{heading} [{unit_in(cell)}]" if unit_in(cell) else heading.strip()


def _axis_scales(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> tuple[Scale, Scale, bool]:
    """Return the scale across, the scale down, and whether x is the one across."""
    x, y, _ = axes
    place = sheet.at(sheet.body[0][0])
    in_file, given = _file_headings(sheet), ("".join(source.columns), source.rows)
    headings = [given[0] or in_file[0], given[1] or in_file[1]]
    cure = f"give {AS_A_MATRIX}. One NAME is {x.key}, and the other {y.key}"
    if not any(headings):
        raise place.error(f"the matrix does not name its axes: {cure}")
    x_is_across = names.assign(place, headings, (x, y), cure)[0] == 0
    scales = []
    across_and_down = (x, y) if x_is_across else (y, x)
    for axis, file_heading, user_heading in zip(across_and_down, in_file, given, strict=True):
        names.check_heading(place, user_heading or file_heading, axis)
        if user_heading:
            names.warn_of_a_swap(place, file_heading, axis, (x, y))
        stated, chosen = name_and_unit(file_heading, axis)[1], name_and_unit(user_heading, axis)[1]
        scales.append(names.scale_of(place, axis, stated, chosen, cure))
    return scales[0], scales[1], x_is_across


def _value_scale(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> Scale:
    """The file may state the unit in a title, in the corner, or in the cells."""
    x, y, value = axes
    titles = _titles(sheet)
    is_like_an_axis = value.unit in (x.unit, y.unit)
    stating = [
        title
        for title in titles
        if value.scale(name_and_unit(title, value)[1])
        and (names.name_points(title, value) or not is_like_an_axis)
    ]
    for title in titles:
        # A title such as "Efficiency test 4" need not be the values'. A variable's name is.
        other = names.lookalike(title, value)
        is_a_heading = other and (sheet.file is None or plain(title) in map(plain, other.names))
        if title in stating or is_a_heading:
            names.check_heading(sheet.place, title, value)

    left = _axis_column(sheet)
    cells = (cell for _, row in sheet.body[1:] for cell in row[left + 1 :] if is_number(cell))
    units = {name_and_unit(title, value)[1] for title in stating}
    stated = units.pop() if len(units) == 1 else unit_in(next(cells, ""))
    unread = [title for title in titles if _has_another_unit(title, stated, axes)]
    cure = f"give {UNIT}"
    if unread:
        cure = f"that of {inventory(unread)} does not fit. If it is not the values', {cure}"
    scale = names.scale_of(sheet.place, value, stated, source.unit, cure)
    if unread:
        problem = f"the values are read as the {value.key} in {scale.unit}"
        sheet.place.warn(f"{problem}, though the file also says {inventory(unread)}")
    elif not source.unit:
        _warn_of_a_guess(sheet, stating, value)
    return scale


def _titles(sheet: Sheet) -> list[str]:
    """Return the words above the matrix, and a corner that does not name both axes."""
    texts = [*(text for _, cells in sheet.head for text in words(cells)), _corner(sheet)]
    return [text for text in texts if text and "\\" not in text]


def _has_another_unit(title: str, stated: str, axes: Sequence[Axis]) -> bool:
    """Whether a title that could be the values' has a unit that was not used."""
    x, y, value = axes
    unit = name_and_unit(title, value)[1]
    looks_like_one = meaning_of(unit) or "/" in unit or title.endswith("]")
    is_used = unit == stated or x.scale(unit) or y.scale(unit)
    return bool(unit and looks_like_one and not is_used)


def _warn_of_a_guess(sheet: Sheet, stating: Sequence[str], value: Axis) -> None:
    """Many quantities have the unit of the values."""
    is_known = any(names.is_named(title, value) for title in _titles(sheet))
    named = [title for title in stating if name_and_unit(title, value)[0]]
    if named and not is_known:
        sheet.place.warn(f"{named[0]!r} is taken for the {value.key}; {UNIT} confirms that")
