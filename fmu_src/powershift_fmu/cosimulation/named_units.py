"""What a unit means when a Block or an FMU gives only its name."""

import re
from math import pi
from typing import NamedTuple

BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")


class Definition(NamedTuple):
    """As FMI's BaseUnit: the value in SI is `factor * value + offset`."""

    powers: tuple[int, ...]  # of BASES
    factor: float = 1.0
    offset: float = 0.0


def _kind(factors: dict[str, float], **powers: int) -> dict[str, Definition]:
    exponents = tuple(powers.get(base, 0) for base in BASES)
    return {
        name: Definition(exponents, x) for names, x in factors.items() for name in names.split()
    }


_KELVIN = _kind({"K": 1.0}, K=1)["K"]
_KNOWN = {
    **_kind({"1": 1.0, "%": 0.01}),
    **_kind({"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}, s=1),
    **_kind({"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3}, m=1),
    **_kind({"m/s": 1.0, "km/h kph": 1 / 3.6, "mph": 0.44704}, m=1, s=-1),
    **_kind({"kg": 1.0, "t": 1e3}, kg=1),
    **_kind({"kgm2 kgm^2": 1.0}, kg=1, m=2),
    **_kind({"rad": 1.0, "deg °": pi / 180, "rev": 2 * pi}, rad=1),
    **_kind({"rad/s": 1.0, "rpm RPM rev/min r/min": pi / 30, "deg/s": pi / 180}, s=-1, rad=1),
    **_kind({"N": 1.0, "kN": 1e3}, kg=1, m=1, s=-2),
    **_kind({"Nm J": 1.0, "kNm kJ": 1e3, "lbfft": 1.3558179483314}, kg=1, m=2, s=-2),
    **_kind({"W": 1.0, "kW": 1e3}, kg=1, m=2, s=-3),
    **_kind({"Pa": 1.0, "kPa": 1e3, "bar": 1e5, "MPa": 1e6}, kg=1, m=-1, s=-2),
    "K": _KELVIN,
    **dict.fromkeys(("degC", "°C"), _KELVIN._replace(offset=273.15)),
}


def definition_of(name: str) -> Definition | None:
    return _KNOWN.get(re.sub(r"[\s.*·]", "", name))
