"""What `powershift inspect` shows of the car around a driveline: the roles, shifts and schedule."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..design.car import Car
from ..design.control.derived_shifts import Columns, whole_table
from ..design.control.schedule import Schedule
from ..design.settings.car_keys import CONTROLLER
from ..design.settings.shift_settings import QUANTITIES, SHIFTS
from ..model.control.variator_variables import SpeedLine
from ..model.driveline.pistons import BAR
from ..model.kit.declaration import RPM
from .display import KMH
from .plots import Axes, Figure, label_figure
from .terminal import say, show_table

SHOWN_IN = {"s": ("ms", 0.001), "Pa": ("bar", BAR)}


def car_json(car: Car) -> dict[str, Any]:
    roles = {name: role._asdict() for name, role in car.plant.gearing.roles.items()}
    facts = {"roles": roles, "schedule": car.schedule_in_use.table(), SHIFTS: whole_table(car)}
    return facts | ({CONTROLLER: _stepless_values(car)} if car.plant.gearing.variator else {})


def _stepless_values(car: Car) -> dict[str, float]:
    values: dict[str, float] = car.control.speed_lines[0]._asdict()
    for neutral in car.control.geared_neutrals:
        values |= neutral._asdict()
    return values


def show_car(car: Car) -> None:
    if roles := car.plant.gearing.roles:
        say("")
        rows = (
            (name, role.name, f"inferred: {role.reason}" if role.reason else "stated")
            for name, role in roles.items()
        )
        show_table(("Element", "Role", "From"), rows)
    if shifts := whole_table(car):
        say("# Each shift's calibration. Paste those that you want to change into the file.")
        for name, columns in shifts.items():
            say("\n".join([*_shift_as_toml(name, columns), ""]))
    if (schedule := car.schedule_in_use).lines:
        say("# The shift schedule. Paste it into the file to change it.")
        say("\n".join(_as_toml(schedule)))
    if variator := car.plant.gearing.variator:
        say(f"\n# How {variator.name} holds the engine. Paste it into the file to change it.")
        say(f"[{CONTROLLER}]")
        for key, x in _stepless_values(car).items():
            say(f'{key} = "{x / RPM:.0f} rpm"' if key in SpeedLine._fields else f"{key} = {x:.3g}")


def _shift_as_toml(name: str, columns: Columns) -> Iterator[str]:
    yield f"[{SHIFTS}.{name}]"
    for key, values in columns.items():
        unit, size = SHOWN_IN.get(QUANTITIES[key].unit, ("", 1.0))
        texts = [f'"{x / size:.4g} {unit}"' if unit else f"{x:g}" for x in values]
        yield f"{key} = {texts[0]}" if len(texts) == 1 else f"{key} = [{', '.join(texts)}]"


def _as_toml(schedule: Schedule) -> list[str]:
    lines = ["[schedule]", f"pedal = [{', '.join(f'{pedal:g}' for pedal in schedule.pedals)}]"]
    for line, gear, speeds in schedule.lines:
        texts = ", ".join(f'"{KMH * speed:.4g} km/h"' for speed in speeds)
        lines.append(f"{line}.{gear} = [{texts}]")
    return lines


def schedule_figure(schedule: Schedule) -> Figure:
    """Forward gears only. A line that leaves a gear is solid, and the one back is dashed."""
    pairs = [("up", "down", "Shifts: up solid, down dashed")]
    if any(line == "lock" for line, _, _ in schedule.lines):
        pairs.append(("lock", "unlock", "Lock-up: closing solid, opening dashed"))
    figure = Figure(figsize=(9, 3.8 * len(pairs)), layout="constrained")
    for place, (forth, back, title) in enumerate(pairs, 1):
        axes = figure.add_subplot(len(pairs), 1, place)
        draw_schedule_lines(axes, schedule, forth, back)
        axes.set(xlim=(0, None), ylim=(0, 1.1))
        label_figure(axes, title, "Speed [km/h]", "Pedal")
    return figure


def draw_schedule_lines(axes: Axes, schedule: Schedule, forth: str, back: str) -> None:
    forward = [entry for entry in schedule.lines if not entry[1].startswith("R")]
    for line, style in ((forth, "-"), (back, "--")):
        leaving = [(gear, speeds) for name, gear, speeds in forward if name == line]
        for k, (gear, speeds) in enumerate(leaving):
            axes.plot(KMH * np.array(speeds), schedule.pedals, style, color=f"C{k % 10}")
            if line == forth:
                axes.text(KMH * speeds[-1], 1.02, gear, color=f"C{k % 10}", ha="center")
