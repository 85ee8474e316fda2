"""Every unit, once: its spellings, its exact factor to SI, and how FMI defines and displays it."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import inf, pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .model.kit.declaration import Variable
from .model.kit.errors import PowershiftError
from .warning import warn

DEGREE, RPM = Fraction(pi / 180), Fraction(pi / 30)


@dataclass(frozen=True)
class Unit:
    factor: Fraction
    is_angle: bool = False  # a grade given as an angle
    remark: str = ""  # for the summary, where the factor is not the unit's alone

    def to_si(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.factor == 1 and not self.is_angle:
            return values
        # 450 / 1000 is 0.45, but 450 * 0.001 is not.
        values = values * float(self.factor.numerator) / float(self.factor.denominator)
        return np.tan(values) if self.is_angle else values


Units = dict[str, Unit]


def _units(spellings: dict[str, Fraction | str | int]) -> Units:
    return {name: Unit(Fraction(f)) for names, f in spellings.items() for name in names.split()}


# Letter case is ignored, except that it tells milli from mega where either could be meant.
_MEGA = re.compile(r"(?<![A-Za-z])M(?=[NnVvWwJjΩ]|[Pp]a|[Oo]hm)")
_MILLI = re.compile(r"(?<![A-Za-z])m(?=[WJ]|P[Aa])")
# MNM could be either, and the M of M_Nm is a torque's symbol.
_NO_PREFIX = re.compile(r"(?<![A-Za-z])(?:M(?=N[\W_]?M)|[Mm](?=[\s_]+[Nn]))")
_NEGATIVE_POWER = re.compile(r"[\s.*·⋅]?(min|rad|[shm])\^?-(?:1|([23]))$")


def spelling(text: str) -> str:
    """Reduce "kN·m", "KNM" and "kN-m" to the one spelling that the tables here use."""
    text = unicodedata.normalize("NFKC", text).strip()
    text = _MILLI.sub("milli", _MEGA.sub("mega", _NO_PREFIX.sub("?", text)))
    text = text.casefold().replace("μ", "u").replace("−", "-")  # noqa: RUF001
    text = _NEGATIVE_POWER.sub(r"/\1\2", re.sub(r"^in[\s_]+|\bin_", "", text))
    text = re.sub(r"[\s.*·⋅_()\[\]]|-(?!\d)", "", text)
    return text.replace("per", "/").replace("/cent", "%")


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
        "meganm": "1000000",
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
    **dict.fromkeys(("deg", "degree", "degrees", "°"), Unit(DEGREE, is_angle=True)),
}
ANGLE = _units({"rad": 1, "mrad": "1/1000", "deg degree degrees °": DEGREE, "arcmin": DEGREE / 60})
TURNING = _units({"rad/s rad/sec": 1, "rpm r/min rev/min 1/min /min u/min": RPM, "deg/s": DEGREE})


def _per(top: Units, bottom: Units) -> Units:
    return {
        f"{a}/{b}": Unit(x.factor / y.factor) for a, x in top.items() for b, y in bottom.items()
    }


def _per_root(speeds: Units, torques: Units) -> Units:
    """Return K-factors, as multiples of the customary rpm/sqrt(N.m)."""
    return {
        f"{speed}/{root}": Unit(x.factor / RPM / Fraction(sqrt(y.factor)))
        for speed, x in speeds.items()
        for torque, y in torques.items()
        for root in (f"sqrt{torque}", f"√{torque}", f"{torque}05", f"{torque}1/2")
    }


TURNING_SQUARED = _units({"rad/s2 rad2/s2": 1, "rpm2": RPM**2, "krpm2": (1000 * RPM) ** 2})
FORCE = _units({"n": 1, "kn": 1000, "megan": 10**6, "lbf": "4.4482216152605"})
PRESSURE = _units({"millipa": "1e-3", "pa": 1, "kpa": 1000, "megapa mpa": 10**6}) | _units(
    {"bar": 10**5, "mbar": 100, "psi": "6894.757293168"}
)
MASS = _units({"kg": 1, "g": "1e-3", "t tonne tonnes": 1000, "lb lbs": "0.45359237"})
VOLUME = _units({"m3": 1, "l dm3": "1e-3", "ml cm3 cc": "1e-6", "gal usgal": "0.003785411784"})
FLOW_TIME = _units({"s sec": 1, "min": 60, "h hr": 3600})
POWER = _units({"milliw": "1e-3", "w": 1, "kw": 1000, "megaw": 10**6}) | _units(
    {"hp": "745.69987158227", "ps": "735.49875"}
)
ENERGY = _units({"millij": "1e-3", "j": 1, "kj": 1000, "megaj": 10**6}) | {
    power + hour: Unit(3600 * unit.factor) for power, unit in POWER.items() for hour in ("h", "hr")
}
SPEED_SQUARED = _units(
    {"m/s2 m2/s2": 1, "km/h2 kmh2 kph2": "25/324", "mph2": Fraction("0.44704") ** 2}
)


class Kind(NamedTuple):
    """What is measured in one SI unit."""

    meaning: str
    suggested: str
    powers: str | None  # of FMI's base units; None if no variable of an FMU is of this kind
    spellings: Units


KINDS = {
    "1": Kind("a plain number", "%", "", _units({"1": 1, "%": "1/100"})),
    "s": Kind("a time", "s or ms", "s=1", TIME),
    "1/s": Kind("a rate", "1/s", "s=-1", _units({"1/s /s": 1, "%/s": "1/100"})),
    "m": Kind(
        "a length", "m or mm", "m=1",
        _units({"m": 1, "cm": "0.01", "mm": "0.001", "in inch": "0.0254"}),
    ),
    "m2": Kind("an area", "m2", "m=2", _units({"m2": 1, "ft2": "0.09290304"})),
    "m/s": Kind("a speed", "m/s or km/h", "m=1 s=-1", SPEED),
    "m/s3": Kind("a jerk", "m/s3", "m=1 s=-3", _units({"m/s3": 1})),
    "rad/m": Kind("a turn for each distance", "rad/m", "m=-1 rad=1", _units({"rad/m": 1})),
    "Pa/s": Kind(
        "a rate of pressure", "bar/s", "kg=1 m=-1 s=-3", _units({"pa/s": 1, "bar/s": 100000})
    ),
    "m/s2": Kind("an acceleration", "m/s2", "m=1 s=-2", _units({"m/s2": 1})),
    "kg": Kind("a mass", "kg or t", "kg=1", MASS),
    "kg/s": Kind("a flow of mass", "g/s or kg/h", "kg=1 s=-1", _per(MASS, FLOW_TIME)),
    "m3/s": Kind("a flow of volume", "L/h or gal/s", None, _per(VOLUME, FLOW_TIME)),
    "kg/J": Kind("a specific consumption", "g/kWh or lb/hp.h", None, _per(MASS, ENERGY)),
    "kg/m3": Kind("a density", "kg/m3 or kg/L", "kg=1 m=-3", _per(MASS, VOLUME)),
    "kg.m2": Kind(
        "an inertia", "kg.m2", "kg=1 m=2",
        _units({"kgm2": 1, "gm2": "1e-3", "kgcm2": "1e-4", "kgmm2": "1e-6"}),
    ),
    "rad": Kind("an angle", "rad or deg", "rad=1", ANGLE),
    "rad/s": Kind("a speed of rotation", "rad/s or rpm", "s=-1 rad=1", TURNING),
    "rad/s2": Kind(
        "an angular acceleration", "rad/s2", "s=-2 rad=1", _units({"rad/s2": 1, "rpm/s": RPM})
    ),
    "s/rad": Kind(
        "a share for each speed", "s/rad or 1/rpm", "s=1 rad=-1",
        _units({"s/rad": 1, "1/rpm /rpm": 1 / RPM}),
    ),
    "N": Kind("a force", "N or kN", "kg=1 m=1 s=-2", FORCE),
    "N.s/m": Kind(
        "a force for each speed", "N/(km/h) or lbf/mph", "kg=1 s=-1",
        _per(FORCE, SPEED) | _units({"ns/m": 1}),
    ),
    "N.s2/m2": Kind(
        "a force for each speed squared", "N/(km/h)^2 or lbf/mph^2", "kg=1 m=-1",
        _per(FORCE, SPEED_SQUARED) | _units({"ns2/m2": 1}),
    ),
    "N.m": Kind("a torque", "N.m or lbf.ft", "kg=1 m=2 s=-2", TORQUE),
    "N.m/rad": Kind(
        "a torsional stiffness", "N.m/rad or N.m/deg", "kg=1 m=2 s=-2 rad=-1", _per(TORQUE, ANGLE)
    ),
    "N.m.s/rad": Kind(
        "a damping", "N.m.s/rad or N.m/rpm", "kg=1 m=2 s=-1 rad=-1",
        _per(TORQUE, TURNING) | _per(_units({"nms": 1}), ANGLE) | _units({"nms": 1}),
    ),
    "N.m.s2/rad2": Kind(
        "a converter's capacity", "N.m/(rad/s)^2 or N.m/rpm^2", None,
        _per(TORQUE, TURNING_SQUARED) | _units({"nms2/rad2 nms2": 1}),
    ),
    "rpm/sqrt(N.m)": Kind(
        "a K-factor", "rpm/sqrt(N.m), rpm/sqrt(lbf.ft) or (rad/s)/sqrt(N.m)", None,
        _per_root(TURNING, TORQUE),
    ),
    "Pa": Kind("a pressure", "bar or kPa", "kg=1 m=-1 s=-2", PRESSURE),
    "N.m/Pa": Kind("a torque for each pressure", "N.m/bar", "m=3", _per(TORQUE, PRESSURE)),
    "J": Kind("an energy", "J or kWh", "kg=1 m=2 s=-2", ENERGY),
    "W": Kind("a power", "W or kW", "kg=1 m=2 s=-3", POWER),
    "A": Kind("a current", "A", "A=1", _units({"a": 1, "ka": 1000})),
    "A.s": Kind("a charge", "Ah", "s=1 A=1", _units({"as c": 1, "mah": "3.6", "ah": 3600})),
    "V": Kind(
        "a voltage", "V", "kg=1 m=2 s=-3 A=-1",
        _units({"mv": "1e-3", "v": 1, "kv": 1000, "megav": 10**6}),
    ),
    "Ohm": Kind(
        "a resistance", "Ohm or mOhm", "kg=1 m=2 s=-3 A=-2",
        _units({"ohm ohms ω": 1, "mohm milliohm mω": "1e-3", "megaohm megaω": 10**6}),
    ),
    "K": Kind("a temperature", "K or degC", "K=1", _units({"k degc °c": 1, "degf °f": "5/9"})),
    "J/K": Kind(
        "a heat capacity", "J/K or kJ/K", "kg=1 m=2 s=-2 K=-1", _units({"j/k": 1, "kj/k": 1000})
    ),
    "W/K": Kind(
        "a conductance", "W/K or kW/K", "kg=1 m=2 s=-3 K=-1", _units({"w/k": 1, "kw/k": 1000})
    ),
}  # fmt: skip
_ZERO_POINTS = dict.fromkeys(("degc", "°c"), "273.15") | dict.fromkeys(("degf", "°f"), "459.67")

BASE_UNITS = {
    unit: {base: int(power) for base, power in (x.split("=") for x in kind.powers.split())}
    for unit, kind in KINDS.items()
    if kind.powers is not None
}
# name, factor, offset: displayed = factor * value + offset
DISPLAY_UNITS: dict[str, tuple[str, float, float]] = {
    "rad/s": ("rpm", 30 / pi, 0.0),
    "m/s": ("km/h", 3.6, 0.0),
    "K": ("degC", 1.0, -273.15),
    "Pa": ("bar", 1e-5, 0.0),
}

# By name, or else by unit: the range outside which a bare number is surely in the other unit.
USUAL = {
    "K": (200, inf, "degC"),
    "rad/s": (0, 2900, "rpm"),
    **dict.fromkeys(("idle_speed", "stall_speed"), (0, 290, "rpm")),
    **dict.fromkeys(("lag", "lag_a", "lag_b", "torque_lag"), (0, 9, "ms")),
    "backlash": (0, 0.99, "deg"),
    "wheel_radius": (0, 5, "mm"),
    "peak_power": (1000, inf, "kW"),
    "mass": (45, inf, "t"),
}

_VALUE = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)(?![\d,.])\s*(.*?)\s*")


def _spelled(unit: str) -> str:
    return spelling(unit).replace("^", "")


@lru_cache(maxsize=256)
def conversion(unit: str, si_unit: str) -> tuple[Fraction, Fraction] | None:
    """Return the factor and the zero point in `si = factor * (value + zero)`, if there are any."""
    found = KINDS[si_unit or "1"].spellings.get(_spelled(unit))
    return (found.factor, Fraction(_ZERO_POINTS.get(_spelled(unit), 0))) if found else None


def converted(value: float, unit: str, si_unit: str) -> float:
    """Convert the decimal that the number stands for, so that 2.1 g is the same as 0.0021 kg."""
    times, plus, over = _in_whole_numbers(unit, si_unit)
    if (times, plus, over) == (1, 0, 1):
        return value
    numerator, denominator = Decimal(repr(value)).as_integer_ratio()
    return (times * numerator + plus * denominator) / (over * denominator)


@lru_cache(maxsize=256)
def _in_whole_numbers(unit: str, si_unit: str) -> tuple[int, int, int]:
    """Return a, b and c in `si = (a * value + b) / c`. Fractions are too slow for a large map."""
    factor, zero = conversion(unit, si_unit) or (Fraction(1), Fraction(0))
    over = factor.denominator * zero.denominator
    return int(factor * over), int(factor * zero * over), over


def split(value: object) -> tuple[str, str] | None:
    """Return the digits and the unit of a text that has both."""
    found = isinstance(value, str) and _VALUE.fullmatch(value.replace("\N{MINUS SIGN}", "-"))
    return (found[1], found[2]) if found and found[2] and abs(float(found[1])) < 1e290 else None


def in_si(value: Any, si_unit: str, name: str) -> float:
    """Return a number as it is, and convert a text. `name` is for the message."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        if not (parts := split(value)):
            raise PowershiftError(f"{name} = {value!r} must be a finite number") from None
    digits, unit = parts
    if scale := conversion(unit, si_unit):
        return float(scale[0] * (Fraction(digits) + scale[1]))
    raise PowershiftError(f"{name} = {value!r} {misfit(unit, si_unit)}")


