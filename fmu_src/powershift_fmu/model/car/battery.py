"""A battery: an open-circuit voltage behind a resistance. Discharging is positive."""

from math import sqrt

from ..kit.curves import curve_at
from .layout import Layout
from .motor import Range
from .variables import Battery, PackState

TAPER = 1.0  # s; the current is never more than would empty or fill the battery in this time


def open_voltage(layout: Layout, p: Battery, charge: float) -> float:
    if layout.voltage.points:
        return curve_at(layout.numbers, layout.voltage, charge)
    return p.open_circuit_voltage


def coulombs(p: Battery) -> float:
    return p.capacity / p.open_circuit_voltage


def power_range(layout: Layout, p: Battery, charge: float) -> Range:
    """Return the limits of the terminal power: charging, then discharging."""
    voltage = open_voltage(layout, p, charge)
    discharge_current = charge * coulombs(p) / TAPER
    charge_current = (1.0 - charge) * coulombs(p) / TAPER
    if 2.0 * p.resistance * discharge_current > voltage:  # more current would give less power
        discharge_current = 0.5 * voltage / p.resistance
    given = discharge_current * (voltage - p.resistance * discharge_current)
    taken = charge_current * (voltage + p.resistance * charge_current)
    return Range(-min(taken, p.max_power), min(given, p.max_power))


def draw(layout: Layout, p: Battery, s: PackState, power: float, Ts: float) -> float:
    """Take this power from the terminals, and return what the cells give for it."""
    voltage = open_voltage(layout, p, s.charge)
    root = sqrt(max(voltage * voltage - 4.0 * p.resistance * power, 0.0))
    s.current = 2.0 * power / (voltage + root)
    s.voltage = voltage - p.resistance * s.current
    s.charge = min(max(s.charge - Ts * s.current / coulombs(p), 0.0), 1.0)
    return voltage * s.current
