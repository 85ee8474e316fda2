"""A drive's signals over a window of time."""

import numpy as np

from ...results.recording import Recording
from ...tables.timeline import Floats


def rows_in(run: Recording, seconds: float) -> int:
    time = run["time"]
    return min(round(seconds / float(time[1] - time[0])), len(time))


def moving_mean(signal: Floats, reach: int) -> Floats:
    """Importing SciPy's filters takes longer than a whole cycle in C."""
    sums, width = np.pad(signal, (reach + 1, reach), "edge").cumsum(), 2 * reach + 1
    return np.asarray((sums[width:] - sums[:-width]) / width)
