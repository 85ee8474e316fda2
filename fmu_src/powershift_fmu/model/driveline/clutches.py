"""Friction clutches and brakes. Each is a row whose limits are plus and minus its capacity."""

from dataclasses import dataclass
from typing import NamedTuple

from ..kit import clutch as kit
from ..kit.curves import curve_at
from . import mode
from .layout import NONE, Layout, Lining
from .work import Friction, Work, join


class Clutch(NamedTuple):
    peak: kit.Peak = 1.0
    friction_slope: kit.Slope = 0.0
    drag: kit.Drag = 0.0
    lag: kit.Lag = 0.0
    heat_capacity: kit.HeatCapacity = kit.HEAT_CAPACITY
    cooling: kit.Cooling = kit.COOLING


class Actuator(NamedTuple):
    command: kit.Command = 0.0


@dataclass(slots=True)
class ClutchState:
    torque: kit.ClutchTorque = 0.0
    slip: kit.Slip = 0.0
    locked: kit.Locked = False
    capacity: kit.Capacity = 0.0
    loss_power: kit.LossPower = 0.0
    heat: kit.Heat = 0.0
    temperature: kit.Temperature = 0.0


def start(layout: Layout, work: Work, s: list[ClutchState], oil_temperature: float) -> None:
    for k, state in enumerate(s):
        state.slip = 0.0 if layout.start_gear[k] else mode.slip_in(work.change, layout.rigid[k])
        state.temperature = oil_temperature


def prepare(layout: Layout, work: Work, p: tuple[Clutch, ...]) -> None:
    for k, clutch in enumerate(p):
        friction, lining = work.frictions[k], layout.linings[k]
        friction.has_curves = lining.over_slip.points + lining.over_temperature.points > 0
        friction.memory = clutch.lag / (clutch.lag + work.Ts)
        friction.warming = work.Ts / (clutch.heat_capacity + work.Ts * clutch.cooling)
        if clutch.lag or clutch.peak > 1.0 or clutch.friction_slope or friction.has_curves:
            work.real_clutches = True
        if clutch.drag:
            join(work, layout.compliant.drags + k, layout.rigid[k])
            work.compliant[layout.compliant.drags + k].conductance = clutch.drag


def set_limits(
    layout: Layout,
    work: Work,
    p: tuple[Clutch, ...],
    s: list[ClutchState],
    u: tuple[Actuator, ...],
    started: bool,
) -> None:
    if work.real_clutches:
        set_real_limits(layout, work, p, s, u, started)
        return
    for k, state in enumerate(s):
        row, capacity = work.rows[k], commanded(layout, k, state, u)
        state.capacity = capacity
        row.slip, row.low, row.high = state.slip, 0.0 - capacity, capacity


def commanded(layout: Layout, k: int, state: ClutchState, u: tuple[Actuator, ...]) -> float:
    command = layout.commands[k]  # a piston has set its clutch's capacity already
    return state.capacity if command == NONE else max(0.0, u[command].command)


def set_real_limits(
    layout: Layout,
    work: Work,
    p: tuple[Clutch, ...],
    s: list[ClutchState],
    u: tuple[Actuator, ...],
    started: bool,
) -> None:
    for k, state in enumerate(s):
        row, clutch, friction = work.rows[k], p[k], work.frictions[k]
        capacity = commanded(layout, k, state, u)
        if clutch.lag and started and layout.commands[k] != NONE:
            capacity = kit.lagged(capacity, state.capacity, friction.memory)
        friction.sliding = capacity * max(1.0 + clutch.friction_slope * abs(state.slip), 0.0)
        friction.holding = clutch.peak * capacity
        if friction.has_curves:
            scale_by_curves(layout, layout.linings[k], state, friction)
        state.capacity = capacity
        row.slip, row.low, row.high = state.slip, 0.0 - friction.sliding, friction.sliding


def scale_by_curves(layout: Layout, lining: Lining, state: ClutchState, friction: Friction) -> None:
    if lining.over_slip.points:
        friction.holding *= curve_at(layout.numbers, lining.over_slip, 0.0)
        friction.sliding *= curve_at(layout.numbers, lining.over_slip, abs(state.slip))
    if lining.over_temperature.points:
        factor = curve_at(layout.numbers, lining.over_temperature, state.temperature)
        friction.holding *= factor
        friction.sliding *= factor


def offer_peaks(work: Work) -> tuple[bool, bool]:
    """Static friction gets its chance wherever the slip starts at zero or reaches it in this step.

    Return whether a clutch has a peak, and whether such a clutch slips. Then only a trial with
    the sliding torques tells whether that slip reaches zero.
    """
    peaks, trial = False, False
    for k, friction in enumerate(work.frictions):
        friction.static = friction.holding > friction.sliding
        peaks = peaks or friction.static
        trial = trial or (friction.static and work.rows[k].slip != 0.0)
    return peaks, trial


def set_peaks(work: Work, trial: bool) -> None:
    for k, friction in enumerate(work.frictions):
        limit = friction.holding if friction.static and not trial else friction.sliding
        work.rows[k].low, work.rows[k].high = 0.0 - limit, limit


def break_away(layout: Layout, work: Work, trial: bool) -> bool:
    """Take the peak from each clutch that slides, and return whether to solve again."""
    again = False
    for k, friction in enumerate(work.frictions):
        row, link = work.rows[k], layout.rigid[k]
        if friction.static and not (row.stuck and row.high > 0.0):
            slip = row.slip + (work.change[link.a] - link.ratio * work.change[link.b])
            friction.static = trial and (row.stuck or row.slip * slip <= 0.0)
            again = again or friction.static or not trial
    return again


def record(
    layout: Layout, work: Work, p: tuple[Clutch, ...], s: list[ClutchState], oil_temperature: float
) -> None:
    for k, state in enumerate(s):
        row = work.rows[k]
        if row.stuck and row.high > 0.0:
            if not state.locked:
                state.locked, work.shifted = True, True
        elif state.locked:
            state.locked, work.shifted = False, True
        state.slip = row.end_slip
        state.torque += work.share * (
            row.torque + work.compliant[layout.compliant.drags + k].torque
        )
    for k, state in enumerate(s):
        net = p[k].cooling * (oil_temperature - state.temperature)
        if work.rows[k].power > 0.0:
            power = work.heat_share * work.rows[k].power
            state.loss_power += work.share * power
            state.heat += work.Ts * power
            net += power
        state.temperature += net * work.frictions[k].warming
