"""An electric motor with its inverter, as a source of torque. Its inertia is its shaft's."""

from math import copysign
from typing import NamedTuple

from ..kit.curves import curve_at, map_at
from ..kit.errors import PowershiftError
from .layout import Layout
from .variables import Motor

FADE = 0.05  # the share of max_speed over which the drive fades out
SLOW = 1.0  # rad/s; the power limit takes a slower motor at this speed, as T w is 0 at rest
MAX_ITERATIONS = 20
POWER_TOLERANCE = 1e-3  # W


class Range(NamedTuple):
    """The limits of a torque or a power. They enclose zero."""

    least: float
    most: float


def check(p: Motor) -> None:
    if p.peak_power < p.peak_torque:
        raise PowershiftError(f"peak_power = {p.peak_power!r} is in W, and far too small")


def envelope(layout: Layout, k: int, p: Motor, speed: float) -> float:
    """Return motor k's torque limit: the user's curve, or constant torque, then constant power."""
    if layout.motors[k].full_load.points:
        return curve_at(layout.numbers, layout.motors[k].full_load, abs(speed))
    is_slow = p.peak_torque * abs(speed) <= p.peak_power
    return p.peak_torque if is_slow else p.peak_power / abs(speed)


def fade(p: Motor, speed: float) -> float:
    return min(max((p.max_speed - abs(speed)) / (FADE * p.max_speed), 0.0), 1.0)


def full_load(layout: Layout, k: int, p: Motor, speed: float) -> float:
    return envelope(layout, k, p, speed) * fade(p, speed)


def torque_range(layout: Layout, k: int, p: Motor, speed: float, braking_share: float) -> Range:
    """Return the motor's torque limits, without those that the battery sets."""
    most = envelope(layout, k, p, speed)
    driving = most * fade(p, speed)
    braking = most * braking_share if speed else driving
    return Range(-braking, driving) if speed >= 0.0 else Range(-driving, braking)


def limited(torque: float, allowed: Range) -> float:
    return min(max(torque, allowed.least), allowed.most)


def electrical_power(layout: Layout, k: int, p: Motor, speed: float, torque: float) -> float:
    tables, shaft_power = layout.motors[k], torque * speed
    if not tables.losses.rows:
        return shaft_power / p.efficiency if shaft_power > 0.0 else shaft_power * p.efficiency
    # What the map leaves out is the mirror image of what it has.
    x, y = speed, torque
    if speed < 0.0 and not tables.has_reverse:
        x, y = -speed, -torque
    loss = map_at(layout.numbers, tables.losses, x, y if tables.has_braking else abs(y))
    return shaft_power + loss


def affordable(
    layout: Layout, k: int, p: Motor, speed: float, torque: float, power: Range
) -> float:
    """Return as much of the torque as keeps the electrical power in its range."""
    w = speed if abs(speed) >= SLOW else copysign(SLOW, torque)
    needed = electrical_power(layout, k, p, w, torque)
    limit = limited(needed, power)
    if needed == limit:
        return torque
    inner, outer = 0.0, torque
    inner_miss, outer_miss = electrical_power(layout, k, p, w, 0.0) - limit, needed - limit
    if inner_miss * outer_miss >= 0.0:
        return 0.0
    between = inner
    for _ in range(MAX_ITERATIONS):  # regula falsi, since the power is nearly linear in the torque
        between = inner + (outer - inner) * inner_miss / (inner_miss - outer_miss)
        miss = electrical_power(layout, k, p, w, between) - limit
        if abs(miss) < POWER_TOLERANCE:
            break
        if miss * outer_miss > 0.0:
            outer, outer_miss = between, miss
        else:
            inner, inner_miss = between, miss
    return between
