"""Draws each engagement's heat: over the run, and against its peak power."""

from collections.abc import Mapping, Sequence
from itertools import cycle

from .car_maps import PANEL_HEIGHT, PANEL_WIDTH
from .engagements import Engagement, by_element
from .plots import Figure, as_text, label_figure

MARKERS = "os^Dv"  # there may be more elements than colours


def engagement_figure(engagements: Sequence[Engagement], colours: Mapping[str, str]) -> Figure:
    figure = Figure(figsize=(2 * PANEL_WIDTH, PANEL_HEIGHT), layout="constrained")
    over_time, over_power = figure.subplots(1, 2, sharey=True)
    for (name, group), marker in zip(by_element(engagements).items(), cycle(MARKERS)):
        heats, look = [x.heat / 1000 for x in group], {"color": colours[name], "alpha": 0.8}
        over_time.plot([x.time for x in group], heats, marker, **look)
        powers = [x.peak_power / 1000 for x in group]
        over_power.plot(powers, heats, marker, label=as_text(name.lstrip("_")), **look)
    label_figure(over_time, "Each engagement's heat", "Time [s]", "Heat [kJ]")
    label_figure(over_power, "Heat against peak power", "Peak power [kW]", "")
    over_power.set(xlim=(0, None), ylim=(0, None))
    return figure
