"""One disturbance on one wire. Between its start and its stop, it passes on

    rounded(gain * source + offset + noise)

where the source is the delayed signal, a fixed value, or the last value from before the start.
"""

import sys
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, NamedTuple

from ..kit.arithmetic import between
from ..kit.declaration import Quantity as Q
from ..kit.declaration import Variable
from ..kit.model import Model, NoTables
from . import noise
from .noise import Generator

LARGEST = sys.float_info.max
# A double beyond 2**52 has no fraction, so adding this and taking it off again rounds.
ROUNDER, MOST_ROUNDED = 1.5 * 2.0**52, 2.0**51
SAME_STEP = 1e-9  # of a step, by which a delay may miss a whole number of them
SIGNAL = "signal's"  # stands for the unit, which differs from wire to wire


@dataclass(frozen=True, slots=True)
class Parameters:
    seed: Generator
    start: Annotated[float, Q("s", "Time at which the disturbance starts")] = -LARGEST
    stop: Annotated[float, Q("s", "Time at which the disturbance stops")] = LARGEST
    delay: Annotated[float, Q("s", "Delay of the signal", min=0)] = 0.0
    frozen: Annotated[bool, Q("", "Whether the signal keeps its last value")] = False
    is_fixed: Annotated[bool, Q("", "Whether a fixed value replaces the signal")] = False
    value: Annotated[float, Q(SIGNAL, "Fixed value of the signal")] = 0.0
    gain: Annotated[float, Q("1", "Factor on the signal")] = 1.0
    offset: Annotated[float, Q(SIGNAL, "Offset of the signal")] = 0.0
    noise: Annotated[float, Q(SIGNAL, "Standard deviation of the signal's noise", min=0)] = 0.0
    resolution: Annotated[float, Q(SIGNAL, "Resolution of the signal; 0 is exact", min=0)] = 0.0
    lowest: Annotated[float, Q(SIGNAL, "Lowest value of the signal")] = -LARGEST
    highest: Annotated[float, Q(SIGNAL, "Highest value of the signal")] = LARGEST
    is_whole: Annotated[bool, Q("", "Whether the signal is an integer or a Boolean")] = False
    period: Annotated[float, Q("s", "Time between the samples of the signal", above=0)] = 0.01


class Inputs(NamedTuple):
    true: Annotated[float, Q(SIGNAL, "True signal")] = 0.0
    clock: Annotated[float, Q("s", "Time at the end of the step")] = 0.0


@dataclass(slots=True)
class Sample:
    value: Annotated[float, Q(SIGNAL, "Earlier value of the true signal", internal=True)]


@dataclass(slots=True)
class State:
    passed_on: Annotated[float, Q(SIGNAL, "Signal that the disturbance passes on", watched=True)]
    last: Annotated[float, Q(SIGNAL, "Last undisturbed value", internal=True, watched=True)]
    generator: Generator
    newest: Annotated[int, Q("", "Place of the newest sample in the ring", internal=True)]
    ring: list[Sample]


@dataclass(slots=True)
class Work:
    Ts: float = 0.0
    steps_back: int = 0
    share_further: float = 0.0  # of the way to the sample before that one


def check(_layout: NoTables, _p: Parameters, _work: Work) -> None:
    """The design checks the keys against each other, and chooses a ring that holds the delay."""


def prepare(_layout: NoTables, p: Parameters, Ts: float, work: Work) -> None:
    """A whole number cannot be interpolated, so it takes the nearest sample."""
    work.Ts = Ts
    steps = p.delay / p.period
    work.steps_back = int(steps + SAME_STEP + (0.5 if p.is_whole else 0.0))
    rest = steps - work.steps_back
    work.share_further = rest if rest > SAME_STEP and not p.is_whole else 0.0


def start(_layout: NoTables, p: Parameters, _work: Work, s: State, u: Inputs) -> None:
    """The signal has been steady until now. The noise begins with the first step."""
    noise.copy(p.seed, s.generator)
    for sample in s.ring:
        sample.value = u.true
    s.passed_on, s.last = u.true, u.true
    if p.start <= u.clock < p.stop:
        s.passed_on = disturbed(p, p.value if p.is_fixed else u.true, 0.0)


def step(_layout: NoTables, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    s.newest = s.newest + 1 if s.newest + 1 < len(s.ring) else 0
    s.ring[s.newest].value = u.true
    # The middle of the step decides, so that round-off in the time cannot.
    if not p.start <= u.clock - 0.5 * work.Ts < p.stop:
        s.passed_on, s.last = u.true, u.true
        return
    source = p.value if p.is_fixed else s.last if p.frozen else delayed(work, s)
    chance = 0.0
    if p.noise:
        chance = noise.gaussian(s.generator)
    s.passed_on = disturbed(p, source, p.noise * chance)


def earlier(s: State, steps: int) -> float:
    place = s.newest - steps
    return s.ring[place if place >= 0 else place + len(s.ring)].value


def delayed(work: Work, s: State) -> float:
    newer, older = earlier(s, work.steps_back), earlier(s, work.steps_back + 1)
    return between(newer, older, work.share_further)


def disturbed(p: Parameters, source: float, error: float) -> float:
    value = p.gain * source + p.offset + error
    if p.resolution:
        value = rounded(value, p.resolution)
    if p.is_whole:
        value = rounded(value, 1.0)
    return min(max(value, p.lowest), p.highest)


def rounded(value: float, resolution: float) -> float:
    counts = value / resolution
    return (counts + ROUNDER - ROUNDER) * resolution if abs(counts) < MOST_ROUNDED else value


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class _ForASignal(Model):
    """Its ports have the signal's type and unit. The C has doubles for all, and so serves all."""

    kind: type
    unit: str

    def _exposed(self, v: Variable) -> Variable:
        if v.quantity.unit != SIGNAL:
            return v
        kind = self.kind if v.name in ("true", "passed_on") else float
        quantity = replace(v.quantity, unit=self.unit)
        return replace(v, type=kind, start=kind(v.start), quantity=quantity)


@lru_cache(maxsize=32)
def disturbance_model(kind: type, unit: str, samples: int) -> Model:
    """It can delay the signal by two steps fewer than it has `samples`."""
    return _ForASignal(
        name="Disturbance",
        description="Disturbs the signal on one wire",
        family="Disturbance",
        recipe=(__name__, "disturbance_model", (kind, unit, samples)),
        starts_from_inputs=True,
        parameter_type=Parameters,
        input_type=Inputs,
        state_type=State,
        parts={Sample: [f"sample_{k}" for k in range(samples)]},
        new_work=Work,
        check_stage=check,
        prepare_stage=prepare,
        start_stage=start,
        step_stage=step,
        kind=kind,
        unit=unit,
    )
