"""The runs of a sweep: their parameters and their inputs, checked before any of them starts."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..design.driveline.elements import LIST_DEPTHS
from ..design.driveline.reading import ModelSource
from ..design.gearbox.resolution import fastest_swing, unresolved, usual_modes
from ..design.gearbox.transmission import Transmission
from ..design.gearbox.variants import CarFiles, gearbox_alone
from ..design.settings.car_keys import list_depth
from ..design.settings.parameter_file import Settings
from ..model.kit.errors import PowershiftError
from ..tables.reader import Choice
from ..tables.timeline import Floats, Timeline
from ..units import number
from ..warning import warn
from .inputs import Inputs, Sample, Source, holding, input_source, sampled, span


class Runs:
    """The settings of each run. `lists` are the other arguments that have an entry for each."""

    def __init__(self, settings: Settings, lists: Mapping[str, Sized]) -> None:
        self.settings = settings
        self.varied = {name: list(x) for name, x in settings.given.items() if _varies(name, x)}
        counts = {name: len(x) for name, x in {**self.varied, **lists}.items()}
        if len(set(counts.values())) > 1 or 0 in counts.values():
            lengths = ", ".join(f"{name} has {count}" for name, count in counts.items())
            raise PowershiftError(f"each list needs one value for each run, but {lengths}")
        self.count = max(counts.values(), default=1)

    def settings_of(self, run: int) -> Settings:
        changes = {name: x[run] for name, x in self.varied.items()}
        return replace(self.settings, given={**self.settings.given, **changes})

    def title(self, run: int) -> str:
        values = ", ".join(f"{name} = {x[run]}" for name, x in self.varied.items())
        return f"run {run} ({values})" if values else f"run {run}"

    @contextmanager
    def blaming(self, run: int) -> Iterator[None]:
        try:
            yield
        except PowershiftError as error:
            raise PowershiftError(f"{self.title(run)}: {error}") from None


class Variants(Runs):
    """Runs share a transmission unless they differ in what a build fixes, such as a tooth count."""

    def __init__(
        self, inputs: Inputs | Sequence[Inputs], settings: Settings, model: ModelSource | None
    ) -> None:
        several = isinstance(inputs, Sequence) and not isinstance(inputs, str | os.PathLike)
        self.tables: list[Any] = list(inputs) if several else [inputs]  # type: ignore[arg-type]
        super().__init__(settings, {"inputs": self.tables} if several else {})
        files = CarFiles(settings, model)

        def transmission(run: int) -> Transmission:
            with self.blaming(run):
                return gearbox_alone(self.settings_of(run), files)

        self.first = first = transmission(0)
        known = {v.name: v for v in first.model.parameters + first.model.inputs}
        named = {name: name if name in known else name.partition(".")[2] for name in self.varied}
        self.columns: dict[str, Floats] = {}  # of the variables that differ from run to run
        for name in (name for name in self.varied if named[name] in known):
            self.columns[named[name]] = self._numbers(known[named[name]], self.varied[name])

        self.groups: dict[str, tuple[Transmission, list[int]]] = {}
        fixed = [x for name, x in self.varied.items() if named[name] not in known]
        for run in range(self.count if fixed else 0):
            if (key := repr([x[run] for x in fixed])) not in self.groups:
                self.groups[key] = transmission(run), []
            self.groups[key][1].append(run)
        self.groups = self.groups or {"": (first, list(range(self.count)))}

    def _numbers(self, variable: Any, values: list[Any]) -> Floats:
        column, (low, high) = np.array(values), variable.limits
        plain = column.ndim == 1 and column.dtype.kind in "fiu" and variable.type is float
        numbers = column.astype(float) if plain else np.full(len(values), np.nan)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the first run has given any about the unit
            for run in np.flatnonzero(~((low <= numbers) & (numbers <= high))).tolist():
                with self.blaming(run):
                    numbers[run] = number(variable, values[run])
        return numbers

    def values(self, transmission: Transmission, run: int) -> dict[str, float]:
        return transmission.parameters | {name: float(x[run]) for name, x in self.columns.items()}

    def warn_if_unresolved(self, step: float) -> None:
        """Look at the runs in which a parameter is at its least or its most."""
        for transmission, runs in self.groups.values():
            if not transmission.design.of("springs"):
                continue
            ends = (f(x[runs]) for x in self.columns.values() for f in (np.argmin, np.argmax))
            for run in sorted({runs[0], *(runs[end] for end in ends)}):
                values = self.values(transmission, run)
                swing = fastest_swing(
                    transmission.assembly, values, usual_modes(transmission.assembly)
                )
                if note := unresolved(swing, step, values["substeps"]):
                    warn(f"in run {run}, {note}")
                    return

    def read(self, choice: Choice, stop: float | None) -> tuple[float, float]:
        """Read the inputs, and return the start and the end that all runs share."""
        self.sources: list[Source] = []
        spans = set()
        for run, table in enumerate(self.tables):
            with self.blaming(run):
                source = input_source(table, self.first.values, self.first.model.inputs, choice)
                spans.add(times := span(source, stop))
                if len(spans) > 1:
                    raise PowershiftError(
                        f"its inputs last from {times[0]:g} to {times[1]:g} s, unlike those "
                        "before: all must start together, and end together or at a given stop"
                    )
            self.sources.append(source)
        return spans.pop()

    @property
    def share_inputs(self) -> bool:
        held = any(v.name in self.columns for v in self.first.model.inputs)
        return len(self.sources) == 1 and not held

    def source(self, run: int) -> Source:
        source = self.sources[run if len(self.sources) > 1 else 0]
        held = {v.name for v in self.first.model.inputs} & self.columns.keys()
        constants = {name: float(self.columns[name][run]) for name in held}
        return holding(source, constants) if held else source

    def inputs(
        self, run: int, sample: Sample, timeline: Timeline
    ) -> tuple[Floats, Callable[[Floats], Floats]]:
        """Return what `run_in_process` takes: the first row, and a function for the others."""
        source = self.source(run)
        hold = partial(sampled, source, sample=sample, variables=self.first.model.inputs)
        return source.at(timeline.time[:1])[0], hold


def _varies(name: str, value: Any) -> bool:
    """A list is one value for each run, except where a single value is a list already."""
    depth = 0
    while isinstance(value, list | tuple | range) or np.ndim(value):
        depth, value = depth + 1, next(iter(value), 0)
    if (of_the_car := list_depth(name)) is not None:  # a shallower list holds names of files
        return depth not in (0, of_the_car)
    return depth > LIST_DEPTHS.get(name.rpartition(".")[2], 0)
