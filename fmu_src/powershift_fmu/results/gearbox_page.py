"""What the pages of a drive and of a bench run share."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle

import numpy as np

from ..design.driveline.design import gear_name, gear_number
from ..design.driveline.elements import LOCKING, SWITCHED, TRACES
from ..design.gearbox.transmission import Transmission
from ..model.kit.declaration import Quantity, Variable
from .display import COLOURS, GREY, INK, PALE, ZERO_CELSIUS
from .engagements import engagement_table, engagements_of
from .page import Headline, Line, Page, Panel, Sizing, TextTable, coloured, on_demand, panel_of
from .recording import Recording

OFF_GOING, ONCOMING, OTHERS = COLOURS[1], COLOURS[0], COLOURS[2:]
LEAST_HEAT = 1e-3  # J, for a line
BEFORE, AFTER = 0.4, 0.6  # s around a shift that its close-up shows


def quantities_of(variables: Iterable[Variable], table: str = "") -> dict[str, Quantity]:
    return {f"{table}.{v.name}" if table else v.name: v.quantity for v in variables}


def distinct(lines: list[Line]) -> list[Line]:
    """An element keeps its colour from panel to panel, unless two lines would share one."""
    if len({line.colour for line in lines}) == len(lines):
        return lines
    return coloured({line.label: line.signal for line in lines})


def _in_colours(lines: list[Line], colours: Mapping[str, str]) -> list[Line]:
    return [line._replace(colour=colours[line.label]) for line in lines]


class GearboxPage(Page):
    ratios: Mapping[int, float]  # by gear

    def __init__(self, run: Recording, transmission: Transmission, input_speed: str) -> None:
        """`input_speed` is the signal that the ratios apply to."""
        super().__init__(run)
        self.transmission, self.input_speed = transmission, input_speed
        self.design, self.variable = transmission.design, transmission.variable
        self.title, self.description = self.design.name, self.design.description
        self.layout = self.design
        self.gears = sorted(map(gear_number, self.design.gears))
        self.colours = dict(zip(self.design.names(*LOCKING), cycle(COLOURS)))

    @on_demand
    def chart(self) -> TextTable | None:
        """Which elements each gear closes, and how long the run was in it."""
        gears = {gear_number(gear): closed for gear, closed in self.design.gears.items()}
        used = [name for name in self.colours if any(name in closed for closed in gears.values())]
        seconds, rows = np.diff(self.run["time"]), []
        for gear in self.gears:
            dots = ("●" if name in gears[gear] else "" for name in used)
            share = seconds[self.run["gear"][1:] == gear].sum() / seconds.sum()
            spent = f"{100 * share:.1f} %" if share else ""
            rows.append((gear_name(gear), *dots, f"{self.ratios[gear]:.3f}", spent))
        return TextTable(("Gear", *used, "Ratio", "Time"), rows) if rows else None

    @on_demand
    def sizing(self) -> Sizing | None:
        from .engagement_figure import engagement_figure  # Matplotlib is slow to import

        if not (engagements := engagements_of(self.run, self.transmission)):
            return None
        return Sizing(engagement_table(engagements), engagement_figure(engagements, self.colours))

    def gear_panel(self) -> list[Panel]:
        """A gap is a time when no gear is locked."""
        ticks = tuple((gear, gear_name(gear)) for gear in self.gears)
        lines = Line("target_gear", "target", PALE, "steps"), Line("gear", "locked", INK, "steps")
        panel = Panel("Gear", tuple(x for x in lines if x.signal in self.run), ticks=ticks)
        return [panel] if self.design.gears else []

    def lines(self, key: str, names: Iterable[str]) -> list[Line]:
        """Return a line for each of these parts that has this signal, unless that stays 0."""
        lines = (Line(self.variable(n, key), n, self.colours.get(n, INK)) for n in names)
        return [line for line in lines if np.any(self.run.get(line.signal, 0))]

    def trace_panels(self, colours: Mapping[str, str]) -> list[Panel]:
        """Return the pressures, strokes and the like of these parts."""
        panels = []
        for key, title in TRACES:
            if lines := distinct(_in_colours(self.lines(key, colours), colours)):
                panels.append(panel_of(title, self.run.units[lines[0].signal], lines))
        return panels

    def heat_panel(self, title: str, names: Iterable[str]) -> Panel:
        """The part that took the most comes first."""
        lines = [x for x in self.lines("heat", names) if self.run[x.signal][-1] > LEAST_HEAT]
        lines.sort(key=lambda line: -self.run[line.signal][-1])
        return Panel(title, tuple(distinct(lines)), "kJ", 1e-3)

    def hottest_clutch(self) -> list[Headline]:
        peaks = {x.label: self.run[x.signal].max() for x in self.lines("temperature", self.colours)}
        if not peaks:
            return []
        name = max(peaks, key=peaks.__getitem__)
        return [Headline(f"Hottest clutch, {name}", f"{peaks[name] - ZERO_CELSIUS:.0f}", "°C")]

    def window(self, start: float, end: float) -> tuple[float, float]:
        time = self.run["time"]
        return max(start - BEFORE, float(time[0])), min(end + AFTER, float(time[-1]))

    def shift_panels(self, old: int, new: int, start: float, end: float) -> list[Panel]:
        """Return the input's speed between the gears' lines, and what the elements do."""
        output = self.variable(str(self.design.output), "speed")
        speeds = [
            Line(output, f"in gear {gear_name(gear)}", colour, "guide", self.ratios[gear])
            for gear, colour in ((old, OFF_GOING), (new, ONCOMING))
            if gear
        ]
        source = self.variable(str(self.design.input), "speed")
        if source != self.input_speed:
            speeds.append(Line(source, str(self.design.input), GREY))
        speeds.append(Line(self.input_speed, "gearbox input"))

        colours = self._taking_part(
            old, new, slice(*np.searchsorted(self.run["time"], [start, end]))
        )
        panels = [
            panel_of("Speed", "rad/s", speeds, is_tall=True),
            self._hand_over(colours),
            *self.trace_panels(colours),
        ]
        return [panel for panel in panels if panel.lines]

    def _hand_over(self, colours: Mapping[str, str]) -> Panel:
        """Each clutch's torque, and the capacity that limits it."""
        clutches = [name for name in self.colours if name in colours and not self._is_a_dog(name)]
        capacities = _in_colours(self.lines("capacity", clutches), colours)
        torques = _in_colours(self.lines("torque", clutches), colours)
        lines = [x._replace(label=f"{x.label} capacity", style="limit") for x in capacities]
        lines += [x._replace(label=f"{x.label} torque") for x in torques]
        return panel_of("Clutches", "N.m", lines, is_tall=True)

    def _taking_part(self, old: int, new: int, rows: slice) -> dict[str, str]:
        """Return a colour for each element that the shift swaps, or that moves meanwhile."""
        before, after = (self._closed_in(gear) for gear in (old, new))

        def moves(name: str) -> bool:
            """It opens or closes, as a truck's clutch does although both gears have it."""
            effort = self.run.get(
                self.variable(name, "travel"), self.run.get(self.variable(name, "capacity"))
            )
            return effort is not None and bool(effort[rows].min() < 0.1 * effort[rows].max())

        leaving = [n for n in before if n not in after]
        coming = [n for n in after if n not in before]
        first = dict.fromkeys(leaving[:1], OFF_GOING) | dict.fromkeys(coming[:1], ONCOMING)
        rest = (n for n in self.colours if n not in first and (n in leaving + coming or moves(n)))
        return first | dict(zip(rest, cycle(OTHERS)))

    def _closed_in(self, gear: int) -> Sequence[str]:
        """Clutches and brakes come before dogs."""
        closed = self.design.gears.get(gear_name(gear), ())
        return sorted(closed, key=self._is_a_dog)

    def _is_a_dog(self, name: str) -> bool:
        """It is switched, but hands no torque over."""
        part = self.design.parts[name]
        return part.table in SWITCHED and not part.is_friction
