"""The signals and the rows of a result that go into a file: `--signals` and `--every`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.kit.errors import PowershiftError, did_you_mean
from ...tables.reader.choice import listed
from ...tables.timeline import Progress

SignalList = Sequence[str] | str  # ["w1", "w2"], or the same with commas


@dataclass(frozen=True)
class Selection:
    signals: dict[str, NDArray[Any]]  # with all their rows
    every: int

    @classmethod
    def of(
        cls, run: Mapping[str, NDArray[Any]], signals: SignalList | None, every: int
    ) -> "Selection":
        if not isinstance(every, Integral) or every < 1:
            raise PowershiftError(f"every = {every!r} must be a whole number, 1 or more")
        for name, values in run.items():
            if len(values) != len(run["time"]):
                raise PowershiftError(f"{name} does not have one value for each time")
        return cls({name: run[name] for name in kept_names(run, signals)}, int(every))

    def __len__(self) -> int:
        """The first row, each `every`-th after it, and the last: a run's end is never lost."""
        rows = len(self.signals["time"])
        return rows and 1 - (1 - rows) // self.every

    def column(self, name: str, first: int = 0, count: int | None = None) -> NDArray[Any]:
        count = len(self) - first if count is None else min(count, len(self) - first)
        values = self.signals[name]
        rows = values[first * self.every :: self.every][:count]
        return rows if len(rows) == count else np.append(rows, values[-1:])

    def blocks(self, rows: int, progress: Progress) -> Iterator[list[NDArray[Any]]]:
        for first in range(0, len(self), rows):
            yield [self.column(name, first, rows) for name in self.signals]
            progress(min((first + rows) / len(self), 1.0))


def kept_names(known: Collection[str], signals: SignalList | None) -> list[str]:
    """Return the time and the given signals, in their order, or else all."""
    if signals is None:
        return list(known)
    names = [name for name in listed(signals, "signals") if name]
    if not names:
        raise PowershiftError(f"signals is empty: name some of {', '.join(known)}")
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known) or f"; there are {', '.join(known)}"
            raise PowershiftError(f"there is no signal {name!r}{hint}")
    return list(dict.fromkeys(["time", *names]))
