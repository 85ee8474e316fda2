"""The whole powertrain: its parts, their values, their wires and their held inputs.

This is the one place that decides which output feeds which input. A drive, the compiled loop and
the SSP only read it. Inputs and outputs are named "part.variable".
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from ...model.car.driver import driver_model
from ...model.kit.errors import PowershiftError
from ..car import DRIVER, GEARBOX, Car
from ..controller_class import ControllerClass
from ..settings.car_keys import CONTROLLER, COPIES
from .part import Part, Signal, UserPart, Values

DRIVER_SENSES = ("vehicle_speed", "w1", "M2")  # the cycle gives the driver's other inputs


@dataclass(frozen=True)
class Powertrain:
    parts: Mapping[str, Part]  # in the order in which they step
    wires: Mapping[str, str]  # the output that feeds each input

    @classmethod
    def of(cls, car: Car, parts: Mapping[str, Part]) -> "Powertrain":
        """Wire the parts: the gearbox's shafts by what they are, and all else by equal names."""
        wires = _shaft_wires(car, parts) | _speedometer_wire(car, parts)
        for part in parts.values():
            for name in part.inputs:
                sink = f"{part.name}.{name}"
                if sink not in wires and (giver := _giver(parts.values(), part, name)):
                    wires[sink] = f"{giver.name}.{name}"
        return cls(parts, wires)

    @property
    def held(self) -> dict[str, float]:
        """The inputs that have a value and no wire."""
        return {
            f"{part.name}.{name}": value
            for part in self.parts.values()
            for name, value in part.values.items()
            if name in part.inputs and f"{part.name}.{name}" not in self.wires
        }

    def part_of(self, signal: str) -> Part:
        return self.parts[signal.partition(".")[0]]

    def signal(self, name: str) -> Signal:
        part, variable = self.part_of(name), name.partition(".")[2]
        return part.inputs[variable] if variable in part.inputs else part.outputs[variable]

    def with_values(self, changes: Mapping[str, Values]) -> "Powertrain":
        """Return a variant with the same wires. `changes` has new values for some of the parts."""
        changed = {
            name: replace(self.parts[name], values={**self.parts[name].values, **values})
            for name, values in changes.items()
        }
        return replace(self, parts={**self.parts, **changed})

    def unwired(self, sinks: Collection[str]) -> "Powertrain":
        wires = {sink: source for sink, source in self.wires.items() if sink not in sinks}
        return replace(self, wires=wires)

    def holding(self, inputs: Values) -> "Powertrain":
        """Return it with these inputs cut from their wires, and held at these values."""
        changes: dict[str, dict[str, float]] = {}
        for sink, value in inputs.items():
            part, _, name = sink.partition(".")
            changes.setdefault(part, {})[name] = value
        return self.unwired(inputs).with_values(changes)

    def without(self, name: str) -> "Powertrain":
        """The inputs that this part fed keep their start values."""
        parts = {other: part for other, part in self.parts.items() if other != name}
        wires = {
            sink: source
            for sink, source in self.wires.items()
            if name not in (self.part_of(sink).name, self.part_of(source).name)
        }
        return Powertrain(parts, wires)

    def renamed(self, names: Mapping[str, str]) -> "Powertrain":
        """`names` has new names for some of the parts."""

        def new(old: str) -> str:
            part, dot, variable = old.partition(".")
            return names.get(part, part) + dot + variable

        parts = {new(name): replace(part, name=new(name)) for name, part in self.parts.items()}
        return Powertrain(parts, {new(sink): new(source) for sink, source in self.wires.items()})


