"""Clutches, brakes and freewheels: their limits before a step, and their state after it."""

from math import inf

from ..clutch import lagged
from . import solver
from .layout import Layout, interpolated
from .variables import Inputs, Parameters, State
from .work import Work


def set_limits(layout: Layout, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    for k, friction in enumerate(work.frictions):
        clutch, state, curve = p.clutches[k], s.clutches[k], layout.friction[k]
        capacity = max(0.0, u.clutches[k].command)
        if clutch.lag and s.started:
            capacity = lagged(capacity, state.capacity, friction.memory)
        state.capacity = capacity
        friction.holding = clutch.peak * capacity
        friction.sliding = capacity * max(1.0 + clutch.friction_slope * abs(state.slip), 0.0)
        if curve.last > 0:
            friction.holding *= interpolated(layout, curve, 0.0).y
            friction.sliding *= interpolated(layout, curve, abs(state.slip)).y
        row = work.rows[k]
        row.slip, row.low, row.high = state.slip, 0.0 - friction.sliding, friction.sliding
    for k, freewheel in enumerate(s.freewheels):
        row = work.rows[len(p.clutches) + k]
        row.slip, row.low, row.high = freewheel.slip, 0.0, inf


def solve_with_peaks(layout: Layout, work: Work) -> None:
    """Static friction gets its chance wherever the slip starts at zero or reaches it in this step.

    Each solve but the last breaks at least one clutch away, and it gets no second try.
    """
    peaks, trial = False, False
    for k, friction in enumerate(work.frictions):
        friction.static = friction.holding > friction.sliding
        peaks = peaks or friction.static
        # Only a solve with the sliding torques tells whether this slip reaches zero.
        trial = trial or (friction.static and work.rows[k].slip != 0.0)

    for _ in range(len(work.frictions) + 2):
        if peaks:
            for k, friction in enumerate(work.frictions):
                limit = friction.holding if friction.static and not trial else friction.sliding
                work.rows[k].low, work.rows[k].high = 0.0 - limit, limit
        solver.guess(layout, work)
        solver.solve(layout, work)
        if not peaks:
            return
        again = False
        for k, friction in enumerate(work.frictions):
            row, link = work.rows[k], layout.rigid[k]
            if friction.static and not (row.stuck and row.high > 0.0):
                slip = row.slip + (work.change[link.a] - link.ratio * work.change[link.b])
                friction.static = trial and (row.stuck or row.slip * slip <= 0.0)
                again = again or friction.static or not trial
        if not again:
            return
        trial = False


def end_slip(layout: Layout, work: Work, r: int) -> float:
    link = layout.rigid[r]
    return 0.0 if work.rows[r].stuck else work.end[link.a] - link.ratio * work.end[link.b]


def record(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    changed = not s.started
    for k, state in enumerate(s.clutches):
        row, clutch = work.rows[k], p.clutches[k]
        slip = end_slip(layout, work, k)
        torque = row.torque + clutch.drag * slip
        # Where the slip ends or reverses, its mean can oppose the torque; friction never cools.
        power = max(0.0, torque * 0.5 * (state.slip + slip))
        locked = row.stuck and row.high > 0.0
        changed = changed or locked != state.locked
        state.slip, state.locked = slip, locked
        state.torque += work.share * torque
        state.loss_power += work.share * power
        state.heat += work.Ts * power
        net = power - clutch.cooling * (state.temperature - p.oil_temperature)
        state.temperature += net * work.frictions[k].warming
    for k, freewheel in enumerate(s.freewheels):
        row = work.rows[len(s.clutches) + k]
        changed = changed or row.stuck != freewheel.locked
        freewheel.slip, freewheel.locked = end_slip(layout, work, len(s.clutches) + k), row.stuck
        freewheel.torque += work.share * row.torque
    if changed:
        s.gear = locked_gear(layout, s)


def locked_gear(layout: Layout, s: State) -> int:
    """Return the first gear of the shift table whose elements are all locked."""
    for gear in layout.gears:
        engaged = True
        for k, clutch in enumerate(s.clutches):
            engaged = engaged and (clutch.locked or not gear.closes[k])
        for k, freewheel in enumerate(s.freewheels):
            engaged = engaged and (freewheel.locked or not gear.closes[len(s.clutches) + k])
        if engaged:
            return gear.number
    return 0
