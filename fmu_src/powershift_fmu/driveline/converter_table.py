"""From a data sheet's table to curves that cover every pair of speeds, with no jump."""

from itertools import pairwise
from math import isfinite, pi
from typing import NamedTuple

from ..model.driveline.layout import Point
from ..model.errors import PowershiftError
from .design import Part


class Curves(NamedTuple):
    drive: list[Point]
    coast: list[Point]
    notes: list[str]  # what was done to the table


def curves(part: Part) -> Curves:
    points, notes = _points(part), []
    drive = [point for point in points if point.x < 1]
    if not drive or drive[0].x < -1 or any(point.y < 0 for point in drive):
        raise PowershiftError(
            "it needs speed ratios from -1 to below 1, with capacities of 0 or more"
        )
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


def _points(part: Part) -> list[Point]:
    given = part.values
    if ("capacity" in given) == ("k_factor" in given):
        raise PowershiftError("it needs either capacity or k_factor")
    if any(not k > 1e-100 for k in given.get("k_factor", ())):
        raise PowershiftError("each k_factor must be above 0")
    capacity = given.get("capacity") or [(30 / pi / k) ** 2 for k in given["k_factor"]]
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
