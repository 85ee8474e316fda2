"""Clutches that are too small for their load, and pressures that no valve would give."""

import numpy as np
from numpy.typing import NDArray

from ...design.control.plant import Plant
from ...design.driveline.design import gear_name
from ...model.control.variables import IN_GEAR
from ...model.driveline.pistons import BAR
from ...results.recording import Recording, stretches
from ...warning import warn
from .shift_quality import SLIPPING_POWER

HIGHEST_USUAL_PRESSURE = 30 * BAR
LASTING = 0.5  # s
AT_THE_LIMIT = 0.999  # of max_pressure


def warn_of_high_pressures(run: Recording, plant: Plant) -> None:
    for clutch in plant.clutches:
        pressure = run.get(plant.signal(clutch, "pressure"))
        if pressure is None or _limit(plant, clutch) or pressure.max() <= HIGHEST_USUAL_PRESSURE:
            continue
        warn(
            f"{clutch} is commanded up to {pressure.max() / BAR:.3g} bar, which few gearboxes can "
            f"give: check {clutch}.gain, and set {clutch}.max_pressure"
        )


def too_small(run: Recording, plant: Plant, clutch: str) -> list[str]:
    """It slips although the controller has closed it as far as it will, or as far as it can."""
    time, heat = run["time"], run[plant.signal(clutch, "heat")]
    slipping = np.diff(heat, prepend=heat[0]) > SLIPPING_POWER * (time[1] - time[0])
    if not slipping.any():
        return []
    at_the_limit = _at_the_limit(run, plant, clutch)
    tells_its_gear = "phase" in run and "target_gear" in run
    is_closed = _in_its_gear(run, plant, clutch) if tells_its_gear else at_the_limit
    for first, after in stretches(slipping & is_closed):
        last = after - 1
        if time[last] - time[first] < LASTING:
            continue
        gear = f" in gear {gear_name(int(run['target_gear'][last]))}" if tells_its_gear else ""
        cause = "Its capacity is less than its load: look at clamp_torque, and at its friction."
        if at_the_limit[last]:
            cause = f"It is too small for its max_pressure of {_limit(plant, clutch) / BAR:g} bar."
        return [
            f"Clutch {clutch} slips{gear} for {time[last] - time[first]:.1f} s from "
            f"{time[first]:.1f} s, with {(heat[last] - heat[first]) / 1000:.0f} kJ of heat. {cause}"
        ]
    return []


def _limit(plant: Plant, clutch: str) -> float:
    """Return its max_pressure, or 0 if it has none."""
    return plant.transmission.parameters.get(plant.signal(clutch, "max_pressure"), 0.0)


def _at_the_limit(run: Recording, plant: Plant, clutch: str) -> NDArray[np.bool_]:
    pressure, limit = run.get(plant.signal(clutch, "pressure")), _limit(plant, clutch)
    if pressure is None or not limit:
        return np.zeros(len(run["time"]), bool)
    return pressure >= AT_THE_LIMIT * limit


def _in_its_gear(run: Recording, plant: Plant, clutch: str) -> NDArray[np.bool_]:
    k = plant.clutches.index(clutch)
    gears = [gear.number for gear in plant.table.gears if gear.closes[k]]
    return np.asarray((run["phase"] == IN_GEAR) & np.isin(run["target_gear"], gears))
