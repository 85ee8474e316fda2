"""The standard figure of a run of a driveline."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..design.driveline.design import LOCKING, Design, gear_name, gear_number
from ..model.driveline.pistons import BAR
from ..model.kit.declaration import RPM
from ..results.plots import (
    COLOURS,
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

MOST_PANELS = 10  # of torques
WITH_A_TORQUE = (*LOCKING, "variators", "dynamometers", "springs", "converters", "flanges")
# The signals that get a panel together: their unit in SI, and the panel's label.
ACTUATORS = {
    "pressure": (BAR, "Pressure [bar]"),
    "stroke": (1.0, "Piston stroke"),
    "travel": (1.0, "Sleeve travel"),
    "ratio": (1.0, "Ratio"),
}


def driveline_figure(run: Signals, design: Design, parameters: Mapping[str, float]) -> Figure:
    time = run["time"]
    elements = [design.parts[name] for name in design.names(*WITH_A_TORQUE)]
    torque_names = {
        part.name: f"{part.name}.{'turbine_' * (part.table == 'converters')}torque"
        for part in elements
    }
    loaded = [name for name, signal in torque_names.items() if run[signal].any()]
    if not loaded:
        torque_names = {port: f"{port}.torque" for port in design.ports}
        loaded = list(torque_names)
    heats = {name: run[f"{name}.heat"] / 1000 for name in design.parts if f"{name}.heat" in run}
    heats = {name: heat for name, heat in heats.items() if heat[-1] > 1e-6}
    shown = loaded[:MOST_PANELS]
    groups = {
        label: {
            n: run[f"{n}.{key}"] / unit for n in design.parts if np.any(run.get(f"{n}.{key}", 0))
        }
        for key, (unit, label) in ACTUATORS.items()
    }
    groups["Heat [kJ]"] = dict(sorted(heats.items(), key=lambda item: -item[1][-1]))
    groups = {label: lines for label, lines in groups.items() if lines}

    heights = [3.0, *[1.0] * len(shown), *[1.9] * len(groups), *[1.6] * bool(design.gears)]
    figure, (speeds, *panels) = stacked_panels(time, heights, 9, 0.6 + 0.75 * sum(heights))
    main = main_shafts(design)
    for shaft in (shaft for shaft in design.shafts if shaft not in main):
        draw_line(speeds, time, run[f"{shaft}.speed"] / RPM, "#d0d0d0", width=0.7)
    draw_named(speeds, time, {shaft: run[f"{shaft}.speed"] / RPM for shaft in main})
    label_panel(speeds, "Speed [rpm]")

    for name, axes in zip(shown, panels, strict=False):
        torque = run[torque_names[name]]
        if f"{name}.capacity" in run:
            t, K = thinned(time, run[f"{name}.capacity"])
            axes.fill_between(t, -K, K, color=COLOURS[0], alpha=0.16, linewidth=0)
            if (peak := parameters[f"{name}.peak"]) > 1:  # what it holds at rest, if that is near
                held = np.minimum(peak * K, max(K.max(), 1.15 * np.abs(torque).max()))
                axes.fill_between(t, -held, held, color=COLOURS[0], alpha=0.07, linewidth=0)
        draw_line(axes, time, torque, COLOURS[0], width=1.2)
        axes.set_ylabel(f"{name}\n[N·m]")
    if len(loaded) > len(shown):
        panels[0].set_title(f"The first {len(shown)} of {len(loaded)} torques", size=9)
    for (label, lines), axes in zip(groups.items(), panels[len(shown) :], strict=False):
        draw_named(axes, time, lines)
        label_panel(axes, label)
    if design.gears:
        draw_gears(panels[-1], time, run["gear"], map(gear_number, design.gears))
    return figure


def main_shafts(design: Design) -> list[str]:
    turbines = [part["turbine"] for part in design.of("converters")]
    benches = [part["shaft"] for part in design.of("dynamometers", "flanges")]
    return [s for s in design.shafts if s in (*design.ports, *turbines, *benches)] or design.shafts


def draw_named(axes: Axes, time: np.ndarray, lines: Signals) -> None:
    """The first few get a colour and a name."""
    for index, (name, y) in enumerate(lines.items()):
        if index < len(COLOURS) - 1:
            draw_line(axes, time, y, COLOURS[index], name.lstrip("_"))
        else:
            draw_line(axes, time, y, GREY, "others" if index == len(COLOURS) - 1 else "", 0.7)


def draw_gears(axes: Axes, time: np.ndarray, gear: np.ndarray, numbers: Iterable[int]) -> None:
    """A gap is a time when no gear is locked."""
    t, y = thinned(time, gear)
    axes.plot(t, np.where(y, y, np.nan), color=INK, linewidth=2, drawstyle="steps-post")
    ticks = sorted(numbers)
    named = ticks[:: 1 + len(ticks) // 10]
    axes.set_yticks(named, list(map(gear_name, named)), size=8)
    axes.set(ylabel="Gear", ylim=(min(ticks[0], 1) - 0.6, ticks[-1] + 0.6))
