"""Every variable of the shift controller."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..clutch import Command, Started
from ..declaration import RPM
from ..declaration import Quantity as Q
from ..powershift.variables import (
    GearboxParameters,
    Inertia1,
    Speed1,
    Speed2,
    Torque1,
)
from .engine_vehicle_variables import Brake, EngineVehicleParameters, IdleSpeed, RevLimit, Throttle

LAUNCH, IN_GEAR, TORQUE_PHASE, INERTIA_PHASE, CLOSING = range(5)

Upshift = Annotated[float, Q("rad/s", "Ra * w2 at the upshift, at that pedal", above=0)]
Downshift = Annotated[float, Q("rad/s", "Ra * w2 at the downshift, at that pedal", above=0)]


@dataclass(frozen=True, slots=True)
class ShiftControllerParameters:
    J1: Inertia1 = GearboxParameters().J1
    Ra: Annotated[float, Q("1", "The gearbox's first ratio", above=0)] = GearboxParameters().Ra
    Rb: Annotated[float, Q("1", "The gearbox's second ratio", above=0)] = GearboxParameters().Rb
    idle_speed: IdleSpeed = EngineVehicleParameters().idle_speed
    rev_limit: RevLimit = EngineVehicleParameters().rev_limit
    clamp_torque: Annotated[float, Q("N.m", "Capacity of a fully closed clutch", above=0)] = 450.0
    launch_speed: Annotated[
        float, Q("rad/s", "Engine speed in a launch at full pedal", above=0)
    ] = 1800 * RPM
    upshift_no_pedal: Upshift = 2400 * RPM
    upshift_full_pedal: Upshift = 5700 * RPM
    downshift_no_pedal: Downshift = 1600 * RPM
    downshift_full_pedal: Downshift = 4400 * RPM
    torque_phase_time: Annotated[float, Q("s", "Time to hand the torque over", above=0)] = 0.2
    inertia_phase_time: Annotated[float, Q("s", "Least time to match the speeds", above=0)] = 0.4
    inertia_torque: Annotated[float, Q("N.m", "Most torque spent on matching them", above=0)] = 60.0
    min_time_in_gear: Annotated[float, Q("s", "Least time between two shifts", min=0)] = 3.0


class ShiftControllerInputs(NamedTuple):
    w1: Speed1 = 0.0
    w2: Speed2 = 0.0
    M1: Torque1 = 0.0
    throttle: Throttle = 0.0
    brake: Brake = 0.0


class ShiftControllerState(NamedTuple):
    Kca: Command
    Kcb: Command
    target_gear: Annotated[int, Q("", "The gear that is engaged or coming", min=1, max=2)]
    phase: Annotated[
        int, Q("", "0 open or launch, 1 in gear, 2 torque, 3 inertia, 4 closing", min=0, max=4)
    ]
    timer: Annotated[float, Q("s", "Time in this phase", internal=True)]
    first_slip: Annotated[float, Q("rad/s", "Oncoming slip when the phase began", internal=True)]
    planned_time: Annotated[float, Q("s", "For matching the speeds", internal=True)]
    started: Started
