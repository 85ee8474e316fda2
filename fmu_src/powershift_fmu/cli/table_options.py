"""The options that say how a table is read, and what is kept and shown of a result."""

from collections.abc import Sequence

import click

from ..model.kit.errors import PowershiftError
from .options import PATH, SECONDS, Command


def _parse_column(_context: object, _option: object, texts: Sequence[str]) -> dict[str, str]:
    column: dict[str, str] = {}
    for text in texts:
        name, _, heading = map(str.strip, text.partition("="))
        if not name or not heading:
            raise PowershiftError(f'--column {text}: expected NAME=HEADER, as in "time [ms]=clock"')
        if column.setdefault(name, heading) != heading:
            raise PowershiftError(f"--column names {name} twice")
    return column


def column_options(command: Command) -> Command:
    """Give a command the arguments `column`, `columns` and `period`."""
    column = click.option(
        "--column",
        multiple=True,
        callback=_parse_column,
        metavar="NAME=HEADER",
        help='Say which column is a signal, and perhaps its unit: "time [ms]=clock".',
    )
    columns = click.option(
        "--columns", metavar="LIST", help="Name all columns of a table with no header, with commas."
    )
    period = click.option(
        "--period", type=SECONDS, metavar="TIME", help="Time between rows, if the table has none."
    )
    return column(columns(period(command)))


def report_options(command: Command) -> Command:
    """Give a command the arguments `compare` and `report`."""
    compare = click.option(
        "--compare",
        type=PATH,
        metavar="FILE",
        help="A measurement or a result, to put over the run.",
    )
    report = click.option(
        "--report", type=PATH, metavar="FILE.html", help="Also write a report that opens offline."
    )
    return compare(report(command))


def selection_options(command: Command) -> Command:
    """Give a command the arguments `signals` and `every`."""
    signals = click.option(
        "--signals", metavar="LIST", help="Write only these signals, and the time.  [default: all]"
    )
    every = click.option(
        "--every",
        type=click.IntRange(min=1),
        default=1,
        metavar="N",
        help="Write each N-th row, and the last.",
    )
    return signals(every(command))
