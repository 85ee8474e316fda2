"""The shifts of a drive, and how good each one was."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..design.plant import Plant
from ..model.car.driver import CREEPING
from ..model.control.variables import IN_GEAR, LAUNCH
from ..results.result import Result
from ..tables.timeline import Floats

# Signals are put on one grid and smoothed by a Gaussian, so that the figures do not depend on the
# step. Its gain is halved at 3.7 Hz.
GRID, SMOOTHING = 0.002, 0.05  # s
AFTERMATH = 0.3  # s after a shift in which its jerk still counts
MARGIN = 5 * SMOOTHING


class _Timing(NamedTuple):
    time: float
    gear: int  # the one that it leads to
    duration: float
    completed: bool  # False if the clutches opened, or the run ended, first


class Shift(_Timing):
    """The tuple (time, gear, duration, completed), with the shift's quality as attributes."""

    from_gear: int
    heat: float  # J, in all clutches
    flare: float  # rad/s that the input ran above the speeds of both gears
    torque_hole: float  # N.m that the output's torque fell below its values before and after
    peak_jerk: float  # m/s3


def shifts_of(run: Result, plant: Plant) -> list[Shift]:
    time, shifts = run["time"], []
    spans = _commanded(run) if "phase" in run and "target_gear" in run else _observed(run)
    for first, last, old, new, completed in spans:
        if old not in plant.ratios or new not in plant.ratios or old * new < 0:
            continue
        if completed and not plant.has_a_freewheel(new):
            after = np.searchsorted(time, time[last] + AFTERMATH)
            completed = bool((run["gear"][last : after + 1] == new).any())
        shift = Shift(float(time[first]), new, float(time[last] - time[first]), completed)
        rows = slice(first, last + 1)
        heats = (run[plant.signal(clutch, "heat")] for clutch in plant.clutches)
        # An unloaded output rings, so the car's own speed counts too.
        w2, speed = run[plant.names["w2"]][rows], run["vehicle_speed"][rows]
        rolling = speed * (w2[0] / speed[0]) if abs(speed[0]) > CREEPING else w2
        geared = np.vstack([plant.ratios[g] * w for g in (old, new) for w in (w2, rolling)])
        shift.from_gear, shift.heat = old, float(sum(heat[last] - heat[first] for heat in heats))
        shift.flare = float(max((run[plant.input_shaft][rows] - geared.max(axis=0)).max(), 0.0))

        grid = np.arange(-MARGIN, shift.duration + AFTERMATH + MARGIN, GRID)
        inner = slice(round(MARGIN / GRID), len(grid) - round(MARGIN / GRID))
        jerk = _smoothed(time, run["acceleration"], shift.time + grid, derivative=True)[inner]
        torque = -_smoothed(time, run["M2"], shift.time + grid)[inner] * np.sign(plant.ratios[new])
        # A hole is a loss of the torque that was there, whether that drove or braked the car.
        torque *= 1.0 if torque[0] >= 0 else -1.0
        shift.peak_jerk = float(np.abs(jerk).max())
        shift.torque_hole = float(min(torque[0], torque[-1]) - torque.min())
        shifts.append(shift)
    return shifts


def _smoothed(time: Floats, signal: Floats, grid: Floats, derivative: bool = False) -> Floats:
    """Both signals are means over the step that ends at their row."""
    from scipy.ndimage import gaussian_filter1d  # slow to import

    first, last = np.searchsorted(time, grid[[0, -1]]).tolist()
    rows = slice(max(first - 1, 0), last + 2)
    values = np.interp(grid, time[rows] - 0.5 * (time[1] - time[0]), signal[rows])
    smooth = gaussian_filter1d(values, SMOOTHING / GRID, mode="nearest")
    return np.asarray(np.gradient(smooth, GRID) if derivative else smooth)


def _commanded(run: Result) -> Iterator[tuple[int, int, int, int, bool]]:
    """From the controller's decision until the new gear is fully closed."""
    phase, gear = run["phase"], run["target_gear"]
    in_gear, end = np.flatnonzero(phase == IN_GEAR), len(phase) - 1
    # A shift may begin in neutral, but it is cut if it falls back there.
    opening = np.flatnonzero((phase[1:] == LAUNCH) & (phase[:-1] != LAUNCH)) + 1
    at_rest = np.flatnonzero((run["vehicle_speed"] == 0) & (phase == LAUNCH))
    settled = np.unique(np.concatenate([in_gear, opening, at_rest, [end]]))
    for before in np.flatnonzero((np.diff(gear) != 0) & (phase[:-1] == IN_GEAR)).tolist():
        last = int(settled[min(int(np.searchsorted(settled, before + 2)), len(settled) - 1)])
        completed = bool(phase[last] == IN_GEAR and gear[last] != gear[before])
        new = int(gear[last if completed else before + 1])
        if (phase[before + 1 : last + 1] != LAUNCH).any():
            yield before, last, int(gear[before]), new, completed


def _observed(run: Result) -> Iterator[tuple[int, int, int, int, bool]]:
    """If the controller does not tell: from the old gear's last step to the new one's first."""
    locked = np.flatnonzero(run["gear"])
    gears = run["gear"][locked]
    for k in np.flatnonzero(np.diff(gears)).tolist():
        yield int(locked[k]), int(locked[k + 1]), int(gears[k]), int(gears[k + 1]), True
