"""What the terminal and the report say of a run."""

import numpy as np

from ..design.driveline.design import FRICTION, gear_name
from ..model.kit.declaration import RPM
from ..results.energy import energy_lines
from ..results.terminal import TextTable, say, show_table
from .gearbox_result import GearboxResult


def show_run(run: GearboxResult) -> None:
    if run.events:
        show_table(*event_table(run))
    for table in element_tables(run):
        show_table(*table, most=None)
    for line in (*saturated_dynamometers(run), end_state(run), *energy_lines(run.energy)):
        say(line)


def event_table(run: GearboxResult) -> TextTable:
    def name(gear: int) -> str:
        return str(gear) if run._transmission.is_the_papers else gear_name(gear) if gear else ""

    rows = [(f"{e.time:.3f}", e.description, name(e.gear)) for e in run.events]
    return TextTable(("Time [s]", "Event", "Gear"), rows)


def element_tables(run: GearboxResult) -> list[TextTable]:
    if run._transmission.is_the_papers:
        return []
    design = run._transmission.design

    def most_torque(name: str) -> str:
        return f"{abs(run[f'{name}.torque']).max():.1f}"

    def heat(name: str) -> str:
        return f"{run[f'{name}.heat'][-1] / 1000:.2f}" if f"{name}.heat" in run else ""

    clutches = TextTable(
        ("Element", "Most torque [N.m]", "Most capacity [N.m]", "Heat [kJ]", "Hottest [degC]"),
        [
            (
                name,
                most_torque(name),
                f"{run[f'{name}.capacity'].max():.1f}",
                heat(name),
                f"{run[f'{name}.temperature'].max() - 273.15:.1f}",
            )
            for name in design.names(*FRICTION)
        ],
    )
    names = design.names("dogs", "variators", "dynamometers", "flanges")
    others = TextTable(
        ("Element", "Most torque [N.m]", "Heat [kJ]"),
        [(name, most_torque(name), heat(name)) for name in names],
    )
    return [table for table in (clutches, others) if table.rows]


def saturated_dynamometers(run: GearboxResult) -> list[str]:
    found = []
    for name in run._transmission.design.names("dynamometers"):
        at_limit = np.isclose(abs(run[f"{name}.torque"][1:]), run.parameters[f"{name}.max_torque"])
        if duration := np.diff(run["time"])[at_limit].sum():
            found.append(
                f"{name} was at its max_torque for {duration:.3g} s, and did not keep its speed"
            )
    return found


def end_state(run: GearboxResult) -> str:
    end, design = {name: signal[-1] for name, signal in run.items()}, run._transmission.design
    if run._transmission.is_the_papers:
        return (
            f"At {end['time']:.12g} s: w1 = {end['w1']:.6g} rad/s, w2 = {end['w2']:.6g} rad/s, "
            f"heat_a = {end['heat_a']:.6g} J, heat_b = {end['heat_b']:.6g} J"
        )
    speeds = (f"{s} {end[f'{s}.speed'] / RPM:.6g} rpm" for s in design.ports or design.shafts)
    return f"At {end['time']:.12g} s: {', '.join(speeds)}"
