"""When clutches lock and let go: by a driveline's elements, or by the paper's gears."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..design.driveline.design import Design
from ..design.driveline.elements import LOCKING
from ..results.recording import Signals
from ..tables.timeline import Floats


class Event(NamedTuple):
    time: float
    gear: int  # from then on
    description: str


def element_events(run: Signals, design: Design) -> list[Event]:
    changes: dict[int, list[str]] = {}
    for verb, sign in (("lets go", -1), ("locks", 1)):
        for part in design.of(*LOCKING):
            flips = np.diff(run[f"{part.name}.locked"].view(np.int8))
            for row in (np.flatnonzero(flips == sign) + 1).tolist():
                changes.setdefault(row, []).append(f"{part.name} {verb}")
    time, gear = run["time"], run["gear"]
    return [Event(float(time[r]), int(gear[r]), ", ".join(changes[r])) for r in sorted(changes)]


def gear_names(ratios: tuple[float, float]) -> tuple[str, str]:
    """Return what to call the gears of clutches a and b."""
    Ra, Rb = ratios
    if Ra < 0 and Rb < 0:
        return "first reverse", "second reverse"
    return (
        "reverse" if Ra < 0 else "first",
        "reverse" if Rb < 0 else "first" if Ra < 0 else "second",
    )


def gear_events(time: Floats, gear: NDArray[Any], values: Mapping[str, float]) -> list[Event]:
    first, second = gear_names((values["Ra"], values["Rb"]))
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
