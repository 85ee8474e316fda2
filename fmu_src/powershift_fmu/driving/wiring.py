"""Which output feeds which input in a drive, where equal names do not say it."""

from collections.abc import Iterable, Mapping

from ..cosimulation.ages import SIGNALS_OF_1_1, Added, when_added
from ..design.car import DRIVER, GEARBOX, Car, Ports
from ..design.car_keys import CONTROLLER
from ..design.controller_class import ControllerClass
from ..model.kit.declaration import Variable
from ..model.kit.errors import PowershiftError, did_you_mean

LOAD_OUTPUTS = ("M1", "M2", "vehicle_speed")


def connections(
    car: Car, ports: Ports, own_controller: bool, of_a_class: ControllerClass | None
) -> tuple[dict[str, str], dict[str, float]]:
    """Return the source of each such input, and the inputs to hold."""
    load = car.load.model.name
    _require_outputs(car, ports)
    if own_controller:
        _require_a_command(car, ports, of_a_class.name if of_a_class else CONTROLLER)
    held = {}
    if "gear_ratio" in ports[load][0] and not car.load.is_electric:
        held[f"{load}.gear_ratio"] = 0.0  # so that the car starts at a steady speed, losses and all
    if car.load.is_electric and not (own_controller or car.load.motors):
        held[f"{CONTROLLER}.direction"] = 1.0  # a motor needs no reverse gear
    wires = {}
    # To the master, a user's part is a stranger to the inputs that were added to ours.
    takers = [(CONTROLLER, car.plant.controller, [DRIVER, load, GEARBOX])]
    takers += [(load, car.load.model, [DRIVER, CONTROLLER])]
    for part, model, givers in (taker for taker in takers if taker[0] in ports):
        added = SIGNALS_OF_1_1 | newer_than_1_1(model.inputs)
        for name in (name for name in ports[part][0] if name in added):
            sources = [giver for giver in givers if giver in ports and name in ports[giver][1]]
            if sources and f"{part}.{name}" not in held:
                wires[f"{part}.{name}"] = f"{sources[0]}.{name}"
    if of_a_class:
        of_a_class.warn_of_misspelt_outputs(car, ports)
        for problem in of_a_class.unfed_inputs(car, ports):
            raise PowershiftError(problem)
        wires |= of_a_class.wires(car, ports)
        held = {name: x for name, x in held.items() if name not in wires}
    return wires | car.shaft_wires(ports), held


def newer_than_1_1(variables: Iterable[Variable]) -> set[str]:
    return {v.name for v in variables if when_added(v.name, v.quantity.since) == Added.LATER}


def _require_outputs(car: Car, ports: Ports) -> None:
    outputs = ports[car.load.model.name][1]
    of_motors = [name for name in car.load.names if name.endswith(".torque")]
    for name in (*LOAD_OUTPUTS, *of_motors):
        if name not in outputs:
            hint = did_you_mean(name, (n for n in outputs if n not in LOAD_OUTPUTS))
            raise PowershiftError(f"the load has no output {name}{hint}")


def _require_a_command(car: Car, ports: Ports, controller: str) -> None:
    commands = [v.name for v in car.plant.controller.outputs if v.name in ports[GEARBOX][0]]
    if commands and not set(commands) & set(ports[controller][1]):
        raise PowershiftError(f"the controller has none of the outputs {', '.join(commands)}")


def fed_inputs(ports: Ports, wires: Mapping[str, str], held: Mapping[str, float]) -> set[str]:
    """Return the inputs that a user's setting cannot hold, because the run gives them."""
    outputs = {name for _, names in ports.values() for name in names}
    by_name = (f"{part}.{n}" for part, (names, _) in ports.items() for n in names if n in outputs)
    return {*by_name, *wires, *held}
