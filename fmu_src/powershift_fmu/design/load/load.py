"""The load that the user's settings describe: the vehicle, its engine, motors and battery."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import hypot
from typing import Any, NamedTuple

from ...model.car import engine, motor, tyres, vehicle
from ...model.car.layout import MotorPosition
from ...model.car.load import BATTERY, load_model
from ...model.car.variables import LoadParameters, Motor, Tyres
from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from ...tables.maps import Map
from ...warning import warn
from ..gearbox.motor_shafts import position_of, shafts_of
from ..gearbox.transmission import Transmission
from ..settings.car_keys import COPIES, KEY_OF, MOTORS, SHAFT, START_IDLE_LOAD
from ..settings.car_settings import CarSettings, PartSettings, refuse_copies
from ..settings.origins import Setting, Value
from . import sources

GRIP = "grip"
TYRE_KEYS = (GRIP, *Tyres._fields)
STEPS = [digit * 10.0**-power for power in range(2, 8) for digit in (1, 0.5, 0.2)]
ROAD_LOAD = ("road_load_a", "road_load_b", "road_load_c")
REPLACED_BY_ROAD_LOAD = ("rolling_resistance", "drag_area")


class FurtherMotor(NamedTuple):
    shaft: str
    parameters: Motor


@dataclass(frozen=True)
class Load:
    model: Model
    values: dict[str, float]  # all that differ from the declared ones
    parameters: LoadParameters
    motors: dict[str, FurtherMotor]  # by name, as they come last in `parameters.motors`
    names: dict[str, str]  # the gearbox's names for the speeds and the torques of those
    settings: CarSettings

    @classmethod
    def of(
        cls, transmission: Transmission, copies: Mapping[str, float], below: Mapping[str, float]
    ) -> "Load":
        """`copies` are of the gearbox's values. The user's settings replace those `below`."""
        car, shafts = transmission.car_settings, shafts_of(transmission)
        is_electric = car.is_electric
        originals = {key: transmission.where_to_set(key) for key in copies}
        refuse_copies(car.vehicle.numbers.values(), originals)
        if car.battery and not (is_electric or car.motors):
            raise PowershiftError(f"the battery has no motor to supply: add [{MOTORS}.NAME]")

        positions = {
            name: position_of(transmission.design, shaft) for name, shaft in shafts.items()
        }
        layout = sources.layout_of(car, positions)
        has_grip = GRIP in car.vehicle.numbers
        model = load_model(is_electric, tuple(shafts), car.has_a_battery, layout, has_grip)
        values = {v.name: below[v.name] for v in model.parameters if v.name in below}
        values |= _values(car) | dict(copies)
        p = model.configured(values)

        names = {f"{name}.speed": transmission.variable(shafts[name], "speed") for name in shafts}
        for name in (name for name in positions if positions[name] == MotorPosition.OTHER_PORT):
            names[f"{name}.torque"] = transmission.variable(shafts[name], "torque")
        motors = map(FurtherMotor, shafts.values(), p.motors[is_electric:])
        return cls(model, values, p, dict(zip(shafts, motors, strict=True)), names, car)

    @property
    def sources(self) -> dict[str, PartSettings]:
        """By the prefix of their variables: "" for the prime mover, a motor's name or "battery"."""
        car = self.settings
        return {"": car.prime_mover, **car.motors} | ({BATTERY: car.battery} if car.battery else {})

    @property
    def user_settings(self) -> dict[str, Setting[float]]:
        """The numbers that the user set, by the model's names."""
        found = dict(self.settings.vehicle.numbers)
        for name, part in self.sources.items():
            found |= _prefixed(name, part.numbers)
        return found

    @property
    def port_torques(self) -> dict[str, str]:
        """The gearbox's name for the torque of each motor that has a port to itself."""
        return {v.name: self.names[v.name] for v in self.model.outputs if v.name in self.names}

    @property
    def is_electric(self) -> bool:
        return not self.parameters.engines

    @property
    def is_hybrid(self) -> bool:
        return bool(self.parameters.engines and self.motors)

    @property
    def motor_names(self) -> list[str]:
        """In the order of `parameters.motors`; "" is the prime mover of an electric car."""
        return [*[""] * self.is_electric, *self.motors]

    def title_of(self, name: str) -> str:
        return f"motor {name}".strip() if name or self.is_electric else "engine"

    def label_of(self, name: str) -> str:
        """As `title_of`, which names an entry of the energy account, but never "motor motor"."""
        return name if name == "motor" and not self.is_electric else self.title_of(name)

    def map_of(self, name: str) -> Map | None:
        """Return the user's map of a source's fuel, efficiency, loss or power."""
        return next(filter(None, map(self.sources[name].map, self.sources[name].tables)), None)

    @property
    def safe_step(self) -> float:
        """10 ms, or else the longest round step at which the load is stable."""
        p = self.parameters
        largest = min([vehicle.largest_step(p), *(engine.largest_step(p) for _ in p.engines)])
        return next((float(f"{step:.1g}") for step in STEPS if step <= largest), STEPS[-1])

    def full_load(self, w1: float) -> float:
        """Return the most net torque of the source on the input, short of its limiter."""
        p, layout = self.parameters, self.model.layout
        if self.is_electric:
            return motor.envelope(layout, 0, p.motors[0], w1)
        taken = engine.accessories(p.engines[0], p.accessory_power, w1)
        return engine.full_load(layout, p.engines[0], w1) - taken

    def pulling(self, drawbar: float, grade: float) -> "Load":
        """Return it with a drawbar force as part of its road load, for finding a steady state."""
        if not drawbar:
            return self
        p, on_the_level = self.parameters, drawbar * hypot(1.0, grade)
        if vehicle.has_road_load(p):
            p = replace(p, road_load_a=p.road_load_a + on_the_level)
        else:
            more = on_the_level / (p.mass * vehicle.GRAVITY)
            p = replace(p, rolling_resistance=p.rolling_resistance + more)
        return replace(self, parameters=p)

    def wheel_speed(self, speed: float, road: Mapping[str, float]) -> float:
        """Return it for a steady speed. `road` has the grade, the drawbar and any grip."""
        p = self.parameters
        if not p.tyres:
            return speed
        return speed * tyres.steady_ratio(p, speed, road["grade"], road["drawbar"], road[GRIP])

    def tables(self) -> dict[str, dict[str, Any]]:
        """Return the tables of a parameter file that gives this load, by their dotted names."""
        unused = (
            *COPIES,
            START_IDLE_LOAD,
            *(() if vehicle.has_road_load(self.parameters) else ROAD_LOAD),
        )
        values: dict[str, dict[str, Any]] = {name: {} for name in self.sources}
        for name, (shaft, _) in self.motors.items():
            values[name][SHAFT] = shaft
        grip = [v for v in self.model.inputs if v.name == GRIP]
        for v in (v for v in (*self.model.parameters, *grip) if v.name not in unused):
            part, _, key = v.name.rpartition(".")
            values[part][KEY_OF.get(key, key)] = v.start_in(self.values)
        return {x.table: x.recorded(values[name]) for name, x in self.sources.items()}


def _values(car: CarSettings) -> dict[str, float]:
    values = car.vehicle.values
    if values.keys() & ROAD_LOAD:
        car.vehicle.warn_of_replaced(REPLACED_BY_ROAD_LOAD, by="the road load")
        values |= dict.fromkeys(REPLACED_BY_ROAD_LOAD, 0.0)
    if GRIP not in values:
        for key in (key for key in TYRE_KEYS if key in values):
            warn(f"{car.vehicle.numbers[key].name} has no effect: without grip, no tyre slips")
            del values[key]
    values |= (sources.motor_values if car.is_electric else sources.engine_values)(car.prime_mover)
    for name, settings in car.motors.items():
        values |= _prefixed(name, sources.motor_values(settings))
    return values | _prefixed(BATTERY, car.battery.values if car.battery else {})


def _prefixed(part: str, values: Mapping[str, Value]) -> dict[str, Value]:
    return {f"{part}.{key}" if part else key: x for key, x in values.items()}
