"""Reads a driveline file, and checks each entry by itself."""

import os
import re
from collections.abc import Mapping
from copy import deepcopy
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple, Protocol, runtime_checkable

from ...files import PathLike
from ...model.driveline.variables import Parameters
from ...model.kit.declaration import Variable
from ...model.kit.errors import PowershiftError, did_you_mean
from ...model.kit.records import scalars_of
from ...tables.maps import Curve, Map
from ...toml_file import read_toml
from ...units import number
from .design import CAR_FMUS, CAR_TABLES, Design
from .elements import KINDS, LIMITS, LOCKING, TABLES
from .keys import HOUSING, known, named
from .part import Limit, Part


class ModelFile(NamedTuple):
    source: str  # what to call it in a message
    document: dict[str, Any]
    folder: Path  # of the files that it names


@runtime_checkable
class MadeFromAFile(Protocol):
    """A `Driveline`."""

    _file: ModelFile


# A path, the name of a template, the content of a file, or what was made from one.
ModelSource = PathLike | Mapping[str, Any] | MadeFromAFile

TEMPLATE_FOLDER = Path(str(files("powershift_fmu"))) / "design" / "templates"
TEMPLATES = (
    "two-speed", "eight-speed", "four-speed", "dual-clutch", "shuttle", "power-split",
    "electric-two-speed", "parallel-hybrid", "hydraulic-two-speed", "truck", "hydrostatic-split",
    "four-wheel-drive", "wheel-loader", "cvt",
)  # fmt: skip

TOP_PARAMETERS = {variable.name: variable for variable in scalars_of(Parameters)}
TOP_KEYS = ("name", "description", "input", "output", "start_gear", *TOP_PARAMETERS)
MOST_GEARS = 128


def read_file(model: ModelSource) -> ModelFile:
    if isinstance(model, MadeFromAFile):
        return deepcopy(model._file)
    if isinstance(model, Mapping):
        return ModelFile("the driveline", deepcopy(dict(model)), Path())
    if not isinstance(model, str | os.PathLike):
        raise PowershiftError(f"model = {model!r} must be a path or the name of a template")
    return ModelFile(str(model), read_toml(_path(model)), Path(_path(model)).parent)


def settable_keys(document: Mapping[str, Any]) -> dict[str, bool]:
    """Return for each key that it could have, as "C.lag" or "name", whether that is a parameter."""
    keys = {key: key in TOP_PARAMETERS for key in TOP_KEYS}
    for part, table in _tables_of_parts(document).items():
        keys |= {f"{part}.{key}": key in TABLES[table].parameters for key in TABLES[table].all}
    return keys


def read_design(
    source: str, document: dict[str, Any], settings: Mapping[str, Any], folder: Path
) -> Design:
    """`settings`, which have `settable_keys`, go into the document first."""
    tables = _tables_of_parts(document)
    for name, value in settings.items():
        part, _, key = name.rpartition(".")
        (document[tables[part]][part] if part else document)[key] = _plain(value)
    try:
        return _design(source, folder, document)
    except PowershiftError as error:
        raise PowershiftError(f"{source}, {error}") from None


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers and arrays


def _path(model: PathLike) -> PathLike:
    if model in TEMPLATES and not Path(model).is_file():
        return TEMPLATE_FOLDER / f"{model}.toml"
    if not Path(model).exists() and not Path(model).suffix:
        hint = did_you_mean(str(model), TEMPLATES) or f"; they are {', '.join(TEMPLATES)}"
        raise PowershiftError(f"{model} is neither a file nor a template{hint}")
    return model


def _tables_of_parts(document: Mapping[str, Any]) -> dict[str, str]:
    """The document is not checked yet."""
    return {
        part: table
        for table in TABLES
        if isinstance(document.get(table), dict)
        for part, entry in document[table].items()
        if isinstance(entry, dict)
    }


def _identifier(name: Any) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,63}", name):
        raise PowershiftError(
            f"the name {name!r} must be up to 64 ASCII letters, digits and underscores, and not "
            "start with a digit"
        )
    if name in (HOUSING, *CAR_FMUS):
        raise PowershiftError(f"the name {name} is taken: choose another")
    return name


