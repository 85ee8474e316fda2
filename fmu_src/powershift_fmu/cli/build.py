from pathlib import Path

import click

from ..native.platforms import PLATFORMS
from .options import out_option, set_option


@click.command()
@out_option
@set_option("NAME=VALUE", "Bake in a start value: the gearbox's, or FMU.NAME for another FMU's.")
@click.option("--native", is_flag=True, help="Also build each FMU in C, for FMI 2.0 and 3.0.")
@click.option("--platforms", metavar="LIST|all", help=f"Native targets: {', '.join(PLATFORMS)}.")
def build(out: Path, settings: dict[str, float], native: bool, platforms: str | None) -> None:
    """Build the FMUs and Powertrain.ssp."""
    from .. import products
    from ..results.terminal import show_written

    targets = [] if platforms is None else [name.strip() for name in platforms.split(",")]
    paths = products.build(out, settings, native=native, platforms=targets)
    show_written(*paths.values())
