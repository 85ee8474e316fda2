"""What a run returns: named signals that save and plot themselves."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ..files import PathLike
from ..model.kit.declaration import Variable
from ..model.kit.errors import PowershiftError, did_you_mean
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Floats, Progress, no_progress
from ..warning import warn
from . import writers
from .comparison import Comparison
from .writers.selection import Selection, SignalList

if TYPE_CHECKING:
    from .plots import Figure
    from .report.page import Page

Signals = dict[str, NDArray[Any]]


class Result(dict[str, NDArray[Any]]):  # pandas takes any other mapping for a list of its keys
    """NumPy arrays by name, in SI units, with one value for each point of `result["time"]`.

    `units` and `parameters` are dicts by name. `pandas.DataFrame(result)` gives the table.

    >>> from powershift_fmu import PAPER_INPUTS, simulate
    >>> run = simulate(PAPER_INPUTS)
    >>> run["w1"].shape, run.units["w1"], run.parameters["J1"]
    ((301,), 'rad/s', 0.1)
    >>> figure = run.plot(signals=["w1", "w2"])  # or run.plot("run.png"), run.save("run.csv")
    """

    origin = ""  # one line on the column and the unit that each input was read from

    def __init__(self, signals: Signals, units: Mapping[str, str]) -> None:
        super().__init__(signals)
        self._units = units
        self.parameters: dict[str, Any] = {}
        # The run's options, and the tables of a parameter file that repeats it.
        self._record: tuple[dict[str, Any], dict[str, Any]] = {}, {}

    @property
    def units(self) -> dict[str, str]:
        """The unit of each signal; "" for a Boolean or a count."""
        return {name: "s" if name == "time" else self._units.get(name, "") for name in self}

    def __missing__(self, name: str) -> NDArray[Any]:
        raise KeyError(f"there is no signal {name!r}{did_you_mean(str(name), self)}")

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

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
            warn(f"{problem}; it is written as CSV")
        writers.save(path, kept, self.units, progress)

    def plot(self, path: PathLike | None = None, *, signals: Sequence[str] = ()) -> "Figure":
        """Draw the run, or only the named signals, and save the figure if a path is given."""
        from . import plots

        signals = [signals] if isinstance(signals, str) else signals
        figure = plots.signals_figure(self, signals, self._units) if signals else self._overview()
        if path is not None:
            plots.save_figure(figure, path)
        return figure

    def compare(
        self,
        table: Any,
        *,
        column: ColumnMap | None = None,
        columns: ColumnList | None = None,
        period: float | str | None = None,
    ) -> Comparison:
        """Return by signal the `.rms` and the `.largest` of the difference from a table.

        That is a file, arrays by name or another result, in any units and at any times. Its columns
        are matched to the signals by name, or by `column`, as in {"w1 [rpm]": "n_engine"}.
        """
        self._require_one_run()
        return Comparison(self, table, Choice.of(column, columns, period))

    def report(self, path: PathLike, *, compare: Any = None) -> None:
        """Write one HTML file that opens offline. `compare` is a table, or what compare() gave."""
        from .report.html import write_report

        self._require_one_run()
        if isinstance(compare, Comparison) and compare.run is not self:
            raise PowershiftError("that comparison is of another run: pass its table instead")
        is_a_table = compare is not None and not isinstance(compare, Comparison)
        write_report(self, path, self.compare(compare) if is_a_table else compare)

    def _require_one_run(self) -> None:
        if any(signal.ndim > 1 for signal in self.values()):
            raise PowershiftError("a sweep has many runs: choose one with result.run(k)")

    def _overview(self) -> "Figure":
        return self.plot(signals=list(self)[1:])

    def _page(self) -> "Page":
        from .report.page import Page, panels_by_unit

        panels = panels_by_unit(list(self)[1:], self.units, "Signals")
        return Page("Run", panels, parameters=self.parameters)


def units_of(variables: Iterable[Variable]) -> dict[str, str]:
    return {variable.name: variable.quantity.unit for variable in variables}


def typed_signals(variables: Iterable[Variable], rows: Floats) -> Signals:
    """Name the columns of `rows`, with Booleans and integers in their own types."""
    return {v.name: rows[:, i].astype(v.type, copy=False) for i, v in enumerate(variables)}
