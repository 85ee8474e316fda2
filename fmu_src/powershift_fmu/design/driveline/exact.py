"""Linear equations in exact fractions, so that no tolerance decides what can turn."""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)


def combined(*terms: tuple[Fraction | int, Mapping[Key, Fraction]]) -> dict[Key, Fraction]:
    """Return the sum of factor * row, without its zeros."""
    total: dict[Key, Fraction] = {}
    for factor, row in terms:
        for key, value in row.items():
            term = value if factor == 1 else factor * value  # each operation costs microseconds
            total[key] = total[key] + term if key in total else term
    return {key: value for key, value in total.items() if value}


class Equations(Generic[Key]):
    """Homogeneous and solved: each unknown is a sum of the free ones. Early ones stay free."""

    def __init__(self, solved: dict[Key, dict[Key, Fraction]]) -> None:
        self.solved = solved

    @classmethod
    def on(cls, unknowns: Iterable[Key]) -> "Equations[Key]":
        return _all_free(tuple(unknowns))

    @property
    def free(self) -> list[Key]:
        return [key for key, terms in self.solved.items() if key in terms]

    def value(self, row: Mapping[Key, Fraction]) -> dict[Key, Fraction]:
        """Return a sum of unknowns in terms of the free ones; empty if it is always zero."""
        return combined(*((factor, self.solved[key]) for key, factor in row.items()))

    def requiring(self, *rows: Mapping[Key, Fraction]) -> "Equations[Key]":
        """Return these equations with each row's sum required to be zero."""
        result = self
        for row in rows:
            result = _requiring(result, tuple(row.items()))
        return result

    def ratio(self, row: Mapping[Key, Fraction], unknown: Key) -> Fraction | None:
        """Return the sum over the unknown, if that is always the same."""
        top, bottom = self.value(row), self.solved[unknown]
        if not bottom:
            return None
        key = next(iter(bottom))
        ratio = top.get(key, 0) / bottom[key]
        return ratio if top == combined((ratio, bottom)) else None

    def values(self, given: Mapping[Key, Fraction]) -> dict[Key, Fraction]:
        """Return a solution that has these values, as far as the earlier ones allow.

        What they leave free is zero.
        """
        solution, rest = dict.fromkeys(self.solved, Fraction(0)), self
        for key, value in given.items():
            if terms := rest.solved[key]:
                free = next(iter(terms))
                amount = (value - solution[key]) / terms[free]
                for unknown in solution:
                    solution[unknown] += amount * rest.solved[unknown].get(free, 0)
                rest = rest.requiring({key: Fraction(1)})
        return solution


# Designs that differ only in inertias or lags ask the same questions, so the answers are kept.
@lru_cache(maxsize=256)
def _all_free(unknowns: tuple[Any, ...]) -> Equations[Any]:
    return Equations({key: {key: Fraction(1)} for key in unknowns})


@lru_cache(maxsize=8192)
def _requiring(before: Equations[Any], row: tuple[tuple[Any, Fraction], ...]) -> Equations[Any]:
    if not (left := before.value(dict(row))):
        return before
    pivot = next(key for key in reversed(before.solved) if key in left)
    return Equations(
        {
            key: combined((1, terms), (-terms[pivot] / left[pivot], left))
            if pivot in terms
            else terms
            for key, terms in before.solved.items()
        }
    )
