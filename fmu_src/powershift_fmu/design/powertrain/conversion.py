"""The one unit check: whether a value in one unit can be given in another, and how."""

import re
from functools import lru_cache
from math import isclose
from typing import Any, NamedTuple

from ...model.kit.errors import PowershiftError
from ...units import BASE_UNITS
from ...units import conversion as scale_to

BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")


class Definition(NamedTuple):
    """As FMI's BaseUnit: the value in SI is `factor * value + offset`."""

    powers: tuple[int, ...]  # of BASES
    factor: float
    offset: float


@lru_cache
def definition_of(name: str) -> Definition | None:
    """What a unit means when only its name is given."""
    for si_unit in BASE_UNITS:
        if scale := scale_to(name, si_unit):
            (factor, zero), powers = scale, BASE_UNITS[si_unit]
            exponents = tuple(powers.get(base, 0) for base in BASES)
            return Definition(exponents, float(factor), float(factor * zero))
    return None


class PortUnit(NamedTuple):
    name: str = ""  # "" is not checked
    declared: Definition | None = None  # an FMU's BaseUnit
    relative: bool = False  # a difference, to which no offset applies

    @property
    def definition(self) -> Definition | None:
        """The declared one, unless that is empty or merely leaves the radian out."""
        declared, known = self.declared, definition_of(self.name)
        if declared is None or known is None:
            return declared or known
        *others, radian = known.powers
        lacks_radian = radian and declared.powers == (*others, 0)
        is_empty = not any(declared.powers) and declared.factor == 1.0
        return known if lacks_radian or is_empty else declared


class Conversion(NamedTuple):
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        """Convert a number or an array. Equal units keep every bit, the sign of zero too."""
        return value if self == SAME else self.factor * value + self.offset

    def undo(self, value: Any) -> Any:
        return value if self == SAME else (value - self.offset) / self.factor


SAME = Conversion()


def declared_definition(base_unit: Any) -> Definition | None:
    """Read FMPy's BaseUnit."""
    if base_unit is None or not base_unit.factor:
        return None
    powers = tuple(int(getattr(base_unit, base)) for base in BASES)
    return Definition(powers, float(base_unit.factor), float(base_unit.offset))


def conversion(source: PortUnit, target: PortUnit) -> Conversion | None:
    """Return None if the two are not known to measure the same thing."""
    if not source.name or not target.name or source == target:
        return SAME
    spelt_alike = len({re.sub(r"[\s.*·]", "", unit.name) for unit in (source, target)}) == 1
    if spelt_alike and not (source.declared and target.declared):
        return SAME
    old, new = source.definition, target.definition
    if old and new and old.powers != new.powers:  # they may agree as they were declared
        old, new = source.declared, target.declared
    if old is None or new is None or old.powers != new.powers:
        return SAME if spelt_alike else None
    shifted = not (source.relative or target.relative or isclose(old.offset, new.offset))
    if not shifted and isclose(old.factor, new.factor):
        return SAME
    offset = (old.offset - new.offset) / new.factor if shifted else 0.0
    return Conversion(old.factor / new.factor, offset)


class WireEnd(NamedTuple):
    name: str
    kind: type | None  # None takes any number
    unit: PortUnit


def conversion_along(source: WireEnd, sink: WireEnd) -> Conversion:
    """Refuse a wire whose ends differ in their type, or in what they measure."""
    if source.kind and sink.kind and source.kind is not sink.kind:
        raise PowershiftError(
            f"{source.name} is of type {source.kind.__name__}, "
            f"but {sink.name} of type {sink.kind.__name__}"
        )
    convert = conversion(source.unit, sink.unit)
    if convert is None:
        raise PowershiftError(
            f"{source.name} is in {source.unit.name}, but {sink.name} is in {sink.unit.name}"
        )
    return convert
