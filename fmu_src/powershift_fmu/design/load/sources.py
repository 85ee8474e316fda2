"""The model's values and tables for an engine or a motor, from its settings."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.car import engine, motor
from ...model.car.layout import EngineTables, Layout, MotorPosition, MotorTables
from ...model.car.variables import Engine
from ...model.kit import curves
from ...model.kit.errors import PowershiftError
from ...tables.maps import Curve, Map
from ..settings import motor_losses
from ..settings.car_settings import CarSettings, PartSettings

LOSSES_BY_KEY = {
    "efficiency_map": motor_losses.from_efficiency,
    "loss_map": motor_losses.as_given,
    "power_map": motor_losses.from_power,
}


def engine_values(settings: PartSettings) -> dict[str, float]:
    """The numbers that a curve replaces are set to describe it, for the governor and the tuning."""
    standard, values = Engine(), settings.values
    if full := settings.curve("full_load"):
        values.setdefault("rev_limit", full.x[-1] / (1 - engine.FUEL_FADE))
        idle, peak = values.get("idle_speed", standard.idle_speed), int(np.argmax(full.y))
        at_idle = float(np.interp(idle, full.x, full.y))
        if at_idle <= 0:
            raise PowershiftError(f"{settings.table}.full_load has no torque at the idle_speed")
        values["idle_torque"], values["rev_limit_torque"] = at_idle, full.y[-1] or at_idle
        values["peak_torque"], values["peak_torque_speed"] = full.y[peak], max(full.x[peak], idle)
    if drag := settings.curve("engine_drag"):
        torques, stall = np.abs(drag.y), values.get("stall_speed", standard.stall_speed)
        values["engine_friction"] = float(np.interp(stall, drag.x, torques))
        values["engine_damping"] = max(float(np.max(np.diff(torques) / np.diff(drag.x))), 0.0)
    return values


def motor_values(settings: PartSettings) -> dict[str, float]:
    values = settings.values
    if full := settings.curve("full_load"):
        values.setdefault("max_speed", full.x[-1] / (1 - motor.FADE))
        values["peak_torque"] = max(full.y)
        values["peak_power"] = float(np.max(np.multiply(full.x, full.y)))
    return values


class _UserTables(NamedTuple):
    """Those of an engine or a motor."""

    full_load: Curve | None
    drag: Curve | None
    map_key: str
    grid: Map | None

    @classmethod
    def of(cls, settings: PartSettings) -> "_UserTables":
        key = next(filter(settings.map, settings.tables), "")
        full_load, drag = settings.curve("full_load"), settings.curve("engine_drag")
        return cls(full_load, drag, key, settings.map(key))


def layout_of(car: CarSettings, positions: Mapping[str, MotorPosition]) -> Layout:
    """`positions` are those of the further motors."""
    prime_mover = _UserTables.of(car.prime_mover)
    motors = [(_UserTables.of(car.motors[name]), place) for name, place in positions.items()]
    voltage = car.battery.curve("voltage") if car.battery else None
    if car.is_electric:
        return _layout(None, ((prime_mover, MotorPosition.INPUT), *motors), voltage)
    return _layout(prime_mover, tuple(motors), voltage)


@lru_cache(maxsize=32)  # a large map takes longer to lay out than to drive with
def _layout(
    of_the_engine: _UserTables | None, motors: tuple[tuple[_UserTables, MotorPosition], ...],
    voltage: Curve | None,
) -> Layout:  # fmt: skip
    pool = curves.Tables()
    engine_tables = _engine_tables(of_the_engine, pool) if of_the_engine else EngineTables()
    motor_tables = tuple(_motor_tables(given, position, pool) for given, position in motors)
    voltage_curve = _pooled_curve(pool, voltage)
    return Layout(pool.numbers, engine_tables, motor_tables, voltage_curve)


def _engine_tables(given: _UserTables, pool: curves.Tables) -> EngineTables:
    measured, grid = given.drag, given.grid
    drag = pool.curve(measured.x, np.abs(measured.y).tolist()) if measured else curves.Curve()
    full_load = _pooled_curve(pool, given.full_load)
    fuel = pool.map(grid.x, grid.y, grid.values) if grid else curves.Map()
    return EngineTables(full_load, drag, fuel)


def _motor_tables(given: _UserTables, position: MotorPosition, pool: curves.Tables) -> MotorTables:
    tables = MotorTables(int(position), _pooled_curve(pool, given.full_load))
    if given.grid is None:
        return tables
    speeds, torques, watts = LOSSES_BY_KEY[given.map_key](given.grid)
    return tables._replace(
        losses=pool.map(speeds.tolist(), torques.tolist(), watts.tolist()),
        has_braking=motor_losses.reaches_below_zero(torques),
        has_reverse=motor_losses.reaches_below_zero(speeds),
    )


def _pooled_curve(pool: curves.Tables, curve: Curve | None) -> curves.Curve:
    return pool.curve(curve.x, curve.y) if curve else curves.Curve()
