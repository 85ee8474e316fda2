"""A part of a driveline. Each kind of element is a subclass, which says all that sets it apart."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...tables.timeline import Floats
from .keys import HOUSING, Keys
from .symbols import Shape


class Limit(NamedTuple):
    """Kinds that have the same limit count together."""

    plural: str
    most: int


class TorquePanel(Enum):
    """The title of the report's panel that has an element's torque."""

    OUTSIDE = "Torque from outside"
    OTHER_MODELS = "Torque on other models"
    CLUTCH = "Clutch"  # a panel for each, with its capacity
    INSIDE = "Torque inside"


class Trace(NamedTuple):
    """A signal that has a panel, which all parts with that signal share."""

    key: str
    label: str


@dataclass(frozen=True)
class Run:
    """A finished run, as a part reads it."""

    signals: Mapping[str, Floats]
    parameters: Mapping[str, float]
    variable: Callable[[str, str], str]  # the model's name for a part's key

    def has(self, part: str, key: str) -> bool:
        return self.variable(part, key) in self.signals

    def signal(self, part: str, key: str) -> Floats:
        return self.signals[self.variable(part, key)]

    def parameter(self, part: str, key: str) -> float:
        return self.parameters[self.variable(part, key)]

    def duration(self, steps: Any) -> float:
        """Return the length of the steps for which `steps` is true."""
        return float(np.diff(self.signals["time"])[steps].sum())


@dataclass(frozen=True)
class Part:
    name: str
    values: Mapping[str, Any]  # those that the file gives, in SI units

    # Its table in a driveline file.

    table: ClassVar[str]
    noun: ClassVar[str]
    keys: ClassVar[Keys]
    limit: ClassVar[Limit]
    inputs: ClassVar[tuple[str, ...]] = ()  # the keys of the model's inputs
    start_inputs: ClassVar[tuple[str, ...]] = ()  # those that a Modelica model's start may read
    starts: ClassVar[tuple[str, ...]] = ()  # the keys that say how it starts

    def __getitem__(self, key: str) -> Any:
        if key in self.values:
            return self.values[key]
        return Fraction(1) if key == "ratio" else self.keys.parameters[key].start

    @property
    def shafts(self) -> list[str]:
        ends = [self[key] for key in self.keys.shafts]
        return [*ends, HOUSING] if len(ends) == 1 else ends

    @property
    def is_hydraulic(self) -> bool:
        return "gain" in self.values

    def fill_time_at(self, oil_temperature: float) -> float:
        curve = self.values.get("fill_temperature")
        factor = np.interp(oil_temperature, curve.x, curve.y) if curve else 1.0
        return float(self["fill_time"] * factor)

    # In the shift chart and the linear models.

    is_gearing: ClassVar[bool] = False  # it never slips, and the build eliminates it
    is_locking: ClassVar[bool] = False  # a gear can list it
    is_friction: ClassVar[bool] = False  # it has a capacity and a temperature
    carries_the_drive: ClassVar[bool] = False  # a gear's ratio counts it as rigid
    is_rigid_in_a_gear: ClassVar[bool] = False  # so does a gear's linear model
    is_rigid_in_a_run: ClassVar[bool] = False  # and the search for swings that a step damps away

    def slip(self) -> Mapping[str, Fraction | int]:
        """Return the speed across it, as a factor for each shaft's speed."""
        a, b = self.shafts
        return {a: 1, b: -self["ratio"]}

    def at_other_ratios(self) -> list["Part"]:
        """Return what the shift chart tries if its ratio stops the drive."""
        return []

    @property
    def has_efficiency(self) -> bool:
        return False

    @property
    def rolling_ends(self) -> tuple[str, str]:
        """The shafts across which the friction of its efficiency acts."""
        return self.shafts[0], HOUSING

    # In the layout figure, `inspect` and the Modelica example.

    colour: ClassVar[str] = "#1a1a1a"
    has_an_open_end: ClassVar[bool] = False  # in place of the housing

    def symbol(self, downwards: bool) -> list[Shape]:
        """`downwards` says that its first shaft is drawn above its second."""
        return []

    @property
    def has_unlike_ends(self) -> bool:
        """Whether the figure must say which shaft is which."""
        return bool(self["ratio"] != 1)

    def caption(self) -> list[str]:
        """Return the lines under its noun."""
        return [f"a = {float(self['ratio']):.4g} b"] if self["ratio"] != 1 else []

    def note(self, oil_temperature: float) -> str:
        """Return a line for `inspect`, on numbers that the shift chart does not show."""
        return ""

    def example_inputs(self, closed_to: float | None) -> dict[str, float]:
        """Return inputs that put it to work. A gear that lists it gives the capacity it needs."""
        return {}

    # In the figures and the summary of a run.

    torque_key: ClassVar[str] = "torque"
    torque_panel: ClassVar[TorquePanel | None] = None  # None if it has no torque to draw
    traces: ClassVar[tuple[Trace, ...]] = ()
    is_in_the_summary: ClassVar[bool] = False  # with its greatest torque and its heat

    @property
    def main_shaft(self) -> str | None:
        """A shaft whose speed is drawn with those of the ports."""
        return None

    def problems(self, run: Run) -> list[str]:
        """Return what it failed to do, for the summary and the report."""
        return []

    def warnings(self, run: Run) -> list[str]:
        """Return why the run may be inexact."""
        return []

    def signals_for_warnings(self) -> list[str]:
        """Return the outputs that a sweep must record for `warnings`."""
        return []

    # In the energy account, in joules over the run. Its output `heat`, if any, counts as a loss.

    def external_torque(self, run: Run) -> tuple[Floats, str] | None:
        """Return the torque that it brings in from outside, and the shaft on which that acts."""
        return None

    def kinetic_gain(self, run: Run) -> float:
        return 0.0

    def elastic_gain(self, run: Run) -> float:
        return 0.0

    def damping_loss(self, run: Run, summed: float | None) -> float | None:
        """`summed` is its internal state `loss`, where the run has that. None is no damping."""
        return summed or None
