"""The gearbox that a call is about, with the user's settings in it.

To all that is above it, the paper's gearbox is the two-speed driveline under other names.
"""

import pickle
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar

from ...model.control.model import ControllerNames
from ...model.driveline.variators import Variator
from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from ...warning import warn
from ..driveline.assembly import Assembly, assemble
from ..driveline.design import UNKNOWN_TO_THE_CONTROLLER, Design
from ..driveline.keys import IN_CAR
from ..settings.car_settings import CarSettings
from ..settings.origins import Setting

COUPLING_DELAY = "coupling_delay"  # of a flange and of the load


@dataclass(frozen=True)
class Transmission:
    starts_by_parameters: ClassVar[bool] = False  # so that an FMU in its place needs no saved state
    kept_engine_start: ClassVar[str | None] = None  # a start speed that an engine's SSP leaves

    model: Model
    values: dict[str, float]  # that the user set: parameters, and inputs to hold
    settings: Mapping[str, Setting[Any]]  # the gearbox's, by name, that overrule its file
    car_settings: CarSettings
    built: Assembly | None = None  # from a file; variants share it, and differ in their `values`
    actual: "Transmission | None" = None  # if [actual] sets the plant apart from this belief

    @property
    def given_settings(self) -> list[Setting[Any]]:
        """Those of the gearbox and the car that are from no file, and known to the controller."""
        settings = (*self.settings.values(), *self.car_settings.entries)
        return [x for x in settings if x.is_given and x.table not in UNKNOWN_TO_THE_CONTROLLER]

    @cached_property
    def assembly(self) -> Assembly:
        """Its design has the `values`."""
        assert self.built
        values = {name: x for name, x in self.values.items() if name not in self.held_inputs}
        return replace(self.built, design=self.built.design.with_values(values))

    @property
    def _built_design(self) -> Design:
        """What is derived from this, and not from `design`, is assembled once for all variants."""
        assert self.built
        return self.built.design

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

    @property
    def starts(self) -> frozenset[str]:
        """The names of the settings that say how it starts."""
        parts = self.design.parts.values()
        keys = (self.variable(part.name, key) for part in parts for key in part.starts)
        return frozenset(("start_gear", *keys))

    @cached_property
    def held_inputs(self) -> dict[str, float]:
        return {v.name: self.values[v.name] for v in self.model.inputs if v.name in self.values}

    @property
    def noun(self) -> str:
        """What to call it in a message, as in "... is no gearbox FMU"."""
        return self.model.name

    @property
    def pictured(self) -> Design | None:
        """The design whose layout is its FMU's picture."""
        return self.design

    @property
    def load_inertias(self) -> dict[str, float] | None:
        """J1 and J2, if our load can be built for it even where no controller can."""
        return None

    def controller_names(self, usual: ControllerNames) -> ControllerNames:
        """Return what its controller and that one's variables are called."""
        return usual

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
        known = {v.name: v for v in self.model.parameters}
        checked = {name: known[name].checked(x) for name, x in values.items() if name in known}
        built = assembled(self._built_design.with_values(checked))
        return replace(self, values=self.values | dict(values), built=built)

    def without_what_a_drive_sets(self) -> "Transmission":
        """A file may hold these for other commands, but one that is given would be a mistake."""
        setters = dict.fromkeys(self.starts, "the cycle's first speed")
        setters[COUPLING_DELAY] = "the master's stepping"
        flanges = self.design.of("flanges")
        idle = {self.variable(x.name, key) for x in flanges for key in (*x.keys.all, *x.inputs)}
        for setting in self.given_settings:
            if setting.name in idle:
                warn(f"{setting.name} has no effect: a drive leaves the flanges out")
        if given := next((x for x in self.given_settings if x.key in setters), None):
            name = f"{given.table or self.model.name}.{given.key}"
            raise PowershiftError(f"{name} is set by {setters[given.key]}")
        values = {name: x for name, x in self.values.items() if name not in setters}
        car = self.car_settings.without(COUPLING_DELAY)
        return replace(self, values=values, car_settings=car)

    def in_a_car(self) -> "Transmission":
        """Keys such as inertia_in_car replace the bench's values, and the flanges are left out."""
        values = {
            f"{part.name}.{key}": part[key + IN_CAR]
            for part in self.design.parts.values()
            for key in part.keys.parameters
            if key + IN_CAR in part.values
        }
        return (self.with_values(values) if values else self).without_flanges()

    def without_flanges(self, as_ports: bool = False) -> "Transmission":
        """Return it as if its file had none. `as_ports` lets their shafts take a torque instead."""
        if not (flanges := self.design.of("flanges")):
            return self
        design = self._built_design
        for flange in flanges if as_ports else ():
            design = design.with_part(flange["shaft"], port=True)
        design = design.without_parts(design.names("flanges"))
        built = assembled(replace(design, source=f"{design.source} without its flanges"))
        left = {v.name for v in built.model.parameters + built.model.inputs}
        values = {name: x for name, x in self.values.items() if name in left}
        return replace(self, model=built.model, values=values, built=built)

    def started_by(
        self, shafts: list[str], disconnect: str | None, variator: str | None
    ) -> "Transmission":
        """Return it without its file's start, and with these shafts' start speeds to be set."""
        design = self._built_design.without_keys("start_speed", "start_twist")
        design = replace(design, start_gear=None)
        for shaft in shafts:
            design = design.with_part(shaft, start_speed=0.0)
        if disconnect:  # so that `gear` shows the gear while a motor drives alone
            design = design.with_part(disconnect, role="disconnect")
        if variator:  # that our controller works
            design = design.with_part(variator, start_ratio=Variator().start_ratio)
        built, starts = assembled(design), self.starts
        values = {name: x for name, x in self.values.items() if name not in starts}
        return replace(self, model=built.model, values=values, built=built)

    def tables(self, values: Mapping[str, float]) -> dict[str, Any]:
        """Return the tables of a parameter file that gives this gearbox with these values."""
        held = {v.name: values[v.name] for v in self.model.inputs if v.name in values}
        parameters = {v.name: values[v.name] for v in self.model.parameters if v.name in values}
        driveline = self.design.recorded(parameters)
        return {"driveline": driveline} | ({self.design.name: held} if held else {})


def assembled(design: Design) -> Assembly:
    """Checking a design takes longer than a short drive, so the last few are kept."""
    return _assembled(pickle.dumps(design))


@lru_cache(maxsize=32)
def _assembled(pickled: bytes) -> Assembly:
    return assemble(pickle.loads(pickled))
