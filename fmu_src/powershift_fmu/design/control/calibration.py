"""The user's `[shifts]` for one gearbox, as the controller's table and parameters."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...model.control.table import Calibration, ShiftTable
from ...model.driveline.pistons import BAR
from ...model.kit.errors import PowershiftError
from ...warning import warn
from ..driveline.design import gear_number
from ..gearbox.gearing import Gearing
from ..settings.car_settings import CarSettings
from ..settings.shift_settings import AXIS, PULSE_KEYS, SHIFTS, ShiftSettings, read_shifts

MOST_POINTS_IN_ALL = 1000  # so that their value references fit into the parameters' block


@dataclass(frozen=True)
class ShiftCalibration:
    shifts: tuple[ShiftSettings, ...]
    table: tuple[Calibration, ...]  # one for each of those

    @property
    def point_names(self) -> tuple[str, ...]:
        """A name in an FMU has no hyphen, and no part of it starts with a digit."""
        return tuple(
            f"shift_{shift.name.replace('-', '_')}.point_{n}"
            for shift in self.shifts
            for n in range(len(shift.points))
        )

    @property
    def parameters(self) -> dict[str, float]:
        """The controller's, by name."""
        points = (point for shift in self.shifts for point in shift.points)
        return {
            f"{name}.{key}": value
            for name, point in zip(self.point_names, points, strict=True)
            for key, value in point._asdict().items()
        }

    @property
    def settings(self) -> dict[str, float]:
        """Each value under the name that sets it."""
        return {
            f"{column.name}.{n}": value
            for shift in self.shifts
            for column in shift.columns.values()
            for n, value in enumerate(column.value)
        }

    def recorded(self) -> dict[str, Any]:
        """Return it as a file has it."""
        return {x.name: {key: list(y) for key, y in x.values.items()} for x in self.shifts}


def read_calibration(car: CarSettings, gearing: Gearing, table: ShiftTable) -> ShiftCalibration:
    shifts, entries, points = read_shifts(car.of(SHIFTS)), [], 0
    for shift in shifts:
        with next(iter(shift.columns.values())).blamed():
            old, new = _gears(shift, gearing)
            _check_the_pulse(shift, gearing, old, new)
        g, h = (list(gearing.facts).index(gear) for gear in (old, new))
        if gear_number(old) * gear_number(new) > 0 and _is_made_in_steps(table, g, h):
            warn(f"{SHIFTS}.{shift.name} has no effect: the gearbox gets there by other gears")
        for doubt in _doubts(shift, gearing, old, new):
            warn(doubt)
        entries.append(Calibration(g, h, points, len(shift.points)))
        points += len(shift.points)
    if points > MOST_POINTS_IN_ALL:
        raise PowershiftError(
            f"[{SHIFTS}] has {points} values of {AXIS}, and the limit is {MOST_POINTS_IN_ALL}"
        )
    return ShiftCalibration(tuple(shifts), tuple(entries))


def filled_in(gearing: Gearing, old: str, new: str) -> list[str]:
    """Return the hydraulic clutches that a shift closes."""
    staying = gearing.facts[old].elements
    coming = (name for name in gearing.facts[new].elements if name not in staying)
    return [name for name in coming if gearing.design.parts[name].is_hydraulic]


def _is_made_in_steps(table: ShiftTable, g: int, h: int) -> bool:
    """A shift that no swap can make goes first to a gear on the way, if a swap leads there."""
    swaps = table.gears[g].swaps
    on_the_way = range(min(g, h) + 1, max(g, h))
    return not swaps[h].possible and any(swaps[between].possible for between in on_the_way)


def _gears(shift: ShiftSettings, gearing: Gearing) -> tuple[str, str]:
    old, _, new = shift.name.partition("-")
    if old == new or not {old, new} <= gearing.facts.keys():
        raise PowershiftError(
            f"{SHIFTS}.{shift.name} is no shift: name two different gears, as in 1-2; this gearbox "
            f"has {', '.join(gearing.facts)}"
        )
    return old, new


def _check_the_pulse(shift: ShiftSettings, gearing: Gearing, old: str, new: str) -> None:
    if (pulse := shift.columns.get("fill_pressure")) is None:
        return
    if not (filled := filled_in(gearing, old, new)):
        raise PowershiftError(f"{pulse.name} fills nothing: that shift closes no hydraulic clutch")
    for name in filled:
        if min(pulse.value) <= (kiss := gearing.design.parts[name]["kiss_pressure"]):
            raise PowershiftError(
                f"{pulse.name} = {min(pulse.value) / BAR:g} bar must exceed {name}.kiss_pressure, "
                f"which is {kiss / BAR:g} bar; a bare number is in Pa"
            )


def _doubts(shift: ShiftSettings, gearing: Gearing, old: str, new: str) -> Iterator[str]:
    if gear_number(old) * gear_number(new) < 0 and gearing.converter is None:
        for key in (key for key in shift.columns if key not in (AXIS, *PULSE_KEYS)):
            yield f"{shift.columns[key].name} may have no effect: this reversal is a launch"
    if pulse := shift.columns.get("fill_pressure"):
        for name in filled_in(gearing, old, new):
            if 0 < gearing.design.parts[name]["max_pressure"] < max(pulse.value):
                yield f"{pulse.name} is above {name}.max_pressure, which limits it"
