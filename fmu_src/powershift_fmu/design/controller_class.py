"""A user's controller class in a car, and its settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.user.model import UserModel
from ..toml_file import flattened
from ..units import number
from .car import DRIVER, GEARBOX
from .driveline.design import CAR_TABLES, UNKNOWN_TO_THE_CONTROLLER
from .driveline.reading import ModelSource
from .gearbox.transmission import Transmission
from .gearbox.variants import TransmissionVariants
from .settings.car_keys import UnknownSetting, unknown
from .settings.parameter_file import PAPER, Settings
from .user_class.loading import is_controller_class, model_of

TAKEN = {*CAR_TABLES, DRIVER, GEARBOX, PAPER, "run", "driveline"}
TAKEN -= {*UNKNOWN_TO_THE_CONTROLLER}  # a class could have these names before the tables did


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


class CarVariants:
    """Shares the settings out. Those of a controller class stand under its name."""

    def __init__(self, settings: Settings, model: ModelSource | None, controller: object) -> None:
        self._class = controller if isinstance(controller, UserModel) else None
        self._of_the_class: dict[str, Any] = {}
        if self._class:
            name = self._class.name
            if name in TAKEN:
                raise _taken(name)
            given, others = _split(settings.given, name)
            self._of_the_class = dict(flattened(settings.table(name), f"{name}.")) | given
            filed = {table: x for table, x in settings.filed.items() if table != name}
            settings = replace(settings, given=others, filed=filed)
        self._transmissions = TransmissionVariants(settings, model)

    def variant(self, changes: Mapping[str, Any]) -> tuple[Transmission, ControllerClass | None]:
        """`changes` overrule the settings. No file is read again for them."""
        if (model := self._class) is None:
            return self._transmissions.transmission(changes), None
        of_the_class, others = _split(changes, model.name)
        try:
            transmission = self._transmissions.transmission(others)
        except UnknownSetting as error:  # it may be meant for the class
            parameters = [f"{model.name}.{v.name}" for v in model.parameters]
            if did_you_mean(error.name, parameters):
                raise unknown(error.name, parameters) from None
            raise
        if model.name in (transmission.model.name, *transmission.design.parts):
            raise _taken(model.name)
        values = _numbers(model, self._of_the_class | of_the_class)
        return transmission, ControllerClass(model, values)


def _split(values: Mapping[str, Any], table: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the values in this table, and the others."""
    inside = {name: x for name, x in values.items() if name.startswith(f"{table}.")}
    return inside, {name: x for name, x in values.items() if name not in inside}


def _taken(name: str) -> PowershiftError:
    return PowershiftError(f"the car has a {name} already: give the controller class another name")


def _numbers(model: UserModel, values: Mapping[str, Any]) -> dict[str, float]:
    known = {f"{model.name}.{v.name}": v for v in model.parameters + model.inputs}
    if name := next((name for name in values if name not in known), None):
        parameters = ", ".join(v.name for v in model.parameters) or "none"
        hint = did_you_mean(name, known) or f"; the parameters of {model.name} are: {parameters}"
        raise PowershiftError(f"there is no parameter or input {name!r}{hint}")
    return {known[name].name: number(known[name].named(name), x) for name, x in values.items()}
