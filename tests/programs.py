"""Seeded random controller classes, each with many programs that its input `which` picks from."""

from random import Random
from textwrap import indent

HEAD = """\
import math
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import Annotated, NamedTuple
import numpy as np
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
POINTS, HEIGHTS = np.array([-2.0, 0.1, 0.1, 3.0]), np.linspace(-1, 2, 4) ** 3
SQUARE, COUNTS = np.array([[0.1, -0.7], [1e-3, 3.0]]), np.arange(-1, 3)
BY_INT, BY_SIDE = {0: 0.5, 2: -1.5, -1: 0.1}, {Side.LEFT: (1.0, 2.5), Side.RIGHT: (0.1, -3.0)}
BY_NAME, BY_PAIR = {"low": -0.5, "inner": {"n": 3}}, {(0, True): 2, (1, False): -3, (1, True): 7}

class Lag:
    calls = 0
    def __init__(self, share, limit=None, name="lag"):
        self.share, self.limit, self.name = share, limit, name
        self.__y, self.last = 0.0, [0.0, share]
    def __call__(self, x):
        self.calls += 1
        self.y += self.share * (x - self.y)
        self.last = [self.y, self.last[0]]
        return self.y
    @property
    def y(self):
        return self.__y
    @y.setter
    def y(self, value):
        self.__y = value if self.limit is None else min(value, self.limit)
class Lead(Lag):
    def __call__(self, x):
        return 2.0 * x - super().__call__(x)
class Point(NamedTuple):
    x: float
    n: int = 1
@dataclass
class Loop:
    inner: Lag
    point: Point = Point(0.5)
    sums: list = field(default_factory=lambda: [0, 0])
    def run(self, x):
        self.sums[self.point.n % 2] += x
        return self.inner(x) + self.sums[0]
CORNERS = Point(1.5, 2), Point(-0.25, 0)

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
    zero, zeros, clipped, array = 0, [0, 0, 0], 0.0, np.array([0.1, 0.2, 0.3])

    def __init__(self):
        self.lag, self.loop = Lag(self.gain), Loop(Lag(0.5, limit=4.0))
        self.lags = [Lag(self.gain / n) for n in (1, 2, 3)]
        self.chain = (Lead(0.25, name="lead"), Lag(0.125, 2.0))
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
        """F, I, B, N and P stand for a float, an int, a bool, any number and one of NumPy's."""
        makers = {"F": self.real, "I": self.whole, "B": self.truth, "N": self.number}
        makers["P"] = self.numpys
        parts = self.random.choice(forms).split("$")
        return parts[0] + "".join(makers[part[0]](depth - 1) + part[1:] for part in parts[1:])

    def is_leaf(self, depth):
        return depth <= 0 or self.random.random() < 0.2

    def number(self, depth):
        return self.random.choice([self.real, self.whole, self.truth])(depth)

    def numpys(self, depth):
        """Nothing here divides, since NumPy goes on with inf where C stops. The + makes an
        int of a bool, which is refused as an array's index.
        """
        if self.is_leaf(depth):
            return self.random.choice(["self.clipped", "HEIGHTS[1]", "self.array[-1]", "COUNTS[3]"])
        return self.pick(
            *["np.clip($F, -1.5, $F)", "np.clip($P, $F, 2)", "np.clip($I % 9, 1, 4)"],
            *["np.clip($F, None, 0.75)", "np.interp($N, POINTS, HEIGHTS)", "SQUARE[+$B, i % 2]"],
            *["np.interp($P, XS, self.line)", "np.interp($F, [0, 1], [$I % 7, 2], left=$F)"],
            *["(0.1 * $P + $F)", "($P - $P)", "abs($P)", "max($P, $F)", "sum(self.array)"],
            *["self.array[+$I]", "sum(h * v for h, v in zip(HEIGHTS, self.line))", "COUNTS[+$I]"],
            "POINTS[+$I]",
            depth=depth,
        )  # fmt: skip

    def of_objects(self, depth):
        """Return a float from an object, a dict, NumPy or a sum."""
        return self.pick(
            *["self.lag.y", "self.lags[$I % 3].last[$B]", "self.loop.inner.y"],
            *["self.loop.point.x", "CORNERS[$I % 2].x", "BY_INT[$I]", "BY_INT.get($I, 7.5)"],
            *["BY_SIDE[self.side][$B]", "BY_NAME['low']", "max(lag.y for lag in self.lags)"],
            *["float($P)"] * 5, "float(self.zero)", "float(self.zeros[$I])", "self.chain[0].share",
            *["self.zero", "self.loop.sums[$B]"] * self.mixes,
            *["sum(self.line)", "sum([a, 0.1, b, -a, 1e-17], b)"] * 2 * (not self.mixes),
            *["self.lag($F)", "self.lags[$I % 3]($F)", "self.loop.run($F)"] * self.has_effects,
            *["(self.lag.y - self.lag($F))", "self.lags[self.tick()]($F)"] * self.has_effects,
            *["self.lags[self.count % 3](float(self.tick()))"] * self.has_effects,
            depth=depth,
        )  # fmt: skip

    def real(self, depth):
        choice = self.random.choice
        if depth > 0 and self.random.random() < 0.3:
            return self.of_objects(depth)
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
            *["BY_PAIR[$I % 2, $B]", "BY_NAME['inner']['n']", "self.lags[$I % 3].calls"],
            "int(sum(point < a for point in POINTS) + ($P < $F))",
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
            *["all(m for m in self.marks)", "math.isfinite($F)", "bool($P < $F)", "($I in BY_INT)"],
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
                *["self.array[+$I] = $P", "self.zeros[$I % 3] += $F", "self.lags[$I % 3].y = $F"],
                *["self.lags[$I] = Lag($F)", "self.loop.point = Point($F, $I % 5)"],
                depth=2,
            )  # fmt: skip
            self.has_effects = True
            return text.replace("#", str(self.lists))
        if depth <= 0 or kind < 0.65:
            return self.pick(
                *["a = $F", "b += $F", "i = $I", "j *= $I", "j //= $I", "flag = $B", "a = b = $F"],
                *["a, b = b, $F", "self.level -= $F", "self.count = $I"],
                "self.line[self.count] = $F",
                *["self.zero += $F", "self.zero = 0", "self.clipped = $P", "self.lag.y -= $F"],
                *["self.lag = Lag($F)", "self.loop = Loop(Lag($F, 4.0))", "b, j = self.loop.point"],
                *["for stage in self.chain:\n    a = stage(a)"],
                *["for f in self.lags:\n    b += f(a)"],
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


SHARING_HEAD = """\
from typing import Annotated
from powershift_fmu import Input, Output

class Cell:
    def __init__(self, values):
        self.values = values
    def renew(self):
        self.values = [self.values[1], 7.0]
        return 1.0
    def add(self, values):
        self.values[0] += 1.0
        values[1] += self.values[0]
        return values[0]
class Box:
    def __init__(self, cell):
        self.cell = cell

class Programs:
    which: Annotated[int, Input()] = 0
    x: Annotated[float, Input()] = 0.0
    out: Annotated[float, Output()] = 0.0

    def __init__(self):
        self.row, self.cell, self.box = [1.0, 2.0], Cell([3.0, 4.0]), Box(Cell([5.0, 6.0]))
        self.cells = [Cell([8.0, 9.0]), Cell([10.0, 11.0])]
    def step(self, Ts):
"""


def sharing_program(random):
    """Return statements that pass lists and objects around, so that some get two names."""
    rows = ["self.row", "self.cell.values", "self.box.cell.values", "self.cells[1].values"]
    cells, lines = ["self.cell", "self.box.cell", "self.cells[0]", "self.cells[1]"], []
    row_places, cell_places = list(rows), list(cells)

    def row():
        return random.choice([*rows[-3:], rows[0], "[self.x, 0.5]", f"list({random.choice(rows)})"])

    def cell():
        return random.choice([*cells[-3:], cells[0], f"Cell({row()})", "Cell([self.x, 0.25])"])

    for k in range(random.randint(1, 2)):
        names, value = random.choice([(rows, row()), (cells, cell())])
        lines.append(f"name{k} = {value}")
        names.append(f"name{k}")
    for _ in range(random.randint(1, 2)):
        change = random.choice(
            [
                f"{random.choice(row_places)} = {row()}",
                f"{random.choice(cell_places)} = {cell()}",
                f"self.box = Box({cell()})",
                f"self.cells = [{cell()}, {cell()}]",
                f"self.row, self.cell.values = {row()}, {row()}",
                f"self.out += {cell()}.add({row()})",
                f"{random.choice(rows)}[0] += {cell()}.renew()",
            ]
        )
        lines.append(random.choice(["", "", "", "for k in range(2): "]) + change)
    if random.random() < 0.7:
        lines.append(f"{random.choice(rows[-2:])}[1] += 100.0")
        lines.append(f"self.out += {random.choice(cells[-2:])}.values[1] + {rows[-1]}[0]")
    return "\n".join(lines)


def sharing_source(bodies):
    calls = "".join(f"if self.which == {k}: self.program{k}()\n" for k in range(len(bodies)))
    methods = (f"def program{k}(self):\n{indent(x, '    ')}\n" for k, x in enumerate(bodies))
    return SHARING_HEAD + indent(calls, " " * 8) + indent("".join(methods), " " * 4)
