from pathlib import Path

import click

from .options import PATH, output_option, set_option
from .table_options import column_options, selection_options


@click.command()
@click.argument("cycle", type=PATH, required=False, metavar="[CYCLE.csv]")
@click.option("--step", default=0.01, metavar="S", help="Step in seconds.")
@set_option("FMU.NAME=VALUE", "Set a parameter of Powershift, EngineVehicle or ShiftController.")
@click.option("--gearbox", type=PATH, metavar="FILE", help="Any FMU with the gearbox's interface.")
@click.option("--native", is_flag=True, help="Drive with the C FMUs: quicker, and the same bits.")
@column_options
@output_option
@selection_options
@click.option("--plot", type=PATH, metavar="FILE.png", help="[default: beside the CSV file]")
def cosim(
    cycle: Path | None,
    step: float,
    settings: dict[str, float],
    gearbox: Path | None,
    native: bool,
    column: dict[str, str],
    columns: str | None,
    output: Path | None,
    signals: str | None,
    every: int,
    plot: Path | None,
) -> None:
    """Drive a cycle of time, speed and grade with the whole car; without one, a short cycle."""
    from ..driving.run import drive
    from ..driving.summary import show_drive
    from ..fmi.powertrain import MODELS
    from ..results.terminal import progress_bar, show_written
    from .outputs import check_outputs, check_signals, show_origin, write

    output = output or Path(f"{cycle.stem if cycle else 'cosim'}_result.csv")
    if plot is None and (output.is_file() or not output.exists()):  # not beside a device
        plot = output.parent / f"{output.stem}.png"
    check_outputs(output, plot, cycle, gearbox)
    if gearbox is None:  # another's FMU may have more outputs
        check_signals(
            signals, ["target_speed", *(v.name for m in MODELS for v in m.inputs + m.outputs)]
        )
    with progress_bar("Driving") as progress:
        run = drive(
            cycle, settings, step=step, gearbox=gearbox, native=native, progress=progress,
            column=column, columns=columns,
        )  # fmt: skip
    write(run, output, plot, signals, every)
    show_origin(run)
    show_drive(run)
    show_written(output, plot)
