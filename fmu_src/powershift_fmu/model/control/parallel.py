"""Shares the torque in a car that has gears, and motors before or behind them."""

from math import copysign

from ..kit.arithmetic import between, clamp
from . import disconnect, sharing, swap
from .hybrid_variables import OFF, RUNNING
from .interruption import FREE_ENGINE_GAIN
from .observation import Observation
from .questions import coupled_inertia, offgoing_gear, origin, target
from .table import NONE, ShiftTable, has_converter
from .variables import (
    CLOSING,
    IN_GEAR,
    INERTIA_PHASE,
    LAUNCH,
    NEUTRAL,
    PREPARING,
    TORQUE_PHASE,
    UNLOADING,
    Parameters,
    State,
)
from .work import Work

LOADING_TIME = 0.5  # s in which an engine that has just started takes up its torque


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """The shift's torque_share and torque_trim apply to all that drives the gearbox's input."""
    order, ratio = s.engines[0], carrying_ratio(layout, work, s, seen)
    driving = sharing.driving(layout, p, work, seen)
    helps = motors_before_may_help(layout, s)
    reach = s.torque_share if helps and s.phase != NEUTRAL else 0.0
    braking = sharing.braking(p, seen)
    braking = copysign(min(abs(braking), available(layout, seen, reach * ratio, braking)), braking)
    order.brake_relief = abs(braking) * p.radians_per_metre

    engine = engine_share(layout, p, work, s, seen, driving, ratio, ratio if helps else 0.0)
    order.torque_request = s.torque_share * engine
    delivered = seen.engine_torque
    if order.engine_state != RUNNING:
        delivered = disconnect.torque_soon(p, work, seen, layout.hybrid.disconnect)
        missing_momentum = p.J1 * (seen.input_speed - seen.engine_speed)
        order.torque_request = FREE_ENGINE_GAIN * (
            missing_momentum - p.source_lag * seen.source_torque
        )
    rest = driving + braking
    if helps and (s.phase == IN_GEAR or s.phase == PREPARING):
        inertia = coupled_inertia(layout, p, seen, target(layout, s)) * ratio * ratio + p.J2
        rest += sharing.damping(layout, p, work, seen, inertia)
    if has_a_motor_before(layout) and helps:
        rest = s.torque_share * rest + ratio * (s.torque_trim - delivered)
        share_among_motors(layout, s, seen, ratio, rest)
    else:
        order.torque_request += s.torque_trim
        share_among_motors(layout, s, seen, 0.0, rest - ratio * s.torque_share * max(engine, 0.0))
    order.follows_request, order.ignition = 1.0, 0.0 if order.engine_state == OFF else 1.0


def motors_before_may_help(layout: ShiftTable, s: State) -> bool:
    """Upstream of a slipping launch clutch or converter, a motor only upsets the engine's speed."""
    is_unlocked = layout.converter.lockup == NONE or s.is_unlocking
    return s.phase != LAUNCH and not (has_converter(layout) and is_unlocked)


def carrying_ratio(layout: ShiftTable, work: Work, s: State, seen: Observation) -> float:
    """Return the output's torque for 1 N.m at the input. In a shift it goes from old to new."""
    old, new = work.ratios[offgoing_gear(layout, s)], work.ratios[target(layout, s)]
    if s.phase == PREPARING or s.phase == UNLOADING:
        return work.ratios[origin(layout, s)]
    if s.phase == TORQUE_PHASE:
        return between(old, new, swap.progress(s, TORQUE_PHASE))
    if seen.input_torque * s.first_slip > 0.0:  # the oncoming clutch has taken it
        return new
    if s.phase == CLOSING:
        return between(old, new, swap.progress(s, CLOSING))
    return old if s.phase == INERTIA_PHASE else new


def engine_share(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, driving: float,
    ratio: float, motors_ratio: float,
) -> float:  # fmt: skip
    """Return the engine's share of the demand, as far as the motors can make up the difference."""
    whole = driving / ratio
    if not work.has_engine:  # then all motors work equally hard
        first = abs(ratio) * seen.most_torque
        return whole * first / (first + available(layout, seen, ratio, driving)) if first else 0.0
    if not seen.on_throttle:
        return 0.0 if s.phase == LAUNCH else -p.clamp_torque  # so that its fuel is cut
    if s.phase == LAUNCH:
        return whole
    extra = sharing.charging(p, seen) / max(seen.engine_speed, p.idle_speed)
    most = available(layout, seen, motors_ratio, -extra * ratio) / abs(ratio)
    torque = min(max(whole + clamp(extra, most), 0.0), seen.most_torque)
    if layout.hybrid.disconnect == NONE:
        return torque
    return torque * min(s.engines[0].engine_timer / LOADING_TIME, 1.0)


def has_a_motor_before(layout: ShiftTable) -> bool:
    found = False
    for motor in layout.hybrid.motors:
        found = found or motor.per_input != 0.0
    return found


def leverage(layout: ShiftTable, m: int, ratio: float) -> float:
    """Return the output's torque for 1 N.m of a motor."""
    return layout.hybrid.motors[m].per_input * ratio + layout.hybrid.motors[m].per_output


def limit(layout: ShiftTable, seen: Observation, m: int, ratio: float, sign: float) -> float:
    """Return the motor's greatest torque that turns the output this way."""
    is_positive = leverage(layout, m, ratio) * sign > 0.0
    return seen.motors[m].most_torque if is_positive else seen.motors[m].least_torque


def available(layout: ShiftTable, seen: Observation, ratio: float, sign: float) -> float:
    total = 0.0
    for m in range(len(layout.hybrid.motors)):
        total += abs(leverage(layout, m, ratio) * limit(layout, seen, m, ratio, sign))
    return total


def share_among_motors(
    layout: ShiftTable, s: State, seen: Observation, ratio: float, torque: float
) -> None:
    """Ask each motor for the same share of its torque limit."""
    most = available(layout, seen, ratio, torque)
    effort = min(abs(torque) / most, 1.0) if most else 0.0
    for m, order in enumerate(s.motors):
        is_geared = leverage(layout, m, ratio) != 0.0
        order.request = effort * limit(layout, seen, m, ratio, torque) if is_geared else 0.0
