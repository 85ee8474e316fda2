"""What the terminal shows of a run."""

import numpy as np

from ..design.driveline.design import FRICTION, gear_name
from ..model.kit.declaration import RPM
from ..results.energy import energy_lines
from ..results.terminal import say, show_table
from .gearbox_result import GearboxResult


def show_run(run: GearboxResult) -> None:
    is_driveline = not run._transmission.is_the_papers
    name = (lambda gear: gear_name(gear) if gear else "") if is_driveline else str
    if run.events:
        events = ((f"{e.time:.3f}", e.description, name(e.gear)) for e in run.events)
        show_table(("Time [s]", "Event", "Gear"), events)
    if is_driveline:
        _show_driveline(run)
    else:
        end = {name: signal[-1] for name, signal in run.items()}
        say(
            f"At {end['time']:.12g} s: w1 = {end['w1']:.6g} rad/s, w2 = {end['w2']:.6g} rad/s, "
            f"heat_a = {end['heat_a']:.6g} J, heat_b = {end['heat_b']:.6g} J"
        )
    for line in energy_lines(run.energy):
        say(line)


def _show_driveline(run: GearboxResult) -> None:
    design = run._transmission.design
    if clutches := design.names(*FRICTION):
        show_table(
            ("Element", "Most torque [N.m]", "Most capacity [N.m]", "Heat [kJ]", "Hottest [degC]"),
            (
                (
                    name,
                    f"{abs(run[f'{name}.torque']).max():.1f}",
                    f"{run[f'{name}.capacity'].max():.1f}",
                    f"{run[f'{name}.heat'][-1] / 1000:.2f}",
                    f"{run[f'{name}.temperature'].max() - 273.15:.1f}",
                )
                for name in clutches
            ),
            most=None,
        )
    others = design.names("dogs", "variators", "dynamometers")
    if others:
        show_table(
            ("Element", "Most torque [N.m]", "Heat [kJ]"),
            (
                (
                    name,
                    f"{abs(run[f'{name}.torque']).max():.1f}",
                    f"{run[f'{name}.heat'][-1] / 1000:.2f}" if f"{name}.heat" in run else "",
                )
                for name in others
            ),
            most=None,
        )
    for name in design.names("dynamometers"):
        at_limit = np.isclose(abs(run[f"{name}.torque"][1:]), run.parameters[f"{name}.max_torque"])
        if duration := np.diff(run["time"])[at_limit].sum():
            say(f"{name} was at its max_torque for {duration:.3g} s, and did not keep its speed")
    speeds = (f"{s} {run[f'{s}.speed'][-1] / RPM:.6g} rpm" for s in design.ports or design.shafts)
    say(f"At {run['time'][-1]:.12g} s: {', '.join(speeds)}")
