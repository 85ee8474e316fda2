"""Which gearbox the user's files and settings describe, and which settings are the car's."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.kit.model import Model
from ..model.powershift.gearbox import GEARBOX
from ..units import number
from ..warning import warn
from .car_keys import MOTORS, car_setting_called, check_the_car, with_whole_tables
from .driveline.design import CAR_TABLES, INPUT_KEYS, TABLES
from .driveline.reading import ModelSource, folder_of, read_design, read_document
from .paper_transmission import PaperTransmission
from .settings import Settings
from .transmission import Transmission, assembled, is_a_start


def transmission_of(
    settings: Settings, model: ModelSource | None = None, alone: bool = False
) -> Transmission:
    chosen = settings.model(model)
    source, document = ("", {"name": GEARBOX.name}) if chosen is None else read_document(chosen)
    name = str(settings.given.get("name", document.get("name")))
    parts = {part for t in TABLES if isinstance(document.get(t), dict) for part in document[t]}

    def is_of_a_part(key: str) -> bool:
        """A part may have the gearbox's own name, or that of a table of the car."""
        return key.count(".") == 1 and key.partition(".")[0] in parts

    given = {
        key if is_of_a_part(key) else key.removeprefix(f"{name}."): value
        for key, value in settings.given.items()
    }
    given = with_whole_tables(given)
    filed = with_whole_tables(settings.from_file(name)) | _motors_with_no_keys(settings.filed)
    merged = _layered(filed, given)
    car = {k: x for k, x in merged.items() if _is_of_the_car(k) and not is_of_a_part(k)}
    own = {key: x for key, x in merged.items() if key not in car}
    folders = {key: Path() if key in given else settings.folder for key in car}
    _refuse_a_bare_name_of_the_car(own)
    if chosen is None:
        return PaperTransmission(GEARBOX, _numbers(GEARBOX, own, alone), car, folders, (*given,))

    inputs = {key: x for key, x in own.items() if key.endswith(INPUT_KEYS)}
    changes = {key: x for key, x in own.items() if key not in inputs}
    folder = settings.folder if model is None else folder_of(model)
    assembly = assembled(design := read_design(source, document, changes, folder))
    check_the_car(design)
    for note in assembly.notes:
        warn(note)
    for shaft in set(design.shafts) - set(design.ports):
        if f"{shaft}.torque" in inputs:
            raise PowershiftError(f"{shaft}.torque is no input: give that shaft port = true")
    values = {v.name: v.start for v in assembly.model.parameters if v.name in own}
    values |= _numbers(assembly.model, inputs, alone)
    car = _layered(with_whole_tables(design.car) | _motors_with_no_keys(design.document), car)
    folders = dict.fromkeys(car, folder) | folders
    return Transmission(assembly.model, values, car, folders, (*given,), assembly)


def gearbox_alone(settings: Settings, model: ModelSource | None) -> Transmission:
    """A file may serve the whole car, but a setting for the car alone would do nothing here."""
    for name in filter(car_setting_called, settings.given):
        raise _of_the_car(name)
    transmission = transmission_of(settings, model, alone=True)
    for name in transmission.car.keys() & transmission.given:
        raise _of_the_car(name)
    return transmission


def _of_the_car(name: str) -> PowershiftError:
    return PowershiftError(f"{name} is a setting of the car, and this runs the gearbox alone")


def _is_of_the_car(name: str) -> bool:
    return name.partition(".")[0] in CAR_TABLES


def _motors_with_no_keys(document: Mapping[str, Any]) -> dict[str, str]:
    """An empty table is a motor too: the standard one, on the shaft of its name."""
    return {f"{MOTORS}.{n}.shaft": n for n, keys in document.get(MOTORS, {}).items() if keys == {}}


def _layered(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    return {**{name: x for name, x in below.items() if name not in above}, **above}


def _refuse_a_bare_name_of_the_car(names: Iterable[str]) -> None:
    for name in set(names) - {v.name for v in GEARBOX.parameters + GEARBOX.inputs}:
        if meant := car_setting_called(name):
            raise PowershiftError(f"the gearbox has no parameter {name!r}; did you mean {meant!r}?")


def _numbers(model: Model, values: Mapping[str, Any], alone: bool) -> dict[str, float]:
    known = {v.name: v for v in model.parameters + model.inputs}
    for name in values.keys() - known:
        # In a car, the run sets the gearbox's inputs and its start.
        in_a_car = [v.name for v in model.parameters if not is_a_start(v.name)]
        hint = did_you_mean(name, known if alone else in_a_car)
        raise PowershiftError(f"{model.name} has no parameter or input {name!r}{hint}")
    return {name: number(known[name], value) for name, value in values.items()}
