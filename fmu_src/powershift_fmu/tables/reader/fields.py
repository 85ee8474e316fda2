"""Which column holds each wanted signal, and in which unit, whatever the file's format."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...model.kit.errors import PowershiftError, did_you_mean
from ...units import Unit, spelling
from .choice import Choice
from .names import TIME, Column, Match, match, plain, split_unit
from .place import NotThere, Place

LISTED_COLUMNS = 40


class Heading(NamedTuple):
    name: str
    unit: str = ""  # where the format keeps it apart from the name
    is_clock: bool = False  # it holds times of day or dates

    def __str__(self) -> str:
        return " ".join(self.name.split()) + (f" [{self.unit}]" if self.unit else "")


@dataclass(frozen=True)
class Found:
    column: Column
    index: int
    heading: Heading
    named_unit: str  # as the heading's name has it
    chosen_unit: str  # as the user gave it

    @property
    def label(self) -> str:
        return f"column {self.index + 1} ({self.heading})"


@dataclass(frozen=True)
class Field:
    column: Column
    index: int
    heading: Heading
    label: str  # for messages
    unit: Unit
    unit_name: str
    unit_is_stated: bool

    @property
    def limits(self) -> tuple[float, float]:
        return (None if self.unit_is_stated else self.column.bare_limits) or self.column.limits


def locate(
    place: Place, headings: Sequence[Heading], columns: Sequence[Column], choice: Choice
) -> list[Found]:
    """Find each column, in the order of `columns`. An optional one may be left out."""
    if choice.names and len(choice.names) != len(headings):
        raise wrong_count(place, choice, len(headings))
    named = [Heading(name) for name in choice.names] or headings
    picked = choice.picked(columns)
    chosen = {column: _pick(place, named, column, text) for column, (text, _) in picked.items()}
    dotted = [column for column in columns if column.is_dotted]
    # "t.torque" is that input, and no time with an odd unit.
    owners = {i: c for i, h in enumerate(named) for c in dotted if match(h.name, c)}

    found = []
    for column in columns:
        free = [
            (index, heading)
            for index, heading in enumerate(named)
            if index not in chosen.values() and (column.is_dotted or index not in owners)
        ]
        if column in chosen:
            index = chosen[column]
            unit = _unit_in(named[index].name, column)
        elif best := _best(place, free, column):
            index, unit = best
            _warn_of_a_lookalike(place, named[index], column)
        else:
            others = [h for _, h in free if not any(match(h.name, c) for c in columns)]
            _require_optional(place, named, others, column)
            continue
        given = picked[column][1] if column in picked else ""
        heading = headings[index]
        if choice.names:  # the file's heading may still tell the unit
            given, unit = given or unit, split_unit(heading.name, column)[1]
            heading = heading if heading.name else named[index]
        found.append(Found(column, index, heading, unit, given))
    if choice.period:
        _warn_of_an_unused_time(place, named)
    return found


def with_unit(place: Place, found: Found, written: Iterable[tuple[Place, str]] = ()) -> Field:
    """Settle the unit. A text file may have `written` it in other places too."""
    column, label = found.column, found.label
    texts = [(place, found.named_unit), (place, found.heading.unit), *written]
    stated = [(where, text) for where, text in texts if spelling(text)]
    if found.chosen_unit:
        chosen = column.units.get(spelling(found.chosen_unit))
        for where, text in stated:
            if chosen and column.units.get(spelling(text), chosen) != chosen:
                problem = f"read in {found.chosen_unit}, as asked, though the file says {text}"
                where.at(label).warn(problem)
        stated = [(place, found.chosen_unit)]

    example = f"{column.name} [{column.shown_units[0]}]"
    cure = f'--column "{example}={_short(found)}"'
    choices = ", ".join(column.shown_units)
    for where, text in stated:
        if spelling(text) not in column.units:
            problem = f"unknown unit {text!r} for {column.name}; use one of {choices}, as in {cure}"
            raise where.at(label).error(problem + column.unit_advice)
    names = [text for _, text in stated]
    if len({column.units[spelling(name)] for name in names}) > 1:
        problem = f"the units {' and '.join(names)} disagree; say which holds, as in {cure}"
        raise place.at(label).error(problem)
    customary = column.customary_units.get(found.heading.name.strip().casefold())
    name = names[0] if names else customary or column.bare_unit
    if name is None:
        problem = f"the unit cannot be told: write '{example}', or {choices}; or pass {cure}"
        raise place.at(label).error(problem)
    unit = column.units[spelling(name)]
    name = next((x for x in column.shown_units if column.units[spelling(x)] == unit), name)
    return Field(column, found.index, found.heading, label, unit, name, bool(names or customary))


def wrong_count(place: Place, choice: Choice, count: int) -> PowershiftError:
    problem = f"--columns names {len(choice.names)} columns, but there are {count}"
    return place.error(f"{problem}; give a dash for each that is not needed", NotThere)


def inventory(headings: Iterable[Heading | str]) -> str:
    """List headings for a message."""
    names = [repr(str(Heading(h) if isinstance(h, str) else h)[:80]) for h in headings]
    more = len(names) - LISTED_COLUMNS
    return ", ".join(names[:LISTED_COLUMNS]) + (f" and {more} more" if more > 0 else "")


def _unit_in(name: str, column: Column) -> str:
    found = match(name, column)
    return found.unit if found and not found.unknown_unit else split_unit(name, column)[1]


def _short(found: Found) -> str:
    name = found.heading.name.strip()
    return name if name.isprintable() and name and '"' not in name else str(found.index + 1)


def _pick(place: Place, headings: Sequence[Heading], column: Column, text: str) -> int:
    """Find a heading as it is written, without its unit, by its number, or in any letter case."""
    whole = [(h.name.strip(), str(h)) for h in headings]
    bare = [(split_unit(h.name, column)[0],) for h in headings]
    numbers = [(str(index + 1),) for index in range(len(headings))]
    loose = [tuple(map(plain, a + b)) for a, b in zip(whole, bare, strict=True)]
    for forms, wanted in ((whole, text), (bare, text), (numbers, text), (loose, plain(text))):
        fits = [index for index, each in enumerate(forms) if wanted and wanted in each]
        if len(fits) > 1:
            raise _rivals(place, headings[fits[0]], headings[fits[1]], fits, column)
        if fits:
            return fits[0]
    hint = did_you_mean(text, (h.name.strip() for h in headings))
    problem = f"--column asks for {text!r}, but the columns are {inventory(headings)}{hint}"
    raise place.error(problem, NotThere)


def _best(
    place: Place, headings: Sequence[tuple[int, Heading]], column: Column
) -> tuple[int, str] | None:
    """Return the index of the column that fits best, and the unit in its name."""
    fits = [(index, h, found) for index, h in headings if (found := _match(h, column))]
    if primary := [found for _, h, found in fits if _is_primary_name(found) and not h.is_clock]:
        for _, heading, found in fits:
            is_as_likely = not (found.is_lookalike or found.lacks_unit or found.unknown_unit)
            if found.is_symbol and is_as_likely and all(each.lacks_unit for each in primary):
                problem = f"the column named {column.name} is read, and not {str(heading)!r}"
                place.warn(f'{problem}; --column "{column.name}=HEADER" chooses')
        fits = [(index, h, found) for index, h, found in fits if not found.is_symbol]
    ranked = []
    for index, heading, found in fits:
        unit = column.units.get(spelling(found.unit or heading.unit))
        ranked.append((_rank(found, column), index, heading, found.unit, unit))
    if not ranked:
        return None
    (best, index, heading, text, unit), *others = sorted(ranked, key=lambda each: each[:2])
    for rank, other, rival, _, other_unit in others:
        if rank == best and unit == other_unit:  # one signal in two units is no conflict
            raise _rivals(place, heading, rival, (index, other), column)
    return index, text


def _match(heading: Heading, column: Column) -> Match | None:
    found = match(heading.name, column)
    if found and spelling(heading.unit):
        unknown = found.unknown_unit or spelling(heading.unit) not in column.units
        return found._replace(unknown_unit=unknown, lacks_unit=False)
    return found


def _is_primary_name(found: Match) -> bool:
    return found.preference == 0 and not found.prefixed and not found.unknown_unit


def _rank(found: Match, column: Column) -> tuple[object, ...]:
    if column.is_dotted:  # its very name wins, even over one with a unit
        return found.prefixed, found.preference, found.unknown_unit, found.lacks_unit
    doubts = found.maybe_no_unit, found.unknown_unit, found.is_lookalike, found.prefixed
    return *doubts, found.lacks_unit, found.preference


def _warn_of_a_lookalike(place: Place, heading: Heading, column: Column) -> None:
    """Only a unit that stands apart settles it: the s of T_s may be a subscript."""
    found = _match(heading, column)
    has_unit = spelling(heading.unit) or heading.name.rstrip().endswith(("]", ")"))
    if found and found.is_lookalike and not found.unknown_unit and not has_unit:
        cure = f'confirm it with --column "{column.name}={heading.name.strip()}"{column.advice}'
        place.warn(f"{heading.name.strip()!r} is taken for the {column.name}: {cure}")


def _warn_of_an_unused_time(place: Place, headings: Sequence[Heading]) -> None:
    for heading in headings:
        found = _match(heading, TIME)
        if found and not found.unknown_unit and not found.is_lookalike:
            place.warn(f"--period gives the time, so the column {str(heading)!r} is not used")


def _rivals(
    place: Place, first: Heading, second: Heading, indices: Sequence[int], column: Column
) -> PowershiftError:
    a, b = indices[0] + 1, indices[1] + 1
    return place.error(
        f"columns {a} ({first}) and {b} ({second}) could both be {column.name}: rename one, or "
        f'choose one, as in --column "{column.name}={b}"'
    )


def _require_optional(
    place: Place, headings: Sequence[Heading], others: Sequence[Heading], column: Column
) -> None:
    """Refuse a missing column, unless it is optional and nothing looks like a misspelling of it."""
    names = [heading.name.strip() for heading in others]
    alike = [name for name in names if plain(split_unit(name, column)[0]) == plain(column.name)]
    alike += [name for name in names if column.is_dotted and name.startswith(column.name)]
    if column.is_optional and not alike:
        return
    in_its_unit = [
        name
        for name, heading in zip(names, others, strict=True)
        if spelling(heading.unit or split_unit(name, column)[1]) in column.units
    ]
    if len(in_its_unit) == 1 and not alike and column.bare_unit is None:
        hint = f"; did you mean {in_its_unit[0]!r}?"
    else:
        hint = did_you_mean(column.name, alike or names)
    hint = hint.replace("did you mean", "is it") or "."
    raise place.error(
        f"there is no column {column.name}{column.advice}{hint} The columns are "
        f'{inventory(headings)}. Say which it is with --column "{column.name}=HEADER"',
        NotThere,
    )
