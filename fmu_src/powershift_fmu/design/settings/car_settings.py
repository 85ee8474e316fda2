"""What the user says of the car, as a record for each of its parts.

A record is parsed when it is first asked for, so a gearbox that runs alone reads no map.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...model.car.load import BATTERY, ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ...model.car.variables import Battery, Engine
from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from ...tables.maps import Curve, Map
from ...units import in_si, number, split
from ...warning import warn
from .car_keys import (
    CAR_SETTINGS,
    CONTROLLER,
    ENGINE_KEYS,
    LOSS_KEYS,
    MOTOR_KEYS,
    MOTORS,
    REPLACED_BY,
    SHAFT,
    VOLTAGE,
    is_a_charge,
    is_a_table,
    unknown,
    variable_of,
)
from .car_tables import CarTable
from .origins import Setting

SMALLEST_BATTERY = 1e4  # J; a smaller bare number is surely in kWh or Ah

TableReader = Callable[[Setting[Any], float], CarTable]  # of an entry and the fuel's density


@dataclass(frozen=True)
class PartSettings:
    """Of the vehicle, the engine, a motor or the battery."""

    table: str  # such as "motors.front"
    numbers: Mapping[str, Setting[float]]  # by the model's name
    tables: Mapping[str, Setting[CarTable]]  # by key

    @property
    def values(self) -> dict[str, float]:
        return {name: setting.value for name, setting in self.numbers.items()}

    def curve(self, key: str) -> Curve | None:
        table = self.tables.get(key)
        return table.value if table and isinstance(table.value, Curve) else None

    def map(self, key: str) -> Map | None:
        table = self.tables.get(key)
        return table.value if table and isinstance(table.value, Map) else None

    def warn_of_replaced(self, names: Iterable[str], by: str) -> None:
        for name in names:
            if name in self.numbers and self.numbers[name].is_given:
                warn(f"{self.numbers[name].name} has no effect: {by} replaces it")

    def recorded(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the table of a parameter file that gives this part, which has these values."""
        replaced = {name for key in self.tables for name in REPLACED_BY.get(key, ())}
        numbers = {key: x for key, x in values.items() if key not in replaced}
        return numbers | {key: table.value.inline() for key, table in self.tables.items()}


@dataclass(frozen=True)
class CarSettings:
    """It is false if the user says nothing of the car."""

    entries: tuple[Setting[Any], ...]  # as the user wrote them, from the lowest layer up
    read: TableReader

    def __bool__(self) -> bool:
        return bool(self.entries)

    def of(self, table: str) -> list[Setting[Any]]:
        return [entry for entry in self.entries if entry.table == table]

    def without(self, key: str) -> "CarSettings":
        kept = tuple(entry for entry in self.entries if entry.key != key)
        return self if len(kept) == len(self.entries) else replace(self, entries=kept)

    @property
    def is_electric(self) -> bool:
        return bool(self.of(ELECTRIC_VEHICLE.name))

    @property
    def has_a_battery(self) -> bool:
        return bool(self.of(BATTERY))

    @property
    def load_name(self) -> str:
        return ELECTRIC_VEHICLE.name if self.is_electric else ENGINE_VEHICLE.name

    @cached_property
    def vehicle(self) -> PartSettings:
        """It stays when a motor takes the engine's place."""
        others = {ENGINE_VEHICLE.name: ENGINE_KEYS, ELECTRIC_VEHICLE.name: MOTOR_KEYS}
        entries = [x for x in self.entries if x.table in others and x.key not in others[x.table]]
        return _part(self.load_name, entries, self.read)

    @cached_property
    def prime_mover(self) -> PartSettings:
        """The engine, or the motor in its place."""
        of_the_engine = [x for x in self.of(ENGINE_VEHICLE.name) if x.key in ENGINE_KEYS]
        if not self.is_electric:
            return _part(self.load_name, of_the_engine, self.read)
        for entry in of_the_engine:
            if entry.is_given:
                warn(f"{entry.name} has no effect: the car is electric")
        of_the_motor = [x for x in self.of(ELECTRIC_VEHICLE.name) if x.key in MOTOR_KEYS]
        return _part(self.load_name, of_the_motor, self.read)

    @cached_property
    def motor_shafts(self) -> Mapping[str, str | None]:
        """The shaft that each further motor names, if any."""
        shafts: dict[str, str | None] = {}
        for entry in self.entries:
            kind, _, motor = entry.table.partition(".")
            if kind == MOTORS:
                shafts.setdefault(motor, None)
                if entry.key == SHAFT and entry.value is not None:
                    shafts[motor] = str(entry.value)
        return shafts

    @cached_property
    def motors(self) -> Mapping[str, PartSettings]:
        """The further ones, by name."""
        tables = {name: f"{MOTORS}.{name}" for name in self.motor_shafts}
        return {
            name: _part(table, [entry for entry in self.of(table) if entry.key != SHAFT], self.read)
            for name, table in tables.items()
        }

    @cached_property
    def battery(self) -> PartSettings | None:
        return _battery(self.of(BATTERY), self.read) if self.has_a_battery else None

    def tuning(self, controller: Model) -> dict[str, Setting[float]]:
        """Which names there are depends on the gearbox, and so on its controller."""
        known = {v.name: v for v in controller.parameters + controller.inputs}
        tuning = {}
        for entry in self.of(CONTROLLER):
            with entry.blamed():
                if entry.key not in known:
                    names = {f"{CONTROLLER}.{name}" for name in known}
                    raise unknown(entry.name, (name for name in CAR_SETTINGS if name in names))
                tuning[entry.key] = entry.holding(number(known[entry.key], entry.value))
        return tuning


