"""The units in which results are shown to people."""

from ..units import DISPLAY_UNITS


def displayed(si_unit: str) -> tuple[str, float, float]:
    """Return the unit, and the factor and the offset that take a value there."""
    return DISPLAY_UNITS.get(si_unit, ("" if si_unit == "1" else si_unit, 1.0, 0.0))
