"""The files that a command writes: checked before the run, and written after it."""

from collections.abc import Collection
from pathlib import Path

from ..design.settings import write_record
from ..files import check_targets
from ..model.kit.errors import PowershiftError
from ..results import writers
from ..results.result import Result
from ..results.terminal import progress_bar, say
from ..results.writers.selection import kept_names


def check_outputs(output: Path, plot: Path | None, *inputs: Path | None) -> None:
    check_targets(filter(None, (output, plot)), filter(None, inputs))
    if problem := writers.misleading_name(output):
        raise PowershiftError(problem)
    writers.require_library(output)
    if plot:
        from ..results.plots import image_format

        image_format(plot)


def check_signals(signals: str | None, known: Collection[str]) -> None:
    """Refuse a misspelt name before the run, and not after it."""
    kept_names(["time", *known], signals)


def write(
    run: Result, output: Path, plot: Path | None, signals: str | None = None, every: int = 1,
    **facts: object,
) -> list[Path | None]:  # fmt: skip
    """Write the result, its plot and its record, with `facts` in that, and return their paths.

    Call this before printing anything, so that a closed pipe (`| head`) loses no result.
    """
    with progress_bar("Writing") as progress:
        run.save(output, signals=signals, every=every, progress=progress)
    if plot:
        run.plot(plot)
    options, tables = run._record
    return [output, plot, write_record(output, facts | options, tables)]


def show_origin(run: Result) -> None:
    if run.origin:
        say(run.origin)
