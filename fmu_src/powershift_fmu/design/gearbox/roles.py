"""What each clutch and brake is for. What a file leaves open is inferred here, and only here."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ..driveline import kinematics
from ..driveline.assembly import Assembly
from ..driveline.chart import static_torques
from ..driveline.design import gear_number
from ..driveline.elements import FRICTION, LOCKING
from ..driveline.keys import HOUSING
from ..driveline.part import Part

LAUNCH, LOCKUP, DISCONNECT = "launch", "lockup", "disconnect"
SHIFT, SYNCHRONISER, INERTIA_BRAKE = "shift", "synchroniser", "inertia_brake"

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

    def __init__(self, assembly: Assembly, motor_shafts: tuple[str, ...]) -> None:
        self.motor_shafts = motor_shafts
        self.assembly, self.design = assembly, assembly.design
        self.input, self.output = str(self.design.input), str(self.design.output)
        self.front, self.converter = self._front()
        self._closed: dict[frozenset[str], kinematics.Speeds] = {}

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
    def roles(self) -> Mapping[str, Role]:
        """The role of each clutch and brake."""
        roles = {part.name: self._role_by_itself(part) for part in self.design.of(*FRICTION)}
        for gear in () if self.converter else self.design.gears.keys() & {"1", "R"}:
            name = self.launcher(gear)
            if name and roles[name] == Role(SHIFT, _USUAL):
                roles[name] = Role(LAUNCH, "opening it takes the lowest gear out")
        return roles

    def having(self, role: str) -> str | None:
        """Return the first clutch or brake with this role."""
        return next((name for name, found in self.roles.items() if found.name == role), None)

    def _role_by_itself(self, part: Part) -> Role:
        if "role" in part.values:
            return Role(part["role"])
        if self._bridges_the_converter(part):
            return Role(LOCKUP, "it bridges the converter, and is in no gear")
        if self._disconnects(part):
            return Role(DISCONNECT, "it is in every gear, between the input and a motor")
        if part["peak"] >= SYNCHRONISER_PEAK:
            return Role(SYNCHRONISER, f"its peak is {SYNCHRONISER_PEAK:g} or more")
        return Role(SHIFT, _USUAL)

    def _bridges_the_converter(self, part: Part) -> bool:
        if not self.converter or any(part.name in gear for gear in self.design.gears.values()):
            return False
        springs = (x for x in self.design.of("springs") if HOUSING not in x.shafts)
        speeds = self.assembly.speeds.requiring(*map(kinematics.slip, (part, *springs)))
        return bool(speeds.solved[self.input]) and not speeds.value(kinematics.slip(self.converter))

    def _disconnects(self, part: Part) -> bool:
        gears, output = self.design.gears.values(), self.output
        if not self.motor_shafts or not all(part.name in gear for gear in gears):
            return False
        opened = [self.closed(set(gear) - {part.name}) for gear in gears]
        if any(speeds.ratio({self.input: Fraction(1)}, output) for speeds in opened):
            return False
        ratios = ({x.ratio({m: Fraction(1)}, output) for x in opened} for m in self.motor_shafts)
        return any(None not in by_gear and len(by_gear) > 1 for by_gear in ratios)

    def closed(self, names: Collection[str]) -> kinematics.Speeds:
        if (key := frozenset(names)) not in self._closed:
            self._closed[key] = kinematics.closed(self.design, self.assembly.speeds, sorted(key))[0]
        return self._closed[key]

    def ratio(self, closed: Collection[str]) -> float | None:
        """Return the input's speed over the output's with these elements closed, if they fix it."""
        ratio = self.closed(closed).ratio({self.input: Fraction(1)}, self.output)
        return float(ratio) if ratio else None

    def launcher(self, gear: str) -> str | None:
        """Return the element that slips in a launch, and that opens for neutral.

        Unless the file names one, prefer a clutch that the other direction does not share, and
        then a large one.
        """
        design, elements = self.design, self.design.gears[gear]
        opposite = design.gears.get("1" if gear.startswith("R") else "R", ())

        def fitness(part: Part) -> tuple[bool, bool, bool, float]:
            role = self._role_by_itself(part).name
            is_unshared = part.name not in opposite
            return role == LAUNCH, role == SHIFT, is_unshared, part["heat_capacity"]

        opening = (n for n in elements if self.ratio([x for x in elements if x != n]) is None)
        candidates = [design.parts[n] for n in opening if design.parts[n].table in FRICTION]
        if self.motor_shafts:
            candidates = [
                part for part in candidates if self._role_by_itself(part).name != DISCONNECT
            ]
        return max(candidates, key=fitness).name if candidates else None


_USUAL = "it has no other"
