"""Reads a TOML file, however an editor has saved it."""

import codecs
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli

from .files import PathLike
from .model.kit.errors import PowershiftError

MIB = 1024**2


def read_toml(path: PathLike, most_mib: int = 1) -> dict[str, Any]:
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(most_mib * MIB + 1)
    except OSError as error:
        raise PowershiftError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > most_mib * MIB:
        raise PowershiftError(f"{path} is larger than the limit of {most_mib} MiB for a TOML file")
    text = re.sub(r"\r\n?", "\n", _decoded(data))
    try:
        return tomli.loads(text)
    except RecursionError as error:
        raise PowershiftError(f"{path} is not valid TOML: {error}") from None
    except tomli.TOMLDecodeError as error:
        is_at_the_end = error.pos >= len(text)  # then the cause may be on any line
        line = "" if is_at_the_end else text.split("\n")[error.lineno - 1].strip()[:100]
        raise PowershiftError(f"{path} is not valid TOML: {error}{_advice(line)}") from None


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _advice(line: str) -> str:
    for pattern, advice in (
        ("[\u201c\u201d\u2018\u2019]", "use straight quotes"),
        (r"=\s*-?\d+,\d", "write decimals with a point"),
        (r"=\s*(?!true|false|inf)(-?[\d.]+ *)?[A-Za-z]{2}", "put names and units in quotes"),
    ):
        if re.search(pattern, line):
            return f": in `{line}`, {advice}"
    return f": `{line}`" if line else ""


def nested(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Put each table with a dotted name, such as "motors.front", into its parent."""
    document: dict[str, Any] = {}
    for name, table in tables.items():
        parent, _, child = name.partition(".")
        document[parent] = {**document.get(parent, {}), child: table} if child else table
    return document


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value under its dotted name."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
