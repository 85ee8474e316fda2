"""What a build fixes: the gearing, and which shafts each element joins. In C it is constant data.

Shafts go by their index. The housing is the one after the last.
"""

from typing import NamedTuple


class Link(NamedTuple):
    """Its slip is speed[a] - ratio * speed[b]. A positive torque brakes a, and drives b."""

    a: int
    b: int
    ratio: float


class Point(NamedTuple):
    """Of a friction table or a converter's table."""

    x: float
    y: float
    torque_ratio: float


class Curve(NamedTuple):
    """A run of the layout's points, with both ends."""

    first: int
    last: int


class Converter(NamedTuple):
    pump: int
    turbine: int
    drive: Curve  # capacity over turbine speed / pump speed, from -1 to 1
    coast: Curve  # the same over pump speed / turbine speed


class Engagement(NamedTuple):
    number: int
    closes: tuple[bool, ...]  # for each clutch and freewheel


class Layout(NamedTuple):
    shafts: tuple[str, ...]
    # The independent ways in which the gears let the shafts turn. In each, its leader has the
    # speed 1 and the other leaders stand still.
    motions: tuple[tuple[float, ...], ...]
    leaders: tuple[int, ...]
    ports: tuple[int, ...]
    # Clutches and brakes, freewheels, gear losses, start speeds: in this order they take a load.
    rigid: tuple[Link, ...]
    friction: tuple[Curve, ...]  # for each clutch: a factor over the slip
    springs: tuple[Link, ...]
    converters: tuple[Converter, ...]
    # For each lossy gear: its tooth torque, for each unit of unbalanced torque on each shaft.
    reactions: tuple[tuple[float, ...], ...]
    points: tuple[Point, ...]
    gears: tuple[Engagement, ...]
    start_gear: tuple[bool, ...]  # for each clutch and freewheel


def interpolated(layout: Layout, curve: Curve, x: float) -> Point:
    """Linear between the points, and level beyond both ends."""
    left = layout.points[curve.first]
    for k in range(curve.first + 1, curve.last + 1):
        if x <= left.x:
            break
        right = layout.points[k]
        if x < right.x:
            share = (x - left.x) / (right.x - left.x)
            torque_ratio = left.torque_ratio + share * (right.torque_ratio - left.torque_ratio)
            return Point(x, left.y + share * (right.y - left.y), torque_ratio)
        left = right
    return left
