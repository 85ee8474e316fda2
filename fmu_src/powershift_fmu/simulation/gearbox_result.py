"""The result of a run of a gearbox alone."""

from functools import cached_property
from typing import TYPE_CHECKING

from ..design.driveline.resolution import warn_if_inexact
from ..design.transmission import Transmission
from ..results.energy import Energy, gearbox_energy
from ..results.result import Result, Signals, units_of
from .events import Event, element_events, gear_events

if TYPE_CHECKING:
    from ..results.plots import Figure
    from ..results.report.page import Page


class GearboxResult(Result):
    """The gearbox's inputs and outputs. A row has the inputs held over the step that ends there."""

    def __init__(
        self, signals: Signals, transmission: Transmission, values: dict[str, float]
    ) -> None:
        """`values` are those of the model's parameters."""
        model = transmission.model
        internal = {v.name for v in model.states if v.quantity.internal}
        public = {name: signal for name, signal in signals.items() if name not in internal}
        super().__init__(public, units_of(model.inputs + model.outputs))
        self._transmission, self.parameters = transmission, values
        self._internal = {name: float(signals[name][-1]) for name in internal if name in signals}
        warn_if_inexact(self, transmission, values)

    @cached_property
    def events(self) -> list[Event]:
        """Each time that an element locks or lets go."""
        if self._transmission.is_the_papers:
            return gear_events(self["time"], self["gear"], self.parameters)
        return element_events(self, self._transmission.design)

    @cached_property
    def energy(self) -> Energy:
        return gearbox_energy(self, self._transmission, self.parameters, self._internal)

    def _page(self) -> "Page":
        from .report import bench_page

        return bench_page(self)

    def _overview(self) -> "Figure":
        from .driveline_figure import driveline_figure
        from .gearbox_figure import gearbox_figure

        if self._transmission.is_the_papers:
            return gearbox_figure(self, (self.parameters["Ra"], self.parameters["Rb"]))
        return driveline_figure(self, self._transmission.design, self.parameters)
