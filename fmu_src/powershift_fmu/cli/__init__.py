"""The `powershift` command. Each subcommand imports what it needs only once it runs."""

import sys
from collections.abc import Sequence

import click

from ..model.errors import PowershiftError
from .build import build
from .cosim import cosim
from .demo import demo
from .simulate import simulate

USER_MISTAKE, INTERRUPTED = 2, 130


@click.group(
    commands=[build, cosim, demo, simulate],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(package_name="powershift-fmu")
def powershift() -> None:
    """A two-speed powershift whose clutches lock exactly at a fixed step, as an FMU."""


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
