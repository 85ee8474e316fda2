"""A driver who follows a cycle with two pedals and a selector, and knows the car.

The pedals come from the force that the cycle needs. Feedback only trims that, and is too slow and
too late to feed the driveline's shuffle.
"""

from collections.abc import Mapping

import numpy as np

from ..cosimulation.participant import Block
from ..design.car import Car
from ..design.cruise import Cruise, pedals
from ..design.tuning import shuffle_frequency
from ..model.car import vehicle
from ..tables.table import Table
from ..tables.timeline import Floats

LOOK_AHEAD = 0.5  # s
MOST_GAIN = 1.5  # 1/s
GAIN_BELOW_SHUFFLE = 6.0  # times
# Two lags of this many radians each put the feedback over a quarter turn behind the shuffle.
FEEDBACK_LAG = 1.2
LEVERAGE_TIME = 0.3  # s to notice the engine's speed, and so the gear
MOST_LEARNED = 1.5  # m/s2
STOPPING, HOLDING = 0.5, 2.5  # m/s2
LATE = 0.5  # m/s too fast, with a stop just ahead
BRAKE_RATE, BRAKE_RELEASE = 4.0, 0.5  # of the pedal, each second
CREEPING = 0.1  # m/s; a slower target counts as none for the selector
SHUTTLE_BELOW = 3.0  # m/s; at a higher speed the selector stays as it is

OUTPUTS = {"throttle": "1", "brake": "1", "grade": "1", "target_speed": "m/s", "direction": "1"}


def directions(ahead: Floats) -> Floats:
    """Return the selector for each row: the way that the cycle last went, or first goes."""
    moving = np.abs(ahead) > CREEPING
    last = np.maximum.accumulate(np.where(moving, np.arange(len(ahead)), np.argmax(moving)))
    return np.where(moving[last] & (ahead[last] < 0), -1.0, 1.0)


class Driver:
    def __init__(self, car: Car, cycle: Table, time: Floats, cruise: Cruise) -> None:
        """Start from the pedals that keep the cycle's first speed."""
        self.vehicle = p = car.vehicle
        (target, grade), ahead = cycle.at(time).T, cycle.at(time + LOOK_AHEAD)[:, 0]
        self.direction = -1.0 if target[0] < 0 else 1.0
        selector = directions(np.append(target[0], ahead))[1:]
        hill = p.mass * vehicle.GRAVITY * grade / np.hypot(1.0, grade)
        rolling = p.rolling_resistance * p.mass * vehicle.GRAVITY / np.hypot(1.0, grade)
        road = hill + 0.5 * p.air_density * p.drag_area * target * np.abs(target)
        road += rolling * np.sign(np.where(target, target, ahead))
        self.plan = np.column_stack([target, (ahead - target) / LOOK_AHEAD, selector, road, hill])
        self.shown = np.column_stack([grade, target])
        self.row = 0

        self.gearing = vehicle.radians_per_metre(p)
        self.J1 = car.plant.for_controller["J1"]
        self.mass = p.mass + p.J2 * self.gearing**2
        self.leverages = {}  # the least and the most, for each direction
        for direction in (1.0, -1.0):
            own = [r for gear, r in car.plant.ratios.items() if gear * direction > 0]
            own = [car.plant.ratios[1]] if car.is_electric and direction < 0 else own
            forces = [abs(ratio * self.gearing) for ratio in own] or [1.0]
            self.leverages[direction] = min(forces), max(forces)
        shuffle = shuffle_frequency(car.plant, p)
        self.gain, self.lag = min(MOST_GAIN, shuffle / GAIN_BELOW_SHUFFLE), FEEDBACK_LAG / shuffle

        self.noticed = self.error = 0.0
        self.learned = self.direction * cruise.lost_force / self.mass
        self.w1, self.speed = cruise.motion.w1, float(target[0])
        self.brake = self._holding(float(hill[0])) if target[0] == 0.0 else cruise.brake
        self.block = Block(
            self.step,
            inputs={"vehicle_speed": "m/s", "w1": "rad/s", "M2": "N.m"},
            outputs=OUTPUTS,
            start=self._outputs(cruise.throttle),
        )

    def _pedal(self, force: float) -> float:
        most = self.vehicle.max_brake_force
        return 0.0 if force <= 0.0 else force / most if force < most else 1.0

    def _holding(self, pushing: float) -> float:
        return self._pedal(abs(pushing) + HOLDING * self.mass)

    def _outputs(self, throttle: float) -> dict[str, float]:
        grade, target = self.shown[self.row].tolist()
        return {
            "throttle": throttle, "brake": self.brake, "grade": grade, "target_speed": target,
            "direction": self.direction,
        }  # fmt: skip

    def step(self, _time: float, step: float, inputs: Mapping[str, float]) -> dict[str, float]:
        target, planned, selector, road, hill = self.plan[self.row].tolist()
        speed = inputs["vehicle_speed"]
        if selector * speed > -SHUTTLE_BELOW and selector != self.direction:
            self.direction, self.learned = selector, 0.0
        direction = self.direction

        share = step / (step + self.lag)
        self.noticed += share * (target - speed - self.noticed)
        self.error += share * (self.noticed - self.error)
        share = step / (step + LEVERAGE_TIME)
        self.w1 += share * (inputs["w1"] - self.w1)
        self.speed += share * (speed - self.speed)
        least, most = self.leverages[direction]
        slow = abs(self.w1) >= most * abs(self.speed)
        leverage = most if slow else max(abs(self.w1 / self.speed), least)

        stops = target + LOOK_AHEAD * planned == 0.0
        if stops and (target == 0.0 or direction * (speed - target) > LATE):
            throttle, self.learned = 0.0, 0.0
            pushing = abs(hill) + max(-direction * inputs["M2"] * self.gearing, 0.0)  # a converter
            stopping = self.mass * (STOPPING + MOST_GAIN * abs(speed)) + pushing
            holds = abs(speed) < CREEPING or direction * speed < 0.0
            brake = max(self._holding(pushing), self.brake) if holds else self._pedal(stopping)
            brake = max(brake, self.brake - BRAKE_RELEASE * step)
        else:
            mass = self.mass + self.J1 * leverage**2 * (not slow or self.speed * direction > 0)
            force = road + mass * (planned + self.gain * self.error) + self.mass * self.learned
            throttle, brake = pedals(self.vehicle, direction * force, self.w1, leverage)
            throttle *= not stops
            if direction * speed < CREEPING:  # the brake gives what the drive does not yet
                rolling_back = direction * speed < -CREEPING
                needed = direction * (force if rolling_back else hill)
                brake = max(
                    brake,
                    self._pedal(needed + direction * inputs["M2"] * self.gearing) * (needed > 0),
                )
            elif throttle < 1.0 and brake < 1.0:  # a floored pedal teaches nothing
                learned = self.learned + 0.25 * self.gain**2 * self.error * step
                self.learned = min(max(learned, -MOST_LEARNED), MOST_LEARNED)
        self.brake = min(brake, self.brake + BRAKE_RATE * step)
        self.row += 1
        return self._outputs(throttle)
