"""The files that a command writes: checked before the run, and written after it."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from ..design.settings.parameter_file import write_record
from ..files import check_targets
from ..model.kit.errors import PowershiftError
from ..results import writers
from ..results.result import Result
from ..results.terminal import progress_bar, say, show_page, show_table, show_written
from ..results.writers.selection import kept_names
from .comparing import Reading

FEW_SIGNALS = 12  # as in a log; for a whole result, the line on its columns would be a page


def picture_beside(table: Path) -> Path | None:
    """A pipe or a device gets none."""
    return table.parent / f"{table.stem}.png" if table.is_file() or not table.exists() else None


@dataclass(frozen=True)
class Outputs:
    table: Path
    plot: Path | None = None
    report: Path | None = None
    signals: str | None = None
    every: int = 1
    compared: Path | None = None  # the table to put over the run

    def check(self, *inputs: Path | None) -> None:
        targets, sources = (self.table, self.plot, self.report), (self.compared, *inputs)
        check_targets(filter(None, targets), filter(None, sources))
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

    def save(self, run: Result, **facts: object) -> Path | None:
        """Write the result, and return the path of its record, which has `facts` in it."""
        with progress_bar("Writing") as progress:
            run.save(self.table, signals=self.signals, every=self.every, progress=progress)
        options, tables = run._record
        return write_record(self.table, facts | options, tables)

    def deliver(self, run: Result, reading: Reading, **facts: object) -> None:
        """Write all files, and print the summary. `reading` is for the compared table."""
        # First, so that neither a closed pipe (`| head`) nor a bad table loses the run.
        record = self.save(run, **facts)
        comparison = run.compare(self.compared, **reading._asdict()) if self.compared else None
        if self.plot:
            (comparison or run).plot(self.plot)
        if self.report:
            from ..results.report.html import write_report

            text = record.read_text(encoding="utf-8") if record else None
            write_report(run._page(), self.report, comparison, text)

        if run.origin:
            say(run.origin)
        show_page(run._page())
        if comparison:
            say(f"\n{comparison.scope}:")
            show_table(*comparison.table())
            if len(comparison) <= FEW_SIGNALS:
                say(comparison.origin)
        show_written(self.table, self.plot, self.report, record)
