"""A driveline as its file describes it."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...model.kit.errors import PowershiftError
from ...units import split
from .elements import TABLES
from .keys import named
from .part import Part

CAR_FMUS = ("EngineVehicle", "ElectricVehicle", "ShiftController")
PLANT_TABLES = ("EngineVehicle", "ElectricVehicle", "motors", "battery")
ACTUAL, DISTURBANCES = "actual", "disturbances"
UNKNOWN_TO_THE_CONTROLLER = (ACTUAL, DISTURBANCES)
LATER_TABLES = ("shifts", *UNKNOWN_TO_THE_CONTROLLER)  # than release 1.2.0
CAR_TABLES = (*CAR_FMUS, "motors", "battery", "schedule", *LATER_TABLES)


@dataclass(frozen=True)
class Design:
    source: str  # for messages
    name: str
    description: str
    input: str | None
    output: str | None
    start_gear: str | None
    values: Mapping[str, float]  # the parameters at the top level
    parts: Mapping[str, Part]
    gears: Mapping[str, tuple[str, ...]]
    document: Mapping[str, Any]  # the gearbox as it was read, for a run's record

    def with_part(self, name: str, **values: Any) -> "Design":
        """Return it with these values for some keys of one part."""
        part = self.parts[name]
        changed = {**part.values, **values}
        with named(f"{self.source}, {part.table}.{name}"):
            part.keys.check(changed)  # which also fills in what follows from them
        return replace(self, parts={**self.parts, name: replace(part, values=changed)})

    def with_values(self, values: Mapping[str, float]) -> "Design":
        """They are named as the model's parameters are: "C.lag" or "substeps"."""
        changes: dict[str, dict[str, float]] = defaultdict(dict)
        for name, value in values.items():
            part, _, key = name.rpartition(".")
            changes[part][key] = value
        design = replace(self, values={**self.values, **changes.pop("", {})})
        for part, changed in changes.items():
            design = design.with_part(part, **changed)
        return design

    def without_keys(self, *keys: str) -> "Design":
        """Return it as if no part had these."""
        parts = {
            name: replace(part, values={k: x for k, x in part.values.items() if k not in keys})
            for name, part in self.parts.items()
        }
        return replace(self, parts=parts)

    def without_parts(self, names: Collection[str]) -> "Design":
        return replace(self, parts={n: part for n, part in self.parts.items() if n not in names})

    def recorded(self, values: Mapping[str, float]) -> dict[str, Any]:
        """Return it as a run's record has it, with these values of its parameters."""
        document = dict(self.document)
        for table in TABLES.keys() & document.keys():
            if document[table] and not self.of(table):
                del document[table]
            else:
                document[table] = {name: dict(entry) for name, entry in document[table].items()}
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
