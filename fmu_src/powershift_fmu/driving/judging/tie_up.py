"""Clutches that work against each other.

Some elements lock the gearbox if they all close: a shaft's speed is then a sum of their slips,

    speed = sum(weight * slip).

By virtual work, torques of `brake * weight` in them do nothing but brake that shaft, with `brake`.
So the least of `torque / weight` is what they fight with, if all of these have one sign. In a sound
handover the two clutches share the drive, and their signs differ.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...design.car import Car
from ...design.driveline import kinematics
from ...design.driveline.keys import HOUSING
from ...design.gearbox.gearing import Gearing
from ...model.car import vehicle
from ...results.recording import Recording
from ...tables.timeline import Floats
from .problem import Problem, Rows, during, repeated, spells_of

BRAKING = 0.3  # m/s2 that the fight would take from the car
LASTING = 0.25  # s
CARRYING = 1.0  # N.m; an element with less is open
ROUND_OFF = 1e-9


class Lock(NamedTuple):
    """Elements that together stop a shaft, none of which can be spared."""

    shaft: str
    elements: tuple[str, ...]
    weights: Floats


def geared_elements(gearing: Gearing) -> list[str]:
    """A lock-up clutch or an inertia brake is in no gear, and is meant to work against others."""
    gears = gearing.design.gears.values()
    return [name for name in gearing.elements if any(name in gear for gear in gears)]


def tie_ups(run: Recording, car: Car) -> list[Problem]:
    fights = _fights(run, car)
    if not fights or not (spells := spells_of(run, np.any([*fights.values()], axis=0), LASTING)):
        return []
    fighting = max(fights, key=lambda names: fights[names][spells[0].rows].sum())
    # Fewer of them may do to stop the other end, and the rest then only pass the braking on.
    locks = _locks_among(car.plant.gearing.shared, fighting)
    *others, last = min((lock.elements for lock in locks), key=len)
    text = f"A tie-up: {', '.join(others)} and {last} work against each other"
    return [repeated(f"{text} {during(run, spells[0])}, and brake the gearbox.", spells)]


def _fights(run: Recording, car: Car) -> dict[tuple[str, ...], Rows]:
    """Return the rows in which each set of elements fights. A user's FMU may not tell of all."""
    plant, fights = car.plant, dict[tuple[str, ...], Rows]()
    signals = {name: plant.signal(name, "torque") for name in geared_elements(plant.gearing)}
    torques = {name: run[signal] for name, signal in signals.items() if signal in run}
    carrying = np.zeros(len(run["time"]), np.uint64)  # a bit for each element
    for bit, torque in enumerate(torques.values()):
        carrying[np.abs(torque) > CARRYING] |= np.uint64(1 << bit)
    for bits in {int(carrying[0]), *carrying[1:][carrying[1:] != carrying[:-1]].tolist()}:
        names = tuple(name for bit, name in enumerate(torques) if bits >> bit & 1)
        if not (locks := _locks_among(plant.gearing.shared, names)):
            continue
        rows = np.flatnonzero(carrying == np.uint64(bits))
        for lock in locks:
            brakes = np.array([torques[x][rows] for x in lock.elements]) / lock.weights[:, None]
            least = _noticeable_torque(car, lock.shaft)
            fighting = rows[(brakes.min(axis=0) > least) | (brakes.max(axis=0) < -least)]
            if len(fighting):
                fights.setdefault(lock.elements, np.zeros(len(carrying), bool))[fighting] = True
    return fights


def _noticeable_torque(car: Car, shaft: str) -> float:
    """The input's counts as in top gear."""
    p, plant = car.load.parameters, car.plant
    ratio = 1.0 if shaft == plant.gearing.output else min(map(abs, plant.ratios.values()))
    return BRAKING * p.mass / abs(ratio * vehicle.radians_per_metre(p))


@lru_cache(maxsize=1024)
def _locks_among(gearing: Gearing, names: tuple[str, ...]) -> list[Lock]:
    slips, shafts = _kinematics(gearing)
    return [lock for shaft in shafts.items() for lock in _locks_of(*shaft, names, slips)]


def _locks_of(
    shaft: str, speed: Floats, names: tuple[str, ...], slips: dict[str, Floats]
) -> Iterator[Lock]:
    def weights_in(elements: tuple[str, ...]) -> Floats | None:
        matrix = np.array([slips[name] for name in elements]).T
        weights = np.linalg.lstsq(matrix, speed, rcond=None)[0]
        return weights if np.abs(matrix @ weights - speed).max() < ROUND_OFF else None

    if len(names) < 2 or weights_in(names) is None:
        return
    found: list[set[str]] = []
    for count in range(2, min(len(names), len(speed)) + 1):
        for elements in combinations(names, count):
            if any(smaller.issubset(elements) for smaller in found):
                continue
            weights = weights_in(elements)
            if weights is not None and np.abs(weights).min() > ROUND_OFF:
                found.append(set(elements))
                yield Lock(shaft, elements, weights)


@lru_cache(maxsize=32)
def _kinematics(gearing: Gearing) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Return the slips, and the speeds of the two ends, as multiples of the free speeds."""
    design = gearing.design
    springs = (part for part in design.of("springs") if HOUSING not in part.shafts)
    speeds = gearing.assembly.speeds.requiring(*map(kinematics.slip, springs))

    def vector(row: dict[str, Fraction]) -> Floats:
        factors = speeds.value(row)
        return np.array([float(factors.get(free, 0)) for free in speeds.free])

    slips = {name: vector(kinematics.slip(design.parts[name])) for name in gearing.elements}
    ends = gearing.gearbox_input, gearing.output
    return slips, {shaft: vector({shaft: Fraction(1)}) for shaft in ends}
