"""The parts of a report that a drive and a bench run share."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import cycle

import numpy as np

from ...design.driveline.design import FRICTION, LOCKING, gear_name, gear_number
from ...design.transmission import Transmission
from ...model.kit.declaration import Quantity, Variable
from ..layout_figure import layout_figure
from ..plots import COLOURS, GREY, INK
from ..result import Result
from ..terminal import TextTable
from .page import Drawing, Headline, Line, Panel, panel_of

OFF_GOING, ONCOMING, OTHERS = COLOURS[1], COLOURS[0], COLOURS[2:]
PALE = "#c4cbd2"  # of a target
BEFORE, AFTER = 0.4, 0.6  # s around a shift that its close-up shows
ACTUATORS = {"pressure": "Commanded pressure", "stroke": "Piston stroke", "travel": "Sleeve travel"}


def quantities_of(variables: Iterable[Variable], table: str = "") -> dict[str, Quantity]:
    return {f"{table}.{v.name}" if table else v.name: v.quantity for v in variables}


class GearboxView:
    def __init__(
        self, run: Result, transmission: Transmission, ratios: Mapping[int, float], input_speed: str
    ) -> None:
        """`ratios` are by gear. `input_speed` is the signal that they apply to."""
        self.run, self.ratios, self.input_speed = run, ratios, input_speed
        self.design, self.signal = transmission.design, transmission.variable
        self.colours = dict(zip(self.design.names(*LOCKING), cycle(COLOURS)))

    def layout(self) -> Drawing:
        caption = "Each line across is a shaft, and each column joins shafts."
        return Drawing(caption, partial(layout_figure, self.design))

    def chart(self) -> TextTable | None:
        """Which elements each gear closes, and how long the run was in it."""
        gears = {gear_number(gear): closed for gear, closed in self.design.gears.items()}
        used = [name for name in self.colours if any(name in closed for closed in gears.values())]
        seconds, rows = np.diff(self.run["time"]), []
        for gear in sorted(gears):
            dots = ("●" if name in gears[gear] else "" for name in used)
            share = seconds[self.run["gear"][1:] == gear].sum() / seconds.sum()
            spent = f"{100 * share:.1f} %" if share else ""
            rows.append((gear_name(gear), *dots, f"{self.ratios[gear]:.3f}", spent))
        return TextTable(("Gear", *used, "Ratio", "Time"), rows) if rows else None

    def gear_panel(self) -> list[Panel]:
        """A gap is a time when no gear is locked."""
        ticks = tuple((gear, gear_name(gear)) for gear in sorted(self.ratios))
        lines = Line("target_gear", "target", PALE, "steps"), Line("gear", "locked", INK, "steps")
        panel = Panel("Gear", tuple(x for x in lines if x.signal in self.run), ticks=ticks)
        return [panel] if self.design.gears else []

    def lines(self, key: str, colours: Mapping[str, str] | None = None) -> list[Line]:
        """Return a line for each element that has this signal, unless that stays 0."""
        colours = self.colours if colours is None else colours
        lines = (Line(self.signal(name, key), name, colour) for name, colour in colours.items())
        return [line for line in lines if np.any(self.run.get(line.signal, 0))]

    def clutch_panel(self, title: str, colours: Mapping[str, str]) -> Panel:
        """Each one's torque, and the capacity that limits it."""
        capacities = self.lines("capacity", colours)
        lines = [x._replace(label=f"{x.label} capacity", style="limit") for x in capacities]
        lines += [x._replace(label=f"{x.label} torque") for x in self.lines("torque", colours)]
        return panel_of(title, "N.m", lines)

    def actuator_panels(self, colours: Mapping[str, str] | None = None) -> list[Panel]:
        groups = ((title, self.lines(key, colours)) for key, title in ACTUATORS.items())
        return [panel_of(title, self.run.units[x[0].signal], x) for title, x in groups if x]

    def heat_panel(self) -> list[Panel]:
        lines = self.lines("heat", {n: self.colours[n] for n in self.design.names(*FRICTION)})
        return [Panel("Clutch heat", tuple(lines), "kJ", 1e-3)] if lines else []

    def hottest_clutch(self) -> list[Headline]:
        peaks = {x.label: self.run[x.signal].max() for x in self.lines("temperature")}
        name = max(peaks, key=peaks.__getitem__, default=None)
        return (
            [Headline(f"Hottest clutch, {name}", f"{peaks[name] - 273.15:.0f}", "°C")]
            if name
            else []
        )

    def window(self, start: float, end: float) -> tuple[float, float]:
        time = self.run["time"]
        return max(start - BEFORE, float(time[0])), min(end + AFTER, float(time[-1]))

    def shift_panels(self, old: int, new: int, start: float, end: float) -> list[Panel]:
        """Return the input's speed between the gears' lines, and what the elements do."""
        output = self.signal(str(self.design.output), "speed")
        speeds = [
            Line(output, f"in gear {gear_name(gear)}", colour, "guide", self.ratios[gear])
            for gear, colour in ((old, OFF_GOING), (new, ONCOMING))
            if gear
        ]
        source = self.signal(str(self.design.input), "speed")
        if source != self.input_speed:
            speeds.append(Line(source, str(self.design.input), GREY))
        speeds.append(Line(self.input_speed, "gearbox input"))

        colours = self._taking_part(
            old, new, slice(*np.searchsorted(self.run["time"], [start, end]))
        )
        clutches = {
            n: colours[n] for n in self.design.names(*FRICTION, "freewheels") if n in colours
        }
        panels = [
            panel_of("Speed", "rad/s", speeds, is_tall=True),
            self.clutch_panel("Clutches", clutches)._replace(is_tall=True),
            *self.actuator_panels(colours),
        ]
        return [panel for panel in panels if panel.lines]

    def _taking_part(self, old: int, new: int, rows: slice) -> dict[str, str]:
        """Return a colour for each element that the shift swaps, or that moves meanwhile."""
        before, after = (self._closed_in(gear) for gear in (old, new))

        def moves(name: str) -> bool:
            """It opens or closes, as a truck's clutch does although both gears have it."""
            effort = self.run.get(
                self.signal(name, "travel"), self.run.get(self.signal(name, "capacity"))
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
        return sorted(closed, key=lambda name: self.design.parts[name].table == "dogs")
