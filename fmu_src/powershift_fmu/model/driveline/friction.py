"""Clutches, brakes and freewheels: their limits before a step, and their state after it."""

from math import inf

from ..kit.clutch import lagged
from . import losses
from .layout import Layout, interpolated
from .variables import Inputs, Parameters, State
from .work import Work


def set_limits(layout: Layout, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    for k, friction in enumerate(work.frictions):
        clutch, state, curve = p.clutches[k], s.clutches[k], layout.friction[k]
        capacity = max(0.0, u.clutches[k].command)
        sliding = capacity
        if work.real_clutches:
            if clutch.lag and s.started:
                capacity = lagged(capacity, state.capacity, friction.memory)
            sliding = capacity * max(1.0 + clutch.friction_slope * abs(state.slip), 0.0)
            friction.holding = clutch.peak * capacity
            if curve.last > 0:
                friction.holding *= interpolated(layout, curve, 0.0).y
                sliding *= interpolated(layout, curve, abs(state.slip)).y
            friction.sliding = sliding
        state.capacity = capacity
        row = work.rows[k]
        row.slip, row.low, row.high = state.slip, 0.0 - sliding, sliding
    for k, freewheel in enumerate(s.freewheels):
        row = work.rows[len(p.clutches) + k]
        row.slip, row.low, row.high = freewheel.slip, 0.0, inf


def solve_with_peaks(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """Static friction gets its chance wherever the slip starts at zero or reaches it in this step.

    Each solve but the last breaks at least one clutch away, and it gets no second try.
    """
    peaks, trial = False, False
    if work.real_clutches:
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
        losses.solve(layout, p, work, s)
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


def record(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    changed = not s.started
    for k, state in enumerate(s.clutches):
        row, link = work.rows[k], layout.rigid[k]
        slip, torque = 0.0, row.torque
        if not row.stuck:
            slip = work.end[link.a] - link.ratio * work.end[link.b]
            torque += p.clutches[k].drag * slip
        if (row.stuck and row.high > 0.0) != state.locked:
            state.locked = not state.locked
            changed = True
        state.torque += work.share * torque
        net = p.clutches[k].cooling * (p.oil_temperature - state.temperature)
        power = torque * 0.5 * (state.slip + slip)
        # Where the slip ends or reverses, its mean can oppose the torque; friction never cools.
        if power > 0.0:
            state.loss_power += work.share * power
            state.heat += work.Ts * power
            net += power
        state.temperature += net * work.frictions[k].warming
        state.slip = slip
    for k, freewheel in enumerate(s.freewheels):
        row, link = work.rows[len(s.clutches) + k], layout.rigid[len(s.clutches) + k]
        changed = changed or row.stuck != freewheel.locked
        freewheel.locked = row.stuck
        freewheel.slip = 0.0 if row.stuck else work.end[link.a] - work.end[link.b]
        freewheel.torque += work.share * row.torque
    if changed:
        s.gear = locked_gear(layout, s)


def locked_gear(layout: Layout, s: State) -> int:
    """Return a gear whose elements are all locked: the one it was, or else the table's first."""
    found = 0
    for gear in layout.gears:
        engaged = True
        for k, clutch in enumerate(s.clutches):
            engaged = engaged and (clutch.locked or not gear.closes[k])
        for k, freewheel in enumerate(s.freewheels):
            engaged = engaged and (freewheel.locked or not gear.closes[len(s.clutches) + k])
        if engaged and (found == 0 or gear.number == s.gear):
            found = gear.number
    return found
