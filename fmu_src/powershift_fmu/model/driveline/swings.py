"""The springs' natural modes, and from them how much the end of a step counts for each spring.

The trapezoidal rule keeps a slow swing, but rings where the step cannot resolve it. There,
backward Euler makes a spring act as rigid. Each swing has x = (its frequency in rad/s * Ts)^2.
"""

from math import copysign, sqrt

from ..kit.hints import rare
from . import mode
from .layout import Layout
from .springs import Spring
from .work import Motion, Weights, Work

TRAPEZOIDAL, BACKWARD_EULER = 0.5, 1.0
RESOLVED = 1.2  # the x of a little under six steps a period
HALFWAY = 4.0  # the x whose weight lies midway between the two
SPARE_DAMPING = 0.001  # the ratio that a slow swing may gain, so that a fast one is calmed
CALMING = 0.1  # a damper that leans further would shift the frequency of a slow swing
SEPARATE = 1e-6  # two swings whose twists have a smaller cosine are independent
NO_SWING = 1e-12  # below this x, it is a free rotation
MOST_SWEEPS = 10


def unresolved(x: float) -> float:
    """Rises from 0 to 1: it is 0.006 at six steps a period, and 0.97 at two."""
    squared = (x / HALFWAY) * (x / HALFWAY)
    return 1.0 - 1.0 / (1.0 + squared * squared)


@rare
def find_weights(layout: Layout, work: Work, p: tuple[Spring, ...]) -> None:
    """The mode at the start of the step must be known."""
    find_swings(layout, work, p)
    for k in range(len(layout.springs)):
        weigh(layout, work, p, k)
    work.has_weights = True


def weigh(layout: Layout, work: Work, p: tuple[Spring, ...], k: int) -> None:
    """A spring is as implicit as its swing alone needs, and as the slower swings through it allow.

    A half shaft meets only a light side gear by itself, but shuffles with the whole gearbox.
    """
    spring, weights = p[k], work.weights[k]
    mobility = mode.mobility(work, layout.springs[k])
    euler = unresolved(spring.stiffness * work.Ts * mobility)
    resolved, resolved_x = 0.0, 0.0
    for motion in work.motions:
        x = overlap(motion, motion)
        if x > NO_SWING and motion.twists[k] != 0.0:
            share = motion.twists[k] * motion.twists[k] / x  # of that swing's energy
            spare = 2.0 * SPARE_DAMPING / (sqrt(x) * len(layout.springs))
            if share * (euler - unresolved(x)) > spare:
                euler = unresolved(x) + spare / share
            if x < RESOLVED:
                resolved += share
                resolved_x += share * x
    weights.spring = TRAPEZOIDAL + 0.5 * euler
    weigh_damper(spring, weights, mobility, resolved_x / max(resolved, SEPARATE), work.Ts)


def weigh_damper(spring: Spring, weights: Weights, mobility: float, x: float, Ts: float) -> None:
    """`x` is the mean of the resolved swings that go through this spring, or else nearly 0."""
    # The trapezoidal rule loses this share of a swing's damping ratio.
    weights.damping = spring.damping * (1.0 + x / 6.0)
    # A damper that leans to the end's speed calms a light shaft, and adds no damping to a swing.
    decay = spring.damping * mobility
    lean = unresolved(decay * decay)
    if x > NO_SWING and spring.damping * sqrt(x) < 2.0 * spring.stiffness * Ts:
        weights.damper = max(weights.spring, TRAPEZOIDAL + CALMING * lean)
    else:  # no swing goes through it, or only an overdamped one
        weights.spring = max(weights.spring, TRAPEZOIDAL + 0.5 * lean)
        weights.damper = weights.spring


def find_swings(layout: Layout, work: Work, p: tuple[Spring, ...]) -> None:
    """Turn pairs of free motions until each swings by itself: the one-sided method of Jacobi."""
    for motion in work.motions:
        for k, link in enumerate(layout.springs):
            motion.twists[k] = 0.0
            if motion.row == mode.FREE:
                scale = sqrt(p[k].stiffness * work.Ts * motion.mobility)
                motion.twists[k] = scale * mode.slip_in(motion.shape, link)
    for _ in range(MOST_SWEEPS):
        turned = False
        for j, motion in enumerate(work.motions):
            for before in range(j):
                coupled = decouple(motion, work.motions[before])
                turned = turned or coupled
        if not turned:
            break


def decouple(first: Motion, second: Motion) -> bool:
    """Make two motions' twists orthogonal, and return whether they were not."""
    x1, x2, shared = overlap(first, first), overlap(second, second), overlap(first, second)
    if min(x1, x2) <= NO_SWING or abs(shared) <= SEPARATE * sqrt(x1) * sqrt(x2):
        return False
    cotangent = 0.5 * (x2 - x1) / shared  # of twice the angle
    tangent = copysign(1.0, cotangent) / (abs(cotangent) + sqrt(1.0 + cotangent * cotangent))
    cosine = 1.0 / sqrt(1.0 + tangent * tangent)
    for k, twist in enumerate(first.twists):
        first.twists[k] = cosine * (twist - tangent * second.twists[k])
        second.twists[k] = cosine * (second.twists[k] + tangent * twist)
    return True


def overlap(first: Motion, second: Motion) -> float:
    total = 0.0
    for k, twist in enumerate(first.twists):
        total += twist * second.twists[k]
    return total
