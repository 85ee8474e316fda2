from pathlib import Path

import click

from ..export.native.platforms import PLATFORMS
from .options import model_option, out_option, parameters_option, set_option


@click.command()
@model_option
@out_option
@parameters_option
@set_option("NAME=VALUE", "Bake in a start value: the gearbox's, or FMU.NAME for another FMU's.")
@click.option("--native", is_flag=True, help="Also build each FMU in C, for FMI 2.0 and 3.0.")
@click.option("--platforms", metavar="LIST|all", help=f"Native targets: {', '.join(PLATFORMS)}.")
@click.option("--modelica", is_flag=True, help="Also write the gearbox as a Modelica package.")
@click.option("--controller", metavar="FILE.py:Class", help="Your own, in place of ours.")
def build(
    model: str | None,
    out: Path,
    parameters: Path | None,
    settings: dict[str, str],
    native: bool,
    platforms: str | None,
    modelica: bool,
    controller: str | None,
) -> None:
    """Build the FMUs of a gearbox and its car, and Powertrain.ssp."""
    from ..design.settings.parameter_file import Settings
    from ..export.build import build as build_files
    from ..results.terminal import show_written

    targets = [] if platforms is None else [name.strip() for name in platforms.split(",")]
    given = Settings.of(parameters, settings)
    paths = build_files(
        out,
        given,
        native=native,
        platforms=targets,
        model=model,
        controller=controller,
        modelica=modelica,
    )
    show_written(*paths.values())
