"""Runs the test for each variant, compiled and on all cores."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import product
from threading import Event
from typing import Any, TypeVar

from ...design.driveline.reading import ModelSource
from ...design.settings.parameter_file import Parameters, Settings
from ...model.kit.errors import PowershiftError
from ...simulation.sweeps import run_in_threads, thread_count
from ...tables.timeline import Progress, no_progress
from ...units import in_si, items_in
from ...warning import warn
from ..result import DriveResult
from ..run import follow
from ..running.rig import Rig
from ..running.route import Route
from ..sweeps import Fleet
from .result import ShiftMatrix
from .rows import Row, rows_of
from .trials import KINDS, Case, Trial, cases_of, free_run, trial_of

PEDALS = (0.0, 0.2, 0.5, 1.0)

Outcome = TypeVar("Outcome")


def shift_matrix(
    parameters: Parameters = None,
    *,
    model: ModelSource | None = None,
    pedals: Iterable[float | str] | str | None = None,
    shifts: Iterable[str] | str | None = None,
    controller: type | str | os.PathLike[str] | None = None,
    step: float | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> ShiftMatrix:
    """Make every upshift, downshift and kickdown at each pedal, and return a row for each.

    parameters  each is one value, or a list with one for each variant
    pedals      by default 0, 0.2, 0.5 and 1
    shifts      only these, such as ["2-3", "4-2"]
    controller  a controller class, or "FILE.py:Class"

    All variants get the drives that are laid out for the first. `pandas.DataFrame(rows)` gives the
    table; `rows.plot()`, `.report()` and `.save()` show it, and `rows.drive(row)` has the signals.

    >>> rows = shift_matrix({"EngineVehicle.mass": [1e3, 2e3]}, pedals=[0.5], shifts="1-2")
    >>> [(row.variant, row.kind, row.completed) for row in rows]
    [(0, 'upshift', True), (1, 'upshift', True)]
    """
    settings = Settings.of(parameters)
    pedals = _pedals(settings.option("pedals", pedals, PEDALS))
    shifts = _listed(settings.option("shifts", shifts, ()))
    options = {"pedals": pedals, "shifts": shifts or None, "step": settings.option("step", step)}
    test = _Test(Fleet(settings, model, controller), options, thread_count(threads))
    trials = test.lay_out(pedals, shifts)
    return test.matrix(trials, progress)


class _Test:
    def __init__(self, fleet: Fleet, options: dict[str, Any], threads: int) -> None:
        """`options` go into the record."""
        self.fleet, self.options, self.threads = fleet, options, threads
        self.rigs: list[Rig] = []
        for variant in range(fleet.count):
            with self._blaming(variant):
                self.rigs.append(fleet.rig(variant))

    def lay_out(self, pedals: list[float], shifts: list[str]) -> list[Trial]:
        rig = self.rigs[0]
        cases = cases_of(rig.believed, pedals)
        if not cases:
            raise PowershiftError(f"{rig.car.plant.transmission.model.name} has no gears to shift")
        if not _takes_requests(rig):
            if shifts:
                raise PowershiftError(
                    "to choose shifts, give the controller the input gear_request"
                )
            return [free_run(pedal) for pedal in pedals if pedal]
        probe = partial(self._drive, 0)
        chosen = sorted(_chosen(list(cases), shifts), key=lambda case: KINDS.index(case.kind))
        tasks = [partial(trial_of, case, cases[case], rig.believed, probe) for case in chosen]
        return self._in_threads(tasks, no_progress)

    def matrix(self, trials: Sequence[Trial], progress: Progress | None) -> ShiftMatrix:
        tasks = [partial(self._rows, *run) for run in product(range(len(self.rigs)), trials)]
        found = self._in_threads(tasks, progress)
        drives = {row: drive for of_a_run in found for row, drive in of_a_run.items()}
        if not drives:
            raise PowershiftError("the controller began none of the test's shifts")
        cases = [trial.case for trial in trials if trial.case]
        variants = Counter(row.case for row in drives)
        if patchy := [case for case in cases if 0 < variants[case] < len(self.rigs)]:
            warn(f"some variants have no row for the {', '.join(map(str, patchy))}")
        return ShiftMatrix(drives, [case for case in cases if not variants[case]])

    def _rows(self, variant: int, trial: Trial) -> dict[Row, Callable[[], DriveResult]]:
        """Each comes with the function that repeats its drive."""
        rows = rows_of(self._drive(variant, trial.route), trial, variant)
        return dict.fromkeys(rows, partial(self._drive, variant, trial.route, is_whole=True))

    def _drive(self, variant: int, route: Route, is_whole: bool = False) -> DriveResult:
        rig = self.rigs[variant]
        options = self.options | {"step": self.options["step"] or rig.car.load.safe_step}
        signals = None if is_whole else ["vehicle_speed", "throttle", rig.car.plant.names["w1"]]
        with self._blaming(variant):
            return follow(rig, route, options, no_progress, signals)

    def _blaming(self, variant: int) -> AbstractContextManager[None]:
        return self.fleet.blaming(variant) if self.fleet.varied else nullcontext()

    def _in_threads(
        self, tasks: Sequence[Callable[[], Outcome]], progress: Progress | None
    ) -> list[Outcome]:
        done: list[Outcome] = []

        def counted(task: Callable[[], Outcome]) -> Outcome:
            done.append(outcome := task())
            return outcome

        def share_done() -> float:
            return len(done) / len(tasks)

        all_counted = (partial(counted, task) for task in tasks)
        return run_in_threads(all_counted, self.threads, progress, share_done, Event())


def _takes_requests(rig: Rig) -> bool:
    user = rig.controller_class
    return not user or any(v.name == "gear_request" for v in user.model.inputs)


def _listed(given: Any) -> list[Any]:
    if isinstance(given, str):
        return items_in(given)
    return list(given) if isinstance(given, Iterable) else [given]


def _pedals(given: Any) -> list[float]:
    pedals = sorted({in_si(pedal, "1", "pedals") for pedal in _listed(given)})
    if not pedals or not all(0 <= pedal <= 1 for pedal in pedals):
        raise PowershiftError('pedals must be a list of shares from 0 to 1, such as 0.2 or "20 %"')
    return pedals


def _chosen(cases: list[Case], shifts: list[str]) -> list[Case]:
    known = list(dict.fromkeys(case.shift for case in cases))
    if unknown := [shift for shift in shifts if shift not in known]:
        raise PowershiftError(
            f"at these pedals the test has no shift {unknown[0]!r}, but only {', '.join(known)}"
        )
    return [case for case in cases if case.shift in shifts or not shifts]