def parts_of(
    car: Car, controller_class: ControllerClass | None, believed: Car | None = None
) -> dict[str, Part]:
    """Whatever gives a torque steps before the gearbox, which then feels it with no delay.

    Our controller is made for the `believed` car, if that is another.
    """
    load, gearbox, believed = car.load, car.plant.startable, believed or car
    driver = Part.of(DRIVER, driver_model(load.model), {})
    if controller_class:
        controller = Part.of(controller_class.name, controller_class.model, controller_class.values)
    else:
        controller = Part.of(CONTROLLER, believed.plant.controller, believed.controller_values)
    parts = [
        replace(driver, inputs={name: driver.inputs[name] for name in DRIVER_SENSES}),
        Part.of(load.model.name, load.model, load.values),
        controller,
        Part.of(GEARBOX, gearbox.model, gearbox.values),
    ]
    return {part.name: part for part in parts}


def values_to_share(ours: Part, user_part: UserPart, set_by_the_user: Iterable[str]) -> Values:
    """A user's FMU gets the user's settings and copies of other parts' values, not our tuning."""
    shared = {*COPIES, *set_by_the_user}.intersection(user_part.parameters)
    return {name: value for name, value in ours.values.items() if name in shared}


def held_for_a_cruise(car: Car, powertrain: Powertrain) -> dict[str, float]:
    """Return the inputs that a drive holds, although a wire could feed them.

    An engine's load reads gear_ratio only at the start: a car that rolls in gear then begins by
    gaining speed under the engine's torque. That suits the SSP, whose pedal is down. A drive
    starts at a steady speed, losses and all, which is what the load does with no ratio.
    """
    load, controller = powertrain.parts[car.load.model.name], powertrain.parts.get(CONTROLLER)
    held = {}
    if not car.load.is_electric and "gear_ratio" in load.inputs:
        held[f"{load.name}.gear_ratio"] = 0.0
    if car.load.is_electric and not car.load.motors and controller and not controller.user_part:
        held[f"{CONTROLLER}.direction"] = 1.0  # a motor needs no reverse gear
    overruled = {n for n, x in powertrain.wires.items() if powertrain.part_of(x).is_a_class}
    return {sink: value for sink, value in held.items() if sink not in overruled}


def _shaft_wires(car: Car, parts: Mapping[str, Part]) -> dict[str, str]:
    """The gearbox names a shaft's variables after the shaft; to the others they are w1 or M2."""
    load, gearbox, wires = parts[car.load.model.name], parts[GEARBOX], {}
    for usual, in_gearbox in (car.plant.names | car.load.names).items():
        if in_gearbox in gearbox.inputs and usual in load.outputs:
            wires[f"{GEARBOX}.{in_gearbox}"] = f"{load.name}.{usual}"
        elif in_gearbox in gearbox.outputs:
            takers = (part for part in parts.values() if usual in part.inputs)
            wires |= {f"{part.name}.{usual}": f"{GEARBOX}.{in_gearbox}" for part in takers}
    return wires


def _speedometer_wire(car: Car, parts: Mapping[str, Part]) -> dict[str, str]:
    """Our controller damps the driveshaft's swing by this speed, and must not count a slip in."""
    load, controller = parts[car.load.model.name], parts.get(CONTROLLER)
    is_ours = controller and not controller.user_part and "vehicle_speed" in controller.inputs
    if is_ours and car.load.parameters.tyres and "wheel_speed" in load.outputs:
        return {f"{CONTROLLER}.vehicle_speed": f"{load.name}.wheel_speed"}
    return {}


def _giver(parts: Iterable[Part], taker: Part, name: str) -> Part | None:
    """Return the part whose output of this name feeds the taker. docs/coupling.md has the rules."""
    givers = [part for part in parts if part is not taker and name in part.outputs]
    if taker.name == DRIVER:
        givers = [part for part in givers if not part.is_a_class]
    if not givers:
        return None
    if classes := [part for part in givers if part.is_a_class]:
        return classes[0]
    if taker.is_a_class:
        return givers[-1]
    if taker.inputs[name].is_added:
        return next((part for part in givers if not part.user_part), givers[0])
    first, *others = [part for part in givers if not part.outputs[name].is_added] or givers
    if others:
        raise PowershiftError(
            f"{first.name}.{name} and {others[0].name}.{name} could both feed "
            f"{taker.name}.{name}: rename the output of yours"
        )
    return first
