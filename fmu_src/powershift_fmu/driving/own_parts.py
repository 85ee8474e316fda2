"""A user's own load or controller in the car, and the wiring of all the parts."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from ..cosimulation.ages import SIGNALS_OF_1_1
from ..cosimulation.fmu import open_fmu
from ..cosimulation.participant import Block
from ..cosimulation.wiring import signals
from ..design.car import CONTROLLER, Car
from ..design.transmission import Transmission
from ..files import PathLike
from ..model.kit.errors import PowershiftError, did_you_mean

# What such a part must follow, whatever it was built with.
COPIES = ("J1", "J2", "Ra", "Rb", "coupling_delay", "turns_backwards", "lacks_Mout")
LOAD_OUTPUTS = ("M1", "M2", "vehicle_speed")

Ports = Mapping[str, tuple[Collection[str], Collection[str]]]  # each part's inputs and outputs


@dataclass(frozen=True)
class OwnPart:
    source: PathLike | Block
    inputs: Collection[str]
    outputs: Collection[str]
    settable: Collection[str]
    parameters: dict[str, float]  # the start values that it declares

    @classmethod
    def of(cls, source: PathLike | Block | None, role: str) -> "OwnPart | None":
        if source is None:
            return None
        if isinstance(source, Block):
            return cls(source, source.inputs, source.outputs, (), {})
        if callable(source):
            raise PowershiftError(f"the {role} is a function: wrap it in a Block")
        with open_fmu(source, role) as fmu:
            inputs, outputs, names = (
                signals(fmu.ports, x) for x in ("input", "output", "parameter")
            )
            # FMI 2 gives parameters only after initialization, which may fail with no inputs yet.
            return cls(source, inputs, outputs, names, fmu.description.parameter_starts())

    def taking(
        self, values: Mapping[str, float], transmission: Transmission, table: str
    ) -> dict[str, float]:
        """Return the values to set on it: the user's, and the copies; not our tuning."""
        return {
            name: value
            for name, value in values.items()
            if name in self.settable and (name in COPIES or f"{table}.{name}" in transmission.car)
        }


def connections(
    car: Car, ports: Ports, own_controller: bool
) -> tuple[list[tuple[str, str]], dict[str, float]]:
    """Return the wires that are not left to equal names, and the inputs to hold."""
    plant, load = car.plant, car.load.name
    for name in LOAD_OUTPUTS:
        if name not in ports[load][1]:
            hint = did_you_mean(name, (n for n in ports[load][1] if n not in LOAD_OUTPUTS))
            raise PowershiftError(f"the load has no output {name}{hint}")
    commands = [v.name for v in plant.controller.outputs[: len(plant.clutches)]]
    if own_controller and commands and not set(commands) & set(ports[CONTROLLER][1]):
        raise PowershiftError(f"the controller has none of the outputs {', '.join(commands)}")

    wires = [(f"{load}.{name}", f"Gearbox.{plant.names[name]}") for name in ("M1", "M2")]
    for part, (inputs, _) in ports.items():
        for name in ("w1", "w2", "phi1", "phi2"):
            if name in inputs and part != "Gearbox":
                wires.append((f"Gearbox.{plant.names[name]}", f"{part}.{name}"))
    held = {}
    if "gear_ratio" in ports[load][0] and not car.is_electric:
        held[f"{load}.gear_ratio"] = 0.0  # so that the car starts at a steady speed, losses and all
    if car.is_electric and not own_controller:
        held[f"{CONTROLLER}.direction"] = 1.0  # a motor needs no reverse gear
    wires += [wire for wire in _to_added_inputs(ports, load) if wire[1] not in held]
    return wires, held


def _to_added_inputs(ports: Ports, load: str) -> Iterator[tuple[str, str]]:
    """To the master, our driver and a user's controller are strangers to these inputs."""
    for part, givers in ((CONTROLLER, ["Driver"]), (load, ["Driver", CONTROLLER])):
        for name in ports[part][0]:
            sources = [giver for giver in givers if name in ports[giver][1]]
            if sources and name in SIGNALS_OF_1_1:
                yield f"{sources[0]}.{name}", f"{part}.{name}"
