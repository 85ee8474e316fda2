"""Many drives, compiled and on all cores."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import CancelledError
from functools import partial
from threading import Event, Lock
from typing import Any

import numpy as np

from ..design.controller_class import CarVariants, chosen_controller
from ..design.driveline.reading import ModelSource
from ..design.settings.parameter_file import Parameters, Settings
from ..export.native.self_check import check_against_python
from ..export.native.toolchain import compilers
from ..model.kit.errors import PowershiftError
from ..model.user.model import UserModel
from ..results.writers.selection import SignalList
from ..simulation.sweeps import run_in_threads, thread_count
from ..simulation.variants import run_count, run_title, varied_in
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Progress
from ..warning import warn
from .result import DriveResult
from .run import follow, warn_of_idle_settings
from .running.cycle import Cycle
from .running.rig import Rig
from .running.route import Route

MOST_NAMED = 3  # of the failed runs, in the warning


class Drives(list[DriveResult | None]):
    """What `drive` returns for each run, or None if it failed. `failures` says why, by index."""

    def __init__(self, runs: Iterable[DriveResult | None], failures: dict[int, str]) -> None:
        super().__init__(runs)
        self.failures = failures

    def __repr__(self) -> str:
        return f"<{len(self)} drives, of which {len(self.failures)} failed>"


def sweep_drives(
    cycle: Cycle | Sequence[Cycle] | None = None,
    parameters: Parameters = None,
    *,
    controller: type | str | os.PathLike[str] | None = None,
    model: ModelSource | None = None,
    step: float | str | None = None,
    signals: SignalList | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    column: ColumnMap | None = None,
    columns: ColumnList | None = None,
    period: float | str | None = None,
) -> Drives:
    """Drive many variants of a car. Each equals `drive` with the same arguments, bit for bit.

    cycle       one cycle, or a list with one for each run
    parameters  each is one value, or a list with one for each run
    controller  a controller class, or "FILE.py:Class"
    signals     the names to keep beside the time; by default none
    threads     by default one for each core
    progress    is told the share that is done; by default a terminal or a notebook shows a bar

    Each run has its shifts, problems and consumption. One that fails is None in the list, a
    warning names it, and `failures` has its message. If all fail, that is an error.

    >>> runs = sweep_drives({"time": [0, 10], "speed": [0, 15]}, {"EngineVehicle.mass": [1e3, 2e3]})
    >>> [run.on_target for run in runs]
    [1.0, 1.0]
    """
    threads = thread_count(threads)
    settings = Settings.of(parameters)
    if settings.file("fmu", None):
        raise settings.error("a sweep cannot drive a gearbox FMU: delete fmu from [run]")
    chosen = chosen_controller(settings, controller)
    if not isinstance(chosen, UserModel | None):
        raise PowershiftError('the controller of a sweep must be a class, or "FILE.py:Class"')
    reading = settings.reading(column, columns, period)
    sweep = _Sweep(settings.file("input", cycle), settings, model, chosen, reading, step, signals)
    compilers([])  # says what to install, if there is none
    if chosen:
        check_against_python(chosen, {})
    tasks = (partial(sweep.drive, k) for k in range(len(sweep.cycles)))
    runs = run_in_threads(tasks, threads, progress, sweep.share_done, sweep.stopped)

    failures = dict(sorted(sweep.failures.items()))
    messages = list(failures.values())
    if len(failures) == len(runs):
        raise PowershiftError(messages[0] if len(runs) == 1 else f"all runs failed; {messages[0]}")
    if failures:
        heading = f"{len(failures)} of {len(runs)} runs failed, and are None (see `failures`):"
        warn("\n".join([heading, *messages[:MOST_NAMED]]))
    return Drives(runs, failures)


class _Sweep:
    def __init__(
        self, cycle: Any, settings: Settings, model: ModelSource | None,
        controller: UserModel | None, reading: dict[str, Any], step: float | str | None,
        signals: SignalList | None,
    ) -> None:  # fmt: skip
        self.settings, self.cars = settings, CarVariants(settings, model, controller)
        self.reading, self.step, self.signals = reading, step, signals or ["time"]
        self.varied, several = varied_in(settings), isinstance(cycle, list | tuple)
        count = run_count(self.varied | ({"cycle": cycle} if several else {}))
        self.done = np.zeros(count)  # the share of each run
        self.cycles = cycle if several else [cycle] * count
        self.choice = Choice.of(**reading)
        self.routes = _shared_routes(self.cycles, self.choice)
        self.failures: dict[int, str] = {}
        self.stopped, self.designing = Event(), Lock()

    def share_done(self) -> float:
        return float(self.done.mean())

    def drive(self, k: int) -> DriveResult | None:
        def check_in(share: float) -> None:
            if self.stopped.is_set():
                raise CancelledError
            self.done[k] = share

        changes = {name: x[k] for name, x in self.varied.items()}
        try:
            with self.designing:  # one at a time, so that each finds what the others have read
                transmission, controller_class = self.cars.variant(changes)
                if k == 0:
                    warn_of_idle_settings(self.settings, transmission, controller_class)
                rig = Rig.of(transmission, controller=controller_class, native=True)
            route = self.routes.get(_identity(self.cycles[k])) or Route(self.cycles[k], self.choice)
            step = self.settings.option("step", self.step, rig.car.load.safe_step)
            return follow(rig, route, self.reading | {"step": step}, check_in, self.signals)
        except PowershiftError as error:
            self.failures[k] = f"{run_title(k, self.varied)}: {error}"
            self.done[k] = 1.0
            return None


def _shared_routes(cycles: Sequence[Any], choice: Choice) -> dict[object, Route]:
    """A cycle that only one run follows gets none, so that its samples are freed after that run."""
    uses = Counter(map(_identity, cycles))
    distinct = {_identity(cycle): cycle for cycle in cycles}
    return {key: Route(cycle, choice) for key, cycle in distinct.items() if uses[key] > 1}


def _identity(cycle: Any) -> object:
    return os.fspath(cycle) if isinstance(cycle, str | os.PathLike) else id(cycle)
