"""Clutches, cones and converters that make heat for too long."""

from collections.abc import Sequence

import numpy as np

from ...design.car import Car
from ...design.control.plant import Plant
from ...design.gearbox.roles import SYNCHRONISER
from ...results.display import ZERO_CELSIUS
from ...results.recording import Recording
from .problem import Problem, Rows, during, heat_in, repeated, spells_of, unexplained

SLIPPING_POWER = 200.0  # W; a clutch that makes less heat counts as open or locked
HOTTEST = 180.0  # degC
LONGEST_SLIP = 6.0  # s
CRAWL = 1.25  # times the idle speed, in first gear
CONE_POWER, LONGEST_CONE = 50.0, 2.0  # W, s
STALL_RATIO, LONGEST_STALL = 0.2, 10.0  # the turbine's speed over the pump's, s
UNDER_POWER = 1.5  # times the idle speed


def slipping(run: Recording, plant: Plant, element: str, power: float = SLIPPING_POWER) -> Rows:
    time, heat = run["time"], run[plant.signal(element, "heat")]
    rows = np.diff(heat, prepend=heat[0]) > power * (time[1] - time[0])
    if (capacity := run.get(plant.signal(element, "capacity"))) is not None:
        rows &= capacity > 0  # an open clutch's drag is no slip
    return np.asarray(rows)


def overheating(run: Recording, plant: Plant, clutch: str) -> list[Problem]:
    temperature = run.get(plant.signal(clutch, "temperature"), np.zeros(1))
    if temperature.max() <= HOTTEST + ZERO_CELSIUS:
        return []
    text = (
        f"Clutch {clutch} overheats: it passes {HOTTEST:.0f} degC at "
        f"{run['time'][np.argmax(temperature > HOTTEST + ZERO_CELSIUS)]:.1f} s and reaches "
        f"{temperature.max() - ZERO_CELSIUS:.0f} degC."
    )
    return [Problem(text)]


def lasting_slip(run: Recording, car: Car, clutch: str, causes: Sequence[Problem]) -> list[Problem]:
    """At a crawl, a launch clutch has to slip."""
    plant = car.plant
    if not spells_of(run, rows := slipping(run, plant, clutch), LONGEST_SLIP):
        return []
    rows &= np.abs(plant.ratios[1] * run[plant.names["w2"]]) > CRAWL * car.control.idle_speed
    if not (spells := unexplained(spells_of(run, rows, LONGEST_SLIP), causes)):
        return []
    heat = heat_in(run, plant.signal(clutch, "heat"), spells[0])
    text = f"Clutch {clutch} keeps slipping: {during(run, spells[0])}, with {heat}."
    return [repeated(text, spells)]


def burning_cones(run: Recording, plant: Plant, causes: Sequence[Problem]) -> list[Problem]:
    roles, found = plant.gearing.shared.roles, []
    for name in plant.clutches:
        if name in roles and roles[name].name != SYNCHRONISER:  # a dog has no role
            continue
        rubbing = slipping(run, plant, name, CONE_POWER)
        if spells := unexplained(spells_of(run, rubbing, LONGEST_CONE), causes):
            heat = heat_in(run, plant.signal(name, "heat"), spells[0])
            text = f"The cone of {name} burns: it slips {during(run, spells[0])}, with {heat}."
            found.append(repeated(text, spells))
    return found


def converter_signals(plant: Plant) -> list[str]:
    """Return the names of the pump's speed, the turbine's speed and the heat, if there is one."""
    if (converter := plant.gearing.converter) is None:
        return []
    speeds = [plant.signal(converter[side], "speed") for side in ("pump", "turbine")]
    return [*speeds, plant.signal(converter.name, "heat")]


def stalled_converter(run: Recording, car: Car, causes: Sequence[Problem]) -> list[Problem]:
    """An idling engine may turn against a standing turbine for as long as it likes."""
    signals = converter_signals(car.plant)
    if not signals or not all(name in run for name in signals):
        return []
    pump, turbine, heat = signals
    is_under_power = (run[pump] > UNDER_POWER * car.control.idle_speed) & (run["throttle"] > 0)
    stalls = is_under_power & (run[turbine] < STALL_RATIO * run[pump])
    if not (spells := unexplained(spells_of(run, stalls, LONGEST_STALL), causes)):
        return []
    text = f"The converter stalls {during(run, spells[0])}, with {heat_in(run, heat, spells[0])}."
    return [repeated(text, spells)]
