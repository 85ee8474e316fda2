"""The gearbox that a call is about, with the user's settings in it.

To all that is above it, the paper's gearbox is the two-speed driveline under other names.
"""

import pickle
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, ClassVar

from ..model.kit.model import Model
from .driveline.assembly import Assembly, assemble
from .driveline.design import CAR_TABLES, Design
from .driveline.reading import read_design


@dataclass(frozen=True)
class Transmission:
    is_the_papers: ClassVar[bool] = False

    model: Model
    values: dict[str, float]  # that the user set: parameters, and inputs to hold
    car: dict[str, Any]  # settings such as "EngineVehicle.mass", not yet checked; the last wins
    folders: dict[str, Path]  # for each of those, where a file that it names lies
    given: tuple[str, ...]  # the names of the settings that are from no file
    built: Assembly | None = None  # from a file

    @property
    def assembly(self) -> Assembly:
        assert self.built
        return self.built

    @property
    def design(self) -> Design:
        return self.assembly.design

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter's value, and the inputs that are held."""
        return {v.name: v.start for v in self.model.parameters} | self.values

    @property
    def optional(self) -> frozenset[str]:
        """The parameters and outputs that an FMU in its place may lack."""
        return frozenset()

    @cached_property
    def held_inputs(self) -> dict[str, float]:
        return {v.name: self.values[v.name] for v in self.model.inputs if v.name in self.values}

    def variable(self, part: str, key: str) -> str:
        """Return the model's name for a variable of one of the design's parts."""
        return f"{part}.{key}"

    def title(self, part: str) -> str:
        """Return what to call a part's loss."""
        return part

    def where_to_set(self, key: str) -> str:
        """For a message on a copy of J1, a ratio or a lag."""
        return f"the file of {self.model.name}"

    def with_values(self, values: Mapping[str, float]) -> "Transmission":
        """Return it with other values of its parameters, in its design too."""
        document = self._document(values)
        built = assembled(read_design(self.design.source, document, {}, self.design.folder))
        return replace(self, values=self.values | dict(values), built=built)

    def in_a_car(self) -> "Transmission":
        """A flange, or a shaft that stands for the whole car, leaves that mass to the load."""
        shafts = (part for part in self.design.of("shafts") if "inertia_in_car" in part.values)
        inertias = {f"{part.name}.inertia": part["inertia_in_car"] for part in shafts}
        return (self.with_values(inertias) if inertias else self).without_flanges()

    def without_flanges(self, as_ports: bool = False) -> "Transmission":
        """Return it as if its file had none. `as_ports` lets their shafts take a torque instead."""
        design, flanges = self.design, self.design.of("flanges")
        if not flanges:
            return self
        document = _without_the_car(design)
        del document["flanges"]
        for shaft in {flange["shaft"] for flange in flanges if as_ports}:
            document["shafts"][shaft]["port"] = True
        source = f"{design.source} without its flanges"
        built = assembled(read_design(source, document, {}, design.folder))
        left = {v.name for v in built.model.parameters + built.model.inputs}
        values = {name: x for name, x in self.values.items() if name in left}
        return replace(self, model=built.model, values=values, built=built)

    def started_by(self, shafts: list[str], disconnect: str | None) -> "Transmission":
        """Return it with no start of its own, and with these shafts' start speeds to be set."""
        built = _started_by(_Content.of(self.design), tuple(shafts), disconnect)
        values = {name: x for name, x in self.values.items() if not is_a_start(name)}
        return replace(self, model=built.model, values=values, built=built)

    def tables(self, values: Mapping[str, float]) -> dict[str, Any]:
        """Return the tables of a parameter file that gives this gearbox with these values."""
        held = {v.name: values[v.name] for v in self.model.inputs if v.name in values}
        return {"driveline": self._document(values)} | ({self.design.name: held} if held else {})

    def _document(self, values: Mapping[str, float]) -> dict[str, Any]:
        design = self.design
        document = _without_the_car(design)
        for name in (v.name for v in self.model.parameters if v.name in values):
            part, _, key = name.rpartition(".")
            (document[design.parts[part].table][part] if part else document)[key] = values[name]
        return document


def _without_the_car(design: Design) -> dict[str, Any]:
    return deepcopy({k: x for k, x in design.document.items() if k not in CAR_TABLES})


@dataclass(frozen=True)
class _Content:
    """A design as a cache's key. Checking one takes longer than a short drive."""

    pickled: bytes
    design: Design = field(compare=False)

    @classmethod
    def of(cls, design: Design) -> "_Content":
        return cls(pickle.dumps(design), design)


def assembled(design: Design) -> Assembly:
    return _assembled(_Content.of(design))


@lru_cache(maxsize=32)
def _assembled(content: _Content) -> Assembly:
    return assemble(content.design)


@lru_cache(maxsize=32)
def _started_by(content: _Content, shafts: tuple[str, ...], disconnect: str | None) -> Assembly:
    design, document = content.design, _without_the_car(content.design)
    document.pop("start_gear", None)
    if disconnect:  # so that `gear` shows the gear while a motor drives alone
        document["clutches"][disconnect]["role"] = "disconnect"
    for name, shaft in document["shafts"].items():
        shaft.pop("start_speed", None)
        shaft.update({"start_speed": 0.0} if name in shafts else {})
    for spring in document.get("springs", {}).values():
        spring.pop("start_twist", None)
    return assemble(read_design(design.source, document, {}, design.folder))


def is_a_start(name: str) -> bool:
    """Return whether a gearbox's setting is one like start_speed, start_gear or w1_start."""
    key = name.rpartition(".")[2]
    return key.endswith("_start") or key.removeprefix("start_") in _STARTS


_STARTS = ("speed", "gear", "twist", "stroke", "meshed")
