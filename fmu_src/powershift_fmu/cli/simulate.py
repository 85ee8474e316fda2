from pathlib import Path
from typing import Literal

import click

from ..model.errors import PowershiftError
from .options import PATH, output_option, set_option
from .table_options import column_options, selection_options


@click.command()
@click.argument("inputs", type=PATH, metavar="INPUTS.csv")
@click.option("--step", default=0.02, metavar="S", help="Step in seconds.")
@click.option("--stop", type=float, metavar="S", help="End time.  [default: the last row's]")
@set_option("NAME=VALUE", "Set a parameter, or hold an input constant.")
@click.option(
    "--sample",
    type=click.Choice(["mean", "start", "end"]),
    help="The input value that is held over a step.  [default: mean]",
)
@click.option("--fmu", type=PATH, metavar="FILE", help="Step this gearbox FMU through FMPy.")
@click.option("--continuous", is_flag=True, help="Use the variable-step model; --step spaces rows.")
@column_options
@output_option
@selection_options
@click.option("--plot", type=PATH, metavar="FILE.png", help="Also draw the run.")
def simulate(
    inputs: Path,
    step: float,
    stop: float | None,
    settings: dict[str, float],
    sample: Literal["mean", "start", "end"] | None,
    fmu: Path | None,
    continuous: bool,
    column: dict[str, str],
    columns: str | None,
    output: Path | None,
    signals: str | None,
    every: int,
    plot: Path | None,
) -> None:
    """Run the gearbox on a table of time, M1, M2, Kca and Kcb."""
    from ..model.powershift.gearbox import GEARBOX
    from ..results.terminal import progress_bar, show_written
    from ..simulation import discrete
    from ..simulation.continuous import simulate_continuous
    from ..simulation.summary import show_gearbox_run
    from .outputs import check_outputs, check_signals, show_origin, write

    if continuous and (fmu or sample):
        raise PowershiftError(f"--continuous cannot be used with {'--fmu' if fmu else '--sample'}")
    output = output or Path(f"{inputs.stem}_result.csv")
    check_outputs(output, plot, inputs, fmu)
    check_signals(signals, [v.name for v in GEARBOX.inputs + GEARBOX.outputs])
    with progress_bar("Simulating") as progress:
        if continuous:
            run = simulate_continuous(
                inputs, settings, step=step, stop=stop, progress=progress, column=column,
                columns=columns,
            )  # fmt: skip
        else:
            run = discrete.simulate(
                inputs, settings, step=step, stop=stop, sample=sample or "mean", fmu=fmu,
                progress=progress, column=column, columns=columns,
            )  # fmt: skip
    write(run, output, plot, signals, every)
    show_origin(run)
    show_gearbox_run(run)
    show_written(output, plot)
