"""The load that the user's settings describe: the vehicle, with an engine or a motor."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..model.car import engine, motor, vehicle
from ..model.car.load import ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ..model.car.variables import Engine, LoadParameters
from ..model.kit.model import Model
from .car_keys import COPIES, setting
from .transmission import Transmission

STEPS = [digit * 10.0**-power for power in range(2, 8) for digit in (1, 0.5, 0.2)]


@dataclass(frozen=True)
class Load:
    model: Model
    values: dict[str, float]  # all that differ from the declared ones
    parameters: LoadParameters
    # The gearbox's own names for the speeds and the torques of further motors.
    names: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls, transmission: Transmission, copies: Mapping[str, float], below: Mapping[str, float]
    ) -> "Load":
        """`copies` are of the gearbox's values. The user's settings replace those `below`."""
        electric = any(name.startswith(ELECTRIC_VEHICLE.name) for name in transmission.car)
        model = ELECTRIC_VEHICLE if electric else ENGINE_VEHICLE
        originals = {key: transmission.where_to_set(key) for key in copies}
        values = {v.name: below[v.name] for v in model.parameters if v.name in below}
        for name, value in transmission.car.items():
            table, _, key = name.partition(".")
            if table == model.name:
                values[key] = setting(model, name, value, originals)
            elif table == ENGINE_VEHICLE.name:
                # The vehicle stays when a motor takes the engine's place.
                checked = setting(ENGINE_VEHICLE, name, value, originals)
                if key not in Engine._fields:
                    values[key] = checked
                elif name in transmission.given:
                    warnings.warn(f"{name} has no effect: the car is electric", stacklevel=4)
        values |= copies
        return cls(model, values, model.configured(values))

    @property
    def is_electric(self) -> bool:
        return not self.parameters.engines

    @property
    def safe_step(self) -> float:
        """10 ms, or else the longest round step at which the load is stable."""
        p = self.parameters
        largest = min([vehicle.largest_step(p), *(engine.largest_step(e, p.J1) for e in p.engines)])
        return next((float(f"{step:.1g}") for step in STEPS if step <= largest), STEPS[-1])

    def full_load(self, w1: float) -> float:
        """Return the most torque of the source on the input, short of its limiter."""
        p = self.parameters
        return engine.full_load(p.engines[0], w1) if p.engines else motor.envelope(p.motors[0], w1)

    def tables(self) -> dict[str, dict[str, Any]]:
        """Return the tables of a parameter file that gives this load."""
        own = (v for v in self.model.parameters if v.name not in COPIES)
        return {self.model.name: {v.name: v.start_in(self.values) for v in own}}
