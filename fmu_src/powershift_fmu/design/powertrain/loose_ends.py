"""The inputs of a powertrain that get no value or two, and the outputs that it lacks."""

from collections.abc import Collection

from ...model.car.load import ENGINE_VEHICLE
from ...model.kit.errors import PowershiftError, did_you_mean
from ...warning import warn
from ..car import DRIVER, GEARBOX, Car
from ..settings.car_keys import CONTROLLER
from .part import Part
from .powertrain import Powertrain

LOAD_OUTPUTS = ("M1", "M2", "vehicle_speed")


def require_all_for_a_drive(car: Car, powertrain: Powertrain) -> None:
    _require_the_loads_outputs(car, powertrain.parts[car.load.model.name])
    for part in powertrain.parts.values():
        if part.is_a_class or (part.name == CONTROLLER and part.user_part):
            _require_a_command(car, powertrain, part)
        if part.is_a_class:
            warn_of_misspelt_outputs(powertrain, part)
            _require_one_source_each(car, powertrain, part)


def refuse_settings_of(car: Car, fed: Collection[str], but_for: Collection[str]) -> None:
    """A file may set a fed input, for other commands, but a given value would be a mistake."""
    for part, settings in car.user_settings.items():
        for name, setting in settings.items():
            if setting.is_given and f"{part}.{name}" in fed and name not in but_for:
                table = setting.table or car.plant.transmission.model.name
                error = _set_by_a_wire(f"{table}.{setting.key}")
                if not (car.load.is_electric and table == ENGINE_VEHICLE.name):
                    raise error
                warn(f"{error}, so its value has no effect")  # release 1.2.0 passed over it


def _set_by_a_wire(name: str) -> PowershiftError:
    return PowershiftError(f"{name} is set by the co-simulation")


def _require_one_source_each(car: Car, powertrain: Powertrain, controller: Part) -> None:
    if unfed := unfed_inputs(car, powertrain, controller):
        raise PowershiftError(unfed[0])
    for name in controller.values:
        if (sink := f"{controller.name}.{name}") in powertrain.wires:
            raise _set_by_a_wire(sink)


def _require_the_loads_outputs(car: Car, load: Part) -> None:
    for name in (*LOAD_OUTPUTS, *car.load.port_torques):
        if name not in load.outputs:
            hint = did_you_mean(name, (n for n in load.outputs if n not in LOAD_OUTPUTS))
            raise PowershiftError(f"the load has no output {name}{hint}")


def _require_a_command(car: Car, powertrain: Powertrain, controller: Part) -> None:
    gearbox = powertrain.parts[GEARBOX]
    commands = [v.name for v in car.plant.controller.outputs if v.name in gearbox.inputs]
    if commands and controller.outputs.keys().isdisjoint(commands):
        raise PowershiftError(f"the controller has none of the outputs {', '.join(commands)}")


def unfed_inputs(car: Car, powertrain: Powertrain, controller: Part) -> list[str]:
    """Return a message for each input of a controller class that is neither fed nor held."""
    others = (part for part in powertrain.parts.values() if part.name != controller.name)
    known = [*(name for part in others for name in part.outputs), *car.plant.names]
    messages = []
    for name in controller.inputs:
        sink = f"{controller.name}.{name}"
        if sink not in powertrain.wires and name not in controller.values:
            cause = "no output of the driver, the load or the gearbox has that name"
            hint = did_you_mean(name, known) or f". To hold it, set {sink}"
            messages.append(f"nothing feeds {sink}: {cause}{hint}")
    return messages


def warn_of_misspelt_outputs(powertrain: Powertrain, controller: Part) -> None:
    """An output may be there only to be recorded, unless it resembles an input that is free."""
    wires = powertrain.wires
    takers = (x for x in powertrain.parts.values() if x.name not in (DRIVER, controller.name))
    free = [name for part in takers for name in part.inputs if f"{part.name}.{name}" not in wires]
    for name in controller.outputs:
        source = f"{controller.name}.{name}"
        if source not in wires.values() and (hint := did_you_mean(name, free)):
            warn(f"{source} feeds nothing{hint}")