def _part(table: str, entries: Iterable[Setting[Any]], read: TableReader) -> PartSettings:
    numbers: dict[str, Setting[float]] = {}
    tables: dict[str, Setting[CarTable]] = {}
    density = Engine().fuel_density  # a fuel map by volume needs it, so it is read first
    for entry in sorted(entries, key=lambda entry: entry.key != "fuel_density"):
        if entry.key in LOSS_KEYS:  # the last one wins, so that it replaces a template's map
            for key in LOSS_KEYS:
                numbers.pop(key, None)
                if tables.pop(key, None) and not entry.is_given:
                    warn(f"{entry.name} replaces {table}.{key}")
        with entry.blamed():
            if is_a_table(entry):
                tables[entry.key] = entry.holding(read(entry, density))
            else:
                numbers[entry.key] = entry.holding(number(variable_of(entry), entry.value))
        if entry.key == "fuel_density":
            density = numbers[entry.key].value
    part = PartSettings(table, numbers, tables)
    for key in tables:
        part.warn_of_replaced(REPLACED_BY.get(key, ()), by=key)
    return part


def _battery(entries: list[Setting[Any]], read: TableReader) -> PartSettings:
    """Its capacity may be a charge, which the voltage turns into an energy."""
    part = _part(BATTERY, (entry for entry in entries if entry.key != "capacity"), read)
    numbers = dict(part.numbers)
    if curve := part.curve("voltage"):
        numbers[VOLTAGE] = part.tables["voltage"].holding(_mean_voltage(curve))
    elif "voltage" in numbers:
        numbers[VOLTAGE] = numbers.pop("voltage")
    voltage = numbers[VOLTAGE].value if VOLTAGE in numbers else Battery().open_circuit_voltage
    for entry in entries:
        if entry.key == "capacity" and entry.value is not None:
            with entry.blamed():
                numbers["capacity"] = entry.holding(_energy(entry, voltage))
    return PartSettings(BATTERY, numbers, part.tables)


def _mean_voltage(curve: Curve) -> float:
    charge = np.union1d(curve.x, (0.0, 1.0))
    volts = np.interp(charge, curve.x, curve.y)
    return float(0.5 * (volts[1:] + volts[:-1]) @ np.diff(charge))


def _energy(capacity: Setting[Any], voltage: float) -> float:
    variable = variable_of(capacity)
    if is_a_charge(capacity):
        return variable.checked(voltage * in_si(capacity.value, "A.s", variable.name))
    energy = number(variable, capacity.value)
    if not split(capacity.value) and energy < SMALLEST_BATTERY:
        advice = f'write "{energy:g} kWh" or "{energy:g} Ah"'
        warn(f"{variable.name} = {energy:g} is taken in J; {advice}")
    return energy


def refuse_copies(settings: Iterable[Setting[float]], originals: Mapping[str, str]) -> None:
    """`originals` says where to set each key that only copies another part's value."""
    if copy := next((setting for setting in settings if setting.key in originals), None):
        with copy.blamed():
            raise PowershiftError(f"{copy.name} follows {originals[copy.key]}; set that instead")
