"""A powertrain on a course: how it starts, and how the master is to run each of its parts."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...cosimulation.ages import Added, when_added
from ...cosimulation.embedded import Embedded
from ...cosimulation.loaded_start import StartedStandIn, is_built_like
from ...cosimulation.master import Runnable, run_together
from ...cosimulation.participant import Block
from ...cosimulation.result import CosimResult
from ...cosimulation.runner import read_parameters
from ...cosimulation.stand_in import StandIn
from ...cosimulation.tape import Strides
from ...design.actual_car import actual_car, recorded_differences
from ...design.car import DRIVER, GEARBOX, Car
from ...design.control.plant import Plant
from ...design.controller_class import ControllerClass
from ...design.cruise import Cruise
from ...design.driveline.design import ACTUAL, DISTURBANCES, UNKNOWN_TO_THE_CONTROLLER
from ...design.driveline.keys import named
from ...design.gearbox.transmission import COUPLING_DELAY, Transmission
from ...design.load.load import GRIP
from ...design.powertrain import loose_ends
from ...design.powertrain.disturbances import Disturbance, disturbed, placed
from ...design.powertrain.part import Part, UserPart, Values
from ...design.powertrain.port_loads import part_name, power_taken, spare_ports, with_port_loads
from ...design.powertrain.powertrain import Powertrain, held_for_a_cruise, parts_of, values_to_share
from ...design.powertrain.wire_check import checked
from ...design.settings.car_keys import CONTROLLER, START_IDLE_LOAD
from ...design.settings.disturbances import disturbances_in
from ...export.build import Packer, packer_to_run
from ...model.kit.errors import PowershiftError
from ...tables.timeline import Progress
from ...warning import warn
from .cycle import has_pedals
from .driver import driver_values
from .route import Course
from .user_parts import require_the_start


@dataclass(frozen=True)
class Rig:
    car: Car  # as it actually is
    believed: Car  # as the controller takes it to be
    powertrain: Powertrain  # with no disturbances yet, since their delays depend on the step
    disturbances: tuple[Disturbance, ...]
    controller_class: ControllerClass | None
    stand_in: StandIn | None  # for the gearbox
    parallel: bool
    native: bool

    @classmethod
    def of(
        cls, transmission: Transmission, gearbox: UserPart | None = None,
        load: UserPart | None = None, controller: UserPart | ControllerClass | None = None,
        parallel: bool = False, native: bool = False, like: "Rig | None" = None,
    ) -> "Rig":  # fmt: skip
        """If it has the parts of the variant `like`, it takes that one's wires."""
        of_the_load = {**(load.starts if load else {}), COUPLING_DELAY: float(parallel)}
        fitted, given, stand_in = _fitted(transmission, gearbox)
        car = believed = Car.around(Plant(fitted), of_the_load)
        if transmission.actual:
            with named(f"in [{ACTUAL}]"):
                fitted, given, stand_in = _fitted(transmission.actual, gearbox)
                car = actual_car(believed, fitted, of_the_load)

        controller_class = controller if isinstance(controller, ControllerClass) else None
        parts = parts_of(car, controller_class, believed)
        if gearbox:
            parts[GEARBOX] = parts[GEARBOX].replaced_by(gearbox, given)
        for name, user_part in ((car.load.model.name, load), (CONTROLLER, controller)):
            if isinstance(user_part, UserPart):
                values = values_to_share(parts[name], user_part, car.user_settings[name])
                parts[name] = parts[name].replaced_by(user_part, values)
        parts = with_port_loads(car, parts)
        if like and _ends(like.car, like.powertrain.parts) == _ends(car, parts):
            powertrain = replace(like.powertrain, parts=parts)
        else:
            powertrain = Powertrain.of(car, parts)
            loose_ends.require_all_for_a_drive(car, powertrain)
            powertrain = checked(powertrain)
        _refuse_a_hidden_table(transmission, _name_of(controller_class))
        disturbances = _disturbances(car, powertrain, _name_of(controller_class), parallel)
        return cls(
            car, believed, powertrain, disturbances, controller_class, stand_in, parallel, native
        )

    @property
    def load(self) -> Part:
        return self.powertrain.parts[self.car.load.model.name]

    @property
    def is_compiled(self) -> bool:
        """Whether all parts run in one loop in C."""
        return self.native and not self._has_a_user_part

    @property
    def newest_outputs(self) -> set[str]:
        """Those that came after release 1.1.0, and so stand last in a result."""
        return {
            f"{part.name}.{v.name}"
            for part in self.powertrain.parts.values()
            if not part.is_a_class
            if not (part.user_part and isinstance(part.user_part.source, Block))
            for v in part.model.outputs
            if when_added(v.name, v.quantity.since) == Added.LATER
        }

    @cached_property
    def port_loads(self) -> dict[str, str]:
        """The part that puts the cycle's load on each spare port, by the name of that torque."""
        names = {torque: part_name(torque) for torque in spare_ports(self.car).values()}
        return {torque: name for torque, name in names.items() if name in self.powertrain.parts}

    def settable(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return each value that a user can set in a drive, by name and as the tables of a file."""
        values, tables = self.believed.settable()
        unknown = {x.settings.title: x.table for x in self.disturbances}
        if self.car is not self.believed:
            unknown[ACTUAL] = recorded_differences(self.believed, self.car)
        names = {f"{table}.{key}": x for table in unknown for key, x in unknown[table].items()}
        return values | names, tables | unknown

    def run(
        self, course: Course, step: float, progress: Progress, kept: Strides | None = None
    ) -> CosimResult:
        load = self.load
        if not load.user_part:
            load.model.prepare(self.car.load.parameters, step)
        powertrain = self._started(course)
        speeds = {f"{load.name}.M{n}": f"{load.name}.w{n}" for n in (1, 2)}
        wires = powertrain.wires
        shafts = [(torque, wires[speed]) for torque, speed in speeds.items() if speed in wires]
        for disturbance in self.disturbances:
            disturbance.warn_if_idle(course.timeline.time)
        powertrain = disturbed(powertrain, _name_of(self.controller_class), self.disturbances, step)

        with ExitStack() as cleanup:
            parts, settings, pack = dict[str, Runnable](), powertrain.held, self._packer()
            for name, part in powertrain.parts.items():
                parts[name], parameters = self._runnable(part, course, pack, cleanup)
                settings |= {f"{name}.{key}": x for key, x in parameters.items()}
            pairs = [(source, sink) for sink, source in powertrain.wires.items()]
            run = run_together(
                parts, settings, course.timeline, pairs, shafts, self.parallel, progress, kept
            )
        target, speed = f"{DRIVER}.target_speed", f"{load.name}.vehicle_speed"
        if has_pedals(course.table) and target in run and speed in run:
            run[target] = run[speed].copy()  # the driver's is a step old
        return run

    @property
    def _has_a_user_part(self) -> bool:
        return any(part.user_part for part in self.powertrain.parts.values())

    @cached_property
    def _starts_by_state(self) -> bool:
        """Whether the stand-in is one of our driveline FMUs, which take any state."""
        transmission = self.car.plant.transmission
        if self.stand_in is None or transmission.starts_by_parameters:
            return False
        return is_built_like(self.stand_in, transmission.model)

    def _started(self, course: Course) -> Powertrain:
        """Return the powertrain in a steady cruise at the course's first speed."""
        car, cruise = self.car, course.first_cruise(self.car)
        held = held_for_a_cruise(car, self.powertrain)
        worked_by_the_user = set(spare_ports(car).values()).difference(self.port_loads)
        for torque in sorted(worked_by_the_user.difference(course.held)):
            source = self.powertrain.wires[f"{GEARBOX}.{torque}"]
            warn(f"the drive does not use the column {torque} of {course.title}: {source} gives it")
        # The course passes on the requests that the cycle has no column for.
        passed_on = set(course.held) - worked_by_the_user
        passed_on.add(GRIP)  # beside a column, its setting still lets the tyres slip
        loose_ends.refuse_settings_of(car, {*self.powertrain.wires, *held}, but_for=passed_on)
        starts = {DRIVER: driver_values(car, course, cruise), GEARBOX: self._gearbox_start(cruise)}
        idle_load = car.plant.idle_load(cruise.motion, car.control.idle_speed)
        if 0 < cruise.motion.w1 <= car.control.idle_speed:
            idle_load += max(power_taken(car, cruise.motion, course.first) / cruise.motion.w1, 0.0)
        if idle_load and not self.load.user_part:
            starts[self.load.name] = {START_IDLE_LOAD: idle_load}
        return self.powertrain.with_values(starts).holding(held)

    def _gearbox_start(self, cruise: Cruise) -> dict[str, float]:
        plant = self.car.plant
        starts_by_its_file = self.stand_in and not self._starts_by_state
        model = (plant.transmission if starts_by_its_file else plant.startable).model
        starts = plant.start_values(cruise.motion)
        values = {v.name: starts[v.name] for v in model.parameters if v.name in starts}
        if starts_by_its_file:
            require_the_start(plant, plant.transmission.values | values, cruise.motion)
        return values

    def _packer(self) -> Packer | None:
        """Return what makes our parts into FMUs, or None if they run with no FMU around them."""
        if self.is_compiled:
            return None
        is_native, pack = packer_to_run(self.native)
        return None if is_native and not self._has_a_user_part else pack

    def _runnable(
        self, part: Part, course: Course, pack: Packer | None, cleanup: ExitStack
    ) -> tuple[Runnable, Values]:
        """Return what the master is to run, and the parameters that it has yet to set there."""
        embedded = Embedded(part.model, part.parameters)
        if part.name in (DRIVER, *self.port_loads.values()):
            inputs = (v.name for v in part.model.inputs if v.name in course.scheduled)
            return replace(embedded, scheduled={n: course.scheduled[n] for n in inputs}), {}
        if any(part.name == x.part_name for x in self.disturbances):
            return replace(embedded, scheduled={"clock": course.timeline.time}), {}
        if part.name == GEARBOX and self.stand_in and self._starts_by_state:
            path, model = self.stand_in.path, self.car.plant.transmission.model
            started = StartedStandIn(path, model, self.stand_in.title, twin=embedded)
            return started, self.powertrain.parts[GEARBOX].parameters  # the twin has the start
        if part.name == GEARBOX and self.stand_in:
            return self.stand_in, part.parameters
        if part.user_part:
            return part.user_part.source, part.parameters
        if part.is_a_class:
            return replace(embedded, may_compile=self.native), {}
        if pack is None:
            return embedded, {}
        fmu = Path(cleanup.enter_context(TemporaryDirectory()), f"{part.name}.fmu")
        fmu.write_bytes(pack(part.model, {}))
        return fmu, part.parameters


def _fitted(
    transmission: Transmission, gearbox: UserPart | None
) -> tuple[Transmission, Values, StandIn | None]:
    """Return it as it is in a car, the values that the user gave it, and the FMU in its place."""
    transmission = transmission.without_what_a_drive_sets().in_a_car()
    given = transmission.values
    if gearbox is None:
        return transmission, given, None
    stand_in = StandIn.of(gearbox.source, transmission)
    return transmission.with_values(read_parameters(stand_in, given, 0.0)), given, stand_in


def _ends(car: Car, parts: Mapping[str, Part]) -> list[object]:
    """Return all that decides the wires."""
    return [car.plant.names, car.load.names, *(part.model for part in parts.values())]


def _name_of(controller_class: ControllerClass | None) -> str:
    return controller_class.name if controller_class else CONTROLLER


def _refuse_a_hidden_table(transmission: Transmission, controller: str) -> None:
    """The user's gearbox or class may have such a table's name, and then has it in the record."""
    for table in UNKNOWN_TO_THE_CONTROLLER:
        if table in (transmission.model.name, controller) and transmission.car_settings.of(table):
            raise PowershiftError(f"to use the table [{table}], give your {table} another name")


def _disturbances(
    car: Car, powertrain: Powertrain, controller: str, parallel: bool
) -> tuple[Disturbance, ...]:
    given = disturbances_in(car.plant.transmission.car_settings.of(DISTURBANCES))
    if given and parallel:
        warn("in parallel stepping, each disturbance delays its signal by one more step")
    in_a_drive = powertrain.unwired(held_for_a_cruise(car, powertrain))
    return tuple(placed(settings, in_a_drive, controller) for settings in given)
