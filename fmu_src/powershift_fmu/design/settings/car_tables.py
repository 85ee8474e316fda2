"""The car's curves and maps: what each key holds, and what no real one can hold."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model.car.engine import HEATING_VALUE
from ...model.kit.errors import PowershiftError
from ...tables.maps import Axis, Curve, Map, Points, Scale, map_of, read_curve, read_points
from ...tables.maps.source import is_a_file
from ...warning import warn
from ..driveline.keys import named
from . import car_quantities as quantities
from .car_quantities import SPEED, TORQUE
from .motor_losses import (
    LOSS_FOR_EFFICIENCY,
    LOSS_FOR_POWER,
    efficiency_at_loss,
    loss_at_efficiency,
    reaches_below_zero,
)
from .origins import Setting

BEST_ENGINE, POOR_ENGINE, POOR_MOTOR = 0.6, 0.1, 0.5  # efficiencies
ONE_PER_CENT = 0.01  # the most that a share from 0 to 1 comes to under a heading in %
ROUNDING = 0.005  # of the shaft's power; the electrical power may fall short of it by so much
_NO_MOTORING = "it must cover motoring, with a positive speed and torque"
_IF_IT_IS_POWER = "a map of electrical power has the key power_map"

CarTable = Curve | Map


def read_table(entry: Setting[object], fuel_density: float) -> CarTable:
    """Read and check the table of a setting such as "EngineVehicle.fuel_map"."""
    with named(entry.name):
        if entry.key == "fuel_map":
            return _fuel(entry.value, entry.origin.folder, fuel_density)
        return _READERS[entry.key](entry.value, entry.origin.folder)


def engine_efficiency(fuel: Map) -> NDArray[np.float64]:
    """Return it at each point of the map: infinite where work would come from no fuel."""
    work = np.maximum(np.outer(fuel.y, fuel.x), 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(work > 0, work / (np.array(fuel.values) * HEATING_VALUE), 0.0)


def _full_load(source: object, folder: Path) -> Curve:
    curve = _up_to_zero(read_curve(source, folder, SPEED, quantities.FULL_LOAD))
    _refuse_point(curve, np.array(curve.x) < 0, "a speed must not be negative")
    _refuse_point(curve, np.array(curve.y) < 0, "a full-load torque must not be negative")
    if not any(x * y for x, y in zip(curve.x, curve.y, strict=True)):
        raise PowershiftError("it gives no power at any speed")
    return curve


def _up_to_zero(curve: Curve) -> Curve:
    """A governed engine's curve ends in negative torques. Cut it where it stops pulling."""
    x, y = curve.x, curve.y
    last = max((point for point, torque in enumerate(y) if torque >= 0), default=len(y) - 1)
    if last == len(y) - 1:
        return curve
    if y[last] == 0:
        return replace(curve, x=x[: last + 1], y=y[: last + 1])
    zero = x[last] + (x[last + 1] - x[last]) * y[last] / (y[last] - y[last + 1])
    return replace(curve, x=(*x[: last + 1], zero), y=(*y[: last + 1], 0.0))


def _drag(source: object, folder: Path) -> Curve:
    """It may be written with either sign."""
    curve = read_curve(source, folder, SPEED, quantities.DRAG)
    against = np.array(curve.y) * np.sign(sum(curve.y) or -1.0) < 0
    _refuse_point(curve, against, "the drag must have one sign at all speeds")
    return curve


def _voltage(source: object, folder: Path) -> Curve:
    curve = read_curve(source, folder, quantities.CHARGE, quantities.VOLTAGE)
    charge = np.array(curve.x)
    _refuse_point(curve, (charge < 0) | (charge > 1), "the charge must be from 0 to 1, or in %")
    _refuse_point(curve, np.array(curve.y) <= 0, "the voltage must be above 0")
    if charge[-1] <= ONE_PER_CENT:
        warn(f"the voltage curve ends at a charge of {charge[-1]:.2%}: is its unit right?")
    return curve


