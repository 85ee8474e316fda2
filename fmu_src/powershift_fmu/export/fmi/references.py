"""How FMI names a variable: its type, and a value reference from its causality's block."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model.kit.declaration import Variable, newest_last
from ...model.kit.model import Model

FMI2_TYPES = {float: "Real", int: "Integer", bool: "Boolean", str: "String"}


class Blocks(NamedTuple):
    """The first value reference of each kind."""

    parameter: int
    input: int
    output: int
    time: int  # FMI 3 only


def blocks(model: Model) -> Blocks:
    size = model.reference_block
    return Blocks(0, size, 2 * size, 10 * size)


def interface(model: Model) -> Iterator[tuple[int, str, Variable]]:
    """Yield the value reference, the causality and the declaration of each variable."""
    for reference, causality, _, variable in placed(model):
        yield reference, causality, variable


def placed(model: Model) -> Iterator[tuple[int, str, int, Variable]]:
    """Yield the same, with the variable's place in its flat row before the declaration."""
    for first, causality, variables in zip(
        blocks(model), Blocks._fields, model.variables, strict=False
    ):
        for reference, place in enumerate(places(variables), first):
            if not variables[place].quantity.internal:
                yield reference, causality, place, variables[place]


def places(variables: Sequence[Variable]) -> list[int]:
    """Return their places in the flat row, in the order of their value references."""
    place_of = {variable.name: place for place, variable in enumerate(variables)}
    return [place_of[variable.name] for variable in newest_last(variables)]
