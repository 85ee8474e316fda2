"""A measurement, or an earlier result, beside a run."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import units
from ..files import PathLike
from ..model.kit.errors import PowershiftError
from ..tables.reader import Choice, Column, read_arrays, read_table
from ..tables.table import Table
from ..tables.timeline import Floats
from .display import COLOURS, INK, displayed
from .page import Page, TextTable
from .recording import Recording

if TYPE_CHECKING:
    from .plots import Figure

MOST_PANELS = 8
NAMED_SIGNALS = 12  # in a message


class Difference(NamedTuple):
    """The run less the table, at the table's times, in the signal's SI unit."""

    rms: float
    largest: float  # in size
    time: float  # of the largest
    mean: float


class Comparison(dict[str, Difference]):
    """The difference of each signal that a run and a table share, while both last.

    `time` and `samples` are the table's, in SI units, and `residuals` the run less those.
    """

    def __init__(
        self, run: Recording, page: Callable[[], Page], table: Any, choice: Choice
    ) -> None:
        self._page = page
        is_file = isinstance(table, str | os.PathLike)
        self.run, self.name = run, Path(table).name if is_file else "the table"
        read = _read(run, table, choice, self.name)
        rows = _rows_within(read.time, run["time"], self.name)
        self.origin, self.time = read.origin, read.time[rows]
        self.samples = {name: y[rows] for name, y in read.columns.items()}
        self.residuals = {
            n: _at(self.time, run["time"], run[n]) - y for n, y in self.samples.items()
        }
        super().__init__({name: _summed_up(self.time, y) for name, y in self.residuals.items()})

    @property
    def scope(self) -> str:
        span = f"{len(self.time):,} samples from {self.time[0]:.6g} to {self.time[-1]:.6g} s"
        return f"The run less {self.name}, at its {span}"

    def table(self) -> TextTable:
        rows, si_units = [], self.run.units
        for name, (rms, largest, time, mean) in self.items():
            unit, factor, _ = displayed(si_units[name])
            sizes = (f"{factor * size:.4g}" for size in (mean, rms, largest))
            rows.append((name, unit, *sizes, f"{time:.3f}" if largest else ""))
        return TextTable(("Signal", "Unit", "Mean", "RMS", "Largest", "At [s]"), rows)

    def most_telling(self) -> list[str]:
        """First those that a report shows, then others by how far off they are; equal ones last."""

        def share_of_its_range(name: str) -> float:
            return self[name].rms / (float(np.ptp(self.samples[name])) or 1.0)

        usual = [name for name in self._page().signals if name in self]
        others = sorted((name for name in self if name not in usual), key=share_of_its_range)
        return sorted(usual + others[::-1], key=lambda name: not self[name].largest)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the table over the run, and save the figure if a path is given."""
        from . import plots

        run, names = self.run, self.most_telling()[:MOST_PANELS]
        height = 0.8 + max(1.5 * len(names), 3)
        figure, panels = plots.stacked_panels(run["time"], [1] * len(names), 9, height)
        for axes, name in zip(panels, names, strict=True):
            unit, factor, offset = displayed(run.units[name])
            theirs, ours = (factor * y + offset for y in (self.samples[name], run[name]))
            plots.draw_line(axes, self.time, theirs, COLOURS[4], "compared", width=2.4)
            plots.draw_line(axes, run["time"], ours, INK, "run", width=1)
            plots.label_panel(axes, plots.as_text(f"{name}\n[{unit}]" if unit else name))
        some = f": {len(names)} of {len(self)} signals" if len(self) > len(names) else ""
        panels[0].set_title(plots.as_text(f"Compared with {self.name}{some}"), loc="left")
        if path is not None:
            plots.save_figure(figure, path)
        return figure


@dataclass(frozen=True)
class _UnitWithZero(units.Unit):
    zero: float = 0.0  # as of degC

    def to_si(self, values: Floats) -> Floats:
        return super().to_si(values + self.zero)


def _read(run: Recording, table: Any, choice: Choice, title: str) -> Table:
    # A heading engine_torque may stand for engine.torque, but not if it is a signal itself.
    names = [n for n in run if n != "time" and not ("." in n and n.replace(".", "_") in run)]
    si_units = run.units
    columns = [_column(name, si_units[name], run[name].dtype.kind != "f") for name in names]
    if isinstance(table, str | os.PathLike):
        read = read_table(table, columns, choice)
    else:
        read = read_arrays(table, columns, choice)
    if not read.columns:
        known = ", ".join(names[:NAMED_SIGNALS]) + ", ..." * (len(names) > NAMED_SIGNALS)
        raise PowershiftError(
            f"{title} has no column that is named like a signal of the run ({known}). "
            'Say which is which with --column "SIGNAL [UNIT]=HEADER"'
        )
    return read


def _column(name: str, si_unit: str, is_stepped: bool) -> Column:
    si_unit = si_unit or "1"
    spellings: units.Units = {units.spelling(si_unit): units.KINDS["1"].spellings["1"]}
    for spelt in units.KINDS[si_unit].spellings if si_unit in units.KINDS else ():
        if scale := units.conversion(spelt, si_unit):
            unit = _UnitWithZero(scale[0], zero=float(scale[1]))
            spellings |= dict.fromkeys((spelt, spelt.replace("2", "^2")), unit)
    shown = si_unit, displayed(si_unit)[0] or si_unit
    return Column(
        (name,), spellings, shown, si_unit, is_optional=True, is_exact=True, is_stepped=is_stepped
    )


def _rows_within(time: Floats, run_time: Floats, title: str) -> NDArray[np.bool_]:
    """Of the rows at a jump, the last counts."""
    start, end, slack = run_time[0], run_time[-1], _round_off(run_time)
    rows = (time >= start - slack) & (time <= end + slack) & np.append(np.diff(time) > 0, True)
    if not rows.any():
        raise PowershiftError(
            f"{title} has no row within the run: it goes from {time[0]:.12g} to {time[-1]:.12g} s, "
            f"and the run from {start:.12g} to {end:.12g} s"
        )
    return np.asarray(rows)


def _at(times: Floats, run_time: Floats, signal: NDArray[Any]) -> Floats:
    """A whole number, such as the gear, holds until the next row."""
    if signal.dtype.kind == "f":
        return np.asarray(np.interp(times, run_time, signal))
    rows = np.searchsorted(run_time, times + _round_off(run_time), "right") - 1
    return np.asarray(signal[rows.clip(0)], float)


def _round_off(time: Floats) -> float:
    return 8 * float(np.spacing(np.abs(time[[0, -1]]).max()))


def _summed_up(time: Floats, residuals: Floats) -> Difference:
    worst = int(np.abs(residuals).argmax())
    largest = float(abs(residuals[worst]))
    rms = largest * float(np.sqrt(np.mean((residuals / largest) ** 2))) if largest else 0.0
    return Difference(rms, largest, float(time[worst]), float(residuals.mean()))
