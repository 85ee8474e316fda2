"""The files that a command writes: checked before the run, and written after it."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from ..design.settings.parameter_file import write_record
from ..files import check_targets
from ..model.kit.errors import PowershiftError
from ..results import writers
from ..results.comparison import Comparison
from ..results.result import Result
from ..results.terminal import progress_bar, say, show_table, show_written
from ..results.writers.selection import kept_names
from .comparing import Reading

FEW_SIGNALS = 12  # as in a log; for a whole result, the line on its columns would be a page


@dataclass
class Outputs:
    table: Path
    plot: Path | None = None
    report: Path | None = None
    signals: str | None = None
    every: int = 1
    record: Path | None = None  # once it is written
    comparison: Comparison | None = None  # once it is made

    def check(self, *inputs: Path | None) -> None:
        check_targets(filter(None, (self.table, self.plot, self.report)), filter(None, inputs))
        if problem := writers.misleading_name(self.table):
            raise PowershiftError(problem)
        writers.require_library(self.table)
        if self.plot:
            from ..results.plots import image_format

            image_format(self.plot)
        if self.report:
            from ..results.report.html import check_name

            check_name(self.report)

    def check_signals(self, known: Collection[str]) -> None:
        """Refuse a misspelt name before the run, and not after it."""
        kept_names(["time", *known], self.signals)

    def save(self, run: Result, **facts: object) -> None:
        """Write the result and its record, with `facts` in that.

        Call this first, so that neither a closed pipe (`| head`) nor a bad table loses the run.
        """
        with progress_bar("Writing") as progress:
            run.save(self.table, signals=self.signals, every=self.every, progress=progress)
        options, tables = run.record
        self.record = write_record(self.table, facts | options, tables)

    def compare(self, run: Result, table: Path | None, reading: Reading) -> None:
        if table:
            self.comparison = run.compare(table, **reading._asdict())

    def draw(self, run: Result) -> None:
        if self.plot:
            (self.comparison or run).plot(self.plot)
        if self.report:
            from ..results.report.html import write_report

            record = self.record.read_text(encoding="utf-8") if self.record else None
            write_report(run.page(), self.report, self.comparison, record)

    def show(self) -> None:
        if self.comparison:
            say(f"\n{self.comparison.scope}:")
            show_table(*self.comparison.table(), most=None)
            if len(self.comparison) <= FEW_SIGNALS:
                say(self.comparison.origin)
        show_written(self.table, self.plot, self.report, self.record)


def show_origin(run: Result) -> None:
    if run.origin:
        say(run.origin)
