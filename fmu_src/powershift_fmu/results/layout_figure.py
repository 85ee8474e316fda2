"""A driveline's layout: a line for each shaft, and a column for each thing that joins them."""

from io import BytesIO
from threading import Lock
from typing import Any

import numpy as np

from ..design.driveline.design import Design
from ..design.driveline.keys import HOUSING
from ..design.driveline.sketch import Column, sketch_of
from ..design.driveline.symbols import STUB, Arrow, Gap, Marker, Shape, Stroke
from .display import GREY, INK
from .plots import Axes, Figure

MARKERS = {"circle": "o", "square": "s", "up": "^", "down": "v"}
COLUMN, ROW = 0.85, 0.55  # inches
MOST_PIXELS = 2400

_styling = Lock()  # a style holds for all threads


def layout_figure(design: Design) -> Figure:
    name, lines, parts = sketch_of(design)  # and nothing else of it, which the cache relies on
    rows = {shaft: float(row) for row, shaft in enumerate(lines)}
    left = -1.3 - 0.11 * max(0, max(map(len, lines)) - 8)
    right = max(len(parts), 2) - 0.4
    slanted = max((len(part.name) for part in parts), default=0) > 10
    top, bottom = -2.6 - 1.5 * slanted, len(rows) + 0.1
    figure = Figure(figsize=(COLUMN * (right - left + 0.9), ROW * (bottom - top)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left - 0.9, right), ylim=(bottom, top))
    axes.set_axis_off()
    axes.text(left - 0.75, top + 0.45, name, size=13, weight="bold", va="center")

    for shaft, (is_port, note) in lines.items():
        row = rows[shaft]
        last = max((x for x, part in enumerate(parts) if shaft in part.shafts), default=0)
        _line(axes, [-0.6, last + 0.3], [row, row], GREY, 3.5 if is_port else 2)
        axes.text(-0.7, row - 0.03, shaft, ha="right", size=10.5, weight=700 if is_port else 400)
        axes.text(-0.7, row + 0.08, note, ha="right", va="top", size=7.5, color="#555555")
    for x, part in enumerate(parts):
        _column(axes, x, part, rows, slanted)
    return figure


def layout_png(design: Design) -> bytes:
    """The user's style of plots does not apply, so that everyone builds the same FMU."""
    from matplotlib import style  # after `plots` has loaded Matplotlib

    with _styling, style.context("default"):
        figure, buffer = layout_figure(design), BytesIO()
        dpi = min(110, MOST_PIXELS / max(figure.get_size_inches()))
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def _column(axes: Axes, x: int, part: Column, rows: dict[str, float], slanted: bool) -> None:
    colour, caption = part.colour, part.caption
    lowest = max(rows[shaft] for shaft in part.shafts if shaft != HOUSING)
    ys = [rows.get(shaft, lowest + STUB) for shaft in part.shafts]
    style: dict[str, Any] = {"rotation": 35, "ha": "left"} if slanted else {"ha": "center"}
    axes.text(x - 0.2 * slanted, -1.35, part.name, size=10, weight="bold", color=colour, **style)
    axes.text(x, -1.22, caption, ha="center", va="top", size=7.5, color="#555555")
    _line(axes, [x, x], [-0.4, min(ys)], "#dddddd", 0.8)
    _line(axes, [x, x], [min(ys), max(ys)], colour, 3 if part.is_gearing else 1.6)

    for shaft, y, letter in zip(part.shafts, ys, part.letters, strict=True):
        if shaft == HOUSING and not part.has_an_open_end:
            _ground(axes, x, y)
        if letter:
            y -= 0.24 * (shaft == HOUSING)
            axes.plot(x, y, "o", ms=14, mfc="white", mec=colour, mew=1.5, zorder=4)
            axes.text(x, y, letter, ha="center", va="center_baseline", size=8.5, zorder=5)
        elif shaft != HOUSING:
            axes.plot(x, y, "o", ms=6.5, color=colour, zorder=4)
    middle = min(ys) + min(max(ys) - min(ys), 1) / 2
    for shape in part.symbol:
        _draw(axes, shape, x, middle, colour)


def _draw(axes: Axes, shape: Shape, x: float, y: float, colour: str) -> None:
    match shape:
        case Stroke():
            _line(axes, np.add(x, shape.x), np.add(y, shape.y), colour, shape.width)
        case Gap():
            _line(axes, [x, x], [y - shape.half_height, y + shape.half_height], "white", 3)
        case Arrow():
            head, tail = ((x + dx, y + dy) for dx, dy in (shape.head, shape.tail))
            style = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.6}
            axes.annotate("", head, tail, arrowprops=style)
        case Marker():
            _marker(axes, shape, x, y + shape.y, colour)


def _marker(axes: Axes, marker: Marker, x: float, y: float, colour: str) -> None:
    fills: dict[str, dict[str, Any]] = {
        "full": {},
        "half": {"fillstyle": "top", "mfcalt": "white"},
        "none": {"mfc": "white", "mew": 1.8},
    }
    style = fills[marker.fill]
    axes.plot(x, y, MARKERS[marker.shape], ms=marker.size, color=colour, zorder=3, **style)
    if marker.letter:
        axes.text(
            x, y, marker.letter, color="white", ha="center", va="center_baseline", size=8, zorder=5
        )


def _ground(axes: Axes, x: float, y: float) -> None:
    _line(axes, [x - 0.2, x + 0.2], [y, y], INK, 1.4)
    for start in np.linspace(x - 0.14, x + 0.2, 5):
        _line(axes, [start, start - 0.07], [y, y + 0.13], INK, 0.9)


def _line(axes: Axes, x: Any, y: Any, colour: str, width: float) -> None:
    axes.plot(x, y, color=colour, linewidth=width, solid_capstyle="butt")
