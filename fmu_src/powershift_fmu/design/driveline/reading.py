"""Reads a driveline file, and checks each entry by itself."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from fractions import Fraction
from importlib.resources import files
from itertools import pairwise
from math import inf, isfinite
from pathlib import Path
from typing import Any

from ...files import PathLike
from ...model.driveline.variables import Parameters
from ...model.kit.declaration import Variable
from ...model.kit.errors import PowershiftError, did_you_mean
from ...model.kit.records import scalars_of
from ...toml_file import flattened, read_toml
from ...units import in_si, number
from .design import (
    CAR_FMUS,
    CAR_TABLES,
    CONVERTER_LISTS,
    FRICTION,
    HOUSING,
    LOCKING,
    ROLES,
    TABLES,
    TEETH,
    Design,
    Part,
)

# A path, the name of a template, or the content of a file.
ModelSource = PathLike | Mapping[str, Any]

TEMPLATE_FOLDER = Path(str(files("powershift_fmu"))) / "design" / "templates"
TEMPLATES = (
    "two-speed", "eight-speed", "four-speed", "dual-clutch", "shuttle", "power-split",
    "electric-two-speed",
)  # fmt: skip

TOP_PARAMETERS = {variable.name: variable for variable in scalars_of(Parameters)}
TOP_KEYS = ("name", "description", "input", "output", "start_gear", *TOP_PARAMETERS)
LIMITS = {  # the tables, what to call them, and how many entries they may have together
    ("shafts",): ("shafts", 96),
    LOCKING: ("clutches, brakes and freewheels", 64),
    ("meshes", "planetary", "differentials"): ("meshes, sets and differentials", 128),
    ("springs", "converters"): ("springs and converters", 96),
    ("gears",): ("gears", 128),
}
MOST_POINTS = 200


def read_document(model: ModelSource) -> tuple[str, dict[str, Any]]:
    """Return what to call it in a message, and its content."""
    if isinstance(model, Mapping):
        return "the driveline", deepcopy(dict(model))
    if not isinstance(model, str | os.PathLike):
        raise PowershiftError(f"model = {model!r} must be a path or the name of a template")
    return str(model), read_toml(_path(model))


def folder_of(model: ModelSource) -> Path:
    return Path() if isinstance(model, Mapping) else Path(_path(model)).parent


def read_design(
    source: str, document: dict[str, Any], settings: Mapping[str, Any], folder: Path
) -> Design:
    """`settings`, named like "C.lag" or "substeps", go into the document first."""
    for name, value in settings.items():
        _apply(document, name, value)
    try:
        return _design(source, folder, document)
    except PowershiftError as error:
        raise PowershiftError(f"{source}, {error}") from None


def _path(model: PathLike) -> PathLike:
    if model in TEMPLATES and not Path(model).is_file():
        return TEMPLATE_FOLDER / f"{model}.toml"
    if not Path(model).exists() and not Path(model).suffix:
        hint = did_you_mean(str(model), TEMPLATES) or f"; they are {', '.join(TEMPLATES)}"
        raise PowershiftError(f"{model} is neither a file nor a template{hint}")
    return model


def _apply(document: dict[str, Any], name: str, value: Any) -> None:
    value = getattr(value, "tolist", lambda: value)()  # NumPy's numbers and arrays
    entries = {
        part: (table, entry)
        for table in TABLES
        if isinstance(document.get(table), dict)
        for part, entry in document[table].items()
        if isinstance(entry, dict)
    }
    known = [*TOP_KEYS, *(f"{p}.{k}" for p, (t, _) in entries.items() for k in TABLES[t].all)]
    if name not in known:
        raise PowershiftError(f"there is no parameter or input {name!r}{did_you_mean(name, known)}")
    part, _, key = name.rpartition(".")
    (entries[part][1] if part else document)[key] = value


@contextmanager
def _entry(name: str) -> Iterator[None]:
    try:
        yield
    except PowershiftError as error:
        raise PowershiftError(f"{name}: {error}") from None


def _known(name: Any, choices: Iterable[str], noun: str) -> str:
    choices = list(choices)
    if not isinstance(name, str) or name not in choices:
        hint = did_you_mean(str(name), choices) or f"; there are {', '.join(choices) or 'none'}"
        raise PowershiftError(f"there is no {noun} {name!r}{hint}")
    return name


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
        with _entry(table):
            tables[table] = _table(document.get(table, {}), f"[{table}] with one entry a line")
    with _entry("top level"):
        for key in document:
            _known(key, [*TOP_KEYS, *tables], "key or table")
        for names, (noun, most) in LIMITS.items():
            if (count := sum(len(tables[table]) for table in names)) > most:
                raise PowershiftError(f"it has {count} {noun}, and the limit is {most}")
        if "name" not in document or not tables["shafts"]:
            raise PowershiftError('it needs a name, such as name = "MyGearbox", and [shafts]')
    shafts, parts = list(tables["shafts"]), dict[str, Part]()
    for table in (table for table in document if table in TABLES):
        for name, entry in tables[table].items():
            with _entry(f"{table}.{name}"):
                if name in TOP_KEYS and not isinstance(entry, dict):
                    raise PowershiftError(f"move it to the top of the file, above [{table}]")
                if _identifier(name) in parts:
                    raise PowershiftError(f"{parts[name].table} has that name too: rename one")
                parts[name] = _part(table, name, entry, shafts)

    lockable = [part.name for part in parts.values() if part.table in LOCKING]
    gears = {}
    for name, elements in tables["gears"].items():
        with _entry(f"gears.{name}"):
            if not re.fullmatch(r"R|R?[1-9]\d{0,2}", str(name)) or name == "R1":
                raise PowershiftError("a gear is named 1, 2, 3 and so on, or R, R2, R3 in reverse")
            if not isinstance(elements, list):
                raise PowershiftError('it must be a list of elements, such as ["A", "B"]')
            found = (_known(each, lockable, "clutch, brake or freewheel") for each in elements)
            gears[str(name)] = tuple(dict.fromkeys(found))

    ends: dict[str, str] = {}
    for key in ("input", "output"):
        with _entry(key):
            if key in document:
                ends[key] = _known(document[key], shafts, "shaft")
            elif gears:
                raise PowershiftError(f'the gears need it for their ratios: add {key} = "..."')
    with _entry("start_gear"):
        start = document.get("start_gear")
        start = f"{start:g}" if isinstance(start, int | float) else start
        start_gear = None if start is None else _known(start, gears, "gear")
    with _entry("top level"):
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
    car = dict(flattened({table: tables[table] for table in CAR_TABLES}))
    return Design(
        source, folder, name, description or f"The driveline {name}", ends.get("input"),
        ends.get("output"), start_gear, values, parts, gears, car, document,
    )  # fmt: skip


def _part(table: str, name: str, entry: Any, shafts: list[str]) -> Part:
    keys, values = TABLES[table], dict[str, Any]()
    first = next(iter([*keys.shafts, *keys.parameters]))
    for key, value in _table(entry, f"{name} = {{ {first} = ... }}").items():
        if table in FRICTION and key in ("capacity", "command", "torque"):
            raise PowershiftError(f"leave {key} out: the capacity is the input {name}.command")
        if _known(key, keys.all, "key") in keys.shafts:
            values[key] = _known(value, [*shafts, HOUSING], "shaft")
        elif key in keys.parameters:
            values[key] = _strict_number(keys.parameters[key], value)
        else:
            values[key] = _fixed(key, value)
    for key in (*keys.shafts, *keys.required):
        if key not in values:
            raise PowershiftError(f"it lacks the key {key}")
    part = Part(table, name, values)
    if len(set(part.shafts)) < len(part.shafts):
        raise PowershiftError(f"it joins {max(part.shafts, key=part.shafts.count)} to itself")
    if table == "meshes" and values["ratio"] == 0:
        raise PowershiftError(f"a ratio of 0 would stop {values['a']}: use a brake for that")
    if table == "planetary" and values["sun_teeth"] >= values["ring_teeth"]:
        raise PowershiftError("ring_teeth must be more than sun_teeth; are they swapped?")
    return part


def _strict_number(variable: Variable, value: Any) -> float:
    if isinstance(value, bool):
        raise PowershiftError(f"{variable.name} must be a number, not true or false")
    return number(variable, value)


def _fixed(key: str, value: Any) -> Any:
    if key in ("port", "double_pinion"):
        if str(value).lower() not in ("true", "false", "0", "1", "0.0", "1.0"):
            raise PowershiftError(f"{key} = {value!r} must be true or false")
        return str(value).lower() in ("true", "1", "1.0")
    if key == "role":
        return _known(value, ROLES, "role")
    if key == "ratio":
        return _ratio(value)
    if key in TEETH:
        count = in_si(value, "1", key)
        if not (1 <= count <= 1e6 and count.is_integer()):
            raise PowershiftError(f"{key} = {value!r} must be a whole number above 0")
        return int(count)
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= MOST_POINTS:
        raise PowershiftError(f"{key} must be a list of 1 to {MOST_POINTS} entries")
    if key == "friction":
        return _friction_table(value)
    return [in_si(x, CONVERTER_LISTS[key], key) for x in value]


def _ratio(value: Any) -> Fraction:
    """Exact, so that ratios which cancel on paper cancel here."""
    teeth = re.fullmatch(r"\s*(-?\d{1,9})\s*[/:]\s*([1-9]\d{0,8})\s*", str(value))
    if teeth:
        return Fraction(int(teeth[1]), int(teeth[2]))
    if ":" in str(value):
        raise PowershiftError(f'ratio = {value!r} must have two counts of teeth, as in "55:54"')
    ratio = in_si(value, "1", "ratio")
    if not (ratio == 0 or 1e-6 <= abs(ratio) <= 1e6):
        raise PowershiftError(f"ratio = {value!r} must be between a millionth and a million")
    simple = Fraction(ratio).limit_denominator(10**6)
    return simple if float(simple) == ratio else Fraction(ratio)


def _friction_table(rows: Any) -> list[tuple[float, float]]:
    if not all(isinstance(row, list | tuple) and len(row) == 2 for row in rows):
        raise PowershiftError("friction must be a list of [slip, factor] pairs")
    points = [(in_si(x, "rad/s", "friction's slip"), in_si(y, "1", "its factor")) for x, y in rows]
    slips = [slip for slip, _ in points]
    if slips[0] < 0 or not isfinite(sum(slips)) or any(a >= b for a, b in pairwise(slips)):
        raise PowershiftError(
            "friction's slips must rise from 0 or more; they serve both directions"
        )
    if not all(0 <= factor < inf for _, factor in points):
        raise PowershiftError("friction's factors must be finite, and 0 or more")
    return points
