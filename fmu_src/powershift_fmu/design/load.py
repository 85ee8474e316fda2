"""The load that the user's settings describe: the vehicle, its engine, motors and battery."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import hypot
from typing import Any, NamedTuple

from ..model.car import engine, motor, vehicle
from ..model.car.layout import EngineTables, Layout, Seat
from ..model.car.load import BATTERY, ELECTRIC_VEHICLE, ENGINE_VEHICLE, load_model
from ..model.car.variables import Engine, LoadParameters, Motor
from ..model.kit.curves import Tables
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..tables.maps import Map
from ..warning import warn
from . import sources
from .car_keys import COPIES, MOTORS, START_IDLE_LOAD, TABLE_KEYS, parts_of, refuse_a_copy
from .motor_shafts import seat_of, shafts_of
from .sources import Source
from .transmission import Transmission

STEPS = [digit * 10.0**-power for power in range(2, 8) for digit in (1, 0.5, 0.2)]
ROAD_LOAD = ("road_load_a", "road_load_b", "road_load_c")
ENGINE_KEYS = (*Engine._fields, *TABLE_KEYS[ENGINE_VEHICLE.name], "ignition")


class FurtherMotor(NamedTuple):
    shaft: str
    parameters: Motor


@dataclass(frozen=True)
class Load:
    model: Model
    values: dict[str, float]  # all that differ from the declared ones
    parameters: LoadParameters
    motors: dict[str, FurtherMotor]  # by name, as they come last in `parameters.motors`
    names: dict[str, str]  # the gearbox's own, for the speeds and the torques of those
    # What the user said of each part, by its variables' prefix: "", a motor's name or "battery".
    sources: dict[str, Source]

    @classmethod
    def of(
        cls, transmission: Transmission, copies: Mapping[str, float], below: Mapping[str, float]
    ) -> "Load":
        """`copies` are of the gearbox's values. The user's settings replace those `below`."""
        car, design = transmission.car, transmission.design
        is_electric = any(name.startswith(ELECTRIC_VEHICLE.name) for name in car)
        own = _vehicle(transmission, is_electric, copies)
        further = _further_motors(transmission)
        shafts = shafts_of(transmission)
        parts = {"": own, **further}
        if any(parts_of(name)[0] == BATTERY for name in car):
            parts[BATTERY] = _source(transmission, BATTERY, "capacity")
        if BATTERY in parts and not (is_electric or further):
            raise PowershiftError(f"the battery has no motor to supply: add [{MOTORS}.NAME]")

        seats = {name: seat_of(design, shaft) for name, shaft in shafts.items()}
        layout = _layout(parts, {"": Seat.INPUT} | seats if is_electric else seats)
        model = load_model(is_electric, tuple(further), BATTERY in parts, layout)
        values = {v.name: below[v.name] for v in model.parameters if v.name in below} | own.numbers
        for name, source in further.items():
            values |= _prefixed(name, source.numbers)
        if BATTERY in parts:
            capacity = car.get(f"{BATTERY}.capacity")
            values |= _prefixed(BATTERY, sources.battery_values(parts[BATTERY], capacity))
        values |= copies
        p = model.configured(values)

        names = {f"{name}.speed": transmission.variable(shafts[name], "speed") for name in shafts}
        for name in (name for name in seats if seats[name] == Seat.OTHER_PORT):
            names[f"{name}.torque"] = transmission.variable(shafts[name], "torque")
        motors = map(FurtherMotor, shafts.values(), p.motors[is_electric:])
        return cls(model, values, p, dict(zip(shafts, motors, strict=True)), names, parts)

    @property
    def is_electric(self) -> bool:
        return not self.parameters.engines

    @property
    def is_hybrid(self) -> bool:
        return bool(self.parameters.engines and self.motors)

    @property
    def motor_names(self) -> list[str]:
        """In the order of `parameters.motors`; "" is an electric car's own."""
        return [*[""] * self.is_electric, *self.motors]

    def title_of(self, name: str) -> str:
        return f"motor {name}".strip() if name or self.is_electric else "engine"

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

    def tables(self) -> dict[str, dict[str, Any]]:
        """Return the tables of a parameter file that gives this load, by their dotted names."""
        unused = (
            *COPIES,
            START_IDLE_LOAD,
            *(() if vehicle.has_road_load(self.parameters) else ROAD_LOAD),
        )
        values: dict[str, dict[str, Any]] = {name: {} for name in self.sources}
        for name, (shaft, _) in self.motors.items():
            values[name]["shaft"] = shaft
        for v in (v for v in self.model.parameters if v.name not in unused):
            part, _, key = v.name.rpartition(".")
            values[part][key.removeprefix("open_circuit_")] = v.start_in(self.values)
        return {x.table: x.settings(values[name]) for name, x in self.sources.items()}


def _vehicle(transmission: Transmission, is_electric: bool, copies: Mapping[str, float]) -> Source:
    model = ELECTRIC_VEHICLE if is_electric else ENGINE_VEHICLE
    source = Source(model.name, transmission.given)
    originals = {key: transmission.where_to_set(key) for key in copies}
    # A fuel map by volume needs the density.
    names = sorted(transmission.car, key=lambda name: parts_of(name)[1] != "fuel_density")
    for name in names:
        table, key, _ = parts_of(name)
        if table not in (model.name, ENGINE_VEHICLE.name):
            continue
        refuse_a_copy(name, originals)
        # The vehicle stays when a motor takes the engine's place.
        if table == model.name or key not in ENGINE_KEYS:
            source.read(name, transmission.car[name], transmission.folders[name])
        elif name in transmission.given:
            warn(f"{name} has no effect: the car is electric")
    if source.numbers.keys() & ROAD_LOAD:
        source.replace("the road load", rolling_resistance=0.0, drag_area=0.0)
        source.replaced -= {"rolling_resistance", "drag_area"}  # a road load of zero needs them
    return source


def _further_motors(transmission: Transmission) -> dict[str, Source]:
    tables = (parts_of(name)[0] for name in transmission.car if name.startswith(MOTORS))
    return {x.partition(".")[2]: _source(transmission, x, "shaft") for x in dict.fromkeys(tables)}


def _source(transmission: Transmission, table: str, left_out: str) -> Source:
    source = Source(table, transmission.given)
    for name, value in transmission.car.items():
        if parts_of(name)[0] == table and name != f"{table}.{left_out}":
            source.read(name, value, transmission.folders[name])
    return source


def _layout(parts: Mapping[str, Source], seats: Mapping[str, Seat]) -> Layout:
    pool = Tables()
    of_the_engine = EngineTables() if "" in seats else sources.engine_tables(parts[""], pool)
    motors = tuple(sources.motor_tables(parts[name], seat, pool) for name, seat in seats.items())
    voltage = sources.pooled_curve(
        pool, parts[BATTERY].curve("voltage") if BATTERY in parts else None
    )
    return Layout(pool.numbers, of_the_engine, motors, voltage)


def _prefixed(name: str, values: Mapping[str, float]) -> dict[str, float]:
    return {f"{name}.{key}": x for key, x in values.items()}
