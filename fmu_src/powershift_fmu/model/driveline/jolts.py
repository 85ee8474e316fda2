"""Refines a flange's stated inertia by the jolts that we give the other model, as in a shift.

A jolt is the change of our torque from one step to the next, and its answer is the change of speed
that it adds in that step. The inertia is the least-squares fit of jolts to answers.
"""

from dataclasses import dataclass
from functools import partial
from math import sqrt
from typing import Annotated

from ..kit.declaration import Quantity as Q

CLEAR = 8.0  # an answer counts if it should be this many times the recent mismatches
FADING = 0.8  # the share of a mismatch that is remembered a step later
LEAST_ANSWER = 1e-4  # rad/s, to stand clear of the other model's solver tolerance
MOVING = 0.25  # answers' worth of speed; nearer to rest, friction may hold the other model
PLAUSIBLE = 2.2  # an inertia that is further from the stated one shows a change of the load
UNKNOWN = -1.0  # the unrest before the first mismatch, which is that of the load at the start

Internal = partial(Q, internal=True, since=4)


@dataclass(slots=True)
class Jolts:
    inertia: Annotated[float, Internal("kg.m2", "Best fit of the other model's inertia")]
    evidence: Annotated[float, Internal("N.m", "Root sum of the squared changes of torque")]
    felt: Annotated[float, Internal("N.m", "Last torque on the other model")]
    jolt: Annotated[float, Internal("N.m", "Last change of the torque on the other model")]
    unrest: Annotated[float, Internal("rad/s", "Size of the flange's recent speed mismatches")]


def start(s: Jolts, stated: float) -> None:
    s.inertia, s.unrest = stated, UNKNOWN


def give(s: Jolts, felt: float) -> None:
    s.jolt = felt - s.felt
    s.felt = felt


def fit(s: Jolts, stated: float, Ts: float, speed: float, mismatch: float) -> None:
    """The other model was expected at `speed`, and came back faster by `mismatch`."""
    expected = Ts * s.jolt / s.inertia
    is_clear = s.unrest != UNKNOWN and abs(expected) > max(CLEAR * s.unrest, LEAST_ANSWER)
    s.unrest = max(abs(mismatch), FADING * s.unrest)
    before = speed - expected
    is_moving = abs(before) > MOVING * abs(expected) and before * (speed + mismatch) > 0.0
    if not (is_clear and is_moving):
        return
    mobility = (expected + mismatch) / (Ts * s.jolt)  # one over the inertia that this jolt shows
    if mobility * stated < 1.0 / PLAUSIBLE or mobility * stated > PLAUSIBLE:
        return
    squares = s.evidence * s.evidence + s.jolt * s.jolt
    share = s.jolt * s.jolt / squares
    s.inertia = 1.0 / ((1.0 - share) / s.inertia + share * mobility)
    s.evidence = sqrt(squares)


def distrust(s: Jolts, stated: float) -> None:
    """Too large an inertia is unstable, so give up a fit that is above the stated one."""
    if s.inertia > stated:
        s.inertia, s.evidence = stated, 0.0
