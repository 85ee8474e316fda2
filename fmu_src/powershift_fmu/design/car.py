"""A gearbox with a load and a controller, and the values of all three."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..model.car import engine, vehicle
from ..model.car.load import ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ..model.car.variables import Engine
from ..model.car.variables import Parameters as Vehicle
from ..model.control.variables import Parameters
from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.kit.model import Model
from ..units import number
from .car_keys import CAR_SETTINGS
from .plant import Plant
from .transmission import Transmission
from .tuning import tuned

CONTROLLER = "ShiftController"  # its table and its part, whatever its FMU is called
STEPS = [digit * 10.0**-power for power in range(2, 8) for digit in (1, 0.5, 0.2)]


def load_of(
    transmission: Transmission, copies: Mapping[str, float]
) -> tuple[Model, dict[str, float]]:
    """Return the load and the values that it is given. Any ElectricVehicle setting chooses that."""
    electric = any(name.startswith(ELECTRIC_VEHICLE.name) for name in transmission.car)
    load: Model = ELECTRIC_VEHICLE if electric else ENGINE_VEHICLE
    values = {}
    for name, value in transmission.car.items():
        table, _, key = name.partition(".")
        if table == load.name:
            values[key] = _checked(transmission, load, name, value, copies)
        elif table == ENGINE_VEHICLE.name:
            # The vehicle stays when a motor takes the engine's place.
            checked = _checked(transmission, ENGINE_VEHICLE, name, value, copies)
            if key not in Engine._fields:
                values[key] = checked
            elif name in transmission.given:
                warnings.warn(f"{name} has no effect: the car is electric", stacklevel=4)
    return load, values


def _checked(
    transmission: Transmission, model: Model, name: str, value: Any, copies: Mapping[str, float]
) -> float:
    table, _, key = name.partition(".")
    known = {f"{table}.{v.name}": v for v in model.parameters + model.inputs}
    if name not in known:
        hint = did_you_mean(name, (other for other in CAR_SETTINGS if other in known))
        raise PowershiftError(f"there is no parameter or input {name!r}{hint}")
    if key in copies:
        owner = (
            transmission.model.name
            if key not in ("idle_speed", "rev_limit")
            else ENGINE_VEHICLE.name
        )
        source = (
            f"the file of {owner}"
            if not transmission.is_the_papers and owner != ENGINE_VEHICLE.name
            else f"{owner}.{key}"
        )
        raise PowershiftError(f"{name} follows {source}; set that instead")
    return number(known[name], value)


@dataclass(frozen=True)
class Car:
    plant: Plant
    load: Model
    load_values: dict[str, float]  # all that differ from the declared ones
    controller_values: dict[str, float]
    vehicle: Vehicle  # the load's parameters
    control: Parameters

    @classmethod
    def around(cls, plant: Plant, load_parameters: Mapping[str, float] | None = None) -> "Car":
        """`load_parameters` are those of a user's own load, which the user's settings replace."""
        transmission = plant.transmission
        load, given = load_of(transmission, plant.for_load)
        own = {v.name for v in load.parameters}
        load_values = {n: x for n, x in (load_parameters or {}).items() if n in own}
        load_values |= given | plant.for_load
        car = load.configured(load_values)
        if not car.engines:
            copies = plant.for_controller | {
                "idle_speed": 0.0,
                "rev_limit": car.motors[0].max_speed,
            }
        else:
            plant.require_a_launch()
            copies = plant.for_controller | {
                "idle_speed": car.engines[0].idle_speed,
                "rev_limit": car.engines[0].rev_limit,
            }

        chosen = copies | {
            name.partition(".")[2]: _checked(transmission, plant.controller, name, value, copies)
            for name, value in transmission.car.items()
            if name.startswith(CONTROLLER)
        }
        values = tuned(plant, car) | chosen
        try:
            try:
                control = plant.controller.configured(values)
            except PowershiftError:  # the user's map may fit the declared values, and not ours
                values = {n: x for n, x in values.items() if "pedal" not in n} | chosen
                control = plant.controller.configured(values)
        except PowershiftError as error:
            raise PowershiftError(f"for {CONTROLLER}, {error}") from None
        return cls(plant, load, load_values, values, car, control)

    @property
    def is_electric(self) -> bool:
        return not self.vehicle.engines

    @property
    def safe_step(self) -> float:
        """10 ms, or else the longest round step at which the load is stable."""
        car = self.vehicle
        largest = min(
            [vehicle.largest_step(car), *(engine.largest_step(e, car.J1) for e in car.engines)]
        )
        return next((float(f"{step:.1g}") for step in STEPS if step <= largest), STEPS[-1])
