"""When a variable joined our FMUs. A later one must not disturb the wiring of older programs."""

from enum import IntEnum

from ..model.car.load import ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ..model.control.two_gears import SHIFT_CONTROLLER


class Added(IntEnum):
    AT_FIRST = 0  # and every variable of a user's part
    IN_1_1 = 1  # that release let anyone's output feed such an input by name
    LATER = 2


# Release 1.1.0 brought version 2 of these models' saved state. Its FMUs do not say so themselves.
SIGNALS_OF_1_1 = frozenset(
    variable.name
    for model in (ENGINE_VEHICLE, ELECTRIC_VEHICLE, SHIFT_CONTROLLER)
    for variable in model.inputs + model.outputs
    if variable.quantity.since == 2
)


def when_added(name: str, since: int) -> Added:
    """For an input or an output of ours, whose `Quantity.since` is 1 if the FMU states none."""
    if name in SIGNALS_OF_1_1:
        return Added.IN_1_1
    return Added.LATER if since > 2 else Added.AT_FIRST
