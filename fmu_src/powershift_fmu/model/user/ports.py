"""What a controller's file imports. Inside a Python FMU, this stands for the whole package."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from ..kit.errors import PowershiftError

__all__ = ["Input", "Output", "Parameter", "PowershiftError", "interpolate"]


@dataclass(frozen=True)
class Port:
    unit: str = ""
    description: str = ""
    _: KW_ONLY
    name: str | None = None


@dataclass(frozen=True, kw_only=True)
class Parameter(Port):
    """Marks an attribute of a controller class as a value that is set before a run.

    `unit` is an SI unit, or "" for none. A value must be at least `min`, more than `above` and at
    most `max`. `name` replaces the attribute's name outside the class.

    >>> from typing import Annotated
    >>> class Launch:
    ...     gain: Annotated[float, Parameter("N.m.s/rad", "Capacity for each rad/s", min=0)] = 1.0
    """

    min: float | None = None
    above: float | None = None
    max: float | None = None


class Input(Port):
    """Marks an attribute of a controller class as a signal that is set before each step.

    `unit` is an SI unit, or "" for none. `name` replaces the attribute's name outside the class.

    >>> from typing import Annotated
    >>> class Launch:
    ...     engine_speed: Annotated[float, Input("rad/s", name="w1")] = 0.0
    """


class Output(Port):
    """Marks an attribute of a controller class as a signal that is read after each step.

    `unit` is an SI unit, or "" for none. `name` replaces the attribute's name outside the class.

    >>> from typing import Annotated
    >>> class Launch:
    ...     command: Annotated[float, Output("Pa", "For clutch C", name="C.pressure")] = 0.0
    """


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Look x up in a table that is linear between its points, and level beyond its ends.

    `xs` must rise. Unlike NumPy's `interp`, this needs no NumPy where a Python FMU runs.

    >>> interpolate(15.0, (0, 10, 20), (0, 100, 400))
    250.0
    """
    if len(xs) != len(ys):
        raise ValueError("interpolate needs as many ys as xs")
    for k in range(1, len(xs)):
        if not xs[k - 1] < xs[k]:
            raise ValueError("interpolate needs xs that rise")
    if x <= xs[0]:
        return float(ys[0])
    for k in range(1, len(xs)):
        if not x >= xs[k]:  # so that NaN gives NaN
            share = (float(x) - xs[k - 1]) / (float(xs[k]) - xs[k - 1])
            return ys[k - 1] + share * (float(ys[k]) - ys[k - 1])
    return float(ys[-1])
