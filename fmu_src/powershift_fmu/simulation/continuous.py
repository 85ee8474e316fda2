"""Runs the continuous-time model over a whole set of inputs, and records it."""

from array import array
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..design.gearbox.variants import gearbox_alone
from ..design.settings.parameter_file import Parameters, Settings
from ..model.kit.declaration import Quantity, Variable
from ..model.kit.errors import PowershiftError
from ..model.powershift.gearbox import GEARBOX, IDEAL_OUTPUTS, IDEAL_PARAMETERS
from ..results.energy import Energy, port_work
from ..results.recording import Record
from ..results.result import typed_signals
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.table import Table
from ..tables.timeline import Progress, Timeline, no_progress
from .continuous_modes import STUCK, Mechanics
from .continuous_solver import InputsAt, Stretch, integrate
from .events import gear_events
from .gearbox_result import GearboxResult
from .inputs import FunctionSource, Inputs, Source, input_source, span

MAX_STEP = Variable("max_step", float, Quantity("s", "Longest solver step", above=0))

# This many steps within this time, with no row of a table to explain them, would never end.
PILE_UP_STEPS, PILE_UP_TIME = 1000, 1e-3

COLUMNS = GEARBOX.inputs + IDEAL_OUTPUTS


class _ContinuousResult(GearboxResult):
    @cached_property
    def energy(self) -> Energy:
        """Its rows have the torques at their time, and not those held over a step."""
        means = (np.convolve(self[f"M{n}"], [0.5, 0.5])[:-1] for n in "12")
        into, out = port_work(zip(means, (self["phi1"], self["phi2"]), strict=True))
        return super().energy._replace(work_in=into, work_out=out)


def simulate_continuous(
    inputs: Inputs,
    parameters: Parameters = None,
    *,
    step: float | str | None = None,
    stop: float | str | None = None,
    max_step: float = 0.1,
    progress: Progress = no_progress,
    column: ColumnMap | None = None,
    columns: ColumnList | None = None,
    period: float | str | None = None,
) -> GearboxResult:
    """Run the paper's continuous-time model of the ideal clutch, with a variable step.

    The arguments are those of `simulate`. The result has a row every `step` seconds, or without
    one at each of the solver's points. Its events have their exact times. A pulse in an input
    function can be missed if it is shorter than `max_step`.

    >>> run = simulate_continuous(lambda t: {"M1": 40, "M2": -60, "Kca": 80, "Kcb": 0}, stop=1)
    >>> round(run.events[0].time, 4)
    0.0495
    """
    settings = Settings.of(parameters)
    transmission = gearbox_alone(settings, None)
    if transmission.model is not GEARBOX:
        raise PowershiftError("the continuous model is of the paper's gearbox, and no driveline")
    reading = settings.reading(column, columns, period)
    options = {"step": settings.option("step", step), "stop": settings.option("stop", stop)}
    values = transmission.parameters
    for option in GEARBOX.parameters[len(IDEAL_PARAMETERS) :]:
        if option.start_in(values) != option.start:
            raise PowershiftError(f"the continuous model has ideal clutches, and no {option.name}")
    mechanics = Mechanics(GEARBOX.configured(values))
    choice = Choice.of(**reading)
    source = input_source(settings.file("input", inputs), values, choice=choice)
    start, end = span(source, options["stop"])
    Timeline.of(start, end, MAX_STEP.checked(max_step))  # for the limit on steps
    output_times = (
        None if options["step"] is None else Timeline.of(start, end, options["step"]).time
    )

    # The solver counts from zero: at a Unix time, a float is too coarse to locate an event.
    if isinstance(source, Table):
        source = Table(source.time - start, source.columns, source.origin)
    grid = None if output_times is None else output_times - start
    numbers, change_times, gears = array("d"), [0.0], [0]
    done = 0
    for stretch in _stretches(mechanics, source, end - start, max_step):
        gear = _gear(stretch, 0.5 * (stretch.start + stretch.end))
        if gear != gears[-1] and stretch.end - stretch.start > 1e-8:  # not one of two that coincide
            change_times.append(stretch.start)
            gears.append(gear)
        if grid is None:
            times = [stretch.end] if numbers else [stretch.start, stretch.end]
        else:
            first, done = done, int(np.searchsorted(grid, stretch.end, "right"))
            times = grid[first:done].tolist()
        for time in times:
            numbers.extend(_row(mechanics, stretch, time))
        progress(stretch.end / (end - start))

    rows = np.frombuffer(numbers).reshape(-1, 1 + len(COLUMNS))
    signals = {"time": start + rows[:, 0] if output_times is None else output_times}
    signals |= typed_signals(COLUMNS, rows[:, 1:])
    for heat in ("heat_a", "heat_b"):  # interpolation can dip by round-off
        signals[heat] = np.maximum.accumulate(signals[heat])
    run = _ContinuousResult(signals, transmission, values)
    run.events = gear_events(start + np.array(change_times), np.array(gears), values)
    run.origin = source.origin
    run._record = Record(options | reading | {"continuous": True}, transmission.tables(values))
    return run


