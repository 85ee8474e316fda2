"""The communication points of a run, and the limit on their number."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, ulp

import numpy as np
from numpy.typing import NDArray

from ..memory import require_room
from ..model.kit.declaration import STEP, Quantity, Variable
from ..model.kit.errors import PowershiftError

Floats = NDArray[np.float64]
Progress = Callable[[float], None]  # told the share of the work that is done

MAX_STEPS = 20_000_000  # five and a half hours at 1 ms
SHORTEN = "take a longer step or an earlier stop"
BATCH = 4096  # steps between two reports of progress

START = Variable("start", float, Quantity("s", "Start of a run"))
STOP = Variable("stop", float, Quantity("s", "End of a run"))


def no_progress(_done: float) -> None:
    pass


def checked_span(start: float, stop: float) -> tuple[float, float]:
    start, stop = START.checked(start), STOP.checked(stop)
    if stop <= start:
        raise PowershiftError(f"stop = {stop!r} must be after the start, {start!r} s")
    return start, stop


@dataclass(frozen=True)
class Timeline:
    time: Floats  # one more than there are steps
    lengths: Floats  # of the steps: all the same, but the last may be short

    @classmethod
    def of(cls, start: float, stop: float, step: float) -> "Timeline":
        step = STEP.checked(step)
        start, stop = checked_span(start, stop)
        steps = (stop - start) / step
        if steps > MAX_STEPS + 0.5:
            raise PowershiftError(
                f"{stop - start:g} s at step = {step:g} s is {steps:.3g} steps and the limit is "
                f"{MAX_STEPS:,}: {SHORTEN}"
            )
        resolution = 4 * ulp(max(abs(start), abs(stop)))
        if step < 100 * resolution:
            raise PowershiftError(f"step = {step:g} s is too short to tell apart at {stop:g} s")
        count = max(ceil(steps - resolution / step), 1)
        require_room(3 * 8 * count, f"the times alone of {count:,} steps", SHORTEN)

        time = start + step * np.arange(count + 1, dtype=np.float64)
        # 3 * 0.1 should read 0.3, and meet a table's row at 0.3.
        decimals = max(-int(Decimal(repr(x)).as_tuple().exponent) for x in (start, step))
        if 10.0**-decimals > 100 * resolution:
            time = time.round(decimals)
        lengths = np.full(count, step)
        if abs(time[-1] - stop) > resolution:
            lengths[-1] = stop - time[-2]
        time[0], time[-1] = start, stop
        return cls(time, lengths)

    def batches(self, progress: Progress, size: int = BATCH) -> Iterator[slice]:
        count = len(self.lengths)
        for first in range(0, count, size):
            last = min(first + size, count)
            yield slice(first, last)
            progress(last / count)
