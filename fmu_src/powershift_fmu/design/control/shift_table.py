"""The controller's table for a driveline, from its gears and its kinematics."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import permutations, product
from math import copysign, log

import numpy as np

from ...model.control import table
from ...model.control.table import (
    NONE,
    Converter,
    Element,
    Gear,
    Pair,
    ShiftTable,
    Stepless,
    Swap,
    UserLines,
)
from ...model.kit.curves import Curve, Tables
from ..driveline import kinematics
from ..driveline.chart import static_torques
from ..driveline.design import gear_number
from ..driveline.elements.converter_table import pump_driving
from ..gearbox.gearing import Gearing
from ..gearbox.roles import INERTIA_BRAKE, LOCKUP, SYNCHRONISER
from ..settings.car_keys import LINES
from .hybrid import hybrid_of
from .schedule import Schedule

SYNCHRONISER_RESERVE = 2.0  # its teeth hold so many times what a clutch in its place would
INERTIA_BRAKE_CLAMP = 0.04  # of the clamp at the input
PEDALS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)  # of the derived schedule
SPEED_RATIOS = np.linspace(-1.0, 1.0, 81).tolist()  # at which the converter's torque is kept
NO_PAIR = Pair(NONE, NONE)
NO_SWAP = Swap(False, NO_PAIR, 1.0, NO_PAIR, 0.0, 0.0)


@lru_cache(maxsize=32)
def shift_table(gearing: Gearing, schedule: Schedule) -> ShiftTable:
    return _Builder(gearing, schedule).table()


class _Builder:
    def __init__(self, gearing: Gearing, schedule: Schedule) -> None:
        self.gearing, self.schedule, self.tables = gearing, schedule, Tables()
        self.design, self.facts, self.elements = gearing.design, gearing.facts, gearing.elements

    def table(self) -> ShiftTable:
        gears = tuple(map(self._gear, self.facts))
        return ShiftTable(
            gears=gears,
            first=list(self.facts).index("1"),
            elements=tuple(self._element(name, gears) for name in self.elements),
            converter=self._converter(),
            shaft_brake=self._index(self.gearing.having(INERTIA_BRAKE)),
            hybrid=hybrid_of(self.gearing),
            pedals=tuple(sorted({*PEDALS, *self.schedule.pedals})),
            numbers=self.tables.numbers,
            stepless=self._stepless(),
        )

    def _stepless(self) -> Stepless:
        variator = self.gearing.variator
        if variator is None:
            return Stepless()
        paths = tuple(variator.paths[gear] for gear in self.facts)
        return Stepless(paths, variator.has_neutral)

    def _index(self, name: str | None) -> int:
        return self.elements.index(name) if name in self.elements else NONE

    def _role(self, name: str) -> str | None:
        return self.gearing.roles[name].name if name in self.gearing.roles else None

    def _slips_under_load(self, name: str) -> bool:
        return self.design.parts[name].table != "dogs" and self._role(name) != SYNCHRONISER

    def _kind(self, name: str) -> int:
        part = self.design.parts[name]
        if part.table == "dogs":
            return table.DOG
        return table.HYDRAULIC if part.is_hydraulic else table.COMMANDED

    def _element(self, name: str, gears: tuple[Gear, ...]) -> Element:
        k, part, kind = self.elements.index(name), self.design.parts[name], self._kind(name)
        # A converter multiplies the torque in the gears that launch.
        boost = pump_driving(self.gearing.converter)(0.0)[1] if self.gearing.converter else 1.0
        clamp = max(abs(g.torques[k]) * (boost if abs(g.number) == 1 else 1.0) for g in gears)
        # One that carries nothing in its gears must still hold its shafts in a shift.
        clamp = max(clamp, 0.5 * any(g.closes[k] for g in gears), self._role(name) == LOCKUP)
        if self._role(name) == SYNCHRONISER:
            clamp *= SYNCHRONISER_RESERVE / part["peak"]
        elif self._role(name) == INERTIA_BRAKE:
            clamp = INERTIA_BRAKE_CLAMP
        slot = [self._kind(other) for other in self.elements[:k]].count(kind)
        matches_itself = kind != table.DOG or part["cone"] > 0
        return Element(kind, slot, float(clamp), self._slips_under_load(name), matches_itself)

    def _converter(self) -> Converter:
        gearing, part = self.gearing, self.gearing.converter
        if part is None:
            return Converter(Curve(), Curve(), 0.0, NONE, False)
        points = list(map(pump_driving(part), SPEED_RATIOS))
        return Converter(
            self.tables.curve(SPEED_RATIOS, [capacity * ratio for capacity, ratio in points]),
            self.tables.curve(SPEED_RATIOS, [capacity for capacity, _ in points]),
            gearing.free_inertias[0] / gearing.J1,
            self._index(gearing.having(LOCKUP)),
            any(line == "lock" for line, _, _ in self.schedule.lines),
        )

    def _gear(self, gear: str) -> Gear:
        facts, number, names = self.facts[gear], gear_number(gear), list(self.facts)
        g, up, first = names.index(gear), 1 if number > 0 else -1, names.index("1")
        given = {line: speeds for line, name, speeds in self.schedule.lines if name == gear}
        return Gear(
            number=number,
            # Ra and Rb give the first two their size, so that the table suits any such ratios.
            ratio=copysign(1.0, facts.ratio) if g - first in (0, 1) else facts.ratio,
            efficiency=facts.efficiency,
            lower=NONE if g in (first, first - 1) else g - up,
            higher=g + up if 0 <= g + up < len(names) else NONE,
            closes=tuple(
                name in facts.elements and name != self.gearing.disconnect for name in self.elements
            ),
            torques=tuple(facts.torques.get(name, 0.0) for name in self.elements),
            launcher=self._index(self.gearing.launcher(gear)),
            swaps=tuple(self._swap(gear, other) for other in names),
            given=UserLines(
                *(
                    self.tables.curve(self.schedule.pedals, given[line])
                    if line in given
                    else Curve()
                    for line in LINES
                )
            ),
        )

    def _swap(self, old: str, new: str) -> Swap:
        before, after = self.facts[old], self.facts[new]
        if old == new:  # from neutral
            launcher = self.gearing.launcher(new)
            return self._made(list(after.elements), launcher, None, after.torques, {})
        both = list(dict.fromkeys(before.elements + after.elements))
        able = list(filter(self._slips_under_load, both))
        leaving = [name for name in able if name not in after.elements]
        coming = [name for name in able if name not in before.elements]
        if before.ratio * after.ratio < 0:
            return NO_SWAP
        for off, on in product(leaving, coming):
            if not after.torques[on] or self.gearing.ratio(set(both) - {on}) != before.ratio:
                continue
            if self.gearing.ratio(set(both) - {off}) == after.ratio:
                return self._made(both, on, off, after.torques, before.torques)
        are_neighbours = abs(list(self.facts).index(old) - list(self.facts).index(new)) == 1
        is_double = len(leaving) == len(coming) == 2 and len(both) == len(before.elements) + 2
        is_double = is_double and set(leaving + coming) <= set(self.elements)
        return self._double(old, new, leaving, coming) if are_neighbours and is_double else NO_SWAP

    def _double(self, old: str, new: str, leaving: list[str], coming: list[str]) -> Swap:
        """The pair that by itself goes furthest towards the new ratio makes the shift."""
        before, after = self.facts[old], self.facts[new]
        found = []
        for (off, off2), (on, on2) in product(permutations(leaving), permutations(coming)):
            first = {*before.elements, on} - {off}
            second = {*before.elements, on2} - {off2}
            ratios = [(self.gearing.ratio(x) or 0.0) / before.ratio for x in (first, second)]
            if min(ratios) > 0:
                furthest = log(ratios[0]) / log(after.ratio / before.ratio)
                found.append((furthest, on, off, on2, off2, sorted(first), sorted(second)))
        if not found:
            return NO_SWAP
        _, on, off, on2, off2, early, late = max(found)
        swap = self._made(
            [*after.elements, off], on, off, self._torques(early), self._torques(late)
        )
        return swap._replace(second=Pair(self._index(on2), self._index(off2)))

    def _torques(self, closed: list[str]) -> dict[str, float]:
        _, parts = kinematics.closed(self.design, self.gearing.assembly.speeds, closed)
        return {name: float(x) for name, x in static_torques(self.design, parts, {})[0].items()}

    def _made(
        self, closed: list[str], on: str | None, off: str | None, with_on: Mapping[str, float],
        with_off: Mapping[str, float],
    ) -> Swap:  # fmt: skip
        """`with_on` and `with_off` have the torques while each of the two carries the drive."""
        staying = [name for name in closed if name not in (on, off)]
        inertia = self.gearing.inertia(self.gearing.input, staying) / self.gearing.J1
        shares = abs(with_on.get(on or "", 0.0)), abs(with_off.get(off or "", 0.0))
        return Swap(True, Pair(self._index(on), self._index(off)), inertia, NO_PAIR, *shares)
