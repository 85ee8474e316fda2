"""Where a cycle wants the selector, in each row."""

import numpy as np

from ...model.car.driver import CREEPING, LOOK_AHEAD
from ...tables.timeline import Floats

EARLIEST = 2.5  # s before the speed passes zero; a longer slip would only heat the clutch
GENTLEST = 0.5  # m/s2; an idling drive alone slows a machine by about this much


def directions(ahead: Floats) -> Floats:
    """Return the selector for each row: the way that the cycle last went, or first goes."""
    moving = np.abs(ahead) > CREEPING
    last = np.maximum.accumulate(np.where(moving, np.arange(len(ahead)), np.argmax(moving)))
    return np.where(moving[last] & (ahead[last] < 0), -1.0, 1.0)


def select_early(direction: Floats, time: Floats, speed: Floats) -> None:
    """Where the cycle slows straight through zero, move the selector as that slowing begins.

    A cycle that stops for a while, or slows only gently, is left to the brakes.
    """
    for change in (np.flatnonzero(np.diff(direction)) + 1).tolist():
        first = int(time.searchsorted(time[change] + LOOK_AHEAD - EARLIEST))
        rows = slice(max(first, 1), change)
        ahead = np.interp(time[rows] + LOOK_AHEAD, time, speed)
        is_slowing = direction[change] * (ahead - speed[rows]) >= GENTLEST * LOOK_AHEAD
        is_slowing &= direction[change] * speed[rows] < 0
        unbroken = np.logical_and.accumulate(is_slowing[::-1])[::-1]
        direction[rows][unbroken] = direction[change]
