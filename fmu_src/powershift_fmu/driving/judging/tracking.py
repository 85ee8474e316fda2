"""How well the car followed its cycle, and what the signals show of why it did not."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...design.car import Car
from ...design.driveline.design import gear_name
from ...results.recording import Recording
from ...tables.timeline import Floats
from .ideal_car import ideal_speed
from .motion import FULL_PEDAL
from .problem import Problem, Rows, in_all, is_explained, spells_of
from .windows import rows_in

# The tolerance of the US EPA's dynamometer tests: 2 mph around the target's range over ±1 s.
EPA_BAND, BAND_TIME = 0.89408, 1.0
SLOW_BAND, NARROWEST_BAND = 0.15, 0.15  # of a slow cycle's top speed, and m/s
NOTICEABLE = 1.0  # s off the target
EMPTY = 0.02  # of the charge
AT_THE_LIMIT = 0.98  # of the battery's max_power


def band_of(run: Recording) -> float:
    """Return the verdict's tolerance in m/s. The EPA's is a third of a loader's working speed."""
    top_speed = float(np.abs(run["target_speed"]).max())
    return min(max(SLOW_BAND * top_speed, NARROWEST_BAND), EPA_BAND)


def share_on_target(run: Recording, band: float) -> float:
    return float(np.mean(off_target(run, run["vehicle_speed"], band) == 0))


def off_target(run: Recording, speed: Floats, band: float) -> NDArray[np.int8]:
    """Return for each row -1 if the speed is below the band, 1 if above it, and else 0."""
    target = run["target_speed"]
    rows, side = np.flatnonzero(np.abs(speed - target) > band), np.zeros(len(target), np.int8)
    if not len(rows):
        return side
    reach = rows_in(run, BAND_TIME)
    # Each even range of reduceat is a row's window. The odd ones lie between two, and are dropped.
    padded = np.pad(target, (reach, reach + 1), "edge")
    windows = np.column_stack([rows, rows + 2 * reach + 1]).ravel()
    low = np.minimum.reduceat(padded, windows)[::2] - band
    high = np.maximum.reduceat(padded, windows)[::2] + band
    side[rows] = (speed[rows] > high).astype(int) - (speed[rows] < low)
    return side


def tracking_problems(run: Recording, car: Car, causes: Sequence[Problem]) -> list[Problem]:
    side = off_target(run, run["vehicle_speed"], band_of(run))
    for spell in spells_of(run, side != 0):
        if is_explained(spell, causes):
            side[spell.rows] = 0
    if not _is_noticeable(run, side != 0):
        return []
    ahead = side * _onwards(run)
    found = _falling_behind(run, car, ahead < 0) + _running_ahead(run, ahead > 0)
    # Each reason may be too brief by itself.
    return found or [_problem(run, side != 0, f"The car is off target {in_all(run, side != 0)}.")]


def _onwards(run: Recording) -> Floats:
    """Return the sign of the cycle's way. In a power reversal the selector is ahead of it."""
    target = run["target_speed"]
    return np.where(target == 0, run["direction"], np.sign(target))


def _falling_behind(run: Recording, car: Car, behind: Rows) -> list[Problem]:
    """The power is to blame only where a car with no shifts, always in its best gear, fails too."""
    if not _is_noticeable(run, behind):
        return []
    found = []
    ideal = off_target(run, ideal_speed(run, car), band_of(run)) * _onwards(run)
    if _is_noticeable(run, weak := behind & (ideal < 0)):
        text = "The car lacks the power for this cycle: in any gear it is off target"
        found.append(_problem(run, weak, f"{text} {in_all(run, weak)}."))
    behind = behind & ~weak
    is_empty = run.get("battery.charge", np.ones(len(behind))) < EMPTY
    if _is_noticeable(run, stranded := behind & is_empty):
        text = f"With its battery empty, the car falls behind {in_all(run, stranded)}."
        found.append(_problem(run, stranded, text))
    behind &= ~is_empty
    if _is_noticeable(run, limited := behind & _at_the_power_limit(run, car)):
        most = (run["battery.voltage"] * run["battery.current"])[limited].max()
        text = f"With its battery at its power limit of {most / 1000:.3g} kW, the car falls behind"
        found.append(_problem(run, limited, f"{text} {in_all(run, limited)}."))
    if _is_noticeable(run, failing := behind & ~limited):
        text = f"The car falls behind {in_all(run, failing)}, although a gear could follow"
        found.append(_problem(run, failing, f"{text} the cycle.{_usual_gear(run, car, failing)}"))
    return found


def _running_ahead(run: Recording, ahead: Rows) -> list[Problem]:
    if _is_noticeable(run, braked := ahead & (run["brake"] >= FULL_PEDAL)):
        text = "The car lacks the brakes for this cycle: at full brake it is off target"
        return [_problem(run, braked, f"{text} {in_all(run, braked)}.")]
    if _is_noticeable(run, ahead):
        return [_problem(run, ahead, f"The car is faster than its cycle {in_all(run, ahead)}.")]
    return []


def _at_the_power_limit(run: Recording, car: Car) -> Rows:
    """A hybrid's controller keeps to the limit by itself, and the battery then need not."""
    packs = car.load.parameters.packs
    if not packs or not all(f"battery.{key}" in run for key in ("voltage", "current", "limiting")):
        return np.zeros(len(run["time"]), bool)
    power = run["battery.voltage"] * run["battery.current"]
    is_limiting = (run["battery.limiting"] > 0) & (power > 0) & (run["throttle"] >= FULL_PEDAL)
    return np.asarray(is_limiting | (power >= AT_THE_LIMIT * packs[0].max_power))


def _usual_gear(run: Recording, car: Car, rows: Rows) -> str:
    gears, counts = np.unique(run["gear"][rows], return_counts=True)
    if len(car.plant.ratios) == 1 or counts.max() <= 0.5 * counts.sum():
        return ""
    gear = int(gears[counts.argmax()])
    name = f"gear {gear_name(gear)}" if gear in car.plant.ratios else "no gear"
    return f" For most of that time, {name} is engaged."


def _is_noticeable(run: Recording, rows: Rows) -> bool:
    return bool(rows.sum() > rows_in(run, NOTICEABLE))


def _problem(run: Recording, rows: Rows, text: str) -> Problem:
    return Problem(text, spells_of(run, rows))