def _table(value: Any, example: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise PowershiftError(f"it must be a table, such as {example}")
    return value


def _design(source: str, folder: Path, document: dict[str, Any]) -> Design:
    tables = {}
    for table in (*TABLES, "gears", *CAR_TABLES):
        with named(table):
            tables[table] = _table(document.get(table, {}), f"[{table}] with one entry a line")
    with named("top level"):
        for key in document:
            known(key, [*TOP_KEYS, *tables], "key or table")
        for (noun, most), names in (LIMITS | {Limit("gears", MOST_GEARS): ("gears",)}).items():
            if (count := sum(len(tables[table]) for table in names)) > most:
                raise PowershiftError(f"it has {count} {noun}, and the limit is {most}")
        if "name" not in document or not tables["shafts"]:
            raise PowershiftError('it needs a name, such as name = "MyGearbox", and [shafts]')
    shafts, parts = list(tables["shafts"]), dict[str, Part]()
    for table in (table for table in document if table in TABLES):
        for name, entry in tables[table].items():
            with named(f"{table}.{name}"):
                if name in TOP_KEYS and not isinstance(entry, dict):
                    raise PowershiftError(f"move it to the top of the file, above [{table}]")
                if _identifier(name) in parts:
                    raise PowershiftError(f"{parts[name].table} has that name too: rename one")
                parts[name] = _part(table, name, entry, shafts, folder)

    lockable = [part.name for part in parts.values() if part.table in LOCKING]
    gears = {}
    for name, elements in tables["gears"].items():
        with named(f"gears.{name}"):
            if not re.fullmatch(r"R|R?[1-9]\d{0,2}", str(name)) or name == "R1":
                raise PowershiftError("a gear is named 1, 2, 3 and so on, or R, R2, R3 in reverse")
            if not isinstance(elements, list):
                raise PowershiftError('it must be a list of elements, such as ["A", "B"]')
            found = (known(each, lockable, "clutch, brake, dog or freewheel") for each in elements)
            gears[str(name)] = tuple(dict.fromkeys(found))

    ends: dict[str, str] = {}
    for key in ("input", "output"):
        with named(key):
            if key in document:
                ends[key] = known(document[key], shafts, "shaft")
            elif gears:
                raise PowershiftError(f'the gears need it for their ratios: add {key} = "..."')
    with named("start_gear"):
        start = document.get("start_gear")
        start = f"{start:g}" if isinstance(start, int | float) else start
        start_gear = None if start is None else known(start, gears, "gear")
    with named("top level"):
        name, description = _identifier(document["name"]), document.get("description", "")
        if name in ("run", "driveline"):  # tables of a parameter file
            raise PowershiftError(f"the name {name} is taken: choose another")
        if not isinstance(description, str):
            raise PowershiftError("description must be text in quotes")
        values = {
            k: _strict_number(v, document[k]) for k, v in TOP_PARAMETERS.items() if k in document
        }
    # XML cannot hold control characters.
    description = " ".join("".join(c if c.isprintable() else " " for c in description).split())
    gearbox = {key: x for key, x in document.items() if key not in CAR_TABLES}
    return Design(
        source, name, description or f"The driveline {name}", ends.get("input"),
        ends.get("output"), start_gear, values, parts, gears, gearbox,
    )  # fmt: skip


def _part(table: str, name: str, entry: Any, shafts: list[str], folder: Path) -> Part:
    keys, values = TABLES[table], dict[str, Any]()
    first = next(iter([*keys.shafts, *keys.parameters]))
    for key in keys.files.keys() & _table(entry, f"{name} = {{ {first} = ... }}").keys():
        with named(key):
            filed = keys.files[key](entry.pop(key), folder)
        if twice := filed.keys() & entry.keys():
            raise PowershiftError(f"{key} gives {min(twice)} too: leave one out")
        entry |= filed
    for key, value in entry.items():
        if key in keys.misplaced:
            raise PowershiftError(f"leave {key} out: {keys.misplaced[key].format(name=name)}")
        if known(key, keys.all, "key") in keys.shafts:
            values[key] = known(value, [*shafts, HOUSING], "shaft")
        elif key in keys.parameters:
            values[key] = _strict_number(keys.parameters[key], value)
        else:
            values[key] = keys.fixed[key](key, value, folder)
            if isinstance(values[key], Curve | Map):  # a run's record holds it, and not its file
                entry[key] = values[key].inline()
    for key in (*keys.shafts, *keys.required):
        if key not in values:
            raise PowershiftError(f"it lacks the key {key}")
    part = KINDS[table](name, values)
    if len(set(part.shafts)) < len(part.shafts):
        raise PowershiftError(f"it joins {max(part.shafts, key=part.shafts.count)} to itself")
    keys.check(values)
    return part


def _strict_number(variable: Variable, value: Any) -> float:
    if isinstance(value, bool):
        raise PowershiftError(f"{variable.name} must be a number, not true or false")
    return number(variable, value)
