"""What a report shows. All text in here is plain text."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any, Literal, NamedTuple

from ...model.kit.declaration import Quantity
from ..display import displayed
from ..plots import COLOURS, INK, Figure, Signals
from ..terminal import TextTable

# A "guide" is a line to judge another by, such as a gear's speed. Nothing is compared with it.
# A "limit" is drawn with both signs, and is cut off far beyond the panel's other lines.
Style = Literal["solid", "wide", "steps", "guide", "limit"]


class Line(NamedTuple):
    signal: str
    label: str
    colour: str = INK
    style: Style = "solid"
    factor: float = 1.0  # on top of the panel's


class Panel(NamedTuple):
    """It shows factor * signal + offset, in its unit."""

    title: str
    lines: tuple[Line, ...]
    unit: str = ""
    factor: float = 1.0
    offset: float = 0.0
    is_tall: bool = False
    ticks: tuple[tuple[int, str], ...] = ()  # of a signal whose values have names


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


class Headline(NamedTuple):
    label: str
    value: str
    unit: str = ""


class Drawing(NamedTuple):
    caption: str
    draw: Callable[[], Figure]


class Account(NamedTuple):
    """In joules. A negative entry belongs to the other side."""

    supplied: Mapping[str, float]
    spent: Mapping[str, float]


@dataclass
class Page:
    title: str
    panels: list[Panel]
    description: str = ""
    verdict: str = ""
    problems: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    facts: Sequence[tuple[str, str]] = ()
    tables: Sequence[TextTable] = ()
    layout: Drawing | None = None
    chart: TextTable | None = None
    derived: Signals = field(default_factory=dict)  # that lines may name, beside the run's signals
    shifts: TextTable | None = None
    closeups: Sequence[Closeup] = ()  # one for each row of `shifts`
    first_closeup: int = 0
    events: TextTable | None = None  # each row starts with its time
    energy: Account | None = None
    maps: Sequence[Drawing] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)
    quantities: Mapping[str, Quantity] = field(default_factory=dict)  # of the parameters

    @property
    def signals(self) -> list[str]:
        """Those in the panels, from the top."""
        return list(dict.fromkeys(line.signal for panel in self.panels for line in panel.lines))


def panel_of(title: str, si_unit: str, lines: Iterable[Line], is_tall: bool = False) -> Panel:
    """Return a panel in the unit that engineers read."""
    unit, factor, offset = displayed(si_unit)
    return Panel(title, tuple(lines), unit.replace("/s2", "/s²"), factor, offset, is_tall)


def coloured(signals: Mapping[str, str]) -> list[Line]:
    """`signals` are by their labels."""
    return [Line(signals[label], label, colour) for label, colour in zip(signals, cycle(COLOURS))]


def panels_by_unit(names: Iterable[str], units: Mapping[str, str], title: str) -> list[Panel]:
    groups: dict[str, dict[str, str]] = {}
    for name in names:
        groups.setdefault(units[name], {})[name] = name
    return [panel_of(title, unit, coloured(members)) for unit, members in groups.items()]
