"""The result of a run of the paper's gearbox, and its events."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.powershift.gearbox import GEARBOX
from ..results.energy import Energy, port_work
from ..results.result import Result, Signals, units_of
from ..tables.timeline import Floats

if TYPE_CHECKING:
    from ..results.plots import Figure


class Event(NamedTuple):
    time: float
    gear: int  # from then on
    description: str


class GearboxResult(Result):
    """The gearbox's inputs and outputs. A row has the inputs held over the step that ends there."""

    def __init__(
        self, signals: Signals, values: dict[str, float], events: list[Event] | None = None
    ) -> None:
        signals = {name: signal for name, signal in signals.items() if name != "started"}
        super().__init__(signals, units_of(GEARBOX.inputs + GEARBOX.outputs))
        self.parameters, self._ratios = values, (values["Ra"], values["Rb"])
        time, gear = signals["time"], signals["gear"]
        self.events = gear_events(time, gear, self._ratios) if events is None else events

    @cached_property
    def energy(self) -> Energy:
        p, kinetic = self.parameters, 0.0
        losses = {f"clutch {c}": float(self[f"heat_{c}"][-1]) for c in "ab"}
        for n in "12":
            w = self[f"w{n}"]
            kinetic += float(0.5 * p[f"J{n}"] * (w[-1] - w[0]) * (w[-1] + w[0]))
            if damping := p.get(f"damping{n}"):
                losses[f"damping{n}"] = float(damping * w[1:] @ np.diff(self[f"phi{n}"]))
        return Energy(*self._work(), kinetic, 0.0, losses)

    def _work(self) -> tuple[float, float]:
        return port_work((self[f"M{n}"], self[f"phi{n}"]) for n in "12")

    def _overview(self) -> "Figure":
        from .gearbox_figure import gearbox_figure

        return gearbox_figure(self, self._ratios)


def gear_names(ratios: tuple[float, float]) -> tuple[str, str]:
    """Return what to call the gears of clutches a and b."""
    Ra, Rb = ratios
    if Ra < 0 and Rb < 0:
        return "first reverse", "second reverse"
    return (
        "reverse" if Ra < 0 else "first",
        "reverse" if Rb < 0 else "first" if Ra < 0 else "second",
    )


def gear_events(time: Floats, gear: NDArray[Any], ratios: tuple[float, float]) -> list[Event]:
    first, second = gear_names(ratios)
    events = []
    for row in np.flatnonzero(np.diff(gear)) + 1:
        before, after = int(gear[row - 1]), int(gear[row])
        released = [
            f"clutch {c} lets go" for bit, c in ((1, "a"), (2, "b")) if before & ~after & bit
        ]
        engaged = {1: f"{first} gear locks", 2: f"{second} gear locks", 3: "full lock"}
        changes = released + ([engaged[after]] if after & ~before else [])
        events.append(Event(float(time[row]), after, ", ".join(changes)))
    return events
