"""A user's controller class in a car: its settings, and what its inputs and outputs meet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.own.model import OwnModel
from ..toml_file import flattened
from ..units import number
from ..warning import warn
from .car import DRIVER, GEARBOX, Car, Ports
from .choice import transmission_of
from .driveline.design import CAR_TABLES
from .driveline.reading import ModelSource
from .own_controller import is_controller_class, model_of
from .settings import PAPER, Settings
from .transmission import Transmission

TAKEN = (*CAR_TABLES, DRIVER, GEARBOX, PAPER, "run", "driveline")


@dataclass(frozen=True)
class ControllerClass:
    model: OwnModel
    values: dict[str, float]  # that the user set: parameters, and inputs to hold

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter's value, and the inputs that are held."""
        return {v.name: v.start for v in self.model.parameters} | self.values

    @property
    def for_a_record(self) -> dict[str, Any]:
        """A class that was given as an object has no file to be found in again."""
        (source,) = self.model.recipe[2]
        if isinstance(source, type):
            return {"controller_class": self.name}
        file, _, name = source.rpartition(":")
        return {"controller": file, "controller_class": name}

    def wires(self, car: Car, ports: Ports) -> dict[str, str]:
        """Return the source of each input that it has or feeds. It overrules the driver."""
        others = {part: x for part, x in ports.items() if part != self.name}
        (inputs, outputs), wires = ports[self.name], dict[str, str]()
        for part, (their_inputs, their_outputs) in others.items():
            wires |= {f"{self.name}.{n}": f"{part}.{n}" for n in inputs if n in their_outputs}
            if part != DRIVER:
                wires |= {f"{part}.{n}": f"{self.name}.{n}" for n in outputs if n in their_inputs}
        return wires | car.shaft_wires(ports)

    def unfed_inputs(self, car: Car, ports: Ports) -> list[str]:
        """Return a message for each input that is neither fed nor held."""
        wires = self.wires(car, ports)
        known = [n for part in ports if part != self.name for n in ports[part][1]]
        return [
            f"nothing feeds {full}: no output of the driver, the load or the gearbox has that name"
            + (did_you_mean(name, [*known, *car.plant.names]) or f". To hold it, set {full}")
            for name in ports[self.name][0]
            if (full := f"{self.name}.{name}") not in wires and name not in self.values
        ]

    def warn_of_misspelt_outputs(self, car: Car, ports: Ports) -> None:
        """An output may be there only to be recorded, unless it resembles an input that is free."""
        wires = self.wires(car, ports)
        given = {name for _, outputs in ports.values() for name in outputs}
        takers = [part for part in ports if part not in (DRIVER, self.name)]
        inputs = (n for part in takers for n in ports[part][0] if f"{part}.{n}" not in wires)
        free = [name for name in inputs if name not in given]
        for name in ports[self.name][1]:
            if f"{self.name}.{name}" not in wires.values() and (hint := did_you_mean(name, free)):
                warn(f"{self.name}.{name} feeds nothing{hint}")


def chosen_controller(settings: Settings, given: Any) -> Any:
    """Return the controller that is given or recorded. A class becomes its model."""
    recorded = settings.option("controller_class", None)
    if given is None and (file := settings.file("controller", None)):
        given = f"{file}:{recorded}" if recorded else file
    elif given is None and recorded:
        raise settings.error(f"that run needs its controller again: give the class {recorded}")
    return model_of(given) if is_controller_class(given) else given


def transmission_and_class(
    settings: Settings, model: ModelSource | None, controller: object
) -> tuple[Transmission, ControllerClass | None]:
    """Share the settings out. Those of a class stand under its name."""
    if not isinstance(controller, OwnModel):
        return transmission_of(settings, model), None
    name = controller.name
    if name in TAKEN:
        raise _taken(name)
    own = {key: x for key, x in settings.given.items() if key.startswith(f"{name}.")}
    others = replace(
        settings,
        given={key: x for key, x in settings.given.items() if key not in own},
        filed={table: x for table, x in settings.filed.items() if table != name},
    )
    try:
        transmission = transmission_of(others, model)
    except PowershiftError as error:
        raise _with_a_hint(error, others.given, controller) from None
    if name in (transmission.model.name, *transmission.design.parts):
        raise _taken(name)
    filed = dict(flattened(settings.table(name), f"{name}."))
    return transmission, ControllerClass(controller, _numbers(controller, filed | own))


def _taken(name: str) -> PowershiftError:
    return PowershiftError(f"the car has a {name} already: give the controller class another name")


def _with_a_hint(
    error: PowershiftError, given: Mapping[str, Any], model: OwnModel
) -> PowershiftError:
    """A name that the gearbox does not know may be meant for the class."""
    known = [f"{model.name}.{v.name}" for v in model.parameters]
    for name in (name for name in given if f"no parameter or input {name!r}" in str(error)):
        if hint := did_you_mean(name, known):
            return PowershiftError(f"there is no parameter or input {name!r}{hint}")
    return error


def _numbers(model: OwnModel, values: Mapping[str, Any]) -> dict[str, float]:
    known = {f"{model.name}.{v.name}": v for v in model.parameters + model.inputs}
    for name in values.keys() - known:
        parameters = ", ".join(v.name for v in model.parameters) or "none"
        hint = did_you_mean(name, known) or f"; the parameters of {model.name} are: {parameters}"
        raise PowershiftError(f"there is no parameter or input {name!r}{hint}")
    return {known[name].name: number(known[name].named(name), x) for name, x in values.items()}
