from pathlib import Path

import click

from .options import PATH, SECONDS, model_option, output_option, parameters_option, set_option
from .table_options import column_options, report_options, selection_options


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
@report_options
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
    compare: Path | None,
    report: Path | None,
) -> None:
    """Drive a cycle of time, speed and grade with the whole car; without one, a short cycle."""
    from ..design.controller_class import chosen_controller, transmission_and_class
    from ..design.settings.parameter_file import Settings
    from ..driving.run import planned_trip
    from ..driving.running.cycle import SIGNALS
    from ..driving.running.rig import Rig
    from ..results.terminal import progress_bar
    from .comparing import Reading, shared_out
    from .native_hint import suggest_native
    from .outputs import Outputs, picture_beside

    given = Settings.of(parameters, settings)
    cycle, gearbox = given.file("input", cycle), given.file("fmu", gearbox)
    output = output or Path(f"{cycle.stem if cycle else 'cosim'}_result.csv")
    outputs = Outputs(output, plot or picture_beside(output), report, signals, every, compare)
    outputs.check(cycle, gearbox, parameters, Path(model) if model else None)
    inputs = [*SIGNALS]
    if compare and column:  # the torque on a spare port is the cycle's, and any other is compared
        transmission, _ = transmission_and_class(given, model, chosen_controller(given, controller))
        inputs += Rig.of(transmission).port_loads
    reading, of_compared = shared_out(Reading(column, columns, period), cycle, compare, inputs)
    trip = planned_trip(
        cycle, given, step=step, gearbox=gearbox, native=native, model=model,
        controller=controller, **reading._asdict(),
    )  # fmt: skip
    outputs.check_signals(trip.signals[1:])
    suggest_native(trip.rig, len(trip.course.timeline.lengths))
    with progress_bar("Driving") as progress:
        if report or compare or (signals, every) == (None, 1):
            run = trip.whole(progress)
        else:
            run = trip.for_a_file(signals, every, progress)
    outputs.deliver(run, of_compared, command="cosim", input=cycle, fmu=gearbox)
