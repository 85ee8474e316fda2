"""Seats the driver: what it knows of the car, and the cycle at each step."""

import numpy as np

from ..cosimulation.embedded import Embedded
from ..design.car import Car
from ..design.cruise import Cruise
from ..design.tuning import shuffle_frequency
from ..model.car import vehicle
from ..model.car.driver import CREEPING, LOOK_AHEAD, driver_model
from ..tables.table import Table
from ..tables.timeline import Floats
from .cycle import has_pedals


def driver_of(car: Car, cycle: Table, time: Floats, cruise: Cruise) -> Embedded:
    model, p = driver_model(car.load.model), car.load.parameters
    values = {v.name: v.start_in(car.load.values) for v in car.load.model.parameters} | {
        "inertia": car.plant.for_controller["J1"],
        "shuffle": shuffle_frequency(car.plant, p),
        "start_throttle": cruise.throttle,
        "start_brake": cruise.brake,
        "start_w1": cruise.motion.w1,
        "start_loss": cruise.lost_force,
        "works_pedals": has_pedals(cycle),
    }
    for sharing in car.control.sharing:
        values["most_force"] = sharing.pedal_torque * car.control.radians_per_metre
        values["most_power"] = sharing.pedal_power
    for name, direction in (("gear", 1), ("reverse", -1)):
        ratios = [ratio for gear, ratio in car.plant.ratios.items() if gear * direction > 0]
        if direction < 0 and (car.load.is_electric or not ratios):
            ratios = [car.plant.ratios[1]]
        leverages = [abs(ratio * vehicle.radians_per_metre(p)) for ratio in ratios]
        values |= {f"top_{name}": min(leverages), f"first_{name}": max(leverages)}
    return Embedded(model, values, _scheduled(cycle, time))


def _scheduled(cycle: Table, time: Floats) -> dict[str, Floats]:
    now = dict(zip(cycle.columns, cycle.at(time).T, strict=True))
    speed, gear = now["speed"], now.pop("gear_request")
    # The look ahead is from the start of each step.
    ahead = np.append(speed[0], cycle.at(time[:-1] + LOOK_AHEAD)[:, 0])
    if has_pedals(cycle):  # the way of the last gear that was asked for, or else of the start
        direction = _directions(np.append(speed[0] or gear[0] or 1.0, gear[1:]))
    else:
        direction = _directions(ahead)
    direction[0] = -1.0 if speed[0] < 0 else 1.0
    columns = now | {"ahead": ahead, "direction": direction, "gear": gear.astype(int)}
    return {f"cycle_{name}": values for name, values in columns.items()}


def _directions(ahead: Floats) -> Floats:
    """Return the selector for each row: the way that the cycle last went, or first goes."""
    moving = np.abs(ahead) > CREEPING
    last = np.maximum.accumulate(np.where(moving, np.arange(len(ahead)), np.argmax(moving)))
    return np.where(moving[last] & (ahead[last] < 0), -1.0, 1.0)
