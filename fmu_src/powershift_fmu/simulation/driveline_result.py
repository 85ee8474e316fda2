"""The result of a run of a driveline: its events and its energy follow the file."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..design.driveline.assembly import Assembly
from ..design.driveline.design import FRICTION, LOCKING
from ..design.driveline.resolution import fastest_swing, modes_in, unresolved
from ..model.driveline.springs import stored_energy
from ..model.driveline.variables import Spring
from ..results.energy import Energy, port_work
from ..results.result import Result, Signals, units_of
from .gearbox_result import Event

if TYPE_CHECKING:
    from ..results.plots import Figure


def warn_if_inexact(run: Result, assembly: Assembly, values: Mapping[str, float]) -> None:
    swing, time = fastest_swing(assembly, values, modes_in(assembly, run)), run["time"]
    if len(time) > 1 and (note := unresolved(swing, time[1] - time[0], values["substeps"])):
        warnings.warn(note, stacklevel=4)
    if count := run["unfinished_steps"][-1]:
        warnings.warn(
            f"the solver met its cap in {count} steps, whose torques are within their "
            "limits but not exact: try a shorter step",
            stacklevel=4,
        )


class DrivelineResult(Result):
    """A driveline's inputs and outputs. A row has the inputs held over the step that ends there."""

    def __init__(self, signals: Signals, assembly: Assembly, values: dict[str, float]) -> None:
        """`values` are those of the model's parameters."""
        model = assembly.model
        internal = {v.name for v in model.states if v.quantity.internal}
        public = {name: signal for name, signal in signals.items() if name not in internal}
        super().__init__(public, units_of(model.inputs + model.outputs))
        self._design, self.parameters = assembly.design, values
        self._internal = {name: float(signals[name][-1]) for name in internal if name in signals}
        warn_if_inexact(self, assembly, values)

    @cached_property
    def events(self) -> list[Event]:
        """Each time that an element locks or lets go."""
        changes: dict[int, list[str]] = {}
        for verb, sign in (("lets go", -1), ("locks", 1)):
            for part in self._design.of(*LOCKING):
                flips = np.diff(self[f"{part.name}.locked"].view(np.int8))
                for row in (np.flatnonzero(flips == sign) + 1).tolist():
                    changes.setdefault(row, []).append(f"{part.name} {verb}")
        time, gear = self["time"], self["gear"]
        return [Event(float(time[r]), int(gear[r]), ", ".join(changes[r])) for r in sorted(changes)]

    @cached_property
    def energy(self) -> Energy:
        design, values = self._design, self.parameters
        work = port_work((self[f"{port}.torque"], self[f"{port}.angle"]) for port in design.ports)
        kinetic = springs = 0.0
        for shaft in design.shafts:
            first, last = self[f"{shaft}.speed"][[0, -1]].tolist()
            kinetic += 0.5 * values[f"{shaft}.inertia"] * (last - first) * (last + first)
        for part in design.of("springs"):
            spring = Spring(*(values[f"{part.name}.{key}"] for key in Spring._fields))
            first, last = self[f"{part.name}.twist"][[0, -1]].tolist()
            springs += stored_energy(spring, last) - stored_energy(spring, first)
        heated = [*design.of(*FRICTION, "converters"), *design.lossy]
        losses = {part.name: float(self[f"{part.name}.heat"][-1]) for part in heated}
        # An FMU does not show these, which then end up in the remainder.
        for part in design.of("springs", "shafts"):
            if loss := self._internal.get(f"{part.name}.loss"):
                losses[part.name] = loss
        return Energy(*work, kinetic, springs, losses)

    def _overview(self) -> "Figure":
        from .driveline_figure import driveline_figure

        return driveline_figure(self, self._design, self.parameters)
