"""The options that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import click

from ..model.errors import PowershiftError

Command = TypeVar("Command", bound=Callable[..., None])

PATH = click.Path(path_type=Path, readable=False)


def parse_settings(_context: object, _option: object, texts: Sequence[str]) -> dict[str, float]:
    settings = {}
    for text in texts:
        name, _, value = text.partition("=")
        try:
            settings[name.strip()] = float(value)
        except ValueError:
            raise PowershiftError(f"--set {text}: expected NAME=NUMBER, in SI units") from None
    return settings


def set_option(metavar: str, help_text: str) -> Callable[[Command], Command]:
    return click.option(
        "--set", "settings", multiple=True, callback=parse_settings, metavar=metavar, help=help_text
    )


out_option = click.option("--out", type=PATH, default="fmus", metavar="DIR", help="Output folder.")
output_option = click.option(
    "--output",
    type=PATH,
    metavar="FILE",
    help=".csv, .mat, .mf4 or .parquet.  [default: the input's name + _result.csv]",
)
