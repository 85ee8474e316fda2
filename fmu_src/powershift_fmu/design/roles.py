"""What each clutch and brake is for. What a file leaves open is inferred here, and only here."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from .driveline import kinematics
from .driveline.assembly import Assembly
from .driveline.chart import static_torques
from .driveline.design import FRICTION, HOUSING, LOCKING, Part, gear_number

LAUNCH, LOCKUP, DISCONNECT = "launch", "lockup", "disconnect"
SHIFT, SYNCHRONISER = "shift", "synchroniser"

# Before files had roles and dogs, they wrote a synchroniser as a clutch with so high a peak.
SYNCHRONISER_PEAK = 3.0


class Role(NamedTuple):
    name: str
    reason: str = ""  # why it was inferred; nothing if the file states it


def with_a_gear(assembly: Assembly) -> Assembly:
    """With no shift table, the one gear closes nothing, or else the one clutch that there is."""
    design = assembly.design
    if design.gears:
        return assembly
    if not (design.input and design.output):
        raise design.error("top level", 'a car needs input = "..." and output = "..."')
    lockable = tuple(design.names(*LOCKING))
    for elements in [(), lockable] if len(lockable) == 1 else [()]:
        speeds, _ = kinematics.closed(design, assembly.speeds, elements)
        if speeds.ratio({design.input: Fraction(1)}, design.output):
            return replace(assembly, design=replace(design, gears={"1": elements}))
    return assembly


class Roles:
    """For a driveline that has gears."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly, self.design = assembly, assembly.design
        self.input, self.output = str(self.design.input), str(self.design.output)
        self.front, self.converter = self._front()

    def _front(self) -> tuple[list[str], Part | None]:
        """Follow the drive from the input through dampers and a converter, not into a pulley."""
        design = self.design
        lowest = min(design.gears, key=lambda gear: abs(gear_number(gear) - 1))
        _, closed = kinematics.closed(design, self.assembly.speeds, design.gears[lowest])
        torques, _ = static_torques(design, closed, {})
        loaded = [part for part in design.of("springs", "converters") if torques.get(part.name)]
        front, converter = [self.input], None
        for _ in loaded:
            for part in loaded:
                beyond = set(part.shafts) - {*front, HOUSING, self.output}
                if front[-1] in part.shafts and beyond:
                    front += beyond
                    converter = part if part.table == "converters" else converter
        return front, converter

    @cached_property
    def of(self) -> Mapping[str, Role]:
        """The role of each clutch and brake."""
        roles = {part.name: self._own(part) for part in self.design.of(*FRICTION)}
        for gear in () if self.converter else self.design.gears.keys() & {"1", "R"}:
            name = self.launcher(gear)
            if name and roles[name] == Role(SHIFT, _USUAL):
                roles[name] = Role(LAUNCH, "opening it takes the lowest gear out")
        return roles

    def _own(self, part: Part) -> Role:
        if "role" in part.values:
            return Role(part["role"])
        if self._bridges_the_converter(part):
            return Role(LOCKUP, "it bridges the converter, and is in no gear")
        if part["peak"] >= SYNCHRONISER_PEAK:
            return Role(SYNCHRONISER, f"its peak is {SYNCHRONISER_PEAK:g} or more")
        return Role(SHIFT, _USUAL)

    def _bridges_the_converter(self, part: Part) -> bool:
        if not self.converter or any(part.name in gear for gear in self.design.gears.values()):
            return False
        springs = (x for x in self.design.of("springs") if HOUSING not in x.shafts)
        speeds = self.assembly.speeds.requiring(*map(kinematics.slip, (part, *springs)))
        return bool(speeds.solved[self.input]) and not speeds.value(kinematics.slip(self.converter))

    def ratio(self, closed: list[str]) -> float | None:
        """Return the input's speed over the output's with these elements closed, if they fix it."""
        speeds, _ = kinematics.closed(self.design, self.assembly.speeds, closed)
        ratio = speeds.ratio({self.input: Fraction(1)}, self.output)
        return float(ratio) if ratio else None

    def launcher(self, gear: str) -> str | None:
        """Return the element that slips in a launch, and that opens for neutral.

        Unless the file names one, prefer a clutch that the other direction does not share, and
        then a large one.
        """
        design, elements = self.design, self.design.gears[gear]
        opposite = design.gears.get("1" if gear.startswith("R") else "R", ())

        def fitness(part: Part) -> tuple[bool, bool, bool, float]:
            role = self._own(part).name
            is_own = part.name not in opposite
            return role == LAUNCH, role == SHIFT, is_own, part["heat_capacity"]

        opening = (n for n in elements if self.ratio([x for x in elements if x != n]) is None)
        candidates = [design.parts[n] for n in opening if design.parts[n].table in FRICTION]
        return max(candidates, key=fitness).name if candidates else None


_USUAL = "it has no other"
