"""A driver who follows a cycle with two pedals, and knows little about the car."""

from collections.abc import Mapping

import numpy as np

from ..cosimulation.participant import Block
from ..model.car.vehicle import GRAVITY
from ..tables.table import Table
from ..tables.timeline import Floats

# One signed effort works both pedals: positive is throttle.
FULL_THROTTLE = 3.5  # m/s2 that the driver expects of an effort of 1
BRAKE_PER_EFFORT = 0.4
LEVEL_EFFORT = 0.15  # to keep a low speed on a level road
LOOK_AHEAD = 0.5  # s
SPEED_GAIN, LEARNING_GAIN = 1.5, 0.5  # 1/s and 1/s2
STOPPING_EFFORT = 0.2
ROLLING_BACK = 0.2  # m/s
HOLDING_BRAKE, BRAKE_RELEASE = 0.5, 1.5  # let go per second, so that the car starts on a hill


class Driver:
    def __init__(self, cycle: Table, time: Floats, throttle: float, brake: float) -> None:
        """Start from pedals that keep the cycle's first speed."""
        self.target, self.grade = cycle.at(time).T
        self.ahead = cycle.at(time + LOOK_AHEAD)[:, 0]
        self.row = 0
        standing = self.target[0] == 0.0
        self.holding = HOLDING_BRAKE if standing else 0.0
        effort = throttle - brake / BRAKE_PER_EFFORT
        self.learned = LEVEL_EFFORT if standing else effort - self.climbing(0)
        self.block = Block(
            self.step,
            inputs={"vehicle_speed": "m/s"},
            outputs={"throttle": "1", "brake": "1", "grade": "1", "target_speed": "m/s"},
            start=self.outputs(throttle, brake),
        )

    def climbing(self, row: int) -> float:
        return float(GRAVITY * self.grade[row] / np.hypot(1.0, self.grade[row]) / FULL_THROTTLE)

    def outputs(self, throttle: float, brake: float) -> dict[str, float]:
        return {
            "throttle": min(max(0.0, throttle), 1.0),
            "brake": min(max(0.0, brake, self.holding), 1.0),
            "grade": float(self.grade[self.row]),
            "target_speed": float(self.target[self.row]),
        }

    def step(self, _time: float, step: float, inputs: Mapping[str, float]) -> dict[str, float]:
        speed, row = inputs["vehicle_speed"], self.row
        target, ahead = float(self.target[row]), float(self.ahead[row])
        error = target - speed
        wanted = (ahead - target) / LOOK_AHEAD + SPEED_GAIN * error
        effort = self.learned + self.climbing(row) + wanted / FULL_THROTTLE

        self.holding = max(self.holding - BRAKE_RELEASE * step, 0.0)
        if target == 0.0 and ahead == 0.0:
            self.learned = LEVEL_EFFORT
            effort = -STOPPING_EFFORT - abs(self.climbing(row)) - abs(wanted) / FULL_THROTTLE
            if speed == 0.0:
                self.holding = HOLDING_BRAKE
        elif speed < -ROLLING_BACK:
            self.holding = HOLDING_BRAKE
        elif -1.0 / BRAKE_PER_EFFORT < effort < 1.0:  # a floored pedal teaches nothing
            self.learned += LEARNING_GAIN * error * step / FULL_THROTTLE
        self.row += 1
        return self.outputs(effort, -effort * BRAKE_PER_EFFORT)
