"""What a controller did wrong, from the signals alone, so that it holds for a user's too."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...design.car import Car
from ...design.driveline.design import gear_name
from ...model.car.driver import CREEPING
from ...model.control.variables import LAUNCH
from ...model.kit.declaration import RPM
from ...results.display import KMH
from ...results.recording import Recording
from .problem import Problem, Spell, is_explained, repeated, spells_of, unexplained
from .shift_quality import AFTERMATH, MARGIN, SMOOTHING, Shift
from .windows import moving_mean, rows_in

LONGEST_SHIFT = 5.0  # s
CAUSE_SHOWS_IN = 2.0  # s after a failed shift; a clutch that closes on a stuck one takes its time
HUNTING_SHIFTS, HUNTING_TIME = 4, 25.0  # so many, to and fro, within so many seconds
STEADY_TARGET = 2.0  # m/s by which the cycle may change meanwhile
VIOLENT = 20.0  # m/s3
JERK_OF_A_STEP = 1 / (SMOOTHING * np.sqrt(2 * np.pi))  # 1/s, as the smoothing leaves it
STAMPING, STAMPING_TIME = 0.2, 0.2  # a pedal that moves so far in so many s jerks the car itself
RESPONSE_TIME = 0.5  # s within which it does so
LONGEST_REQUEST = 4.0  # s


def named(shift: Shift) -> str:
    old = gear_name(shift.from_gear) if shift.from_gear else "N"
    return f"{old} -> {gear_name(shift.gear) if shift.gear else 'none'}"


def _takes_up_the_drive(shift: Shift) -> bool:
    """A reversal, or a gear from neutral. It may end as a launch, which takes its own time."""
    return shift.gear != 0 and shift.from_gear * shift.gear <= 0


def _spell(run: Recording, start: float, end: float) -> Spell:
    time = run["time"]
    first, last = time.searchsorted([start - 1e-9, end - 1e-9]).clip(0, len(time) - 1).tolist()
    return Spell(first, last)


def failed_shifts(run: Recording, shifts: list[Shift], causes: Sequence[Problem]) -> list[Problem]:
    """One that a stop or the run's end cuts short, or that goes on as a launch, has not failed."""
    time, failed, spells = run["time"], [], []
    for shift in shifts:
        drags_on = shift.duration > LONGEST_SHIFT and not _takes_up_the_drive(shift)
        if shift.completed and not drags_on:
            continue
        spell = _spell(run, shift.time, shift.time + shift.duration)
        last = spell.last
        is_a_launch = "phase" in run and run["phase"][last] == LAUNCH
        is_stopping = run["throttle"][last] == 0 or (is_a_launch and abs(shift.gear) == 1)
        is_excused = shift.gear and (last == len(time) - 1 or is_stopping)
        with_its_cause = _spell(run, shift.time, shift.time + shift.duration + CAUSE_SHOWS_IN)
        if (drags_on or not is_excused) and not is_explained(with_its_cause, causes):
            failed.append(shift)
            spells.append(spell)
    if not failed:
        return []
    first, count = failed[0], f"{len(failed)} shifts" if len(failed) > 1 else "A shift"
    ending = "drags on for" if first.completed else "does not reach its gear in"
    text = (
        f"{count} failed or aborted: {named(first)} at {first.time:.1f} s {ending} "
        f"{first.duration:.1f} s."
    )
    return [Problem(text, spells)]


def violent_shifts(run: Recording, shifts: list[Shift], causes: Sequence[Problem]) -> list[Problem]:
    """It jolts the car more than losing all of its acceleration at once would."""
    violent = []
    for shift in (shift for shift in shifts if shift.peak_jerk > VIOLENT):
        spell = _spell(run, shift.time - MARGIN, shift.time + shift.duration + AFTERMATH)
        before = run["acceleration"][_spell(run, shift.time - MARGIN, shift.time).rows]
        is_jolting = shift.peak_jerk > JERK_OF_A_STEP * abs(before.mean())
        if (
            is_jolting
            and not is_explained(spell, causes)
            and not _the_driver_jerks(run, _jolt(run, spell))
        ):
            violent.append(shift)
    if not violent:
        return []
    worst = max(violent, key=lambda shift: shift.peak_jerk)
    count = f"{len(violent)} shifts are" if len(violent) > 1 else "A shift is"
    jerk = f"{named(worst)} at {worst.time:.1f} s has a jerk of {worst.peak_jerk:.0f} m/s3"
    return [Problem(f"{count} violent: {jerk}.")]


