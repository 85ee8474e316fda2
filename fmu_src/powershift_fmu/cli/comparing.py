"""`--compare`: the options for a table's columns serve the input and the compared table alike."""

import re
import warnings
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..model.kit.errors import PowershiftError
from ..tables.reader import TIME, Choice, read_table


class Reading(NamedTuple):
    """How to read one table."""

    column: dict[str, str]
    columns: str | None
    period: float | None


def shared_out(
    given: Reading, source: Path | None, compared: Path | None, inputs: Collection[str]
) -> tuple[Reading, Reading]:
    """Return the options for the input table, which has the signals `inputs`, and for the other.

    What concerns the time goes to whichever needs it, and to both if they are one file.
    """
    if compared is None:
        return given, given
    if not compared.exists():
        raise PowershiftError(f"cannot read {compared}: there is no such file")
    timing = {n: h for n, h in given.column.items() if Choice.of({n: h}).picks_the(TIME)}
    signals = {n: h for n, h in given.column.items() if n not in timing}
    for_input = {n: h for n, h in signals.items() if _bare(n) in map(_bare, inputs)}
    for_compared = {n: h for n, h in signals.items() if n not in for_input}

    def reading(column: dict[str, str], columns: str | None, is_timed: bool) -> Reading:
        return (
            Reading(column | timing, columns, given.period)
            if is_timed
            else Reading(column, columns, None)
        )

    if source and source.exists() and source.samefile(compared):
        return reading(for_input, given.columns, True), reading(for_compared, given.columns, True)
    compared_needs_it = bool(timing or given.period) and not _has_a_time(compared)
    input_needs_it = not compared_needs_it or not (source is None or _has_a_time(source))
    return (
        reading(for_input, given.columns, input_needs_it),
        reading(for_compared, None, compared_needs_it),
    )


def _bare(name: str) -> str:
    return re.split(r"[\s\[(]", name)[0].casefold()


def _has_a_time(table: Path) -> bool:
    """A pipe cannot be read twice, so it is taken to have one."""
    with warnings.catch_warnings(), suppress(PowershiftError):
        warnings.simplefilter("ignore")
        return not table.is_file() or bool(read_table(table, []))
    return False
