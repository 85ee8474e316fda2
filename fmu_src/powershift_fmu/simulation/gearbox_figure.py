"""The standard figure of a run of the paper's gearbox."""

import numpy as np

from ..model.kit.declaration import RPM
from ..results.plots import (
    CLUTCH_COLOURS,
    INK,
    Figure,
    Signals,
    draw_line,
    gear_panel,
    label_panel,
    stacked_panels,
    thinned,
)
from .events import gear_names


def gearbox_figure(run: Signals, ratios: tuple[float, float]) -> Figure:
    time = run["time"]
    figure, (speeds, *torques, gear) = stacked_panels(time, [3, 1.7, 1.7, 1], width=8, height=7.6)
    for (clutch, colour), ratio, axes in zip(CLUTCH_COLOURS.items(), ratios, torques, strict=True):
        # A zero ratio is a brake, and has no speed on the output's scale.
        label = rf"$\omega_1/R_{clutch}$" if ratio else r"$\omega_1$"
        draw_line(speeds, time, run["w1"] / (ratio or 1.0) / RPM, colour, label, width=2.4)

        capacity = run.get(f"capacity_{clutch}", np.maximum(run[f"Kc{clutch}"], 0.0))
        t, K = thinned(time, capacity)
        envelope = rf"$\pm K_{{c{clutch}}}$"
        axes.fill_between(t, -K, K, color=colour, alpha=0.16, linewidth=0, label=envelope)
        draw_line(axes, time, run[f"Mc{clutch}"], colour, rf"$M_{{c{clutch}}}$")
        label_panel(axes, f"Clutch {clutch} [N·m]")
    draw_line(speeds, time, run["w2"] / RPM, INK, r"$\omega_2$", width=1.1)
    label_panel(speeds, "Speed [rpm]")
    gear_panel(gear, time, run["gear"], ["none", *gear_names(ratios), "full lock"])
    return figure
