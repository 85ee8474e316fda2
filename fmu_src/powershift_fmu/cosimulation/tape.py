"""Where the compiled loop records its outputs. Each keeps as many of its rows as it is told."""

from collections.abc import Mapping

import numpy as np

from ..results.recording import Signals
from ..tables.timeline import MAX_STEPS, Floats

# By name: an output keeps its first row, then each n-th, and its last.
Strides = Mapping[str, int]
ALL_ROWS, ONLY_THE_ENDS = 1, MAX_STEPS


def rows_kept(steps: int, stride: int) -> int:
    return 1 + -(-steps // stride)


class Tape:
    """The loop writes floats for a batch of steps. Whole signals of floats get them directly."""

    def __init__(self, strides: Strides, types: Mapping[str, type], steps: int, batch: int) -> None:
        self._strides = strides
        direct = [name for name in strides if (strides[name], types[name]) == (ALL_ROWS, float)]
        self._direct = dict(zip(direct, np.empty((len(direct), steps + 1)), strict=True))
        others = [name for name in strides if name not in self._direct]
        self.signals: Signals = self._direct | {
            name: np.empty(rows_kept(steps, strides[name]), types[name]) for name in others
        }
        batched = [name for name in others if len(self.signals[name]) > 2]
        self._batch = dict(zip(batched, np.empty((len(batched), min(batch, steps))), strict=True))

    def places(self, batch: slice) -> dict[str, Floats]:
        """Return where the loop is to write the value after each of these steps."""
        return {name: x[batch.start + 1 :] for name, x in self._direct.items()} | self._batch

    def keep(self, batch: slice) -> None:
        for name, fresh in self._batch.items():
            stride = self._strides[name]
            first = batch.start // stride + 1
            kept = fresh[first * stride - batch.start - 1 : batch.stop - batch.start : stride]
            self.signals[name][first : first + len(kept)] = kept

    def write(self, row: int, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            self.signals[name][row] = value
