from pathlib import Path

import click

from .options import PATH, SECONDS, parameters_option, set_option


@click.command()
@click.argument("model", required=False)
@click.option("--pedals", metavar="LIST", help="With commas.  [default: 0,0.2,0.5,1]")
@click.option("--shifts", "only", metavar="LIST", help="Only these, such as 2-3,4-2.")
@click.option(
    "--step", type=SECONDS, help="The step.  [default: 0.01, or less if the car needs it]"
)
@parameters_option
@set_option("FMU.NAME=VALUE", "Set a parameter; a bare name is the gearbox's.")
@click.option("--controller", metavar="FILE.py:Class", help="Your own, in place of ours.")
@click.option(
    "--output", type=PATH, metavar="FILE.csv", help="[default: the model's name + _shifts.csv]"
)
@click.option("--plot", type=PATH, metavar="FILE.png", help="[default: beside the CSV file]")
@click.option("--report", type=PATH, metavar="FILE.html", help="With each shift's close-up.")
def shifts(
    model: str | None,
    pedals: str | None,
    only: str | None,
    step: float | None,
    parameters: Path | None,
    settings: dict[str, str],
    controller: str | None,
    output: Path | None,
    plot: Path | None,
    report: Path | None,
) -> None:
    """Test every upshift, downshift and kickdown of a gearbox, at several pedals."""
    from ..design.settings.parameter_file import Settings, write_record
    from ..driving.shift_test.matrix import shift_matrix
    from ..driving.shift_test.result import check_table_name
    from ..results.report.html import write_report
    from ..results.terminal import show_page, show_written
    from .outputs import Outputs, picture_beside

    output = output or Path(f"{Path(model).stem if model else 'powershift'}_shifts.csv")
    plot = plot or picture_beside(output)
    check_table_name(output)
    Outputs(output, plot, report).check(parameters, Path(model) if model else None)
    rows = shift_matrix(
        Settings.of(parameters, settings), model=model, pedals=pedals, shifts=only,
        controller=controller, step=step,
    )  # fmt: skip
    rows.save(output)
    page = rows._page()
    options, tables = page.run._record
    record = write_record(output, {"command": "shifts", **options}, tables)
    if plot:
        rows.plot(plot)
    if report:
        write_report(page, report, None, record.read_text(encoding="utf-8") if record else None)
    show_page(page)
    show_written(output, plot, report, record)
