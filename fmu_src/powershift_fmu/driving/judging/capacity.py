"""Clutches that are too small for their load, and pressures that no valve would give."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...design.control.plant import Plant
from ...design.driveline.design import gear_name
from ...model.control.variables import IN_GEAR
from ...model.driveline.pistons import BAR
from ...results.recording import Recording
from ...warning import warn
from .heat import slipping
from .problem import Problem, Rows, Spell, during, heat_in, repeated, spells_of, unexplained
from .windows import rows_in

HIGHEST_USUAL_PRESSURE = 30 * BAR
LASTING = 0.5  # s
AT_THE_LIMIT = 0.999  # of max_pressure
EASED, EASING_TIME = 0.8, 1.0  # a clutch is let go at this share of its capacity of so many s ago


def warn_of_high_pressures(run: Recording, plant: Plant) -> None:
    for clutch in plant.clutches:
        pressure = run.get(plant.signal(clutch, "pressure"))
        if pressure is None or _limit(plant, clutch) or pressure.max() <= HIGHEST_USUAL_PRESSURE:
            continue
        warn(
            f"{clutch} is commanded up to {pressure.max() / BAR:.3g} bar, which few gearboxes can "
            f"give: check {clutch}.gain, and set {clutch}.max_pressure"
        )


def slips_in_gear(run: Recording, plant: Plant, causes: Sequence[Problem]) -> list[Problem]:
    """A clutch slips although the controller has closed it as far as it will, or as it can."""
    found, held = [], held_gear(run, plant)
    for k, clutch in enumerate(plant.clutches):
        if not (slips := slipping(run, plant, clutch)).any():
            continue
        its_gears = [gear.number for gear in plant.table.gears if gear.closes[k]]
        is_closed = np.zeros(len(held), bool)
        is_closed[slips] = np.isin(held[slips], its_gears)
        if not tells_its_gear(run):
            is_closed |= slips & _at_the_limit(run, plant, clutch)
        if spells := unexplained(spells_of(run, is_closed, LASTING), causes):
            gear = int(held[spells[0].last])
            found.append(repeated(_slip_in_words(run, plant, clutch, gear, spells[0]), spells))
    return found


def tells_its_gear(run: Recording) -> bool:
    """Our controller does, and a user's may."""
    return "phase" in run and "target_gear" in run


def held_gear(run: Recording, plant: Plant) -> NDArray[np.int_]:
    """Return the gear that the controller means to keep, locked or not. It is 0 in a shift."""
    if tells_its_gear(run):
        return np.where(run["phase"] == IN_GEAR, run["target_gear"], 0).astype(int)
    held = run["gear"].astype(int)
    for gap in spells_of(run, held == 0, LASTING):
        old, new = held[gap.first - 1], held[min(gap.last + 1, len(held) - 1)]
        if gap.first and old in plant.ratios and new in (old, 0):
            held[gap.rows] = old * _stays_clamped(run, plant, old, gap)
    return held


def _stays_clamped(run: Recording, plant: Plant, gear: int, gap: Spell) -> Rows:
    """Return the gap's rows up to the first in which one of the gear's clutches is let go."""
    before = slice(max(gap.first - rows_in(run, EASING_TIME), 0), gap.first + 1)
    is_clamped = np.ones(gap.last + 1 - gap.first, bool)
    for element in plant.gearing.design.gears[gear_name(gear)]:
        if (capacity := run.get(plant.signal(element, "capacity"))) is not None:
            is_clamped &= capacity[gap.rows] > EASED * capacity[before].max()
    return np.logical_and.accumulate(is_clamped)


def _slip_in_words(run: Recording, plant: Plant, clutch: str, gear: int, spell: Spell) -> str:
    where = f" in gear {gear_name(gear)}" if gear else ""
    heat = heat_in(run, plant.signal(clutch, "heat"), spell)
    text = f"Clutch {clutch} slips{where} {during(run, spell)}, with {heat}."
    if _at_the_limit(run, plant, clutch)[spell.last]:
        limit = _limit(plant, clutch) / BAR
        return f"{text} It is too small for its max_pressure of {limit:g} bar."
    if (capacity := run.get(plant.signal(clutch, "capacity"))) is not None:
        return f"{text} Its capacity is {np.median(capacity[spell.rows]):.0f} N.m then."
    return text


def _limit(plant: Plant, clutch: str) -> float:
    """Return its max_pressure, or 0 if it has none."""
    return plant.transmission.parameters.get(plant.signal(clutch, "max_pressure"), 0.0)


def _at_the_limit(run: Recording, plant: Plant, clutch: str) -> Rows:
    pressure, limit = run.get(plant.signal(clutch, "pressure")), _limit(plant, clutch)
    if pressure is None or not limit:
        return np.zeros(len(run["time"]), bool)
    return pressure >= AT_THE_LIMIT * limit
