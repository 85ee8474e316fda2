"""The user's `[schedule]`: road speeds at which to shift and to lock up, over the pedal."""

from collections.abc import Mapping
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ...model.control.variables import Parameters
from ...model.kit.errors import PowershiftError, did_you_mean
from ...model.kit.model import Model
from ...units import in_si, items_in
from ..driveline.design import gear_name, gear_number
from ..gearbox.gearing import Gearing
from ..gearbox.roles import LOCKUP
from ..settings.car_keys import LINES, SCHEDULE
from ..settings.car_settings import CarSettings
from ..settings.origins import GIVEN, Setting

MOST_PEDALS = 50

Speeds = tuple[float, ...]


class Schedule(NamedTuple):
    pedals: tuple[float, ...] = ()
    lines: tuple[tuple[str, str, Speeds], ...] = ()  # which line, of which gear, and its speeds

    def table(self) -> dict[str, Any]:
        """Return it as a file has it."""
        table: dict[str, Any] = {"pedal": list(self.pedals)}
        for line, gear, speeds in self.lines:
            table.setdefault(line, {})[gear] = [f"{speed!r} m/s" for speed in speeds]
        return table


def read_schedule(car: CarSettings, gearing: Gearing) -> Schedule:
    entries = {entry.key: entry for entry in car.of(SCHEDULE) if entry.key}
    if not entries:
        return Schedule()
    known = ["pedal", *_keys(gearing)]
    if stray := next((entry for entry in entries.values() if entry.key not in known), None):
        hint = did_you_mean(stray.key, known) or f"; this gearbox has {', '.join(known)}"
        with stray.blamed():
            raise PowershiftError(f"{SCHEDULE} has no line {stray.key}{hint}")
    pedal = entries.pop("pedal", Setting(SCHEDULE, "pedal", None, GIVEN))
    with pedal.blamed():
        pedals = _pedals(pedal.value)
    lines = {}
    for key in sorted(entries):
        with entries[key].blamed():
            lines[key] = _speeds(key, entries[key].value, len(pedals))
    _require_a_gap(lines, pedals, gearing)
    return Schedule(
        pedals, tuple((key.split(".")[0], key.split(".")[1], x) for key, x in lines.items())
    )


def schedule_of(controller: Model, parameters: Parameters, gearing: Gearing) -> Schedule:
    """Return the lines by which a controller with these parameters shifts."""
    table, work = controller.layout, controller.prepare(parameters, 0.0).work
    keys, lines = _keys(gearing), []
    for line in LINES:
        for gear, gear_lines in zip(table.gears, work.lines, strict=True):
            name, speeds = gear_name(gear.number), getattr(gear_lines, line)
            if f"{line}.{name}" in keys and speeds[0] < inf:
                lines.append((line, name, tuple(x / parameters.radians_per_metre for x in speeds)))
    return Schedule(table.pedals, tuple(lines))


def _neighbours(gearing: Gearing) -> list[tuple[str, str]]:
    numbers = sorted(map(gear_number, gearing.facts), key=abs)
    sides = [n for n in numbers if n > 0], [n for n in numbers if n < 0]
    return [(gear_name(low), gear_name(high)) for side in sides for low, high in pairwise(side)]


def _keys(gearing: Gearing) -> list[str]:
    keys = [key for low, high in _neighbours(gearing) for key in (f"up.{low}", f"down.{high}")]
    locking = gearing.facts if gearing.having(LOCKUP) else ()
    return keys + [f"{line}.{gear}" for gear in locking for line in ("lock", "unlock")]


def _listed(key: str, value: Any, example: str) -> list[Any]:
    if isinstance(value, str):  # from the command line
        return items_in(value)
    if not isinstance(value, list | tuple | np.ndarray) or not 1 <= len(value) <= MOST_PEDALS:
        raise PowershiftError(
            f"{SCHEDULE}.{key} must be a list of up to {MOST_PEDALS}, like {example}"
        )
    return list(value)


def _pedals(value: Any) -> tuple[float, ...]:
    pedals = tuple(
        in_si(x, "1", f"{SCHEDULE}.pedal") for x in _listed("pedal", value, "[0, 0.4, 1]")
    )
    if not all(0 <= x <= 1 for x in pedals) or any(a >= b for a, b in pairwise(pedals)):
        raise PowershiftError(
            f'{SCHEDULE}.pedal must rise, from 0 to 1 at most; a percentage is "40 %"'
        )
    return pedals


def _speeds(key: str, value: Any, count: int) -> Speeds:
    items = _listed(key, value, '["15 km/h", "25 km/h", "50 km/h"]')
    if len(items) != count:
        raise PowershiftError(
            f"{SCHEDULE}.{key} has {len(items)} speeds, and pedal has {count} points"
        )
    speeds = tuple(in_si(x, "m/s", f"{SCHEDULE}.{key}") for x in items)
    if not all(0 <= speed < inf for speed in speeds):
        raise PowershiftError(
            f"{SCHEDULE}.{key} must have finite speeds of 0 or more, in reverse too"
        )
    return speeds


def _require_a_gap(lines: Mapping[str, Speeds], pedals: Speeds, gearing: Gearing) -> None:
    pairs = [(f"down.{high}", f"up.{low}") for low, high in _neighbours(gearing)]
    pairs += [(f"unlock.{gear}", f"lock.{gear}") for gear in gearing.facts]
    for below, above in pairs:
        if below.startswith("unlock") and below in lines and above not in lines:
            raise PowershiftError(f"{SCHEDULE}.{below} needs {above} too")
        for pedal, low, high in zip(
            pedals, lines.get(below, ()), lines.get(above, ()), strict=False
        ):
            if low >= high:
                raise PowershiftError(
                    f"{SCHEDULE}.{below} must be below {above}, or the two would alternate: at a "
                    f"pedal of {pedal:g} they are {3.6 * low:.4g} and {3.6 * high:.4g} km/h"
                )
