"""The options that several commands share."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import click

from ..model.kit.errors import PowershiftError

Command = TypeVar("Command", bound=Callable[..., None])

PATH = click.Path(path_type=Path, readable=False)


class Seconds(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    name = "S"

    def convert(self, value: str, param: click.Parameter | None, ctx: object) -> float:
        from ..units import in_si

        return in_si(value, "s", param.opts[0] if param else "")


SECONDS = Seconds()


def parse_settings(_context: object, _option: object, texts: Sequence[str]) -> dict[str, str]:
    settings = {}
    for text in texts:
        name, _, value = (part.strip(" \"'") for part in text.partition("="))
        if not value or re.match(r"-?\d+,\d", value):
            raise PowershiftError(
                f"--set {text}: expected NAME=NUMBER, with a point for decimals and perhaps a unit"
            )
        settings[name] = value
    return settings


def set_option(metavar: str, help_text: str) -> Callable[[Command], Command]:
    return click.option(
        "--set", "settings", multiple=True, callback=parse_settings, metavar=metavar, help=help_text
    )


model_option = click.option(
    "--model", metavar="MODEL", help="A driveline file, or a template's name."
)
parameters_option = click.option(
    "--parameters", type=PATH, metavar="FILE.toml", help="Parameters, or an earlier run's record."
)
out_option = click.option("--out", type=PATH, default="fmus", metavar="DIR", help="Output folder.")
output_option = click.option(
    "--output",
    type=PATH,
    metavar="FILE",
    help=".csv, .mat, .mf4 or .parquet.  [default: the input's name + _result.csv]",
)
