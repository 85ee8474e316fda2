"""A problem and the spells in which it lasts, by which one fault is told from its consequences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...results.recording import Recording, stretches
from .windows import rows_in

Rows = NDArray[np.bool_]


class Spell(NamedTuple):
    first: int
    last: int

    @property
    def rows(self) -> slice:
        return slice(self.first, self.last + 1)

    def meets(self, other: "Spell") -> bool:
        return self.first <= other.last and other.first <= self.last


class Problem(NamedTuple):
    text: str
    spells: Sequence[Spell] = ()


def spells_of(run: Recording, rows: Rows, lasting: float = 0.0) -> list[Spell]:
    """Return those in which a condition holds for at least so many seconds."""
    too_few = rows_in(run, lasting)
    return [Spell(first, after - 1) for first, after in stretches(rows) if after - first > too_few]


def is_explained(spell: Spell, causes: Sequence[Problem]) -> bool:
    return any(spell.meets(other) for cause in causes for other in cause.spells)


def unexplained(spells: Sequence[Spell], causes: Sequence[Problem]) -> list[Spell]:
    return [spell for spell in spells if not is_explained(spell, causes)]


def during(run: Recording, spell: Spell) -> str:
    start, end = run["time"][list(spell)]
    return f"for {end - start:.1f} s from {start:.1f} s"


def in_all(run: Recording, rows: Rows, decimals: int = 1) -> str:
    time = run["time"]
    seconds = rows.sum() * (time[1] - time[0])
    return f"for {seconds:.{decimals}f} s, first at {time[rows.argmax()]:.1f} s"


def heat_in(run: Recording, signal: str, spell: Spell) -> str:
    kilojoules = (run[signal][spell.last] - run[signal][spell.first]) / 1000
    return f"{kilojoules:.{0 if kilojoules >= 10 else 1}f} kJ of heat"


def repeated(text: str, spells: Sequence[Spell]) -> Problem:
    """`text` tells of the first spell."""
    return Problem(text + (f" It happens {len(spells)} times." if spells[1:] else ""), spells)
