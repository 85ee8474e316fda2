"""All variables of a driveline: a list for each record that an element's file declares.

One of a part is named like `C.lag`. The order here is that of the value references.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit import clutch
from ..kit.declaration import Quantity as Q
from .clutches import Actuator, Clutch, ClutchState
from .converters import ConverterState
from .differentials import LimitedSlip, LimitedSlipState
from .dogs import Dog, DogState, Fork
from .dynamometers import Dynamometer, DynamometerState, Setpoint
from .flanges import Flange, FlangeState, Measured
from .freewheels import FreewheelState
from .loss_maps import LossMapState
from .losses import LossState, LossyGear
from .pistons import Piston, PistonState, ReturnSpring, Supply, Valve
from .sensors import SensorState
from .shafts import Port, Shaft, ShaftState, StartSpeed
from .springs import Spring, SpringState
from .variators import Request, Variator, VariatorState
from .worms import Worm, WormState

MOST_UNFINISHED = 2**31 - 1


@dataclass(frozen=True, slots=True)
class Parameters:
    substeps: Annotated[
        int, Q("", "Number of solver steps in each communication step", min=1, max=1000)
    ] = 1
    oil_temperature: clutch.OilTemperature = clutch.OIL_TEMPERATURE
    shafts: tuple[Shaft, ...] = ()
    starts: tuple[StartSpeed, ...] = ()
    clutches: tuple[Clutch, ...] = ()
    springs: tuple[Spring, ...] = ()
    losses: tuple[LossyGear, ...] = ()
    pistons: tuple[Piston, ...] = ()
    return_springs: tuple[ReturnSpring, ...] = ()
    dogs: tuple[Dog, ...] = ()
    variators: tuple[Variator, ...] = ()
    dynamometers: tuple[Dynamometer, ...] = ()
    differentials: tuple[LimitedSlip, ...] = ()
    worms: tuple[Worm, ...] = ()
    flanges: tuple[Flange, ...] = ()
    supplies: tuple[Supply, ...] = ()


class Inputs(NamedTuple):
    ports: tuple[Port, ...] = ()
    clutches: tuple[Actuator, ...] = ()
    pistons: tuple[Valve, ...] = ()
    dogs: tuple[Fork, ...] = ()
    variators: tuple[Request, ...] = ()
    dynamometers: tuple[Setpoint, ...] = ()
    flanges: tuple[Measured, ...] = ()


@dataclass(slots=True)
class State:
    shafts: list[ShaftState]
    clutches: list[ClutchState]
    freewheels: list[FreewheelState]
    springs: list[SpringState]
    converters: list[ConverterState]
    losses: list[LossState]
    pistons: list[PistonState]
    dogs: list[DogState]
    variators: list[VariatorState]
    dynamometers: list[DynamometerState]
    differentials: list[LimitedSlipState]
    worms: list[WormState]
    loss_maps: list[LossMapState]
    flanges: list[FlangeState]
    sensors: list[SensorState]
    gear: Annotated[
        int,
        Q(
            "",
            "Number of the gear that is locked: negative in reverse, and 0 for none",
            min=-999,
            max=999,
        ),
    ] = 0
    unfinished_steps: Annotated[
        int,
        Q(
            "",
            "Number of steps in which the solver reached its iteration limit",
            min=0,
            max=MOST_UNFINISHED,
        ),
    ] = 0
    started: clutch.Started = False
