"""How FMI names a variable: its type, and a value reference from its causality's block."""

from collections.abc import Iterator

from ..model.declaration import AnyModel, Variable

FIRST_PARAMETER = 0
FIRST_INPUT = 100
FIRST_OUTPUT = 200
TIME_REFERENCE = 1000  # FMI 3 only

FMI2_TYPES = {float: "Real", int: "Integer", bool: "Boolean", str: "String"}


def interface(model: AnyModel) -> Iterator[tuple[int, str, Variable]]:
    """Yield the value reference, the causality and the declaration of each variable."""
    for first, causality, variables in (
        (FIRST_PARAMETER, "parameter", model.parameters),
        (FIRST_INPUT, "input", model.inputs),
        (FIRST_OUTPUT, "output", model.outputs),
    ):
        for reference, variable in enumerate(variables, first):
            yield reference, causality, variable
