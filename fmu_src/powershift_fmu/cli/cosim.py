from pathlib import Path

import click

from .options import PATH, SECONDS, model_option, output_option, parameters_option, set_option
from .table_options import column_options, selection_options


@click.command()
@click.argument("cycle", type=PATH, required=False, metavar="[CYCLE.csv]")
@model_option
@click.option(
    "--step", type=SECONDS, help="The step.  [default: 0.01, or less if the car needs it]"
)
@parameters_option
@set_option("FMU.NAME=VALUE", "Set a parameter; a bare name is the gearbox's.")
@click.option("--gearbox", type=PATH, metavar="FILE", help="Any FMU with the gearbox's interface.")
@click.option(
    "--controller", metavar="FILE.py:Class | FILE.fmu", help="Your own, in place of ours."
)
@click.option("--native", is_flag=True, help="Drive in C: quicker, and the same bits.")
@column_options
@output_option
@selection_options
@click.option("--plot", type=PATH, metavar="FILE.png", help="[default: beside the CSV file]")
def cosim(
    cycle: Path | None,
    model: str | None,
    step: float | None,
    parameters: Path | None,
    settings: dict[str, str],
    gearbox: Path | None,
    controller: str | None,
    native: bool,
    column: dict[str, str],
    columns: str | None,
    period: float | None,
    output: Path | None,
    signals: str | None,
    every: int,
    plot: Path | None,
) -> None:
    """Drive a cycle of time, speed and grade with the whole car; without one, a short cycle."""
    from ..design.choice import transmission_of
    from ..design.settings import Settings
    from ..driving.result import signal_names
    from ..driving.run import drive
    from ..driving.summary import show_drive
    from ..results.terminal import progress_bar, show_written
    from .outputs import check_outputs, check_signals, show_origin, write

    given = Settings.of(parameters, settings)
    cycle, gearbox = given.file("input", cycle), given.file("fmu", gearbox)
    output = output or Path(f"{cycle.stem if cycle else 'cosim'}_result.csv")
    if plot is None and (output.is_file() or not output.exists()):  # not beside a device
        plot = output.parent / f"{output.stem}.png"
    check_outputs(output, plot, cycle, gearbox, parameters, Path(model) if model else None)
    if signals and gearbox is None and controller is None:  # another's FMU may have more outputs
        check_signals(signals, signal_names(transmission_of(given, model)))
    with progress_bar("Driving") as progress:
        run = drive(
            cycle, given, step=step, gearbox=gearbox, native=native, progress=progress,
            column=column, columns=columns, period=period, model=model, controller=controller,
        )  # fmt: skip
    written = write(run, output, plot, signals, every, command="cosim", input=cycle, fmu=gearbox)
    show_origin(run)
    show_drive(run)
    show_written(*written)
