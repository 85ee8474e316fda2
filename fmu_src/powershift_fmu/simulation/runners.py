"""Steps a model in this process, compiled where that repays the wait. The bits are the same."""

from collections.abc import Callable, Mapping
from ctypes import c_size_t, c_void_p, create_string_buffer
from itertools import islice
from struct import Struct

import numpy as np

from ..memory import require_room
from ..model.kit.declaration import newest_last
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..results.recording import Signals
from ..results.result import require_finite_rows, typed_signals
from ..tables.timeline import BATCH, SHORTEN, Floats, Progress, Timeline

# Steps of the paper's gearbox that take as long in Python as loading, or compiling, its C.
REPAYS_LOADING, REPAYS_COMPILING = 20_000, 100_000
DRIVELINE_STEP_COST = 8  # the same for a driveline, whose step and compilation both take longer
STATES_A_STEP = 50  # a large driveline costs the square of its states over this
WORKING_COLUMNS = 6  # floats for each row that the summary and the plot hold at once


def python_cost(model: Model, values: Mapping[str, float], steps: int) -> float:
    """Return the time of a run in Python, in steps of the paper's gearbox."""
    if "substeps" not in values:
        return steps
    size = len(model.states) / STATES_A_STEP
    return steps * values["substeps"] * max(DRIVELINE_STEP_COST, size * size)


def run_in_process(
    model: Model,
    values: Mapping[str, float],
    timeline: Timeline,
    first_inputs: Floats,
    held_inputs: Callable[[Floats], Floats],
    progress: Progress,
) -> tuple[Floats, Floats]:
    """Return the inputs and the states at each time. `held_inputs(time)` gives a row a step."""
    time, runner = timeline.time, Runner(model, values, len(timeline.lengths))
    needed = 8 * len(time) * (len(model.inputs) + len(model.states) + WORKING_COLUMNS)
    require_room(needed, f"the signals of {len(timeline.lengths):,} steps", SHORTEN)
    held, rows = (np.empty((len(time), len(each))) for each in (model.inputs, model.states))
    held[0], rows[0] = first_inputs, model.start(runner.parameters, first_inputs.tolist())
    require_finite_rows(model.states, rows[:1], time)
    for batch in timeline.batches(progress, 4 * BATCH if runner.compiled else BATCH):
        edges, ends = slice(batch.start, batch.stop + 1), slice(batch.start + 1, batch.stop + 1)
        with np.errstate(over="ignore", invalid="ignore"):
            held[ends] = held_inputs(time[edges])
        require_finite_rows(model.inputs, held[edges], time[edges])
        runner.run(time[edges], timeline.lengths[batch], held[ends], rows[edges])
    return held, rows


def signals_of(model: Model, time: Floats, held: Floats, rows: Floats) -> Signals:
    signals = typed_signals(model.inputs, held) | typed_signals(model.states, rows)
    return {"time": time} | {
        v.name: signals[v.name] for v in newest_last(model.inputs + model.states)
    }


class Runner:
    def __init__(self, model: Model, values: Mapping[str, float], steps: int) -> None:
        self.model, self.parameters = model, model.configured(values)
        self.compiled, cost = None, python_cost(model, values, steps)
        if cost >= REPAYS_LOADING:
            from ..export.native.library import library

            self.compiled = library(model, "run.c", may_compile=cost >= REPAYS_COMPILING)
        if self.compiled:
            self.compiled.memory_size.restype = self.compiled.run.restype = c_size_t
            self.memory = create_string_buffer(self.compiled.memory_size())
            self.numbers = np.array([v.start_in(values) for v in model.parameters], dtype=float)

    def run(self, time: Floats, lengths: Floats, inputs: Floats, rows: Floats) -> None:
        """Start from rows[0] at time[0], and fill one more row for each step."""
        done = 0
        if self.compiled:
            p, *rest = (c_void_p(x.ctypes.data) for x in (self.numbers, lengths, inputs, rows))
            done = self.compiled.run(p, self.memory, c_size_t(len(lengths)), *rest)
        # Python takes over at a step that the C refuses, and so gives the message.
        if done < len(lengths):
            self._run_python(time[done:], lengths[done:], inputs[done:], rows[done:])

    def _run_python(self, time: Floats, lengths: Floats, inputs: Floats, rows: Floats) -> None:
        model, parameters, step = self.model, self.parameters, self.model.step
        first = zip(model.states, rows[0].tolist(), strict=True)
        state, packed = tuple(v.type(x) for v, x in first), list[bytes]()
        pack = Struct(f"{len(model.states)}d").pack  # much faster than NumPy's conversion
        each_input = iter(inputs.tolist())
        try:
            for equal in np.split(lengths, np.flatnonzero(np.diff(lengths)) + 1):
                prepared = model.prepare(parameters, float(equal[0]))
                for held in islice(each_input, len(equal)):
                    state = step(parameters, prepared, state, held)
                    packed.append(pack(*state))
        except ZeroDivisionError:
            raise PowershiftError("the step is too short for these parameters") from None
        rows[1:] = np.frombuffer(b"".join(packed)).reshape(len(packed), -1)
        require_finite_rows(model.states, rows, time)
