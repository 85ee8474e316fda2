"""The master's loop in C, for parts that are all compiled models. It gives the same bits."""

from collections.abc import Callable, Mapping
from ctypes import CDLL, addressof, c_bool, c_double, c_size_t, c_void_p, cast, create_string_buffer
from functools import lru_cache
from typing import NoReturn

import numpy as np

from ..export.native.library import library
from ..export.native.self_check import Compiled, NativeLimit
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Flat, Model
from ..model.user.model import UserModel
from ..results.recording import Signals
from ..tables.timeline import BATCH, Floats, Progress, Timeline
from .embedded import ModelParticipant
from .names import by_part, part_of, variable_of
from .participant import Participant
from .stepping import Stepper
from .tape import Strides, Tape
from .wire import Wires

# loop.c has these as structs.
WIRE = np.dtype([("from", np.uintp), ("to", np.uintp), ("low", float), ("high", float)], align=True)
ADDRESS = np.uintp
COMPILED_BATCH = 8 * BATCH


class _NotCompiled(Exception):
    pass


@lru_cache(maxsize=32)
def _library(model: Model) -> CDLL:
    """Looking for the compiler takes as long as a thousand steps, so each success is kept."""
    if (found := library(model, "loop.c")) is None:
        raise _NotCompiled
    found.memory_size.restype = found.loop.restype = c_size_t
    found.start.restype = c_bool
    return found


def start_in_c(model: Model, parameters: bytes, inputs: bytes) -> Flat | None:
    """Python takes as long for this as the loop for a short drive. None leaves it to Python."""
    try:
        compiled = _library(model)
    except _NotCompiled:
        return None
    memory, state = create_string_buffer(compiled.memory_size()), (c_double * len(model.states))()
    if not compiled.start(parameters, memory, state, inputs):
        return None
    return tuple(v.type(x) for v, x in zip(model.states, state, strict=True))


