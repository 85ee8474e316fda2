"""The units of a car's and a hydraulic clutch's data, against their definitions."""

from math import pi

import pytest
from pytest import approx

from powershift_fmu import PowershiftError
from powershift_fmu.units import BASE_UNITS, in_si

POUND, MPH, KMH = 0.45359237, 1609.344 / 3600, 1 / 3.6
LBF = POUND * 9.80665

DEFINITIONS = {
    "Pa": {"bar": 1e5, "kPa": 1e3, "MPa": 1e6, "MPA": 1e6, "mpa": 1e6, "psi": LBF / 0.0254**2},
    "N.m/Pa": {"N.m/bar": 1e-5, "Nm/kPa": 1e-3},
    "kg/s": {"g/s": 1e-3, "g/h": 1e-3 / 3600, "kg/h": 1 / 3600, "lb/min": POUND / 60},
    "kg/m3": {"kg/L": 1e3, "g/cm3": 1e3, "g/cm³": 1e3},
    "W": {"kW": 1e3, "MW": 1e6, "hp": 550 * LBF * 0.3048},
    "J": {"Wh": 3600, "kWh": 3.6e6, "MJ": 1e6},
    "A.s": {"C": 1, "Ah": 3600, "A.h": 3600, "mAh": 3.6},
    "A": {"kA": 1e3},
    "V": {"mV": 1e-3, "kV": 1e3},
    "Ohm": {"mOhm": 1e-3, "\N{OHM SIGN}": 1, "m\N{GREEK CAPITAL LETTER OMEGA}": 1e-3},
    "N": {"kN": 1e3, "lbf": LBF},
    "N.s/m": {"lbf/mph": LBF / MPH, "N/(km/h)": 1 / KMH, "N/(m/s)": 1},
    "N.s2/m2": {"lbf/mph^2": LBF / MPH**2, "N/(km/h)^2": KMH**-2, "N/(m/s)²": 1},
    "kg": {"lb": POUND},
    "1/s": {"s^-1": 1, "%/s": 0.01},
    "rad/s": dict.fromkeys(("min-1", "min^-1", "min⁻¹", "MIN-1", "RPM"), pi / 30) | {"rad s-1": 1},
    "m/s2": {"m s-2": 1},
    "s": {"ms": 1e-3, "MS": 1e-3},
    "m3/s": {"L/h": 1e-3 / 3600, "ml/min": 1e-6 / 60, "gal/s": 231 * 0.0254**3},
    "kg/J": {"g/kWh": 1e-3 / 3.6e6, "lb/(hp.h)": POUND / (550 * LBF * 0.3048 * 3600)},
    "1": {"%": 0.01},
}


@pytest.mark.parametrize("si_unit", DEFINITIONS)
def test_factors(si_unit):
    factors = DEFINITIONS[si_unit]
    assert {unit: in_si(f"1 {unit}", si_unit, "x") for unit in factors} == approx(factors, 1e-12)


@pytest.mark.parametrize(
    ("unit", "si_unit"),
    [
        *((unit, unit) for unit in ("N.m", "N.m/rad", "Pa", "V", "W", "J", "Ohm")),
        ("Nm", "N.m"),
        ("Nm/(rad/s)", "N.m.s/rad"),
    ],
)
def test_milli_and_mega_are_not_mistaken(unit, si_unit):
    assert [in_si(f"1.2 {prefix}{unit}", si_unit, "x") for prefix in "mM"] == [1.2e-3, 1.2e6]


@pytest.mark.parametrize(
    ("text", "si_unit"),
    [
        ("1 MNM/RAD", "N.m/rad"),
        ("1 M Nm", "N.m"),
        ("1 mw", "W"),
        ("1 kg.m-2", "kg.m2"),
        ("1 kg m^-2", "kg.m2"),
        ("1 rpm/Nm^-0.5", "rpm/sqrt(N.m)"),
    ],
)
def test_no_letter_or_sign_of_a_unit_is_dropped(text, si_unit):
    with pytest.raises(PowershiftError, match="unknown unit"):
        in_si(text, si_unit, "x")


@pytest.mark.parametrize(
    ("a", "b", "product"), [("V", "A", "W"), ("Ohm", "A", "V"), ("A.s", "V", "J")]
)
def test_base_units_multiply(a, b, product):
    bases = BASE_UNITS[a].keys() | BASE_UNITS[b].keys()
    powers = {base: BASE_UNITS[a].get(base, 0) + BASE_UNITS[b].get(base, 0) for base in bases}
    assert {base: power for base, power in powers.items() if power} == BASE_UNITS[product]
