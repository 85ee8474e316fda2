"""What a run returns: named signals that save and plot themselves."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ..files import PathLike
from ..model.declaration import Variable
from ..model.errors import did_you_mean
from ..tables.timeline import Floats, Progress, no_progress
from . import writers
from .writers.selection import Selection, SignalList

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Signals = dict[str, NDArray[Any]]


class Result(Mapping[str, NDArray[Any]]):
    """NumPy arrays by name, in SI units, with one value for each point of `result["time"]`."""

    origin = ""  # one line on the column and the unit that each input was read from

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

    def save(
        self,
        path: PathLike,
        *,
        signals: SignalList | None = None,
        every: int = 1,
        progress: Progress = no_progress,
    ) -> None:
        """Write a .mat, .mf4 or .parquet file, or else CSV. The numbers read back exactly.

        `signals` keeps only those, and the time. `every=10` keeps each tenth row, and the last.
        """
        kept = Selection.of(self, signals, every)
        if problem := writers.misleading_name(path):
            warnings.warn(f"{problem}; it is written as CSV", stacklevel=2)
        writers.save(path, kept, {"time": "s", **self._units}, progress)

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
