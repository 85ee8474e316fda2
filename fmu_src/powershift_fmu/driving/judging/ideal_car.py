"""How well a car could follow its cycle if it were always in its best gear, with no shifts."""

import numpy as np

from ...design.car import Car
from ...design.driveline.elements.converter_table import pump_driving
from ...design.gearbox.roles import LOCKUP
from ...design.powertrain.port_loads import spare_ports
from ...model.car import vehicle
from ...model.car.engine import FUEL_FADE
from ...results.recording import Recording
from ...tables.timeline import Floats

INTERVAL = 0.1  # s
USABLE = 0.95  # of the full load; no driver gets it all
SLOWEST = 0.5  # m/s, by which a power is divided
VARIATOR_RATIOS = 24  # that stand for a variator's range
SPEEDS = 200  # at which the force is worked out
SPEED_RATIOS = 51  # at which a converter is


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
        against = sign * vehicle.resistance(p, speed, grade[k])
        against += vehicle.friction_limit(p, 0.0, grade[k]) + drawbar[k]
        against += to_the_ports[k] / max(abs(speed), launch_speed)
        gears = reach[sign][min(round(abs(speed) / speeds[1]), SPEEDS - 1)]
        gained = length * max((force - against) / mass for force, mass in gears)
        speed = sign * min(abs(target[k]), max(sign * speed + gained, 0.0))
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


def _most_force(car: Car, speeds: Floats, sign: int) -> list[list[tuple[float, float]]]:
    """Return for each speed each gear's force, and the mass that it has to move."""
    p, control, plant = car.load.parameters, car.control, car.plant
    gearing = abs(vehicle.radians_per_metre(p))
    gears = [g for g in plant.table.gears if g.number * sign > 0] or [
        plant.table.gears[plant.table.first]
    ]
    forces, masses = [], []
    for gear in gears:
        least, most = car.ratio_range(gear.number, sign)
        for ratio in np.geomspace(least, most, VARIATOR_RATIOS) if least < most else [most]:
            leverage = ratio * gearing
            torque = _input_torque(car, speeds * leverage)
            forces.append(USABLE * gear.efficiency * leverage * torque)
            masses.append(p.mass + control.J2 * gearing**2 + control.J1 * leverage**2)
    if control.sharing:  # several sources together, whatever the gear
        (sharing,) = control.sharing
        best = np.argmax(np.array(forces) / np.array(masses)[:, None], axis=0)
        force = USABLE * np.minimum(
            sharing.pedal_torque * gearing, sharing.pedal_power / np.maximum(speeds, 1e-9)
        )
        return [[(x, masses[k])] for x, k in zip(force.tolist(), best.tolist(), strict=True)]
    return [list(zip(row, masses, strict=True)) for row in np.transpose(forces).tolist()]


def _input_torque(car: Car, geared: Floats) -> Floats:
    """Return the most that reaches the gears at each of their speeds."""
    rigid, gearing = _full_load(car, np.maximum(geared, car.control.idle_speed)), car.plant.gearing
    if gearing.converter is None:
        return rigid
    # At each speed ratio, the pump settles where it takes the engine's full load.
    ratios, curve = np.linspace(0.0, 1.0, SPEED_RATIOS), pump_driving(gearing.converter)
    capacity, gain = np.array([curve(ratio) for ratio in ratios.tolist()]).T
    pumps = np.linspace(car.control.idle_speed, car.control.rev_limit, SPEEDS)
    full_load = _full_load(car, pumps)
    settled = (capacity[:, None] * pumps**2 >= full_load).argmax(axis=1)
    taken = np.minimum(capacity * pumps[settled] ** 2, full_load[np.maximum(settled - 1, 0)])
    turbine = np.maximum.accumulate(ratios * pumps[settled])
    converted = np.interp(geared, turbine, gain * taken)
    return np.asarray(np.maximum(converted, rigid) if gearing.shared.having(LOCKUP) else converted)


def _full_load(car: Car, speeds: Floats) -> Floats:
    limit = car.control.rev_limit
    fade = np.clip((limit - speeds) / (FUEL_FADE * limit), 0.0, 1.0)
    return np.asarray(fade * [car.load.full_load(w) for w in speeds.tolist()])
