"""What the entries of a table may say, and the readers of values that several tables have."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from ...model.kit.declaration import Variable
from ...model.kit.errors import PowershiftError, did_you_mean
from ...model.kit.records import scalars_of
from ...units import in_si, number

HOUSING = "housing"
MOST_POINTS = 200
IN_CAR = "_in_car"

Reader = Callable[[str, Any, Path], Any]  # of a key's value; files that it names lie in the folder


class Keys(NamedTuple):
    shafts: tuple[str, ...] = ()  # each names a shaft, and must be there
    required: tuple[str, ...] = ()
    fixed: Mapping[str, Reader] = {}  # by the build
    list_depths: Mapping[str, int] = {}  # of the fixed keys that hold lists: 2 for a list of pairs
    parameters: Mapping[str, Variable] = {}  # of the FMU
    where_given: tuple[str, ...] = ()  # parameters that the FMU has only if the file names them
    files: Mapping[str, Callable[[Any, Path], dict[str, Any]]] = {}  # each gives several keys
    check: Callable[[dict[str, Any]], None] = lambda _: None  # of an entry's values together
    misplaced: Mapping[str, str] = {}  # keys that users try, and what to do instead

    @property
    def all(self) -> list[str]:
        return [*self.shafts, *self.fixed, *self.files, *self.parameters]


def parameters_of(*records: type) -> dict[str, Variable]:
    return {x.name: x for record in records for x in scalars_of(record)}


def in_a_car(record: type, key: str) -> dict[str, Reader]:
    """Return the key that gives a parameter another value in a car than on a bench."""

    def read(name: str, value: Any, _folder: Path) -> float:
        return number(parameters_of(record)[key].named(name), value)

    return {key + IN_CAR: read}


@contextmanager
def named(name: str) -> Iterator[None]:
    """Put the name of an entry or a key before the message of a refusal."""
    try:
        yield
    except PowershiftError as error:
        raise PowershiftError(f"{name}: {error}") from None


def known(name: Any, choices: Iterable[str], noun: str) -> str:
    choices = list(choices)
    if not isinstance(name, str) or name not in choices:
        hint = did_you_mean(str(name), choices) or f"; there are {', '.join(choices) or 'none'}"
        raise PowershiftError(f"there is no {noun} {name!r}{hint}")
    return name


def read_flag(key: str, value: Any, _folder: Path) -> bool:
    if str(value).lower() not in ("true", "false", "0", "1", "0.0", "1.0"):
        raise PowershiftError(f"{key} = {value!r} must be true or false")
    return str(value).lower() in ("true", "1", "1.0")


def read_ratio(_key: str, value: Any, _folder: Path) -> Fraction:
    """Exact, so that ratios which cancel on paper cancel here."""
    teeth = re.fullmatch(r"\s*(-?\d{1,9})\s*[/:]\s*([1-9]\d{0,8})\s*", str(value))
    if teeth:
        return Fraction(int(teeth[1]), int(teeth[2]))
    if ":" in str(value):
        raise PowershiftError(f'ratio = {value!r} must have two counts of teeth, as in "55:54"')
    ratio = in_si(value, "1", "ratio")
    if not (ratio == 0 or 1e-6 <= abs(ratio) <= 1e6):
        raise PowershiftError(f"ratio = {value!r} must be between a millionth and a million")
    simple = Fraction(ratio).limit_denominator(10**6)
    return simple if float(simple) == ratio else Fraction(ratio)


def listed(key: str, value: Any) -> list[Any]:
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= MOST_POINTS:
        raise PowershiftError(f"{key} must be a list of 1 to {MOST_POINTS} entries")
    return list(value)
