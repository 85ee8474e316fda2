"""Constants for the places of a model's parts in its lists: `clutches[DRIVELINE_CLUTCH_A]`."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ...model.kit.records import Parts
from .translator.kinds import Array, Record
from .translator.source import comment, indented


def part_enums(prefix: str, records: Iterable[Record], parts: Parts) -> list[str]:
    """Return an enum for each list. Lists of one name and the same parts share theirs."""
    users: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for record in records:
        for member, field in record.fields.items():
            if isinstance(field.kind, Array) and isinstance(item := field.kind.item, Record):
                names = tuple(parts.get(item.origin, ()))
                users.setdefault((member, names), []).append(f"{record.name}.{member}")
    taken: set[str] = set()
    return [
        "\n".join([*comment(f"Places in {', '.join(lists)}."), "enum {", *indented(lines), "};"])
        for (member, names), lists in users.items()
        if (lines := list(_constants(f"{prefix}_{_singular(member).upper()}", names, taken)))
    ]


def _constants(stem: str, names: Sequence[str], taken: set[str]) -> Iterator[str]:
    """Names are in capitals, unless only their case tells two of them apart."""
    capitals = [name.upper() for name in names]
    for place, name in enumerate(names):
        word = name.upper() if capitals.count(name.upper()) == 1 else name
        constant = f"{stem}_{re.sub(r'[^A-Za-z0-9]', '_', word)}"
        while constant in taken:
            constant += "_"
        if name:
            taken.add(constant)
            yield f"{constant} = {place},"


def _singular(word: str) -> str:
    return re.sub(r"(?<=ch|sh|ss)es$|(?<=x)es$|(?<!s)s$", "", re.sub("ies$", "y", word))
