"""The fixed-step gearbox: one step at a time, or a whole run in process or through an FMU."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Protocol

import numpy as np

from ..files import PathLike
from ..model.declaration import STEP, Variable
from ..model.errors import PowershiftError
from ..model.powershift import gearbox
from ..model.powershift.gearbox import GEARBOX
from ..model.powershift.variables import GearboxParameters, GearboxState
from ..model.stages import Stepper, require_finite
from ..results.result import typed_signals
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import BATCH, Floats, Progress, Timeline, no_progress
from .gearbox_fmu import open_gearbox
from .gearbox_result import GearboxResult
from .inputs import INPUT_NAMES, Inputs, Sample, input_source, sampled, span
from .runners import InProcess, require_finite_rows


class Gearbox:
    """A gearbox to step inside your own control loop. Keywords are parameters: `Gearbox(J1=0.2)`.

    `state` is immutable. Keep it and assign it again to roll back.
    """

    def __init__(self, **parameters: float) -> None:
        for name in INPUT_NAMES:
            if name in parameters:
                raise PowershiftError(f"{name} is an input: give it to step()")
        self._stepper = Stepper(GEARBOX, GEARBOX.configured(parameters))
        self.state = gearbox.start(self._stepper.parameters)
        require_finite(self.state)

    def step(
        self, step: float, *, M1: float = 0.0, M2: float = 0.0, Kca: float = 0.0, Kcb: float = 0.0
    ) -> GearboxState:
        """Hold the inputs for `step` seconds, and return the state at the end."""
        inputs = list(map(Variable.checked, GEARBOX.inputs, (M1, M2, Kca, Kcb)))
        self.state = self._stepper.advance(self.state, inputs, STEP.checked(step))
        return self.state


class _Runner(Protocol):
    parameters: GearboxParameters
    variables: Sequence[Variable]  # of each row
    first_row: Sequence[float]
    batch: int

    def run(self, time: Floats, lengths: Floats, inputs: Floats, rows: Floats) -> None: ...


def simulate(
    inputs: Inputs,
    parameters: Mapping[str, float] | None = None,
    *,
    step: float = GEARBOX.default_step,
    stop: float | None = None,
    sample: Sample = "mean",
    fmu: PathLike | None = None,
    progress: Progress = no_progress,
    column: ColumnMap | None = None,
    columns: ColumnList | None = None,
) -> GearboxResult:
    """Run the gearbox at a fixed step.

    `inputs` gives M1, M2, Kca and Kcb: a file, arrays or numbers by name together with
    "time", or a function of time that returns a dict. `parameters` replaces start values, or
    holds an input constant. `sample` picks the value that is held over a step. With `fmu`, that
    file does the stepping. The run ends at `stop`, or else at a table's last row.
    `column={"M1 [kN.m]": "v3"}` picks a table's column; `columns` names all, in order.
    """
    values = GEARBOX.checked(parameters or {})
    source = input_source(inputs, values, choice=Choice.of(column, columns))
    timeline = Timeline.of(*span(source, stop), step)
    time = timeline.time

    with _runner(fmu, values, timeline) as runner:
        held = np.empty((len(time), len(INPUT_NAMES)))
        rows = np.empty((len(time), len(runner.variables)))
        held[0], rows[0] = source.at(time[:1]), runner.first_row
        for batch in timeline.batches(progress, runner.batch):
            edges, ends = slice(batch.start, batch.stop + 1), slice(batch.start + 1, batch.stop + 1)
            with np.errstate(over="ignore", invalid="ignore"):
                held[ends] = sampled(source, time[edges], sample)
            require_finite_rows(GEARBOX.inputs, held[edges], time[edges])
            runner.run(time[batch], timeline.lengths[batch], held[ends], rows[edges])

    outputs = [v for v in runner.variables if not v.quantity.internal]
    signals = {"time": time} | typed_signals(GEARBOX.inputs, held) | typed_signals(outputs, rows)
    run = GearboxResult(signals, (runner.parameters.Ra, runner.parameters.Rb))
    run.origin = source.origin
    return run


@contextmanager
def _runner(
    fmu: PathLike | None, values: Mapping[str, float], timeline: Timeline
) -> Iterator[_Runner]:
    if fmu is None:
        yield InProcess(GEARBOX, values, len(timeline.lengths))
        return
    with open_gearbox(fmu, values, timeline.time[0]) as (opened, given):
        opened.exit_initialization()
        outputs = [v for v in GEARBOX.outputs if v.name in opened.ports]
        write, read = opened.writer(INPUT_NAMES), opened.reader([v.name for v in outputs])

        class Through:
            parameters, batch = given, BATCH
            variables: Sequence[Variable] = outputs
            first_row: Sequence[float] = read()

            def run(self, time: Floats, lengths: Floats, inputs: Floats, rows: Floats) -> None:
                steps = zip(time.tolist(), lengths.tolist(), inputs.tolist(), strict=True)
                for row, (start, length, held) in enumerate(steps, 1):
                    write(held)
                    opened.step(start, length)
                    rows[row] = read()
                require_finite_rows(outputs, rows, np.append(time, time[-1] + lengths[-1]))

        yield Through()
