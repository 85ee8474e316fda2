"""The `powershift` command."""

import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import click

from . import products, report
from .files import check_targets, whole_file
from .fmi.python_fmu import python_fmu
from .model.engine_vehicle import ENGINE_VEHICLE
from .model.errors import PowershiftError
from .model.gearbox import GEARBOX
from .native.toolchain import PLATFORMS
from .simulation import discrete
from .simulation.continuous import simulate_continuous
from .simulation.drive import drive
from .simulation.inputs import PAPER_INPUTS, Sample
from .simulation.result import Result

USER_MISTAKE, INTERRUPTED = 2, 130
NOT_CSV = (".xlsx", ".xls", ".mat", ".npy", ".parquet", ".json", ".fmu")

Command = TypeVar("Command", bound=Callable[..., None])

PATH = click.Path(path_type=Path, readable=False)


def parse_settings(_context: object, _option: object, texts: Sequence[str]) -> dict[str, float]:
    settings = {}
    for text in texts:
        name, _, value = text.partition("=")
        try:
            settings[name.strip()] = float(value)
        except ValueError:
            raise PowershiftError(f"--set {text}: expected NAME=NUMBER, in SI units") from None
    return settings


def set_option(metavar: str, help_text: str) -> Callable[[Command], Command]:
    return click.option(
        "--set", "settings", multiple=True, callback=parse_settings, metavar=metavar, help=help_text
    )


out_option = click.option("--out", type=PATH, default="fmus", metavar="DIR", help="Output folder.")
output_option = click.option(
    "--output", type=PATH, metavar="FILE.csv", help="[default: the input's name + _result.csv]"
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="powershift-fmu")
def powershift() -> None:
    """A two-speed powershift whose clutches lock exactly at a fixed step, as an FMU."""


@powershift.command()
@out_option
def demo(out: Path) -> None:
    """Build the FMU and run the paper's scenario through FMPy."""
    fmu, output, plot = out / f"{GEARBOX.name}.fmu", out / "demo.csv", out / "demo.png"
    check_targets([fmu, output, plot])
    with whole_file(fmu) as stream:
        stream.write(python_fmu(GEARBOX, {}))
    run = discrete.simulate(PAPER_INPUTS, fmu=fmu)
    write(run, output, plot)
    report.show_gearbox_run(run)
    report.show_written(fmu, output, plot)


@powershift.command()
@out_option
@set_option("NAME=VALUE", "Bake in a start value: the gearbox's, or FMU.NAME for another FMU's.")
@click.option("--native", is_flag=True, help="Also build the C gearbox, for FMI 2.0 and 3.0.")
@click.option("--platforms", metavar="LIST|all", help=f"Native targets: {', '.join(PLATFORMS)}.")
def build(out: Path, settings: dict[str, float], native: bool, platforms: str | None) -> None:
    """Build the FMUs and Powertrain.ssp."""
    targets = [] if platforms is None else [name.strip() for name in platforms.split(",")]
    with warnings.catch_warnings(record=True) as notes:
        paths = products.build(out, settings, native=native, platforms=targets)
    report.show_written(*paths.values())
    for note in notes:
        click.echo(f"Note: {note.message}", err=True)


@powershift.command()
@click.argument("inputs", type=PATH, metavar="INPUTS.csv")
@click.option("--step", default=GEARBOX.default_step, metavar="S", help="Step in seconds.")
@click.option("--stop", type=float, metavar="S", help="End time.  [default: the last row's]")
@set_option("NAME=VALUE", "Set a parameter, or hold an input constant.")
@click.option(
    "--sample",
    type=click.Choice(["mean", "start", "end"]),
    help="The input value that is held over a step.  [default: mean]",
)
@click.option("--fmu", type=PATH, metavar="FILE", help="Step this gearbox FMU through FMPy.")
@click.option("--continuous", is_flag=True, help="Use the variable-step model; --step spaces rows.")
@output_option
@click.option("--plot", type=PATH, metavar="FILE.png", help="Also draw the run.")
def simulate(
    inputs: Path,
    step: float,
    stop: float | None,
    settings: dict[str, float],
    sample: Sample | None,
    fmu: Path | None,
    continuous: bool,
    output: Path | None,
    plot: Path | None,
) -> None:
    """Run the gearbox on a table of time, M1, M2, Kca and Kcb."""
    if continuous and (fmu or sample):
        raise PowershiftError(f"--continuous cannot be used with {'--fmu' if fmu else '--sample'}")
    output = output or Path(f"{inputs.stem}_result.csv")
    check_outputs(output, plot, inputs, fmu)
    with report.progress_bar("Simulating") as progress:
        if continuous:
            run = simulate_continuous(inputs, settings, step=step, stop=stop, progress=progress)
        else:
            run = discrete.simulate(
                inputs, settings, step=step, stop=stop, sample=sample or "mean", fmu=fmu,
                progress=progress,
            )  # fmt: skip
    write(run, output, plot)
    report.show_gearbox_run(run)
    report.show_written(output, plot)


@powershift.command()
@click.argument("cycle", type=PATH, required=False, metavar="[CYCLE.csv]")
@click.option("--step", default=ENGINE_VEHICLE.default_step, metavar="S", help="Step in seconds.")
@set_option("FMU.NAME=VALUE", "Set a parameter of Powershift, EngineVehicle or ShiftController.")
@click.option("--gearbox", type=PATH, metavar="FILE", help="Any FMU with the gearbox's interface.")
@output_option
@click.option("--plot", type=PATH, metavar="FILE.png", help="[default: beside the CSV file]")
def cosim(
    cycle: Path | None,
    step: float,
    settings: dict[str, float],
    gearbox: Path | None,
    output: Path | None,
    plot: Path | None,
) -> None:
    """Drive a cycle of time, speed and grade with the whole car; without one, a short cycle."""
    output = output or Path(f"{cycle.stem if cycle else 'cosim'}_result.csv")
    if plot is None and (output.is_file() or not output.exists()):  # not beside a device
        plot = output.parent / f"{output.stem}.png"
    check_outputs(output, plot, cycle, gearbox)
    with report.progress_bar("Driving") as progress:
        run = drive(cycle, settings, step=step, gearbox=gearbox, progress=progress)
    write(run, output, plot)
    report.show_drive(run)
    report.show_written(output, plot)


def check_outputs(output: Path, plot: Path | None, *inputs: Path | None) -> None:
    check_targets(filter(None, (output, plot)), filter(None, inputs))
    if output.suffix.lower() in NOT_CSV:
        raise PowershiftError(f"results are CSV text, which does not fit the name {output}")
    if plot:
        from .simulation.plots import image_format  # Matplotlib is slow to import

        image_format(plot)


def write(run: Result, output: Path, plot: Path | None) -> None:
    """Call this before printing anything, so that a closed pipe (`| head`) loses no result."""
    with report.progress_bar("Writing") as progress:
        run.save(output, progress=progress)
    if plot:
        run.plot(plot)


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        powershift.main(arguments or ["--help"], "powershift", standalone_mode=False)
    except click.Abort:
        click.echo("Interrupted.", err=True)
        return INTERRUPTED
    except (PowershiftError, click.ClickException, OSError) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        printable = "".join(c if c.isprintable() else " " for c in message)
        click.echo(f"Error: {printable}", err=True)
        return USER_MISTAKE
    return 0
