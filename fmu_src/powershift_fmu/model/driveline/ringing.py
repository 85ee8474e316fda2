"""Tells whether a flange rings: the other model's speed swings about the one that was expected.

A sound joint answers a jolt with a swing or two that die away at once.
"""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from ..kit.declaration import Quantity as Q

MOST_COUNTED = 2**31 - 1
NOTICEABLE = 0.1  # rad/s
PERSISTENT = 0.7  # a swing that keeps this share of the one before has hardly died away
RINGING = 10  # such swings in a row

Count = partial(Q, "", min=0, max=MOST_COUNTED, since=4)
Mismatch = partial(Q, "rad/s", internal=True, since=4)


@dataclass(slots=True)
class Swings:
    """A swing lasts from one change of the mismatch's sign to the next."""

    ringing: Annotated[int, Count("Number of half periods in which the flange rang")]
    in_a_row: Annotated[int, Count("Number of persistent half periods in a row", internal=True)]
    peak: Annotated[float, Mismatch("Peak of the speed mismatch in this half period")]
    last_peak: Annotated[float, Mismatch("Peak of the speed mismatch in the half period before")]


def advice(flange: str, inertia: float) -> str:
    """Return the warning for a run in which a flange rang."""
    return (
        f"the flange {flange} rings: {flange}.inertia = {inertia:g} should be between a half and "
        f"twice the other model's inertia as the shaft feels it, and {flange}.coupling_delay 1 "
        "only in a parallel master. If both are right, the other model's load may swing, as with "
        "an engine's firing pulses: take a shorter step. Or its speed may be noisy"
    )


def watch(s: Swings, mismatch: float) -> None:
    if mismatch * s.peak < 0.0:
        count_swing(s)
        s.last_peak = s.peak
        s.peak = mismatch
    elif abs(mismatch) > abs(s.peak):
        s.peak = mismatch


def count_swing(s: Swings) -> None:
    if abs(s.peak) < max(NOTICEABLE, PERSISTENT * abs(s.last_peak)):
        s.in_a_row = 0
    elif s.in_a_row < RINGING:
        s.in_a_row += 1
    if s.in_a_row == RINGING and s.ringing < MOST_COUNTED:
        s.ringing += 1
