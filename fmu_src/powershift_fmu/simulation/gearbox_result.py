"""The result of a run of the paper's gearbox, and its events."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.powershift.gearbox import GEARBOX
from ..results.result import Result, Signals, units_of
from ..tables.timeline import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Event(NamedTuple):
    time: float
    gear: int  # from then on
    description: str


class GearboxResult(Result):
    """The gearbox's inputs and outputs. A row has the inputs held over the step that ends there."""

    def __init__(
        self, signals: Signals, ratios: tuple[float, float], events: list[Event] | None = None
    ) -> None:
        super().__init__(signals, units_of(GEARBOX.inputs + GEARBOX.outputs))
        self._ratios = ratios
        self.events = gear_events(signals["time"], signals["gear"]) if events is None else events

    def _overview(self) -> "Figure":
        from .gearbox_figure import gearbox_figure

        return gearbox_figure(self, self._ratios)


def gear_events(time: Floats, gear: NDArray[Any]) -> list[Event]:
    events = []
    for row in np.flatnonzero(np.diff(gear)) + 1:
        before, after = int(gear[row - 1]), int(gear[row])
        released = [
            f"clutch {c} lets go" for bit, c in ((1, "a"), (2, "b")) if before & ~after & bit
        ]
        engaged = {1: "first gear locks", 2: "second gear locks", 3: "full lock"}
        changes = released + ([engaged[after]] if after & ~before else [])
        events.append(Event(float(time[row]), after, ", ".join(changes)))
    return events
