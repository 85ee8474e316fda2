"""The pedals that give a force, and the gear and speeds in which a car keeps its speed."""

from dataclasses import replace
from typing import NamedTuple

from ..model.car import vehicle
from ..model.car.pedals import pedals, shared_pedals
from ..model.control import choice, launch, lockup, observe
from ..model.control.observation import Observation
from ..model.control.table import NONE, has_converter, index_of, lowest, rank, same_direction
from ..model.control.variables import State
from .car import Car
from .control.plant import SteadyState

PASSES = 30  # the pedal and a slipping launch's engine speed depend on each other


class Cruise(NamedTuple):
    motion: SteadyState
    throttle: float = 0.0
    brake: float = 0.0
    lost_force: float = 0.0  # in the gearbox, along the direction of travel


def steady_cruise(
    car: Car, speed: float, grade: float, direction: float = 1.0, request: int = 0
) -> Cruise:
    """The gear is the schedule's, or what the controller would grant of a requested one."""
    plant, p, table = car.plant, car.control, car.plant.table
    g = lowest(table, 1.0 if car.load.is_electric else direction)
    if speed == 0.0:
        is_off = plant.gearing.disconnect or plant.gearing.is_split
        return Cruise(SteadyState(table.gears[g].number, 0.0 if is_off else p.idle_speed, 0.0))
    gearing = vehicle.radians_per_metre(car.load.parameters)
    w2, load = speed * gearing, vehicle.steady_torque(car.load.parameters, speed, 0.0, grade)
    work = plant.controller.prepare(p, 0.0).work

    def cruise(g: int, w1: float) -> Cruise:
        number, ratio = table.gears[g].number, work.ratios[g]
        lost = plant.lost_torque(number, w2, load)
        force = (load + lost) * gearing * direction
        throttle, brake = pedals(
            car.load.model.layout, car.load.parameters, force, w1, abs(ratio * gearing)
        )
        for sharing in p.sharing:
            most = sharing.pedal_torque * abs(gearing), sharing.pedal_power
            throttle, brake = shared_pedals(car.load.parameters, force, speed, *most)
        motion = SteadyState(number, w1, w2, (load + lost) / ratio if throttle else 0.0)
        return Cruise(motion, throttle, brake, lost * gearing * direction)

    def seen(found: Cruise) -> Observation:
        steady: Observation = replace(
            work.seen,
            direction=direction,
            engine_speed=found.motion.w1,
            output_speed=w2,
            rolling_speed=w2,
            road_torque=load,
            can_stall=observe.can_stall(table, work),
            gear_request=request,
        )
        observe.read_pedals(steady, found.throttle, found.brake)
        return steady

    state = State(orders=[])
    found = cruise(g, work.ratios[g] * w2)
    while (higher := choice.higher_gear(table, p, work, state, seen(found), g, True)) != g:
        g, found = higher, cruise(higher, work.ratios[higher] * w2)
    if request:
        asked = index_of(table, request)
        if same_direction(table, g, asked) and rank(table, asked) > rank(table, g):
            g = asked  # staying in a gear takes less speed than shifting up into it
        g = choice.requested(table, p, work, state, seen(found), g)
        found = cruise(g, work.ratios[g] * w2)
    if plant.gearing.disconnect or plant.gearing.is_split:  # a hybrid starts on its motor
        return found._replace(motion=SteadyState(found.motion.gear, 0.0, w2))
    geared = found.motion.w1
    if has_converter(table):
        if table.converter.lockup != NONE and lockup.may_close(table, p, work, seen(found), g):
            return found
        return cruise(g, max(plant.pump_speed(geared, found.motion.M1), p.idle_speed))
    if launch.may_close(p, work, seen(found), g):
        return found
    found = cruise(g, p.idle_speed)
    for _ in range(PASSES if found.throttle else 0):
        found = cruise(g, max(launch.launch_target(p, found.throttle), geared))
    return found
