"""In plain words, what went wrong in a drive. docs/verdict.md has each rule."""

import numpy as np

from ...design.car import Car
from ...results.recording import Recording
from . import heat, motion, shift_faults, sources
from .capacity import slips_in_gear
from .problem import Problem
from .shift_quality import Shift
from .tie_up import tie_ups
from .tracking import tracking_problems
from .traction import traction_problems
from .windows import moving_mean, rows_in

# An oscillation is what the acceleration has above about 1 Hz, in each of some seconds in a row.
SLOW, STRONG, LASTING = 0.15, 0.35, 4  # s of smoothing, m/s2 rms, s


def problems(run: Recording, car: Car, shifts: list[Shift], stall_time: float | None) -> list[str]:
    """A rule is given the faults that would explain it, and is silent where one of them lasts."""
    plant = car.plant
    battery, stall = sources.battery_problems(run), sources.stall(run, car, stall_time)
    tie_up, traction = tie_ups(run, car), traction_problems(run, car.load)
    rolling = motion.failing_brakes(run, car.load, traction)
    rolling += motion.against_the_selector(run, car.load, rolling + traction)
    engine = stall + sources.over_revving(run, car) + sources.turning_backwards(run, car, stall)

    slips = heat.burning_cones(run, plant, tie_up)
    slips += heat.stalled_converter(run, car, tie_up + rolling)
    slips += slips_in_gear(run, plant, tie_up + slips)
    hot = []
    for clutch in plant.clutches:
        hot += heat.overheating(run, plant, clutch)
        hot += heat.lasting_slip(run, car, clutch, tie_up + slips)

    shifting = shift_faults.failed_shifts(run, shifts, tie_up + slips + rolling)
    shifting += shift_faults.violent_shifts(run, shifts, tie_up + slips + stall + shifting)
    shifting += shift_faults.hunting(run, shifts)
    shifting += shift_faults.refused_requests(run, car, tie_up + slips + rolling + shifting)

    held_back = battery + stall + tie_up + traction + rolling + slips
    behind = tracking_problems(run, car, held_back)
    behind += motion.not_moving_off(run, held_back + behind)
    found = battery + tie_up + rolling + engine + traction + shifting + hot + slips
    return [problem.text for problem in found + _oscillation(run) + behind]


def _oscillation(run: Recording) -> list[Problem]:
    """It tells of the worst lasting one."""
    second = max(rows_in(run, 1.0), 1)
    slow = fast = run["acceleration"][: len(run["time"]) // second * second]
    if len(fast) < LASTING * second:
        return []
    for _ in range(3):  # nearly a Gaussian
        slow = moving_mean(slow, rows_in(run, SLOW))
    # For a sine the median equals the root mean square, and a single jolt does not move it.
    strength = np.sort(np.abs(fast - slow).reshape(-1, second))[:, second // 2]
    lasting = np.lib.stride_tricks.sliding_window_view(strength, LASTING).min(axis=1)
    worst = int(lasting.argmax())
    if lasting[worst] <= STRONG:
        return []
    time, rms = run["time"][worst * second], strength[worst : worst + LASTING].max()
    return [Problem(f"The driveline oscillates from {time:.0f} s, by {rms:.2g} m/s2 rms.")]
