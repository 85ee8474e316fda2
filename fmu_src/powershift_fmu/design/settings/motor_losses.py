"""From a motor's map of efficiency or of electrical power to the losses that the model has.

The loss is what is interpolated. It is smooth, while the efficiency plunges to 0 at both axes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...tables.maps import Map, Substitute
from ...tables.maps.holes import filled
from ...tables.timeline import Floats

# A map whose axis reaches less far below 0 than this share of its top has only overshot 0, as
# when a sweep starts with no current, and so with the motor's drag.
LEAST_REACH = 0.1
FAR_BEYOND = 10.0  # times a map's edge: up to here the edge's efficiency holds


class Losses(NamedTuple):
    speeds: Floats
    torques: Floats
    watts: Floats  # a row for each torque


def reaches_below_zero(axis: Floats | Sequence[float]) -> bool:
    """Whether a map has braking, by its torques, or reverse, by its speeds."""
    return bool(-axis[0] >= LEAST_REACH * axis[-1])


def loss_at_efficiency(shaft_power: Floats, efficiency: Floats) -> Floats:
    """It is NaN where the efficiency cannot tell it: with no power, or at an efficiency of 0."""
    efficiency = np.where((efficiency > 0) & (shaft_power != 0), efficiency, np.nan)
    electrical = np.where(shaft_power > 0, shaft_power / efficiency, shaft_power * efficiency)
    return electrical - shaft_power


def efficiency_at_loss(shaft_power: Floats, loss: Floats) -> Floats:
    electrical = shaft_power + loss
    given, taken = np.where(shaft_power > 0, (shaft_power, electrical), (-electrical, -shaft_power))
    efficiency = np.divide(given, taken, np.zeros_like(loss), where=(given > 0) & (taken > 0))
    return np.where(np.isnan(loss), np.nan, efficiency)


LOSS_FOR_EFFICIENCY = Substitute(loss_at_efficiency, efficiency_at_loss)
LOSS_FOR_POWER = Substitute(lambda shaft, power: power - shaft, lambda shaft, loss: shaft + loss)


def as_given(grid: Map) -> Losses:
    return Losses(np.array(grid.x), np.array(grid.y), np.array(grid.values))


def from_power(grid: Map) -> Losses:
    speeds, torques, power = _measured(grid)
    watts = np.maximum(power - np.outer(torques, speeds), 0.0)  # it may be just below by rounding
    return _complete(Losses(speeds, torques, watts))


def from_efficiency(grid: Map) -> Losses:
    """The table reaches zero speed and zero torque, and has braking even if the map has none."""
    speeds, torques, efficiency = _measured(grid)
    if not reaches_below_zero(speeds):
        speeds, efficiency = speeds[speeds > 0], efficiency[:, speeds > 0]
    if not reaches_below_zero(torques):
        torques, efficiency = torques[torques > 0], efficiency[torques > 0]
        torques = np.concatenate([-torques[::-1], torques])
        efficiency = np.concatenate([efficiency[::-1], efficiency])
    watts = loss_at_efficiency(np.outer(torques, speeds), efficiency)
    rows, columns = (~np.isnan(watts).all(axis=axis) for axis in (1, 0))
    losses = Losses(speeds[columns], torques[rows], watts[rows][:, columns])
    return _with_far_edges(_with_standstill(_complete(_with_zero_torque(losses))))


def _measured(grid: Map) -> tuple[Floats, Floats, Floats]:
    return np.array(grid.x), np.array(grid.y), np.where(grid.measured, grid.values, np.nan)


def _complete(losses: Losses) -> Losses:
    return losses._replace(watts=filled(*losses, is_share=False))


def _with_zero_torque(losses: Losses) -> Losses:
    """Continue the motoring losses at each speed: the measured ones, if there are two."""
    speeds, torques, watts = losses
    is_motoring = np.outer(torques, speeds) > 0
    by_measured, by_filled = (
        np.array([_at_zero(torques, column) for column in np.where(is_motoring, each, np.nan).T])
        for each in (watts, _complete(losses).watts)
    )
    row = np.nan_to_num(np.where(np.isnan(by_measured), by_filled, by_measured))
    index = np.searchsorted(torques, 0.0)
    return Losses(speeds, np.insert(torques, index, 0.0), np.insert(watts, index, row, axis=0))


def _with_standstill(losses: Losses) -> Losses:
    speeds, torques, watts = losses
    column = np.nan_to_num([_at_zero(speeds[speeds > 0], row[speeds > 0]) for row in watts])
    column[torques == 0] = 0.0  # a parked motor takes nothing
    index = np.searchsorted(speeds, 0.0)
    return Losses(np.insert(speeds, index, 0.0), torques, np.insert(watts, index, column, axis=1))


def _at_zero(axis: Floats, watts: Floats) -> float:
    """Return it by the line through the two points nearest to 0, or NaN if there is only one."""
    known = ~np.isnan(watts)
    points = sorted(zip(np.abs(axis[known]), watts[known], strict=True))
    if len(points) < 2:
        return np.nan
    # Two points close together would magnify their errors.
    (near, near_loss), *others = points
    far, far_loss = next((point for point in others if point[0] >= 2 * near), others[-1])
    return float(np.clip(near_loss - near * (far_loss - near_loss) / (far - near), 0.0, near_loss))


def _with_far_edges(losses: Losses) -> Losses:
    """A loss that grows in proportion to the speed and the torque keeps the efficiency."""

    def widened(axis: Floats, lines: Floats) -> tuple[Floats, Floats]:
        ends = [end for end in (0, -1) if axis[end]]
        places = [len(axis) if end else 0 for end in ends]
        return (
            np.insert(axis, places, FAR_BEYOND * axis[ends]),
            np.insert(lines, places, FAR_BEYOND * lines[ends], axis=0),
        )

    torques, rows = widened(losses.torques, losses.watts)
    speeds, columns = widened(losses.speeds, rows.T)
    return Losses(speeds, torques, columns.T)
