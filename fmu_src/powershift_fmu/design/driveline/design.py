"""A driveline as its file describes it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ...model.kit.errors import PowershiftError
from ...units import split
from .elements import TABLES as TABLES
from .elements.clutches import ROLES as ROLES
from .keys import HOUSING as HOUSING
from .keys import named

CAR_FMUS = ("EngineVehicle", "ElectricVehicle", "ShiftController")
CAR_TABLES = (*CAR_FMUS, "motors", "battery", "schedule")

GEARING = ("meshes", "planetary", "differentials")
FRICTION = ("clutches", "brakes")
LOCKING = (*FRICTION, "freewheels", "dogs")  # what a gear can list


@dataclass(frozen=True)
class Part:
    table: str
    name: str
    values: Mapping[str, Any]  # those that the file gives, in SI units

    def __getitem__(self, key: str) -> Any:
        if key in self.values:
            return self.values[key]
        if key == "preload_pressure":
            return self["kiss_pressure"]
        return Fraction(1) if key == "ratio" else TABLES[self.table].parameters[key].start

    def without(self, *keys: str) -> "Part":
        return replace(self, values={key: x for key, x in self.values.items() if key not in keys})

    def with_values(self, **values: Any) -> "Part":
        part = replace(self, values={**self.values, **values})
        TABLES[self.table].check(dict(part.values))
        return part

    @property
    def is_hydraulic(self) -> bool:
        return "gain" in self.values

    def fill_time_at(self, oil_temperature: float) -> float:
        curve = self.values.get("fill_temperature")
        factor = np.interp(oil_temperature, curve.x, curve.y) if curve else 1.0
        return float(self["fill_time"] * factor)

    @property
    def shafts(self) -> list[str]:
        ends = [self[key] for key in TABLES[self.table].shafts]
        return [*ends, HOUSING] if len(ends) == 1 else ends


@dataclass(frozen=True)
class Design:
    source: str  # for messages
    folder: Path  # of the files that it names
    name: str
    description: str
    input: str | None
    output: str | None
    start_gear: str | None
    values: Mapping[str, float]  # the parameters at the top level
    parts: Mapping[str, Part]
    gears: Mapping[str, tuple[str, ...]]
    document: Mapping[str, Any]  # the gearbox as it was read, for a run's record
    car: Mapping[str, Any] = field(default_factory=dict)

    def with_parts(self, parts: Iterable[Part]) -> "Design":
        """Each takes the place of the part with its name."""
        return replace(self, parts={**self.parts, **{part.name: part for part in parts}})

    def without_parts(self, names: Collection[str]) -> "Design":
        return replace(self, parts={n: part for n, part in self.parts.items() if n not in names})

    def with_values(self, values: Mapping[str, float]) -> "Design":
        """They are named as the model's parameters are: "C.lag" or "substeps"."""
        changes: dict[str, dict[str, float]] = defaultdict(dict)
        for name, value in values.items():
            part, _, key = name.rpartition(".")
            changes[part][key] = value
        top, parts = changes.pop("", {}), []
        for name, changed in changes.items():
            with named(f"{self.source}, {self.parts[name].table}.{name}"):
                parts.append(self.parts[name].with_values(**changed))
        return replace(self.with_parts(parts), values={**self.values, **top})

    def recorded(self, values: Mapping[str, float]) -> dict[str, Any]:
        """Return it as a run's record has it, with these values of its parameters."""
        document = deepcopy(dict(self.document))
        for table in TABLES.keys() & document.keys():
            if document[table] and not self.of(table):
                del document[table]
        for name, value in values.items():
            part, _, key = name.rpartition(".")
            (document[self.parts[part].table][part] if part else document)[key] = value
        return document

    def of(self, *tables: str) -> list[Part]:
        """Return the parts of these tables, in the order of the tables and then of the file."""
        return [part for table in tables for part in self.parts.values() if part.table == table]

    def names(self, *tables: str) -> list[str]:
        """Return the names in these tables, in the order of the file."""
        return [part.name for part in self.parts.values() if part.table in tables]

    @property
    def shafts(self) -> list[str]:
        return self.names("shafts")

    @property
    def ports(self) -> list[str]:
        ends = self.input, self.output
        return [p.name for p in self.of("shafts") if p.values.get("port") or p.name in ends]

    @property
    def lossy(self) -> list[Part]:
        return [part for part in self.of(*GEARING) if "efficiency" in part.values]

    def inertias_on(self, shaft: str) -> list[Part]:
        """Return the shaft itself, and the flanges that add another model's inertia to it."""
        return [self.parts[shaft], *(x for x in self.of("flanges") if x["shaft"] == shaft)]

    def states_units(self, part: Part) -> bool:
        """Return whether a number in one of the part's lists is written with its unit."""
        lists = (x for x in self.document[part.table][part.name].values() if isinstance(x, list))
        return any(split(value) for values in lists for value in values)

    def error(self, entry: str, problem: str) -> PowershiftError:
        return PowershiftError(f"{self.source}, {entry}: {problem}")


def gear_number(name: str) -> int:
    return -int(name[1:] or 1) if name.startswith("R") else int(name)


def gear_name(number: int) -> str:
    return "R" if number == -1 else f"R{-number}" if number < 0 else str(number)
