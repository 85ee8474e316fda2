"""Gaussian noise with equal bits in Python and in C.

It needs only arithmetic that rounds correctly. The uniform numbers are from L'Ecuyer's generator
MRG32k3a, whose products all fit a double exactly.
"""

from dataclasses import dataclass
from hashlib import sha256
from math import sqrt
from typing import Annotated

from ..kit.declaration import Quantity as Q

MODULUS_X, MODULUS_Y = 4294967087.0, 4294944443.0
X_BY_2, X_BY_3, Y_BY_1, Y_BY_3 = 1403580.0, 810728.0, 527612.0, 1370589.0
LN_2 = 0.6931471805599453
MOST_HALVINGS = 128
SERIES_TERMS = 10  # which leave a relative error below 2e-11
MOST_TRIES = 64  # each succeeds with a chance of pi / 4

Word = Annotated[float, Q("1", "Word of the random generator's state", min=0, internal=True)]


@dataclass(slots=True)
class Generator:
    """The last three numbers of each of two recurrences, the newest first."""

    x1: Word = 1.0
    x2: Word = 1.0
    x3: Word = 1.0
    y1: Word = 1.0
    y2: Word = 1.0
    y3: Word = 1.0


def seeded(text: str) -> Generator:
    """Texts that differ in any way start at unrelated places of a period of 2**191."""
    digest = sha256(text.encode()).digest()
    words = (int.from_bytes(digest[k : k + 4], "big") for k in range(0, 24, 4))
    return Generator(*(1.0 + word % (MODULUS_Y - 1.0) for word in words))


def copy(source: Generator, g: Generator) -> None:
    g.x1, g.x2, g.x3 = source.x1, source.x2, source.x3
    g.y1, g.y2, g.y3 = source.y1, source.y2, source.y3


def modulo(value: float, modulus: float) -> float:
    rest = value - int(value / modulus) * modulus
    return rest + modulus if rest < 0.0 else rest


def uniform(g: Generator) -> float:
    """Return the next number between 0 and 1, which is never one of those two."""
    x = modulo(X_BY_2 * g.x2 - X_BY_3 * g.x3, MODULUS_X)
    y = modulo(Y_BY_1 * g.y1 - Y_BY_3 * g.y3, MODULUS_Y)
    g.x3, g.y3 = g.x2, g.y2
    g.x2, g.y2 = g.x1, g.y1
    g.x1, g.y1 = x, y
    return (x - y if x > y else x - y + MODULUS_X) / (MODULUS_X + 1.0)


def logarithm(x: float) -> float:
    """For 0 < x <= 1. The libraries' `log` differs between platforms in its last bit."""
    halvings = 0.0
    for _ in range(MOST_HALVINGS):
        if x >= 0.5:
            break
        x *= 2.0
        halvings += 1.0
    # ln x = 2 (z + z^3 / 3 + z^5 / 5 + ...)
    z, series = (x - 1.0) / (x + 1.0), 0.0
    for k in reversed(range(SERIES_TERMS)):
        series = series * z * z + 1.0 / (2 * k + 1)
    return 2.0 * z * series - halvings * LN_2


def gaussian(g: Generator) -> float:
    """Return the next number of mean 0 and standard deviation 1, by Marsaglia's polar method."""
    for _ in range(MOST_TRIES):
        first = uniform(g)
        second = uniform(g)
        a, b = 2.0 * first - 1.0, 2.0 * second - 1.0
        square = a * a + b * b
        if 0.0 < square < 1.0:
            return a * sqrt(-2.0 * logarithm(square) / square)
    return 0.0
