"""The car and its driver as parts under the master, with the user's own in place of ours."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ..cosimulation.embedded import Embedded
from ..cosimulation.master import Part, run_together
from ..cosimulation.participant import Block
from ..cosimulation.result import CosimResult
from ..cosimulation.runner import read_parameters
from ..cosimulation.stand_in import StandIn
from ..design.car import GEARBOX, Car, Ports, ports_of
from ..design.car_keys import CONTROLLER, MOTORS, START_IDLE_LOAD
from ..design.cruise import Cruise, steady_cruise
from ..design.plant import Plant
from ..design.transmission import Transmission, is_a_start
from ..export.build import packer_to_run
from ..files import PathLike
from ..model.car.driver import CREEPING, driver_model
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..tables.table import Table
from ..tables.timeline import Progress, Timeline
from .cycle import has_pedals
from .driver import driver_of
from .own_parts import OwnPart, require_the_start
from .wiring import DRIVER, connections, fed_inputs, newer_than_1_1


@dataclass(frozen=True)
class Rig:
    car: Car
    stand_in: StandIn | None  # for the gearbox
    own: Mapping[str, OwnPart]  # by the name of the part that each replaces
    given: Mapping[str, float]  # the user's values for the gearbox
    parallel: bool
    native: bool

    @classmethod
    def of(
        cls, transmission: Transmission, gearbox: PathLike | None, load: OwnPart | None,
        controller: OwnPart | None, parallel: bool, native: bool,
    ) -> "Rig":  # fmt: skip
        transmission = _without_what_the_run_sets(transmission).in_a_car()
        given, stand_in = transmission.values, None
        if gearbox is not None:
            stand_in = StandIn.of(gearbox, transmission)
            transmission = transmission.with_values(read_parameters(stand_in, given, 0.0))
        of_the_load = (load.parameters if load else {}) | {"coupling_delay": float(parallel)}
        car = Car.around(Plant(transmission), of_the_load)
        own = {car.load.model.name: load, CONTROLLER: controller}
        return cls(car, stand_in, {n: x for n, x in own.items() if x}, given, parallel, native)

    @property
    def models(self) -> dict[str, Model]:
        """Whatever gives a torque steps before the gearbox, which then feels it with no delay."""
        plant, load = self.car.plant, self.car.load.model
        gearbox = plant.transmission if self.stand_in else plant.startable
        return {load.name: load, CONTROLLER: plant.controller, GEARBOX: gearbox.model}

    @property
    def ports(self) -> Ports:
        models = {DRIVER: driver_model(self.car.load.model)} | self.models
        ours = {name: ports_of(model) for name, model in models.items()}
        return {**ours, **{name: (part.inputs, part.outputs) for name, part in self.own.items()}}

    @property
    def newest_outputs(self) -> set[str]:
        """Those that came after release 1.1.0, and so stand last in a result."""
        models = {DRIVER: driver_model(self.car.load.model)} | self.models
        blocks = [name for name, part in self.own.items() if isinstance(part.source, Block)]
        return {
            f"{part}.{name}"
            for part in models.keys() - blocks
            for name in newer_than_1_1(models[part].outputs)
        }

    def run(
        self, cycle: Table, title: str, step: float, progress: Progress,
        kept: Collection[str] | None = None,
    ) -> CosimResult:  # fmt: skip
        """`title` is what a message calls the cycle."""
        car, load, ports = self.car, self.car.load, self.ports
        timeline = Timeline.of(float(cycle.time[0]), float(cycle.time[-1]), step)
        if load.model.name not in self.own:
            load.model.prepare(load.parameters, step)
        cycle, constant = self._with_held_requests(cycle)
        cruise = self._start(cycle, title)
        wires, held = connections(car, ports, CONTROLLER in self.own)
        values = self._values(cruise, fed_inputs(ports, wires, held), constant)
        speeds = {f"{load.model.name}.M{n}": f"{load.model.name}.w{n}" for n in (1, 2)}
        shafts = [(torque, wires[speed]) for torque, speed in speeds.items() if speed in wires]

        with TemporaryDirectory() as folder:
            parts: dict[str, Part] = {DRIVER: driver_of(car, cycle, timeline.time, cruise)}
            settings = dict(held)
            for name, model in self.models.items():
                parts[name] = part = self._part(name, model, values[name], Path(folder))
                unset = ports[name][0] if isinstance(part, Embedded) else values[name]
                settings |= {f"{name}.{n}": x for n, x in values[name].items() if n in unset}
            pairs = [(source, sink) for sink, source in wires.items()]
            run = run_together(
                parts, settings, timeline, pairs, shafts, self.parallel, progress, kept
            )
        target, speed = f"{DRIVER}.target_speed", f"{load.model.name}.vehicle_speed"
        if has_pedals(cycle) and target in run and speed in run:
            run[target] = run[speed].copy()  # the driver's own is a step old
        return run

    def _with_held_requests(self, cycle: Table) -> tuple[Table, set[str]]:
        """Fill in the columns that the cycle lacks from the settings, and name those settings."""
        car, columns, constant = self.car, dict(cycle.columns), set[str]()
        for name, values in (("drawbar", car.load.values), ("gear_request", car.controller_values)):
            if name not in columns:
                columns[name] = np.full(len(cycle.time), float(values.get(name, 0.0)))
                constant |= {key for key in car.plant.transmission.car if key.endswith(f".{name}")}
        return replace(cycle, columns=columns), constant

    def _start(self, cycle: Table, title: str) -> Cruise:
        car = self.car
        if not car.can_reverse:
            lack = f"but {car.plant.transmission.model.name} has no reverse"
            if cycle.columns["speed"].min() < -CREEPING:
                raise PowershiftError(f"the cycle has negative speeds, {lack}")
            if has_pedals(cycle) and cycle.columns["gear_request"].min() < 0:
                raise PowershiftError(f"the cycle has a negative gear_request, {lack}")
        first = dict(zip(cycle.columns, cycle.at(cycle.time[:1])[0].tolist(), strict=True))
        speed, grade = first["speed"], first["grade"]
        laden = replace(car, load=car.load.pulling(first["drawbar"], grade))
        cruise = steady_cruise(laden, speed, grade, -1.0 if speed < 0 else 1.0)
        if abs(cruise.motion.w1) > car.control.rev_limit:
            limit = "the motor's max_speed" if car.load.is_electric else "the engine's rev_limit"
            raise PowershiftError(f"{title} starts faster than {limit} allows")
        return cruise

    def _values(
        self, cruise: Cruise, fed: set[str], constant: set[str]
    ) -> dict[str, dict[str, float]]:
        """Return each part's parameters, and the inputs that the user holds."""
        car, transmission = self.car, self.car.plant.transmission
        starts = car.plant.start_values(cruise.motion)
        parameters = (v.name for v in self.models[GEARBOX].parameters)
        gearbox = {**self.given, **{name: starts[name] for name in parameters if name in starts}}
        if self.stand_in:
            require_the_start(car.plant, transmission.values | gearbox, cruise.motion)
        values = {car.load.model.name: car.load.values, CONTROLLER: car.controller_values}
        if load := car.plant.idle_load(cruise.motion, car.control.idle_speed):
            values[car.load.model.name] = {**car.load.values, START_IDLE_LOAD: load}
        values |= {name: x.taking(values[name], transmission, name) for name, x in self.own.items()}
        values[GEARBOX] = gearbox
        # A file may hold these for other commands, but one that is given would be a mistake.
        for name in (name for name in transmission.given if name not in constant):
            of_the_car = name.replace(f"{MOTORS}.", f"{car.load.model.name}.", 1)
            if (of_the_car if name in transmission.car else f"{GEARBOX}.{name}") in fed:
                raise PowershiftError(
                    f"{_qualified(transmission, name)} is set by the co-simulation"
                )
        return {
            part: {name: x for name, x in own.items() if f"{part}.{name}" not in fed}
            for part, own in values.items()
        }

    def _part(self, name: str, model: Model, values: dict[str, float], folder: Path) -> Part:
        if name in self.own:
            return self.own[name].source
        if name == GEARBOX and self.stand_in:
            return self.stand_in
        suffix, pack = packer_to_run(self.native)
        if suffix and not (self.own or self.stand_in):
            return Embedded(model, values)
        (path := folder / f"{name}.fmu").write_bytes(pack(model, {}))
        return path


def _without_what_the_run_sets(transmission: Transmission) -> Transmission:
    """A file may hold these for other commands, but one that is given would be a mistake."""

    def setter(name: str) -> str | None:
        if name.endswith(".coupling_delay"):
            return "the master's stepping"
        return "the cycle's first speed" if is_a_start(name) else None

    for name in filter(setter, transmission.given):
        raise PowershiftError(f"{_qualified(transmission, name)} is set by {setter(name)}")
    values, car = (
        {name: x for name, x in each.items() if not setter(name)}
        for each in (transmission.values, transmission.car)
    )
    return replace(transmission, values=values, car=car)


def _qualified(transmission: Transmission, name: str) -> str:
    return name if name in transmission.car else f"{transmission.model.name}.{name}"
