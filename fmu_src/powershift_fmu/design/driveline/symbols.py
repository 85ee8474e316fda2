"""The shapes of an element's symbol, as plain data. `results/layout_figure.py` draws them.

x is in columns and y in rows, downwards, both from the symbol's middle. Sizes are in points.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

STUB = 0.68  # rows, from a shaft down to the housing


class Stroke(NamedTuple):
    x: Sequence[float]
    y: Sequence[float]
    width: float


class Gap(NamedTuple):
    """A break in the line that joins the element's shafts."""

    half_height: float


class Marker(NamedTuple):
    shape: Literal["circle", "square", "up", "down"]
    size: float
    fill: Literal["full", "half", "none"] = "full"
    letter: str = ""
    y: float = 0.0


class Arrow(NamedTuple):
    tail: tuple[float, float]
    head: tuple[float, float]


Shape = Stroke | Gap | Marker | Arrow
