"""The steps that FMUs can take, and what happens when one ends the run."""

from collections.abc import Iterable
from math import isclose, remainder

import numpy as np

from ..model.kit.errors import PowershiftError
from ..tables.timeline import Timeline
from ..warning import listed, warn
from .fmu import Fmu

STEP_TOLERANCE = 1e-6  # as a share of a step


def fitted(timeline: Timeline, fmus: Iterable[Fmu]) -> Timeline:
    """Drop a short last step if an FMU cannot take it, and check the FMUs' internal steps."""
    fmus, step = list(fmus), float(timeline.lengths[0])
    fixed = [fmu.name for fmu in fmus if not fmu.description.takes_short_step]
    if fixed and isclose(timeline.lengths[-1], step, rel_tol=STEP_TOLERANCE):
        timeline = Timeline(timeline.time, np.full_like(timeline.lengths, step))
    elif fixed:
        warn(
            f"the step of {listed(fixed)} is fixed, so the run ends at its last whole step, "
            f"{timeline.time[-2]:.10g} s, and not at {timeline.time[-1]:.10g} s"
        )
        timeline = Timeline(timeline.time[:-1], timeline.lengths[:-1])
    for fmu in fmus:
        _check_internal_step(fmu, {"the step": step, "the last step": timeline.lengths[-1]})
    return timeline


def _check_internal_step(fmu: Fmu, lengths: dict[str, float]) -> None:
    internal = fmu.description.internal_step
    for which, length in lengths.items():
        if internal > 0 and abs(remainder(length, internal)) > STEP_TOLERANCE * length:
            warn(
                f"{which}, {length:g} s, is no multiple of {fmu.name}'s fixedInternalStepSize, "
                f"{internal:g} s, so its outputs may belong to other times"
            )
            return


def stop_time(timeline: Timeline) -> float:
    """An FMU adds the step to the time, and must not find itself past the stop by round-off."""
    return float(max(timeline.time[-1], timeline.time[-2] + timeline.lengths[-1]))


def completes(reached: float, time: float, length: float) -> bool:
    return reached >= time + length * (1 - STEP_TOLERANCE)


def note_ending(name: str, reached: float, timeline: Timeline, steps: int) -> None:
    """Say that an FMU has ended the run after this many whole steps."""
    ended = f"{name} ended the simulation at {reached:.10g} s"
    if not steps:
        raise PowershiftError(f"{ended}, before the first step was complete")
    if steps < len(timeline.lengths):
        last, stop = timeline.time[steps], timeline.time[-1]
        warn(f"{ended}, so the result ends at {last:.10g} s and not at {stop:.10g} s")
