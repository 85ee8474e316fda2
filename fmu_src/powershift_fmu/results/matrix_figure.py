"""Draws a matrix of shifts: a panel for each figure, darker where it is larger."""

from itertools import groupby
from typing import Any

import numpy as np

from .display import INK
from .matrix import Matrix
from .plots import Axes, Figure

# In inches
CELL_WIDTH, CELL_HEIGHT = 0.5, 0.22
LEAST_PANEL_WIDTH, SIDE_MARGIN, TOP_MARGIN = 1.4, 1.4, 1.0

DARKEST = 0.6  # of the colour map, so that black figures stay legible
FIGURES: dict[str, Any] = {"ha": "center", "va": "center", "size": 8, "in_layout": False}


def matrix_figure(matrix: Matrix) -> Figure:
    width = len(matrix.measures) * max(CELL_WIDTH * len(matrix.pedals), LEAST_PANEL_WIDTH)
    size = SIDE_MARGIN + width, TOP_MARGIN + CELL_HEIGHT * len(matrix.lines)
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplots(1, len(matrix.measures), sharey=True)
    for k, axes in enumerate(panels):
        _draw_measure(axes, matrix, k)
    first_line, labels = 0, []
    for kind, lines in groupby(matrix.lines, key=lambda line: line[0]):
        first, *others = (shift for _, shift in lines)
        labels += [f"{kind}   {first}", *others]
        for axes in panels:
            axes.axhline(first_line - 0.5, color=INK, linewidth=0.8, clip_on=False)
        first_line = len(labels)
    panels[0].set_yticks(range(len(labels)), labels, size=9)
    return figure


def _draw_measure(axes: Axes, matrix: Matrix, k: int) -> None:
    lines, measure = list(matrix.entries(k)), matrix.measures[k]
    shares = [[entry.share if entry else np.nan for entry in line] for line in lines]
    axes.imshow(shares, "Oranges", aspect="auto", vmin=0, vmax=1 / DARKEST)
    for y, line in enumerate(lines):
        for x, entry in enumerate(line):
            if entry:
                weight = "bold" if entry.cell.has_failed else "normal"
                axes.text(x, y, entry.text, weight=weight, **FIGURES)
    axes.set_title(f"{measure.title} [{measure.unit}]", size=10)
    axes.set_xticks(range(len(matrix.pedals)), matrix.pedals, size=8)
    axes.set_xlabel("Pedal", size=8)
    axes.tick_params(length=0, labeltop=True)
    axes.spines[:].set_visible(False)
