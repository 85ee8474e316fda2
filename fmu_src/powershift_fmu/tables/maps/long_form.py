"""A table with a row for each point, and a column for each axis and for the values."""

from collections.abc import Sequence

import numpy as np

from ...model.kit.errors import PowershiftError
from ...units import meaning_of, spelling
from ..reader.fields import Heading, inventory
from ..reader.names import plain
from ..reader.place import NotThere, Place
from ..reader.text.file import filled_part
from .headings import assign, example, name_and_unit, scale_of, usual_unit
from .shapes import Axis, Points, Scale
from .sheet import Sheet, cell_of, is_hole, is_number, unit_in
from .source import Source


def read_long_form(sheet: Sheet, source: Source, axes: Sequence[Axis]) -> Points:
    if source.rows:
        raise sheet.place.error("rows is for a map's matrix; columns names a curve's columns")
    if _lies_on_its_side(sheet):
        sheet = sheet.transposed()
    place, own = _header(sheet)
    if any(map(is_number, own)):  # a first point with a bad cell must not be passed over
        raise place.error("this is neither a header nor a row of numbers")
    naming = f"columns = [{', '.join(map(example, axes))}]"
    if not own and not source.columns:
        raise place.error(f"no header names the columns: add one, or give {naming}", NotThere)
    width = len(own) or sheet.width
    named = _given_headings(sheet, source.columns, width) if source.columns else []
    indices = _indices(sheet, place, named or own, source, axes)

    scales: list[Scale] = []
    for index, axis in zip(indices, axes, strict=True):
        is_value = len(scales) == len(axes) - 1
        stated = name_and_unit(own[index], axis)[1] if own else ""
        given = name_and_unit(named[index], axis)[1] if named else ""
        cure = f'unit = "{usual_unit(axis)}"' if is_value else naming
        scales.append(
            scale_of(
                place.at(repr((own or named)[index])),
                axis,
                stated or unit_in(cell_of(sheet.body[0], index)),
                (source.unit if is_value else "") or given,
                f"write it in the header, or give it as in {cure}",
            )
        )

    numbers = np.empty((len(sheet.body), len(axes)))
    for point, row in zip(numbers, sheet.body, strict=True):
        sheet.check_width(row, max(indices) + 1, width)
        for k, (index, scale) in enumerate(zip(indices, scales, strict=True)):
            point[k] = sheet.value(row, index, scale, may_be_empty=k == len(axes) - 1)

    def error(point: int | None, problem: str) -> PowershiftError:
        return (sheet.place if point is None else sheet.at(sheet.body[point][0])).error(problem)

    return Points(numbers, tuple(scales), error)


def _lies_on_its_side(sheet: Sheet) -> bool:
    """Each row starts with its heading, and there is no header above them."""
    starts = (next(filter(str.strip, cells)) for _, cells in sheet.body)
    return not any(map(is_number, starts)) and len(_header(sheet)[1]) < sheet.width


def _header(sheet: Sheet) -> tuple[Place, list[str]]:
    """Return the headings, each with its unit if a row of units follows them."""
    rows = [(line, cells) for line, cells in sheet.head if sum(map(bool, cells)) > 1]
    if not rows:
        return sheet.place, []
    line, names = rows[-1]
    units: list[str] = []
    if len(rows) > 1 and all(map(_is_a_unit, names)):
        (line, names), units = rows[-2], names
    elif sheet.head[-1][0] > line and all(map(_is_a_unit, sheet.head[-1][1])):
        units = sheet.head[-1][1]
    headings = [name.strip() for name in names]
    for index, unit in enumerate(units[: len(headings)]):
        if spelling(unit):
            headings[index] += f" [{unit.strip().strip('[]()')}]"
    return sheet.at(line), headings[: max(len(filled_part(headings)), sheet.width)]


def _given_headings(sheet: Sheet, names: Sequence[str], width: int) -> list[str]:
    """The empty columns left of a table need no names."""
    margin = width - len(names)
    if margin < 0 or any(cell_of(row, k) for row in sheet.body for k in range(margin)):
        raise sheet.place.error(f"columns has {len(names)} names for {width} columns")
    return [""] * margin + list(names)


def _is_a_unit(cell: str) -> bool:
    return is_hole(cell) or cell.strip().startswith(("[", "(")) or bool(meaning_of(cell))


def _indices(
    sheet: Sheet, place: Place, headings: Sequence[str], source: Source, axes: Sequence[Axis]
) -> list[int]:
    """Return the column of each axis, and last that of the values."""
    picked = [_picked(place, headings, source.column, axes[-1])] if source.column else []
    free = [
        index
        for index in range(len(headings))
        if index not in picked and any(is_number(cell_of(row, index)) for row in sheet.body)
    ]
    cure = 'pick the values with column = "HEADING", or name every column with columns = [...]'
    found = assign(place, [headings[k] for k in free], axes[: len(axes) - len(picked)], cure)
    return [free[k] for k in found] + picked


def _picked(place: Place, headings: Sequence[str], wanted: str, axis: Axis) -> int:
    fits = [
        index
        for index, heading in enumerate(headings)
        if plain(wanted) in (plain(heading), plain(name_and_unit(heading, axis)[0]), str(index + 1))
    ]
    if len(fits) != 1:
        listed = inventory([Heading(heading) for heading in headings])
        problem = f"column = {wanted!r} must be one heading, or its number; there are {listed}"
        raise place.error(problem, NotThere)
    return fits[0]
