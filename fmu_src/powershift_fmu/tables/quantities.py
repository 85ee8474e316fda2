"""A value with a unit, such as "800 rpm", as a number in SI units."""

import re
import warnings
from fractions import Fraction
from math import inf, pi, sqrt
from typing import Any

from ..model.declaration import Variable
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


def _per_root(speeds: units.Units, torques: units.Units) -> units.Units:
    """Return K-factors, in times the customary rpm/sqrt(N.m)."""
    return {
        f"{speed}/{root}": Unit(x.factor / RPM / Fraction(sqrt(y.factor)))
        for speed, x in speeds.items()
        for torque, y in torques.items()
        for root in (f"sqrt{torque}", f"√{torque}", f"{torque}05", f"{torque}1/2")
    }


SQUARED = _units({"rad/s2 rad2/s2": 1, "rpm2": RPM**2, "krpm2": (1000 * RPM) ** 2})

# By the SI unit of a variable: what it measures, some units to suggest, and all that are taken.
KINDS: dict[str, tuple[str, str, units.Units]] = {
    "1": ("a plain number", "%", _units({"1": 1, "%": "1/100"})),
    "s": ("a time", "s or ms", units.TIME),
    "N.m": ("a torque", "N.m or lbf.ft", units.TORQUE),
    "m/s": ("a speed", "m/s or km/h", units.SPEED),
    "rad": ("an angle", "rad or deg", ANGLE),
    "rad/s": ("a speed of rotation", "rad/s or rpm", TURNING),
    "rad/s2": ("an angular acceleration", "rad/s2", _units({"rad/s2": 1, "rpm/s": RPM})),
    "s/rad": (
        "a share for each speed",
        "s/rad or 1/rpm",
        _units({"s/rad": 1, "1/rpm /rpm": 1 / RPM}),
    ),
    "kg.m2": (
        "an inertia",
        "kg.m2",
        _units({"kgm2": 1, "gm2": "1e-3", "kgcm2": "1e-4", "kgmm2": "1e-6"}),
    ),
    "N.m/rad": ("a torsional stiffness", "N.m/rad or N.m/deg", _per(units.TORQUE, ANGLE)),
    "N.m.s/rad": (
        "a damping",
        "N.m.s/rad or N.m/rpm",
        _per(units.TORQUE, TURNING) | _per(_units({"nms": 1}), ANGLE) | _units({"nms": 1}),
    ),
    "N.m.s2/rad2": (
        "a converter's capacity",
        "N.m/(rad/s)^2 or N.m/rpm^2",
        _per(units.TORQUE, SQUARED) | _units({"nms2/rad2 nms2": 1}),
    ),
    "rpm/sqrt(N.m)": (
        "a K-factor",
        "rpm/sqrt(N.m), rpm/sqrt(lbf.ft) or (rad/s)/sqrt(N.m)",
        _per_root(TURNING, units.TORQUE),
    ),
    "m": (
        "a length",
        "m or mm",
        _units({"m": 1, "cm": "0.01", "mm": "0.001", "in inch": "0.0254"}),
    ),
    "m2": ("an area", "m2", _units({"m2": 1, "ft2": "0.09290304"})),
    "kg": ("a mass", "kg or t", _units({"kg": 1, "t tonne tonnes": 1000, "lb lbs": "0.45359237"})),
    "kg/m3": ("a density", "kg/m3", _units({"kg/m3 g/l": 1})),
    "N": ("a force", "N or kN", _units({"n": 1, "kn": 1000, "lbf": "4.4482216152605"})),
    "J": ("an energy", "J or kWh", _units({"j": 1, "kj": 1000, "wh": 3600, "kwh": 3_600_000})),
    "W": (
        "a power",
        "W or kW",
        _units({"w": 1, "kw": 1000, "hp": "745.69987158227", "ps": "735.49875"}),
    ),
    "J/K": ("a heat capacity", "J/K or kJ/K", _units({"j/k": 1, "kj/k": 1000})),
    "W/K": ("a conductance", "W/K or kW/K", _units({"w/k": 1, "kw/k": 1000})),
    "K": ("a temperature", "K or degC", _units({"k degc °c": 1, "degf °f": "5/9"})),
}
_ZERO_POINTS = dict.fromkeys(("degc", "°c"), "273.15") | dict.fromkeys(("degf", "°f"), "459.67")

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


def conversion(unit: str, si_unit: str) -> tuple[Fraction, Fraction] | None:
    """Return the factor and the zero point in `si = factor * (value + zero)`, if there are any."""
    found = KINDS[si_unit or "1"][2].get(_spelled(unit))
    return (found.factor, Fraction(_ZERO_POINTS.get(_spelled(unit), 0))) if found else None


def split(value: object) -> tuple[str, str] | None:
    """Return the digits and the unit of a text that has both."""
    found = isinstance(value, str) and _VALUE.fullmatch(value.replace("\N{MINUS SIGN}", "-"))
    return (found[1], found[2]) if found and found[2] and abs(float(found[1])) < 1e290 else None


def in_si(value: Any, si_unit: str, name: str) -> float:
    """Return a number as it is, and convert a text. `name` is for the message."""
    meaning, suggested, _ = KINDS[si_unit or "1"]
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        if not (parts := split(value)):
            raise PowershiftError(f"{name} = {value!r} must be a finite number") from None
    digits, unit = parts
    if scale := conversion(unit, si_unit):
        return float(scale[0] * (Fraction(digits) + scale[1]))
    others = [kind for kind, _, known in KINDS.values() if _spelled(unit) in known]
    problem = f"is {others[0]}" if others else f"has the unknown unit {unit!r}"
    raise PowershiftError(f"{name} = {value!r} {problem}; it must be {meaning}, as in {suggested}")


def number(variable: Variable, value: Any) -> float:
    """Return a user's value in SI units and within its bounds. A bare number is SI already."""
    name, unit = variable.name, variable.quantity.unit
    if split(value):
        return variable.checked(in_si(value, unit, name))
    checked = variable.checked(value)
    low, high, likely = USUAL.get(name.rpartition(".")[2]) or USUAL.get(unit, (0, inf, ""))
    if checked and not low <= abs(checked) <= high:
        advice = f'if you mean {likely}, write "{checked:g} {likely}"'
        warnings.warn(f"{name} = {checked:g} is taken in {unit}; {advice}", stacklevel=2)
    return checked