class CompiledLoop:
    """Make it once the parts are initialized."""

    @classmethod
    def of(cls, parts: Mapping[str, Participant], wires: Wires) -> "CompiledLoop | None":
        models = {name: part for name, part in parts.items() if isinstance(part, ModelParticipant)}
        if len(models) < len(parts) or not all(wire.is_plain for wire in wires.values()):
            return None
        if not all(part.part.may_compile for part in models.values()):
            return None
        try:
            return cls(models, [_library(part.model) for part in models.values()], wires)
        except _NotCompiled:
            return None

    def __init__(
        self, parts: Mapping[str, ModelParticipant], libraries: list[CDLL], wires: Wires
    ) -> None:
        self.parts, self.libraries = parts, libraries
        self.inputs: dict[str, int] = {}  # each part's first cell
        self.states: dict[str, int] = {}
        values: list[float] = []
        for name, part in parts.items():
            self.inputs[name], self.states[name] = len(values), len(values) + len(part.inputs)
            values += [*part.inputs, *(part.state or ())]
        self.cells = np.array(values, dtype=float)
        self.parameters = [np.array(part.parameters) for part in parts.values()]
        fed = by_part(wires)
        self.wires = [
            np.array([self._wire(wires[n].source, n) for n in fed.get(name, [])], WIRE)
            for name in parts
        ]

    def _output_cell(self, name: str) -> int:
        part = part_of(name)
        return self.states[part] + self.parts[part].state_places[variable_of(name)]

    def _wire(self, source: str, sink: str) -> tuple[int, int, float, float]:
        part = self.parts[part_of(sink)]
        place = part.input_places[variable_of(sink)]
        cell = self.inputs[part.name] + place
        return self._output_cell(source), cell, *part.model.inputs[place].limits

    def run(
        self, timeline: Timeline, parallel: bool, progress: Progress, recorded: Strides,
        in_python: Callable[[], Stepper],
    ) -> Signals:  # fmt: skip
        """Return the `recorded` outputs. `in_python` repeats a refused step, for its message."""
        cells = {name: self._output_cell(name) for name in recorded}
        types = {n: self.parts[part_of(n)].ports[variable_of(n)].kind for n in recorded}
        tape = Tape(recorded, types, len(timeline.lengths), COMPILED_BATCH)
        tape.write(0, {name: self.cells[cell] for name, cell in cells.items()})
        for batch in timeline.batches(progress, COMPILED_BATCH):
            before = self.cells.copy()
            record = [(cells[name], place) for name, place in tape.places(batch).items()]
            reached = self._loop(timeline, parallel, record, batch.start, batch.stop)
            if reached < batch.stop:
                refused = self.cells.copy()
                self.cells[:] = before  # the refused step has changed some
                self._loop(timeline, parallel, [], batch.start, reached)
                self._name_a_native_limit(timeline, reached, refused)
                self._refuse(timeline, parallel, reached, in_python)
            tape.keep(batch)
        tape.write(-1, {name: self.cells[cell] for name, cell in cells.items()})
        return tape.signals

    def _loop(
        self, timeline: Timeline, parallel: bool, record: list[tuple[int, Floats]], first: int,
        last: int,
    ) -> int:  # fmt: skip
        memories = [create_string_buffer(each.memory_size()) for each in self.libraries]
        parts = [
            (
                cast(compiled.advance, c_void_p).value, p.ctypes.data, addressof(memory),
                self.cells[self.states[name] :].ctypes.data,
                self.cells[self.inputs[name] :].ctypes.data, *_span(wires),
            )
            for name, compiled, p, memory, wires in zip(
                self.parts, self.libraries, self.parameters, memories, self.wires, strict=True
            )
        ]  # fmt: skip
        scheduled = [
            (self.inputs[name] + part.input_places[variable], np.ascontiguousarray(values, float))
            for name, part in self.parts.items()
            for variable, values in part.part.scheduled.items()
            if any(values.strides)  # a broadcast constant has been in its cell since the start
        ]
        tables = [np.array(parts, ADDRESS), _columns(scheduled), _columns(record)]
        spans = (address for table in tables for address in _span(table))
        plan = [self.cells.ctypes.data, timeline.lengths.ctypes.data, *spans, parallel]
        packed, steps = np.array(plan, ADDRESS), (c_size_t(first), c_size_t(last))
        return int(self.libraries[0].loop(c_void_p(packed.ctypes.data), *steps))

    def _name_a_native_limit(self, timeline: Timeline, k: int, refused: Floats) -> None:
        """A user's class may fail in C where its Python would go on, perhaps for ever."""
        for name, part in self.parts.items():
            if isinstance(part.model, UserModel):
                first = self.states[name]
                state = self.cells[first : first + len(part.model.states)].tolist()
                inputs = refused[self.inputs[name] : first].tolist()
                compiled = Compiled(library(part.model, "check.c"), part.model, part.part.values)
                try:
                    compiled.step(state, inputs, timeline.lengths[k])
                except NativeLimit as error:
                    when = f"in the step from {timeline.time[k]:g} s"
                    raise PowershiftError(f"{name}: {error} ({when})") from None
                except PowershiftError:
                    continue  # Python fails too, and says why

    def _refuse(
        self, timeline: Timeline, parallel: bool, k: int, in_python: Callable[[], Stepper]
    ) -> NoReturn:
        for name, part in self.parts.items():
            numbers = self.cells[self.states[name] :].tolist()
            part.state = tuple(v.type(x) for v, x in zip(part.model.states, numbers, strict=False))
            part.row = k
        one_step = Timeline(timeline.time[k : k + 2], timeline.lengths[k : k + 1])
        in_python().run(one_step, parallel, lambda _done: None)
        raise PowershiftError(f"the compiled step failed at {timeline.time[k]:.10g} s")


def _columns(columns: list[tuple[int, Floats]]) -> np.typing.NDArray[np.uintp]:
    return np.array([(cell, rows.ctypes.data) for cell, rows in columns], ADDRESS)


def _span(table: np.typing.NDArray[np.generic]) -> tuple[int, int]:
    return table.ctypes.data, table.ctypes.data + table.nbytes
