"""The `powershift` command. Each subcommand imports what it needs only once it runs."""

import io
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from ..model.kit.errors import PowershiftError
from .build import build
from .cosim import cosim
from .demo import demo
from .inspect import inspect
from .new import new
from .shifts import shifts
from .simulate import simulate

USER_MISTAKE, INTERRUPTED = 2, 130


@click.group(
    commands=[build, cosim, demo, inspect, new, shifts, simulate],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(package_name="powershift-fmu")
def powershift() -> None:
    """Gearboxes whose clutches lock exactly at a fixed step, as FMUs."""


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the console cannot show is escaped, as Python does on standard error.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _warnings_as_notes():
            powershift.main(arguments or ["--help"], "powershift", standalone_mode=False)
    except click.Abort:
        click.echo("Interrupted.", err=True)
        return INTERRUPTED
    except MemoryError:  # another program took it after the run had started
        _tell("Error", "the memory ran out: take a longer step, or make the run shorter")
        return USER_MISTAKE
    except (PowershiftError, click.ClickException, OSError, Warning) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        _tell("Error", message)
        return USER_MISTAKE
    return 0


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """Show each one once, and last, where no progress bar or table pushes it out of sight."""
    with warnings.catch_warnings(record=True) as notes:
        try:
            yield
        finally:
            for text in dict.fromkeys(str(note.message) for note in notes):
                _tell("Note", text)


def _tell(kind: str, message: str) -> None:
    printable = "".join(c if c.isprintable() else " " for c in message)
    click.echo(f"{kind}: {printable}", err=True)
