"""The pedals that give a force, and the gear and speeds in which a car keeps its speed."""

from typing import NamedTuple

from ..model.car import vehicle
from ..model.car.pedals import pedals
from ..model.control import capacities, controller, shift_map
from ..model.control.table import NONE, lowest, upwards
from ..model.control.variables import Inputs
from .car import Car
from .plant import SteadyState

PASSES = 30  # the pedal and a slipping launch's engine speed depend on each other


class Cruise(NamedTuple):
    motion: SteadyState
    throttle: float = 0.0
    brake: float = 0.0
    lost_force: float = 0.0  # in the gearbox, along the direction of travel


def steady_cruise(car: Car, speed: float, grade: float, direction: float = 1.0) -> Cruise:
    plant, p, table = car.plant, car.control, car.plant.table
    g = lowest(table, 1.0 if car.load.is_electric else direction)
    if speed == 0.0:
        return Cruise(SteadyState(table.gears[g].number, p.idle_speed, 0.0))
    gearing = vehicle.radians_per_metre(car.load.parameters)
    w2, load = speed * gearing, vehicle.steady_torque(car.load.parameters, speed, 0.0, grade)
    work = plant.controller.new_work()
    controller.prepare(table, p, 0.0, work)

    def cruise(g: int, w1: float) -> Cruise:
        number, ratio = table.gears[g].number, work.ratios[g]
        lost = plant.lost_torque(number, w2, load)
        force = (load + lost) * gearing * direction
        throttle, brake = pedals(
            car.load.model.layout, car.load.parameters, force, w1, abs(ratio * gearing)
        )
        motion = SteadyState(number, w1, w2, (load + lost) / ratio if throttle else 0.0)
        return Cruise(motion, throttle, brake, lost * gearing * direction)

    def seen(found: Cruise) -> Inputs:
        return Inputs(found.motion.w1, w2, 0.0, found.throttle, found.brake, direction)

    found, up = cruise(g, work.ratios[g] * w2), upwards(table, g)
    while 0 <= g + up < len(table.gears):
        if not shift_map.shifts_up(p, work, seen(found), g, g + up, True):
            break
        g += up
        found = cruise(g, work.ratios[g] * w2)
    geared = found.motion.w1
    if table.has_converter:
        if table.lockup != NONE and capacities.wants_lockup(p, work, seen(found), g, False):
            return found
        return cruise(g, max(plant.pump_speed(geared, found.motion.M1), p.idle_speed))
    if car.load.is_electric or shift_map.may_close(p, work, seen(found), g):
        return found
    found = cruise(g, p.idle_speed)
    for _ in range(PASSES if found.throttle else 0):
        found = cruise(g, max(shift_map.launch_target(p, found.throttle), geared))
    return found
