"""What the engine, the motors and the battery did in a drive."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...design.car import Car
from ...design.load.load import Load
from ...design.settings.motor_losses import reaches_below_zero
from ...model.car.engine import HEATING_VALUE, INDICATED_EFFICIENCY
from ...model.kit.declaration import RPM
from ...results.page import OperatingPoints
from ...results.recording import Recording
from ...tables.timeline import Floats
from .problem import Problem, Spell, during, in_all, repeated, spells_of, unexplained

NEARLY = 0.05  # of the charge: this close to an end, a battery counts as empty or full
NOTICEABLE = 0.5  # s
OVER_REVS = 1.15  # times the limit
BACKWARDS, ROCKING = 30 * RPM, 0.2  # a stopped engine rocks more slowly, or for fewer seconds


def signals_of_motor(car: Car, name: str) -> tuple[str, str, str]:
    """Return the names of its speed, its torque and its electrical power."""
    if not name:
        return car.plant.names["w1"], "motor_torque", "motor_power"
    return car.load.names[f"{name}.speed"], f"{name}.torque", f"{name}.power"


def operating_points(run: Recording, car: Car) -> dict[str, OperatingPoints]:
    """By the source's name. A step's torque follows from the speed at its start."""
    seconds, points = np.diff(run["time"]), {}
    if not car.load.is_electric:
        burns = np.diff(run["fuel"]) > 0
        speed, torque = run[car.plant.names["w1"]][:-1], run["engine_torque"][1:]
        points[""] = OperatingPoints(speed[burns], torque[burns], seconds[burns])
    for name in car.load.motor_names:
        speed_name, torque_name, _ = signals_of_motor(car, name)
        speed, torque = run[speed_name][:-1], run[torque_name][1:]
        works = np.abs(speed * torque) > 1.0  # W
        speed, torque, grid = speed[works], torque[works], car.load.map_of(name)
        if grid is None or not reaches_below_zero(grid.x):
            speed, torque = np.abs(speed), np.sign(speed) * torque
        if grid and not reaches_below_zero(grid.y):
            torque = np.abs(torque)
        points[name] = OperatingPoints(speed, torque, seconds[works])
    return points


def time_outside_maps(run: Recording, car: Car) -> dict[str, float]:
    """Return the seconds for each of the user's maps, by the name of its setting."""
    load, outside = car.load, dict[str, float]()
    if not any(map(load.map_of, load.sources)):
        return outside
    for name, (speed, torque, seconds) in operating_points(run, car).items():
        for key in load.sources[name].tables:
            if grid := load.sources[name].map(key):
                beyond = ~grid.covers(speed, torque)
                outside[f"{load.sources[name].table}.{key}"] = float(seconds[beyond].sum())
    return outside


def counts_fuel(run: Recording, load: Load) -> bool:
    """A user's load may have no output `fuel`, or one that means something else."""
    return run.units.get("fuel") == "kg" and not load.is_electric


def litres(load: Load, fuel: float) -> float:
    return 1000 * fuel / load.parameters.engines[0].fuel_density


def fuel_for(battery_energy: float) -> float:
    """Return the kg that a running engine burns for so much more work."""
    return battery_energy / (INDICATED_EFFICIENCY * HEATING_VALUE)


def stall_time(run: Mapping[str, Floats], car: Car, ignition: Floats) -> float | None:
    """An engine that is switched off, or that has not yet been started, cannot stall."""
    if not car.load.parameters.engines:
        return None
    engine, w1 = car.load.parameters.engines[0], run[car.plant.names["w1"]]
    if w1.min() > engine.stall_speed:
        return None
    rows = np.arange(len(ignition))
    has_caught = (w1 > 0.5 * (engine.stall_speed + engine.idle_speed)) | (rows == 0)
    last_running = np.maximum.accumulate(np.where(has_caught, rows, -1))
    last_off = np.maximum.accumulate(np.where(ignition > 0, -1, rows))
    stalled = (w1 <= engine.stall_speed) & (last_running > last_off)
    return next(map(float, run["time"][stalled]), None)


def stall(run: Recording, car: Car, time: float | None) -> list[Problem]:
    """It lasts until the engine runs again."""
    if time is None:
        return []
    first = int(run["time"].searchsorted(time))
    is_dead = run[car.plant.names["w1"]][first:] < car.control.idle_speed
    last = first + int(np.append(is_dead, False).argmin()) - 1
    return [Problem(f"The engine STALLED at {time:.2f} s.", [Spell(first, last)])]


def over_revving(run: Recording, car: Car) -> list[Problem]:
    w1, limit = run[car.plant.names["w1"]], car.control.rev_limit
    speed = np.abs(w1) if car.load.is_electric else w1
    if speed.max() <= OVER_REVS * limit:
        return []
    text = (
        f"The {car.load.title_of('')} over-revs from {run['time'][np.argmax(speed > limit)]:.1f} "
        f"s: it reaches {speed.max() / RPM:.0f} rpm, and its limit is {limit / RPM:.0f}."
    )
    return [Problem(text)]


def turning_backwards(run: Recording, car: Car, causes: Sequence[Problem]) -> list[Problem]:
    if car.load.is_electric:
        return []
    speed = run[car.plant.names["w1"]]
    if not (spells := unexplained(spells_of(run, speed < -BACKWARDS, ROCKING), causes)):
        return []
    most = -speed[spells[0].rows].min() / RPM
    text = f"The engine turns backwards {during(run, spells[0])}, at up to {most:.0f} rpm."
    return [repeated(text, spells)]


def battery_problems(run: Recording) -> list[Problem]:
    if "battery.limiting" not in run:
        return []
    time, charge, found = run["time"], run["battery.charge"], []
    for state, rows in (("empty", charge < NEARLY), ("full", charge > 1 - NEARLY)):
        limited = rows & run["battery.limiting"].astype(bool)
        if np.diff(time)[limited[1:]].sum() > NOTICEABLE:
            text = f"The battery is {state}, and limits the motors {in_all(run, limited)}."
            found.append(Problem(text, spells_of(run, limited)))
    return found
