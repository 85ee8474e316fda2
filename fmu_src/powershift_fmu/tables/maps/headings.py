"""Which heading means which axis, and in which unit."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product

from ...units import KINDS, conversion, misfit, spelling
from ..reader.fields import inventory
from ..reader.names import Column, plain, split_unit
from ..reader.place import NotThere, Place
from .shapes import Axis, Lookalike, Scale

# Points for a heading. A name outweighs a unit, so that "air [kg/h]" never stands in for
# "fuel [L/h]".
IS_A_NAME, HAS_A_NAME, IS_THE_KEY, HAS_THE_KEY, FITTING_UNIT, OTHER_KIND = 16, 14, 6, 4, 3, 2
MOST_RIVALS = 6  # of the headings for one axis, that are tried

_FACTOR = re.compile(r"(?i)(?<![a-z])[x\N{MULTIPLICATION SIGN}*/]\s*(10+|0[.,]0*1)\b|10\^|\b1e-?\d")


def name_and_unit(heading: str, axis: Axis) -> tuple[str, str]:
    name, unit = split_unit(heading, _as_column(axis))
    return name, unit if spelling(unit) else ""


def name_points(heading: str, axis: Axis) -> int:
    name = name_and_unit(heading, axis)[0]
    for names, whole, part in (
        (set(axis.names) - {axis.key}, IS_A_NAME, HAS_A_NAME),
        ({axis.key}, IS_THE_KEY, HAS_THE_KEY),
    ):
        if plain(name) in map(plain, names):
            return whole
        if _has_one_of(name, names):
            return part
    return 0


def is_named(heading: str, axis: Axis) -> bool:
    """Whether a heading has the axis's key, or one of its names or symbols."""
    name = name_and_unit(heading, axis)[0]
    return bool(name_points(heading, axis)) or _has_one_of(name, axis.symbols)


def lookalike(heading: str, axis: Axis) -> Lookalike | None:
    """Return the other quantity that a heading names."""
    name = name_and_unit(heading, axis)[0]
    if _has_one_of(name, axis.names):
        return None
    return next((other for other in axis.lookalikes if _has_one_of(name, other.names)), None)


def check_heading(place: Place, heading: str, axis: Axis) -> None:
    """Refuse the heading of another quantity, and warn of a factor in it."""
    if other := lookalike(heading, axis):
        raise place.error(f"{heading!r} is {other.meaning}")
    if factor := _FACTOR.search(name_and_unit(heading, axis)[0]):
        place.warn(f"{factor[0]!r} in {heading!r} is not applied: write the numbers in full")


def warn_of_a_swap(place: Place, heading: str, axis: Axis, axes: Sequence[Axis]) -> None:
    """The user has named as this axis what the file calls by another name."""
    others = (other for other in axes if other.key != axis.key)
    is_another = lookalike(heading, axis) or any(is_named(heading, other) for other in others)
    if is_another and not is_named(heading, axis):
        place.warn(f"{heading!r} is read as the {axis.key}, as asked")


def points(heading: str, axis: Axis) -> int:
    scale = axis.scale(name_and_unit(heading, axis)[1])
    for_the_unit = FITTING_UNIT if scale and scale.axis == axis else OTHER_KIND if scale else 0
    # A lookalike wins only where nothing else fits, and is then refused by its name.
    return for_the_unit + (-1 if lookalike(heading, axis) else name_points(heading, axis))


def assign(place: Place, headings: Sequence[str], axes: Sequence[Axis], cure: str) -> list[int]:
    """Return the index of each axis's heading: the one way that fits best as a whole.

    So a heading that says nothing is right if it is the only one left.
    """
    scores = [[points(heading, axis) for heading in headings] for axis in axes]
    rivals = [sorted(range(len(row)), key=lambda k: -row[k])[:MOST_RIVALS] for row in scores]
    ways = {
        way: [row[index] for row, index in zip(scores, way, strict=True)]
        for way in product(*rivals)
        if len(set(way)) == len(axes)
    }
    if not ways:
        keys = ", ".join(axis.key for axis in axes)
        problem = f"it needs a column for each of {keys}, but has {inventory(headings)}"
        raise place.error(problem, NotThere)
    best, *others = sorted(ways, key=lambda way: -sum(ways[way]))
    tied = [way for way in others if sum(ways[way]) == sum(ways[best])]
    if not tied:
        return list(best)
    position, rival = next(
        (k, way[k]) for k in range(len(axes)) for way in tied if way[k] != best[k]
    )
    key = axes[position].key
    if ways[best][position] <= 0:
        raise place.error(f"none of {inventory(headings)} is known as the {key}: {cure}", NotThere)
    first, second = headings[best[position]], headings[rival]
    raise place.error(f"{first!r} and {second!r} could both be the {key}: {cure}")


def scale_of(place: Place, axis: Axis, stated: str, given: str, cure: str) -> Scale:
    """Settle the unit. The file has `stated` it, or the user has `given` it; a ratio needs none."""
    unit = given or stated or axis.bare_unit or ("1" if axis.unit == "1" else "")
    if not unit:
        choices = "; ".join(KINDS[each].suggested for each in axis.units)
        raise place.error(f"the {axis.key} has no unit, such as {choices}: {cure}")
    scale = axis.scale(unit)
    if not scale:
        raise place.error(f"the {axis.key} in {unit} {misfit(unit, *axis.units)}")
    if stated and conversion(stated, scale.axis.unit) != conversion(unit, scale.axis.unit):
        place.warn(f"the {axis.key} is read in {given}, as asked, though the file says {stated}")
    return scale


@cache
def _as_column(axis: Axis) -> Column:
    units = {name: unit for each in axis.units for name, unit in KINDS[each].spellings.items()}
    return Column((axis.key,), units, (), None)


def _has_one_of(name: str, names: Iterable[str]) -> bool:
    return any(plain(each) == plain(name) or _words(each) <= _words(name) for each in names)


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
