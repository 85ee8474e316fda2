"""Which heading means which axis, and in which unit."""

import re
from collections.abc import Sequence
from itertools import product

from ...units import KINDS, conversion, misfit, spelling
from ..reader.fields import Heading, inventory
from ..reader.names import Column, plain, split_unit
from ..reader.place import NotThere, Place
from .shapes import Axis, Scale

# Points for a heading. A name outweighs a unit, so that "air [kg/h]" never stands in for
# "fuel [L/h]".
IS_A_NAME, HAS_A_NAME, IS_THE_KEY, HAS_THE_KEY, FITTING_UNIT = 16, 14, 6, 4, 3
MOST_RIVALS = 6  # of the headings for one axis, that are tried


def name_and_unit(heading: str, axis: Axis) -> tuple[str, str]:
    name, unit = split_unit(heading, Column((axis.key,), KINDS[axis.unit].spellings, (), None))
    return name, unit if spelling(unit) else ""


def name_points(heading: str, axis: Axis) -> int:
    name = name_and_unit(heading, axis)[0]
    for names, whole, part in (
        (set(axis.names) - {axis.key}, IS_A_NAME, HAS_A_NAME),
        ({axis.key}, IS_THE_KEY, HAS_THE_KEY),
    ):
        if plain(name) in map(plain, names):
            return whole
        if any(_words(each) <= _words(name) for each in names):
            return part
    return 0


def assign(place: Place, headings: Sequence[str], axes: Sequence[Axis], cure: str) -> list[int]:
    """Return the index of each axis's heading: the one way that fits best as a whole.

    So a heading that says nothing is right if it is the only one left.
    """
    points = [[_points(heading, axis) for heading in headings] for axis in axes]
    rivals = [sorted(range(len(row)), key=lambda k: -row[k])[:MOST_RIVALS] for row in points]
    ways = {
        way: [row[index] for row, index in zip(points, way, strict=True)]
        for way in product(*rivals)
        if len(set(way)) == len(axes)
    }
    listed = inventory([Heading(heading) for heading in headings])
    if not ways:
        keys = ", ".join(axis.key for axis in axes)
        raise place.error(f"it needs a column for each of {keys}, but has {listed}", NotThere)
    best, *others = sorted(ways, key=lambda way: -sum(ways[way]))
    tied = [way for way in others if sum(ways[way]) == sum(ways[best])]
    for position, axis in enumerate(axes):
        rival = next((way[position] for way in tied if way[position] != best[position]), None)
        if rival is None:
            continue
        if not ways[best][position]:
            raise place.error(f"none of {listed} is known as the {axis.key}: {cure}", NotThere)
        first, second = headings[best[position]], headings[rival]
        raise place.error(f"{first!r} and {second!r} could both be the {axis.key}: {cure}")
    return list(best)


def scale_of(place: Place, axis: Axis, stated: str, given: str, cure: str) -> Scale:
    """Settle the unit. The file has `stated` it, or the user has `given` it; a ratio needs none."""
    unit = given or stated or ("1" if axis.unit == "1" else "")
    if not unit:
        raise place.error(f"the {axis.key} has no unit: {cure}")
    scale = conversion(unit, axis.unit)
    if not scale:
        raise place.error(f"the {axis.key} in {unit} {misfit(unit, axis.unit)}")
    if stated and conversion(stated, axis.unit) != scale:
        place.warn(f"the {axis.key} is read in {given}, as asked, though the file says {stated}")
    return Scale(axis, unit)


def usual_unit(axis: Axis) -> str:
    """For the example in a message."""
    return re.split(",| or ", KINDS[axis.unit].suggested)[0]


def example(axis: Axis) -> str:
    return f'"{axis.key} [{usual_unit(axis)}]"'


def _points(heading: str, axis: Axis) -> int:
    unit = name_and_unit(heading, axis)[1]
    return name_points(heading, axis) + FITTING_UNIT * bool(unit and conversion(unit, axis.unit))


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
