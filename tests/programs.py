"""Seeded random controller classes, each with many programs that its input `which` picks from."""

from random import Random
from textwrap import indent

HEAD = """\
import math
from enum import Enum, IntEnum
from typing import Annotated
from powershift_fmu import Input, Output, Parameter, interpolate

class Phase(IntEnum):
    OPEN = 0
    FILL = 2
    SHUT = -1
class Side(Enum):
    LEFT = "l"
    RIGHT = "r"
XS, YS, GRID, WHOLES = (-2.0, 0.5, 4.0), [1.5, -0.0, 8.0], ((1.0, 2.0), (3.0, -4.0)), [3, -1, 0, 2]
a, k = 2.5, 2  # which most functions hide

def clamp(value, low=-3.0, high=5.0):
    if value < low:
        value = low
    return min(value, high)
def scale(values, by):
    for k in range(len(values)):
        values[k] *= by
    return values[-1] + a
def split(value):
    if value > 1:
        return value // 2, True
    return value, False
def globally(n):
    return n * k

class Programs:
    gain: Annotated[float, Parameter()] = 0.75
    which: Annotated[int, Input()] = 0
    x: Annotated[float, Input()] = 0.0
    y: Annotated[float, Input()] = 0.0
    n: Annotated[int, Input()] = 0
    on: Annotated[bool, Input()] = False
    real: Annotated[float, Output()] = 0.0
    whole: Annotated[int, Output()] = 0
    truth: Annotated[bool, Output()] = False
    level, count, phase, side = 0.5, 1, Phase.OPEN, Side.LEFT
    line, marks, grid = [0.0, 1.0, -2.0], [1, 0, -2, 3], [[0.5, 1.5], [2.5, 3.5]]

    def bump(self, by):
        self.level += by
        return self.level
    def tick(self):
        self.count = (self.count + 1) % 3
        return self.count
    @property
    def doubled(self):
        return 2.0 * self.level
    def step(self, Ts):
"""
FLOATS = [0.0, -0.0, 0.5, -1.5, 3.0, 0.1, -7.25, 1e-3, 2.0]
INTEGERS = [0, 1, -1, 2, -2, 3, -3, 7]
HUGE = [2**31 - 1, -(2**31), 2**53 + 1, 2**62, 1103515245]
FUNCTIONS = ["sin", "cos", "tanh", "atan", "fabs", "degrees", "sqrt", "exp", "log", "asin", "erf"]


