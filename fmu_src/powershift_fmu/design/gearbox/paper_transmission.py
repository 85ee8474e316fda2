"""The paper's gearbox as a driveline: all in which the two differ is in this adapter."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from ...model.control.model import ControllerNames
from ...model.kit.errors import PowershiftError
from ...model.powershift.gearbox import GEARBOX, IDEAL_OUTPUTS, IDEAL_PARAMETERS
from ..driveline.assembly import Assembly, assemble
from ..driveline.design import Design
from ..driveline.elements import KINDS, TABLES
from ..driveline.part import Part
from .transmission import Transmission

# Its shafts are "1" and "2", and its clutches "a" and "b". Any other variable is like lag_a.
SYMBOLS = {
    "inertia": "J{}",
    "damping": "damping{}",
    "start_speed": "w{}_start",
    "speed": "w{}",
    "angle": "phi{}",
    "command": "Kc{}",
    "ratio": "R{}",
}
SHAFTS, CLUTCHES = ("1", "2"), ("a", "b")


@dataclass(frozen=True)
class PaperTransmission(Transmission):
    starts_by_parameters: ClassVar[bool] = True
    kept_engine_start: ClassVar[str | None] = "w1_start"  # the paper's 1000 rpm

    @cached_property
    def design(self) -> Design:
        p = self.parameters

        def part(table: str, name: str, **fixed: Any) -> Part:
            keys = {key: self.variable(name, key) for key in TABLES[table].parameters}
            return KINDS[table](name, fixed | {key: p[x] for key, x in keys.items() if x in p})

        parts = {n: part("shafts", n) for n in SHAFTS}
        parts |= {
            c: part("clutches", c, a="1", b="2", ratio=Fraction(p[f"R{c}"])) for c in CLUTCHES
        }
        return Design(
            source=GEARBOX.name, name=GEARBOX.name, description=GEARBOX.description,
            input="1", output="2", start_gear=None, values={}, parts=parts,
            gears={"1": ("a",), "2": ("b",)}, document={},
        )  # fmt: skip

    @cached_property
    def assembly(self) -> Assembly:
        """Only the car asks for it."""
        Ra, Rb = self.parameters["Ra"], self.parameters["Rb"]
        if not Ra > Rb > 0:
            raise PowershiftError(
                f"for ShiftController, Ra = {Ra!r} and Rb = {Rb!r} fail: a car needs Ra > Rb > 0"
            )
        return assemble(self.design)

    @property
    def optional(self) -> frozenset[str]:
        """All that the ideal clutch does not need."""
        optional = {*GEARBOX.parameters, *GEARBOX.outputs} - {*IDEAL_PARAMETERS, *IDEAL_OUTPUTS}
        return frozenset(variable.name for variable in optional)

    @property
    def noun(self) -> str:
        return "gearbox"

    @property
    def pictured(self) -> Design | None:
        """Its FMU shows its equations instead."""
        return None

    @property
    def load_inertias(self) -> dict[str, float] | None:
        """Its load suits any ratios."""
        return {name: self.parameters[name] for name in ("J1", "J2")}

    def controller_names(self, usual: ControllerNames) -> ControllerNames:
        """Its controller needs no sensor, and has the paper's symbols."""
        keys = [(clutch, key) for clutch in usual.elements for key in ("command", "lag")]
        return usual._replace(
            name="ShiftController",
            has_sensors=False,
            input_shafts=(),
            fingerprint=None,
            renamed=tuple((".".join(key), self.variable(*key)) for key in keys),
        )

    def variable(self, part: str, key: str) -> str:
        if key == "torque":
            return f"M{part}" if part in SHAFTS else f"Mc{part}"
        return SYMBOLS.get(key, key + "_{}").format(part)

    def title(self, part: str) -> str:
        return f"damping{part}" if part in SHAFTS else f"clutch {part}"

    def where_to_set(self, key: str) -> str:
        return f"{GEARBOX.name}.{key}"

    def with_values(self, values: Mapping[str, float]) -> Transmission:
        return replace(self, values=self.values | dict(values))

    def started_by(
        self, shafts: list[str], disconnect: str | None, variator: str | None
    ) -> Transmission:
        return self

    def tables(self, values: Mapping[str, float]) -> dict[str, Any]:
        return {GEARBOX.name: dict(values)}
