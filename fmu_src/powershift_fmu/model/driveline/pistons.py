"""A hydraulic clutch's piston. Oil flows through an orifice until the plates touch.

With d the pressure less the return spring's, the stroke grows at sign(d) * sqrt(|d| / 1 bar) /
fill_time. At a stroke of 1 the capacity is gain * (pressure - kiss_pressure), and before that 0.
"""

from dataclasses import dataclass
from math import copysign, inf, sqrt
from typing import Annotated, NamedTuple

from ..kit.clutch import lagged
from ..kit.curves import curve_at
from ..kit.declaration import Quantity as Q
from ..kit.errors import PowershiftError
from .clutches import ClutchState
from .layout import NONE, Layout
from .work import Work, within_travel

BAR = 1e5  # Pa


class Piston(NamedTuple):
    gain: Annotated[
        float,
        Q(
            "N.m/Pa",
            "Torque capacity of the clutch for each Pa above its kiss pressure",
            above=0,
            since=3,
        ),
    ]
    kiss_pressure: Annotated[
        float, Q("Pa", "Pressure at which the clutch's plates touch", min=0, since=3)
    ]
    fill_time: Annotated[
        float,
        Q(
            "s",
            "Time for the piston's whole stroke, at 1 bar above its return spring",
            above=0,
            since=3,
        ),
    ]
    start_stroke: Annotated[
        float,
        Q("1", "Initial stroke of the piston, unless start_gear fills it", min=0, max=1, since=3),
    ] = 0.0


class ReturnSpring(NamedTuple):
    preload_pressure: Annotated[
        float, Q("Pa", "Pressure at which the piston starts to move", min=0, since=3)
    ] = 0.0


class Supply(NamedTuple):
    max_pressure: Annotated[
        float, Q("Pa", "Highest pressure that the clutch's valve can give", above=0, since=4)
    ]


class Valve(NamedTuple):
    pressure: Annotated[
        float, Q("Pa", "Commanded pressure of the clutch; less than 0 counts as 0", since=3)
    ] = 0.0


@dataclass(slots=True)
class PistonState:
    stroke: Annotated[
        float,
        Q("1", "Stroke of the piston, from 0 when empty to 1 when filled", min=0, max=1, since=3),
    ]
    lagged_pressure: Annotated[
        float,
        Q("Pa", "Pressure of the clutch after its valve's lag", min=0, internal=True, since=3),
    ]


def preload(
    layout: Layout, p: tuple[Piston, ...], springs: tuple[ReturnSpring, ...], k: int
) -> float:
    spring = layout.pistons[k].spring
    return p[k].kiss_pressure if spring == NONE else springs[spring].preload_pressure


def check(layout: Layout, p: tuple[Piston, ...], springs: tuple[ReturnSpring, ...]) -> None:
    for k, piston in enumerate(layout.pistons):
        if preload(layout, p, springs, k) > p[k].kiss_pressure:
            name = piston.name
            raise PowershiftError(f"{name}.preload_pressure must not exceed {name}.kiss_pressure")


def start(layout: Layout, p: tuple[Piston, ...], s: list[PistonState]) -> None:
    for k, piston in enumerate(layout.pistons):
        s[k].stroke = 1.0 if layout.start_gear[piston.clutch] else p[k].start_stroke


def prepare(
    layout: Layout,
    work: Work,
    p: tuple[Piston, ...],
    springs: tuple[ReturnSpring, ...],
    supplies: tuple[Supply, ...],
    oil_temperature: float,
) -> None:
    for k, piston in enumerate(layout.pistons):
        fill_time = p[k].fill_time
        if piston.fill.points:
            fill_time *= curve_at(layout.numbers, piston.fill, oil_temperature)
        work.fills[k].share = work.Ts / fill_time
        work.fills[k].spring = p[k].kiss_pressure - preload(layout, p, springs, k)
        work.fills[k].limit = inf if piston.supply == NONE else supplies[piston.supply].max_pressure


def stroke_in_a_step(excess: float, spring: float, share: float) -> float:
    """Exact at a steady pressure, where the root of the excess falls linearly in time.

    `spring` is its pressure's rise over the stroke, and `share` the step over the fill time.
    """
    root, fall = sqrt(abs(excess) / BAR), 0.5 * share * spring / BAR
    if fall > root:  # it comes to rest where the spring holds the pressure
        return excess / spring
    return copysign(share * (root - 0.5 * fall), excess)


def set_capacities(
    layout: Layout,
    work: Work,
    p: tuple[Piston, ...],
    s: list[PistonState],
    u: tuple[Valve, ...],
    clutches: list[ClutchState],
    started: bool,
) -> None:
    for k, state in enumerate(s):
        clutch, fill = layout.pistons[k].clutch, work.fills[k]
        pressure = min(max(0.0, u[k].pressure), fill.limit)
        if started:
            pressure = lagged(pressure, state.lagged_pressure, work.frictions[clutch].memory)
        state.lagged_pressure = pressure
        clamping = pressure - p[k].kiss_pressure
        excess = clamping + (1.0 - state.stroke) * fill.spring
        state.stroke = within_travel(
            state.stroke, stroke_in_a_step(excess, fill.spring, fill.share)
        )
        clutches[clutch].capacity = p[k].gain * max(0.0, clamping) if state.stroke == 1.0 else 0.0
