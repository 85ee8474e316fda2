"""What the user says about a curve's or a map's file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ...model.kit.errors import PowershiftError, did_you_mean
from ..reader.choice import listed

_TEXT_KEYS = ("unit", "rows", "column", "sheet")

# For hints. None has a unit or a name that could be pasted, since it could be the wrong one.
UNIT = 'unit = "UNIT"'
FOR_EACH_COLUMN = 'columns = ["NAME [UNIT]", ...] in the order of the columns'
AS_A_MATRIX = 'rows = "NAME [UNIT]" for the first column, columns = "NAME [UNIT]" for the top row'


@dataclass(frozen=True)
class Source:
    path: Path
    unit: str = ""  # of the values
    rows: str = ""  # a matrix's axis that changes from row to row, as in "torque [N.m]"
    columns: tuple[str, ...] = ()  # a matrix's other axis, or the heading of every column
    column: str = ""  # the heading or the number of the values' column
    sheet: str = ""

    @classmethod
    def of(cls, source: Any, folder: Path | str) -> "Source":
        entries = source if isinstance(source, Mapping) else {"file": source}
        check_keys(entries, ("file", "columns", *_TEXT_KEYS))
        name = entries["file"]
        if not isinstance(name, str | PathLike) or not str(name) or "\0" in str(name):
            raise PowershiftError(f"file = {name!r} must be the name of a file")
        texts = {key: entries[key] for key in _TEXT_KEYS if key in entries}
        for key, text in texts.items():
            if type(text) not in (str, int):
                raise PowershiftError(f"{key} = {text!r} must be a text")
        return cls(
            Path(folder, name),
            columns=listed(entries.get("columns", ()), "columns"),
            **{key: str(text).strip() for key, text in texts.items()},
        )


def is_a_file(source: object) -> bool:
    return isinstance(source, str | PathLike) or (isinstance(source, Mapping) and "file" in source)


def check_keys(entries: Mapping[str, object], known: Sequence[str]) -> None:
    for key in entries:
        if key not in known:
            hint = did_you_mean(str(key), known) or f"; the keys are {', '.join(known)}"
            raise PowershiftError(f"there is no key {key!r}{hint}")
