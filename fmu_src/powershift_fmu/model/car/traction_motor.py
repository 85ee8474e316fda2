"""Two rules for any motor that drives the wheels, whether the pedals or a controller ask."""

from math import sqrt

# m/s. Between these the friction brake takes over, which can hold the car at rest.
NO_REGENERATION_BELOW, FULL_REGENERATION_ABOVE = 0.5, 2.0
SHUFFLE_DAMPING = 0.3  # damping ratio


def regeneration_share(speed: float) -> float:
    fade = (speed - NO_REGENERATION_BELOW) / (FULL_REGENERATION_ABOVE - NO_REGENERATION_BELOW)
    return min(max(fade, 0.0), 1.0)


def shuffle_damping(stiffness: float, inertia: float, delay: float) -> float:
    """Return the gain of the motor's active damping of shuffle, in N.m.s/rad."""
    late = stiffness / inertia * delay * delay  # a torque that comes too late would excite it
    return 2.0 * SHUFFLE_DAMPING * sqrt(stiffness * inertia) * max(1.0 - late, 0.0)
