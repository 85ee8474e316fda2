"""The result of a run of a gearbox alone."""

from functools import cached_property

from ..design.gearbox.paper_transmission import PaperTransmission
from ..design.gearbox.resolution import warn_if_inexact
from ..design.gearbox.transmission import Transmission
from ..results.energy import Energy, gearbox_energy
from ..results.engagements import Engagement, engagements_of
from ..results.page import Page
from ..results.recording import Signals
from ..results.result import Result, units_of
from .bench_page import BenchPage
from .events import Event, element_events, gear_events
from .paper_page import PaperPage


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
        if isinstance(self._transmission, PaperTransmission):
            return gear_events(self["time"], self["gear"], self.parameters)
        return element_events(self, self._transmission.design)

    @cached_property
    def engagements(self) -> list[Engagement]:
        """Each time that an element slips under load."""
        return engagements_of(self, self._transmission)

    @cached_property
    def energy(self) -> Energy:
        return gearbox_energy(self, self._transmission, self.parameters, self._internal)

    def _page(self) -> Page:
        """A figure needs no events and no energy, whose signals the user may have deleted."""
        events, energy = lambda: self.events, lambda: self.energy
        if isinstance(self._transmission, PaperTransmission):
            as_run = self._transmission.with_values(self.parameters)  # an FMU brings its ratios
            return PaperPage(self, as_run, events, energy)
        return BenchPage(self, self._transmission, events, energy)
