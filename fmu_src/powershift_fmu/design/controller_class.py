"""A user's controller class in a car, and its settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.user.model import UserModel
from ..toml_file import flattened
from ..units import number
from .car import DRIVER, GEARBOX
from .driveline.design import CAR_TABLES, LATER_TABLES
from .gearbox.transmission import Transmission
from .gearbox.variants import ModelOrFiles, transmission_of
from .settings.car_keys import UnknownSetting, unknown
from .settings.parameter_file import PAPER, Settings
from .user_class.loading import is_controller_class, model_of

TAKEN = {*CAR_TABLES, DRIVER, GEARBOX, PAPER, "run", "driveline"}
TAKEN -= {*LATER_TABLES}  # a class could have these names before the tables did


@dataclass(frozen=True)
class ControllerClass:
    model: UserModel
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


def chosen_controller(settings: Settings, given: Any) -> Any:
    """Return the controller that is given or recorded. A class becomes its model."""
    recorded = settings.option("controller_class", None)
    if given is None and (file := settings.file("controller", None)):
        given = f"{file}:{recorded}" if recorded else file
    elif given is None and recorded:
        raise settings.error(f"that run needs its controller again: give the class {recorded}")
    return model_of(given) if is_controller_class(given) else given


def transmission_and_class(
    settings: Settings, model: ModelOrFiles, controller: object
) -> tuple[Transmission, ControllerClass | None]:
    """Share the settings out. Those of a controller class stand under its name."""
    if not isinstance(controller, UserModel):
        return transmission_of(settings, model), None
    name = controller.name
    if name in TAKEN:
        raise _taken(name)
    given = {key: x for key, x in settings.given.items() if key.startswith(f"{name}.")}
    others = {key: x for key, x in settings.given.items() if key not in given}
    filed = {table: x for table, x in settings.filed.items() if table != name}
    of_the_class = dict(flattened(settings.table(name), f"{name}.")) | given
    try:
        transmission = transmission_of(replace(settings, given=others, filed=filed), model)
    except UnknownSetting as error:  # it may be meant for the class
        parameters = [f"{name}.{v.name}" for v in controller.parameters]
        if did_you_mean(error.name, parameters):
            raise unknown(error.name, parameters) from None
        raise
    if name in (transmission.model.name, *transmission.design.parts):
        raise _taken(name)
    return transmission, ControllerClass(controller, _numbers(controller, of_the_class))


def _taken(name: str) -> PowershiftError:
    return PowershiftError(f"the car has a {name} already: give the controller class another name")


def _numbers(model: UserModel, values: Mapping[str, Any]) -> dict[str, float]:
    known = {f"{model.name}.{v.name}": v for v in model.parameters + model.inputs}
    if name := next((name for name in values if name not in known), None):
        parameters = ", ".join(v.name for v in model.parameters) or "none"
        hint = did_you_mean(name, known) or f"; the parameters of {model.name} are: {parameters}"
        raise PowershiftError(f"there is no parameter or input {name!r}{hint}")
    return {known[name].name: number(known[name].named(name), x) for name, x in values.items()}
