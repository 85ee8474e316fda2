"""Steps a model in this process, compiled where that repays the wait. The bits are the same."""

from collections.abc import Mapping, Sequence
from ctypes import c_size_t, c_void_p, create_string_buffer
from itertools import groupby, islice, starmap
from struct import Struct

import numpy as np

from ..model.declaration import OVERFLOWED, Variable
from ..model.errors import PowershiftError
from ..model.sized import SizedModel
from ..model.stages import AnyModel
from ..tables.timeline import BATCH, Floats

# Steps of the paper's gearbox that take as long in Python as loading, or compiling, its C.
REPAYS_LOADING, REPAYS_COMPILING = 20_000, 100_000
SIZED_STEP_COST = 30  # a driveline's step in Python, in steps of the paper's gearbox


class InProcess:
    def __init__(self, model: AnyModel, values: Mapping[str, float], steps: int) -> None:
        self.model, self.parameters = model, model.configured(values)
        self.first_row: Sequence[float] = model.start(
            self.parameters, [v.start_in(values) for v in model.inputs]
        )
        require_finite_rows(model.states, np.array([self.first_row]), None)
        self.pack = Struct(f"{len(model.states)}d").pack  # much faster than NumPy's conversion
        self.variables: Sequence[Variable] = model.states
        self.compiled, self.batch = None, BATCH
        work = steps * (SIZED_STEP_COST if isinstance(model, SizedModel) else 1)
        if work >= REPAYS_LOADING:
            from ..native.library import library

            self.compiled = library(model, "run.c", may_compile=work >= REPAYS_COMPILING)
        if self.compiled:
            self.batch = 4 * BATCH
            self.compiled.memory_size.restype = self.compiled.run.restype = c_size_t
            self.memory = create_string_buffer(self.compiled.memory_size())
            self.numbers = np.array([v.start_in(values) for v in model.parameters], dtype=float)

    def run(self, time: Floats, lengths: Floats, inputs: Floats, rows: Floats) -> None:
        """Start from rows[0], and fill one more row for each step."""
        done = 0
        if self.compiled:
            arrays = self.numbers, np.ascontiguousarray(lengths), np.ascontiguousarray(inputs), rows
            p, *rest = (c_void_p(array.ctypes.data) for array in arrays)
            done = self.compiled.run(p, self.memory, c_size_t(len(lengths)), *rest)
        # Python takes over at a step that the C refuses, and so gives the message.
        if done < len(lengths):
            self._run_python(time[done:], lengths[done:], inputs[done:], rows[done:])

    def _run_python(self, time: Floats, lengths: Floats, inputs: Floats, rows: Floats) -> None:
        model, parameters, step = self.model, self.parameters, self.model.step
        first = zip(model.states, rows[0].tolist(), strict=True)
        state, states = model.state_record([v.type(x) for v, x in first]), []
        each_input = iter(inputs.tolist())
        try:
            for length, equal in groupby(lengths.tolist()):
                prepared = model.prepare(parameters, length)
                for held in islice(each_input, len(list(equal))):
                    state = step(parameters, prepared, state, held)
                    states.append(state)
        except ZeroDivisionError:
            raise PowershiftError("the step is too short for these parameters") from None
        except PowershiftError as error:
            raise PowershiftError(f"at {time[len(states)]:g} s, {error}") from None
        rows[1:] = np.frombuffer(b"".join(starmap(self.pack, states))).reshape(len(states), -1)
        require_finite_rows(self.variables, rows[1:], time + lengths)


def require_finite_rows(variables: Sequence[Variable], rows: Floats, time: Floats | None) -> None:
    if not np.isfinite(rows).all():
        row, column = np.argwhere(~np.isfinite(rows))[0]
        when = "the start" if time is None else f"{time[row]:g} s"
        raise PowershiftError(f"at {when}, {variables[column].name} {OVERFLOWED}")
