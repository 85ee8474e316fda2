"""The gearbox that a call is about, the paper's or a driveline, with the user's settings in it."""

import warnings
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from ..model.car.load import ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ..model.control.two_gears import SHIFT_CONTROLLER
from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.kit.model import Model
from ..model.powershift.gearbox import GEARBOX
from ..units import in_si, number
from .driveline.assembly import Assembly, assemble
from .driveline.design import CAR_TABLES, TABLES, Design
from .driveline.reading import ModelSource, read_design, read_document
from .settings import Settings

CAR_MODELS: tuple[Model, ...] = ENGINE_VEHICLE, ELECTRIC_VEHICLE, SHIFT_CONTROLLER
INPUT_KEYS = (".torque", ".command")

# What a hint may name: no input, and nothing that follows the gearbox, the engine or the run.
_FOLLOWERS = {v.name for v in GEARBOX.parameters} | {
    "coupling_delay",
    "turns_backwards",
    "lacks_Mout",
}
CAR_SETTINGS = tuple(
    f"{model.name}.{v.name}"
    for model in CAR_MODELS
    for v in model.parameters
    if v.name not in _FOLLOWERS
    if model is not SHIFT_CONTROLLER or v.name not in ("idle_speed", "rev_limit")
)


@dataclass(frozen=True)
class Subject:
    model: Model
    values: dict[str, float]  # that the user set: parameters, and inputs to hold
    car: dict[str, Any]  # settings such as "EngineVehicle.mass", not yet checked; the last wins
    given: tuple[str, ...]  # the names of the settings that are from no file
    assembly: Assembly | None = None  # of a driveline

    @classmethod
    def of(
        cls,
        settings: Settings,
        model: ModelSource | None = None,
        quiet: bool = False,
        alone: bool = False,
    ) -> "Subject":
        model = settings.model(model)
        source, document = ("", {"name": GEARBOX.name}) if model is None else read_document(model)
        name = str(settings.given.get("name", document.get("name")))
        given = {}
        for key, value in settings.given.items():
            # A part may have the gearbox's own name.
            is_part = key.count(".") == 1 and any(name in document.get(t, ()) for t in TABLES)
            given[key if is_part else key.removeprefix(f"{name}.")] = value
        merged = _layered(settings.from_file(name), given)
        car = {key: x for key, x in merged.items() if key.partition(".")[0] in CAR_TABLES}
        own = {key: x for key, x in merged.items() if key not in car}
        usual = [v.name for v in GEARBOX.parameters + GEARBOX.inputs]
        _refuse_a_bare_name_of_the_car(own, usual)
        if model is None:
            return cls(GEARBOX, _numbers(GEARBOX, own, alone), car, tuple(given))

        inputs = {key: x for key, x in own.items() if key.endswith(INPUT_KEYS)}
        design = read_design(source, document, {k: x for k, x in own.items() if k not in inputs})
        assembly = assemble(design)
        _check_the_car(design)
        for note in () if quiet else assembly.notes:
            warnings.warn(note, stacklevel=3)
        for shaft in set(design.shafts) - set(design.ports):
            if f"{shaft}.torque" in inputs:
                raise PowershiftError(f"{shaft}.torque is no input: give that shaft port = true")
        values = {v.name: v.start for v in assembly.model.parameters if v.name in own}
        car = _layered(design.car, car)
        return cls(
            assembly.model,
            values | _numbers(assembly.model, inputs, alone),
            car,
            tuple(given),
            assembly,
        )

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter's value, and the inputs that are held."""
        return {v.name: v.start for v in self.model.parameters} | self.values

    def tables(self, values: Mapping[str, float]) -> dict[str, Any]:
        """Return the tables of a parameter file that gives this gearbox with these values."""
        if self.assembly is None:
            return {self.model.name: dict(values)}
        design = self.assembly.design
        document = deepcopy({k: x for k, x in design.document.items() if k not in CAR_TABLES})
        held = {name: x for name, x in values.items() if name.endswith(INPUT_KEYS)}
        for name in (name for name in values if name not in held):
            part, _, key = name.rpartition(".")
            (document[design.parts[part].table][part] if part else document)[key] = values[name]
        return {"driveline": document} | ({design.name: held} if held else {})


def _layered(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    return {**{name: x for name, x in below.items() if name not in above}, **above}


def _check_the_car(design: Design) -> None:
    known = {f"{m.name}.{v.name}": v for m in CAR_MODELS for v in m.parameters + m.inputs}
    for name, value in design.car.items():
        if name not in known:
            hint = did_you_mean(name, CAR_SETTINGS)
            raise design.error(name, f"there is no such parameter{hint}")
        try:
            known[name].checked(in_si(value, known[name].quantity.unit, known[name].name))
        except PowershiftError as error:
            raise design.error(name, str(error)) from None


def _refuse_a_bare_name_of_the_car(names: Iterable[str], own: Iterable[str]) -> None:
    for name in set(names) - set(own):
        if meant := _car_setting_called(name):
            raise PowershiftError(f"the gearbox has no parameter {name!r}; did you mean {meant!r}?")


def _car_setting_called(bare_name: str) -> str | None:
    return next((name for name in CAR_SETTINGS if name.partition(".")[2] == bare_name), None)


def _numbers(model: Model, values: Mapping[str, Any], alone: bool) -> dict[str, float]:
    known = {v.name: v for v in model.parameters + model.inputs}
    for name in values.keys() - known:
        # In a car, the run sets the gearbox's inputs and its start.
        in_a_car = [v.name for v in model.parameters if "start" not in v.name]
        hint = did_you_mean(name, known if alone else in_a_car)
        raise PowershiftError(f"{model.name} has no parameter or input {name!r}{hint}")
    return {name: number(known[name], value) for name, value in values.items()}


def gearbox_alone(settings: Settings, model: ModelSource | None) -> Subject:
    """A file may serve the whole car, but a setting for the car alone would do nothing here."""
    for name in settings.given:
        if name.partition(".")[0] in CAR_TABLES or _car_setting_called(name):
            raise PowershiftError(
                f"{name} is a setting of the car, and this runs the gearbox alone"
            )
    return Subject.of(settings, model, alone=True)
