"""Many drives, compiled and on all cores."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from concurrent.futures import CancelledError
from functools import partial
from threading import Event, Lock
from typing import Any

import numpy as np

from ..design.controller_class import chosen_controller, transmission_and_class
from ..design.driveline.reading import ModelSource
from ..design.gearbox.variants import CarFiles, identity
from ..design.settings.parameter_file import Parameters, Settings
from ..export.native.self_check import check_against_python
from ..export.native.toolchain import compilers
from ..model.kit.errors import PowershiftError
from ..model.user.model import UserModel
from ..results.writers.selection import SignalList
from ..simulation.sweeps import run_in_threads, thread_count
from ..simulation.variants import Runs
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


class Fleet(Runs):
    """The compiled rig of each variant in the settings. `follow` takes one over any route."""

    def __init__(
        self, settings: Settings, model: ModelSource | None, controller: object, **lists: Sized
    ) -> None:
        super().__init__(settings, lists)
        if settings.file("fmu", None):
            raise settings.error("a sweep cannot drive a gearbox FMU: delete fmu from [run]")
        self._class = chosen_controller(settings, controller)
        if not isinstance(self._class, UserModel | None):
            raise PowershiftError('the controller of a sweep must be a class, or "FILE.py:Class"')
        self._files, self._designing = CarFiles(settings, model), Lock()
        self._last: Rig | None = None
        compilers([])  # says what to install, if there is none
        if self._class:
            check_against_python(self._class, {})

    def rig(self, run: int) -> Rig:
        settings = self.settings_of(run)
        with self._designing:  # one at a time, so that each finds what the others have worked out
            transmission, user_class = transmission_and_class(settings, self._files, self._class)
            if run == 0:
                warn_of_idle_settings(settings, transmission, user_class)
            self._last = Rig.of(transmission, controller=user_class, native=True, like=self._last)
            return self._last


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
    cycle, reading = settings.file("input", cycle), settings.reading(column, columns, period)
    listed = {"cycle": cycle} if isinstance(cycle, list | tuple) else {}
    fleet, choice = Fleet(settings, model, controller, **listed), Choice.of(**reading)
    cycles = listed.get("cycle", [cycle] * fleet.count)
    routes = _shared_routes(cycles, choice)
    done, stopped, failures = np.zeros(fleet.count), Event(), dict[int, str]()

    def drive(k: int) -> DriveResult | None:
        def check_in(share: float) -> None:
            if stopped.is_set():
                raise CancelledError
            done[k] = share

        try:
            rig = fleet.rig(k)
            route = routes.get(identity(cycles[k])) or Route(cycles[k], choice)
            options = reading | {"step": settings.option("step", step, rig.car.load.safe_step)}
            return follow(rig, route, options, check_in, signals or ["time"])
        except PowershiftError as error:
            failures[k], done[k] = f"{fleet.title(k)}: {error}", 1.0
            return None

    tasks = (partial(drive, k) for k in range(fleet.count))
    runs = run_in_threads(tasks, threads, progress, lambda: float(done.mean()), stopped)
    failures = dict(sorted(failures.items()))
    messages = list(failures.values())
    if len(failures) == len(runs):
        raise PowershiftError(messages[0] if len(runs) == 1 else f"all runs failed; {messages[0]}")
    if failures:
        heading = f"{len(failures)} of {len(runs)} runs failed, and are None (see `failures`):"
        warn("\n".join([heading, *messages[:MOST_NAMED]]))
    return Drives(runs, failures)


def _shared_routes(cycles: Sequence[Any], choice: Choice) -> dict[object, Route]:
    """A cycle that only one run follows gets none, so that its samples are freed after that run."""
    uses = Counter(map(identity, cycles))
    distinct = {identity(cycle): cycle for cycle in cycles}
    return {key: Route(cycle, choice) for key, cycle in distinct.items() if uses[key] > 1}
