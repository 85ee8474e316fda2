"""What a run returns: named signals that save and plot themselves."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..files import PathLike, whole_file
from ..model.declaration import Variable
from ..model.errors import did_you_mean
from ..model.powershift.gearbox import GEARBOX
from ..tables.timeline import BATCH, Floats, Progress, no_progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Signals = dict[str, NDArray[Any]]


class Result(Mapping[str, NDArray[Any]]):
    """NumPy arrays by name, in SI units, with one value for each point of `result["time"]`."""

    def __init__(self, signals: Signals, units: Mapping[str, str]) -> None:
        self._signals = signals
        self._units = units

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._signals:
            raise KeyError(f"there is no signal {name!r}{did_you_mean(str(name), self)}")
        return self._signals[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._signals)

    def __len__(self) -> int:
        return len(self._signals)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {len(self['time'])} rows of {', '.join(self)}>"

    def save(self, path: PathLike, *, progress: Progress = no_progress) -> None:
        """Write a plain CSV file whose numbers read back exactly."""
        header = io.StringIO()
        # A spreadsheet would run a name such as "=x" as a formula.
        names = ["'" + name if name.startswith(tuple("=+-@\t\r")) else name for name in self]
        csv.writer(header, lineterminator="\n").writerow(names)
        columns = [x.view(np.uint8) if x.dtype == bool else x for x in self.values()]
        count = len(self["time"])
        with whole_file(path) as stream:
            stream.write(header.getvalue().encode())
            for first in range(0, count, BATCH):
                cells = (map(repr, x[first : first + BATCH].tolist()) for x in columns)
                rows = map(",".join, zip(*cells, strict=True))
                stream.write("\n".join(rows).encode() + b"\n")
                progress(min(first + BATCH, count) / count)

    def plot(self, path: PathLike | None = None, *, signals: Sequence[str] = ()) -> "Figure":
        """Draw the run, or only the named signals, and save the figure if a path is given."""
        from . import plots  # Matplotlib is slow to import

        signals = [signals] if isinstance(signals, str) else signals
        figure = plots.signals_figure(self, signals, self._units) if signals else self._overview()
        if path is not None:
            plots.save_figure(figure, path)
        return figure

    def _overview(self) -> "Figure":
        return self.plot(signals=list(self)[1:])


def units_of(variables: Iterable[Variable]) -> dict[str, str]:
    return {variable.name: variable.quantity.unit for variable in variables}


def typed_signals(variables: Iterable[Variable], rows: Floats) -> Signals:
    """Name the columns of `rows`, with Booleans and integers in their own types."""
    return {v.name: rows[:, i].astype(v.type, copy=False) for i, v in enumerate(variables)}
