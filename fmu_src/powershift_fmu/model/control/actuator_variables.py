"""The controller's variables for each clutch, brake and dog."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit.clutch import Command
from ..kit.declaration import Quantity as Q


class Actuator(NamedTuple):
    lag: Annotated[
        float,
        Q(
            "s",
            "Time constant of the clutch's actuator, as the controller assumes it",
            min=0,
            since=2,
        ),
    ] = 0.0


class Fill(NamedTuple):
    """The controller's model of a hydraulic clutch, which has no stroke sensor."""

    gain: Annotated[
        float,
        Q("N.m/Pa", "Assumed clutch capacity per pressure above the kiss point", above=0, since=3),
    ] = 1e-3
    kiss_pressure: Annotated[
        float, Q("Pa", "Assumed pressure at which the clutch plates touch", min=0, since=3)
    ] = 0.0
    preload_pressure: Annotated[
        float, Q("Pa", "Assumed pressure at which the clutch piston starts to move", min=0, since=3)
    ] = 0.0
    fill_time: Annotated[
        float,
        Q(
            "s",
            "Assumed fill time of the clutch at 1 bar and the actual oil temperature",
            above=0,
            since=3,
        ),
    ] = 0.1
    max_pressure: Annotated[
        float, Q("Pa", "Assumed highest pressure of the clutch; 0 for no limit", min=0, since=4)
    ] = 0.0


@dataclass(slots=True)
class Order:
    command: Command = 0.0


@dataclass(slots=True)
class Valve:
    pressure: Annotated[float, Q("Pa", "Commanded pressure of the clutch", min=0, since=3)] = 0.0
    lagged: Annotated[float, Q("Pa", "Estimated clutch pressure", internal=True, since=3)] = 0.0
    filled: Annotated[float, Q("1", "Estimated piston stroke", internal=True, since=3)] = 0.0
    pulsed: Annotated[float, Q("s", "Time in the clutch's fill pulse", internal=True, since=4)] = (
        0.0
    )


@dataclass(slots=True)
class Fork:
    engage: Annotated[
        float, Q("1", "Shift fork command; 1 moves the sleeve in", min=0, max=1, since=3)
    ] = 0.0


@dataclass(slots=True)
class Estimate:
    estimate: Annotated[float, Q("N.m", "Estimated clutch capacity", internal=True, since=2)] = 0.0
