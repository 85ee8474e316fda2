"""The master's loop in Python. Each part's calls are bound once, before the first step."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np

from ..memory import require_room
from ..model.kit.errors import PowershiftError
from ..tables.timeline import SHORTEN, Progress, Timeline
from .angles import RampedFmu
from .frame import Frame, Memory, Rows
from .names import by_part, variable_of
from .participant import Participant, Write
from .ports import Ports
from .schedule import completes, note_ending
from .wire import Wire, Wires
from .wiring import signals


class _Link(NamedTuple):
    name: str
    pick: Callable[[Memory], Sequence[float]]
    write: Write
    step: Callable[[float, float], float | None]
    read: Callable[[], None]


class Stepper:
    """Make it in initialization mode, where inputs may still be read back."""

    def __init__(
        self, parts: Mapping[str, Participant], ports: Ports, wires: Wires,
        ramped: Mapping[str, RampedFmu],
    ) -> None:  # fmt: skip
        # FMI has one call for each type, and a frame is quickest to read in its own order.
        outputs = by_part(sorted(signals(ports, "output"), key=lambda name: ports[name].type))
        self.frame = frame = Frame({n: ports[n] for part in parts for n in outputs.get(part, [])})
        ramps = {name for fmu in ramped.values() for name in fmu.inputs}
        held = (name for name in wires if name not in ramps)
        inputs = by_part(sorted(held, key=lambda n: (ports[n].type, frame.offset(wires[n].source))))
        links = {
            name: self._link(part, inputs.get(name, []), outputs.get(name, []), wires)
            for name, part in parts.items()
        }
        for name, fmu in ramped.items():
            links[name] = self._with_ramps(links[name], fmu)
        self.links = list(links.values())

    def _link(
        self, part: Participant, inputs: list[str], outputs: list[str], wires: Wires
    ) -> _Link:
        feeding = [wires[name] for name in inputs]
        write = _converting(part.writer([variable_of(name) for name in inputs]), feeding)
        return _Link(
            part.name,
            self.frame.picker([wire.source for wire in feeding]),
            write if part.refuses_nan else _finite_only(write),
            part.step,
            part.reader([variable_of(name) for name in outputs], self.frame.places(outputs)),
        )

    def _with_ramps(self, link: _Link, fmu: RampedFmu) -> _Link:
        pick_motion, take_motion = self.frame.picker(fmu.sources), _finite_only(fmu.take)

        def pick(memory: Memory) -> Sequence[float]:
            take_motion(pick_motion(memory))
            return link.pick(memory)

        return link._replace(pick=pick, step=fmu.step)

    def run(self, timeline: Timeline, parallel: bool, progress: Progress) -> Rows:
        """Return a row for each point of the timeline that all parts have reached."""
        frame, time = self.frame, timeline.time
        for link in self.links:
            link.read()
        needed = len(time) * frame.dtype.itemsize
        require_room(needed, f"the outputs of {len(timeline.lengths):,} steps", SHORTEN)
        rows = np.empty(len(time), frame.dtype)
        rows[:1] = frame.rows(frame.memory)
        frame.require_finite(rows[:1], time)

        for batch in timeline.batches(progress):
            first, record = batch.start + 1, bytearray()
            steps = zip(time[batch].tolist(), timeline.lengths[batch].tolist(), strict=True)
            try:
                ending = self._advance(steps, parallel, record)
            except PowershiftError:
                frame.require_finite(frame.rows(record + frame.memory), time[first:])
                raise
            fresh = frame.rows(record)
            frame.require_finite(fresh, time[first:])
            rows[first : first + len(fresh)] = fresh
            if ending:
                note_ending(*ending, timeline, batch.start + len(fresh))
                progress(1.0)
                return rows[: first + len(fresh)].copy()
        return rows

    def _advance(
        self, steps: Iterable[tuple[float, float]], parallel: bool, record: bytearray
    ) -> tuple[str, float] | None:
        """Add a row to `record` for each step. Return who ended the simulation, and when."""
        links, memory, ending = [(*link,) for link in self.links], self.frame.memory, None
        for time, length in steps:
            seen = bytes(memory) if parallel else memory
            for name, pick, write, step, read in links:
                write(pick(seen))
                reached = step(time, length)
                if reached is not None:
                    ending = name, reached
                    if not completes(reached, time, length):
                        return ending
                read()
            record += memory
            if ending:
                break
        return ending


def _converting(write: Write, wires: Sequence[Wire]) -> Write:
    changing = [(index, wire) for index, wire in enumerate(wires) if not wire.is_plain]

    def converted(values: Sequence[float]) -> None:
        values = list(values)
        for index, wire in changing:
            values[index] = wire(values[index])
        write(values)

    return converted if changing else write


def _finite_only(write: Write) -> Write:
    def guarded(values: Sequence[float]) -> None:
        if not isfinite(sum(values)) and not all(map(isfinite, values)):
            raise PowershiftError("an input is not finite")  # `run` finds out which, and since when
        write(values)

    return guarded
