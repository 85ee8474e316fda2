"""A run, described once: as panels, figures and tables. All text in here is plain text.

Matplotlib (`page_figure`), the HTML report (`html`) and the terminal each draw what suits them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar, cast

from numpy.typing import NDArray

from ..design.driveline.design import Design
from ..model.kit.declaration import Quantity
from ..tables.timeline import Floats
from .display import COLOURS, INK, displayed
from .matrix import Matrix
from .recording import Recording, Signals

if TYPE_CHECKING:
    from .plots import Axes, Figure

# A "guide" is a line to judge another by, such as a gear's speed. Nothing is compared with it.
# A "limit" is drawn with both signs, and is cut off far beyond the panel's other lines.
# A "faint" line is background, and a "band" shades the times at which a flag is set.
Style = Literal["solid", "wide", "steps", "guide", "limit", "faint", "band"]

Fact = tuple[str, str]  # a label and its text
Content = TypeVar("Content")


class TextTable(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


class Line(NamedTuple):
    signal: str
    label: str
    colour: str = INK
    style: Style = "solid"
    factor: float = 1.0  # on top of the panel's
    formula: str = ""  # the label in TeX, where that can be typeset


class Panel(NamedTuple):
    """It shows factor * signal + offset, in its unit."""

    title: str
    lines: tuple[Line, ...]
    unit: str = ""
    factor: float = 1.0
    offset: float = 0.0
    is_tall: bool = False
    ticks: tuple[tuple[int, str], ...] = ()  # of a signal whose values have names
    is_detail: bool = False  # the report scrolls, and has room for it; a figure has not


class Phase(NamedTuple):
    name: str
    start: float
    end: float


class Closeup(NamedTuple):
    """One shift, as a calibrator looks at it."""

    title: str
    start: float
    end: float
    panels: list[Panel]
    phases: list[Phase]
    signals: Signals | None = None  # if it is not from the page's run

    def cut_from(self, run: Recording) -> "Closeup":
        """Return it with the signals that it shows, so that the run can be let go."""
        first, last = run["time"].searchsorted([self.start, self.end])
        names = ["time", *(line.signal for panel in self.panels for line in panel.lines)]
        return self._replace(signals={name: run[name][first : last + 1].copy() for name in names})


class Headline(NamedTuple):
    label: str
    value: str
    unit: str = ""


class OperatingPoints(NamedTuple):
    """The steps in which a source worked, as its map sees them."""

    speed: Floats
    torque: Floats
    seconds: Floats


class MapDrawing(NamedTuple):
    """Operating points, on axes other than time."""

    caption: str
    draw: Callable[["Axes"], None]
    is_detail: bool = False


class Sizing(NamedTuple):
    """What the clutches went through."""

    table: TextTable
    figure: "Figure"


class Account(NamedTuple):
    """In joules. A negative entry belongs to the other side."""

    supplied: Mapping[str, float]
    spent: Mapping[str, float]


def on_demand(work_out: Callable[[Any], Content]) -> Content:
    """A `cached_property`, typed so that it may take the place of one of a page's attributes."""
    return cast(Content, cached_property(work_out))


class Page:
    """Each kind of run fills in what it has, and works out a part only when that is asked for."""

    title = "Run"
    description = ""
    verdict = ""
    problems: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    layout: Design | None = None
    chart: TextTable | None = None
    panels: Sequence[Panel] = ()
    derived: Mapping[str, NDArray[Any]] = {}  # signals that lines may name, beside the run's
    shifts: TextTable | None = None
    matrix: Matrix | None = None
    closeups: Sequence[Closeup] = ()  # one for each row of `shifts`, or each cell of `matrix`
    roughness: Sequence[float] = ()  # of each close-up; the roughest are shown first
    events: TextTable | None = None  # each row starts with its time
    sizing: Sizing | None = None
    energy: Account | None = None
    maps: Sequence[MapDrawing] = ()
    tables: Sequence[TextTable] = ()
    facts: Sequence[Fact] = ()
    notes: Sequence[str] = ()
    quantities: Mapping[str, Quantity] = {}  # of the parameters

    def __init__(self, run: Recording) -> None:
        self.run = run
        self.parameters = run.parameters
        self.scope = f"{run['time'][-1] - run['time'][0]:.6g} s in {len(run['time']) - 1:,} steps"

    def signal(self, name: str) -> NDArray[Any]:
        return self.derived[name] if name in self.derived else self.run[name]

    @property
    def signals(self) -> list[str]:
        """Those that stand out in the panels, from the top."""
        lines = (line for panel in self.panels for line in panel.lines)
        return list(dict.fromkeys(x.signal for x in lines if x.style not in ("faint", "band")))


class SignalsPage(Page):
    """One panel for each unit."""

    def __init__(self, run: Recording, names: Sequence[str], title: str = "") -> None:
        super().__init__(run)
        self.panels = panels_by_unit(names, run.units, title)


def panel_of(title: str, si_unit: str, lines: Iterable[Line], is_tall: bool = False) -> Panel:
    """Return a panel in the unit that engineers read."""
    unit, factor, offset = displayed(si_unit)
    typeset = unit.replace("/s2", "/s²").replace("N.m", "N·m")
    return Panel(title, tuple(lines), typeset, factor, offset, is_tall)


def coloured(signals: Mapping[str, str]) -> list[Line]:
    """`signals` are by their labels."""
    return [Line(signals[label], label, colour) for label, colour in zip(signals, cycle(COLOURS))]


def panels_by_unit(names: Iterable[str], units: Mapping[str, str], title: str) -> list[Panel]:
    groups: dict[str, dict[str, str]] = {}
    for name in names:
        groups.setdefault(units.get(name, ""), {})[name] = name
    return [panel_of(title, unit, coloured(members)) for unit, members in groups.items()]
