"""A shift that interrupts the drive: UNLOADING and NEUTRAL.

The engine's torque is taken out before anything opens. In neutral the new gear is selected while
the engine goes to its speed. The launcher then closes as in any shift, and the torque comes back.
"""

from ..kit.arithmetic import clamp
from . import actuators, launch, traction
from .sensing import MATCHED, coupled_inertia, origin, slip_in, target
from .table import NONE, ShiftTable
from .variables import (
    CLOSING,
    INERTIA_PHASE,
    LAUNCH,
    NEUTRAL,
    UNLOADING,
    Inputs,
    Parameters,
    State,
    Work,
)

UNLOADED = 0.01  # of clamp_torque; a smaller input torque counts as none
LAGS_TO_UNLOAD = 4.0  # after the ramp; then the drive opens anyway
UNLOADING_GAIN = 3.0  # the gain with which the last of the torque is driven out
SPEED_GAIN = 8.0  # 1/s
NEARLY_MATCHED = 10.0  # rad/s, from where a clutch or a cone does the rest
LONGEST_MATCHING = 1.0  # s; then the launcher does it
SPIN_UP_CAPACITY = 0.05  # of its clamp; enough for the launcher to turn the gearbox's inner shafts


def after_unloading(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, elapsed: float
) -> int:
    # On its rev limiter, the engine cannot bring a negative torque up to zero.
    is_limited = u.w1 > traction.OVER_REVS_ABOVE * p.rev_limit
    left = work.torque if is_limited else abs(work.torque)
    is_out = s.taken_out == 1.0 and left < UNLOADED * p.clamp_torque
    overdue = traction.LONGEST_RAMP + LAGS_TO_UNLOAD * p.source_lag
    return NEUTRAL if is_out or elapsed >= overdue else UNLOADING


def after_neutral(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, elapsed: float
) -> int:
    g = target(layout, s)
    launcher, slip = layout.gears[g].launcher, slip_in(work, u, g)
    if not launch.is_selected(layout, p, s, u, g):
        return NEUTRAL
    if not launch.may_close(p, work, u, g):
        return LAUNCH
    if launcher == NONE:
        return CLOSING
    if not actuators.is_filled(layout, s, launcher):
        return NEUTRAL
    if abs(slip) < (MATCHED if layout.elements[launcher].slips_under_load else NEARLY_MATCHED):
        return CLOSING
    # An engine is slow to lose speed by itself, and a clutch that pulls it down drives the car.
    pulls_down = work.has_engine and slip > 0.0 and layout.elements[launcher].slips_under_load
    is_ready = pulls_down or abs(slip) < NEARLY_MATCHED or elapsed >= LONGEST_MATCHING
    return INERTIA_PHASE if is_ready else NEUTRAL


def unload(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> float:
    """Stay in the old gear, and return the trim."""
    actuators.request_gear(layout, p, work, origin(layout, s))
    return (
        0.0
        if s.torque_share
        else -UNLOADING_GAIN * work.torque * p.source_lag / (p.source_lag + 4.0 * work.Ts)
    )


def match(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> float:
    """Select the new gear, and return the trim that brings the engine to its speed."""
    g = target(layout, s)
    launch.select(layout, p, work, s, u)
    if not actuators.others_released(layout, p, s, u, g, g):
        return 0.0
    dog = next_plain_dog(layout, p, work, s, u)
    excess = slip_in(work, u, g)
    if dog != NONE:
        excess = mesh(layout, p, work, s, u, dog)
    return speed_matching_trim(layout, p, work, g, excess)


def next_plain_dog(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    """Plain dogs mesh one at a time, in the file's order, after the clutches and synchronisers."""
    gear, found, others_hold = layout.gears[target(layout, s)], NONE, True
    for k, element in enumerate(layout.elements):
        if not gear.closes[k] or k == gear.launcher or actuators.holds(layout, p, s, u, k):
            continue
        if element.matches_itself:
            others_hold = False
        else:
            work.wanted[k] = 0.0
            found = k if found == NONE else found
    return found if others_hold else NONE


def mesh(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, dog: int) -> float:
    """Push a plain dog, bring its shaft to speed, and return by how much the engine is too fast."""
    gear = layout.gears[target(layout, s)]
    work.wanted[dog] = actuators.full_capacity(layout, p, dog)
    # By virtual work, a slip times the element's torque is that slip as a speed of the input.
    excess = u.sensors[dog].slip * gear.torques[dog]
    if gear.launcher == NONE:
        return excess
    engine_excess = excess + u.sensors[gear.launcher].slip * gear.torques[gear.launcher]
    if u.sleeves[layout.elements[dog].slot].travel < 1.0:
        return engine_excess  # a shaft that passed its speed now would not be caught
    if excess > 0.0 and layout.shaft_brake != NONE:
        work.wanted[layout.shaft_brake] = actuators.full_capacity(layout, p, layout.shaft_brake)
    elif excess < 0.0 or work.speed - engine_excess > p.idle_speed:  # else it cannot go that low
        most = actuators.full_capacity(layout, p, gear.launcher)
        work.wanted[gear.launcher] = SPIN_UP_CAPACITY * most
    return engine_excess


def speed_matching_trim(
    layout: ShiftTable, p: Parameters, work: Work, g: int, excess: float
) -> float:
    """Return the trim that takes this excess speed off a free engine, allowing for its lag."""
    inertia = coupled_inertia(layout, p, work, g)
    gain = SPEED_GAIN / (1.0 + 4.0 * SPEED_GAIN * work.Ts)
    return clamp(-gain * (inertia * excess + p.source_lag * work.torque), p.clamp_torque)


def ramp_torque(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, wants_torque: bool
) -> None:
    """Take the pedals' torque out or bring it back, a little ahead to make up for its lag."""
    if wants_torque and not s.taken_out:
        s.torque_share = 1.0
        return
    g = target(layout, s) if wants_torque else origin(layout, s)
    time = traction.ramp_time(p, work, u, g, u.w2)
    way = -1.0 / time if wants_torque else 1.0 / time
    s.taken_out = min(max(s.taken_out + way * work.Ts, 0.0), 1.0)
    s.torque_share = min(max(1.0 - s.taken_out - way * p.source_lag, 0.0), 1.0)
