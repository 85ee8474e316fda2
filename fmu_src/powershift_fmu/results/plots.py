"""What all figures share. Without pyplot, they need no screen and leave no global state."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from io import BytesIO
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files import PathLike, whole_file
from ..model.kit.errors import PowershiftError

# Matplotlib refuses to load if MPLBACKEND names a backend that is not installed, as in a shell
# that Jupyter started. We need none, so it is hidden for the import, and then applied if it can be.
_backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
try:
    from matplotlib import rcParams
    from matplotlib.axes import Axes
    from matplotlib.backend_bases import FigureCanvasBase
    from matplotlib.figure import Figure as PlainFigure
finally:
    if _backend:
        os.environ["MPLBACKEND"] = _backend
if _backend:
    with suppress(ValueError):
        rcParams["backend"] = _backend

# For the other figures, which must not import Matplotlib before this does.
__all__ = ["Axes"]

MAX_POINTS = 8000


class Figure(PlainFigure):
    def _repr_png_(self) -> bytes:
        """A notebook shows this even if pyplot has never been imported."""
        buffer = BytesIO()
        self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()


def image_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower().lstrip(".") or "png"
    if suffix not in FigureCanvasBase.get_supported_filetypes() or suffix == "pgf":
        raise PowershiftError(f"cannot draw {path}: its name should end in .png, .pdf or .svg")
    return suffix


def save_figure(figure: PlainFigure, path: PathLike) -> None:
    kind = image_format(path)
    with whole_file(path) as stream:
        figure.savefig(stream, format=kind, dpi=160)


def stacked_panels(
    time: NDArray[Any], heights: Sequence[float], width: float, height: float
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), layout="constrained")
    grid = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)
    panels = list(grid[:, 0])
    for axes in panels:
        axes.grid(color="#e4e4e4", linewidth=0.6)
        axes.set_axisbelow(True)
    panels[-1].set(xlabel="Time [s]", xlim=(time[0], time[-1]))
    figure.align_ylabels()
    return figure, panels


def draw_line(
    axes: Axes, time: NDArray[Any], y: NDArray[Any], colour: str, label: str, width: float
) -> None:
    axes.plot(*thinned(time, y), color=colour, label=label, linewidth=width)


def label_figure(axes: Axes, title: str, across: str, up: str) -> None:
    """For axes that stand alone."""
    axes.set_title(as_text(title), loc="left")
    axes.set_xlabel(across)
    label_panel(axes, up)


def label_panel(axes: Axes, text: str) -> None:
    """Call this once its lines are drawn, since their names make the legend."""
    axes.set_ylabel(text)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[1]:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def as_text(text: str) -> str:
    """Matplotlib takes what stands between dollar signs for a formula."""
    return text.replace("$", r"\$")


def thinned(time: NDArray[Any], y: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    rows = extreme_rows(y, MAX_POINTS)
    return time[rows], y[rows]


def extreme_rows(y: NDArray[Any], most: int) -> NDArray[np.intp]:
    """Return about `most` rows: the extremes of each stretch, so that no peak goes missing."""
    if len(y) <= most:
        return np.arange(len(y))
    stretch = ceil(2 * len(y) / most)
    blocks = np.pad(y, (0, -len(y) % stretch), "edge").reshape(-1, stretch)
    starts = np.arange(0, len(y), stretch)
    extremes = [starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)]
    return np.unique(np.concatenate([[0, len(y) - 1], *extremes]))
