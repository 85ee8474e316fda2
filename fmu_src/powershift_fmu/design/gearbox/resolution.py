"""Finds the swings that a step is too long for, and would damp away without a sign."""

from collections.abc import Iterable, Mapping
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...warning import warn
from ..driveline.assembly import Assembly
from ..driveline.elements import LOCKING, RIGID_IN_A_RUN, TABLES
from ..driveline.linear import linear_model, modes
from ..driveline.part import Run
from .transmission import Transmission

STEPS_A_PERIOD = 6
AUDIBLE = 50.0  # Hz; a faster swing is noise, and its spring is meant to be rigid
LIGHT_DAMPING = 0.1
MOST_MODES = 24  # of a run's sets of locked elements, the longest lasting are looked at

Locked = Iterable[str] | str  # elements, or a gear


def usual_modes(assembly: Assembly) -> list[Locked]:
    return [(), *assembly.design.gears]


def modes_in(assembly: Assembly, run: Mapping[str, NDArray[Any]]) -> list[Locked]:
    """Return the sets of elements that were locked together in a run."""
    names = [name for name in assembly.design.names(*LOCKING) if f"{name}.locked" in run]
    held = assembly.design.names(*RIGID_IN_A_RUN)
    if not names:
        return [held]
    locked = np.column_stack([run[f"{name}.locked"][1:] for name in names])
    firsts = np.flatnonzero(np.append(True, np.diff(locked, axis=0).any(axis=1)))
    sets, which = np.unique(locked[firsts], axis=0, return_inverse=True)
    rows = np.bincount(which.ravel(), np.diff(firsts, append=len(locked)))
    return [np.compress(sets[k], names).tolist() + held for k in np.argsort(-rows)[:MOST_MODES]]


def fastest_swing(
    assembly: Assembly, values: Mapping[str, float], candidates: Iterable[Locked]
) -> tuple[float, float]:
    """Return the frequency and the damping of the fastest swing that matters, or zeros."""
    swings = [
        (frequency, damping)
        for locked in (candidates if assembly.design.of("springs") else ())
        for frequency, damping in zip(*modes(linear_model(assembly, locked, values)), strict=True)
        if frequency < AUDIBLE and damping < LIGHT_DAMPING
    ]
    return max(swings, default=(0.0, 0.0))


def unresolved(swing: tuple[float, float], step: float, substeps: float) -> str:
    """Return a warning if the step is too long for this swing, or else nothing."""
    frequency, damping = swing
    needed = ceil(round(STEPS_A_PERIOD * frequency * step, 6))
    if needed <= substeps:
        return ""
    return (
        f"a step of {step / substeps:.3g} s is too long for the driveline's swing at "
        f"{frequency:.3g} Hz, which dies away faster than its {damping:.1%} of damping would make "
        f"it: set substeps = {needed}"
    )


def warn_if_inexact(
    run: Mapping[str, NDArray[Any]], transmission: Transmission, values: Mapping[str, float]
) -> None:
    if transmission.design.of("springs") and len(time := run["time"]) > 1:
        assembly = transmission.assembly
        swing = fastest_swing(assembly, values, modes_in(assembly, run))
        if note := unresolved(swing, time[1] - time[0], values["substeps"]):
            warn(note)
    finished = Run(run, values, transmission.variable)
    for part in transmission.design.of(*TABLES):
        for warning in part.warnings(finished):
            warn(warning)
    if count := run.get("unfinished_steps", [0])[-1]:
        warn(
            f"the solver met its cap in {count} steps, whose torques are within their "
            "limits but not exact: try a shorter step"
        )
