"""The engine, each motor and the battery, from their keys: numbers, curves and maps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..model.car import engine, layout, motor
from ..model.car.variables import Battery, Engine
from ..model.kit import curves
from ..model.kit.errors import PowershiftError
from ..tables.maps import Curve, Map
from ..units import conversion, in_si, number, split
from ..warning import warn
from . import motor_losses
from .car_keys import is_a_table, variable_of
from .car_tables import CarTable, read_table

LOSSES_BY_KEY = {
    "efficiency_map": motor_losses.from_efficiency,
    "loss_map": motor_losses.as_given,
    "power_map": motor_losses.from_power,
}
LOSS_KEYS = ("efficiency", *LOSSES_BY_KEY)  # of a motor, which has one of them
SMALLEST_BATTERY = 1e4  # J; a smaller bare number is surely in kWh or Ah


@dataclass
class Source:
    """What the user says of one part of the load."""

    table: str  # of its settings, such as "motors.front"
    given: tuple[str, ...]  # the names of all settings that are from no file
    numbers: dict[str, float] = field(default_factory=dict)  # by key
    tables: dict[str, CarTable] = field(default_factory=dict)
    replaced: set[str] = field(default_factory=set)  # the keys that have no say

    def read(self, name: str, value: Any, folder: Path) -> None:
        key = name.rpartition(".")[2]
        if key in LOSS_KEYS:
            self._drop_other_losses(name)
        if is_a_table(name, value):
            density = self.numbers.get("fuel_density", Engine().fuel_density)
            self.tables[key] = read_table(name, value, folder, density)
        else:
            self.numbers[key] = number(variable_of(name), value)

    def _drop_other_losses(self, name: str) -> None:
        """The last one wins, so that a setting replaces a template's map."""
        for key in LOSS_KEYS:
            was_a_map = self.tables.pop(key, None) is not None
            self.numbers.pop(key, None)
            if was_a_map and name not in self.given:
                warn(f"{name} replaces {self.table}.{key}")

    def curve(self, key: str) -> Curve | None:
        return found if isinstance(found := self.tables.get(key), Curve) else None

    def map(self, key: str) -> Map | None:
        return found if isinstance(found := self.tables.get(key), Map) else None

    def replace(self, by: str, **values: float) -> None:
        """Put what follows from the key `by` in place of the user's numbers."""
        for name in (f"{self.table}.{key}" for key in values):
            if name in self.given:
                warn(f"{name} has no effect: {by} replaces it")
        self.numbers |= values
        self.replaced |= values.keys()

    def settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the table of a parameter file that gives this part, which has these values."""
        numbers = {key: x for key, x in values.items() if key not in self.replaced}
        return numbers | {key: table.inline() for key, table in self.tables.items()}


def engine_tables(source: Source, pool: curves.Tables) -> layout.EngineTables:
    """The numbers that a curve replaces are set to describe it, for the governor and the tuning."""
    standard, numbers = Engine(), source.numbers
    if full := source.curve("full_load"):
        numbers.setdefault("rev_limit", full.x[-1] / (1 - engine.FUEL_FADE))
        idle, peak = numbers.get("idle_speed", standard.idle_speed), int(np.argmax(full.y))
        at_idle = float(np.interp(idle, full.x, full.y))
        if at_idle <= 0:
            raise PowershiftError(f"{source.table}.full_load has no torque at the idle_speed")
        source.replace(
            "full_load", idle_torque=at_idle, peak_torque=full.y[peak],
            peak_torque_speed=max(full.x[peak], idle), rev_limit_torque=full.y[-1] or at_idle,
        )  # fmt: skip
    drag = curves.Curve()
    if measured := source.curve("engine_drag"):
        torques, stall = np.abs(measured.y), numbers.get("stall_speed", standard.stall_speed)
        steepest = max(float(np.max(np.diff(torques) / np.diff(measured.x))), 0.0)
        at_stall = float(np.interp(stall, measured.x, torques))
        source.replace("engine_drag", engine_friction=at_stall, engine_damping=steepest)
        drag = pool.curve(measured.x, torques.tolist())
    return layout.EngineTables(
        pooled_curve(pool, full), drag, _pooled_map(pool, source.map("fuel_map"))
    )


def motor_tables(source: Source, seat: layout.Seat, pool: curves.Tables) -> layout.MotorTables:
    if full := source.curve("full_load"):
        source.numbers.setdefault("max_speed", full.x[-1] / (1 - motor.FADE))
        power = float(np.max(np.multiply(full.x, full.y)))
        source.replace("full_load", peak_torque=max(full.y), peak_power=power)
    tables = layout.MotorTables(int(seat), pooled_curve(pool, full))
    for key, losses_of in LOSSES_BY_KEY.items():
        if grid := source.map(key):
            source.replaced.add("efficiency")
            speeds, torques, watts = losses_of(grid)
            return tables._replace(
                losses=pool.map(speeds.tolist(), torques.tolist(), watts.tolist()),
                has_braking=motor_losses.reaches_below_zero(torques),
                has_reverse=motor_losses.reaches_below_zero(speeds),
            )
    return tables


def battery_values(source: Source, capacity: Any) -> dict[str, float]:
    """Return them by the model's names. `capacity` is an energy, a charge in Ah, or None."""
    values = {key: x for key, x in source.numbers.items() if key != "voltage"}
    voltage = source.numbers.get("voltage", Battery().open_circuit_voltage)
    if curve := source.curve("voltage"):
        charge = np.union1d(curve.x, (0.0, 1.0))
        volts = np.interp(charge, curve.x, curve.y)
        voltage = float(0.5 * (volts[1:] + volts[:-1]) @ np.diff(charge))
    values["open_circuit_voltage"] = voltage
    if capacity is not None:
        values["capacity"] = battery_energy(capacity, voltage)
    return values


def battery_energy(capacity: Any, voltage: float) -> float:
    variable, with_unit = variable_of("battery.capacity"), split(capacity)
    if with_unit and conversion(with_unit[1], "A.s"):
        return variable.checked(voltage * in_si(capacity, "A.s", variable.name))
    energy = number(variable, capacity)
    if not with_unit and energy < SMALLEST_BATTERY:
        advice = f'write "{energy:g} kWh" or "{energy:g} Ah"'
        warn(f"{variable.name} = {energy:g} is taken in J; {advice}")
    return energy


def pooled_curve(pool: curves.Tables, curve: Curve | None) -> curves.Curve:
    return pool.curve(curve.x, curve.y) if curve else curves.Curve()


def _pooled_map(pool: curves.Tables, grid: Map | None) -> curves.Map:
    return pool.map(grid.x, grid.y, grid.values) if grid else curves.Map()
