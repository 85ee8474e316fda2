"""What a run returns: named signals that save and plot themselves."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..files import PathLike
from ..model.kit.declaration import OVERFLOWED, Variable
from ..model.kit.errors import PowershiftError
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Floats, Progress, no_progress
from ..warning import warn
from . import writers
from .comparison import Comparison
from .page import Page, SignalsPage
from .recording import Recording, Signals
from .writers.selection import Selection, SignalList

if TYPE_CHECKING:
    from .plots import Figure


class Result(Recording):
    """NumPy arrays by name, in SI units, with one value for each point of `result["time"]`.

    `units` and `parameters` are dicts by name. `pandas.DataFrame(result)` gives the table.

    >>> from powershift_fmu import PAPER_INPUTS, simulate
    >>> run = simulate(PAPER_INPUTS)
    >>> run["w1"].shape, run.units["w1"], run.parameters["J1"]
    ((301,), 'rad/s', 0.1)
    >>> figure = run.plot(signals=["w1", "w2"])  # or run.plot("run.png"), run.save("run.csv")
    """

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
        from .page_figure import page_figure  # Matplotlib is slow to import
        from .plots import save_figure

        signals = [signals] if isinstance(signals, str) else signals
        figure = page_figure(SignalsPage(self, signals) if signals else self._page())
        if path is not None:
            save_figure(figure, path)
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
        return Comparison(self, self._page, table, Choice.of(column, columns, period))

    def report(self, path: PathLike, *, compare: Any = None) -> None:
        """Write one HTML file that opens offline. `compare` is a table, or what compare() gave."""
        from .report.html import write_report

        self._require_one_run()
        if isinstance(compare, Comparison) and compare.run is not self:
            raise PowershiftError("that comparison is of another run: pass its table instead")
        is_a_table = compare is not None and not isinstance(compare, Comparison)
        write_report(self._page(), path, self.compare(compare) if is_a_table else compare)

    def _repr_html_(self) -> str | None:
        """A notebook shows this, or else the list of the signals."""
        from .notebook import summary_html

        page = self._page()
        return summary_html(page) if page.verdict else None

    def _page(self) -> Page:
        """Describe the run for a figure, a report or a terminal."""
        return SignalsPage(self, list(self)[1:], "Signals")

    def _require_one_run(self) -> None:
        if any(signal.ndim > 1 for signal in self.values()):
            raise PowershiftError("a sweep has many runs: choose one with result.run(k)")


def units_of(variables: Iterable[Variable]) -> dict[str, str]:
    return {variable.name: variable.quantity.unit for variable in variables}


def require_finite_rows(variables: Sequence[Variable], rows: Floats, time: Floats) -> None:
    if not np.isfinite(rows).all():
        row, column = np.argwhere(~np.isfinite(rows))[0]
        raise PowershiftError(f"at {time[row]:g} s, {variables[column].name} {OVERFLOWED}")


def typed_signals(variables: Iterable[Variable], rows: Floats) -> Signals:
    """Name the columns of `rows`, with Booleans and integers typed as such."""
    return {v.name: rows[:, i].astype(v.type, copy=False) for i, v in enumerate(variables)}
