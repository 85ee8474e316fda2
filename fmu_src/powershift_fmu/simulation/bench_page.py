"""The page of a run of a gearbox alone."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..design.driveline.chart import gear_facts
from ..design.driveline.design import gear_name, gear_number
from ..design.driveline.part import Run, TorquePanel
from ..design.gearbox.transmission import Transmission
from ..model.kit.declaration import RPM, Quantity
from ..results.display import INK, PALE
from ..results.energy import Energy, energy_lines, joules
from ..results.gearbox_page import GearboxPage, distinct, quantities_of
from ..results.page import (
    Account,
    Closeup,
    Headline,
    Line,
    Panel,
    Phase,
    TextTable,
    coloured,
    on_demand,
    panel_of,
)
from ..results.recording import Recording
from ..tables.timeline import Floats
from .element_tables import element_tables
from .events import Event

MOST_CLUTCH_PANELS = 10
ACCELERATION = "the output's acceleration"  # no signal can have this name


class GearChange(NamedTuple):
    """From the old gear's last row to the new one's first."""

    first: int
    last: int
    old: int
    new: int


class BenchPage(GearboxPage):
    def __init__(
        self, run: Recording, transmission: Transmission, events: Callable[[], list[Event]],
        energy: Callable[[], Energy],
    ) -> None:  # fmt: skip
        design = transmission.design
        turbines = [part["turbine"] for part in design.of("converters")]
        input_shaft = str([*turbines, design.input][0])
        super().__init__(run, transmission, transmission.variable(input_shaft, "speed"))
        self._events, self._energy = events, energy

    @on_demand
    def ratios(self) -> Mapping[int, float]:
        facts = gear_facts(self.transmission.assembly)
        return {gear_number(gear): each.ratio for gear, each in facts.items()}

    @on_demand
    def verdict(self) -> str:
        return "Take care with this run" if self.problems else "Every step of this run was solved"

    @on_demand
    def problems(self) -> Sequence[str]:
        run = Run(self.run, self.run.parameters, self.variable)
        found = [problem for part in self.design.parts.values() for problem in part.problems(run)]
        if "unfinished_steps" in self.run and (count := self.run["unfinished_steps"][-1]):
            found.append(f"The solver did not finish {count} steps")
        return found

    @on_demand
    def headlines(self) -> Sequence[Headline]:
        energy = self._energy()
        totals = {"Work in": energy.work_in, "Work out": energy.work_out}
        totals["Losses"] = sum(energy.losses.values())
        figures = [Headline(label, *joules(x).split()) for label, x in totals.items()]
        if self.design.gears:
            figures.append(Headline("Shifts", str(len(self._changes))))
        return figures + self.hottest_clutch()

    @on_demand
    def tables(self) -> Sequence[TextTable]:
        return element_tables(self.run, self.design)

    @on_demand
    def notes(self) -> Sequence[str]:
        return [self.end_state(), *energy_lines(self._energy())]

    def end_state(self) -> str:
        shafts = self.design.ports or self.design.shafts
        speeds = (f"{s} {self.run[f'{s}.speed'][-1] / RPM:.6g} rpm" for s in shafts)
        return f"At {self.run['time'][-1]:.12g} s: {', '.join(speeds)}"

    @on_demand
    def events(self) -> TextTable | None:
        rows = [(f"{e.time:.3f}", e.description, self.name_of(e.gear)) for e in self._events()]
        return TextTable(("Time [s]", "Event", "Gear"), rows) if rows else None

    def name_of(self, gear: int) -> str:
        return gear_name(gear) if gear else ""

    @on_demand
    def energy(self) -> Account | None:
        energy = self._energy()
        spent = {"work out": energy.work_out, "motion": energy.kinetic, "springs": energy.springs}
        spent |= {f"loss in {name}": loss for name, loss in energy.losses.items()}
        return Account({"work in": energy.work_in}, spent)

    @on_demand
    def quantities(self) -> Mapping[str, Quantity]:
        return quantities_of(self.transmission.model.parameters + self.transmission.model.inputs)

    @on_demand
    def panels(self) -> Sequence[Panel]:
        colours = dict.fromkeys(self.design.parts, INK) | self.colours
        panels = [
            self._speed_panel(),
            *self.gear_panel(),
            *self._torque_panels(),
            *self.trace_panels(colours),
            self.heat_panel("Heat", self.design.parts),
        ]
        return [panel for panel in panels if panel.lines]

    def _speed_panel(self) -> Panel:
        """The shafts that a test bench would measure stand out."""
        design = self.design
        main = {*design.ports, *(part.main_shaft for part in design.parts.values())}
        measured = [shaft for shaft in design.shafts if shaft in main]
        speeds = {shaft: self.variable(shaft, "speed") for shaft in design.shafts}
        lines = coloured({shaft: speeds.pop(shaft) for shaft in measured or design.shafts})
        lines += [Line(signal, shaft, PALE, "faint") for shaft, signal in speeds.items()]
        return panel_of("Speed", "rad/s", lines, is_tall=True)

    def _torque_panels(self) -> list[Panel]:
        """Each clutch that carries a torque has a panel. Other elements share them."""
        groups: dict[TorquePanel, list[Line]] = {panel: [] for panel in TorquePanel}
        groups[TorquePanel.OUTSIDE] += coloured(
            {port: self.variable(port, "torque") for port in self.design.ports}
        )
        for part in self.design.parts.values():
            if part.torque_panel:
                groups[part.torque_panel] += self.lines(part.torque_key, [part.name])
        clutches = groups.pop(TorquePanel.CLUTCH)
        return [
            *(panel_of(group.value, "N.m", distinct(lines)) for group, lines in groups.items()),
            *map(self._clutch_panel, clutches[:MOST_CLUTCH_PANELS]),
            panel_of("Other clutches", "N.m", distinct(clutches[MOST_CLUTCH_PANELS:])),
        ]

    def _clutch_panel(self, torque: Line) -> Panel:
        name, lines = torque.label, [torque._replace(label="torque")]
        for capacity in self.lines("capacity", [name]):
            lines.append(capacity._replace(label="capacity", style="limit"))
            if (peak := self.run.parameters[self.variable(name, "peak")]) > 1:
                lines.append(capacity._replace(label="when locked", style="limit", factor=peak))
        return panel_of(name, "N.m", lines)

    @on_demand
    def _changes(self) -> list[GearChange]:
        if not self.gears:
            return []
        gear = self.run["gear"]
        locked = np.flatnonzero(np.isin(gear, self.gears))
        rows = (locked[k : k + 2].tolist() for k in np.flatnonzero(np.diff(gear[locked])))
        return [GearChange(first, last, int(gear[first]), int(gear[last])) for first, last in rows]

    @on_demand
    def shifts(self) -> TextTable | None:
        time, rows = self.run["time"], []
        heats = [self.run[line.signal] for line in self.lines("heat", self.colours)]
        for first, last, old, new in self._changes:
            heat = sum(each[last] - each[first] for each in heats)
            gears, duration = f"{gear_name(old)} -> {gear_name(new)}", time[last] - time[first]
            rows.append((f"{time[first]:.2f}", gears, f"{duration:.2f}", f"{heat / 1000:.2f}"))
        headings = "Time\n[s]", "Shift\n", "Slipping\n[s]", "Heat\n[kJ]"
        return TextTable(headings, rows) if rows else None

    @on_demand
    def derived(self) -> Mapping[str, Floats]:
        if not self._changes:
            return {}
        speed = self.run[self.variable(str(self.design.output), "speed")]
        slopes = np.diff(speed) / np.diff(self.run["time"])
        return {ACCELERATION: np.append(slopes[0], slopes)}

    @on_demand
    def closeups(self) -> Sequence[Closeup]:
        return [self._closeup(change) for change in self._changes]

    def _closeup(self, change: GearChange) -> Closeup:
        start, end = self.run["time"][[change.first, change.last]].tolist()
        window = self.window(start, end)
        panels = self.shift_panels(change.old, change.new, *window)
        panels.append(panel_of("Acceleration", "rad/s2", [Line(ACCELERATION, "output")]))
        title = f"{gear_name(change.old)} → {gear_name(change.new)} at {start:.2f} s"
        return Closeup(title, *window, panels, [Phase("shifting", start, end)])
