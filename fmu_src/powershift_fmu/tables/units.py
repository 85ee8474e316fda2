"""The units that files may use, and their exact factors to SI."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .timeline import Floats


@dataclass(frozen=True)
class Unit:
    factor: Fraction
    is_angle: bool = False  # a grade given as an angle
    remark: str = ""  # for the summary, where the factor is not the unit's alone

    def to_si(self, values: Floats) -> Floats:
        if self.factor == 1 and not self.is_angle:
            return values
        # 450 / 1000 is 0.45, but 450 * 0.001 is not.
        values = values * float(self.factor.numerator) / float(self.factor.denominator)
        return np.tan(values) if self.is_angle else values


Units = dict[str, Unit]


def _units(spellings: dict[str, str]) -> Units:
    return {name: Unit(Fraction(f)) for names, f in spellings.items() for name in names.split()}


def spelling(text: str) -> str:
    """Reduce "kN·m", "KNM" and "kN-m" to the one spelling that the tables here use."""
    text = unicodedata.normalize("NFKC", text).strip()
    if re.fullmatch(r"MN\W?m", text):
        return "meganm"  # not to be taken for mN.m
    text = text.casefold().replace("μ", "u").replace("−", "-")  # noqa: RUF001
    text = re.sub(r"[\s.*·⋅]?([sh])\^?-1$", r"/\1", re.sub(r"^in[\s_]+|\bin_", "", text))
    return re.sub(r"[\s.*·⋅_()\[\]-]", "", text).replace("per", "/").replace("/cent", "%")


TIME = _units(
    {
        "s sec secs second seconds hh:mm:ss h:mm:ss mm:ss": "1",
        "ms msec millisecond milliseconds": "1/1000",
        "us usec microsecond microseconds": "1/1000000",
        "ns nanosecond nanoseconds": "1/1000000000",
        "min mins minute minutes": "60",
        "h hr hour hours": "3600",
    }
)
TORQUE = _units(
    {
        "nm newtonmeter newtonmetre newtonmeters newtonmetres": "1",
        "knm": "1000",
        "danm": "10",
        "ncm": "1/100",
        "mnm nmm": "1/1000",
        "kgfm kpm": "9.80665",
        "lbfft ftlbf lbft ftlb ftlbs": "1.3558179483314",
    }
)
SPEED = _units(
    {
        "m/s mps ms m/sec meters/second metres/second": "1",
        "km/h kmh kph kmph km/hr kilometers/hour kilometres/hour": "5/18",
        "mph mi/h mi/hr miles/hour": "0.44704",
        "ft/s fps": "0.3048",
    }
)
GRADE = _units({"1 m/m ratio fraction rise/run riseoverrun": "1", "% pct": "1/100"}) | {
    "rad": Unit(Fraction(1), is_angle=True),
    **dict.fromkeys(("deg", "degree", "degrees", "°"), Unit(Fraction(np.pi / 180), is_angle=True)),
}
