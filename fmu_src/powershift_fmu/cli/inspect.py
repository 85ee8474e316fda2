from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..model.kit.errors import PowershiftError
from ..warning import warn
from .options import PATH, parameters_option, set_option

if TYPE_CHECKING:
    from ..design.car import Car
    from ..design.gearbox.transmission import Transmission


@click.command()
@click.argument("model")
@parameters_option
@set_option("NAME=VALUE", "Replace a value of the file, such as P1.sun_teeth.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the tables.")
@click.option(
    "--plot",
    type=PATH,
    metavar="FILE.png",
    help="Draw the layout; and beside it, the schedule and the maps.",
)
def inspect(
    model: str, parameters: Path | None, settings: dict[str, str], as_json: bool, plot: Path | None
) -> None:
    """Print the shift chart of a driveline file or a template, and its car's schedule."""
    from ..design.gearbox.variants import transmission_of
    from ..design.settings.parameter_file import Settings
    from ..results.car_chart import car_json, show_car
    from ..results.chart_report import chart_json, show_chart
    from ..results.terminal import show_written

    transmission = transmission_of(Settings.of(parameters, settings), model)
    car = _car_or_none(transmission)
    written = _draw(transmission, car, plot, Path(model)) if plot else []
    if as_json:
        click.echo(chart_json(transmission.assembly, car_json(car) if car else {}))
        return
    show_chart(transmission.assembly)
    if car:
        show_car(car)
    show_written(*written)


def _car_or_none(transmission: "Transmission") -> "Car | None":
    """A gearbox for the bench needs none. One whose file describes a car says what is amiss."""
    from ..design.car import Car
    from ..design.control.plant import Plant

    try:
        return Car.around(Plant(transmission.in_a_car()))
    except PowershiftError as error:
        if transmission.car_settings:
            warn(f"its car cannot be driven: {error}")
        return None


def _draw(transmission: "Transmission", car: "Car | None", path: Path, source: Path) -> list[Path]:
    from ..files import check_targets
    from ..results.car_chart import schedule_figure
    from ..results.car_maps import car_maps_figure
    from ..results.layout_figure import layout_figure
    from ..results.plots import save_figure

    figures = {path: layout_figure(transmission.design)}
    if car and transmission.car_settings:
        if (schedule := car.schedule_in_use).lines:
            figures[path.with_stem(f"{path.stem}_schedule")] = schedule_figure(schedule)
        figures[path.with_stem(f"{path.stem}_maps")] = car_maps_figure(car.load)
    check_targets(figures, [source])
    for target, figure in figures.items():
        save_figure(figure, target)
    return list(figures)
