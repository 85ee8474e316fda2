"""The units of a car's and a hydraulic clutch's data, against their definitions."""

import pytest
from pytest import approx

from powershift_fmu import PowershiftError
from powershift_fmu.units import BASE_UNITS, in_si

POUND, MPH, KMH = 0.45359237, 1609.344 / 3600, 1 / 3.6
LBF = POUND * 9.80665

DEFINITIONS = {
    "Pa": {"bar": 1e5, "kPa": 1e3, "MPa": 1e6, "psi": LBF / 0.0254**2},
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
    "1": {"%": 0.01},
}


@pytest.mark.parametrize("si_unit", DEFINITIONS)
def test_factors(si_unit):
    factors = DEFINITIONS[si_unit]
    assert {unit: in_si(f"1 {unit}", si_unit, "x") for unit in factors} == approx(factors, 1e-12)


@pytest.mark.parametrize(("text", "si_unit"), [("1 MOhm", "Ohm"), ("1 mW", "W"), ("1 MNm", "N.m")])
def test_milli_and_mega_are_not_mistaken(text, si_unit):
    with pytest.raises(PowershiftError, match="unknown unit"):
        in_si(text, si_unit, "x")


@pytest.mark.parametrize(
    ("a", "b", "product"), [("V", "A", "W"), ("Ohm", "A", "V"), ("A.s", "V", "J")]
)
def test_base_units_multiply(a, b, product):
    bases = BASE_UNITS[a].keys() | BASE_UNITS[b].keys()
    powers = {base: BASE_UNITS[a].get(base, 0) + BASE_UNITS[b].get(base, 0) for base in bases}
    assert {base: power for base, power in powers.items() if power} == BASE_UNITS[product]
