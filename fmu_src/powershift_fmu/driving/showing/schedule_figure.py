"""Where a drive went on the shift schedule."""

import numpy as np

from ...design.control.schedule import Schedule
from ...model.car.driver import CREEPING
from ...results.car_chart import draw_schedule_lines
from ...results.display import INK, KMH
from ...results.map_figure import LARGEST_DOT, SMALLEST_DOT, gathered
from ...results.plots import Axes, label_figure
from ..judging.judged_drive import JudgedDrive

LEAST_PEDAL = 0.5  # that the figure reaches up to


def draw_driven_schedule(axes: Axes, run: JudgedDrive, schedule: Schedule) -> None:
    """Forward gears only. Each has the colour of the line that leaves it upwards."""
    draw_schedule_lines(axes, schedule, "up", "down")
    speed, pedal, seconds = KMH * run["vehicle_speed"], run["throttle"], np.diff(run["time"])
    seconds *= run["vehicle_speed"][1:] > CREEPING  # or the stops would dwarf all other dots
    spans = [(0.0, max(speed.max(), 1.0)), (0.0, max(pedal.max(), LEAST_PEDAL))]
    dots = {
        gear: gathered(speed[1:], pedal[1:], seconds * (run["gear"][1:] == gear), spans)
        for gear in np.unique(run["gear"][1:]).tolist()
        if gear > 0
    }
    longest = max((time.max(initial=0) for _, _, time in dots.values()), default=0) or 1.0
    for gear, (x, y, time) in dots.items():
        areas, colour = (
            np.maximum(LARGEST_DOT * time / longest, SMALLEST_DOT),
            f"C{(gear - 1) % 10}",
        )
        axes.scatter(x, y, areas, colour, alpha=0.55, linewidths=0, clip_on=False)
        axes.plot([], [], "o", color=colour, alpha=0.7, label=f"Gear {gear}")
    for label, marker, sign in (("Upshift", "^", 1), ("Downshift", "v", -1)):
        forward = (s for s in run.shifts if min(s.from_gear, s.gear) > 0)
        shifts = [s for s in forward if sign * (s.gear - s.from_gear) > 0]
        if len(rows := np.searchsorted(run["time"], [shift.time for shift in shifts])):
            axes.plot(
                speed[rows], pedal[rows], marker, mec=INK, mfc="white", mew=0.7, ms=4.5, label=label
            )
    axes.set(xlim=(0, 1.2 * spans[0][1]), ylim=(-0.03, 1.1 * spans[1][1]))
    for text in axes.texts:
        text.set_visible(False)  # the legend names the gears
    lines = "Schedule: upshifts solid, downshifts dashed"
    title = lines if schedule.lines else "Your controller's gears"
    label_figure(axes, title, "Speed [km/h]", "Pedal")
