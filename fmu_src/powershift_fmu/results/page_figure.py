"""Draws a run's page with Matplotlib."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.kit.errors import PowershiftError
from .display import GREY
from .page import Line, Page, Panel
from .plots import Axes, Figure, as_text, draw_line, label_panel, stacked_panels, thinned

# In inches
WIDTH, MARGIN = 9.0, 0.5
TALL, USUAL, MAP_HEIGHT = 2.8, 1.6, 4.0
FULL_HEIGHT = 11.0  # panels that would take more are squeezed
LEGEND_ROW, TICK_ROW = 0.22, 0.12
LABEL_LETTER = 0.08

MOST_SQUEEZED = 0.55  # of a panel's height
MOST_RUNS = 100  # of a sweep; of more, every so many are drawn
MOST_NAMES = 7  # in a legend
MOST_TICKS = 10
HEADROOM = 1.15  # times a panel's largest value, where a second limit is cut off
LINE_WIDTHS = {"solid": 1.3, "wide": 2.6, "guide": 1.0, "faint": 0.7}


def page_figure(page: Page) -> Figure:
    """The gear comes last, beside the time axis, and the maps below that."""
    panels = [panel for panel in page.panels if not panel.is_detail]
    if not panels:
        raise PowershiftError(
            "there is nothing to plot: the run has no signals; a sweep keeps those in `signals`"
        )
    panels.sort(key=lambda panel: bool(panel.ticks))
    maps = [each for each in page.maps if not each.is_detail]
    heights = _heights(panels) + [MAP_HEIGHT] * len(maps)
    figure, all_axes = stacked_panels(page.run["time"], heights, WIDTH, MARGIN + sum(heights))
    for axes, panel, height in zip(all_axes, panels, heights, strict=False):
        if panel.ticks:
            _draw_named_values(axes, page, panel)
        else:
            _draw_lines(axes, page, panel)
        label_panel(axes, _label(panel, height))

    last, *places_of_maps = all_axes[len(panels) - 1 :]
    last.set_xlabel("Time [s]")
    last.tick_params(labelbottom=True)
    for shared, each in zip(places_of_maps, maps, strict=True):  # a map has no time axis
        if place := shared.get_subplotspec():
            shared.set_visible(False)
            each.draw(figure.add_subplot(place))
    return figure


def _heights(panels: Sequence[Panel]) -> list[float]:
    """However many panels there are, each has room for its legend or its ticks."""
    wishes = [TALL if panel.is_tall else USUAL for panel in panels]
    share = min(max(FULL_HEIGHT / sum(wishes), MOST_SQUEEZED), 1.0)
    heights = []
    for panel, wish in zip(panels, wishes, strict=True):
        if panel.ticks:
            heights.append(MARGIN + TICK_ROW * min(len(panel.ticks), MOST_TICKS))
        else:
            heights.append(max(share * wish, LEGEND_ROW * min(len(panel.lines), MOST_NAMES)))
    return heights


def _label(panel: Panel, height: float) -> str:
    if not (panel.title and panel.unit):
        return as_text(panel.title or panel.unit)
    letters = int(height / LABEL_LETTER)
    return as_text(fill(f"{panel.title} [{panel.unit}]", letters, break_long_words=False))


def _draw_named_values(axes: Axes, page: Page, panel: Panel) -> None:
    """A value that has no name leaves a gap."""
    values = [value for value, _ in panel.ticks]
    for line in panel.lines:
        time, y = thinned(page.run["time"], page.signal(line.signal))
        named = np.where(np.isin(y, values), y, np.nan)
        name = _name(line) if len(panel.lines) > 1 else ""
        axes.plot(time, named, color=line.colour, label=name, linewidth=1.6, drawstyle="steps-post")
    every = 1 + len(values) // MOST_TICKS
    axes.set_yticks(values[::every], [name for _, name in panel.ticks[::every]], size=9)
    axes.set_ylim(values[0] - 0.5, values[-1] + 0.5)


def _draw_lines(axes: Axes, page: Page, panel: Panel) -> None:
    def shown(line: Line) -> NDArray[Any]:
        return np.asarray(panel.factor * line.factor * page.signal(line.signal) + panel.offset)

    time, lines = page.run["time"], _with_a_short_legend(panel.lines)
    if limits := [line for line in lines if line.style == "limit"]:
        sizes = [np.abs(shown(line)).max() for line in lines if line not in limits]
        reach = max(shown(limits[0]).max(), HEADROOM * max(sizes, default=0.0))
        for k, line in enumerate(limits):
            _draw_limit(axes, time, np.minimum(shown(line), reach), line, 0.07 if k else 0.18)
    for line in lines:
        if line.style == "band":
            _draw_band(axes, time, page.signal(line.signal), line)
        elif line.style != "limit":
            _draw_runs(axes, time, np.atleast_2d(shown(line)), line)


def _with_a_short_legend(lines: Sequence[Line]) -> list[Line]:
    """Faint lines go behind, and have no name. Of too many others, the last are grey."""
    faint = [line._replace(label="") for line in lines if line.style == "faint"]
    named = [line for line in lines if line.style != "faint"]
    if len(named) > MOST_NAMES:
        named, rest = named[: MOST_NAMES - 1], named[MOST_NAMES - 1 :]
        rest = [line._replace(label="", colour=GREY, style="faint") for line in rest]
        named += [rest[0]._replace(label=f"and {len(rest)} more"), *rest[1:]]
    return faint + named


def _name(line: Line) -> str:
    return f"${line.formula}$" if line.formula else as_text(line.label.lstrip("_"))


def _draw_runs(axes: Axes, time: NDArray[Any], runs: NDArray[Any], line: Line) -> None:
    """A sweep has many runs."""
    width = LINE_WIDTHS[line.style if len(runs) == 1 else "faint"]
    for k, y in enumerate(runs[:: 1 + len(runs) // MOST_RUNS]):
        draw_line(axes, time, y, line.colour, "" if k else _name(line), width)


def _draw_limit(axes: Axes, time: NDArray[Any], y: NDArray[Any], line: Line, alpha: float) -> None:
    time, y = thinned(time, y)
    axes.fill_between(time, -y, y, color=line.colour, alpha=alpha, linewidth=0, label=_name(line))


def _draw_band(axes: Axes, time: NDArray[Any], flag: NDArray[Any], line: Line) -> None:
    time, height = thinned(time, flag.astype(float))
    axes.fill_between(
        time, 0, height, step="pre", color=line.colour, alpha=0.12, linewidth=0,
        label=_name(line), transform=axes.get_xaxis_transform(),
    )  # fmt: skip
