"""What a clutch is sized by: the heat and the power of each time that it slips under load."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..design.driveline.elements import SWITCHED
from ..design.gearbox.transmission import Transmission
from ..model.kit.declaration import RPM
from ..tables.timeline import Floats
from .page import TextTable
from .recording import Recording, stretches

POWER_WINDOW = 0.02  # s over which heat is averaged, since a dog takes its own in one step
LONGEST_PAUSE = 0.1  # s in which a clutch may stick or reverse, within one engagement
OPEN_BELOW = 1e-4  # of its most capacity, since a lagging one never quite reaches 0
LEAST_HEAT = 1e-3  # J; less is round-off

HEADINGS = (
    "Element", "Engagements", "Heat of all [kJ]", "Most heat [kJ]", "Peak power [kW]",
    "Peak slip [rpm]", "Most temperature rise [K]",
)  # fmt: skip


class Engagement(NamedTuple):
    element: str
    time: float
    duration: float
    heat: float
    peak_power: float
    peak_slip: float
    temperature_rise: float | None  # a dog has no temperature


def engagements_of(run: Recording, transmission: Transmission) -> list[Engagement]:
    """In the order in which they begin. A user's FMU may not tell of all its elements."""
    found: list[Engagement] = []
    for name in transmission.design.names(*SWITCHED):
        heat, slip, capacity, temperature = (
            run.get(transmission.variable(name, key))
            for key in ("heat", "slip", "capacity", "temperature")
        )
        if heat is None or slip is None:
            continue
        for rows in _slipping(run["time"], heat, capacity):
            time, warming = run["time"][rows], None if temperature is None else temperature[rows]
            found.append(_engagement(name, time, heat[rows], slip[rows], warming))
    return sorted((x for x in found if x.heat > LEAST_HEAT), key=lambda x: x.time)


def _slipping(time: Floats, heat: Floats, capacity: Floats | None) -> Iterator[slice]:
    """Yield the rows of each engagement, from the one before its first heat."""
    is_heating = np.diff(heat) > 0
    if capacity is not None:
        is_heating &= capacity[1:] > OPEN_BELOW * capacity.max()  # drag is no engagement
    for first, after in stretches(~is_heating):
        if first and after < len(is_heating) and time[after] - time[first] < LONGEST_PAUSE:
            is_heating[first:after] = True
    for first, after in stretches(is_heating):
        yield slice(first, after + 1)


def _engagement(
    name: str, time: Floats, heat: Floats, slip: Floats, temperature: Floats | None
) -> Engagement:
    return Engagement(
        element=name,
        time=float(time[0]),
        duration=float(time[-1] - time[0]),
        heat=float(heat[-1] - heat[0]),
        peak_power=peak_power(time, heat),
        peak_slip=float(np.abs(slip).max()),
        temperature_rise=None if temperature is None else float(temperature.max() - temperature[0]),
    )


def peak_power(time: Floats, heat: Floats) -> float:
    return float((heat - np.interp(time - POWER_WINDOW, time, heat)).max() / POWER_WINDOW)


def by_element(engagements: Sequence[Engagement]) -> dict[str, list[Engagement]]:
    """The element that took the most heat comes first."""
    groups: dict[str, list[Engagement]] = {}
    for engagement in engagements:
        groups.setdefault(engagement.element, []).append(engagement)
    return dict(sorted(groups.items(), key=lambda group: -sum(x.heat for x in group[1])))


def engagement_table(engagements: Sequence[Engagement]) -> TextTable:
    rows = []
    for name, group in by_element(engagements).items():
        rises = [x.temperature_rise for x in group if x.temperature_rise is not None]
        figures = (
            f"{sum(x.heat for x in group) / 1000:.2f}",
            f"{max(x.heat for x in group) / 1000:.2f}",
            f"{max(x.peak_power for x in group) / 1000:.1f}",
            f"{max(x.peak_slip for x in group) / RPM:.0f}",
            f"{max(rises):.1f}" if rises else "",
        )
        rows.append((name, str(len(group)), *figures))
    return TextTable(HEADINGS, rows)
