"""What a build fixes of the load: its curves and maps, and where its motors sit."""

from enum import IntEnum
from typing import NamedTuple

from ..kit.curves import Curve, Map, Numbers


class MotorPosition(IntEnum):
    """The gearbox takes one torque a shaft, so a motor on its input or output adds to M1 or M2."""

    INPUT = 0
    OUTPUT = 1
    OTHER_PORT = 2


class EngineTables(NamedTuple):
    full_load: Curve = Curve()
    drag: Curve = Curve()  # positive
    fuel: Map = Map()


class MotorTables(NamedTuple):
    position: int = int(MotorPosition.INPUT)
    full_load: Curve = Curve()
    losses: Map = Map()  # in W
    has_braking: bool = False  # the map has negative torques
    has_reverse: bool = False  # the map has negative speeds


class Layout(NamedTuple):
    numbers: Numbers = ()
    engine: EngineTables = EngineTables()
    motors: tuple[MotorTables, ...] = ()
    voltage: Curve = Curve()  # the open-circuit voltage over the state of charge
