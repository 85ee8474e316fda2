"""The controller's table for a driveline, from its gears and its kinematics."""

from fractions import Fraction
from itertools import pairwise, product
from math import copysign

import numpy as np

from ..model.control.table import NONE, Gear, ShiftTable, Swap
from ..model.kit.errors import PowershiftError
from .driveline import kinematics
from .driveline.assembly import Assembly
from .driveline.chart import gear_facts
from .driveline.design import FRICTION, gear_name, gear_number
from .roles import LOCKUP, SYNCHRONISER, Roles, with_a_gear

SYNCHRONISER_RESERVE = 2.0  # its teeth hold so many times what a clutch in its place would


class Gearing:
    """What a car needs to know of a driveline. Springs and converters count as rigid."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly = with_a_gear(assembly)
        self.design = assembly.design
        design, facts = assembly.design, gear_facts(assembly)
        if "1" not in facts:
            raise design.error("gears", "a car needs a shift table with a gear 1")
        self.facts = {gear: facts[gear] for gear in sorted(facts, key=gear_number)}
        self.input, self.output = str(design.input), str(design.output)
        self.elements = [part.name for part in design.of(*FRICTION)]
        self._check_order()
        self.sized = [gear for gear in self.facts if gear_number(gear) > 0][:2]

        self.roles = roles = Roles(assembly)
        self.front, self.converter = roles.front, roles.converter
        self.ratio, self.launcher = roles.ratio, roles.launcher
        self.J1 = self.inertia(self.input, ())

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

    def closed(self, names: list[str] | tuple[str, ...]) -> kinematics.Speeds:
        return kinematics.closed(self.design, self.assembly.speeds, names)[0]

    def inertia(self, shaft: str, names: list[str] | tuple[str, ...] | None) -> float:
        """Return the inertia that a torque on a shaft meets, with these elements closed.

        With None, springs and converters pass nothing on either. Otherwise the output is held,
        unless that stops the shaft.
        """
        speeds = self.assembly.speeds if names is None else self.closed(names)
        if (
            names is not None
            and (held := speeds.requiring({self.output: Fraction(1)})).solved[shaft]
        ):
            speeds = held
        shafts = self.design.of("shafts")
        T = np.array(
            [[float(speeds.solved[s.name].get(x, 0)) for x in speeds.free] for s in shafts]
        )
        mass, row = T.T * [s["inertia"] for s in shafts] @ T, T[self.design.shafts.index(shaft)]
        return float(f"{1 / (row @ np.linalg.solve(mass, row)):.12g}")

    def table(self) -> ShiftTable:
        gears = tuple(map(self._gear, self.facts))
        lockup = next((k for k, name in enumerate(self.elements) if self._is_lockup(name)), NONE)
        boost = max(self.converter["torque_ratio"]) if self.converter else 1.0
        clamps = []
        for k, name in enumerate(self.elements):
            # A converter multiplies the torque in the gears that launch.
            most = max(g.shares[k] * (boost if abs(g.number) == 1 else 1.0) for g in gears)
            # One that carries nothing in its gears must still hold its shafts in a shift.
            most = max(most, 0.5 * any(g.closes[k] for g in gears), k == lockup)
            if self._is_synchroniser(name):
                most *= SYNCHRONISER_RESERVE / self.design.parts[name]["peak"]
            clamps.append(float(most))
        first = list(self.facts).index("1")
        return ShiftTable(gears, first, tuple(clamps), self.converter is not None, lockup)

    def _is_synchroniser(self, name: str) -> bool:
        return name in self.elements and self.roles.of[name].name == SYNCHRONISER

    def _is_lockup(self, name: str) -> bool:
        return self.roles.of[name].name == LOCKUP

    def _index(self, name: str | None) -> int:
        return self.elements.index(name) if name in self.elements else NONE

    def _gear(self, gear: str) -> Gear:
        facts = self.facts[gear]
        return Gear(
            gear_number(gear),
            # Ra and Rb give these their size, so that the table suits any two ratios.
            copysign(1.0, facts.ratio) if gear in self.sized else facts.ratio,
            tuple(name in facts.elements for name in self.elements),
            tuple(abs(facts.torques.get(name, 0.0)) for name in self.elements),
            self._index(self.launcher(gear)),
            tuple(self._swap(gear, other) for other in self.facts),
        )

    def _swap(self, old: str, new: str) -> Swap:
        before, after = self.facts[old], self.facts[new]
        if old == new:  # from neutral
            launcher = self.launcher(new)
            staying = [name for name in after.elements if name != launcher]
            return Swap(
                True, self._index(launcher), NONE, self.inertia(self.input, staying) / self.J1
            )
        both = list(dict.fromkeys(before.elements + after.elements))
        leaving = [n for n in both if n not in after.elements and not self._is_synchroniser(n)]
        coming = [n for n in both if n not in before.elements and not self._is_synchroniser(n)]
        for off, on in product(leaving, coming) if before.ratio * after.ratio > 0 else ():
            ratios = [self.ratio([name for name in both if name != open_]) for open_ in (on, off)]
            if ratios == [before.ratio, after.ratio] and after.torques[on]:
                staying = [name for name in both if name not in (on, off)]
                inertia = self.inertia(self.input, staying) / self.J1
                return Swap(True, self._index(on), self._index(off), inertia)
        return Swap(False, NONE, NONE, 1.0)

    def require_a_launch(self) -> None:
        for gear in (gear for gear in ("1", "R") if gear in self.facts and not self.converter):
            if self.launcher(gear) is None:
                problem = "an engine needs a clutch or a converter to launch with"
                raise PowershiftError(f"{self.design.source}, gears.{gear}: {problem}")
