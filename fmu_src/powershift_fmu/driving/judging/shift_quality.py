"""The shifts of a drive, and how good each one was."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...design.control.plant import Plant
from ...model.car.driver import CREEPING
from ...model.control.plan_variables import Limit
from ...model.control.variables import IN_GEAR, LAUNCH
from ...results.engagements import peak_power
from ...results.recording import Recording, stretches
from ...tables.timeline import Floats
from .capacity import held_gear, tells_its_gear
from .heat import SLIPPING_POWER
from .traction import wheel_speed
from .windows import rows_in

# Signals are put on one grid and smoothed by a Gaussian, so that the figures do not depend on the
# step. Its gain is halved at 3.7 Hz.
GRID, SMOOTHING = 0.002, 0.05  # s
AFTERMATH = 0.3  # s after a shift in which its jerk still counts
MARGIN = 5 * SMOOTHING
REACH = round(4 * SMOOTHING / GRID)  # points of the Gaussian on each side
BELL = np.exp(-0.5 * (np.arange(-REACH, REACH + 1) * GRID / SMOOTHING) ** 2)
BELL /= BELL.sum()
LOST_FOR = 0.5  # s out of gear under power, to count as a shift though no other gear follows
OPEN_FOR = 0.1  # s with no gear and no slip, to count as neutral
LONGEST_PAUSE = 1.0  # s at rest in no gear; after a longer one, the other direction is no reversal
LAUNCHING_BELOW = 1.5  # times the idle speed
LIMIT_NAMES = {
    Limit.MAX_PRESSURE: "max_pressure",
    Limit.CLAMP_TORQUE: "clamp_torque",
    Limit.INPUT_TORQUE: "input torque",
    Limit.RESPONSE: "response",
    Limit.NEUTRAL: "neutral",
}


Span = tuple[int, int, int, int, bool]  # its first and last row, its gears, and whether it ended


class _Timing(NamedTuple):
    time: float
    gear: int  # the one that it leads to; 0 if a user's controller did not say, and reached none
    duration: float
    completed: bool  # False if the clutches opened, or the run ended, first


class Shift(_Timing):
    """The tuple (time, gear, duration, completed), with the shift's quality as attributes."""

    from_gear: int  # 0 if it is taken up from neutral
    heat: float  # J, in all clutches
    flare: float  # rad/s that the input ran above the speeds of both gears
    torque_hole: float  # N.m that the output's torque fell below its values before and after
    peak_jerk: float  # m/s3
    peak_power: float  # W of heat, in the clutch that takes the most
    limit: str  # what kept it from a time that [shifts] gives; "" if nothing did


def shifts_of(run: Recording, plant: Plant, idle_speed: float) -> list[Shift]:
    time, shifts, gearing = run["time"], [], _radians_per_metre(run, plant)
    heats = [run[plant.signal(clutch, "heat")] for clutch in plant.clutches]
    for first, last, old, new, completed in _spans(run, plant, idle_speed):
        goes_on_as_a_launch = old * new < 0 and not plant.gearing.converter
        if completed and not (plant.has_a_freewheel(new) or goes_on_as_a_launch):
            after = time.searchsorted(time[last] + AFTERMATH)
            completed = bool((run["gear"][last : after + 1] == new).any())
        shift = Shift(float(time[first]), new, float(time[last] - time[first]), completed)
        rows = slice(first, last + 1)
        # An unloaded output rings, so the wheels' speed counts too.
        w2, speed = run[plant.names["w2"]][rows], wheel_speed(run)[rows]
        rolling = speed * gearing if gearing else w2
        ratios = plant.ratios[old or new], plant.ratios[new or old]
        geared = reduce(np.maximum, (ratio * w for ratio in ratios for w in (w2, rolling)))
        shift.from_gear, shift.heat = old, float(sum(heat[last] - heat[first] for heat in heats))
        shift.peak_power = max((peak_power(time[rows], heat[rows]) for heat in heats), default=0.0)
        shift.limit = LIMIT_NAMES.get(run["shift_limit"][last], "") if "shift_limit" in run else ""
        shift.flare = float(max((run[plant.input_shaft][rows] - geared).max(), 0.0))

        acceleration, torque = _smoothed(run, shift, "acceleration", "M2")
        jerk = (acceleration[2:] - acceleration[:-2]) / (2 * GRID)
        torque = -torque[1:-1] * np.sign(ratios[0])
        # A hole is a loss of the torque that was there, whether that drove or braked the car.
        torque *= 1.0 if torque[0] >= 0 else -1.0
        shift.peak_jerk = float(np.abs(jerk).max())
        shift.torque_hole = float(min(torque[0], torque[-1]) - torque.min())
        if not old or old * new < 0:  # it has no speed and no torque to keep up
            shift.flare, shift.torque_hole = 0.0, 0.0
        shifts.append(shift)
    return shifts


