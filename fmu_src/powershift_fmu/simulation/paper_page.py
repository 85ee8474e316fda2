"""The page of a run of the paper's gearbox, with the paper's figure and its symbols."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..results.display import COLOURS, INK
from ..results.page import Line, Panel, coloured, on_demand, panel_of
from ..tables.timeline import Floats
from .bench_page import BenchPage
from .events import gear_names

CLUTCH_COLOURS = {"a": COLOURS[0], "b": COLOURS[1]}


class PaperPage(BenchPage):
    tables = ()

    @on_demand
    def panels(self) -> Sequence[Panel]:
        outside = panel_of("Torque from outside", "N.m", coloured({"input": "M1", "output": "M2"}))
        names = ["none", *gear_names((self.ratios[1], self.ratios[2])), "full lock"]
        return [
            panel_of("Speed", "rad/s", self._speeds(), is_tall=True),
            Panel("Gear", (Line("gear", "locked", INK, "steps"),), ticks=tuple(enumerate(names))),
            outside._replace(is_detail=True),
            *map(self._torque_within_capacity, CLUTCH_COLOURS),
            self.heat_panel("Heat", CLUTCH_COLOURS)._replace(is_detail=True),
        ]

    @on_demand
    def derived(self) -> Mapping[str, Floats]:
        """An ideal clutch's capacity is no output: it is the command."""
        capacities = {f"capacity_{c}": np.maximum(self.run[f"Kc{c}"], 0.0) for c in CLUTCH_COLOURS}
        return {**super().derived, **{n: y for n, y in capacities.items() if n not in self.run}}

    @on_demand
    def ratios(self) -> Mapping[int, float]:
        return {1: self.run.parameters["Ra"], 2: self.run.parameters["Rb"]}

    def name_of(self, gear: int) -> str:
        return str(gear)

    def end_state(self) -> str:
        end = {name: signal[-1] for name, signal in self.run.items()}
        return (
            f"At {end['time']:.12g} s: w1 = {end['w1']:.6g} rad/s, w2 = {end['w2']:.6g} rad/s, "
            f"heat_a = {end['heat_a']:.6g} J, heat_b = {end['heat_b']:.6g} J"
        )

    def _speeds(self) -> list[Line]:
        """The input's, on the output's scale: the lines meet where a clutch locks."""
        lines = []
        for clutch, colour in CLUTCH_COLOURS.items():
            if ratio := self.run.parameters[f"R{clutch}"]:
                label, formula = f"w1/R{clutch}", rf"\omega_1/R_{clutch}"
                lines.append(Line("w1", label, colour, "wide", 1 / ratio, formula))
            else:  # a brake
                lines.append(Line("w1", "w1", colour, "wide", formula=r"\omega_1"))
        return [*lines, Line("w2", "w2", formula=r"\omega_2")]

    def _torque_within_capacity(self, clutch: str) -> Panel:
        colour, index = CLUTCH_COLOURS[clutch], f"{{c{clutch}}}"
        capacity = Line(
            f"capacity_{clutch}", "capacity", colour, "limit", formula=rf"\pm K_{index}"
        )
        torque = Line(f"Mc{clutch}", "torque", colour, formula=f"M_{index}")
        return panel_of(f"Clutch {clutch}", "N.m", [capacity, torque])
