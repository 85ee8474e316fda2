"""The standard figure of a drive."""

from collections.abc import Mapping

import numpy as np

from ..design.car import Car
from ..model.control.table import NONE
from ..model.kit.declaration import RPM
from ..results.car_maps import draw_source
from ..results.map_figure import OperatingPoints
from ..results.plots import (
    CLUTCH_COLOURS,
    GREY,
    INK,
    Axes,
    Figure,
    Signals,
    draw_line,
    label_panel,
    stacked_panels,
    thinned,
)
from ..results.result import Result
from ..simulation.driveline_figure import draw_gears, draw_named
from .sources import counts_fuel, litres

WIDTH, HEIGHT, MAP_HEIGHT = 10.0, 10.0, 4.0  # inches


def drive_figure(
    run: Result, car: Car, points: Mapping[str, OperatingPoints], has_a_target: bool
) -> Figure:
    """`points` are those to draw on their sources' maps, below the signals."""
    time, plant, gears = run["time"], car.plant, sorted(car.plant.ratios)
    supplies = _supplies(run, car)
    heights = [2.6, 1.2, 1.6, 1.6, 1.7, *[1.1] * len(supplies), 0.8 + 0.1 * len(gears)]
    heights += [MAP_HEIGHT] * len(points)
    figure, panels = stacked_panels(time, heights, WIDTH, HEIGHT + MAP_HEIGHT * len(points))
    speed, pedals, shafts, felt, heat, *rest = panels
    if has_a_target:
        draw_line(speed, time, 3.6 * run["target_speed"], GREY, "target", width=3)
    draw_line(speed, time, 3.6 * run["vehicle_speed"], INK, "vehicle", width=1)
    label_panel(speed, "Speed [km/h]")
    draw_line(pedals, time, run["throttle"], "#009e73", "throttle", width=1)
    draw_line(pedals, time, run["brake"], "#cc79a7", "brake", width=1)
    label_panel(pedals, "Pedals")
    _draw_shafts(shafts, run, car)
    draw_line(felt, time, run["acceleration"], INK, width=1)
    label_panel(felt, "Acceleration\n[m/s²]")
    heats = {clutch: run[plant.signal(clutch, "heat")] for clutch in plant.clutches}
    hottest = sorted((name for name in heats if heats[name][-1]), key=lambda n: -heats[n][-1])
    draw_named(heat, time, {name: heats[name] / 1000 for name in hottest})
    label_panel(heat, "Clutch heat [kJ]")
    for axes, (label, y) in zip(rest, supplies.items(), strict=False):
        draw_line(axes, time, y, INK, width=1)
        label_panel(axes, label)

    last, *for_maps = rest[len(supplies) :]
    draw_gears(last, time, run["gear"], gears)
    last.set_xlabel("Time [s]")
    last.tick_params(labelbottom=True)
    for shared, name in zip(for_maps, points, strict=True):  # a map has no time axis
        if place := shared.get_subplotspec():
            shared.set_visible(False)
            draw_source(figure.add_subplot(place), car.load, name, points[name])
    return figure


def _supplies(run: Result, car: Car) -> Signals:
    lines = {}
    if counts_fuel(run, car.load):
        lines["Fuel [L]"] = litres(car.load, 1.0) * run["fuel"]
    if "battery.charge" in run:
        lines["Charge [%]"] = 100 * run["battery.charge"]
    elif "battery_energy" in run:
        lines["Drawn [Wh]"] = run["battery_energy"] / 3600
    return lines


def _draw_shafts(axes: Axes, run: Signals, car: Car) -> None:
    time, plant, load = run["time"], car.plant, car.load
    others = {name: run[load.names[f"{name}.speed"]] / RPM for name in load.motors}
    if plant.gearing.converter:
        others = {"turbine": run[plant.input_shaft] / RPM} | others
    draw_named(axes, time, others)
    source = load.title_of("")
    draw_line(axes, time, run[plant.names["w1"]] / RPM, INK, source if others else "", width=1)
    if plant.table.converter.lockup != NONE:
        lockup = plant.clutches[plant.table.converter.lockup]
        t, locked = thinned(time, run[plant.signal(lockup, "locked")].astype(float))
        axes.fill_between(
            t, 0, np.asarray(locked), step="pre", color=CLUTCH_COLOURS["a"], alpha=0.12,
            linewidth=0, label="locked up", transform=axes.get_xaxis_transform(),
        )  # fmt: skip
    label_panel(axes, "Shafts [rpm]" if others else f"{source.capitalize()} [rpm]")
