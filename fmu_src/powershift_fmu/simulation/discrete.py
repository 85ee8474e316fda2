"""The fixed-step gearbox: one step at a time, or a whole run in process or through an FMU."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import starmap
from struct import Struct
from typing import NamedTuple

import numpy as np

from ..files import PathLike
from ..model.declaration import OVERFLOWED, STEP, Variable, require_finite
from ..model.errors import PowershiftError
from ..model.powershift import gearbox
from ..model.powershift.gearbox import GEARBOX
from ..model.powershift.variables import GearboxParameters, GearboxState
from ..results.result import typed_signals
from ..tables.timeline import Progress, Timeline, no_progress
from .gearbox_fmu import open_gearbox
from .gearbox_result import GearboxResult
from .inputs import INPUT_NAMES, Inputs, Sample, input_source, sampled, span


class Gearbox:
    """A gearbox to step inside your own control loop. Keywords are parameters: `Gearbox(J1=0.2)`.

    `state` is immutable. Keep it and assign it again to roll back.
    """

    def __init__(self, **parameters: float) -> None:
        for name in INPUT_NAMES:
            if name in parameters:
                raise PowershiftError(f"{name} is an input: give it to step()")
        self._parameters = GEARBOX.configured(parameters)
        self.state = gearbox.start(self._parameters)
        require_finite(self.state)

    def step(
        self, step: float, *, M1: float = 0.0, M2: float = 0.0, Kca: float = 0.0, Kcb: float = 0.0
    ) -> GearboxState:
        """Hold the inputs for `step` seconds, and return the state at the end."""
        inputs = list(map(Variable.checked, GEARBOX.inputs, (M1, M2, Kca, Kcb)))
        self.state = GEARBOX.advance(self._parameters, self.state, inputs, STEP.checked(step))
        return self.state


Steps = Iterable[tuple[float, float, Sequence[float]]]  # start, length and inputs of each


class _Runner(NamedTuple):
    parameters: GearboxParameters
    variables: Sequence[Variable]  # of each row
    first_row: Sequence[float]
    rows: Callable[[Steps], Iterator[Sequence[float]]]


def simulate(
    inputs: Inputs,
    parameters: Mapping[str, float] | None = None,
    *,
    step: float = GEARBOX.default_step,
    stop: float | None = None,
    sample: Sample = "mean",
    fmu: PathLike | None = None,
    progress: Progress = no_progress,
) -> GearboxResult:
    """Run the gearbox at a fixed step.

    `inputs` gives M1, M2, Kca and Kcb: a CSV file, arrays or numbers by name together with
    "time", or a function of time that returns a dict. `parameters` replaces start values, or
    holds an input constant. `sample` picks the value that is held over a step. With `fmu`, that
    file does the stepping. The run ends at `stop`, or else at a table's last row.
    """
    values = GEARBOX.checked(parameters or {})
    source = input_source(inputs, values)
    timeline = Timeline.of(*span(source, stop), step)
    time = timeline.time

    with _in_process(values) if fmu is None else _through(fmu, values, time[0]) as runner:
        held = np.empty((len(time), len(INPUT_NAMES)))
        rows = np.empty((len(time), len(runner.variables)))
        held[0], rows[0] = source.at(time[:1]), runner.first_row
        pack = Struct(f"{len(runner.variables)}d").pack  # much faster than NumPy's conversion
        for batch in timeline.batches(progress):
            ends = slice(batch.start + 1, batch.stop + 1)
            with np.errstate(over="ignore", invalid="ignore"):
                held[ends] = sampled(source, time[batch.start : ends.stop], sample)
            each = zip(*held[ends].T.tolist(), strict=True)
            columns = time[batch].tolist(), timeline.lengths[batch].tolist(), each
            packed = b"".join(starmap(pack, runner.rows(zip(*columns, strict=True))))
            rows[ends] = np.frombuffer(packed).reshape(-1, len(runner.variables))
            for variables, block in ((GEARBOX.inputs, held), (runner.variables, rows)):
                for row, column in np.argwhere(~np.isfinite(block[batch.start : ends.stop]))[:1]:
                    when = time[batch.start + row]
                    raise PowershiftError(f"at {when:g} s, {variables[column].name} {OVERFLOWED}")

    outputs = [v for v in runner.variables if not v.quantity.internal]
    signals = {"time": time} | typed_signals(GEARBOX.inputs, held) | typed_signals(outputs, rows)
    return GearboxResult(signals, (runner.parameters.Ra, runner.parameters.Rb))


@contextmanager
def _in_process(values: Mapping[str, float]) -> Iterator[_Runner]:
    parameters = GEARBOX.configured(values)
    state = gearbox.start(parameters)

    def rows(steps: Steps) -> Iterator[Sequence[float]]:
        nonlocal state
        step = gearbox.step
        try:
            for _, length, inputs in steps:
                state = step(parameters, state, inputs, length)
                yield state
        except ZeroDivisionError:
            raise PowershiftError("the step is too short for these parameters") from None

    yield _Runner(parameters, GEARBOX.states, state, rows)


@contextmanager
def _through(path: PathLike, values: Mapping[str, float], start: float) -> Iterator[_Runner]:
    with open_gearbox(path, values, start) as (fmu, parameters):
        fmu.exit_initialization()
        outputs = [v for v in GEARBOX.outputs if v.name in fmu.ports]
        write, read = fmu.writer(INPUT_NAMES), fmu.reader([v.name for v in outputs])

        def rows(steps: Steps) -> Iterator[Sequence[float]]:
            for time, length, inputs in steps:
                write(inputs)
                fmu.step(time, length)
                yield read()

        yield _Runner(parameters, outputs, read(), rows)
