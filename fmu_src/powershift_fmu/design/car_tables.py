"""The car's curves and maps: what each key holds, and what no real one can hold."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..model.car.engine import HEATING_VALUE
from ..model.kit.errors import PowershiftError
from ..tables.maps import Axis, Curve, Map, read_curve, read_map
from ..warning import warn
from .driveline.keys import named

BEST_ENGINE, POOR_ENGINE = 0.6, 0.1  # efficiencies

SPEED, TORQUE = Axis("speed", "rad/s", ("n", "rpm")), Axis("torque", "N.m")
FULL_LOAD = Axis("torque", "N.m", ("full load", "Mfull"))
DRAG = Axis("torque", "N.m", ("drag", "Mdrag", "motoring"))
FUEL = Axis("fuel", "kg/s", ("fuel consumption", "fuel rate", "fuel flow"))
EFFICIENCY, LOSS = Axis("efficiency", "1", ("eta",)), Axis("loss", "W", ("losses", "power loss"))
CHARGE, VOLTAGE = Axis("charge", "1", ("soc",)), Axis("voltage", "V", ("ocv",))

CarTable = Curve | Map


def read_table(name: str, source: object, folder: Path) -> CarTable:
    """Read and check the table of a setting such as "EngineVehicle.fuel_map"."""
    with named(name):
        return _READERS[name.rpartition(".")[2]](source, folder)


def engine_efficiency(fuel: Map) -> NDArray[np.float64]:
    """Return it at each point of the map: infinite where work would come from no fuel."""
    work = np.maximum(np.outer(fuel.y, fuel.x), 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(work > 0, work / (np.array(fuel.values) * HEATING_VALUE), 0.0)


def _full_load(source: object, folder: Path) -> Curve:
    curve = read_curve(source, folder, SPEED, FULL_LOAD)
    _refuse_point(curve, np.array(curve.x) < 0, "a speed must not be negative")
    _refuse_point(curve, np.array(curve.y) < 0, "a full-load torque must not be negative")
    if not any(x * y for x, y in zip(curve.x, curve.y, strict=True)):
        raise PowershiftError("it gives no power at any speed")
    return curve


def _drag(source: object, folder: Path) -> Curve:
    """It may be written with either sign."""
    curve = read_curve(source, folder, SPEED, DRAG)
    against = np.array(curve.y) * np.sign(sum(curve.y) or -1.0) < 0
    _refuse_point(curve, against, "the drag must have one sign at all speeds")
    return curve


def _voltage(source: object, folder: Path) -> Curve:
    curve = read_curve(source, folder, CHARGE, VOLTAGE)
    charge = np.array(curve.x)
    _refuse_point(curve, (charge < 0) | (charge > 1), "the charge must be from 0 to 1, or in %")
    _refuse_point(curve, np.array(curve.y) <= 0, "the voltage must be above 0")
    return curve


def _fuel(source: object, folder: Path) -> Map:
    fuel = read_map(source, folder, SPEED, TORQUE, FUEL)
    _refuse_cell(fuel, np.array(fuel.values) < 0, "a fuel flow must not be negative")
    efficiency = np.where(fuel.measured, engine_efficiency(fuel), 0.0)
    best = efficiency.max()
    problem = f"the engine would be {best:.0%} efficient" if best < np.inf else "it burns no fuel"
    advice = f"none is better than {BEST_ENGINE:.0%}, so check the units and the axes"
    _refuse_cell(fuel, (efficiency == best) & (best > BEST_ENGINE), f"{problem}; {advice}")
    if best < POOR_ENGINE:
        warn(f"by its fuel_map the engine is {best:.2%} efficient at best")
    return fuel


def _efficiency(source: object, folder: Path) -> Map:
    grid = _motor_map(source, folder, EFFICIENCY)
    values, works = np.array(grid.values), np.outer(grid.y, grid.x) != 0
    _refuse_cell(grid, values > 1, 'an efficiency is at most 1; for per cent, add unit = "%"')
    _refuse_cell(
        grid, (values < 0) | (works & (values == 0)),
        "the efficiency must be above 0; leave a cell that the motor cannot reach empty",
    )  # fmt: skip
    return grid


def _loss(source: object, folder: Path) -> Map:
    grid = _motor_map(source, folder, LOSS)
    _refuse_cell(grid, np.array(grid.values) < 0, "a loss must not be negative")
    return grid


def _motor_map(source: object, folder: Path, value: Axis) -> Map:
    grid = read_map(source, folder, SPEED, TORQUE, value)
    if grid.x[-1] <= 0 or grid.y[-1] <= 0:
        raise PowershiftError("it must cover motoring, with a positive speed and torque")
    return grid


def _refuse_point(curve: Curve, wrong: NDArray[np.bool_], problem: str) -> None:
    for point in np.flatnonzero(wrong)[:1]:
        raise PowershiftError(f"{curve.place(point)}, {problem}")


def _refuse_cell(grid: Map, wrong: NDArray[np.bool_], problem: str) -> None:
    for row, column in np.argwhere(wrong & np.array(grid.measured))[:1]:
        raise PowershiftError(f"{grid.place(row, column)}, {problem}")


_READERS: dict[str, Callable[[object, Path], CarTable]] = {
    "full_load": _full_load,
    "engine_drag": _drag,
    "fuel_map": _fuel,
    "efficiency_map": _efficiency,
    "loss_map": _loss,
    "voltage": _voltage,
}
