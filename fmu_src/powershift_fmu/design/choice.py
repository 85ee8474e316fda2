"""Which gearbox the user's files and settings describe, and which settings are the car's."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..model.powershift.gearbox import GEARBOX
from ..toml_file import flattened
from ..units import number
from ..warning import warn
from .car_keys import (
    MOTORS,
    SHAFT,
    car_entry,
    car_setting_called,
    check_in_a_driveline_file,
    unknown,
    with_whole_tables,
)
from .car_settings import CarSettings
from .driveline.design import CAR_TABLES, TABLES
from .driveline.reading import ModelSource, folder_of, read_design, read_document, settable_names
from .origins import GIVEN, Layer, Origin, Setting
from .paper_transmission import PaperTransmission
from .settings import Settings
from .transmission import Transmission, assembled

Entries = dict[str, Setting[Any]]  # by name


def transmission_of(
    settings: Settings, model: ModelSource | None = None, alone: bool = False
) -> Transmission:
    chosen = settings.model(model)
    source, document = ("", {"name": GEARBOX.name}) if chosen is None else read_document(chosen)
    gearbox, car = _shared_out(settings, document)
    _refuse_a_bare_name_of_the_car(gearbox)
    if chosen is None:
        paper = PaperTransmission(GEARBOX, {}, gearbox, CarSettings(tuple(car.values())))
        _refuse_unknown(paper, [v.name for v in GEARBOX.parameters], alone)
        return replace(paper, values=_numbers(GEARBOX, gearbox))

    folder = settings.folder if model is None else folder_of(model)
    keys = settable_names(document)
    changes = {name: gearbox[name].value for name in gearbox if name in keys}
    assembly = assembled(read_design(source, document, changes, folder))
    entries = _layered(_car_of_the_file(document, source, folder), car)
    transmission = Transmission(
        assembly.model, {}, gearbox, CarSettings(tuple(entries.values())), assembly
    )
    for note in assembly.notes:
        warn(note)
    _refuse_a_torque_on_no_port(transmission)
    _refuse_unknown(transmission, keys, alone)
    values = {v.name: v.start for v in assembly.model.parameters if v.name in changes}
    inputs = {name: entry for name, entry in gearbox.items() if name not in changes}
    return replace(transmission, values=values | _numbers(assembly.model, inputs))


def gearbox_alone(settings: Settings, model: ModelSource | None) -> Transmission:
    """A file may serve the whole car, but a setting for the car alone would do nothing here."""
    if name := next(filter(car_setting_called, settings.given), None):
        raise _of_the_car(name)
    transmission = transmission_of(settings, model, alone=True)
    if given := next((x for x in transmission.car_settings.entries if x.is_given), None):
        raise _of_the_car(given.name)
    return transmission


def _of_the_car(name: str) -> PowershiftError:
    return PowershiftError(f"{name} is a setting of the car, and this runs the gearbox alone")


def _shared_out(settings: Settings, document: Mapping[str, Any]) -> tuple[Entries, Entries]:
    """Return the gearbox's and the car's entries, of the parameter file and of those given."""
    gearbox_name = str(settings.given.get("name", document.get("name")))
    parts = {part for t in TABLES if isinstance(document.get(t), dict) for part in document[t]}

    def is_of_a_part(name: str) -> bool:
        """A part may have the name of the gearbox, or that of a table of the car."""
        return name.count(".") == 1 and name.partition(".")[0] in parts

    def entries(values: Mapping[str, Any], origin: Origin) -> Entries:
        return {
            name: car_entry(name, value, origin)
            if name.partition(".")[0] in CAR_TABLES and not is_of_a_part(name)
            else Setting("", name, value, origin)
            for name, value in with_whole_tables(values).items()
        }

    given = {
        name if is_of_a_part(name) else name.removeprefix(f"{gearbox_name}."): value
        for name, value in settings.given.items()
    }
    filed = settings.from_file(gearbox_name) | _motors_with_no_keys(settings.filed)
    merged = _layered(entries(filed, settings.origin), entries(given, GIVEN))
    gearbox = {name: entry for name, entry in merged.items() if not entry.table}
    return gearbox, {name: entry for name, entry in merged.items() if entry.table}


def _car_of_the_file(document: Mapping[str, Any], source: str, folder: Path) -> Entries:
    origin = Origin(Layer.DRIVELINE_FILE, source, folder)
    values = dict(flattened({table: document.get(table, {}) for table in CAR_TABLES}))
    values = with_whole_tables(values) | _motors_with_no_keys(document)
    entries = {name: car_entry(name, value, origin) for name, value in values.items()}
    for entry in entries.values():
        check_in_a_driveline_file(entry)
    return entries


def _motors_with_no_keys(document: Mapping[str, Any]) -> dict[str, str]:
    """An empty table is a motor too: the standard one, on the shaft of its name."""
    motors = document.get(MOTORS, {})
    return {f"{MOTORS}.{name}.{SHAFT}": name for name, keys in motors.items() if keys == {}}


def _layered(below: Entries, above: Entries) -> Entries:
    return {name: entry for name, entry in below.items() if name not in above} | above


def _refuse_a_bare_name_of_the_car(names: Collection[str]) -> None:
    for name in set(names) - {v.name for v in GEARBOX.parameters + GEARBOX.inputs}:
        if meant := car_setting_called(name):
            raise PowershiftError(f"the gearbox has no parameter {name!r}; did you mean {meant!r}?")


def _refuse_a_torque_on_no_port(transmission: Transmission) -> None:
    design = transmission.design
    for shaft in set(design.shafts) - set(design.ports):
        if (torque := transmission.variable(shaft, "torque")) in transmission.settings:
            raise PowershiftError(f"{torque} is no input: give that shaft port = true")


def _refuse_unknown(transmission: Transmission, keys: Collection[str], alone: bool) -> None:
    """`keys` are all that can be set, but for the inputs."""
    known = [*keys, *(v.name for v in transmission.model.inputs)]
    for name, entry in transmission.settings.items():
        if name not in known:
            starts = transmission.starts  # in a car, the run sets these and the inputs
            usable = known if alone else [key for key in keys if key not in starts]
            with entry.blamed():
                raise unknown(name, usable, transmission.model.name)


def _numbers(model: Model, entries: Entries) -> dict[str, float]:
    known, values = {v.name: v for v in model.parameters + model.inputs}, {}
    for name, entry in entries.items():
        with entry.blamed():
            values[name] = number(known[name], entry.value)
    return values
