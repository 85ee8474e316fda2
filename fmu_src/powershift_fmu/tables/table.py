"""Signals that are linear between rows, jump where a time repeats, and hold beyond both ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .timeline import Floats

Side = Literal["left", "right"]


@dataclass(frozen=True)
class Table:
    time: Floats
    columns: dict[str, Floats]
    origin: str = ""  # one line on the column and the unit that each signal was read from
    unread: tuple[str, ...] = ()  # the headings of the source's other columns

    @classmethod
    def merged(cls, tables: Sequence["Table"]) -> "Table":
        """Put signals with separate time bases on one, which keeps every row and jump."""
        time = tables[0].time
        if all(np.array_equal(table.time, time) for table in tables):
            return cls(time, {name: y for table in tables for name, y in table.columns.items()})
        time = np.unique(np.concatenate([table.time for table in tables]))
        left = np.vstack([table._values(time, "left") for table in tables])
        right = np.vstack([table._values(time, "right") for table in tables])
        jumps = np.flatnonzero((left != right).any(axis=0))
        names = [name for table in tables for name in table.columns]
        values = np.insert(right, jumps, left[:, jumps], axis=1)
        return cls(np.insert(time, jumps, time[jumps]), dict(zip(names, values, strict=True)))

    def with_steps(self, name: str) -> "Table":
        """Return it with a jump wherever this signal changes, so that it holds between rows."""
        rows = 1 + np.flatnonzero(np.diff(self.columns[name]))
        columns = {
            each: np.insert(y, rows, y[rows - 1 if each == name else rows])
            for each, y in self.columns.items()
        }
        return Table(np.insert(self.time, rows, self.time[rows]), columns, self.origin)

    def at(self, times: Floats, side: Side = "right") -> Floats:
        """Return one row a time. At a jump, `side` picks the value before or after it."""
        return np.ascontiguousarray(self._values(times, side).T)

    def means(self, edges: Floats) -> Floats:
        """Return the exact mean over each interval between two edges."""
        means = np.empty((len(edges) - 1, len(self.columns)))
        near = self._around(edges)
        if near._has_a_row_at_each(edges):
            first = int(np.searchsorted(near.time, edges[0]))
            for mean, y in zip(means.T, near.columns.values(), strict=True):
                _mean_of_ends(y[first : first + len(edges)], mean)
            return means

        # Most steps lie on one straight piece. Only those that a row touches need more.
        touched = np.zeros(len(means), bool)
        slack = 8 * np.spacing(np.abs(near.time))
        bounds = np.searchsorted(edges, [near.time - slack, near.time + slack])
        bounds = bounds[:, (bounds[1] > 0) & (bounds[0] < len(edges))]
        steps = np.append(bounds, bounds.sum(axis=0) // 2) - 1  # a short last one makes three
        touched[steps.clip(0, len(means) - 1)] = True
        if 2 * np.count_nonzero(touched) > len(means):
            return np.ascontiguousarray(near._integrated(edges).T)
        near._straight_means(edges, means)
        if len(steps := np.flatnonzero(touched)):
            kept = np.union1d(steps, steps + 1)
            means[steps] = near._integrated(edges[kept]).T[np.searchsorted(kept, steps)]
        return means

    def _around(self, edges: Floats) -> "Table":
        """Return the rows that can matter between the first edge and the last."""
        ends = edges[[0, -1]]
        first, last = np.searchsorted(self.time, ends + np.spacing(np.abs(ends)) * (-8, 8))
        rows = slice(max(first - 1, 0), last + 1)
        return Table(self.time[rows], {name: y[rows] for name, y in self.columns.items()})

    def _has_a_row_at_each(self, edges: Floats) -> bool:
        inner = self.time[int(self.time[0] < edges[0]) :][: len(edges)]
        return np.array_equal(inner, edges) and np.array_equal(self._snapped(edges[:1]), edges[:1])

    def _straight_means(self, edges: Floats, means: Floats) -> None:
        """Fill in the means, rightly for each step that no row touches."""
        counts = np.diff(np.searchsorted(edges, self.time), prepend=0, append=len(edges))
        before = np.arange(-1, len(self.time)).clip(0)
        width = np.diff(self.time, prepend=self.time[0], append=self.time[-1])
        width[width == 0] = np.inf
        share = (edges - self.time[before].repeat(counts)) / width.repeat(counts)
        for mean, y in zip(means.T, self.columns.values(), strict=True):
            rise = np.append(y, y[-1]) - y[before]
            if not rise.any():
                mean[:] = 0.5 * y[0] + 0.5 * y[0] + 0.0
                continue
            values = rise.repeat(counts)
            values *= share
            values += y[before].repeat(counts)
            _mean_of_ends(values, mean)

    def _integrated(self, edges: Floats) -> Floats:
        edges = self._snapped(edges)
        first, last = np.searchsorted(self.time, edges[[0, -1]])
        knots = np.union1d(edges, self.time[first:last])
        pieces = 0.5 * self._values(knots[:-1], "right") + 0.5 * self._values(knots[1:], "left")
        starts = np.searchsorted(knots, edges)
        # Summing the differences from an interval's first piece keeps a constant exact.
        base = pieces.take(starts[:-1], axis=1)
        areas = (pieces - base.repeat(np.diff(starts), axis=1)) * np.diff(knots)
        return np.asarray(base + np.add.reduceat(areas, starts[:-1], axis=1) / np.diff(edges))

    def _values(self, times: Floats, side: Side) -> Floats:
        """Return one row a signal."""
        after = np.searchsorted(self.time, self._snapped(times), side)
        before, after = np.maximum(after - 1, 0), np.minimum(after, len(self.time) - 1)
        width = self.time[after] - self.time[before]
        share = np.divide(times - self.time[before], width, np.zeros(len(times)), where=width > 0)
        share = share.clip(0.0, 1.0)
        start, end = (
            np.array([y[rows] for y in self.columns.values()]).reshape(-1, len(times))
            for rows in (before, after)
        )
        return np.where(share == 1.0, end, start + (end - start) * share)

    def _snapped(self, times: Floats) -> Floats:
        """Move times that miss a row by round-off alone onto it, so that no jump is a step late."""
        slack = 2 * np.spacing(np.abs(times))
        row = self.time[np.minimum(np.searchsorted(self.time, times - slack), len(self.time) - 1)]
        return np.where(np.abs(row - times) <= slack, row, times)


def _mean_of_ends(values: Floats, means: Floats) -> None:
    halves = 0.5 * values
    np.add(halves[:-1] + halves[1:], 0.0, out=means)  # adding zero turns -0.0 into 0.0
