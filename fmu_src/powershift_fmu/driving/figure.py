"""The standard figure of a drive."""

from matplotlib.figure import Figure

from ..model.declaration import RPM
from ..results.plots import (
    CLUTCH_COLOURS,
    GREY,
    INK,
    Signals,
    draw_line,
    gear_panel,
    label_panel,
    stacked_panels,
)


def drive_figure(run: Signals) -> Figure:
    time = run["time"]
    heights = [2.6, 1.3, 1.6, 1.6, 1.3, 1]
    figure, (speed, pedals, engine, torque, heat, gear) = stacked_panels(time, heights, 10, 10)
    draw_line(speed, time, 3.6 * run["target_speed"], GREY, "target", width=3)
    draw_line(speed, time, 3.6 * run["vehicle_speed"], INK, "vehicle", width=1)
    label_panel(speed, "Speed [km/h]")
    draw_line(pedals, time, run["throttle"], "#009e73", "throttle", width=1)
    draw_line(pedals, time, run["brake"], "#cc79a7", "brake", width=1)
    label_panel(pedals, "Pedals")
    draw_line(engine, time, run["w1"] / RPM, INK, width=1)
    label_panel(engine, "Engine [rpm]")
    draw_line(torque, time, run["Mout"], INK, width=1)
    label_panel(torque, "Delivered [N·m]")
    for clutch, colour in CLUTCH_COLOURS.items():
        draw_line(heat, time, run[f"heat_{clutch}"] / 1000, colour, f"clutch {clutch}")
    label_panel(heat, "Heat [kJ]")
    gear_panel(gear, time, run["gear"], ["none", "first", "second"])
    return figure
