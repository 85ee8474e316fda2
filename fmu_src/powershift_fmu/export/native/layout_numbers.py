"""A layout's floats as data that is filled in later, so that one binary serves many models."""

from typing import Any

from .translator.expressions import FILLED
from .translator.kinds import Array, Kind, Record, is_empty
from .translator.source import identifier, indented


def blanked(layout: Any) -> Any:
    """Return the layout with 0.0 for each float. What is left is its structure."""
    if isinstance(layout, float):
        return 0.0
    if isinstance(layout, tuple):
        return tuple.__new__(type(layout), map(blanked, layout))
    return layout


def numbers_of(kind: Kind, value: Any) -> list[float]:
    """Return the floats in the order in which `filling` takes them."""
    if isinstance(kind, Array):
        if kind.item is float:
            return list(value)
        return [x for item in value for x in numbers_of(kind.item, item)]
    if isinstance(kind, Record):
        members = kind.fields.items()
        return [x for name, field in members for x in numbers_of(field.kind, getattr(value, name))]
    return [value] if kind is float else []


def filling(kind: Kind) -> str:
    """Return the C function that takes the floats."""
    body = indented(_copies(kind, FILLED))
    return "\n".join(
        ["#define FILLS_LAYOUT", "static inline void fill_layout(const double *next) {", *body, "}"]
    )


def _copies(kind: Kind, place: str) -> list[str]:
    if isinstance(kind, Array) and not is_empty(kind):
        i = f"i{place.count('[')}"
        body = indented(_copies(kind.item, f"{place}[{i}]"))
        return [f"for (int {i} = 0; {i} < {kind.length}; {i}++) {{", *body, "}"] if body else []
    if isinstance(kind, Record):
        members = ((f.kind, f"{place}.{identifier(name)}") for name, f in kind.fields.items())
        return [line for member in members for line in _copies(*member)]
    return [f"{place} = *next++;"] if kind is float else []
