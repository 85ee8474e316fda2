"""Which gearbox the user's files and settings describe, and which settings are the car's.

A variant is the same call with other settings, and with the same `CarFiles` in place of the model.
"""

import os
from collections.abc import Collection, Hashable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from numbers import Number
from pathlib import Path
from typing import Any

from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from ...model.powershift.gearbox import GEARBOX
from ...toml_file import flattened
from ...units import number
from ...warning import warn
from ..driveline.assembly import Assembly, notes_on
from ..driveline.design import ACTUAL, CAR_TABLES, PLANT_TABLES, UNKNOWN_TO_THE_CONTROLLER
from ..driveline.elements import TABLES
from ..driveline.keys import named
from ..driveline.reading import ModelFile, ModelSource, read_design, read_file, settable_keys
from ..settings.car_keys import (
    MOTORS,
    SHAFT,
    car_entry,
    car_setting_called,
    check_in_a_driveline_file,
    unknown,
    with_whole_tables,
)
from ..settings.car_settings import CarSettings
from ..settings.car_tables import CarTable, read_table
from ..settings.origins import GIVEN, Layer, Origin, Setting
from ..settings.parameter_file import Settings
from .paper_transmission import PaperTransmission
from .transmission import Transmission, assembled

Entries = dict[str, Setting[Any]]  # by name


class CarFiles:
    """The driveline file, the curves and the maps. Each is read and worked out only once."""

    def __init__(self, settings: Settings, model: ModelSource | None) -> None:
        chosen = settings.model(model)
        self.has_a_driveline = chosen is not None
        file = (
            ModelFile("", {"name": GEARBOX.name}, Path()) if chosen is None else read_file(chosen)
        )
        self.source, self.document = file.source, file.document
        self.folder = settings.folder if model is None else file.folder
        self.keys = settable_keys(self.document)
        # By identity, and each with the values that have it.
        self._built: dict[Hashable, tuple[Assembly, Any]] = {}
        self._tables: dict[Hashable, tuple[CarTable, Any]] = {}

    def gearbox(self, entries: Entries) -> tuple[Assembly, dict[str, float]]:
        """Return it and the parameters that are set. Only what a build fixes needs a new one."""
        given = {name: entry.value for name, entry in entries.items() if name in self.keys}
        key = identity({name: None if self.keys[name] else x for name, x in given.items()})
        if key not in self._built:
            design = read_design(self.source, deepcopy(self.document), given, self.folder)
            self._built[key] = assembled(design), given
        built, built_with = self._built[key]
        values = {v.name: v.start for v in built.model.parameters if v.name in given}
        changed = {name: entries[name] for name in values if given[name] is not built_with[name]}
        changes = _numbers(built.model, changed)
        for note in notes_on(built, changes) if changes else built.notes:
            warn(note)
        return built, values | changes

    def table(self, entry: Setting[Any], fuel_density: float) -> CarTable:
        key = entry.name, entry.origin, identity(entry.value), fuel_density
        if key not in self._tables:
            self._tables[key] = read_table(entry, fuel_density), entry.value
        return self._tables[key][0]

    @cached_property
    def car(self) -> Entries:
        """What the driveline file says of its car."""
        document, origin = self.document, Origin(Layer.DRIVELINE_FILE, self.source, self.folder)
        values = dict(flattened({table: document.get(table, {}) for table in CAR_TABLES}))
        values = with_whole_tables(values) | _motors_with_no_keys(document)
        entries = {name: car_entry(name, value, origin) for name, value in values.items()}
        for entry in entries.values():
            if entry.table not in UNKNOWN_TO_THE_CONTROLLER:
                check_in_a_driveline_file(entry)
        return entries


ModelOrFiles = ModelSource | CarFiles | None


def identity(value: Any) -> Hashable:
    """Two values that have the same one are equal, for as long as both are kept."""
    if isinstance(value, Mapping):
        return tuple((key, identity(x)) for key, x in value.items())
    return repr(value) if isinstance(value, str | os.PathLike | Number) else id(value)


