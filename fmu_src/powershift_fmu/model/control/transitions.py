"""The state chart: what a phase may answer, and the phase that follows."""

from enum import IntEnum, auto

from .variables import (
    CLOSING,
    IN_GEAR,
    INERTIA_PHASE,
    LAUNCH,
    NEUTRAL,
    PREPARING,
    REVERSING,
    TORQUE_PHASE,
    UNLOADING,
)

ANY_PHASE = -1
FAILS_AFTER = 3.0  # s of waiting for an element that does not close or let go


class Answer(IntEnum):
    """Continue, failed, or a reason to go on. The manual's chart has these words."""

    CONTINUE = auto()
    FAILED = auto()
    REVERSAL = auto()
    STALL_IS_NEAR = auto()
    OLD_GEAR_WOULD_STALL = auto()
    ANOTHER_GEAR = auto()
    PLAIN_DOG_TO_MESH = auto()
    POWER_REVERSAL = auto()
    CONVERTER_TAKES_OVER = auto()
    SHIFT_UNDER_POWER = auto()
    INTERRUPTED_SHIFT = auto()
    ONCOMING_CAN_CARRY = auto()
    FREEWHEEL_TAKES_OVER = auto()
    HANDED_OVER = auto()
    TORQUE_IS_OUT = auto()
    READY_TO_MATCH = auto()
    SPEEDS_MATCH = auto()
    CLOSED = auto()


TRANSITIONS = (
    (LAUNCH, Answer.ANOTHER_GEAR, LAUNCH),
    (LAUNCH, Answer.PLAIN_DOG_TO_MESH, NEUTRAL),
    (LAUNCH, Answer.READY_TO_MATCH, INERTIA_PHASE),
    (LAUNCH, Answer.SPEEDS_MATCH, CLOSING),
    (LAUNCH, Answer.POWER_REVERSAL, REVERSING),
    (REVERSING, Answer.SPEEDS_MATCH, CLOSING),
    (REVERSING, Answer.CONVERTER_TAKES_OVER, CLOSING),
    (IN_GEAR, Answer.SHIFT_UNDER_POWER, PREPARING),
    (IN_GEAR, Answer.INTERRUPTED_SHIFT, UNLOADING),
    (PREPARING, Answer.ONCOMING_CAN_CARRY, TORQUE_PHASE),
    (PREPARING, Answer.READY_TO_MATCH, INERTIA_PHASE),
    (PREPARING, Answer.OLD_GEAR_WOULD_STALL, INERTIA_PHASE),
    (PREPARING, Answer.FREEWHEEL_TAKES_OVER, CLOSING),
    (PREPARING, Answer.FAILED, IN_GEAR),
    (TORQUE_PHASE, Answer.HANDED_OVER, INERTIA_PHASE),
    (TORQUE_PHASE, Answer.OLD_GEAR_WOULD_STALL, INERTIA_PHASE),
    (INERTIA_PHASE, Answer.SPEEDS_MATCH, CLOSING),
    (CLOSING, Answer.CLOSED, IN_GEAR),
    (UNLOADING, Answer.TORQUE_IS_OUT, NEUTRAL),
    (UNLOADING, Answer.OLD_GEAR_WOULD_STALL, NEUTRAL),
    (NEUTRAL, Answer.READY_TO_MATCH, INERTIA_PHASE),
    (NEUTRAL, Answer.SPEEDS_MATCH, CLOSING),
    (NEUTRAL, Answer.ANOTHER_GEAR, NEUTRAL),
    (NEUTRAL, Answer.FAILED, NEUTRAL),
    (ANY_PHASE, Answer.STALL_IS_NEAR, LAUNCH),
    (ANY_PHASE, Answer.REVERSAL, LAUNCH),
)


def following(phase: int, answer: Answer) -> int:
    for row in TRANSITIONS:
        if (row[0] == phase or row[0] == ANY_PHASE) and row[1] == answer:
            return row[2]
    return phase
