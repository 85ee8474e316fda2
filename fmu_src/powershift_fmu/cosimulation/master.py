"""A small fixed-step co-simulation master."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from math import isclose, isfinite
from typing import NamedTuple

import numpy as np

from ..files import PathLike
from ..model.declaration import Quantity, Variable
from ..model.errors import PowershiftError
from ..results.result import Result, Signals
from ..tables.timeline import Floats, Progress, Timeline, no_progress
from . import wiring
from .fmu import open_fmu
from .participant import Block, BlockParticipant, Participant, Port

SETTLING_PASSES = 100


class CosimResult(Result):
    """Every output, as "part.variable", and the coupling's energy error in joules by shaft."""

    def __init__(
        self, signals: Signals, units: Mapping[str, str], energy: dict[str, float]
    ) -> None:
        super().__init__(signals, units)
        self.coupling_energy = energy


class _Link(NamedTuple):
    """One part, and where its inputs and outputs are in the list of all outputs."""

    part: Participant
    write: Callable[[Sequence[float]], None]
    read: Callable[[], list[float]]
    sources: list[int]
    outputs: slice

    def feed(self, values: list[float]) -> None:
        self.write([values[i] for i in self.sources])


def cosimulate(
    parts: Mapping[str, PathLike | Block],
    parameters: Mapping[str, float] | None = None,
    *,
    step: float,
    stop: float,
    start: float = 0.0,
    connections: Iterable[tuple[str, str]] = (),
    shafts: Iterable[tuple[str, str]] = (),
    parallel: bool = False,
    progress: Progress = no_progress,
) -> CosimResult:
    """Run FMUs and `Block`s together. Variables are named "part.variable".

    `parameters` sets parameters and holds inputs constant. `connections` lists (output, input)
    pairs. Any other input is fed by the output of the same name, or else keeps its start value.

    Parts step in the order given, each with the newest values; if `parallel`, all step with the
    values from the start of the step. For each (torque, speed) pair of outputs in `shafts`, the
    result's `coupling_energy` has the energy that holding those signals has created.
    """
    timeline, shafts, connections = Timeline.of(start, stop, step), list(shafts), list(connections)
    with ExitStack() as cleanup:
        running: dict[str, Participant] = {}
        for name, part in parts.items():
            if "." in name:
                raise PowershiftError(f"the part name {name!r} must not contain a dot")
            if isinstance(part, Block):
                running[name] = BlockParticipant(name, part)
            elif callable(part):
                raise PowershiftError(f"{name} is a function: wrap it in a Block")
            else:
                running[name] = cleanup.enter_context(open_fmu(part, name))

        ports, parameters = wiring.all_ports(running), parameters or {}
        for source, sink in connections:
            if sink in parameters:
                raise PowershiftError(f"{sink} is both set and fed by {source}")
        connections += wiring.same_names(ports, [*parameters, *(sink for _, sink in connections)])
        sources = wiring.checked_sources(ports, connections)
        for shaft in shafts:
            _check_shaft(ports, sources, *shaft)
        for name, value in parameters.items():
            wiring.find(ports, name, "parameter", "input")
            part_name, _, variable = name.partition(".")
            finite = Variable(name, float, Quantity("", "")).checked(value)
            running[part_name].writer([variable])([finite])

        names = [name for name, port in ports.items() if port.causality == "output"]
        links = [_link(name, part, names, sources) for name, part in running.items()]
        rows = _run(links, names, timeline, parallel, progress)

    signals: Signals = {"time": timeline.time}
    for column, name in enumerate(names):
        signals[name] = rows[:, column].astype(ports[name].kind or float, copy=False)
    order = [] if parallel else list(parts)
    energy = {torque: _created_energy(signals, torque, speed, order) for torque, speed in shafts}
    return CosimResult(signals, {name: ports[name].unit for name in names}, energy)


def _part(name: str) -> str:
    return name.partition(".")[0]


def _link(name: str, part: Participant, names: list[str], sources: Mapping[str, str]) -> _Link:
    inputs = [variable for variable in part.ports if f"{name}.{variable}" in sources]
    own = [column for column, output in enumerate(names) if _part(output) == name]
    return _Link(
        part,
        part.writer(inputs),
        part.reader([names[column].partition(".")[2] for column in own]),
        [names.index(sources[f"{name}.{variable}"]) for variable in inputs],
        slice(own[0], own[-1] + 1) if own else slice(0, 0),
    )


def _run(
    links: list[_Link], names: list[str], timeline: Timeline, parallel: bool, progress: Progress
) -> Floats:
    def fetch(link: _Link, time: float) -> None:
        values[link.outputs] = outputs = link.read()
        if not isfinite(sum(outputs)):
            for name, value in zip(names, values, strict=True):
                if not isfinite(value):
                    raise PowershiftError(f"{name} became {value} at {time:g} s")

    start, values = float(timeline.time[0]), [0.0] * len(names)
    for link in links:
        link.part.enter_initialization(start)
        fetch(link, start)
    for _ in range(SETTLING_PASSES):
        before = list(values)
        for link in links:
            link.feed(values)
            fetch(link, start)
        moving = [n for n, x, y in zip(names, before, values, strict=True) if not isclose(x, y)]
        if not moving:
            break
    else:
        raise PowershiftError(f"the initial values do not settle: {moving[0]} keeps changing")
    for link in links:
        link.part.exit_initialization()
        fetch(link, start)

    rows = np.empty((len(timeline.time), len(names)))
    rows[0] = values
    for batch in timeline.batches(progress):
        steps = zip(timeline.time[batch].tolist(), timeline.lengths[batch].tolist(), strict=True)
        for row, (time, length) in enumerate(steps, batch.start + 1):
            seen = list(values) if parallel else values
            for link in links:
                link.feed(seen)
                link.part.step(time, length)
                fetch(link, time + length)
            rows[row] = values
    return rows


def _check_shaft(ports: wiring.Ports, sources: Mapping[str, str], torque: str, speed: str) -> None:
    for output, unit, partner in ((torque, "N.m", speed), (speed, "rad/s", torque)):
        if not wiring.same_unit(wiring.find(ports, output, "output"), Port("output", unit)):
            raise PowershiftError(f"a shaft needs {output} in {unit}, not {ports[output].unit}")
        if not any(_part(sink) == _part(partner) for sink in sources if sources[sink] == output):
            raise PowershiftError(f"a shaft needs {output} to feed {_part(partner)}")


def _created_energy(signals: Signals, torque: str, speed: str, order: list[str]) -> float:
    """Return the work that the inertia received, less what the torque's source reckons it did."""
    M, w = signals[torque], signals[speed]
    lead = order.index(_part(speed)) - order.index(_part(torque)) if order else 0
    received = (M[1:] if lead > 0 else M[:-1]) * 0.5 * (w[:-1] + w[1:])
    done = M[1:] * (w[1:] if lead < 0 else w[:-1])
    return float(np.sum((received - done) * np.diff(signals["time"])))
