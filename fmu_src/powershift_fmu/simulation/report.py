"""The report of a run of a gearbox alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..design.driveline.chart import gear_facts
from ..design.driveline.design import FRICTION, Design, gear_name, gear_number
from ..design.transmission import Transmission
from ..results.energy import joules
from ..results.report.gearbox import GearboxView, quantities_of
from ..results.report.page import (
    Account,
    Closeup,
    Headline,
    Line,
    Page,
    Panel,
    Phase,
    coloured,
    panel_of,
)
from ..results.terminal import TextTable
from .driveline_figure import main_shafts
from .gearbox_result import GearboxResult
from .summary import element_tables, end_state, event_table, saturated_dynamometers

MOST_CLUTCH_PANELS = 10
ACCELERATION = "the output's acceleration"  # no signal can have this name


class GearChange(NamedTuple):
    """From the old gear's last row to the new one's first."""

    first: int
    last: int
    old: int
    new: int


def bench_page(run: GearboxResult) -> Page:
    transmission = run._transmission
    if transmission.is_the_papers:  # an FMU in its place has its own ratios
        transmission = transmission.with_values(run.parameters)
    design, energy = transmission.design, run.energy
    turbines = [part["turbine"] for part in design.of("converters")]
    input_speed = transmission.variable(str([*turbines, design.input][0]), "speed")
    view = GearboxView(run, transmission, _ratios(transmission), input_speed)
    changes, problems = list(_gear_changes(run, view)), _problems(run)
    stored = {"motion": energy.kinetic, "springs": energy.springs}
    return Page(
        title=design.name,
        description=design.description,
        verdict="Take care with this run" if problems else "Every step of this run was solved",
        problems=problems,
        headlines=_headlines(run, view, len(changes)),
        facts=[("End", end_state(run))],
        tables=element_tables(run),
        layout=view.layout(),
        chart=view.chart(),
        panels=_panels(run, view),
        derived={ACCELERATION: _acceleration(run, view)} if changes else {},
        shifts=_shift_table(run, view, changes),
        closeups=[_closeup(run, view, change) for change in changes],
        events=event_table(run) if run.events else None,
        energy=Account(
            {"work in": energy.work_in},
            {"work out": energy.work_out, **stored}
            | {f"loss in {name}": loss for name, loss in energy.losses.items()},
        ),
        parameters=run.parameters,
        quantities=quantities_of(transmission.model.parameters + transmission.model.inputs),
    )


def _ratios(transmission: Transmission) -> dict[int, float]:
    if transmission.is_the_papers:
        return {1: transmission.parameters["Ra"], 2: transmission.parameters["Rb"]}
    return {gear_number(gear): x.ratio for gear, x in gear_facts(transmission.assembly).items()}


def _problems(run: GearboxResult) -> list[str]:
    found = saturated_dynamometers(run)
    if "unfinished_steps" in run and (count := run["unfinished_steps"][-1]):
        found.append(f"The solver did not finish {count} steps")
    return found


def _headlines(run: GearboxResult, view: GearboxView, shifts: int) -> list[Headline]:
    energy = run.energy
    totals = {"Work in": energy.work_in, "Work out": energy.work_out}
    totals["Losses"] = sum(energy.losses.values())
    figures = [Headline(label, *joules(x).split()) for label, x in totals.items()]
    if view.design.gears:
        figures.append(Headline("Shifts", str(shifts)))
    return figures + view.hottest_clutch()


def _panels(run: GearboxResult, view: GearboxView) -> list[Panel]:
    design, signal = view.design, view.signal
    speeds = coloured({_title(design, s): signal(s, "speed") for s in main_shafts(design)})
    driven = {_title(design, n): signal(n, "torque") for n in design.ports}
    driven |= {name: signal(name, "torque") for name in design.names("dynamometers")}
    inner = {name: signal(name, "torque") for name in design.names("springs", "variators")}
    inner |= {name: signal(name, "turbine_torque") for name in design.names("converters")}
    inner |= {name: signal(name, "torque") for name in design.names("freewheels", "dogs")}
    flanges = {name: signal(name, "torque") for name in design.names("flanges")}
    loaded = view.lines("torque", {n: view.colours[n] for n in design.names(*FRICTION)})
    panels = [
        panel_of("Speed", "rad/s", speeds, is_tall=True),
        *view.gear_panel(),
        panel_of("Torque from outside", "N.m", coloured(driven)),
        panel_of("Torque on other models", "N.m", coloured(flanges)),
        *(view.clutch_panel("Clutch", {x.label: x.colour}) for x in loaded[:MOST_CLUTCH_PANELS]),
        panel_of("Other clutches", "N.m", loaded[MOST_CLUTCH_PANELS:]),
        panel_of(
            "Torque inside", "N.m", coloured({n: s for n, s in inner.items() if run[s].any()})
        ),
        *view.actuator_panels(),
        panel_of(
            "Ratio", "1", coloured({n: signal(n, "ratio") for n in design.names("variators")})
        ),
        *view.heat_panel(),
    ]
    return [panel for panel in panels if panel.lines]


def _title(design: Design, shaft: str) -> str:
    """The paper numbers its shafts."""
    return ("input" if shaft == design.input else "output") if shaft.isdigit() else shaft


def _gear_changes(run: GearboxResult, view: GearboxView) -> Iterator[GearChange]:
    locked = np.flatnonzero(np.isin(run["gear"], list(view.ratios)) if view.ratios else [])
    for k in np.flatnonzero(np.diff(run["gear"][locked]) if len(locked) else []):
        first, last = locked[k : k + 2].tolist()
        yield GearChange(first, last, int(run["gear"][first]), int(run["gear"][last]))


def _shift_table(run: GearboxResult, view: GearboxView, changes: list[GearChange]) -> TextTable:
    time, rows = run["time"], []
    heats = [run[line.signal] for line in view.lines("heat")]
    for first, last, old, new in changes:
        heat = sum(each[last] - each[first] for each in heats)
        gears, duration = f"{gear_name(old)} -> {gear_name(new)}", time[last] - time[first]
        rows.append((f"{time[first]:.2f}", gears, f"{duration:.2f}", f"{heat / 1000:.2f}"))
    return TextTable(("Time\n[s]", "Shift\n", "Slipping\n[s]", "Heat\n[kJ]"), rows)


def _acceleration(run: GearboxResult, view: GearboxView) -> np.ndarray:
    speed = run[view.signal(str(view.design.output), "speed")]
    slopes = np.diff(speed) / np.diff(run["time"])
    return np.append(slopes[0], slopes)


def _closeup(run: GearboxResult, view: GearboxView, change: GearChange) -> Closeup:
    start, end = run["time"][[change.first, change.last]].tolist()
    window = view.window(start, end)
    panels = view.shift_panels(change.old, change.new, *window)
    panels.append(panel_of("Acceleration", "rad/s2", [Line(ACCELERATION, "output")]))
    title = f"{gear_name(change.old)} → {gear_name(change.new)} at {start:.2f} s"
    return Closeup(title, *window, panels, [Phase("shifting", start, end)])
