"""Many variants of one run, compiled and on all cores."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from ctypes import CDLL, c_double, c_size_t, c_void_p, create_string_buffer
from functools import partial
from itertools import pairwise
from threading import Event, Lock
from typing import Any, TypeVar

import numpy as np

from ..design.driveline.reading import ModelSource
from ..design.gearbox.transmission import Transmission
from ..design.settings.parameter_file import Parameters, Settings
from ..export.native.library import library
from ..export.native.toolchain import INSTALL_ZIG
from ..memory import require_room
from ..model.kit.declaration import OVERFLOWED
from ..model.kit.errors import PowershiftError
from ..results.recording import Signals
from ..results.result import require_finite_rows
from ..results.terminal import progress_bar
from ..results.writers.selection import SignalList, kept_names
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Floats, Progress, Timeline
from ..warning import warn
from .compiled_sampling import sampled_in_c
from .inputs import Inputs, Sample
from .runners import REPAYS_LOADING, python_cost, run_in_process, signals_of
from .sweep_result import SweepResult
from .variants import Variants

CHUNK = 200_000  # steps of all runs in one call: short enough for Ctrl-C, long enough for threads
LANES = 4  # as in sweep.c

Outcome = TypeVar("Outcome")


def sweep(
    inputs: Inputs | Sequence[Inputs],
    parameters: Parameters = None,
    *,
    model: ModelSource | None = None,
    step: float | str | None = None,
    stop: float | str | None = None,
    signals: SignalList | None = None,
    sample: Sample | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    column: ColumnMap | None = None,
    columns: ColumnList | None = None,
    period: float | str | None = None,
) -> SweepResult:
    """Run many variants. Each equals `simulate` with the same arguments, bit for bit.

    inputs      one table, or a list with one for each run
    parameters  each is one value, or a list with one for each run
    signals     the names to keep; by default all outputs
    threads     by default one for each core
    progress    is told the share that is done; by default a terminal or a notebook shows a bar

    `result["w1"]` has a row for each run, and `result["time"]` is shared.

    >>> table = {"time": [0, 1], "M1": 40, "M2": -60, "Kca": 80, "Kcb": 0}
    >>> sweep(table, {"J1": [0.1, 0.2, 0.3]}, step=0.01, signals=["w1"])["w1"].shape
    (3, 101)
    """
    settings = Settings.of(parameters)
    variants = Variants(inputs, settings, model)
    declared = variants.first.model
    choice = Choice.of(**settings.reading(column, columns, period))
    start, end = variants.read(choice, settings.option("stop", stop))
    timeline = Timeline.of(start, end, settings.option("step", step, declared.default_step))
    variables = {v.name: v for v in declared.inputs + declared.outputs}
    wanted = [v.name for v in declared.outputs] if signals is None else signals
    names = kept_names(["time", *variables], wanted)[1:]
    threads = thread_count(threads)

    shape = variants.count, len(timeline.time)
    _require_room(shape, [variables[name].type for name in names])
    job = _Job(
        variants,
        timeline,
        settings.option("sample", sample, "mean"),
        {n: np.empty(shape) for n in names},
    )
    tasks = [
        task
        for transmission, runs in variants.groups.values()
        for task in job.tasks(transmission, runs)
    ]
    run_in_threads(tasks, threads, progress, job.share_done, job.stopped)

    kept: Signals = {n: job.out.pop(n).astype(variables[n].type, copy=False) for n in names}
    return SweepResult({"time": timeline.time} | kept, variants)


def thread_count(threads: int | None) -> int:
    """Return the user's number, or else one for each core that the process may use."""
    if threads is not None and not (isinstance(threads, int) and threads >= 1):
        raise PowershiftError(f"threads = {threads!r} must be a whole number above 0")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return threads or cores or 1


def run_in_threads(
    tasks: Iterable[Callable[[], Outcome]], threads: int, progress: Progress | None,
    share_done: Callable[[], float], stopped: Event,
) -> list[Outcome]:  # fmt: skip
    """On an error or Ctrl-C, `stopped` tells the tasks that are under way to end."""
    pool, outcomes = ThreadPoolExecutor(threads), []
    with progress_bar("Sweeping", hidden=progress is not None) as bar:
        progress = progress or bar
        try:
            for future in [pool.submit(task) for task in tasks]:
                while not wait([future], timeout=0.1).done:
                    progress(share_done())
                outcomes.append(future.result())
                progress(share_done())
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)
    return outcomes


def _require_room(shape: tuple[int, int], types: list[type]) -> None:
    # One signal at a time is held twice, while it becomes Boolean or integer.
    needed = 8 * shape[0] * shape[1] * (len(types) + any(kind is not float for kind in types))
    what = f"{shape[0]:,} runs of {shape[1]:,} rows and {len(types)} signals"
    require_room(needed, what, "keep fewer signals, or sweep in parts")


