"""The standard figure of a drive."""

from ..model.kit.declaration import RPM
from ..results.plots import GREY, INK, Figure, Signals, draw_line, label_panel, stacked_panels
from ..simulation.driveline_figure import draw_gears, draw_named
from ..tables.timeline import Floats


def drive_figure(run: Signals, w1: Floats, heats: Signals, gears: list[int]) -> Figure:
    time, is_electric = run["time"], "battery_energy" in run
    heights = [2.6, 1.2, 1.6, 1.6, 1.7, *[1.3] * is_electric, 0.8 + 0.1 * len(gears)]
    figure, (speed, pedals, engine, felt, heat, *rest) = stacked_panels(time, heights, 10, 10)
    draw_line(speed, time, 3.6 * run["target_speed"], GREY, "target", width=3)
    draw_line(speed, time, 3.6 * run["vehicle_speed"], INK, "vehicle", width=1)
    label_panel(speed, "Speed [km/h]")
    draw_line(pedals, time, run["throttle"], "#009e73", "throttle", width=1)
    draw_line(pedals, time, run["brake"], "#cc79a7", "brake", width=1)
    label_panel(pedals, "Pedals")
    draw_line(engine, time, w1 / RPM, INK, width=1)
    label_panel(engine, "Motor [rpm]" if is_electric else "Engine [rpm]")
    draw_line(felt, time, run["acceleration"], INK, width=1)
    label_panel(felt, "Acceleration\n[m/s²]")
    hottest = sorted((name for name in heats if heats[name][-1]), key=lambda n: -heats[n][-1])
    draw_named(heat, time, {name: heats[name] / 1000 for name in hottest})
    label_panel(heat, "Clutch heat [kJ]")
    if is_electric:
        draw_line(rest[0], time, run["battery_energy"] / 3600, INK, width=1)
        label_panel(rest[0], "Drawn [Wh]")
    draw_gears(rest[-1], time, run["gear"], gears)
    return figure