def transmission_of(
    settings: Settings, model: ModelOrFiles = None, alone: bool = False
) -> Transmission:
    files = model if isinstance(model, CarFiles) else CarFiles(settings, model)
    entries = _entries_of(settings, files.document)
    believed = _made_of(entries, files, alone)
    differences = _differences(believed.car_settings.of(ACTUAL), files.document)
    if alone:  # with no controller, a given value can only be meant for the plant
        given = {setting.name for setting in believed.given_settings}
        differences = {name: x for name, x in differences.items() if name not in given}
    if not differences:
        return believed
    with named(f"in [{ACTUAL}]"):
        return replace(believed, actual=_made_of(_layered(entries, differences), files, alone))


def gearbox_alone(settings: Settings, model: ModelOrFiles) -> Transmission:
    """A file may serve the whole car, but a setting for the car alone would do nothing here."""
    if name := next(filter(car_setting_called, settings.given), None):
        raise _of_the_car(name)
    transmission = transmission_of(settings, model, alone=True)
    if given := next((x for x in transmission.car_settings.entries if x.is_given), None):
        raise _of_the_car(given.name)
    return transmission.actual or transmission


def _made_of(entries: Entries, files: CarFiles, alone: bool) -> Transmission:
    gearbox = {name: entry for name, entry in entries.items() if not entry.table}
    car = {name: entry for name, entry in entries.items() if entry.table}
    _refuse_a_bare_name_of_the_car(gearbox)
    if not files.has_a_driveline:
        car_settings = CarSettings(tuple(car.values()), files.table)
        paper = PaperTransmission(GEARBOX, {}, gearbox, car_settings)
        _refuse_unknown(paper, [v.name for v in GEARBOX.parameters], alone)
        return replace(paper, values=_numbers(GEARBOX, gearbox))

    built, values = files.gearbox(gearbox)
    car_settings = CarSettings(tuple(_layered(files.car, car).values()), files.table)
    transmission = Transmission(built.model, values, gearbox, car_settings, built)
    _refuse_a_torque_on_no_port(transmission)
    _refuse_unknown(transmission, files.keys, alone)
    inputs = {name: entry for name, entry in gearbox.items() if name not in files.keys}
    return replace(transmission, values=values | _numbers(built.model, inputs))


def _of_the_car(name: str) -> PowershiftError:
    return PowershiftError(f"{name} is a setting of the car, and this runs the gearbox alone")


def _entries_of(settings: Settings, document: Mapping[str, Any]) -> Entries:
    """Return those of the parameter file, and over them those that are given."""
    gearbox_name = str(settings.given.get("name", document.get("name")))
    parts = _part_names(document)
    given = {
        name if _is_of_a_part(name, parts) else name.removeprefix(f"{gearbox_name}."): value
        for name, value in settings.given.items()
    }
    filed = settings.from_file(gearbox_name) | _motors_with_no_keys(settings.filed)
    return _layered(_entries(filed, settings.origin, parts), _entries(given, GIVEN, parts))


def _differences(actual: Sequence[Setting[Any]], document: Mapping[str, Any]) -> Entries:
    """Return the entries of [actual] as if they were the plant's own. None changes nothing."""
    differences: Entries = {}
    for origin, group in groupby(actual, lambda entry: entry.origin):
        values = {entry.key: entry.value for entry in group if entry.value is not None}
        differences = _layered(differences, _entries(values, origin, _part_names(document)))
    for name, entry in differences.items():
        if not name:
            advice = f'set each of its keys, as in "{ACTUAL}.EngineVehicle.mass"'
            raise PowershiftError(f"{ACTUAL} is a table: {advice}")
        if entry.table and entry.table.partition(".")[0] not in PLANT_TABLES:
            with entry.blamed():
                raise PowershiftError(f"{ACTUAL}.{name} is no value of the gearbox or of the load")
    return differences


def _entries(values: Mapping[str, Any], origin: Origin, parts: Collection[str]) -> Entries:
    """The gearbox's have no table."""
    return {
        name: car_entry(name, value, origin)
        if name.partition(".")[0] in CAR_TABLES and not _is_of_a_part(name, parts)
        else Setting("", name, value, origin)
        for name, value in with_whole_tables(values).items()
    }


def _part_names(document: Mapping[str, Any]) -> set[str]:
    return {part for t in TABLES if isinstance(document.get(t), dict) for part in document[t]}


def _is_of_a_part(name: str, parts: Collection[str]) -> bool:
    """A part may have the name of the gearbox, or that of a table of the car."""
    return name.count(".") == 1 and name.partition(".")[0] in parts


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
