from pathlib import Path

import click

from .options import PATH, parameters_option, set_option


@click.command()
@click.argument("model")
@parameters_option
@set_option("NAME=VALUE", "Replace a value of the file, such as P1.sun_teeth.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the tables.")
@click.option("--plot", type=PATH, metavar="FILE.png", help="Draw the layout.")
def inspect(
    model: str, parameters: Path | None, settings: dict[str, str], as_json: bool, plot: Path | None
) -> None:
    """Print the shift chart of a driveline file or a template."""
    from ..design.choice import transmission_of
    from ..design.settings import Settings
    from ..files import check_targets
    from ..results.chart_report import chart_json, show_chart
    from ..results.terminal import show_written

    assembly = transmission_of(Settings.of(parameters, settings), model).assembly
    if plot:
        from ..results.layout_figure import layout_figure
        from ..results.plots import save_figure

        check_targets([plot], [Path(model)])
        save_figure(layout_figure(assembly.design), plot)
    if as_json:
        click.echo(chart_json(assembly))
    else:
        show_chart(assembly)
        show_written(plot)