def _fuel(source: object, folder: Path, density: float) -> Map:
    points = read_points(source, folder, SPEED, TORQUE, quantities.FUEL)
    points = _as_flow_of_mass(points, density)
    fuel = map_of(_with_holes(points, _is_padding(points) & (_shaft_power(points) > 0)))
    _refuse_cell(fuel, np.array(fuel.values) < 0, "a fuel flow must not be negative")
    efficiency = np.where(fuel.measured, engine_efficiency(fuel), 0.0)
    best = efficiency.max()
    problem = f"the engine would be {best:.0%} efficient" if best < np.inf else "it burns no fuel"
    advice = f"none is better than {BEST_ENGINE:.0%}, so check the units and the axes"
    _refuse_cell(fuel, (efficiency == best) & (best > BEST_ENGINE), f"{problem}; {advice}")
    if best < POOR_ENGINE:
        warn(f"by its fuel_map the engine is {best:.2%} efficient at best")
    return fuel


def _as_flow_of_mass(points: Points, density: float) -> Points:
    x, y, (given, _) = points.scales
    values, work = points.numbers[:, 2], _shaft_power(points)
    if given.unit == "m3/s":
        flows = values * density
    elif given.unit == "kg/J":  # which cannot tell the flow where no work is done
        flows = np.where(work > 0, values * work, np.nan)
    else:
        return points
    return replace(points.with_values(flows), scales=(x, y, Scale(quantities.FUEL, "g/s")))


def _efficiency(source: object, folder: Path) -> Map:
    points = _motor_points(source, folder, quantities.EFFICIENCY)
    values, shaft = points.numbers[:, 2], _shaft_power(points)
    _check_per_cent(values[values > 0], points.scales[2], is_a_file(source))
    # A slow generator loses more than it gets. But a whole quadrant below 0 has another sign.
    braking = values[shaft < 0]
    has_other_sign = _brakes_hard(points) and not (braking > 0).any()
    gives_nothing = (shaft < 0) & (values <= 0) & (not has_other_sign)
    points = _with_holes(points, _is_padding(points) | gives_nothing)
    values = points.numbers[:, 2]
    _refuse_value(points, values > 1, "an efficiency is at most 1, or 100 %")
    _refuse_value(points, values < 0, "an efficiency must not be negative, even while braking")
    _refuse_value(
        points, (values == 0) & (shaft != 0),
        "the efficiency must be above 0; leave a cell that was not measured empty",
    )  # fmt: skip
    _check_best_efficiency(points, loss_at_efficiency(shaft, values), "check its unit")
    return map_of(points, LOSS_FOR_EFFICIENCY)


def _check_per_cent(efficiencies: NDArray[np.float64], scale: Scale, in_a_file: bool) -> None:
    if not efficiencies.size:
        raise PowershiftError("no efficiency is above 0")
    best = efficiencies.max()
    if scale.unit == "1" and 100 * POOR_MOTOR < best <= 100:
        raise PowershiftError('an efficiency is at most 1; for per cent, add unit = "%"')
    if best > ONE_PER_CENT:
        return
    problem = f"the efficiency is {best:.2%} at best"
    if scale.unit != "1":
        raise PowershiftError(f'{problem}; if that means {100 * best:.0%}, give unit = "1"')
    if in_a_file:  # a run's record may hold such a map, and gets the warning for a poor motor
        raise PowershiftError(f"{problem}: correct the file")


def _loss(source: object, folder: Path) -> Map:
    points = _motor_points(source, folder, quantities.LOSS)
    points = _with_holes(points, _is_padding(points))
    losses = points.numbers[:, 2]
    _refuse_value(points, losses < 0, f"a loss must not be negative; {_IF_IT_IS_POWER}")
    _check_best_efficiency(points, losses, f"check its unit; {_IF_IT_IS_POWER}")
    return map_of(points)


