"""Every variable of a driveline. One of a part is named like `C.lag`."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit import clutch
from ..kit.declaration import Quantity as Q

MOST_UNFINISHED = 2**31 - 1

Slip = Annotated[float, Q("rad/s", "Speed of a, less the ratio times that of b", watched=True)]
Loss = Annotated[float, Q("J", "Energy lost in it so far", internal=True)]


class Shaft(NamedTuple):
    inertia: Annotated[float, Q("kg.m2", "Inertia of the shaft", min=0)] = 0.0
    damping: Annotated[float, Q("N.m.s/rad", "Viscous loss of the shaft", min=0)] = 0.0


class StartSpeed(NamedTuple):
    start_speed: Annotated[float, Q("rad/s", "Initial speed of the shaft")] = 0.0


class Clutch(NamedTuple):
    peak: clutch.Peak = 1.0
    friction_slope: clutch.Slope = 0.0
    drag: clutch.Drag = 0.0
    lag: clutch.Lag = 0.0
    heat_capacity: clutch.HeatCapacity = clutch.HEAT_CAPACITY
    cooling: clutch.Cooling = clutch.COOLING


class Spring(NamedTuple):
    stiffness: Annotated[float, Q("N.m/rad", "Stiffness of the spring", min=0)] = 0.0
    damping: Annotated[float, Q("N.m.s/rad", "Damping across the spring", min=0)] = 0.0
    backlash: Annotated[
        float, Q("rad", "The whole gap, with a twist of 0 in its middle", min=0)
    ] = 0.0
    start_twist: Annotated[float, Q("rad", "Initial twist")] = 0.0


class LossyGear(NamedTuple):
    efficiency: Annotated[
        float, Q("1", "In both directions; of a set, with its carrier held", above=0, max=1)
    ] = 1.0


@dataclass(frozen=True, slots=True)
class Parameters:
    substeps: Annotated[int, Q("", "Steps in each communication step", min=1, max=1000)] = 1
    oil_temperature: clutch.OilTemperature = clutch.OIL_TEMPERATURE
    shafts: tuple[Shaft, ...] = ()
    starts: tuple[StartSpeed, ...] = ()
    clutches: tuple[Clutch, ...] = ()
    springs: tuple[Spring, ...] = ()
    losses: tuple[LossyGear, ...] = ()


class Port(NamedTuple):
    torque: Annotated[float, Q("N.m", "External torque on the shaft; a load is negative")] = 0.0


class Actuator(NamedTuple):
    command: clutch.Command = 0.0


class Inputs(NamedTuple):
    ports: tuple[Port, ...] = ()
    clutches: tuple[Actuator, ...] = ()


@dataclass(slots=True)
class ShaftState:
    speed: Annotated[float, Q("rad/s", "Speed of the shaft")] = 0.0
    angle: Annotated[float, Q("rad", "Angle of the shaft", watched=True)] = 0.0
    loss: Loss = 0.0


@dataclass(slots=True)
class ClutchState:
    torque: clutch.ClutchTorque = 0.0
    slip: Slip = 0.0
    locked: clutch.Locked = False
    capacity: clutch.Capacity = 0.0
    loss_power: clutch.LossPower = 0.0
    heat: clutch.Heat = 0.0
    temperature: clutch.Temperature = 0.0


@dataclass(slots=True)
class FreewheelState:
    torque: Annotated[float, Q("N.m", "Torque from a to b over the last step", watched=True)] = 0.0
    slip: Slip = 0.0
    locked: Annotated[bool, Q("", "The freewheel does not overrun")] = False


@dataclass(slots=True)
class SpringState:
    torque: Annotated[float, Q("N.m", "Torque from a to b over the last step", watched=True)] = 0.0
    twist: Annotated[float, Q("rad", "How far a is ahead of b", watched=True)] = 0.0
    loss: Loss = 0.0


@dataclass(slots=True)
class ConverterState:
    pump_torque: Annotated[float, Q("N.m", "Torque taken from the pump over the last step")] = 0.0
    turbine_torque: Annotated[float, Q("N.m", "Torque given to the turbine over it")] = 0.0
    heat: Annotated[float, Q("J", "Work lost in the oil so far", min=0, watched=True)] = 0.0


@dataclass(slots=True)
class LossState:
    heat: clutch.Heat = 0.0
    load: Annotated[float, Q("N.m", "Larger torque of its two sides", min=0, internal=True)] = 0.0


@dataclass(slots=True)
class State:
    shafts: list[ShaftState]
    clutches: list[ClutchState]
    freewheels: list[FreewheelState]
    springs: list[SpringState]
    converters: list[ConverterState]
    losses: list[LossState]
    gear: Annotated[
        int, Q("", "The gear that is locked, negative in reverse, or 0", min=-999, max=999)
    ] = 0
    unfinished_steps: Annotated[
        int, Q("", "Steps in which the solver met its cap", min=0, max=MOST_UNFINISHED)
    ] = 0
    started: clutch.Started = False