def _spans(run: Recording, plant: Plant, idle_speed: float) -> list[Span]:
    if tells_its_gear(run):
        spans = [*_commanded(run), *_commanded_reversals(run, plant)]
    else:
        spans = list(_observed(run))
    if not plant.gearing.converter:
        spans = list(_without_launches(run, spans))
    for more in (_lost(run, plant, idle_speed), _taken_up(run, plant, idle_speed)):
        firsts, lasts = np.array([span[:2] for span in spans]).reshape(-1, 2).T
        spans += [x for x in more if not ((x[0] <= lasts) & (firsts <= x[1])).any()]
    return sorted(span for span in spans if {span[2], span[3]} <= {0, *plant.ratios})


def _radians_per_metre(run: Recording, plant: Plant) -> float:
    """From the signals, since the load may be a user's. 0 if the car hardly moves."""
    w2, speed = run[plant.names["w2"]], wheel_speed(run)
    return dot(w2, speed) / dot(speed, speed) if np.abs(speed).max() > CREEPING else 0.0


def _smoothed(run: Recording, shift: Shift, *names: str) -> Iterator[Floats]:
    """Yield each signal over a shift and its aftermath, with one more point at each end."""
    time, spare = run["time"], round(MARGIN / GRID) - REACH - 1
    grid = shift.time + np.arange(-MARGIN, shift.duration + AFTERMATH + MARGIN, GRID)[spare:-spare]
    rows = slice(max(time.searchsorted(grid[0]) - 1, 0), time.searchsorted(grid[-1]) + 2)
    middles = time[rows] - 0.5 * (time[1] - time[0])  # a signal is the mean over the step before
    for name in names:
        yield np.correlate(np.interp(grid, middles, run[name][rows]), BELL)


def _commanded(run: Recording) -> Iterator[Span]:
    """From the controller's decision until the new gear is fully closed."""
    phase, gear = run["phase"], run["target_gear"]
    is_open = phase == LAUNCH
    is_settled = (phase == IN_GEAR) | (is_open & (run["vehicle_speed"] == 0))
    is_settled[1:] |= is_open[1:] & ~is_open[:-1]  # a shift may begin in neutral, but not end there
    is_settled[-1] = True
    is_new = (np.diff(gear) != 0) & (gear[:-1] * gear[1:] >= 0)
    for before in np.flatnonzero(is_new & (phase[:-1] == IN_GEAR) & (gear[:-1] != 0)).tolist():
        earliest = min(before + 2, len(phase) - 1)
        last = earliest + int(is_settled[earliest:].argmax())
        completed = bool(phase[last] == IN_GEAR and gear[last] != gear[before])
        new = int(gear[last if completed else before + 1])
        if not is_open[before + 1 : last + 1].all():
            yield before, last, int(gear[before]), new, completed


def _commanded_reversals(run: Recording, plant: Plant) -> Iterator[Span]:
    """From the decision until the gear is closed. One that the driver takes back is left out."""
    phase, gear = run["phase"], run["target_gear"]
    is_parked = (phase == LAUNCH) & (run["vehicle_speed"] == 0) & (run["throttle"] == 0)
    is_settled = (phase == IN_GEAR) | (is_parked & (plant.gearing.converter is None))
    turns = np.flatnonzero(gear[:-1] * gear[1:] < 0).tolist()
    for before, next_turn in pairwise([*turns, len(gear) - 1]):
        settled = before + 1 + np.flatnonzero(is_settled[before + 1 : next_turn + 1])
        last = int(settled[0]) if len(settled) else next_turn
        if len(settled) or last == len(gear) - 1:
            yield before, last, int(gear[before]), int(gear[last]), bool(phase[last] == IN_GEAR)


