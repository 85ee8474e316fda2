"""What a controller did wrong, from the signals alone, so that it holds for a user's too."""

from itertools import pairwise

import numpy as np

from ...design.control.plant import Plant
from ...design.driveline.design import gear_name
from ...model.car.driver import CREEPING
from ...model.control.variables import LAUNCH
from ...results.recording import Recording, stretches
from .shift_quality import SLIPPING_POWER, Shift

LONGEST_SHIFT = 5.0  # s
HUNTING_SHIFTS, HUNTING_TIME = 4, 25.0  # so many, to and fro, within so many seconds
STEADY_TARGET = 2.0  # m/s by which the cycle may change meanwhile
LONGEST_SLIP = 6.0  # s
CRAWL = 1.25  # times the idle speed, in first gear
LONGEST_REQUEST = 4.0  # s


def named(shift: Shift) -> str:
    return f"{gear_name(shift.from_gear)} -> {gear_name(shift.gear) if shift.gear else 'none'}"


def failed_shifts(run: Recording, shifts: list[Shift]) -> list[str]:
    """One that a stop or the run's end cuts short, or that goes on as a launch, has not failed."""
    time, failed = run["time"], []
    for shift in shifts:
        last = min(int(np.searchsorted(time, shift.time + shift.duration - 1e-9)), len(time) - 1)
        is_a_launch = "phase" in run and run["phase"][last] == LAUNCH
        is_stopping = run["throttle"][last] == 0 or (is_a_launch and abs(shift.gear) == 1)
        is_excused = shift.gear and (last == len(time) - 1 or is_stopping)
        if shift.duration > LONGEST_SHIFT or not (shift.completed or is_excused):
            failed.append(shift)
    if not failed:
        return []
    first, count = failed[0], f"{len(failed)} shifts" if len(failed) > 1 else "A shift"
    ending = "drags on for" if first.completed else "does not reach its gear in"
    return [
        f"{count} failed or aborted: {named(first)} at {first.time:.1f} s {ending} "
        f"{first.duration:.1f} s."
    ]


def hunting(run: Recording, shifts: list[Shift]) -> list[str]:
    for k in range(len(shifts) - HUNTING_SHIFTS + 1):
        some = shifts[k : k + HUNTING_SHIFTS]
        rising = [abs(shift.gear) > abs(shift.from_gear) for shift in some]
        if some[-1].time - some[0].time > HUNTING_TIME or any(a == b for a, b in pairwise(rising)):
            continue
        rows = slice(*np.searchsorted(run["time"], [some[0].time, some[-1].time]))
        if (
            np.ptp(run["target_speed"][rows]) < STEADY_TARGET
            and not run["gear_request"][rows].any()
        ):
            return [
                f"The gearbox hunts from {some[0].time:.1f} s: {', '.join(map(named, some))} "
                f"within {some[-1].time - some[0].time:.0f} s, at a steady target. Widen the "
                "schedule there."
            ]
    return []


def lasting_slip(run: Recording, plant: Plant, clutch: str, idle_speed: float) -> list[str]:
    """At a crawl, a launch clutch has to slip."""
    time, heat = run["time"], run[plant.signal(clutch, "heat")]
    slipping = np.diff(heat) > SLIPPING_POWER * (time[1] - time[0])
    if all(time[last] - time[first] < LONGEST_SLIP for first, last in stretches(slipping)):
        return []
    slipping &= np.abs(plant.ratios[1] * run[plant.names["w2"]][1:]) > CRAWL * idle_speed
    if (capacity := run.get(plant.signal(clutch, "capacity"))) is not None:
        slipping &= capacity[1:] > 0  # an open clutch's drag is no slip
    first, last = max(stretches(slipping), key=lambda rows: rows[1] - rows[0], default=(0, 0))
    if time[last] - time[first] < LONGEST_SLIP:
        return []
    return [
        f"Clutch {clutch} keeps slipping: for {time[last] - time[first]:.0f} s from "
        f"{time[first]:.1f} s, with {(heat[last] - heat[first]) / 1000:.0f} kJ of heat."
    ]


def refused_requests(run: Recording) -> list[str]:
    time, request = run["time"], run["gear_request"]
    if not request.any():
        return []
    unmet = (request != 0) & (run["gear"] != request) & (np.abs(run["vehicle_speed"]) > CREEPING)
    unmet[1:] &= np.diff(request) == 0
    return [
        f"Gear {gear_name(int(request[first]))} is requested at {time[first]:.1f} s, and not "
        f"engaged for {time[after - 1] - time[first]:.0f} s. Would it over-rev, or stall?"
        for first, after in stretches(unmet)
        if time[after - 1] - time[first] > LONGEST_REQUEST
    ][:1]
