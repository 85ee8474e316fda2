"""Signals packed for the page: every row if they fit, and else the extremes of each stretch."""

import zlib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...tables.timeline import Floats
from ..plots import extreme_rows

MOST_CHARACTERS = 7_000_000  # for all signals together
MOST_ROWS, FEWEST_ROWS = 400_000, 500  # of one signal
DROPPED_BITS = 7  # of a float32, which leaves five digits

Series = tuple[Floats, NDArray[Any]]  # times and values


class Packed(NamedTuple):
    blocks: list[str]
    series: dict[str, tuple[int, int]]  # the blocks of each one's times and values
    is_thinned: bool


def packed(series: Mapping[str, Series], spans: Sequence[tuple[float, float]]) -> Packed:
    """Within the `spans` of time, rows are the last to be thinned."""
    most = MOST_ROWS
    while True:
        blocks: dict[str, int] = {}  # equal ones, such as the times, are kept once
        places, is_thinned = {}, False
        for name, (time, values) in series.items():
            rows = _kept_rows(time, values, spans, most)
            is_thinned |= len(rows) < len(time)
            texts = _block(time[rows].astype("<f8")), _block(_rounded(values[rows]))
            times_at, values_at = (blocks.setdefault(text, len(blocks)) for text in texts)
            places[name] = times_at, values_at
        excess = sum(map(len, blocks)) / MOST_CHARACTERS
        if excess <= 1 or most <= FEWEST_ROWS:
            return Packed(list(blocks), places, is_thinned)
        longest = max(len(time) for time, _ in series.values())
        most = max(int(min(most, longest) / max(excess, 2)), FEWEST_ROWS)


def _kept_rows(
    time: Floats, values: NDArray[Any], spans: Sequence[tuple[float, float]], most: int
) -> NDArray[np.intp]:
    if len(time) <= most:
        return np.arange(len(time))
    is_kept = np.zeros(len(time), bool)
    for first, after in np.searchsorted(time, np.reshape(spans, (-1, 2))):
        is_kept[first:after] = True
    inside = np.flatnonzero(is_kept)
    is_kept[:] = False
    is_kept[inside[extreme_rows(values[inside], most // 2)]] = True
    is_kept[extreme_rows(values, most // 2)] = True
    return np.flatnonzero(is_kept)


def _rounded(values: NDArray[Any]) -> NDArray[Any]:
    largest = np.finfo(np.float32).max / 2
    bits = np.clip(values.astype(float), -largest, largest).astype("<f4").view("<u4")
    return np.asarray((bits + (1 << DROPPED_BITS - 1)) >> DROPPED_BITS << DROPPED_BITS, "<u4")


def _block(numbers: NDArray[Any]) -> str:
    """The first bytes of all numbers, then the second, as differences: these deflate well."""
    planes = numbers.view(np.uint8).reshape(len(numbers), -1).T.ravel()
    return b64encode(zlib.compress(np.diff(planes, prepend=np.uint8(0)).tobytes())).decode()
