"""Every variable of the gearbox."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit.clutch import (
    COOLING,
    HEAT_CAPACITY,
    OIL_TEMPERATURE,
    Capacity,
    ClutchTorque,
    Command,
    Cooling,
    Drag,
    Heat,
    HeatCapacity,
    Lag,
    Locked,
    LossPower,
    OilTemperature,
    Peak,
    Slope,
    Started,
    Temperature,
)
from ..kit.declaration import RPM
from ..kit.declaration import Quantity as Q
from ..kit.records import named_tuple_of

Inertia1 = Annotated[float, Q("kg.m2", "Inertia of the gearbox's input shaft", above=0)]
Inertia2 = Annotated[float, Q("kg.m2", "Inertia of the gearbox's output shaft", above=0)]
Speed1 = Annotated[float, Q("rad/s", "Speed of the input shaft")]
Speed2 = Annotated[float, Q("rad/s", "Speed of the output shaft")]
Angle2 = Annotated[float, Q("rad", "Angle of the output shaft", watched=True)]
Torque1 = Annotated[float, Q("N.m", "External torque on the input shaft")]
Torque2 = Annotated[float, Q("N.m", "External torque on the output shaft; a load is negative")]
DeliveredTorque = Annotated[float, Q("N.m", "Torque delivered to the output shaft", watched=True)]
Ratio = Annotated[
    float, Q("1", "Ratio of the clutch's gear; negative is reverse, zero brakes the input shaft")
]


@dataclass(frozen=True, slots=True)
class GearboxParameters:
    J1: Inertia1 = 0.1
    J2: Inertia2 = 0.5
    Ra: Ratio = 3.0
    Rb: Ratio = 2.0
    w1_start: Annotated[float, Q("rad/s", "Initial speed of the input shaft")] = 1000 * RPM
    w2_start: Annotated[float, Q("rad/s", "Initial speed of the output shaft")] = 100 * RPM
    peak_a: Peak = 1.0
    peak_b: Peak = 1.0
    friction_slope_a: Slope = 0.0
    friction_slope_b: Slope = 0.0
    drag_a: Drag = 0.0
    drag_b: Drag = 0.0
    lag_a: Lag = 0.0
    lag_b: Lag = 0.0
    damping1: Annotated[float, Q("N.m.s/rad", "Viscous damping of the input shaft", min=0)] = 0.0
    damping2: Annotated[float, Q("N.m.s/rad", "Viscous damping of the output shaft", min=0)] = 0.0
    heat_capacity_a: HeatCapacity = HEAT_CAPACITY
    heat_capacity_b: HeatCapacity = HEAT_CAPACITY
    cooling_a: Cooling = COOLING
    cooling_b: Cooling = COOLING
    oil_temperature: OilTemperature = OIL_TEMPERATURE


class GearboxInputs(NamedTuple):
    M1: Torque1 = 0.0
    M2: Torque2 = 0.0
    Kca: Command = 0.0
    Kcb: Command = 0.0


@dataclass(slots=True)
class State:
    w1: Speed1
    w2: Speed2
    phi1: Annotated[float, Q("rad", "Angle of the input shaft", watched=True)]
    phi2: Angle2
    Mca: ClutchTorque
    Mcb: ClutchTorque
    Mout: DeliveredTorque
    slip_a: Annotated[float, Q("rad/s", "Slip of clutch a, w1 - Ra * w2", watched=True)]
    slip_b: Annotated[float, Q("rad/s", "Slip of clutch b, w1 - Rb * w2", watched=True)]
    locked_a: Locked
    locked_b: Locked
    gear: Annotated[
        int, Q("", "Engaged gear: 0 none, 1 first, 2 second, 3 both clutches locked", min=0, max=3)
    ]
    loss_power_a: LossPower
    loss_power_b: LossPower
    heat_a: Heat
    heat_b: Heat
    capacity_a: Capacity
    capacity_b: Capacity
    temperature_a: Temperature
    temperature_b: Temperature
    started: Started


class GearboxState(named_tuple_of(State)):  # type: ignore[misc]
    """The gearbox at the end of a step, as a named tuple. docs/variables.md describes the fields.

    >>> state = Gearbox().step(0.01, Kca=50)
    >>> state.Mca, state.locked_a
    (50.0, False)
    """

    __slots__ = ()
