"""The memory that a step works in. None of it is saved, since each step fills it anew."""

from dataclasses import dataclass
from typing import NamedTuple

from .observation import Observation, SeenElement, SeenMotor
from .table import ShiftTable
from .variables import FULL_LOAD_POINTS


class Demand(NamedTuple):
    """What is wanted of one element."""

    capacity: float
    is_armed: bool  # its piston is kept filled, even if no capacity is wanted


class SourceDemand(NamedTuple):
    """What is wanted of all that drives the gearbox's input."""

    trim: float  # on top of the pedals' torque
    takes_torque: bool  # the pedals' torque may act
    is_ramped: bool  # it comes and goes gradually, since the car would feel a step


@dataclass(slots=True)
class Lines:
    """The schedule of one gear: speeds of the output, at each of the table's pedals."""

    up: list[float]
    down: list[float]
    lock: list[float]
    unlock: list[float]


@dataclass(slots=True)
class Work:
    seen: Observation
    demands: list[Demand]
    # The rest follows from the parameters and the step's length.
    ratios: list[float]  # of each gear
    lines: list[Lines]
    turbine_load: list[float]  # at full pedal, for even steps of its speed up to the rev limit
    Ts: float = 0.0
    lag: float = 0.0  # of the slowest actuator
    has_engine: bool = False


def new_work(layout: ShiftTable) -> Work:
    def line() -> list[float]:
        return [0.0] * len(layout.pedals)

    elements = [SeenElement() for _ in layout.elements]
    return Work(
        seen=Observation(elements, [SeenMotor() for _ in layout.hybrid.motors]),
        demands=[Demand(0.0, False) for _ in layout.elements],
        ratios=[0.0] * len(layout.gears),
        lines=[Lines(line(), line(), line(), line()) for _ in layout.gears],
        turbine_load=[0.0] * FULL_LOAD_POINTS,
    )
