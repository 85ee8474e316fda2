"""Our FMI 2 FMUs leave the radian out, as OpenModelica's do. The master still counts it."""

from math import pi

import fmpy
import pytest
from pytest import approx

from powershift_fmu import PowershiftError, cosimulate

# The FMI 3 FMU declares the radian, as every FMU of release 1.2.0 did.
RADIANS = {"Powershift": 0, "PowershiftNative": 0, "PowershiftNativeFmi3": 1}


def taking_w1(probe, unit, base):
    xml = f'<UnitDefinitions><Unit name="{unit}"><BaseUnit {base}/></Unit></UnitDefinitions>'
    return probe(2, {"w1": ("U", {"unit": unit}), "seen": "ECHO"}, xml)


def test_only_fmi_3_declares_the_radian(gearbox_fmu):
    units = {u.name: u.baseUnit for u in fmpy.read_model_description(gearbox_fmu).unitDefinitions}
    assert (units["rad/s"].s, units["rad/s"].rad) == (-1, RADIANS[gearbox_fmu.stem])


@pytest.mark.parametrize("unit", ["Hz", "1/s"])
def test_our_speed_is_no_frequency(gearbox_fmu, probe, unit):
    parts = {"box": gearbox_fmu, "other": taking_w1(probe, unit, 's="-1"')}
    with pytest.raises(PowershiftError, match=f"box.w1 is in rad/s, but other.w1 is in {unit}"):
        cosimulate(parts, step=1, stop=1)


@pytest.mark.parametrize(
    ("unit", "base", "expected"),
    [
        ("rad/s", 's="-1"', 1000 * pi / 30),
        ("rad/s", 's="-1" rad="1"', 1000 * pi / 30),
        ("U/min", f's="-1" rad="1" factor="{pi / 30!r}"', 1000),
    ],
)
def test_our_speed_fits_either_custom(gearbox_fmu, probe, unit, base, expected):
    run = cosimulate({"box": gearbox_fmu, "other": taking_w1(probe, unit, base)}, step=1, stop=1)
    assert run["other.seen"][-1] == approx(expected, rel=1e-14)