def _power(source: object, folder: Path) -> Map:
    points = _motor_points(source, folder, quantities.POWER)
    points = _with_holes(points, _is_padding(points))
    power, shaft = points.numbers[:, 2], _shaft_power(points)
    _refuse_value(
        points, power < shaft - ROUNDING * np.abs(shaft),
        "the motor would create energy: the electrical power is below speed times torque. Check "
        "the units, and that motoring is positive; a map of losses has the key loss_map",
    )  # fmt: skip
    if _brakes_hard(points) and (power[shaft < 0] > 0).any() and not (power < 0).any():
        raise PowershiftError("the electrical power must be negative where the motor generates")
    if np.nanmax(power - shaft) <= ROUNDING * np.abs(shaft).max():
        warn("by its power_map the motor has no loss: is that the shaft's power?")
    _check_best_efficiency(points, np.maximum(power - shaft, 0.0), "check its unit")
    return map_of(points, LOSS_FOR_POWER)


def _motor_points(source: object, folder: Path, value: Axis) -> Points:
    points = read_points(source, folder, SPEED, TORQUE, value)
    speeds, torques, values = points.numbers.T
    if not ((speeds > 0) & (torques > 0) & ~np.isnan(values)).any():
        raise PowershiftError(_NO_MOTORING)
    return points


def _check_best_efficiency(points: Points, losses: NDArray[np.float64], advice: str) -> None:
    shaft = _shaft_power(points)
    is_forwards = points.numbers[:, 0] > 0
    motoring = efficiency_at_loss(shaft, losses)[is_forwards & (shaft > 0) & ~np.isnan(losses)]
    if not motoring.size:
        raise PowershiftError(_NO_MOTORING)
    if (best := motoring.max()) <= POOR_MOTOR:
        key = points.scales[2].axis.key
        warn(f"by its {key}_map the motor is {best:.1%} efficient at best: {advice}")


def _shaft_power(points: Points) -> NDArray[np.float64]:
    return points.numbers[:, 0] * points.numbers[:, 1]


def _brakes_hard(points: Points) -> bool:
    """Whether it has real braking, and not only the drag with which a sweep starts."""
    return reaches_below_zero(np.sort(_shaft_power(points)))


def _is_padding(points: Points) -> NDArray[np.bool_]:
    """Find the zeros that fill a map up beyond the torques that were reached at each speed."""
    speeds, torques, values = points.numbers.T
    has_value = np.abs(values) > 0
    if not has_value.any():  # a lossless motor
        return np.zeros(len(values), bool)
    lines, line = np.unique(speeds, return_inverse=True)
    lowest, highest = np.zeros_like(lines), np.zeros_like(lines)
    np.minimum.at(lowest, line[has_value], torques[has_value])
    np.maximum.at(highest, line[has_value], torques[has_value])
    is_beyond = (torques < lowest[line]) | (torques > highest[line])
    return np.asarray((values == 0) & (speeds != 0) & is_beyond)


def _with_holes(points: Points, holes: NDArray[np.bool_]) -> Points:
    return points.with_values(np.where(holes, np.nan, points.numbers[:, 2]))


def _refuse_value(points: Points, wrong: NDArray[np.bool_], problem: str) -> None:
    if wrong.any():
        point = int(wrong.argmax())
        raise points.error(point, f"{points.place(point)}, {problem}")


def _refuse_point(curve: Curve, wrong: NDArray[np.bool_], problem: str) -> None:
    if wrong.any():
        raise PowershiftError(f"{curve.place(int(wrong.argmax()))}, {problem}")


def _refuse_cell(grid: Map, wrong: NDArray[np.bool_], problem: str) -> None:
    if len(cells := np.argwhere(wrong & np.array(grid.measured))):
        raise PowershiftError(f"{grid.place(*cells[0])}, {problem}")


_READERS: dict[str, Callable[[object, Path], CarTable]] = {
    "full_load": _full_load,
    "engine_drag": _drag,
    "efficiency_map": _efficiency,
    "loss_map": _loss,
    "power_map": _power,
    "voltage": _voltage,
}
