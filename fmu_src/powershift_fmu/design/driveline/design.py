"""A driveline as its file describes it, and the keys that such a file may have."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ...model.driveline import variables as v
from ...model.kit.declaration import Variable
from ...model.kit.errors import PowershiftError
from ...model.kit.records import scalars_of
from ...units import split

HOUSING = "housing"
CAR_FMUS = ("EngineVehicle", "ElectricVehicle", "ShiftController")
CAR_TABLES = (*CAR_FMUS, "motors", "battery", "schedule")
INPUT_KEYS = (".torque", ".command")
ROLES = ("launch", "lockup", "disconnect", "shift", "synchroniser")  # of a clutch or a brake


class Keys(NamedTuple):
    """Of the entries of one table."""

    shafts: tuple[str, ...]  # each names a shaft, and must be there
    required: tuple[str, ...]
    fixed: tuple[str, ...]  # by the build; the others are parameters of the FMU
    parameters: dict[str, Variable]

    @property
    def all(self) -> list[str]:
        return [*self.shafts, *self.fixed, *self.parameters]


def _parameters(*records: type) -> dict[str, Variable]:
    return {x.name: x for record in records for x in scalars_of(record)}


TEETH = ("sun_teeth", "ring_teeth")
CONVERTER_LISTS = {  # and the unit of their bare numbers
    "speed_ratio": "1",
    "torque_ratio": "1",
    "capacity": "N.m.s2/rad2",
    "k_factor": "rpm/sqrt(N.m)",
    "mp1000": "N.m",
}
TABLES = {
    "shafts": Keys((), (), ("port",), _parameters(v.Shaft, v.StartSpeed)),
    "meshes": Keys(("a", "b"), ("ratio",), ("ratio",), _parameters(v.LossyGear)),
    "planetary": Keys(
        ("sun", "carrier", "ring"), TEETH, (*TEETH, "double_pinion"), _parameters(v.LossyGear)
    ),
    "differentials": Keys(("case", "left", "right"), (), (), {}),
    "clutches": Keys(("a", "b"), (), ("ratio", "friction", "role"), _parameters(v.Clutch)),
    "brakes": Keys(("shaft",), (), ("ratio", "friction", "role"), _parameters(v.Clutch)),
    "freewheels": Keys(("a", "b"), (), (), {}),
    "springs": Keys(("a", "b"), ("stiffness",), (), _parameters(v.Spring)),
    "converters": Keys(
        ("pump", "turbine"), ("speed_ratio", "torque_ratio"), (*CONVERTER_LISTS,), {}
    ),
}
GEARING = ("meshes", "planetary", "differentials")
FRICTION = ("clutches", "brakes")
LOCKING = (*FRICTION, "freewheels")


@dataclass(frozen=True)
class Part:
    table: str
    name: str
    values: Mapping[str, Any]  # those that the file gives, in SI units

    def __getitem__(self, key: str) -> Any:
        if key in self.values:
            return self.values[key]
        return TABLES[self.table].parameters[key].start

    @property
    def shafts(self) -> list[str]:
        ends = [self[key] for key in TABLES[self.table].shafts]
        return [*ends, HOUSING] if self.table == "brakes" else ends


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
    car: Mapping[str, Any]  # settings such as "EngineVehicle.mass"
    document: Mapping[str, Any]  # the file's own content, with the settings in it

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
