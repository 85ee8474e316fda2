"""The gear, speeds and pedals that keep a speed, so that a cycle can start on the move."""

from typing import NamedTuple

from ..model.car import engine, shift_map, vehicle
from ..model.car.engine_vehicle_variables import EngineVehicleParameters
from ..model.car.shift_controller_variables import ShiftControllerParameters
from ..model.powershift.real_clutch import viscous_power
from ..model.powershift.variables import GearboxParameters

PASSES = 30  # the pedal and a slipping launch's engine speed depend on each other


class Cruise(NamedTuple):
    w1: float
    w2: float
    throttle: float
    brake: float


def steady_cruise(
    gearbox: GearboxParameters,
    car: EngineVehicleParameters,
    controller: ShiftControllerParameters,
    speed: float,
    grade: float,
) -> Cruise:
    if speed == 0.0:
        return Cruise(car.idle_speed, 0.0, 0.0, 0.0)
    w2 = speed * vehicle.radians_per_metre(car)
    load = vehicle.steady_torque(car, speed, 0.0, grade)

    def pedals(w1: float, ratio: float, coasting: float) -> Cruise:
        """`coasting` is the engine torque that reaches the gearbox with no throttle."""
        geared = ratio * w2
        needed = (load * w2 + viscous_power(gearbox, geared, w2)) / geared
        if needed > coasting:
            friction = engine.friction(car, w1)
            most = engine.fuel(car, w1) * (engine.full_load(car, w1) + friction)
            return Cruise(w1, w2, min((needed + friction) / most, 1.0) if most else 1.0, 0.0)
        force = (coasting - needed) * ratio * vehicle.radians_per_metre(car)
        return Cruise(
            w1, w2, 0.0, 1.0 if force >= car.max_brake_force else force / car.max_brake_force
        )

    def in_gear(ratio: float) -> Cruise:
        w1 = ratio * w2
        return pedals(w1, ratio, engine.torque(car, w1, engine.demand(car, w1, 0.0)))

    first = in_gear(gearbox.Ra)
    if shift_map.gear_from_neutral(controller, w2, first.throttle) == 2:
        return in_gear(gearbox.Rb)
    if shift_map.may_close(controller, w2, first.brake):
        return first
    launch = pedals(car.idle_speed, gearbox.Ra, 0.0)
    for _ in range(PASSES if launch.throttle else 0):
        w1 = max(shift_map.launch_target(controller, launch.throttle), first.w1)
        launch = pedals(w1, gearbox.Ra, 0.0)
    return launch
