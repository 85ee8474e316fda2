"""A map as contours, with its limits and the points at which a run worked."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from ..tables.maps import Axis, Curve, Map
from ..tables.timeline import Floats
from .display import COLOURS, INK, displayed
from .page import OperatingPoints
from .plots import Axes, as_text, label_figure

UNMEASURED, CONTOUR = "#e4e4e4", "#3c5a78"
BINS = (40, 28)  # across and up, in which the operating points are gathered
LARGEST_DOT, SMALLEST_DOT = 220.0, 3.0  # areas, in points squared


def draw_map(
    axes: Axes, grid: Map, title: str, values: ArrayLike, levels: ArrayLike,
    limits: Mapping[str, Curve], points: OperatingPoints | None,
) -> None:  # fmt: skip
    """Draw `values`, which lie on the map's grid. `limits` are by their names in the legend."""
    x_axis, y_axis, _ = (scale.axis for scale in grid.scales)
    _draw_contours(axes, grid, np.ma.masked_invalid(values), levels)
    for (name, curve), style in zip(limits.items(), cycle(("-", "--", ":"))):
        x, y = _shown(x_axis, curve.x), _shown(y_axis, curve.y)
        axes.plot(x, y, style, color=INK, linewidth=1.6, label=as_text(name))
    if points is not None:
        _draw_points(axes, grid, points)
    label_figure(axes, title, _label(x_axis), _label(y_axis))


def _draw_contours(axes: Axes, grid: Map, values: Floats, levels: ArrayLike) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Polygon

    x_axis, y_axis, _ = (scale.axis for scale in grid.scales)
    x, y = _shown(x_axis, grid.x), _shown(y_axis, grid.y)
    low, high = (_shown(y_axis, edge) for edge in grid.outline)
    if (low > y[0]).any() or (high < y[-1]).any():
        axes.fill_between(x, y[0], y[-1], color=UNMEASURED, linewidth=0, label="Not measured")
    corners = np.column_stack([np.append(x, x[::-1]), np.append(low, high[::-1])])
    outline = Polygon(corners, facecolor="white", linewidth=0)
    axes.add_patch(outline)
    axes.use_sticky_edges = False  # leaves a margin for the dots and the limits
    axes.autoscale_view()

    measured = np.ma.compressed(values[np.array(grid.measured)])
    if not measured.size or np.allclose(measured, measured[0], rtol=1e-12, atol=0):
        text = f"{measured[0]:g} everywhere" if measured.size else "no values"
        axes.text(0.97, 0.93, text, color=CONTOUR, ha="right", transform=axes.transAxes)
        return
    pale = ListedColormap(colormaps["Blues"](np.linspace(0.03, 0.55, 256)))
    bands = axes.contourf(x, y, values, levels, cmap=pale, extend="both")
    lines = axes.contour(x, y, values, levels, colors=CONTOUR, linewidths=0.6, linestyles="-")
    bands.set_clip_path(outline)
    lines.set_clip_path(outline)
    # Each level is labelled on the part that shows, and neighbours at different places along it.
    places = []
    for path, share in zip(lines.get_paths(), cycle((0.5, 0.3, 0.7))):
        vertices = np.asarray(path.vertices)
        across, up = vertices.T
        shown = vertices[(np.interp(across, x, low) < up) & (up < np.interp(across, x, high))]
        if len(shown):
            places.append(shown[int(share * len(shown))])
    if places:
        axes.clabel(lines, fmt="%g", fontsize=8, manual=places)


def _draw_points(axes: Axes, grid: Map, points: OperatingPoints) -> None:
    """Draw one dot for each bin. Its area is the time spent there."""
    x, y, seconds = points
    if not seconds.sum() > 0:
        return
    spans = [(min(a.min(), b[0]), max(a.max(), b[-1])) for a, b in ((x, grid.x), (y, grid.y))]
    x, y, time = gathered(x, y, seconds, spans)
    axes.scatter(
        _shown(grid.scales[0].axis, x),
        _shown(grid.scales[1].axis, y),
        s=np.maximum(LARGEST_DOT * time / time.max(), SMALLEST_DOT),
        color=COLOURS[1],
        alpha=0.7,
        linewidths=0,
        zorder=3,
        label=f"Time spent,\nlargest dot {time.max():,.4g} s",
    )


def gathered(
    x: Floats, y: Floats, seconds: Floats, spans: Sequence[tuple[float, float]]
) -> tuple[Floats, Floats, Floats]:
    """Return the mean of the points in each bin that has any, and the time spent there."""
    time, x_sum, y_sum = (
        np.histogram2d(x, y, BINS, spans, weights=weights)[0]
        for weights in (seconds, seconds * x, seconds * y)
    )
    used = time > 0
    return x_sum[used] / time[used], y_sum[used] / time[used], time[used]


def _shown(axis: Axis, values: ArrayLike) -> Floats:
    _, factor, offset = displayed(axis.unit)
    return factor * np.asarray(values, np.float64) + offset


def _label(axis: Axis) -> str:
    return f"{axis.key.capitalize()} [{displayed(axis.unit)[0]}]"
