"""Signals that are linear between rows, jump where a time repeats, and hold beyond both ends."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .timeline import Floats


@dataclass(frozen=True)
class Table:
    time: Floats
    columns: dict[str, Floats]

    def at(self, times: Floats, side: Literal["left", "right"] = "right") -> Floats:
        """Return one row a time. At a jump, `side` picks the value before or after it."""
        after = np.searchsorted(self.time, self._snapped(times), side)
        last = len(self.time) - 1
        before, after = np.clip(after - 1, 0, last), np.minimum(after, last)
        width = self.time[after] - self.time[before]
        share = np.divide(times - self.time[before], width, np.zeros(len(times)), where=width > 0)
        share = share.clip(0.0, 1.0)
        return np.column_stack(
            [
                np.where(share == 1.0, y[after], y[before] + (y[after] - y[before]) * share)
                for y in self.columns.values()
            ]
        )

    def means(self, edges: Floats) -> Floats:
        """Return the exact mean over each interval between two edges."""
        edges = self._snapped(edges)
        first, last = np.searchsorted(self.time, edges[[0, -1]])
        knots = np.union1d(edges, self.time[first:last])
        pieces = 0.5 * self.at(knots[:-1], "right") + 0.5 * self.at(knots[1:], "left")
        starts = np.searchsorted(knots, edges)
        # Summing the differences from an interval's first piece keeps a constant exact.
        base = pieces[starts[:-1]]
        areas = (pieces - np.repeat(base, np.diff(starts), axis=0)) * np.diff(knots)[:, None]
        return np.asarray(base + np.add.reduceat(areas, starts[:-1]) / np.diff(edges)[:, None])

    def _snapped(self, times: Floats) -> Floats:
        """Move times that miss a row by round-off alone onto it, so that no jump is a step late."""
        slack = 2 * np.spacing(np.abs(times))
        row = self.time[np.minimum(np.searchsorted(self.time, times - slack), len(self.time) - 1)]
        return np.where(np.abs(row - times) <= slack, row, times)
