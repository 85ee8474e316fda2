"""A swap as the paper's two-speed: its two clutches as the input feels them, and its two masses."""

from math import copysign

from ..kit.arithmetic import between
from .actuators import HOLD_FACTOR
from .observation import MATCHED, Observation
from .plan_variables import Limit
from .questions import full_capacity, offgoing_gear, slip_in, swap_of, target
from .table import NONE, ShiftTable, share
from .variables import CLOSING, INERTIA_PHASE, Parameters, State
from .work import Work


def direction(s: State) -> float:
    """Return the sign of the oncoming clutch's slip: 1 in an upshift."""
    return copysign(1.0, s.first_slip)


def input_inertia(layout: ShiftTable, p: Parameters, s: State, seen: Observation) -> float:
    return p.J1 * (swap_of(layout, s).inertia - seen.uncoupled)


def limit_of(layout: ShiftTable, p: Parameters, k: int) -> int:
    if k == NONE:
        return Limit.INPUT_TORQUE
    is_clamped = full_capacity(layout, p, k) == layout.elements[k].clamp * p.clamp_torque
    return Limit.CLAMP_TORQUE if is_clamped else Limit.MAX_PRESSURE


def leverage(layout: ShiftTable, s: State, k: int) -> float:
    """Return the torque of the oncoming or the off-going clutch, for 1 N.m at the input.

    In a double swap it changes until the second oncoming clutch can carry the load.
    """
    swap, second = swap_of(layout, s), min(HOLD_FACTOR * second_progress(s), 1.0)
    if k == swap.pair.oncoming:
        return between(swap.oncoming_share_before, share(layout, target(layout, s), k), second)
    return between(share(layout, offgoing_gear(layout, s), k), swap.offgoing_share_after, second)


def second_progress(s: State) -> float:
    """Return how far the second pair of a double swap has changed."""
    if s.phase == INERTIA_PHASE:
        return min(s.timer / s.plan.handover_time, 1.0)
    return 1.0 if s.phase == CLOSING else 0.0


def at_the_input(layout: ShiftTable, s: State, k: int, torque: float) -> float:
    carried = leverage(layout, s, k)
    return torque / carried if carried else 0.0


def most_at_the_input(layout: ShiftTable, p: Parameters, s: State, k: int) -> float:
    return 0.0 if k == NONE else at_the_input(layout, s, k, full_capacity(layout, p, k))


def lightness(p: Parameters) -> float:
    """Return the output's acceleration for 1 N.m on it; 0 if the car is not known."""
    return 1.0 / (p.car_inertia + p.J2) if p.car_inertia else 0.0


def coasting(p: Parameters, seen: Observation) -> float:
    """Return the output's acceleration with no drive."""
    braking = copysign(p.braking_rate * seen.brake, seen.output_speed)
    return -seen.road_torque * lightness(p) - braking


def output_acceleration(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> float:
    """From what the two clutches pass on."""
    pair, old = swap_of(layout, s).pair, offgoing_gear(layout, s)
    oncoming, offgoing = 0.0, 0.0
    if pair.oncoming != NONE:
        oncoming = at_the_input(layout, s, pair.oncoming, seen.elements[pair.oncoming].capacity)
    if pair.offgoing != NONE:
        offgoing = at_the_input(layout, s, pair.offgoing, seen.elements[pair.offgoing].capacity)
    if abs(slip_in(work, seen, old)) < MATCHED:  # it carries no more than it needs to stay locked
        momentum = input_inertia(layout, p, s, seen) * work.ratios[old]
        locked = seen.input_torque - momentum * coasting(p, seen)
        offgoing = min(offgoing, abs(locked) / (1.0 + momentum * work.ratios[old] * lightness(p)))
    torque = work.ratios[target(layout, s)] * oncoming - work.ratios[old] * offgoing
    return direction(s) * torque * lightness(p) + coasting(p, seen)