class _Job:
    def __init__(
        self, variants: Variants, timeline: Timeline, sample: Sample, out: dict[str, Floats]
    ) -> None:
        self.variants, self.timeline, self.sample, self.out = variants, timeline, sample, out
        self.stopped, self.steps_done = Event(), 0
        self.counting = Lock()
        self.shared = self._inputs(0) if variants.share_inputs else None

    def share_done(self) -> float:
        return self.steps_done / (self.variants.count * len(self.timeline.lengths))

    def tasks(self, transmission: Transmission, runs: list[int]) -> Iterator[Callable[[], None]]:
        """All runs count towards the cost, since they mostly share one compilation."""
        model, steps = transmission.model, len(self.timeline.lengths)
        cost = python_cost(model, transmission.parameters, steps * self.variants.count)
        if cost < REPAYS_LOADING or library(model, "sweep.c") is None:
            if cost >= REPAYS_LOADING:
                advice = f"for a hundred times the speed, install gcc or clang, or {INSTALL_ZIG}"
                warn(f"the sweep runs in Python: {advice}")
            yield from (partial(self._one, transmission, run) for run in runs)
            return
        size = LANES * max(CHUNK // steps // LANES, 1)
        for first in range(0, len(runs), size):
            yield partial(self._several, transmission, runs[first : first + size])

    def _count(self, steps: int) -> None:
        with self.counting:
            self.steps_done += steps

    def _inputs(self, run: int) -> Floats:
        """Return a row for each point of time, as in a result."""
        with np.errstate(over="ignore", invalid="ignore"):
            first, hold = self.variants.inputs(run, self.sample, self.timeline)
        with self.variants.blaming(run), np.errstate(over="ignore", invalid="ignore"):
            held = np.vstack([first, hold(self.timeline.time)])
            require_finite_rows(self.variants.first.model.inputs, held, self.timeline.time)
        return held

    def _inputs_of_run(self, compiled: CDLL, run: int) -> Floats:
        source, variables = self.variants.source(run), self.variants.first.model.inputs
        held = sampled_in_c(compiled, source, self.timeline.time, self.sample, variables)
        return self._inputs(run) if held is None else held

    def _one(self, transmission: Transmission, run: int) -> None:
        def check_in(_share: float) -> None:
            if self.stopped.is_set():
                raise CancelledError

        values = self.variants.values(transmission, run)
        inputs = self.variants.inputs(run, self.sample, self.timeline)
        with self.variants.blaming(run):
            arrays = run_in_process(transmission.model, values, self.timeline, *inputs, check_in)
        signals = signals_of(transmission.model, self.timeline.time, *arrays)
        for name, rows in self.out.items():
            rows[run] = signals[name]
        self._count(len(self.timeline.lengths))

    def _several(self, transmission: Transmission, runs: list[int]) -> None:
        model, lengths, count = transmission.model, self.timeline.lengths, c_size_t(len(runs))
        # Loaded here, so that a sweep over thousands of ratios does not hold a copy for each.
        if (compiled := library(model, "sweep.c")) is None:
            for run in runs:
                self._one(transmission, run)
            return
        compiled.lanes_size.restype = compiled.start.restype = compiled.sweep.restype = c_size_t
        p = np.tile(
            [float(transmission.parameters[v.name]) for v in model.parameters], (len(runs), 1)
        )
        for column, variable in enumerate(model.parameters):
            if variable.name in self.variants.columns:
                p[:, column] = self.variants.columns[variable.name][runs]
        states = np.empty((len(runs), len(model.states)))
        lanes = create_string_buffer(compiled.lanes_size())
        common: tuple[Any, ...] = count, _address(p), _address(states), lanes
        self._require_all(transmission, runs, compiled.start(*common))
        held = [
            self._inputs_of_run(compiled, run) if self.shared is None else self.shared
            for run in runs
        ]
        for k, run in enumerate(runs if model.starts_from_inputs else ()):  # the C took them as 0
            with self.variants.blaming(run):
                parameters = model.configured(self.variants.values(transmission, run))
                states[k] = model.start(parameters, held[k][0].tolist())

        # The C writes straight into the result where these runs are neighbours there.
        adjacent = runs[-1] - runs[0] == len(runs) - 1
        rows = slice(runs[0], runs[-1] + 1) if adjacent else runs
        kept = [i for i, v in enumerate(model.states) if v.name in self.out]
        out = [self.out[model.states[i].name][rows] for i in kept]
        for index, target in zip(kept, out, strict=True):
            target[:, 0] = states[:, index]
        indices, inputs, outputs = np.array(kept, np.uintp), _addresses(held), _addresses(out)

        last = len(lengths) - int(lengths[-1] != lengths[0])  # a short step needs a separate call
        for first, end in pairwise(sorted({*range(0, last, CHUNK // LANES), last, len(lengths)})):
            if self.stopped.is_set():
                return
            now = (
                inputs + np.uintp(8 * (first + 1) * len(model.inputs)),
                outputs + np.uintp(8 * (first + 1)),
            )
            done = compiled.sweep(
                *common,
                c_size_t(end - first),
                c_double(lengths[first]),
                _address(now[0]),
                c_size_t(len(kept)),
                _address(indices),
                _address(now[1]),
                c_size_t(len(lengths) + 1),
            )
            self._require_all(transmission, runs, done)
            self._count(len(runs) * (end - first))
        for index, target in zip(kept, out, strict=True) if not adjacent else ():
            self.out[model.states[index].name][rows] = target
        for column, variable in enumerate(model.inputs):
            if variable.name in self.out:
                self.out[variable.name][rows] = [each[:, column] for each in held]

    def _require_all(self, transmission: Transmission, runs: list[int], done: int) -> None:
        """Repeat by itself a run that the C refused, which raises with the reason."""
        if done < len(runs):
            self._one(transmission, runs[done])
            with self.variants.blaming(runs[done]):
                raise PowershiftError(f"the state {OVERFLOWED}")


def _address(array: np.ndarray) -> c_void_p:
    return c_void_p(array.ctypes.data)


def _addresses(arrays: list[Floats]) -> np.ndarray:
    return np.array([array.ctypes.data for array in arrays], np.uintp)
