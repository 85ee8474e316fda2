"""Finds a torque that swings because the step is too long for the model that gives it."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..tables.timeline import Floats
from ..warning import warn
from .frame import Rows
from .names import part_of
from .our_shafts import ShaftNames
from .ports import Ports
from .shafts import lead_of, powers
from .wire import Wires

SWINGS, GROUPS = 4, 4  # a swing is from one peak to the next trough, or back
NOT_DYING = 0.99  # the size of a group of swings, over that of the group before
LEAST_SWING = 1e-3  # in the torque's unit; what is less may be round-off
LEAST_ERROR = 0.01  # the coupling's energy, over that which passes through the shaft either way


def warn_of_divergence(
    rows: Rows, time: Floats, ports: Ports, wires: Wires, shafts: Iterable[ShaftNames],
    order: Sequence[str],
) -> None:  # fmt: skip
    """Look at each torque with which another maker's part answers one of our shafts."""
    for shaft in (shaft for shaft in shafts if shaft.torque in wires):
        torque, motion = wires[shaft.torque].source, (shaft.speed, shaft.angle)
        takers = {part_of(sink) for sink, wire in wires.items() if wire.source in motion}
        if ports[torque].is_ours or part_of(torque) not in takers:
            continue
        M, w = rows[torque].astype(float), rows[shaft.speed].astype(float)
        first = _first_lasting_swing(M, w, lead_of(torque, shaft.speed, order))
        if first is not None:
            peak = f"{np.abs(M[first:]).max():.3g} {ports[torque].unit.name}".strip()
            warn(
                f"the coupling of {part_of(torque)} diverges or rings: from {time[first]:g} s, "
                f"{torque} swings without dying away, up to {peak}. Take a shorter step, or put "
                f"a stiff spring in the driveline file and join {part_of(torque)} to an entry in "
                "[flanges]"
            )


def _first_lasting_swing(M: Floats, w: Floats, lead: int) -> int | None:
    """Return the row from which the torque swings on, with an error in its work that matters.

    A shift's ringing dies away, and an engine's ripple that the step resolves has no such error.
    """
    turns = _turning_points(M)
    if len(turns) <= SWINGS * GROUPS:
        return None

    def by_group(of_each_swing: Floats) -> Floats:
        """Return a row of neighbouring groups for each swing at which they may begin."""
        windows = sliding_window_view(of_each_swing, SWINGS * GROUPS)
        sums: Floats = windows.reshape(-1, GROUPS, SWINGS).sum(axis=2)
        return sums

    with np.errstate(over="ignore", invalid="ignore"):
        received, done = powers(M, w, lead)
        error = by_group(np.add.reduceat(received - done, turns)[:-1])
        passed = by_group(np.add.reduceat(np.abs(received), turns)[:-1])
        size = by_group(np.abs(np.diff(M[turns])))
        matters = (np.abs(error) >= LEAST_ERROR * passed) & (size > SWINGS * LEAST_SWING)
        lasts = size[:, 1:] >= NOT_DYING * size[:, :-1]
    found = np.flatnonzero(matters.all(axis=1) & lasts.all(axis=1))
    return int(turns[found[0]]) if len(found) else None


def _turning_points(values: Floats) -> np.typing.NDArray[np.intp]:
    moving = np.flatnonzero(values[1:] != values[:-1])
    rising = values[moving + 1] > values[moving]
    return np.compress(rising[1:] != rising[:-1], moving[1:])
