"""What the controller knows of a gearbox. Gears and elements go by their index."""

from typing import NamedTuple

NONE = -1


class Swap(NamedTuple):
    """A shift under power. With all else that is closed taken as rigid, it is the paper's."""

    possible: bool
    oncoming: int  # NONE for a freewheel
    offgoing: int
    inertia: float  # that the input then has, in times J1


class Gear(NamedTuple):
    number: int  # negative in reverse
    ratio: float  # input speed over output speed
    closes: tuple[bool, ...]
    shares: tuple[float, ...]  # each element's torque for 1 N.m at the input, without its sign
    launcher: int  # the element that slips in a launch, and opens for neutral
    swaps: tuple[Swap, ...]  # to each gear


class ShiftTable(NamedTuple):
    gears: tuple[Gear, ...]  # in the order of their numbers
    first: int  # gear 1
    clamps: tuple[float, ...]  # each element's capacity when closed, in times clamp_torque
    has_converter: bool
    lockup: int  # the clutch beside it, or NONE


def index_of(layout: ShiftTable, number: int) -> int:
    for g, gear in enumerate(layout.gears):
        if gear.number == number:
            return g
    return layout.first


def lowest(layout: ShiftTable, direction: float) -> int:
    return layout.first - 1 if direction < 0.0 and layout.first > 0 else layout.first


def upwards(layout: ShiftTable, g: int) -> int:
    """Return the step in the index to the next higher gear."""
    return 1 if g >= layout.first else -1
