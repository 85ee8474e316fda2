"""Runs one FMU that stands in for a model, on given inputs and in the model's units."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..design.powertrain.conversion import SAME
from ..results.recording import Signals
from ..results.result import require_finite_rows, typed_signals
from ..tables.timeline import Floats, Progress, Timeline
from . import schedule
from .fmu import Fmu, open_fmu
from .frame import Frame
from .ports import Fitting
from .stand_in import StandIn


class Run(NamedTuple):
    signals: Signals  # time, the inputs, and those of the model's outputs that the FMU has
    parameters: dict[str, float]  # those of the model's that the FMU has, with its values


def read_parameters(
    stand_in: StandIn, values: Mapping[str, float], start: float
) -> dict[str, float]:
    """Return those of the model's parameters that the FMU has, once `values` are set."""
    with open_fmu(stand_in, stand_in.model.name) as fmu:
        runner = _Runner(fmu, stand_in)
        runner.initialize(values, start, None)
        return runner.parameters()


def run_fmu(
    stand_in: StandIn,
    values: Mapping[str, float],
    timeline: Timeline,
    first_inputs: Floats,
    held_inputs: Callable[[Floats], Floats],
    progress: Progress,
) -> Run:
    """Set `values`, and run. `held_inputs(time)` gives a row for each step between those points.

    The run is shorter than `timeline`, with a warning, if the FMU ends it or has a fixed step.
    """
    inputs = stand_in.model.inputs
    with open_fmu(stand_in, stand_in.model.name) as fmu:
        runner, timeline = _Runner(fmu, stand_in), schedule.fitted(timeline, [fmu])
        variables = *inputs, *runner.outputs
        time, names = timeline.time, [v.name for v in variables]
        rows, width = np.empty((len(time), len(names))), len(inputs)

        rows[0, :width] = first_inputs
        require_finite_rows(inputs, rows[:1, :width], time)
        at_start = {**values, **dict(zip(names, first_inputs.tolist(), strict=False))}
        runner.initialize(at_start, float(time[0]), schedule.stop_time(timeline))
        parameters = runner.parameters()
        rows[:1, width:] = runner.start()

        for batch in timeline.batches(progress):
            first, last = batch.start + 1, batch.stop + 1
            with np.errstate(over="ignore", invalid="ignore"):
                rows[first:last, :width] = held = held_inputs(time[batch.start : last])
            require_finite_rows(inputs, held, time[first:])
            fresh, reached = runner.advance(time[batch], timeline.lengths[batch], held)
            last = first + len(fresh)
            rows[first:last, width:] = fresh
            require_finite_rows(variables, rows[batch.start : last], time[batch.start :])
            if reached is not None:
                schedule.note_ending(fmu.name, reached, timeline, last - 1)
                time, rows = time[:last], rows[:last].copy()
                progress(1.0)
                break
    whole = [column for column, v in enumerate(variables) if v.type is int]
    rows[:, whole] = rows[:, whole].round()
    return Run({"time": time} | typed_signals(variables, rows), parameters)


class _Runner:
    def __init__(self, fmu: Fmu, stand_in: StandIn) -> None:
        self.fmu, self.model = fmu, stand_in.model
        self.to_model = {v.name: convert for v, convert in stand_in.conversions(fmu.ports).items()}
        self.outputs = [v for v in self.model.outputs if v.name in self.to_model]
        self.inputs = {v.name: Fitting(v.name, fmu.ports[v.name]) for v in self.model.inputs}

    def initialize(self, values: Mapping[str, float], start: float, stop: float | None) -> None:
        """Set `values`, and go through initialization mode."""
        fmu = self.fmu
        fitted = {
            name: Fitting(name, fmu.port(name))(self.to_model.get(name, SAME).undo(value))
            for name, value in values.items()
        }
        fmu.set({name: value for name, value in fitted.items() if name not in self.inputs})
        fmu.enter_initialization(start, stop)
        fmu.set({name: value for name, value in fitted.items() if name in self.inputs})
        self.write = fmu.writer(list(self.inputs))
        fmu.exit_initialization()

    def parameters(self) -> dict[str, float]:
        """FMI 2 lets them be read only once initialization is over."""
        names = [v.name for v in self.model.parameters if v.name in self.to_model]
        return {n: self.to_model[n](x) for n, x in zip(names, self.fmu.get(names), strict=True)}

    def start(self) -> Floats:
        """Return the first row of outputs."""
        fmu = self.fmu
        stored = sorted((v.name for v in self.outputs), key=lambda name: fmu.ports[name].type)
        self.frame = Frame({name: fmu.ports[name] for name in stored})
        self.read = fmu.reader(stored, self.frame.places(stored))
        self.read()
        return self._rows(self.frame.memory)

    def advance(self, times: Floats, lengths: Floats, held: Floats) -> tuple[Floats, float | None]:
        """Return the rows of the steps that were completed, and the time if the FMU ended there."""
        write, step, read, memory = self.write, self.fmu.step, self.read, self.frame.memory
        columns = [self._column(name, held[:, index]) for index, name in enumerate(self.inputs)]
        record, reached = bytearray(), None
        for time, length, *values in zip(times.tolist(), lengths.tolist(), *columns, strict=True):
            write(values)
            reached = step(time, length)
            if reached is None or schedule.completes(reached, time, length):
                read()
                record += memory
            if reached is not None:
                break
        return self._rows(record), reached

    def _column(self, name: str, values: Floats) -> list[float]:
        fit = self.inputs[name]
        column: list[float] = self.to_model[name].undo(values).tolist()
        return column if fit.port.code == "d" else list(map(fit, column))

    def _rows(self, record: bytearray) -> Floats:
        stored = self.frame.rows(record)
        rows = np.empty((len(stored), len(self.outputs)))
        for column, variable in enumerate(self.outputs):
            rows[:, column] = self.to_model[variable.name](stored[variable.name].astype(float))
        return rows
