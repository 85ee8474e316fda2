"""A car that goes where its driver does not want it to, or that does not go at all."""

from collections.abc import Sequence

import numpy as np

from ...design.load.load import Load
from ...model.car import vehicle
from ...model.car.driver import STANDING
from ...results.display import KMH
from ...results.recording import Recording
from ...tables.timeline import Floats
from .problem import Problem, Spell, during, repeated, spells_of, unexplained
from .windows import rows_in

FULL_PEDAL, PRESSED = 0.99, 0.05
ROLLING_AWAY = 0.5  # m; a hill start may roll back by less
SLOWING, SLOWING_TIME = 0.1, 2.0  # a reversal loses at least so many m/s in so many seconds
LASTING = 1.0  # s
AT_REST, LONGEST_WAIT = 0.02, 5.0  # m/s, s


def failing_brakes(run: Recording, load: Load, causes: Sequence[Problem]) -> list[Problem]:
    """At full brake the car moves, and gets no slower."""
    if run["brake"].max() < FULL_PEDAL:
        return []
    speed = np.abs(run["vehicle_speed"])
    is_not_slowing = speed >= _earlier(speed, rows_in(run, LASTING))
    runs_on = (run["brake"] >= FULL_PEDAL) & (speed > STANDING) & is_not_slowing
    spells = [x for x in spells_of(run, runs_on, LASTING) if _metres(run, x) > ROLLING_AWAY]
    if not (spells := unexplained(spells, causes)):
        return []
    spell = spells[0]
    text = f"The brakes cannot hold the car: at full brake it {_travel(run, spell)}."
    return [repeated(text + _what_pushes(run, load, spell) + _wrong_gear(run, load, spell), spells)]


def against_the_selector(run: Recording, load: Load, causes: Sequence[Problem]) -> list[Problem]:
    wrong_way = -run["direction"] * run["vehicle_speed"]
    spells = [
        spell
        for spell in spells_of(run, wrong_way > STANDING)
        if _metres(run, spell) > ROLLING_AWAY and not _is_a_reversal(run, wrong_way, spell)
    ]
    if not (spells := unexplained(spells, causes)):
        return []
    text = f"The car moves against its selector: it {_travel(run, spells[0])}."
    return [repeated(text + _wrong_gear(run, load, spells[0]), spells)]


def not_moving_off(run: Recording, causes: Sequence[Problem]) -> list[Problem]:
    """A machine that pushes into a pile is meant to stand."""
    is_free = (run["brake"] == 0) & (run["drawbar"] == 0)
    waits = is_free & (run["throttle"] > PRESSED) & (np.abs(run["vehicle_speed"]) < AT_REST)
    spells = unexplained(spells_of(run, waits, LONGEST_WAIT), causes)
    if not spells:
        return []
    text = f"The car does not move off {during(run, spells[0])}, with the accelerator pressed"
    is_in_gear = run["gear"][spells[0].rows].any()
    return [repeated(text + ("." if is_in_gear else " and no gear engaged."), spells)]


def _is_a_reversal(run: Recording, wrong_way: Floats, spell: Spell) -> bool:
    """The selector was moved on the go, and the car then keeps slowing."""
    if spell.first and run["direction"][spell.first] == run["direction"][spell.first - 1]:
        return False
    speed, window = wrong_way[spell.rows], max(rows_in(run, SLOWING_TIME), 1)
    carries_on = speed[window:] > speed[:-window] - SLOWING
    return bool(carries_on.sum() <= rows_in(run, LASTING))


def _what_pushes(run: Recording, load: Load, spell: Spell) -> str:
    """Name the hill if it alone is too much for the brakes."""
    p, way = load.parameters, np.sign(run["vehicle_speed"][spell.last])
    pull = -way * vehicle.resistance(p, 0.0, float(np.median(run["grade"][spell.rows])))
    if pull <= p.max_brake_force:
        return ""
    return (
        f" The hill pulls with {pull / 1000:.1f} kN, and max_brake_force is "
        f"{p.max_brake_force / 1000:.1f} kN."
    )


def _wrong_gear(run: Recording, load: Load, spell: Spell) -> str:
    if load.motor_names:  # a motor may reverse in a forward gear
        return ""
    is_wrong = run["gear"][spell.rows] * run["direction"][spell.rows] < 0
    return " A gear of the other direction is engaged." if is_wrong.mean() > 0.5 else ""


def _earlier(signal: Floats, rows: int) -> Floats:
    return np.pad(signal, (rows, 0), "edge")[: len(signal)]


def _metres(run: Recording, spell: Spell) -> float:
    step = run["time"][1] - run["time"][0]
    return float(np.abs(run["vehicle_speed"][spell.rows]).sum() * step)


def _travel(run: Recording, spell: Spell) -> str:
    speed = run["vehicle_speed"][spell.rows]
    return (
        f"goes {_metres(run, spell):.1f} m {'forwards' if speed[-1] > 0 else 'backwards'} from "
        f"{run['time'][spell.first]:.1f} s, at up to {KMH * np.abs(speed).max():.1f} km/h"
    )