def _without_launches(run: Recording, spans: list[Span]) -> Iterator[Span]:
    """With no converter, a reversal is a launch from when the car moves off the other way."""
    for first, last, old, new, completed in spans:
        ahead = np.sign(new) * run["vehicle_speed"][first : last + 1]
        if old * new >= 0:
            yield first, last, old, new, completed
        elif ahead[0] < -CREEPING and ahead.max() > CREEPING:
            yield first, first + int(np.argmax(ahead > CREEPING)), old, new, True
        elif ahead[0] < -CREEPING:
            yield first, last, old, new, completed


def _taken_up(run: Recording, plant: Plant, idle_speed: float) -> Iterator[Span]:
    """A gear closes after the drive was open, and that is no launch. It begins with its heat."""
    gear, time = run["gear"], run["time"]
    for first, after in stretches(~np.isin(gear, list(plant.ratios))):
        if after == len(gear) or not plant.clutches or plant.has_a_freewheel(int(gear[after])):
            continue
        new, rows = int(gear[after]), slice(first, after + 1)
        heat = sum(run[plant.signal(clutch, "heat")][rows] for clutch in plant.clutches)
        slips = stretches(np.diff(heat) > SLIPPING_POWER * (time[1] - time[0]))
        begins = first + max((start for start, _ in slips), default=after - 1 - first)
        geared = plant.ratios[new] * run[plant.names["w2"]][begins]
        is_a_launch = not plant.gearing.converter and geared < LAUNCHING_BELOW * idle_speed
        is_held = "phase" in run and run["phase"][begins] == IN_GEAR
        if time[begins] - time[first] >= OPEN_FOR and not (is_a_launch or is_held):
            yield begins, after, 0, new, True


def _observed(run: Recording) -> Iterator[Span]:
    """If the controller does not tell: from the old gear's last step to the new one's first."""
    locked = np.flatnonzero(run["gear"])
    gears, step = run["gear"][locked], run["time"][1] - run["time"][0]
    for k in np.flatnonzero(np.diff(gears)).tolist():
        first, last, old, new = int(locked[k]), int(locked[k + 1]), int(gears[k]), int(gears[k + 1])
        standing = np.count_nonzero(run["vehicle_speed"][first:last] == 0) * step
        if old * new > 0 or standing < LONGEST_PAUSE:
            yield first, last, old, new, True


def _lost(run: Recording, plant: Plant, idle_speed: float) -> Iterator[Span]:
    """A gear lets go under power, well above a launch, and the same one or none comes next."""
    gear, time = run["gear"], run["time"]
    for first, after in stretches(~np.isin(gear, list(plant.ratios))):
        old, last = int(gear[first - 1]), min(after, len(gear) - 1)
        if not first or time[last] - time[first] < LOST_FOR or plant.has_a_freewheel(old):
            continue
        geared = plant.ratios[old] * run[plant.names["w2"]][first]
        is_driven = run["throttle"][first] > 0
        goes_on = run["direction"][first] == run["direction"][last]
        goes_on = goes_on and (old * run["direction"][first] > 0 or min(plant.ratios) > 0)
        is_lost = is_driven and goes_on and geared > LAUNCHING_BELOW * idle_speed
        if is_lost and not _slips_in_gear(run, plant, first, last):
            yield first - 1, last, old, 0, False


def _slips_in_gear(run: Recording, plant: Plant, first: int, last: int) -> bool:
    """The controller means to stay in its gear, and a clutch is too weak for that: no shift."""
    if not held_gear(run, plant)[first : first + rows_in(run, LOST_FOR / 2) + 1].all():
        return False
    heats = (run[plant.signal(clutch, "heat")] for clutch in plant.clutches)
    mean_power = sum(x[last] - x[first] for x in heats) / (run["time"][last] - run["time"][first])
    return bool(mean_power > SLIPPING_POWER)


def dot(one: Floats, other: Floats) -> float:
    """`@` would wake BLAS's threads, which then spin on the cores that other drives need."""
    return float(np.einsum("i,i", one, other))
