"""Arrays as their elements, named as FMI names them: "y[1]", or "A[2,3]"."""

import re
from collections.abc import Collection, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

_INDEX = re.compile(r"\[(\d+(?:, ?\d+)*)\]")


class Array(NamedTuple):
    names: list[str]  # the last index runs fastest
    shape: tuple[int, ...]  # () for a scalar

    @property
    def size_in_words(self) -> str:
        return f"an array of {' by '.join(map(str, self.shape))}" if self.shape else "one value"


def element_names(name: str, shape: Sequence[int]) -> list[str]:
    indices = product(*(map(str, range(1, size + 1)) for size in shape))
    return [f"{name}[{','.join(index)}]" for index in indices] if shape else [name]


def array_in(names: Collection[str], name: str) -> Array:
    """Return the elements of `name` among `names`. Anything that has none counts as a scalar."""
    found: dict[tuple[int, ...], str] = {}
    for each in () if name in names else names:
        if each.startswith(name) and (match := _INDEX.fullmatch(each, len(name))):
            found[tuple(map(int, match[1].split(",")))] = each
    shape = tuple(len(set(axis)) for axis in zip(*found, strict=False))
    if prod(shape) != len(found):
        return Array([name], ())
    return Array([found[index] for index in sorted(found)], shape)
