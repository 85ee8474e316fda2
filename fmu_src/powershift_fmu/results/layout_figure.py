"""A driveline's layout: a line for each shaft, and a column for each thing that joins them."""

from io import BytesIO
from typing import Any

import numpy as np

from ..design.driveline.design import HOUSING, TABLES, Design, Part
from ..design.driveline.elements import KINDS
from .plots import GREY, INK, Axes, Figure

COLOURS = {
    "meshes": INK, "planetary": INK, "differentials": INK, "clutches": "#0072b2",
    "brakes": "#d55e00", "freewheels": "#009e73", "springs": "#b0578c", "converters": "#b57b00",
    "dogs": "#7f5f3f", "variators": "#5b4bb0", "dynamometers": "#666666", "flanges": "#666666",
}  # fmt: skip
REMARKS = {  # by the key that earns it
    "backlash": "backlash", "gain": "hydraulic", "cone": "with a cone", "loss_map": "loss map",
    "bias_ratio": "limited slip",
}  # fmt: skip
COLUMN, ROW = 0.85, 0.55  # inches
STUB = 0.68  # of a row, from a shaft down to the housing
MOST_PIXELS = 2400


def layout_figure(design: Design) -> Figure:
    rows = {shaft: float(row) for row, shaft in enumerate(design.shafts)}
    parts = [part for part in design.parts.values() if part.table != "shafts"]
    parts.sort(key=lambda part: np.mean([rows[s] for s in part.shafts if s != HOUSING]))
    left = -1.3 - 0.11 * max(0, max(map(len, design.shafts)) - 8)
    right = max(len(parts), 2) - 0.4
    slanted = max((len(part.name) for part in parts), default=0) > 10
    top, bottom = -2.6 - 1.5 * slanted, len(rows) + 0.1
    figure = Figure(figsize=(COLUMN * (right - left + 0.9), ROW * (bottom - top)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left - 0.9, right), ylim=(bottom, top))
    axes.set_axis_off()
    axes.text(left - 0.75, top + 0.45, design.name, size=13, weight="bold", va="center")

    for shaft in design.of("shafts"):
        row, is_port = rows[shaft.name], shaft.name in design.ports
        last = max((x for x, part in enumerate(parts) if shaft.name in part.shafts), default=0)
        _line(axes, [-0.6, last + 0.3], [row, row], GREY, 3.5 if is_port else 2)
        role = {design.input: "input", design.output: "output"}.get(shaft.name, "port")
        note = f"{role}, " * is_port + f"{shaft['inertia']:g} kg·m²"
        axes.text(
            -0.7, row - 0.03, shaft.name, ha="right", size=10.5, weight=700 if is_port else 400
        )
        axes.text(-0.7, row + 0.08, note, ha="right", va="top", size=7.5, color="#555555")
    for x, part in enumerate(parts):
        _column(axes, x, part, rows, slanted)
    return figure


def layout_png(design: Design) -> bytes:
    figure, buffer = layout_figure(design), BytesIO()
    dpi = min(110, MOST_PIXELS / max(figure.get_size_inches()))
    figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def _column(axes: Axes, x: int, part: Part, rows: dict[str, float], slanted: bool) -> None:
    colour = COLOURS[part.table]
    is_a_flange = part.table == "flanges"
    lowest = max(rows[shaft] for shaft in part.shafts if shaft != HOUSING)
    ys = [rows.get(shaft, lowest + STUB) for shaft in part.shafts]
    style: dict[str, Any] = {"rotation": 35, "ha": "left"} if slanted else {"ha": "center"}
    axes.text(x - 0.2 * slanted, -1.35, part.name, size=10, weight="bold", color=colour, **style)
    axes.text(x, -1.22, _caption(part), ha="center", va="top", size=7.5, color="#555555")
    _line(axes, [x, x], [-0.4, min(ys)], "#dddddd", 0.8)
    is_gearing = colour == INK
    _line(axes, [x, x], [min(ys), max(ys)], colour, 3 if is_gearing else 1.6)

    lettered = (
        is_gearing or part.table in ("converters", "variators") or part.values.get("ratio", 1) != 1
    )
    for shaft, y, key in zip(part.shafts, ys, (*TABLES[part.table].shafts, ""), strict=False):
        if shaft == HOUSING and not is_a_flange:
            _ground(axes, x, y)
        if lettered and key:
            letter = key if len(key) == 1 else key[0].upper()
            y -= 0.24 * (shaft == HOUSING)
            axes.plot(x, y, "o", ms=14, mfc="white", mec=colour, mew=1.5, zorder=4)
            axes.text(x, y, letter, ha="center", va="center_baseline", size=8.5, zorder=5)
        elif shaft != HOUSING:
            axes.plot(x, y, "o", ms=6.5, color=colour, zorder=4)
    if not is_gearing:
        _symbol(axes, x, min(ys) + min(max(ys) - min(ys), 1) / 2, part.table, ys[0] < ys[1])