class Writer:
    """With `mixes`, an int may stand wherever a float does."""

    def __init__(self, seed, mixes):
        self.random, self.mixes, self.has_effects, self.lists = Random(seed), mixes, True, 0

    def pick(self, *forms, depth):
        """F, I, B and N in a form stand for a float, an int, a bool and any number."""
        makers = {"F": self.real, "I": self.whole, "B": self.truth, "N": self.number}
        parts = self.random.choice(forms).split("$")
        return parts[0] + "".join(makers[part[0]](depth - 1) + part[1:] for part in parts[1:])

    def is_leaf(self, depth):
        return depth <= 0 or self.random.random() < 0.2

    def number(self, depth):
        return self.random.choice([self.real, self.whole, self.truth])(depth)

    def real(self, depth):
        choice = self.random.choice
        if self.mixes and self.random.random() < 0.2:
            return self.whole(depth)
        if self.is_leaf(depth):
            names = ["a", "b", "self.x", "self.y", "self.level", "self.gain", "self.doubled", "Ts"]
            return choice([*names, "shared[0]", f"({choice(FLOATS)})"])
        return self.pick(
            *["($F + $N)", "($N - $F)", "($F * $N)", "($N / $N)", "($F // $N)", "($N % $F)"],
            *["(-$F)", "abs($F)", "($F ** 2)", "(abs($F) ** clamp($F))", "float($N)"],
            *["min($F, $F)", "max($F, $F, $F)", "($F or $F)", "($F and $F)", "($F if $N else $F)"],
            *["self.line[$I]", "shared[$I % 3]", "YS[$I]", "GRID[$B][$I]", "self.grid[$I][-1]"],
            *["clamp($F)", "clamp(high=$F, value=$F)", "interpolate($N, XS, YS)", "max(shared)"],
            *["min(v * b for v in self.line)", f"math.{choice(FUNCTIONS)}($N)"],
            *["math.fmod($N, $N)", "math.pow($N, $F)", "math.log($N, 2)"],
            *["($I ** ($I % 5 - 2))"] * self.mixes,
            *["math.copysign(1, $F)", "math.atan2($F, $N)"] * (not self.mixes),
            *["self.bump($F)", "scale(shared, $F)", "scale(self.line, 0.5)"] * self.has_effects,
            *["(self.level - self.bump($F))", "max(self.bump($F), self.level)"] * self.has_effects,
            depth=depth,
        )  # fmt: skip

    def whole(self, depth):
        choice = self.random.choice
        if self.is_leaf(depth):
            number = choice(HUGE if self.random.random() < 0.15 else INTEGERS)
            return choice(["i", "j", "self.n", "self.count", "self.phase", *[f"({number})"] * 3])
        return self.pick(
            *["($I + $I)", "($I - $B)", "($I * $I)", "($I // $I)", "($I % $I)", "($B + $B)"],
            *["(-$I)", "(-$B)", "abs($I)", "($I ** 3)", "int($N)", "round($F)", "math.floor($N)"],
            *["math.ceil($F)", "min($I, $B)", "max($I, $I)", "($I or $I)", "($B and $I)"],
            *["($I if $B else $B)", "self.marks[$I]", "WHOLES[$I]", "globally($I)", "len(shared)"],
            *["sum(self.marks[1:])", "sum(m * i for m in WHOLES)", "Phase($I).value"],
            *["self.tick()", "(self.tick() - self.count)", "(self.count - self.tick())"]
            * self.has_effects,
            depth=depth,
        )  # fmt: skip

    def truth(self, depth):
        if self.is_leaf(depth):
            return self.random.choice(["flag", "self.on", "True", "(self.side is Side.LEFT)"])
        return self.pick(
            *["($N < $N)", "($N == $N)", "($N >= $N)", "($N < $N <= $N)", "($N != $N > $N)"],
            *["(not $N)", "($B and $B)", "($B or $B and $B)", "bool($N or $N)", "($I in (0, 2))"],
            *["(self.phase not in (Phase.FILL, Phase.SHUT))", "any(v > a for v in shared)"],
            *["all(m for m in self.marks)", "math.isfinite($F)"],
            depth=depth,
        )  # fmt: skip

    def statement(self, depth, in_loop):
        kind = self.random.random()
        if kind < 0.2:  # the subset has no effects in the index of what is set, or in a list
            self.has_effects, self.lists = False, self.lists + 1
            text = self.pick(
                *["self.line[$I] = $F", "shared[$I] += $F", "self.marks[$I] -= $I"],
                *["self.grid[$I][$B] = $F", "i, shared[i] = $I, $F"],
                "own# = [float($N), $F]\ntwin# = own#\ntwin#[$I] = $F\nb = own#[0] - own#[1]",
                "own# = shared[::-1] + [$F]\nshared[0] = $F\nb = own#[2] + own#[$I]",
                depth=2,
            )  # fmt: skip
            self.has_effects = True
            return text.replace("#", str(self.lists))
        if depth <= 0 or kind < 0.65:
            return self.pick(
                *["a = $F", "b += $F", "i = $I", "j *= $I", "j //= $I", "flag = $B", "a = b = $F"],
                *["a, b = b, $F", "self.level -= $F", "self.count = $I"],
                "self.line[self.count] = $F",
                *["i, flag = split($I)", "a, flag = split($F)", "self.bump($F)", "i, j = j, i + j"],
                *["self.phase = Phase.FILL if $N else Phase.SHUT", "self.side = Side.RIGHT"],
                *["if $N:\n    c = $F\nelse:\n    c = $F\nb = c", "assert $N or $N"],
                *["if $N:\n    break", "if $N:\n    continue"] * in_loop,
                "if $B and $B:\n    return",
                depth=3,
            )  # fmt: skip
        head = self.pick(
            *["if $N:"] * 3, "for i in range($I % 4):", "for j in range($I % 3, -2, -2):",
            *["for i, a in enumerate(shared):", "for b, j in zip(YS, reversed(self.marks)):"],
            *["for a, b in GRID:", "for i in reversed(range(1, $I % 5)):"],
            f"left{depth} = $I % 4\nwhile left{depth} > 0:\n    left{depth} -= 1",
            "match $I:\n  case 0 | 2:\n    a = $F\n  case Phase.SHUT if $B:\n    j = $I\n  case _:",
            depth=2,
        )  # fmt: skip
        text = f"{head}\n{self.block(depth - 1, in_loop or head[0] in 'fl')}"
        return f"{text}\nelse:\n{self.block(depth - 1, in_loop)}" if head[0] == "i" else text

    def block(self, depth, in_loop=False):
        count = self.random.randint(1, 3)
        return indent("\n".join(self.statement(depth, in_loop) for _ in range(count)), "    ")

    def program(self, number):
        first = "a, b, i, j, flag = self.x, self.y, self.n, 2, self.on\nshared = self.line\n"
        last = self.pick("self.real = a - b + $F\nself.truth = flag\n", depth=2)
        last += "self.whole = i + j" if number % 10 else "self.whole = i * 2**29"  # may not fit
        body = f"{indent(first, '    ')}{self.block(2)}\n{indent(last, '    ')}"
        return f"def program{number}(self, Ts):\n{body}\n"


def controller_source(seed, count, mixes):
    writer = Writer(seed, mixes)
    calls = "".join(f"if self.which == {k}: self.program{k}(Ts)\n" for k in range(count))
    programs = "".join(map(writer.program, range(count)))
    return HEAD + indent(calls, " " * 8) + indent(programs, " " * 4)
