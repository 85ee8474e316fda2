"""The figures. They are built without pyplot, so they need no screen and leave no global state."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..files import PathLike, whole_file
from ..model.declaration import RPM
from ..model.errors import PowershiftError

Signals = Mapping[str, NDArray[Any]]

# From Okabe and Ito's palette, which stays distinct for colour-blind readers.
CLUTCH_COLOURS = {"a": "#0072b2", "b": "#d55e00"}
INK, GREY = "#1a1a1a", "#9a9a9a"
MAX_POINTS = 8000


def image_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower().lstrip(".") or "png"
    if suffix not in FigureCanvasBase.get_supported_filetypes() or suffix == "pgf":
        raise PowershiftError(f"cannot draw {path}: its name should end in .png, .pdf or .svg")
    return suffix


def save_figure(figure: Figure, path: PathLike) -> None:
    kind = image_format(path)
    with whole_file(path) as stream:
        figure.savefig(stream, format=kind, dpi=160)


def gearbox_figure(run: Signals, ratios: tuple[float, float]) -> Figure:
    time = run["time"]
    figure, (speeds, *torques, gear) = _panels(time, [3, 1.7, 1.7, 1], width=8, height=7.6)
    for (clutch, colour), ratio, axes in zip(CLUTCH_COLOURS.items(), ratios, torques, strict=True):
        # A zero ratio is a brake, and has no speed on the output's scale.
        label = rf"$\omega_1/R_{clutch}$" if ratio else r"$\omega_1$"
        _line(speeds, time, run["w1"] / (ratio or 1.0) / RPM, colour, label, width=2.4)

        capacity = run.get(f"capacity_{clutch}", np.maximum(run[f"Kc{clutch}"], 0.0))
        t, K = _thinned(time, capacity)
        envelope = rf"$\pm K_{{c{clutch}}}$"
        axes.fill_between(t, -K, K, color=colour, alpha=0.16, linewidth=0, label=envelope)
        _line(axes, time, run[f"Mc{clutch}"], colour, rf"$M_{{c{clutch}}}$")
        _label(axes, f"Clutch {clutch} [N·m]")
    _line(speeds, time, run["w2"] / RPM, INK, r"$\omega_2$", width=1.1)
    _label(speeds, "Speed [rpm]")
    _gear_panel(gear, time, run["gear"], ["none", "first", "second", "full lock"])
    return figure


def drive_figure(run: Signals) -> Figure:
    time = run["time"]
    heights = [2.6, 1.3, 1.6, 1.6, 1.3, 1]
    figure, (speed, pedals, engine, torque, heat, gear) = _panels(time, heights, 10, 10)
    _line(speed, time, 3.6 * run["target_speed"], GREY, "target", width=3)
    _line(speed, time, 3.6 * run["vehicle_speed"], INK, "vehicle", width=1)
    _label(speed, "Speed [km/h]")
    _line(pedals, time, run["throttle"], "#009e73", "throttle", width=1)
    _line(pedals, time, run["brake"], "#cc79a7", "brake", width=1)
    _label(pedals, "Pedals")
    _line(engine, time, run["w1"] / RPM, INK, width=1)
    _label(engine, "Engine [rpm]")
    _line(torque, time, run["Mout"], INK, width=1)
    _label(torque, "Delivered [N·m]")
    for clutch, colour in CLUTCH_COLOURS.items():
        _line(heat, time, run[f"heat_{clutch}"] / 1000, colour, f"clutch {clutch}")
    _label(heat, "Heat [kJ]")
    _gear_panel(gear, time, run["gear"], ["none", "first", "second"])
    return figure


def signals_figure(run: Signals, names: Sequence[str], units: Mapping[str, str]) -> Figure:
    """One panel for each unit."""
    panels: dict[str, list[str]] = {}
    for name in names:
        panels.setdefault(units.get(name, ""), []).append(name)
    figure, all_axes = _panels(run["time"], [1] * len(panels), 9, 0.6 + 1.9 * len(panels))
    for axes, (unit, members) in zip(all_axes, panels.items(), strict=True):
        for index, name in enumerate(members):
            _line(axes, run["time"], run[name], f"C{index}", name.replace("$", r"\$"))
        _label(axes, unit.replace("$", r"\$"))
    return figure


def _panels(
    time: NDArray[Any], heights: Sequence[float], width: float, height: float
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), layout="constrained")
    grid = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)
    panels = list(grid[:, 0])
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e4e4e4", linewidth=0.6)
        axes.set_axisbelow(True)
    panels[-1].set(xlabel="Time [s]", xlim=(time[0], time[-1]))
    figure.align_ylabels()
    return figure, panels


def _line(
    axes: Axes,
    time: NDArray[Any],
    y: NDArray[Any],
    colour: str,
    label: str = "",
    width: float = 1.5,
) -> None:
    axes.plot(*_thinned(time, y), color=colour, label=label, linewidth=width)


def _label(axes: Axes, text: str) -> None:
    axes.set_ylabel(text)
    if axes.get_legend_handles_labels()[1]:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def _gear_panel(axes: Axes, time: NDArray[Any], gear: NDArray[Any], names: list[str]) -> None:
    axes.plot(*_thinned(time, gear), color=INK, linewidth=1.3, drawstyle="steps-post")
    axes.set_yticks(range(len(names)), names)
    axes.set(ylabel="Gear", ylim=(-0.4, max(len(names) - 1, gear.max()) + 0.4))


def _thinned(time: NDArray[Any], y: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Keep the extremes of each stretch of a long run, so that no peak goes missing."""
    stretch = len(y) // (MAX_POINTS // 2)
    if stretch < 2:
        return time, y
    whole = len(y) // stretch * stretch
    blocks, starts = y[:whole].reshape(-1, stretch), np.arange(0, whole, stretch)
    extremes = [starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)]
    keep = np.unique(np.concatenate([[0], *extremes, np.arange(whole - 1, len(y))]))
    return time[keep], y[keep]