def _stretches(
    mechanics: Mechanics, source: Source, stop: float, max_step: float
) -> Iterator[Stretch]:
    state = np.array([mechanics.p.w1_start, mechanics.p.w2_start, *[0.0] * 8])
    for begin, end, inputs in _smooth_pieces(source, stop):
        recent = deque([begin], maxlen=PILE_UP_STEPS)
        try:
            for stretch in integrate(mechanics, state, begin, end, inputs, max_step):
                recent.append(stretch.end)
                crowded = recent[-1] - recent[0] < min(PILE_UP_TIME, max_step)
                if len(recent) == PILE_UP_STEPS and crowded:
                    raise PowershiftError(
                        f"events pile up at {stretch.end:.9g} s into the run and the continuous "
                        "solver cannot go on; the fixed-step model has no such limit"
                    )
                yield stretch
        except ArithmeticError as error:
            raise PowershiftError(
                f"the continuous solver failed at {recent[-1]:g} s into the run ({error}): an "
                "input or a parameter is far too large or small"
            ) from None
        state = stretch.state(end)


def _smooth_pieces(source: Source, stop: float) -> Iterator[tuple[float, float, InputsAt]]:
    """Cut a table at its rows and where a capacity passes zero; in between all is linear."""
    if isinstance(source, FunctionSource):
        yield 0.0, stop, source.row
        return
    time, knots = source.time, [source.time, np.array([stop])]
    for K in (source.columns["Kca"], source.columns["Kcb"]):
        i = np.flatnonzero(np.sign(K[:-1]) * np.sign(K[1:]) < 0)
        knots.append(time[i] + (time[i + 1] - time[i]) * K[i] / (K[i] - K[i + 1]))
    edges = np.unique(np.concatenate(knots).clip(0.0, stop))
    firsts, lasts = source.at(edges[:-1], "right"), source.at(edges[1:], "left")
    for (begin, end), first, last in zip(pairwise(edges.tolist()), firsts, lasts, strict=True):
        yield begin, end, _line(begin, end, first.tolist(), last.tolist())


def _line(begin: float, end: float, first: list[float], last: list[float]) -> InputsAt:
    pairs = list(zip(first, last, strict=True))
    return lambda t: [x + (y - x) * ((t - begin) / (end - begin)) for x, y in pairs]


def _gear(stretch: Stretch, time: float) -> int:
    capacities = stretch.inputs(time)[2:]
    return sum(1 << c for c in (0, 1) if stretch.mode[c] == STUCK and capacities[c] > 0.0)


def _row(mechanics: Mechanics, stretch: Stretch, time: float) -> list[float]:
    u, mode, (Ra, Rb) = stretch.inputs(time), stretch.mode, mechanics.ratios
    w1, w2, phi1, phi2, *heats = stretch.state(time)[:6].tolist()
    if STUCK in mode:
        w1 = mechanics.ratios[mode.index(STUCK)] * w2
    limits = max(u[2], 0.0), max(u[3], 0.0)
    torques = mechanics.dynamics(mode, u)[1]
    Mca, Mcb = (max(-K, min(M, K)) + 0.0 for M, K in zip(torques, limits, strict=True))
    slip_a, slip_b, gear = w1 - Ra * w2, w1 - Rb * w2, _gear(stretch, time)
    return [
        time, *u, w1, w2, phi1, phi2, Mca, Mcb, Ra * Mca + Rb * Mcb, slip_a, slip_b,
        gear & 1, gear >> 1, gear, abs(Mca * slip_a), abs(Mcb * slip_b), *heats,
    ]  # fmt: skip
