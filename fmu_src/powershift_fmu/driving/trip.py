"""A rig on its route, ready to start, and the three ways of keeping what it does."""

import os
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..cosimulation.tape import Strides
from ..results.recording import Record
from ..results.writers.selection import SignalList, kept_names
from ..tables.timeline import Progress
from .long_drives import ThinnedDrive, for_a_summary, for_a_verdict, require_room_for
from .result import DriveResult, signals_of
from .running.cycle import Cycle, has_pedals
from .running.rig import Rig
from .running.route import Course, Route


@dataclass(frozen=True)
class Trip:
    rig: Rig
    route: Route
    options: dict[str, Any]  # they have the step, and go into the record

    @cached_property
    def course(self) -> Course:
        """Only now is the cycle read, so a mistake in the other arguments shows at once."""
        return self.route.course(self.rig.car, self.options["step"])

    @property
    def signals(self) -> list[str]:
        """The names in its result. An output that two parts have may have its part's name too."""
        names, parts = signals_of(self.rig), self.rig.powertrain.parts.values()
        owners = Counter(name for part in parts for name in part.outputs)
        return names + [f"{x.name}.{name}" for x in parts for name in x.outputs if owners[name] > 1]

    def whole(self, progress: Progress) -> DriveResult:
        return self._driven(DriveResult, None, progress)

    def with_only(self, signals: SignalList, progress: Progress) -> DriveResult:
        """It has the shifts, the problems and the consumption too."""
        names = kept_names(self.signals, signals)
        result = self._driven(DriveResult, for_a_verdict(self.rig, names), progress)
        result._keep_only(names)
        return result

    def for_a_file(self, signals: SignalList | None, every: int, progress: Progress) -> DriveResult:
        """It can be saved with these signals and rows, plotted and summed up, and no more."""
        names = kept_names(self.signals, signals)
        return self._driven(ThinnedDrive, for_a_summary(self.rig, names, every), progress)

    def _driven(
        self, kind: type[DriveResult], strides: Strides | None, progress: Progress
    ) -> DriveResult:
        rig, course, options = self.rig, self.course, self.options
        require_room_for(rig, course, strides)
        result = kind(rig.run(course, options["step"], progress, strides), rig)
        result.origin, result._has_a_target = course.table.origin, not has_pedals(course.table)
        result._cycle_title = _title_of(self.route.cycle)
        result.parameters, tables = rig.settable()
        if controller := rig.controller_class:
            name, parameters = controller.name, controller.parameters
            result.parameters |= {f"{name}.{key}": x for key, x in parameters.items()}
            options, tables = options | controller.for_a_record, tables | {name: parameters}
        result._record = Record(options, tables)
        return result


def _title_of(cycle: Cycle | None) -> str:
    """A report is sent to others, so it names no folder."""
    if cycle is None:
        return "The built-in cycle"
    return Path(cycle).name if isinstance(cycle, str | os.PathLike) else "A given cycle"
