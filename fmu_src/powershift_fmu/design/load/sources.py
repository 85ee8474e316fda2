"""The model's values and tables for an engine or a motor, from its settings."""

import numpy as np

from ...model.car import engine, layout, motor
from ...model.car.variables import Engine
from ...model.kit import curves
from ...model.kit.errors import PowershiftError
from ...tables.maps import Curve, Map
from ..settings import motor_losses
from ..settings.car_settings import PartSettings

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


def engine_tables(settings: PartSettings, pool: curves.Tables) -> layout.EngineTables:
    measured = settings.curve("engine_drag")
    drag = pool.curve(measured.x, np.abs(measured.y).tolist()) if measured else curves.Curve()
    full_load = pooled_curve(pool, settings.curve("full_load"))
    return layout.EngineTables(full_load, drag, _pooled_map(pool, settings.map("fuel_map")))


def motor_values(settings: PartSettings) -> dict[str, float]:
    values = settings.values
    if full := settings.curve("full_load"):
        values.setdefault("max_speed", full.x[-1] / (1 - motor.FADE))
        values["peak_torque"] = max(full.y)
        values["peak_power"] = float(np.max(np.multiply(full.x, full.y)))
    return values


def motor_tables(
    settings: PartSettings, position: layout.MotorPosition, pool: curves.Tables
) -> layout.MotorTables:
    tables = layout.MotorTables(int(position), pooled_curve(pool, settings.curve("full_load")))
    for key, losses_of in LOSSES_BY_KEY.items():
        if grid := settings.map(key):
            speeds, torques, watts = losses_of(grid)
            return tables._replace(
                losses=pool.map(speeds.tolist(), torques.tolist(), watts.tolist()),
                has_braking=motor_losses.reaches_below_zero(torques),
                has_reverse=motor_losses.reaches_below_zero(speeds),
            )
    return tables


def pooled_curve(pool: curves.Tables, curve: Curve | None) -> curves.Curve:
    return pool.curve(curve.x, curve.y) if curve else curves.Curve()


def _pooled_map(pool: curves.Tables, grid: Map | None) -> curves.Map:
    return pool.map(grid.x, grid.y, grid.values) if grid else curves.Map()