def _caption(part: Part) -> str:
    detail = ""
    if part.table == "planetary":
        detail = f"{part['sun_teeth']} / {part['ring_teeth']}"
        detail += ", double" * bool(part.values.get("double_pinion"))
    elif part.table == "variators":
        detail = f"{part['min_ratio']:.3g} to {part['max_ratio']:.3g}"
    elif part.table == "flanges":
        detail = f"{part['inertia']:g} kg·m²"
    elif part.table == "meshes" or part.values.get("ratio", 1) != 1:
        detail = f"a = {float(part['ratio']):.4g} b"
    remarks = [remark for key, remark in REMARKS.items() if part.values.get(key)]
    return "\n".join(filter(None, [KINDS[part.table].noun, detail, *remarks]))


def _symbol(axes: Axes, x: float, y: float, table: str, downwards: bool) -> None:
    colour = COLOURS[table]
    if table == "freewheels":  # it points from the shaft that drives
        axes.plot(x, y, "v" if downwards else "^", ms=11, color=colour, zorder=3)
    elif table == "converters":
        halves: dict[str, Any] = {"fillstyle": "top", "mfc": colour, "mfcalt": "white"}
        axes.plot(x, y, "o", ms=15, mec=colour, zorder=3, **halves)
    elif table == "dynamometers":
        axes.plot(x, y, "o", ms=14, mfc=colour, mec=colour, zorder=3)
        axes.text(x, y, "M", color="white", ha="center", va="center_baseline", size=8, zorder=5)
    elif table == "flanges":  # an open end, for another model
        axes.plot(x, y + STUB / 2 - 0.1, "s", ms=11, mfc="white", mec=colour, mew=1.8, zorder=3)
    elif table == "variators":  # the arrow of anything that can be adjusted
        arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.6}
        axes.annotate("", (x + 0.3, y - 0.24), (x - 0.28, y + 0.22), arrowprops=arrow)
    elif table == "dogs":
        _line(axes, [x, x], [y - 0.09, y + 0.09], "white", 3)
        teeth = x + np.linspace(-0.2, 0.2, 6).repeat(2)[1:-1]
        _line(axes, teeth, y + 0.09 * np.array([-1, -1, 1, 1, -1, -1, 1, 1, -1, -1]), colour, 1.8)
    elif table == "springs":
        _line(axes, [x, x], [y - 0.22, y + 0.22], "white", 3)
        zigzag = x + 0.11 * np.array([0, 1, -1, 1, -1, 1, -1, 0])
        _line(axes, zigzag, np.linspace(y - 0.23, y + 0.23, 8), colour, 1.6)
    else:
        _line(axes, [x, x], [y - 0.07, y + 0.07], "white", 3)
        for plate in (y - 0.07, y + 0.07):
            _line(axes, [x - 0.17, x + 0.17], [plate, plate], colour, 2.6)


def _ground(axes: Axes, x: float, y: float) -> None:
    _line(axes, [x - 0.2, x + 0.2], [y, y], INK, 1.4)
    for start in np.linspace(x - 0.14, x + 0.2, 5):
        _line(axes, [start, start - 0.07], [y, y + 0.13], INK, 0.9)


def _line(axes: Axes, x: Any, y: Any, colour: str, width: float) -> None:
    axes.plot(x, y, color=colour, linewidth=width, solid_capstyle="butt")
