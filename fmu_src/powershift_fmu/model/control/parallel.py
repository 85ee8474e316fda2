"""Shares the torque in a car that has gears, and motors before or behind them."""

from math import copysign
from typing import NamedTuple

from ..kit.arithmetic import clamp
from . import disconnect, full_load, sharing, swap
from .hybrid_variables import OFF, RUNNING
from .interruption import FREE_ENGINE_GAIN
from .launch import launch_target
from .observation import Observation
from .questions import coupled_inertia, target
from .table import NONE, ShiftTable, has_converter
from .variables import (
    IN_GEAR,
    LAUNCH,
    NEUTRAL,
    PREPARING,
    Parameters,
    State,
)
from .work import Work

LOADING_TIME = 0.5  # s in which an engine that has just started, or a motor, takes up its torque
IDLE_LOAD = 0.25  # of the full load; the most that an idling engine charges with
HOLDING_GAIN = 8.0  # 1/s, with which the motors hold the speed of an open gearbox's input


class Lever(NamedTuple):
    """What 1 N.m at the gearbox's input counts for, and 1 N.m at its output."""

    before: float
    behind: float


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    order = s.engines[0]
    order.follows_request, order.ignition = 1.0, 0.0 if order.engine_state == OFF else 1.0
    is_open = s.phase == LAUNCH and not (seen.on_throttle and order.engine_state == RUNNING)
    if is_open and seen.can_stall and layout.hybrid.disconnect != NONE:
        charge_at_idle(layout, p, work, s, seen)
    else:
        drive(layout, p, work, s, seen)


def charge_at_idle(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> None:
    """The motors hold the speed for a launch, so they crank the engine and then take its torque."""
    lever, speed = Lever(1.0, 0.0), launch_target(p, seen.throttle)
    most = min(IDLE_LOAD * full_load.of_source(p, speed), available(layout, seen, lever, -1.0))
    order = s.engines[0]
    order.torque_request = engine_request(p, s, seen, min(sharing.charging(p, seen) / speed, most))
    order.brake_relief = 0.0
    inertia = coupled_inertia(layout, p, seen, target(layout, s))
    holding = HOLDING_GAIN * inertia * (speed - seen.input_speed)
    delivered = disconnect.delivered(layout, p, work, s, seen)
    share_among_motors(layout, s, seen, lever, holding - delivered)


def drive(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """The shift's torque_share and torque_trim apply to all that drives the gearbox's input."""
    order, ratio = s.engines[0], swap.carrying_ratio(layout, work, s)
    helps = motors_before_may_help(layout, s)
    lever = Lever(order.joined_share * ratio if helps else 0.0, 1.0)
    driving, braking = (
        sharing.driving(layout, p, work, seen),
        regenerated(layout, p, s, seen, lever),
    )
    order.brake_relief = abs(braking) * p.radians_per_metre
    wanted = driving + braking
    if helps and (s.phase == IN_GEAR or s.phase == PREPARING):
        inertia = coupled_inertia(layout, p, seen, target(layout, s)) * ratio * ratio + p.J2
        wanted += sharing.damping(layout, p, work, seen, inertia)

    engine = s.torque_share * engine_share(layout, p, work, s, seen, driving, ratio, lever)
    if helps and sharing.has_a_motor_before(layout):  # it is quicker, so it takes the trim
        order.torque_request = engine_request(p, s, seen, engine)
        delivered = disconnect.delivered(layout, p, work, s, seen)
        rest = s.torque_share * wanted + ratio * (s.torque_trim - delivered)
    else:
        order.torque_request = engine_request(p, s, seen, engine) + s.torque_trim
        rest = wanted - ratio * max(engine, 0.0)
    rest = clamp(rest, available(layout, seen, lever, rest))
    share_among_motors(layout, s, seen, Lever(ratio if helps else 0.0, 1.0), rest)


def motors_before_may_help(layout: ShiftTable, s: State) -> bool:
    """Upstream of a slipping launch clutch or converter, a motor only upsets the engine's speed."""
    is_unlocked = layout.converter.lockup == NONE or s.is_unlocking
    return s.phase != LAUNCH and not (has_converter(layout) and is_unlocked)


def joined_share(layout: ShiftTable, work: Work, s: State) -> float:
    """Motors that rested beside a slipping engine join in gradually, or the car would shuffle."""
    if not (work.has_engine and s.engines[0].engine_state == RUNNING):
        return 1.0
    if not motors_before_may_help(layout, s):
        return 0.0
    return min(s.engines[0].joined_share + work.Ts / LOADING_TIME, 1.0)


def regenerated(
    layout: ShiftTable, p: Parameters, s: State, seen: Observation, lever: Lever
) -> float:
    """Return as much of the brake pedal's torque as the motors can take."""
    wanted = sharing.braking(p, seen)
    before = 0.0 if s.phase == NEUTRAL else s.torque_share * lever.before
    return clamp(wanted, available(layout, seen, Lever(before, lever.behind), wanted))


def engine_share(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, driving: float,
    ratio: float, lever: Lever,
) -> float:  # fmt: skip
    """Return the engine's share of the demand, as far as the motors can make up the difference."""
    whole = driving / ratio
    if not work.has_engine:  # then all motors work equally hard
        further = available(layout, seen, Lever(ratio, 1.0), driving) / abs(ratio)
        return copysign(effort(whole, seen.most_torque + further) * seen.most_torque, whole)
    if not seen.on_throttle:
        return 0.0 if s.phase == LAUNCH else -p.clamp_torque  # so that its fuel is cut
    if s.phase == LAUNCH:
        return whole
    extra = sharing.charging(p, seen) / max(seen.engine_speed, p.idle_speed)
    most = available(layout, seen, lever, -extra * ratio) / abs(ratio)
    torque = min(max(whole + clamp(extra, most), 0.0), seen.most_torque)
    if layout.hybrid.disconnect == NONE:
        return torque
    return torque * min(s.engines[0].engine_timer / LOADING_TIME, 1.0)


def engine_request(p: Parameters, s: State, seen: Observation, share: float) -> float:
    """An engine that is not yet connected goes to the input's speed, in place of its share."""
    if s.engines[0].engine_state == RUNNING:
        return share
    missing_momentum = p.J1 * (seen.input_speed - seen.engine_speed)
    return FREE_ENGINE_GAIN * (missing_momentum - p.source_lag * seen.source_torque)


def leverage(layout: ShiftTable, m: int, lever: Lever) -> float:
    motor = layout.hybrid.motors[m]
    return motor.per_input * lever.before + motor.per_output * lever.behind


def limit(layout: ShiftTable, seen: Observation, m: int, lever: Lever, sign: float) -> float:
    """Return the motor's greatest torque that acts this way; 0 if it cannot act."""
    way = leverage(layout, m, lever) * copysign(1.0, sign)
    if way > 0.0:
        return seen.motors[m].most_torque
    return seen.motors[m].least_torque if way < 0.0 else 0.0


def available(layout: ShiftTable, seen: Observation, lever: Lever, sign: float) -> float:
    total = 0.0
    for m in range(len(layout.hybrid.motors)):
        total += abs(leverage(layout, m, lever) * limit(layout, seen, m, lever, sign))
    return total


def effort(torque: float, most: float) -> float:
    return abs(torque) / most if abs(torque) < most else 1.0


def share_among_motors(
    layout: ShiftTable, s: State, seen: Observation, lever: Lever, torque: float
) -> None:
    """Ask each motor for the same share of its torque limit."""
    share = effort(torque, available(layout, seen, lever, torque))
    for m, order in enumerate(s.motors):
        order.request = share * limit(layout, seen, m, lever, torque)
