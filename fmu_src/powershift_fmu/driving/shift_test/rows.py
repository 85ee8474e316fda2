"""A row of the matrix: one shift at one pedal, in one variant."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...design.driveline.design import gear_name
from ..judging.judged_drive import JudgedDrive
from ..judging.shift_quality import Shift
from .trials import DOWNSHIFT, UPSHIFT, Case, Trial


class Row(NamedTuple):
    variant: int
    kind: str  # "upshift", "downshift" or "kickdown"
    from_gear: int
    gear: int
    pedal: float
    speed: float  # m/s as it begins
    time: float  # s into its drive
    completed: bool
    duration: float  # this and the next five are those of `Shift`
    heat: float
    flare: float
    torque_hole: float
    peak_jerk: float
    peak_power: float
    limit: str  # what kept it from a time that [shifts] gives, or ""
    via: str  # the gears on the way, if it takes several shifts

    @property
    def case(self) -> Case:
        return Case(self.kind, self.from_gear, self.gear, self.pedal)


def rows_of(run: JudgedDrive, trial: Trial, variant: int) -> Iterator[Row]:
    if trial.case is None:
        for shift in (shift for shift in run.shifts if shift.from_gear > 0):
            yield _row(run, variant, _case_of(shift, run), [shift])
    elif steps := _steps(run.shifts, trial.case, trial.request_time - run["time"][1]):
        yield _row(run, variant, trial.case, steps)


def _case_of(shift: Shift, run: JudgedDrive) -> Case:
    """A shift that reached no gear counts as one to the next."""
    gear = shift.gear or shift.from_gear + 1
    pedal = float(np.interp(shift.time, run["time"], run["throttle"]))
    return Case(
        UPSHIFT if abs(gear) > abs(shift.from_gear) else DOWNSHIFT, shift.from_gear, gear, pedal
    )


def _steps(shifts: Sequence[Shift], case: Case, request_time: float) -> list[Shift]:
    """Return the shifts that answer the request: from the first gear, and towards the second."""
    steps, gear = list[Shift](), case.from_gear
    for shift in (shift for shift in shifts if shift.time + shift.duration > request_time):
        is_towards = abs((shift.gear or case.gear) - case.gear) < abs(gear - case.gear)
        if shift.from_gear != gear or not is_towards:
            break
        steps.append(shift)
        if not shift.completed:
            break
        gear = shift.gear
    return steps


def _row(run: JudgedDrive, variant: int, case: Case, steps: Sequence[Shift]) -> Row:
    first, last = steps[0], steps[-1]
    return Row(
        variant,
        *case,
        speed=float(np.interp(first.time, run["time"], run["vehicle_speed"])),
        time=first.time,
        completed=last.completed and last.gear == case.gear,
        duration=last.time - first.time + last.duration,
        heat=sum(step.heat for step in steps),
        flare=max(step.flare for step in steps),
        torque_hole=max(step.torque_hole for step in steps),
        peak_jerk=max(step.peak_jerk for step in steps),
        peak_power=max(step.peak_power for step in steps),
        limit=next((step.limit for step in steps if step.limit), ""),
        via=" ".join(gear_name(step.gear) for step in steps[:-1]),
    )