def _jolt(run: Recording, spell: Spell) -> Spell:
    """Return the rows around the steepest change of the acceleration."""
    smooth = moving_mean(run["acceleration"][spell.rows], rows_in(run, SMOOTHING))
    steepest = np.abs(np.diff(smooth, prepend=smooth[0])).argmax()
    time = float(run["time"][spell.first + steepest])
    return _spell(run, time - RESPONSE_TIME, time + STAMPING_TIME)


def _the_driver_jerks(run: Recording, spell: Spell) -> bool:
    """By stamping on the brake or off it, by lifting off at once, or by braking to a stop."""
    apart = max(rows_in(run, STAMPING_TIME), 1)
    brake, throttle, speed = (run[x][spell.rows] for x in ("brake", "throttle", "vehicle_speed"))
    stamps = np.abs(brake[apart:] - brake[:-apart]) > STAMPING
    lifts = throttle[:-apart] - throttle[apart:] > STAMPING
    return bool((stamps | lifts).any() or ((brake > 0) & (speed == 0)).any())


def hunting(run: Recording, shifts: list[Shift]) -> list[Problem]:
    shifts = [shift for shift in shifts if not _takes_up_the_drive(shift)]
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
            text = (
                f"The gearbox hunts from {some[0].time:.1f} s: {', '.join(map(named, some))} "
                f"within {some[-1].time - some[0].time:.0f} s, at a steady target."
            )
            return [Problem(text)]
    return []


def refused_requests(run: Recording, car: Car, causes: Sequence[Problem]) -> list[Problem]:
    time, request, speed = run["time"], run["gear_request"], run["vehicle_speed"]
    if not request.any():
        return []
    unmet = (request != 0) & (run["gear"] != request) & (np.abs(speed) > CREEPING)
    unmet[1:] &= np.diff(request) == 0
    spells = [x for x in spells_of(run, unmet, LONGEST_REQUEST) if not _ends_in_a_reversal(run, x)]
    if not (spells := unexplained(spells, causes)):
        return []
    first, last = spells[0]
    text = (
        f"Gear {gear_name(int(request[first]))} is requested at {time[first]:.1f} s, and not "
        f"engaged for {time[last] - time[first]:.0f} s.{_why_refused(run, car, spells[0])}"
    )
    return [repeated(text, spells)]


def _ends_in_a_reversal(run: Recording, spell: Spell) -> bool:
    """The car goes the other way, and the request stands until it has stopped or has the gear."""
    request = run["gear_request"][spell.first : spell.last + 2]
    stands = spell.last + 1 < len(run["time"]) and request[-1] == request[0]
    return bool(stands and request[0] * run["vehicle_speed"][spell.first] < 0)


def _why_refused(run: Recording, car: Car, spell: Spell) -> str:
    """Return a reason that holds for most of the spell, or nothing."""
    gear, control = int(run["gear_request"][spell.first]), car.control
    speed = float(np.median(run["vehicle_speed"][spell.rows]))
    if gear * speed < 0:
        return f" The car goes the other way, at {KMH * abs(speed):.0f} km/h."
    if gear not in car.plant.ratios:
        return ""
    geared = abs(car.plant.ratios[gear] * np.median(run[car.plant.names["w2"]][spell.rows]))
    text = f" It would turn the {car.load.title_of('')} at {geared / RPM:.0f} rpm"
    if geared > control.rev_limit:
        return f"{text}, above its limit of {control.rev_limit / RPM:.0f}."
    if geared < control.idle_speed:
        return f"{text}, below its idle speed of {control.idle_speed / RPM:.0f}."
    return ""
