"""How FMI names a variable: its type, and a value reference from its causality's block."""

from collections.abc import Iterator
from typing import NamedTuple

from ...model.kit.declaration import Variable
from ...model.kit.model import AnyModel

FMI2_TYPES = {float: "Real", int: "Integer", bool: "Boolean", str: "String"}


class Blocks(NamedTuple):
    """The first value reference of each kind."""

    parameter: int
    input: int
    output: int
    time: int  # FMI 3 only


def blocks(model: AnyModel) -> Blocks:
    size = model.reference_block
    return Blocks(0, size, 2 * size, 10 * size)


def interface(model: AnyModel) -> Iterator[tuple[int, str, Variable]]:
    """Yield the value reference, the causality and the declaration of each variable."""
    for first, causality, variables in zip(
        blocks(model), Blocks._fields, model.variables, strict=False
    ):
        for reference, variable in enumerate(variables, first):
            if not variable.quantity.internal:
                yield reference, causality, variable
