"""What the driver knows of the car, and how it starts."""

from ...design.car import Car
from ...design.control.tuning import shuffle_frequency
from ...design.cruise import Cruise
from ...model.car import vehicle
from .cycle import has_pedals
from .route import Course


def driver_values(car: Car, course: Course, cruise: Cruise) -> dict[str, float]:
    p = car.load.parameters
    values = {v.name: v.start_in(car.load.values) for v in car.load.model.parameters} | {
        # A variator keeps the engine's speed as the car gains its own.
        "inertia": 0.0 if car.plant.gearing.variator else car.plant.for_controller["J1"],
        "shuffle": shuffle_frequency(car.plant, p),
        "start_throttle": cruise.throttle,
        "start_brake": cruise.brake,
        "start_w1": cruise.motion.w1,
        "start_loss": cruise.lost_force,
        "works_pedals": has_pedals(course.table),
        "reversing_speed": car.control.reversing_speed,
        "shuttles": car.reverses_on_its_clutches,
    }
    for sharing in car.control.sharing:
        values["most_force"] = sharing.pedal_torque * car.control.radians_per_metre
        values["most_power"] = sharing.pedal_power
    for name, direction in (("gear", 1), ("reverse", -1)):
        gears = [gear for gear in car.plant.ratios if gear * direction > 0]
        if direction < 0 and (car.load.is_electric or not gears):
            gears = [1]
        ratios = [ratio for gear in gears for ratio in car.ratio_range(gear, direction)]
        leverages = [abs(ratio * vehicle.radians_per_metre(p)) for ratio in ratios]
        values |= {f"top_{name}": min(leverages), f"first_{name}": max(leverages)}
    return values
