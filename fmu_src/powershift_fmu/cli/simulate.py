from pathlib import Path
from typing import Literal

import click

from ..model.kit.errors import PowershiftError
from .options import PATH, SECONDS, model_option, output_option, parameters_option, set_option
from .table_options import column_options, report_options, selection_options


@click.command()
@click.argument("inputs", type=PATH, metavar="INPUTS.csv")
@model_option
@click.option("--step", type=SECONDS, help="The step.  [default: 0.02, or 0.01 with --model]")
@click.option("--stop", type=SECONDS, help="End time.  [default: the last row's]")
@parameters_option
@set_option("NAME=VALUE", "Set a parameter, or hold an input constant.")
@click.option(
    "--sample",
    type=click.Choice(["mean", "start", "end"]),
    help="The input value that is held over a step.  [default: mean]",
)
@click.option("--fmu", type=PATH, metavar="FILE", help="Step this gearbox FMU instead.")
@click.option("--continuous", is_flag=True, help="Use the variable-step model; --step spaces rows.")
@column_options
@output_option
@selection_options
@click.option("--plot", type=PATH, metavar="FILE.png", help="Also draw the run.")
@report_options
def simulate(
    inputs: Path,
    model: str | None,
    step: float | None,
    stop: float | None,
    parameters: Path | None,
    settings: dict[str, str],
    sample: Literal["mean", "start", "end"] | None,
    fmu: Path | None,
    continuous: bool,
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
    """Run a gearbox on a table of inputs: time, M1, M2, Kca and Kcb, or a driveline's."""
    from ..design.gearbox.variants import gearbox_alone
    from ..design.settings.parameter_file import Settings
    from ..results.terminal import progress_bar
    from ..simulation import discrete
    from ..simulation.continuous import simulate_continuous
    from ..simulation.gearbox_result import GearboxResult
    from .comparing import Reading, shared_out
    from .outputs import Outputs

    given = Settings.of(parameters, settings)
    continuous, fmu = given.option("continuous", continuous or None), given.file("fmu", fmu)
    for flag, value in (("--fmu", fmu), ("--sample", sample), ("--model", model)):
        if continuous and value:
            raise PowershiftError(f"--continuous cannot be used with {flag}")
    output = output or Path(f"{inputs.stem}_result.csv")
    outputs = Outputs(output, plot, report, signals, every, compare)
    outputs.check(inputs, fmu, parameters, Path(model) if model else None)
    declared = gearbox_alone(given, model).model
    outputs.check_signals([v.name for v in declared.inputs + declared.outputs])
    names = [v.name for v in declared.inputs]
    reading, of_compared = shared_out(Reading(column, columns, period), inputs, compare, names)
    run: GearboxResult
    with progress_bar("Simulating") as progress:
        if continuous:
            step = given.option("step", step, declared.default_step)
            run = simulate_continuous(
                inputs, given, step=step, stop=stop, progress=progress, **reading._asdict()
            )
        else:
            run = discrete.simulate(
                inputs, given, step=step, stop=stop, sample=sample, fmu=fmu, progress=progress,
                model=model, **reading._asdict(),
            )  # fmt: skip
    outputs.deliver(run, of_compared, command="simulate", input=inputs, fmu=fmu)