def meaning_of(unit: str) -> str | None:
    """Return what a unit measures, such as "a torque"."""
    return next((kind.meaning for kind in KINDS.values() if _spelled(unit) in kind.spellings), None)


def misfit(unit: str, *si_units: str) -> str:
    """Say what is wrong with a value in a unit that has no conversion to any of these."""
    kinds, meaning = (KINDS[si_unit or "1"] for si_unit in si_units), meaning_of(unit)
    problem = f"is {meaning}" if meaning else f"has the unknown unit {unit!r}"
    wanted = ", or ".join(f"{kind.meaning}, as in {kind.suggested}" for kind in kinds)
    return f"{problem}; it must be {wanted}"


def number(variable: Variable, value: Any) -> float:
    """Return a user's value in SI units and within its bounds. A bare number is SI already."""
    name, unit = variable.name, variable.quantity.unit
    if split(value):
        return variable.checked(in_si(value, unit, name))
    checked = variable.checked(value)
    low, high, likely = USUAL.get(name.rpartition(".")[2]) or USUAL.get(unit, (0, inf, ""))
    if checked and not low <= abs(checked) <= high:
        advice = f'if you mean {likely}, write "{checked:g} {likely}"'
        warn(f"{name} = {checked:g} is taken in {unit}; {advice}")
    return checked


def items_in(text: str) -> list[str]:
    """Return those of a list as the command line gives it, with or without brackets and quotes."""
    return [item.strip(" \"'") for item in text.strip("[] ").split(",")]
