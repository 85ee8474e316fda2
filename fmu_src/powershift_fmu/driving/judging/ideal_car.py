"""How well a car could follow its cycle if it were always in its best gear, with no shifts."""

import numpy as np

from ...design.car import Car
from ...design.powertrain.port_loads import spare_ports
from ...model.car import vehicle
from ...model.car.engine import FUEL_FADE
from ...results.recording import Recording
from ...tables.timeline import Floats

INTERVAL = 0.1  # s
USABLE = 0.95  # of the full load; no driver gets it all
SLOWEST = 0.5  # m/s, by which a power is divided
SPEEDS = 200  # at which the force is worked out


def ideal_speed(run: Recording, car: Car) -> Floats:
    """Return the speed of a point mass that has the car's power, at each row."""
    p, time = car.load.parameters, run["time"]
    points = np.append(np.arange(time[0], time[-1], INTERVAL), time[-1])
    target, grade, drawbar = (
        np.interp(points, time, run[name]).tolist() for name in ("target_speed", "grade", "drawbar")
    )
    speeds = np.linspace(0.0, max(np.abs(target).max(), 1.0), SPEEDS)
    reach = {sign: _most_force(car, speeds, sign) for sign in (1, -1)}
    launch_speed = _launch_speed(car)
    to_the_ports = np.interp(points, time, _power_to_the_ports(run, car)).tolist()
    speed, found = target[0], [target[0]]
    for k, length in enumerate(np.diff(points).tolist(), 1):
        sign = -1 if target[k] < 0 else 1
        force, mass = (x[min(round(abs(speed) / speeds[1]), SPEEDS - 1)] for x in reach[sign])
        force -= sign * vehicle.resistance(p, speed, grade[k])
        force -= vehicle.friction_limit(p, 0.0, grade[k]) + drawbar[k]
        force -= to_the_ports[k] / max(abs(speed), launch_speed)
        speed = sign * min(abs(target[k]), max(sign * speed + length * force / mass, 0.0))
        found.append(speed)
    return np.asarray(np.interp(time, points, found))


def _power_to_the_ports(run: Recording, car: Car) -> Floats:
    power = np.zeros(len(run["time"]))
    for port, torque in spare_ports(car).items():
        power -= run[torque] * run[car.plant.signal(port, "speed")]
    return power


def _launch_speed(car: Car) -> float:
    """Return the road speed below which the engine turns no slower, and its loads take no more."""
    gearing = abs(car.plant.ratios[1] * vehicle.radians_per_metre(car.load.parameters))
    return max(car.control.idle_speed / gearing, SLOWEST)


def _most_force(car: Car, speeds: Floats, sign: int) -> tuple[list[float], list[float]]:
    """Return the force of the best gear at each speed, and the mass that it has to move."""
    p, control, plant = car.load.parameters, car.control, car.plant
    gearing = abs(vehicle.radians_per_metre(p))
    gears = [g for g in plant.table.gears if g.number * sign > 0] or [
        plant.table.gears[plant.table.first]
    ]
    forces, masses = [], []
    for gear in gears:
        leverage = abs(plant.ratios[gear.number]) * gearing
        w1 = np.maximum(speeds * leverage, control.idle_speed)
        fade = np.clip((control.rev_limit - w1) / (FUEL_FADE * control.rev_limit), 0.0, 1.0)
        torque = fade * np.array([car.load.full_load(w) for w in w1.tolist()])
        forces.append(USABLE * gear.efficiency * leverage * torque)
        masses.append(p.mass + control.J2 * gearing**2 + control.J1 * leverage**2)
    best = np.argmax(np.array(forces) / np.array(masses)[:, None], axis=0)
    force = np.array(forces)[best, np.arange(len(speeds))]
    for sharing in control.sharing:  # several sources together
        force = USABLE * np.minimum(
            sharing.pedal_torque * gearing, sharing.pedal_power / np.maximum(speeds, 1e-9)
        )
    return force.tolist(), np.array(masses)[best].tolist()
