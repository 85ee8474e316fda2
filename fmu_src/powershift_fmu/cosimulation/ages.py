"""When a variable joined our FMUs. A later one must not disturb the wiring of older programs."""

from enum import IntEnum

from ..design.powertrain.part import SIGNALS_OF_1_1


class Added(IntEnum):
    AT_FIRST = 0  # and every variable of a user's part
    IN_1_1 = 1  # that release let anyone's output feed such an input by name
    LATER = 2


def when_added(name: str, since: int) -> Added:
    """For an input or an output of ours, whose `Quantity.since` is 1 if the FMU states none."""
    if name in SIGNALS_OF_1_1:
        return Added.IN_1_1
    return Added.LATER if since > 2 else Added.AT_FIRST
