"""A driveline to step in a user's loop, and to analyse."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from math import inf
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from ..design.driveline.chart import GearFacts, gear_facts
from ..design.driveline.linear import LinearModel, linear_model
from ..design.driveline.reading import ModelFile, ModelSource
from ..design.gearbox.resolution import fastest_swing, unresolved, usual_modes
from ..design.gearbox.variants import CarFiles, gearbox_alone
from ..design.settings.parameter_file import Parameters, Settings
from ..files import PathLike
from ..model.driveline import ringing
from ..model.kit.declaration import STEP
from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.kit.stepper import Stepper, require_finite
from ..model.powershift.gearbox import GEARBOX
from ..warning import warn

if TYPE_CHECKING:
    from ..results.plots import Figure


class DrivelineState(Mapping[str, Any]):
    """The outputs at the end of a step: `state["C.torque"]`, or `state.C.torque`. Immutable."""

    def __init__(self, identity: int, places: Mapping[str, int], flat: tuple[Any, ...]) -> None:
        self._identity, self._places, self._flat = identity, places, flat

    def __getitem__(self, name: str) -> Any:
        if name not in self._places:
            raise KeyError(f"there is no output {name!r}{did_you_mean(str(name), self)}")
        return self._flat[self._places[name]]

    def __getattr__(self, name: str) -> Any:
        places = vars(self).get("_places", {})
        if name in places:
            return self[name]
        members = {key[len(name) + 1 :]: self[key] for key in places if key.startswith(f"{name}.")}
        if not members:
            raise AttributeError(f"there is no part {name!r}")
        return SimpleNamespace(**members)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __repr__(self) -> str:
        return f"DrivelineState({dict(self)!r})"


class Driveline:
    """Any gearbox, from a driveline file or a template's name, to step inside your loop.

    `parameters`, a dict or a TOML file, replace any of the file's values, by names such as
    "C.lag", "P1.sun_teeth", "engine.start_speed" or "substeps".
    `state` is immutable. Keep it and assign it again to roll back. It serves as any `model=`.

    >>> box = Driveline("two-speed", {"low.peak": 1.2})
    >>> box.step(0.01, {"input.torque": 40, "low.command": 80})["low.torque"]
    80.0
    >>> box.gears["1"].ratio
    3.0
    """

    def __init__(self, model: ModelSource | None, parameters: Parameters = None) -> None:
        settings = Settings.of(parameters)
        files = CarFiles(settings, model)
        transmission = gearbox_alone(settings, files)
        if transmission.model is GEARBOX:
            raise PowershiftError("a Driveline needs a driveline file, or a template's name")
        self._assembly = transmission.assembly
        document = {**files.document, **self._assembly.design.document}
        self._file = ModelFile(files.source, document, files.folder.resolve())
        if held := list(transmission.held_inputs):
            raise PowershiftError(f"{held[0]} is an input: give it to step()")
        self._model = declared = self._assembly.model
        self._stepper = Stepper(declared, declared.configured({}))
        self._inputs = {v.name: (place, v) for place, v in enumerate(declared.inputs)}
        self._places = {v.name: i for i, v in enumerate(declared.states) if not v.quantity.internal}
        self._flat = declared.start(self._stepper.parameters, [0.0] * len(declared.inputs))
        require_finite(self._flat)
        self._swing = fastest_swing(self._assembly, {}, usual_modes(self._assembly))
        self._longest_step = 0.0
        self._flanges = self._assembly.design.of("flanges")
        self._started = [v.name for v in declared.states].index("started")

    def __repr__(self) -> str:
        design, state = self._assembly.design, self.state
        speeds = ", ".join(f"{s}={state[f'{s}.speed']:.6g}" for s in design.ports or design.shafts)
        gears = f", gears {' '.join(design.gears)}" if design.gears else ""
        parts = f"{len(design.shafts)} shafts{gears}"
        return f"<Driveline {design.name} ({parts}) at {speeds} rad/s, gear={state['gear']}>"

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw its layout, and save the figure if a path is given."""
        from ..results.layout_figure import layout_figure  # Matplotlib is slow to import
        from ..results.plots import save_figure

        figure = layout_figure(self._assembly.design)
        if path is not None:
            save_figure(figure, path)
        return figure

    def _repr_png_(self) -> bytes:
        return self.plot()._repr_png_()

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter of its FMU, in SI units."""
        return {v.name: v.start for v in self._model.parameters}

    @property
    def inputs(self) -> list[str]:
        """The names that `step` takes."""
        return list(self._inputs)

    @property
    def state(self) -> DrivelineState:
        return DrivelineState(self._model.identity, self._places, self._flat)

    @state.setter
    def state(self, saved: DrivelineState) -> None:
        if getattr(saved, "_identity", None) != self._model.identity:
            raise PowershiftError(f"that is no state of this {self._model.name} driveline")
        self._flat = saved._flat

    def step(
        self, step: float, inputs: Mapping[str, float] | None = None, /, **more: float
    ) -> DrivelineState:
        """Hold the inputs for `step` seconds, and return the state at the end. Others are zero."""
        values = [0.0] * len(self._inputs)
        for name, value in {**(inputs or {}), **more}.items():
            if name not in self._inputs:
                hint = did_you_mean(name, self._inputs)
                raise PowershiftError(f"{self._model.name} has no input {name!r}{hint}")
            place, variable = self._inputs[name]
            values[place] = variable.checked(value)
        length = STEP.checked(step)
        if length > self._longest_step:
            self._longest_step = length
            if note := unresolved(self._swing, length, self._stepper.parameters.substeps):
                self._longest_step = inf  # once is enough
                warn(note)
        before = self._flat
        if self._flanges and not before[self._started]:  # only now are their speeds known
            before = self._model.start(self._stepper.parameters, values)
        self._flat = self._stepper.advance(before, values, length)
        for flange in self._flanges:
            swings = self._places[f"{flange.name}.ringing"]
            if self._flat[swings] and not before[swings]:
                warn(ringing.advice(flange.name, flange["inertia"]))
        return self.state

    @cached_property
    def gears(self) -> dict[str, GearFacts]:
        """The shift chart: each gear's ratio, efficiency, torques, slips and frequencies."""
        return gear_facts(self._assembly)

    def linear(self, locked: str | int | Iterable[str] = ()) -> LinearModel:
        """Return (A, B, C, D), with names, for a gear or for any elements that are locked.

        Each other clutch's torque is an input. Backlash is closed, and gears lose nothing. A
        converter, or a variator at its start ratio, is rigid in a gear or if it is named, and else
        passes no torque. A dynamometer holds its shaft if it is named.
        """
        return linear_model(self._assembly, locked)
