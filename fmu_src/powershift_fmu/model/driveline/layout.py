"""What a build fixes: the gearing, and which shafts each element joins. In C it is constant data.

Shafts go by their index. The housing is the one after the last.
"""

from typing import NamedTuple

from ..kit.curves import Curve, Map, Numbers

NONE = -1  # in place of an index


class Link(NamedTuple):
    """Its slip is speed[a] - ratio * speed[b]. A positive torque brakes a, and drives b."""

    a: int
    b: int
    ratio: float


class Rows(NamedTuple):
    """The first row of each kind. Redundant rows take a load in this order."""

    clutches: int  # 0, and brakes are clutches
    freewheels: int
    dogs: int
    variators: int
    dynamometers: int
    differentials: int  # from here on, friction that grows with a load
    losses: int
    worms: int
    loss_maps: int
    variator_losses: int
    starts: int  # from here on, rows hold a speed at the start and are idle after it: flanges
    start_speeds: int  # and then those that the file gives
    flanks: int  # two for each spring; all rows before them are rigid


class Compliants(NamedTuple):
    """The first compliant torque of each kind. The springs' flanks come before them."""

    converters: int
    drags: int  # one for each clutch


class Lining(NamedTuple):
    """Of a clutch: factors on its friction."""

    over_slip: Curve
    over_temperature: Curve


class Cylinder(NamedTuple):
    """Of a hydraulic clutch."""

    name: str
    clutch: int
    spring: int  # among the return springs, or NONE if its pressure is the same over the stroke
    fill: Curve  # a factor on the fill time, over the oil's temperature
    supply: int  # among the supplies, or NONE if its pressure has no limit


class ConverterCurve(NamedTuple):
    """Both have the same speed ratios."""

    capacity: Curve
    torque_ratio: Curve


class Converter(NamedTuple):
    pump: int
    turbine: int
    drive: ConverterCurve  # over turbine speed / pump speed, from -1 to 1
    coast: ConverterCurve  # over pump speed / turbine speed


class FlangedShaft(NamedTuple):
    name: str  # of the flange
    shaft: int


class Reaction(NamedTuple):
    """A gear's tooth torque, for each unit of torque that is left on a shaft."""

    gear: int  # among those with friction, or among those with a sensor
    shaft: int
    factor: float


class Engagement(NamedTuple):
    number: int
    closes: tuple[bool, ...]  # for each of the first rows: those that a gear can list


class Layout(NamedTuple):
    shafts: tuple[str, ...]
    # The independent ways in which the gears let the shafts turn. In each, its leader has the
    # speed 1 and the other leaders stand still.
    motions: tuple[tuple[float, ...], ...]
    leaders: tuple[int, ...]
    ports: tuple[int, ...]
    rigid: tuple[Link, ...]
    rows: Rows
    compliant: Compliants
    numbers: Numbers  # of all curves and maps
    gears: tuple[Engagement, ...]
    start_gear: tuple[bool, ...]  # as in an engagement
    linings: tuple[Lining, ...]
    commands: tuple[int, ...]  # for each clutch: its place among the commands, or NONE if hydraulic
    pistons: tuple[Cylinder, ...]
    springs: tuple[Link, ...]
    converters: tuple[Converter, ...]
    variators: tuple[str, ...]
    dynamometers: tuple[int, ...]  # their shafts
    flanges: tuple[FlangedShaft, ...]
    loss_maps: tuple[Map, ...]
    reactions: tuple[Reaction, ...]
    sensed_reactions: tuple[Reaction, ...]
    sensed_frictions: tuple[
        int, ...
    ]  # for each sensor: its gear among those with friction, or NONE
