"""The units and the colours in which results are shown to people."""

from ..units import DISPLAY_UNITS

# From Okabe and Ito's palette, which stays distinct for colour-blind readers.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#b0578c", "#e69f00", "#56b4e9", "#7f5f3f"]
INK, GREY, PALE = "#1a1a1a", "#9a9a9a", "#c4cbd2"

KMH = DISPLAY_UNITS["m/s"][1]  # km/h in one m/s
ZERO_CELSIUS = -DISPLAY_UNITS["K"][2]  # K
WATT_HOUR = 3600.0  # J


def displayed(si_unit: str) -> tuple[str, float, float]:
    """Return the unit, and the factor and the offset that take a value there."""
    return DISPLAY_UNITS.get(si_unit, ("" if si_unit == "1" else si_unit, 1.0, 0.0))
