"""The pedals that give a force, and the gear and speeds in which a car keeps its speed."""

from dataclasses import replace
from math import copysign
from typing import NamedTuple

from ..model.car import vehicle
from ..model.car.pedals import pedals, shared_pedals
from ..model.control import choice, launch, lockup, observe, variator
from ..model.control.observation import Observation
from ..model.control.table import NONE, has_converter, index_of, lowest, rank, same_direction
from ..model.control.variables import State
from .car import Car
from .control.plant import SteadyState

PASSES = 30  # the pedal and a slipping launch's engine speed depend on each other
HALVINGS = 16  # of the speeds that a variator holds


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
        neutral = variator.ratio_for(table.stepless.paths[g], 0.0) if p.geared_neutrals else None
        w1 = 0.0 if is_off else p.idle_speed
        return Cruise(SteadyState(table.gears[g].number, w1, 0.0, 0.0, neutral))
    gearing = vehicle.radians_per_metre(car.load.parameters)
    w2, load = speed * gearing, vehicle.steady_torque(car.load.parameters, speed, 0.0, grade)
    work = plant.controller.prepare(p, 0.0).work

    def cruise(g: int, w1: float) -> Cruise:
        number, ratio = table.gears[g].number, work.ratios[g]
        held = work.seen.variator_ratio if p.variators else None
        lost = plant.lost_torque(number, w2, load, held)
        force = (load + lost) * gearing * direction
        throttle, brake = pedals(
            car.load.model.layout, car.load.parameters, force, w1, abs(ratio * gearing)
        )
        for sharing in p.sharing:
            most = sharing.pedal_torque * abs(gearing), sharing.pedal_power
            throttle, brake = shared_pedals(car.load.parameters, force, speed, *most)
        motion = SteadyState(number, w1, w2, (load + lost) / ratio if throttle else 0.0, held)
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

    def stepless(g: int) -> Cruise:
        """Find the ratio at which the engine has the speed of the pedal that this ratio takes."""
        path, way = table.stepless.paths[g], copysign(1.0, w2)
        least, most = variator.speed_ratios(path, p, way)
        low, high = variator.pedal_speed(p, 0.0), variator.pedal_speed(p, 1.0)
        for _ in range(HALVINGS):
            w1 = 0.5 * (low + high)
            ratio = variator.ratio_for(path, way * min(max(abs(w2) / w1, least), most))
            observe.follow_the_ratio(table, p, work, ratio)
            work.ratios[g] = 1 / variator.speed_ratio_at(path, work.seen.variator_ratio)
            found = cruise(g, work.ratios[g] * w2)
            if p.geared_neutrals:
                found = _near_neutral(car, found, load * gearing * direction, direction)
            is_too_slow = variator.pedal_speed(p, found.throttle) > w1
            low, high = (w1, high) if is_too_slow else (low, w1)
        return found

    def in_gear(g: int) -> Cruise:
        return stepless(g) if p.variators else cruise(g, work.ratios[g] * w2)

    state = State(orders=[])
    found = in_gear(g)
    if p.geared_neutrals:
        return found
    while (higher := choice.higher_gear(table, p, work, state, seen(found), g, True)) != g:
        g, found = higher, in_gear(higher)
    if request:
        asked = index_of(table, request)
        if same_direction(table, g, asked) and rank(table, asked) > rank(table, g):
            g = asked  # staying in a gear takes less speed than shifting up into it
        g = choice.requested(table, p, work, state, seen(found), g)
        found = in_gear(g)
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


def _near_neutral(car: Car, found: Cruise, force: float, direction: float) -> Cruise:
    """Close to a geared neutral, the pedal asks for a force, and the trim does the rest."""
    load, motion, ratio = car.load, found.motion, car.ratio_range(1, direction)[1]
    way_out = ratio * abs(motion.w2 / motion.w1)  # of that region, which ends at 1
    if force <= 0 or way_out >= 1:
        return found
    asked = max(force, way_out * (force + way_out * found.lost_force))
    leverage = ratio * abs(car.control.radians_per_metre)
    throttle, _ = pedals(load.model.layout, load.parameters, asked, motion.w1, leverage)
    return found._replace(throttle=throttle, lost_force=asked - force)
