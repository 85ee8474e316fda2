"""The efficiency of a load's engine and motors as contours, with their limits."""

from collections.abc import Callable
from math import ceil

import numpy as np

from ..design.load.load import Load
from ..design.settings.car_quantities import FUEL, LOSS, SPEED, TORQUE
from ..design.settings.car_tables import engine_efficiency
from ..design.settings.motor_losses import efficiency_at_loss, reaches_below_zero
from ..model.car import engine, motor
from ..model.car.load import BATTERY
from ..tables.maps import Axis, Curve, Map, Scale
from ..tables.timeline import Floats
from .display import INK
from .map_figure import draw_map
from .page import OperatingPoints
from .plots import Axes, Figure, label_figure

SAMPLES = 121  # along each axis of what the model computes
PANEL_WIDTH, PANEL_HEIGHT = 7.0, 4.4  # inches
ENGINE_LEVELS = (10, 20, 25, 28, 30, 32, 34, 36, 38, 40, 42, 44, 46, 48, 50)  # %
MOTOR_LEVELS = (50, 70, 80, 85, 88, 90, 92, 93, 94, 95, 96, 97, 98)


def car_maps_figure(load: Load) -> Figure:
    """Draw a panel for each source, and the battery's curve."""
    voltage = load.sources[BATTERY].curve("voltage") if BATTERY in load.sources else None
    names = ["", *load.motors]
    count = len(names) + bool(voltage)
    columns, rows = min(count, 2), ceil(count / 2)
    figure = Figure(figsize=(columns * PANEL_WIDTH, rows * PANEL_HEIGHT), layout="constrained")
    panels = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
    for name, axes in zip(names, panels, strict=False):
        draw_source(axes, load, name, None)
    if voltage:
        panels[-1].plot(100 * np.array(voltage.x), voltage.y, color=INK, marker=".")
        label_figure(panels[-1], "Battery", "Charge [%]", "Open-circuit voltage [V]")
    return figure


def draw_source(axes: Axes, load: Load, name: str, points: OperatingPoints | None) -> None:
    """`name` is a further motor's, or "" for the source on the gearbox's input."""
    if name or load.is_electric:
        _draw_motor(axes, load, name, points)
    else:
        _draw_engine(axes, load, points)


def _draw_engine(axes: Axes, load: Load, points: OperatingPoints | None) -> None:
    layout, p, grid = load.model.layout, load.parameters.engines[0], _refined(load.map_of(""))
    speeds = np.linspace(p.idle_speed, p.rev_limit, SAMPLES)
    drag = _curve(speeds, lambda w: -engine.friction(layout, p, w))
    full = _curve(
        speeds,
        lambda w: (
            engine.fuel_share(p, w) * engine.most_combustion(layout, p, w)
            - engine.friction(layout, p, w)
        ),
    )
    title = "Engine: efficiency [%]" + ("" if grid else ", by the generic fuel map")
    if grid is None:
        torques = np.linspace(min(drag.y), max(full.y), SAMPLES)
        grid = _map(speeds, torques, FUEL, lambda w, torque: engine.fuel_rate(layout, p, w, torque))
    limits, values = {"Full load": full, "Drag": drag}, 100 * engine_efficiency(grid)
    draw_map(axes, grid, title, values, ENGINE_LEVELS, limits, points)


def _draw_motor(axes: Axes, load: Load, name: str, points: OperatingPoints | None) -> None:
    layout, k = load.model.layout, load.motor_names.index(name)
    p, grid = load.parameters.motors[k], _refined(load.map_of(name))
    speeds = np.linspace(0.0, p.max_speed, SAMPLES)
    limits = {"Full load": _curve(speeds, lambda w: motor.full_load(layout, k, p, w))}
    if grid is None or reaches_below_zero(grid.y):
        limits["Braking"] = _curve(speeds, lambda w: -motor.envelope(layout, k, p, w))
    if grid is None:
        torques = np.array([-p.peak_torque, p.peak_torque])
        grid = _map(speeds, torques, LOSS, lambda _w, _torque: 0.0)
        efficiency = np.full(np.shape(grid.values), p.efficiency)
    else:
        power = [[motor.electrical_power(layout, k, p, x, y) for x in grid.x] for y in grid.y]
        shaft = np.outer(grid.y, grid.x)
        efficiency = efficiency_at_loss(shaft, np.array(power) - shaft)
    title = load.label_of(name).replace("motor", "Motor", 1) + ": efficiency [%]"
    draw_map(axes, grid, title, 100 * efficiency, MOTOR_LEVELS, limits, points)


def _refined(grid: Map | None) -> Map | None:
    """An efficiency is far from linear between the points of a coarse map of fuel or loss."""
    if grid is None:
        return None
    x, y = (np.union1d(axis, np.linspace(axis[0], axis[-1], SAMPLES)) for axis in (grid.x, grid.y))
    rows = np.array([np.interp(x, grid.x, row) for row in grid.values])
    values = np.transpose([np.interp(y, grid.y, column) for column in rows.T])
    measured = grid.covers(*np.meshgrid(x, y))
    return Map(tuple(x), tuple(y), (*map(tuple, values),), (*map(tuple, measured),), grid.scales)


def _curve(speeds: Floats, torque_at: Callable[[float], float]) -> Curve:
    x = tuple(speeds.tolist())
    return Curve(x, tuple(map(torque_at, x)), _in_si(SPEED, TORQUE))


def _map(
    speeds: Floats, torques: Floats, value: Axis, value_at: Callable[[float, float], float]
) -> Map:
    x, y = tuple(speeds.tolist()), tuple(torques.tolist())
    values = tuple(tuple(value_at(speed, torque) for speed in x) for torque in y)
    return Map(x, y, values, ((True,) * len(x),) * len(y), _in_si(SPEED, TORQUE, value))


def _in_si(*axes: Axis) -> tuple[Scale, ...]:
    return tuple(Scale(axis, axis.unit) for axis in axes)
