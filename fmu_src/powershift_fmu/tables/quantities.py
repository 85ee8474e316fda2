"""A value with a unit, such as "800 rpm", as a number in SI units."""

import re
from fractions import Fraction
from math import pi
from numbers import Real

from ..model.errors import PowershiftError
from . import units
from .units import Unit, spelling

DEGREE, RPM = Fraction(pi / 180), Fraction(pi / 30)


def _units(spellings: dict[str, Fraction | str | int]) -> units.Units:
    return {name: Unit(Fraction(f)) for names, f in spellings.items() for name in names.split()}


ANGLE = _units({"rad": 1, "mrad": "1/1000", "deg degree degrees °": DEGREE, "arcmin": DEGREE / 60})
TURNING = _units({"rad/s rad/sec": 1, "rpm r/min rev/min 1/min /min u/min": RPM, "deg/s": DEGREE})


def _per(top: units.Units, bottom: units.Units) -> units.Units:
    return {
        f"{a}/{b}": Unit(x.factor / y.factor) for a, x in top.items() for b, y in bottom.items()
    }


# By the SI unit of a variable: what it measures, some units to suggest, and all that are taken.
KINDS: dict[str, tuple[str, str, units.Units]] = {
    "1": ("a plain number", "%", _units({"1": 1, "%": "1/100"})),
    "s": ("a time", "s or ms", units.TIME),
    "N.m": ("a torque", "N.m or lbf.ft", units.TORQUE),
    "m/s": ("a speed", "m/s or km/h", units.SPEED),
    "rad": ("an angle", "rad or deg", ANGLE),
    "rad/s": ("a speed of rotation", "rad/s or rpm", TURNING),
    "s/rad": ("a share for each speed", "s/rad or 1/rpm", _units({"s/rad": 1, "1/rpm /rpm": 1 / RPM})),
    "kg.m2": ("an inertia", "kg.m2", _units({"kgm2": 1, "gm2": "1e-3", "kgcm2": "1e-4", "kgmm2": "1e-6"})),
    "N.m/rad": ("a torsional stiffness", "N.m/rad or N.m/deg", _per(units.TORQUE, ANGLE)),
    "N.m.s/rad": (
        "a damping",
        "N.m.s/rad or N.m/rpm",
        _per(units.TORQUE, TURNING) | _per(_units({"nms": 1}), ANGLE) | _units({"nms": 1}),
    ),
    "m": ("a length", "m or mm", _units({"m": 1, "cm": "0.01", "mm": "0.001", "in inch": "0.0254"})),
    "m2": ("an area", "m2", _units({"m2": 1, "ft2": "0.09290304"})),
    "kg": ("a mass", "kg or t", _units({"kg": 1, "t tonne tonnes": 1000, "lb lbs": "0.45359237"})),
    "kg/m3": ("a density", "kg/m3", _units({"kg/m3 g/l": 1})),
    "N": ("a force", "N or kN", _units({"n": 1, "kn": 1000, "lbf": "4.4482216152605"})),
    "J": ("an energy", "J or kWh", _units({"j": 1, "kj": 1000, "wh": 3600, "kwh": 3_600_000})),
    "W": ("a power", "W or kW", _units({"w": 1, "kw": 1000, "hp": "745.69987158227", "ps": "735.49875"})),
    "J/K": ("a heat capacity", "J/K or kJ/K", _units({"j/k": 1, "kj/k": 1000})),
    "W/K": ("a conductance", "W/K or kW/K", _units({"w/k": 1, "kw/k": 1000})),
    "K": ("a temperature", "K or degC", _units({"k degc °c": 1, "degf °f": "5/9"})),
}  # fmt: skip
_ZERO_POINTS = dict.fromkeys(("degc", "°c"), "273.15") | dict.fromkeys(("degf", "°f"), "459.67")

_VALUE = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)(?![\d,.])\s*(.*?)\s*")


def _spelled(unit: str) -> str:
    return spelling(unit).replace("^", "")


def conversion(unit: str, si_unit: str) -> tuple[Fraction, Fraction] | None:
    """Return the factor and the zero point in `si = factor * (value + zero)`, if there are any."""
    found = KINDS[si_unit or "1"][2].get(_spelled(unit))
    return found and (found.factor, Fraction(_ZERO_POINTS.get(_spelled(unit), 0)))


def in_si(value: object, si_unit: str, name: str) -> float:
    """Return a number as it is, and convert a text. `name` is for the message."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value) if abs(value) < 10**308 or isinstance(value, float) else float("inf")
    meaning, suggested, _ = KINDS[si_unit or "1"]
    found = (
        _VALUE.fullmatch(value.replace("\N{MINUS SIGN}", "-")) if isinstance(value, str) else None
    )
    if not found:
        raise PowershiftError(f"{name} = {value!r} must be {meaning}, with a point for decimals")
    digits, unit = found.groups()
    if not unit or abs(float(digits)) > 1e290:
        return float(digits)
    if scale := conversion(unit, si_unit):
        return float(scale[0] * (Fraction(digits) + scale[1]))
    others = [kind for kind, _, known in KINDS.values() if _spelled(unit) in known]
    problem = f"is {others[0]}" if others else f"has the unknown unit {unit!r}"
    raise PowershiftError(f"{name} = {value!r} {problem}; it must be {meaning}, as in {suggested}")
