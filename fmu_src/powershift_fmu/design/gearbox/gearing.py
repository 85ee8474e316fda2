"""What a car needs to know of a driveline. Springs and converters count as rigid."""

from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from ..driveline import kinematics
from ..driveline.assembly import Assembly
from ..driveline.chart import GearFacts, gear_facts
from ..driveline.design import gear_name, gear_number
from ..driveline.elements import SWITCHED
from .roles import DISCONNECT, Roles, with_a_gear
from .stepless import Unworkable, Variator, variator_of

# The keys, beside those that a model fixes, that decide the gears, the roles and the shift table.
DECIDING = (
    "role", "inertia", "efficiency", "back_efficiency", "peak", "heat_capacity", "cone",
    "stiffness", "ratio", "min_ratio", "max_ratio",
)  # fmt: skip


class Gearing(Roles):
    def __init__(
        self, assembly: Assembly, motor_shafts: tuple[str, ...], works_a_variator: bool = True
    ) -> None:
        """`motor_shafts` are those of the further motors. A variator counts at its launch ratio."""
        self.variator: Variator | None = None  # that our controller works
        self.variator_problem = ""  # why it works none
        ratio = _split_ratio(assembly, motor_shafts)
        self.is_split = ratio is not None
        if ratio is None:
            assembly = with_a_gear(assembly)
            if works_a_variator and "1" in assembly.design.gears:
                assembly = self._with_its_variator(assembly)
            facts = gear_facts(assembly)
        else:
            assembly = replace(assembly, design=replace(assembly.design, gears={"1": ()}))
            facts = {"1": GearFacts((), ratio, None, 1.0, {}, {}, [], [])}
        if "1" not in facts:
            raise assembly.design.error("gears", "a car needs a shift table with a gear 1")
        super().__init__(assembly, motor_shafts)
        self.shared = self  # by its copies, as a key for what follows from DECIDING alone
        self.facts = {gear: facts[gear] for gear in sorted(facts, key=gear_number)}
        self.elements = [part.name for part in self.design.of(*SWITCHED)]
        self.disconnect = self.having(DISCONNECT) if motor_shafts else None
        self._check_order()
        self.J1 = self.inertia(self.input, ())
        # With all open, and springs and converters passing nothing on either.
        ends = self.input, self.output
        self.free_inertias = [kinematics.inertia_at(self.design, assembly.speeds, x) for x in ends]

    def _with_its_variator(self, assembly: Assembly) -> Assembly:
        try:
            self.variator = variator_of(assembly) if assembly.design.of("variators") else None
        except Unworkable as problem:
            self.variator_problem = str(problem)
        return self.variator.at_launch(assembly) if self.variator else assembly

    @property
    def has_a_geared_neutral(self) -> bool:
        return self.variator is not None and self.variator.has_neutral

    @property
    def gearbox_input(self) -> str:
        """The shaft behind a damper, a converter and a disconnect clutch."""
        shafts = self.design.parts[self.disconnect].shafts if self.disconnect else ()
        return next((shaft for shaft in shafts if shaft not in self.front), self.front[-1])

    def _check_order(self) -> None:
        forward = self.facts["1"].ratio
        for sign in (1, -1):
            gears = sorted((gear_number(g) * sign, f.ratio) for g, f in self.facts.items())
            ratios = [(n, sign * ratio / forward) for n, ratio in gears if n > 0]
            for (_, below), (number, ratio) in pairwise([(0, np.inf), *ratios]):
                if not 0 < ratio < below:
                    raise self.design.error(
                        f"gears.{gear_name(sign * number)}",
                        "a car needs each gear's ratio to be less than that of the gear below, "
                        "and reverse gears alone to turn the output the other way",
                    )

    def inertia(self, shaft: str, names: Collection[str]) -> float:
        """Return the inertia that a torque on a shaft meets, with these elements closed.

        The output is held, unless that stops the shaft.
        """
        speeds = self.closed(names)
        held = speeds.requiring({self.output: Fraction(1)})
        return kinematics.inertia_at(self.design, held if held.solved[shaft] else speeds, shaft)

    def require_a_launch(self) -> None:
        if self.converter or self.disconnect or self.is_split or self.has_a_geared_neutral:
            return
        for gear in (gear for gear in ("1", "R") if gear in self.facts):
            if self.launcher(gear) is None:
                problem = "an engine needs a clutch or a converter to launch with"
                if self.variator_problem:
                    problem += f". Our controller cannot work the variator: {self.variator_problem}"
                raise PowershiftError(f"{self.design.source}, gears.{gear}: {problem}")


def _split_ratio(assembly: Assembly, motor_shafts: tuple[str, ...]) -> float | None:
    """If two motors set the input's speed, return its ratio while one of them stands still."""
    design = assembly.design
    if design.gears or len(motor_shafts) != 2 or not (design.input and design.output):
        return None
    speeds, _ = kinematics.closed(design, assembly.speeds, ())
    ends = [{shaft: Fraction(1)} for shaft in (design.input, design.output)]
    motors = [{shaft: Fraction(1)} for shaft in motor_shafts]
    if len(speeds.free) != 2 or speeds.requiring(*ends).free or speeds.requiring(*motors).free:
        return None
    ratios = (speeds.requiring(motor).ratio(ends[0], design.output) for motor in motors)
    return next((float(ratio) for ratio in ratios if ratio), 1.0)


@dataclass(frozen=True)
class _Meaning:
    model: Model  # one object for all variants that differ in nothing but parameters and roles
    deciding: tuple[object, ...]
    motor_shafts: tuple[str, ...]
    works_a_variator: bool
    assembly: Assembly = field(compare=False)


def gearing_of(
    assembly: Assembly, motor_shafts: tuple[str, ...], works_a_variator: bool = True
) -> Gearing:
    """Exact kinematics take longer than a short drive, so variants share them."""
    parts = assembly.design.parts.values()
    deciding = tuple(part.values.get(key) for part in parts for key in DECIDING)
    meaning = _Meaning(assembly.model, deciding, motor_shafts, works_a_variator, assembly)
    gearing = copy(_gearing(meaning))
    if gearing.variator:
        assembly = gearing.variator.at_launch(assembly)
    gearing.design = replace(assembly.design, gears=gearing.design.gears)
    gearing.assembly = replace(assembly, design=gearing.design)
    return gearing


@lru_cache(maxsize=32)
def _gearing(meaning: _Meaning) -> Gearing:
    return Gearing(meaning.assembly, meaning.motor_shafts, meaning.works_a_variator)
