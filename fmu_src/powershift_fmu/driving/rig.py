"""The car and its driver as parts under the master, with the user's own in place of ours."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from ..cosimulation.embedded import Embedded
from ..cosimulation.loaded_start import StartedStandIn, is_built_like
from ..cosimulation.master import Part, run_together
from ..cosimulation.participant import Block
from ..cosimulation.result import CosimResult
from ..cosimulation.runner import read_parameters
from ..cosimulation.stand_in import StandIn
from ..design.car import DRIVER, GEARBOX, Car, Ports, ports_of
from ..design.car_keys import CONTROLLER, MOTORS, START_IDLE_LOAD
from ..design.controller_class import ControllerClass
from ..design.cruise import Cruise, steady_cruise
from ..design.plant import Plant
from ..design.transmission import Transmission, is_a_start
from ..export.build import Packer, packer_to_run
from ..files import PathLike
from ..model.car.driver import CREEPING, driver_model
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..tables.timeline import Progress
from .cycle import has_pedals
from .driver import driver_of
from .own_parts import OwnPart, require_no_flanges, require_the_start
from .route import Course
from .wiring import connections, fed_inputs, newer_than_1_1


@dataclass(frozen=True)
class Rig:
    car: Car
    stand_in: StandIn | None  # for the gearbox
    own: Mapping[str, OwnPart]  # by the name of the part that each replaces
    controller_class: ControllerClass | None
    given: Mapping[str, float]  # the user's values for the gearbox
    parallel: bool
    native: bool

    @classmethod
    def of(
        cls, transmission: Transmission, gearbox: PathLike | None = None,
        load: OwnPart | None = None, controller: OwnPart | ControllerClass | None = None,
        parallel: bool = False, native: bool = False,
    ) -> "Rig":  # fmt: skip
        transmission = _without_what_the_run_sets(transmission).in_a_car()
        given, stand_in = transmission.values, None
        if gearbox is not None:
            require_no_flanges(gearbox)
            stand_in = StandIn.of(gearbox, transmission)
            transmission = transmission.with_values(read_parameters(stand_in, given, 0.0))
        of_the_load = (load.parameters if load else {}) | {"coupling_delay": float(parallel)}
        car = Car.around(Plant(transmission), of_the_load)
        parts = {car.load.model.name: load, CONTROLLER: controller}
        own = {name: part for name, part in parts.items() if isinstance(part, OwnPart)}
        of_a_class = controller if isinstance(controller, ControllerClass) else None
        return cls(car, stand_in, own, of_a_class, given, parallel, native)

    @property
    def is_compiled(self) -> bool:
        """Whether all parts run in one loop in C."""
        return self.native and not (self.own or self.stand_in)

    @cached_property
    def _starts_by_state(self) -> bool:
        """Whether the stand-in is one of our driveline FMUs. The paper's has start speeds."""
        transmission = self.car.plant.transmission
        if self.stand_in is None or transmission.is_the_papers:
            return False
        return is_built_like(self.stand_in, transmission.model)

    @cached_property
    def models(self) -> dict[str, Model]:
        """Whatever gives a torque steps before the gearbox, which then feels it with no delay."""
        plant, load, own = self.car.plant, self.car.load.model, self.controller_class
        controller = {own.name: own.model} if own else {CONTROLLER: plant.controller}
        starts_by_file = self.stand_in and not self._starts_by_state
        gearbox = plant.transmission if starts_by_file else plant.startable
        return {load.name: load, **controller, GEARBOX: gearbox.model}

    @cached_property
    def ports(self) -> Ports:
        models = {DRIVER: driver_model(self.car.load.model)} | self.models
        ours = {name: ports_of(model) for name, model in models.items()}
        return {**ours, **{name: (part.inputs, part.outputs) for name, part in self.own.items()}}

    @property
    def newest_outputs(self) -> set[str]:
        """Those that came after release 1.1.0, and so stand last in a result."""
        models = {DRIVER: driver_model(self.car.load.model)} | self.models
        blocks = [name for name, part in self.own.items() if isinstance(part.source, Block)]
        blocks += [self.controller_class.name] if self.controller_class else []
        return {
            f"{part}.{name}"
            for part in models.keys() - blocks
            for name in newer_than_1_1(models[part].outputs)
        }

    def run(
        self, course: Course, step: float, progress: Progress, kept: Collection[str] | None = None
    ) -> CosimResult:
        car, load, ports = self.car, self.car.load, self.ports
        if load.model.name not in self.own:
            load.model.prepare(load.parameters, step)
        cruise = self._start(course)
        is_own = CONTROLLER in self.own or self.controller_class is not None
        wires, held = connections(car, ports, is_own, self.controller_class)
        values = self._values(cruise, fed_inputs(ports, wires, held), course.held)
        speeds = {f"{load.model.name}.M{n}": f"{load.model.name}.w{n}" for n in (1, 2)}
        shafts = [(torque, wires[speed]) for torque, speed in speeds.items() if speed in wires]

        with ExitStack() as cleanup:
            parts: dict[str, Part] = {DRIVER: driver_of(car, course, cruise)}
            settings, pack = dict(held), self._packer()
            for name, model in self.models.items():
                parts[name] = part = self._part(name, model, values[name], pack, cleanup)
                unset = self._left_to_the_master(name, part, values[name])
                settings |= {f"{name}.{n}": x for n, x in values[name].items() if n in unset}
            pairs = [(source, sink) for sink, source in wires.items()]
            run = run_together(
                parts, settings, course.timeline, pairs, shafts, self.parallel, progress, kept
            )
        target, speed = f"{DRIVER}.target_speed", f"{load.model.name}.vehicle_speed"
        if has_pedals(course.table) and target in run and speed in run:
            run[target] = run[speed].copy()  # the driver's own is a step old
        return run

    def _start(self, course: Course) -> Cruise:
        car, cycle = self.car, course.table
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
            raise PowershiftError(f"{course.title} starts faster than {limit} allows")
        return cruise

    def _values(
        self, cruise: Cruise, fed: set[str], requests: Collection[str]
    ) -> dict[str, dict[str, float]]:
        """Return each part's parameters, and the inputs that the user holds."""
        car, transmission = self.car, self.car.plant.transmission
        starts = car.plant.start_values(cruise.motion)
        parameters = (v.name for v in self.models[GEARBOX].parameters)
        gearbox = {**self.given, **{name: starts[name] for name in parameters if name in starts}}
        if self.stand_in and not self._starts_by_state:
            require_the_start(car.plant, transmission.values | gearbox, cruise.motion)
        values = {car.load.model.name: car.load.values, CONTROLLER: car.controller_values}
        if load := car.plant.idle_load(cruise.motion, car.control.idle_speed):
            values[car.load.model.name] = {**car.load.values, START_IDLE_LOAD: load}
        values |= {name: x.taking(values[name], transmission, name) for name, x in self.own.items()}
        values[GEARBOX] = gearbox
        if own := self.controller_class:
            values[own.name] = own.values
            for name in fed.intersection(f"{own.name}.{name}" for name in own.values):
                raise PowershiftError(f"{name} is set by the co-simulation")
        # The driver passes on the requests that the cycle has no column for.
        constant = [name for name in transmission.car if name.rpartition(".")[2] in requests]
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

    def _packer(self) -> Packer | None:
        """Return what makes our parts into FMUs, or None if they run with no FMU around them."""
        if self.is_compiled:
            return None
        is_native, pack = packer_to_run(self.native)
        return None if is_native and not (self.own or self.stand_in) else pack

    def _part(
        self, name: str, model: Model, values: dict[str, float], pack: Packer | None,
        cleanup: ExitStack,
    ) -> Part:  # fmt: skip
        if name in self.own:
            return self.own[name].source
        if name == GEARBOX and self.stand_in:
            return self._started(self.stand_in, Embedded(model, values))
        if self.controller_class and name == self.controller_class.name:
            return Embedded(model, values, may_compile=self.native)
        if pack is None:
            return Embedded(model, values)
        path = Path(cleanup.enter_context(TemporaryDirectory()), f"{name}.fmu")
        path.write_bytes(pack(model, {}))
        return path

    def _started(self, stand_in: StandIn, twin: Embedded) -> StandIn:
        if not self._starts_by_state:
            return stand_in
        model = self.car.plant.transmission.model
        return StartedStandIn(stand_in.path, model, stand_in.title, twin=twin)

    def _left_to_the_master(
        self, name: str, part: Part, values: Collection[str]
    ) -> Collection[str]:
        """An embedded model has its parameters already, and so has a stand-in's twin its start."""
        if isinstance(part, Embedded):
            return self.ports[name][0]
        return self.given if isinstance(part, StartedStandIn) else values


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
