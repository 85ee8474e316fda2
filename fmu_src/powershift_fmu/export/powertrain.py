"""The car that an SSP holds: three parts, wired together and ready to launch from rest."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..design.car import DRIVER, GEARBOX, Car, ports_of
from ..design.car_keys import CONTROLLER
from ..design.controller_class import ControllerClass
from ..design.cruise import steady_cruise
from ..model.car.driver import driver_model
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..warning import warn
from .fmi.conversion import PortUnit, WireEnd, conversion_along

LAUNCH_THROTTLE = 0.5
SETTLING_PASSES = 4  # from the gearbox to the load, to the controller, and back by the load


class Part(NamedTuple):
    model: Model
    values: Mapping[str, float]
    picture: bytes | None = None


class Powertrain(NamedTuple):
    parts: list[Part]
    sources: dict[str, str]  # the output that feeds each input; both are named "model.variable"


def powertrain_of(
    car: Car, users: ControllerClass | None, parts: Sequence[Part]
) -> Powertrain | None:
    """Return None, with a warning, if a wire of the user's class does not fit."""
    by_role = _at_rest(car, users, parts)
    ports = {role: ports_of(part.model) for role, part in by_role.items()}
    outputs = {name: f"{role}.{name}" for role in ports for name in ports[role][1]}
    wires = {f"{role}.{n}": outputs[n] for role in ports for n in ports[role][0] if n in outputs}
    wires |= users.wires(car, ports) if users else car.shaft_wires(ports)
    if users:
        _warn_of_loose_ends(car, users)

    def by_model(name: str) -> str:
        role, _, variable = name.partition(".")
        return f"{by_role[role].model.name}.{variable}"

    sources = {by_model(sink): by_model(source) for sink, source in wires.items()}
    misfits = _misfits({part.model.name: part.model for part in by_role.values()}, sources)
    for misfit in misfits:
        warn(f"no Powertrain.ssp is written, because {misfit}")
    return None if misfits else Powertrain(_settled(list(by_role.values()), sources), sources)


def _at_rest(car: Car, users: ControllerClass | None, parts: Sequence[Part]) -> dict[str, Part]:
    """The start is baked in, because importers differ on parameter bindings."""
    gearbox, load, controller = parts
    at_rest, starts = car.plant.startable, car.plant.start_values(steady_cruise(car, 0, 0).motion)
    if at_rest.is_the_papers and not car.load.is_electric:
        del starts["w1_start"]  # it keeps the paper's 1000 rpm
    speeds = {v.name: starts[v.name] for v in at_rest.model.parameters if v.name in starts}
    pedal = {"throttle": {**controller.values, **load.values}.get("throttle", LAUNCH_THROTTLE)}
    has_a_pedal = any(v.name == "throttle" and v.type is float for v in controller.model.inputs)
    return {
        GEARBOX: Part(at_rest.model, speeds | at_rest.values, gearbox.picture),
        load.model.name: Part(load.model, pedal | {**load.values}),
        users.name if users else CONTROLLER: Part(
            controller.model, (pedal if has_a_pedal else {}) | {**controller.values}
        ),
    }


def _settled(parts: list[Part], sources: Mapping[str, str]) -> list[Part]:
    """Start the inputs at their sources' first values, so that a host has no loop left to solve.

    PyFMI's solver does not find those values if some are pressures.
    """
    outputs: dict[str, float] = {}
    for _ in range(SETTLING_PASSES):
        for part in parts:
            outputs |= _first_outputs(_fed(part, sources, outputs))
    return [_fed(part, sources, outputs) for part in parts]


def _fed(part: Part, sources: Mapping[str, str], outputs: Mapping[str, float]) -> Part:
    """A value that is out of bounds is left for the run to refuse."""
    values = dict(part.values)
    for v in part.model.inputs if part.model.starts_from_inputs else ():
        source, (low, high) = sources.get(f"{part.model.name}.{v.name}", ""), v.limits
        if source in outputs and low <= outputs[source] <= high:
            values[v.name] = outputs[source]
    return part._replace(values=values)


def _first_outputs(part: Part) -> dict[str, float]:
    model = part.model
    inputs = [v.start_in(part.values) for v in model.inputs]
    state = model.start(model.configured(part.values), inputs)
    return {f"{model.name}.{v.name}": x for v, x in zip(model.states, state, strict=True)}


def _warn_of_loose_ends(car: Car, users: ControllerClass) -> None:
    """Another host may well feed an input that our car does not."""
    load = car.load.model
    models = {DRIVER: driver_model(load), load.name: load, GEARBOX: car.plant.startable.model}
    models[users.name] = users.model
    ports = {role: ports_of(model) for role, model in models.items()}
    users.warn_of_misspelt_outputs(car, ports)
    for problem in users.unfed_inputs(car, ports):
        warn(f"in Powertrain.ssp, {problem}")
    wires = users.wires(car, ports)
    of_the_driver = {sink: x for sink, x in wires.items() if x.partition(".")[0] == DRIVER}
    for misfit in _misfits(models, of_the_driver):
        warn(f"cosim will refuse {users.name}, because {misfit}")


def _misfits(models: Mapping[str, Model], sources: Mapping[str, str]) -> list[str]:
    """Return a message for each wire that the master would refuse."""
    ends = {
        f"{part}.{v.name}": WireEnd(f"{part}.{v.name}", v.type, PortUnit(v.quantity.unit))
        for part, model in models.items()
        for v in model.inputs + model.outputs
    }
    messages = []
    for sink, source in sources.items():
        try:
            conversion_along(ends[source], ends[sink])
        except PowershiftError as error:
            messages.append(str(error))
    return messages
