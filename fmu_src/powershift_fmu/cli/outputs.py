"""The files that a command writes: checked before the run, and written after it."""

from pathlib import Path

from ..files import check_targets
from ..model.errors import PowershiftError
from ..results.result import Result
from ..results.terminal import progress_bar

NOT_CSV = (".xlsx", ".xls", ".mat", ".npy", ".parquet", ".json", ".fmu")


def check_outputs(output: Path, plot: Path | None, *inputs: Path | None) -> None:
    check_targets(filter(None, (output, plot)), filter(None, inputs))
    if output.suffix.lower() in NOT_CSV:
        raise PowershiftError(f"results are CSV text, which does not fit the name {output}")
    if plot:
        from ..results.plots import image_format  # Matplotlib is slow to import

        image_format(plot)


def write(run: Result, output: Path, plot: Path | None) -> None:
    """Call this before printing anything, so that a closed pipe (`| head`) loses no result."""
    with progress_bar("Writing") as progress:
        run.save(output, progress=progress)
    if plot:
        run.plot(plot)
