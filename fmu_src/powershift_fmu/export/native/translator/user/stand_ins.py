"""Functions of NumPy and Python, written in the subset so that they translate with their bits."""

from collections.abc import Sequence
from math import isfinite, isnan


class NativeLimitError(ValueError):
    """The stand-in refuses what the function itself would take."""


def clip(x: float, low: float, high: float) -> float:
    """NumPy's clip, in which the upper limit wins."""
    if isnan(low) or x < low:
        x = low
    if isnan(high) or x > high:
        x = high
    return x


def at_least(x: float, low: float) -> float:
    """NumPy's clip with no upper limit."""
    return x if x > low or isnan(x) else low


def at_most(x: float, high: float) -> float:
    """NumPy's clip with no lower limit."""
    return x if x < high or isnan(x) else high


def interp(x: float, xs: Sequence[float], ys: Sequence[float], left: float, right: float) -> float:
    """NumPy's interp, which goes from the last point at or below x along the slope."""
    if len(xs) != len(ys):
        raise ValueError("np.interp needs as many ys as xs")
    k = 0
    for point in range(1, len(xs)):
        if not float(xs[point - 1]) <= float(xs[point]):
            raise NativeLimitError("the xs of np.interp must not fall in native code")
        if float(xs[point]) <= x:
            k = point
    if x < float(xs[0]):
        return left
    if x > float(xs[-1]):
        return right
    if isnan(x) and len(xs) > 1:
        return x
    if k == len(xs) - 1 or x == float(xs[k]):
        return float(ys[k])

    x0, x1, y0, y1 = float(xs[k]), float(xs[k + 1]), float(ys[k]), float(ys[k + 1])
    slope = (y1 - y0) / (x1 - x0)
    y = slope * (x - x0) + y0
    if isnan(y):  # a point is infinite
        y = slope * (x - x1) + y1
    return y0 if isnan(y) and y0 == y1 else y


def compensated_sum(values: Sequence[float]) -> float:
    """The sum of Python 3.12 and later, which adds the round-off at the end (Neumaier, 1974)."""
    total = lost = 0.0
    for value in values:
        rounded = total + value
        if abs(total) >= abs(value):
            lost += (total - rounded) + value
        else:
            lost += (value - rounded) + total
        total = rounded
    return total + lost if lost and isfinite(lost) else total
