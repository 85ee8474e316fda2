"""From a data sheet's table to curves that cover every pair of speeds, with no jump."""

from collections.abc import Callable
from itertools import pairwise
from math import isfinite, pi
from typing import NamedTuple

import numpy as np

from ....model.kit.declaration import RPM
from ....model.kit.errors import PowershiftError
from ..part import Part

CONVERTER_LISTS = {  # and the unit of their bare numbers
    "speed_ratio": "1",
    "torque_ratio": "1",
    "capacity": "N.m.s2/rad2",
    "k_factor": "rpm/sqrt(N.m)",
    "mp1000": "N.m",
}
SIZES = ("capacity", "k_factor", "mp1000")  # three ways to give the pump's torque
STALL_SPEED = 2000 * RPM
# The pump's torque in N.m at that speed: from a small car to a heavy truck, and of any converter.
USUAL_STALL, POSSIBLE_STALL = (10.0, 6000.0), (1.0, 100_000.0)


class Point(NamedTuple):
    x: float  # the speed ratio
    y: float  # the capacity
    torque_ratio: float


class Curves(NamedTuple):
    drive: list[Point]
    coast: list[Point]
    notes: list[str]  # what was done to the table


def curves(part: Part) -> Curves:
    points, notes = _points(part), []
    drive = [point for point in points if point.x < 1]
    if not drive or drive[0].x < -1 or drive[0].y < 0 or stall(part)[0] < 0:
        raise PowershiftError(
            "it needs speed ratios from -1 to below 1, with capacities of 0 or more"
        )
    _refuse_early_coupling(drive)
    last = next((point for point in points if point.x == 1), None)
    if last is None:
        notes.append(
            f"its table has no speed ratio of 1: the capacity falls to 0 from {drive[-1].x:g}"
        )
    elif last.y != 0 or last.torque_ratio != 1:
        notes.append("at a speed ratio of 1, its capacity is taken as 0 and its torque ratio as 1")
    drive.append(Point(1.0, 0.0, 1.0))
    if drive[0].x > 0:
        notes.append(
            f"its table starts at a speed ratio of {drive[0].x:g}: that point serves below"
        )
    if drive[0].x > -1:
        drive.insert(0, drive[0]._replace(x=-1.0))
    _refuse_gain(drive)

    # The turbine drives the pump as a plain coupling. Past a stopped pump it joins the drive curve.
    beyond = [point for point in reversed(points) if point.x > 1]
    coast = [Point(1 / p.x, abs(p.y) / p.x / p.x, 1.0) for p in beyond] + [drive[-1]]
    if not beyond:
        coast = [point._replace(torque_ratio=1.0) for point in drive if point.x >= 0]
    elif any(point.torque_ratio != 1 for point in beyond):
        notes.append("above a speed ratio of 1, its torque ratio is taken as 1")
    if coast[0].x > 0:
        stalled = coast[0].y if beyond else [point.y for point in drive if point.x <= 0][-1]
        coast.insert(0, Point(0.0, stalled, 1.0))
    return Curves(drive, [drive[0], *coast], notes)


def pump_driving(part: Part) -> Callable[[float], tuple[float, float]]:
    """Return the capacity and the torque ratio that the model has, by the speed ratio."""
    x, capacities, torque_ratios = np.array(curves(part).drive).T
    return lambda at: (float(np.interp(at, x, capacities)), float(np.interp(at, x, torque_ratios)))


def stall(part: Part) -> tuple[float, float]:
    """Return the torques of the pump and of the held turbine, with the pump at STALL_SPEED."""
    ratios, capacities, torque_ratios = zip(*_points(part), strict=True)
    pump = float(np.interp(0.0, ratios, capacities)) * STALL_SPEED**2
    return pump, pump * float(np.interp(0.0, ratios, torque_ratios))


def doubts(part: Part, has_units: bool) -> list[str]:
    """A table that was pasted in other units is off by a factor of a hundred or more."""
    key, (pump, _) = next(key for key in SIZES if key in part.values), stall(part)
    least, most = POSSIBLE_STALL if has_units or key == "mp1000" else USUAL_STALL
    if least <= pump <= most:
        return []
    first = part[key][0]
    cure = {
        "capacity": f"for the torque at 1000 rpm, name the list mp1000; or write each unit, as in "
        f'"{first:g} N.m/rpm^2"',
        "k_factor": f'write each unit, as in "{first:g} (rad/s)/sqrt(N.m)"',
        "mp1000": "that is the pump's torque at 1000 rpm",
    }[key]
    return [
        f"at stall its pump would take {pump:,.5g} N.m at {STALL_SPEED / RPM:.0f} rpm, which is "
        f"hard to believe. A bare {key} is in {CONVERTER_LISTS[key]}: {cure}"
    ]


def _points(part: Part) -> list[Point]:
    given = part.values
    if sum(key in given for key in SIZES) != 1:
        raise PowershiftError("it needs either capacity or k_factor or mp1000")
    if any(not k > 1e-100 for k in given.get("k_factor", ())):
        raise PowershiftError("each k_factor must be above 0")
    capacity = [
        *given.get("capacity", ()),
        *((30 / pi / k) ** 2 for k in given.get("k_factor", ())),
        *(torque / (1000 * RPM) ** 2 for torque in given.get("mp1000", ())),
    ]
    columns = given["speed_ratio"], capacity, given["torque_ratio"]
    if len(set(map(len, columns))) > 1:
        raise PowershiftError("its three lists must have one length")
    if not isfinite(sum(map(sum, columns))) or min(given["torque_ratio"]) <= 0:
        raise PowershiftError("its numbers must be finite, and each torque_ratio above 0")
    if any(a >= b for a, b in pairwise(given["speed_ratio"])):
        raise PowershiftError("speed_ratio must rise")
    if given["speed_ratio"][-1] > 20 and not any(0 < x <= 1 for x in given["speed_ratio"]):
        raise PowershiftError("speed_ratio seems to be in per cent: write 0.8 for 80 %")
    return [Point(*point) for point in zip(*columns, strict=True)]


def _refuse_early_coupling(drive: list[Point]) -> None:
    for left, right in pairwise(drive):
        if right.y < 0:
            zero = left.x + (right.x - left.x) * left.y / (left.y - right.y)
            raise PowershiftError(
                f"its pump's torque turns negative at a speed ratio of {zero:.4g}, and here that "
                "happens at 1. Such a table usually includes a gear behind the turbine: divide "
                f"each speed_ratio by {zero:.4g}, multiply each torque_ratio by it, and let the "
                f"turbine drive a mesh with a ratio of 1/{zero:.4g}. If it never overruns, "
                "delete the negative points instead"
            )


def _refuse_gain(drive: list[Point]) -> None:
    """The efficiency, speed ratio times torque ratio, is a parabola between two points."""
    for left, right in pairwise(drive):
        slope = (right.torque_ratio - left.torque_ratio) / (right.x - left.x)
        top = 0.5 * (left.x - left.torque_ratio / slope) if slope < 0 else left.x
        for x in (left.x, top):
            efficiency = x * (left.torque_ratio + slope * (x - left.x))
            if left.x <= x < right.x - 1e-12 and efficiency >= 1:
                raise PowershiftError(
                    f"its table would create energy: at a speed ratio of {x:.4g} the efficiency is "
                    f"{efficiency:.4g}. speed_ratio * torque_ratio must stay below 1, between the "
                    "points too"
                )
