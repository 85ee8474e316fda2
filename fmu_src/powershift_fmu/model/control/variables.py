"""Every variable of the shift controller, and the memory that its step works in."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from ..car.variables import Brake, Direction, Engine, GearRatio, RevLimit, Throttle, TorqueTrim
from ..kit.clutch import Command, Started
from ..kit.declaration import RPM
from ..kit.declaration import Quantity as Q
from ..powershift.variables import GearboxParameters, Inertia1, Speed1, Speed2, Torque1

LAUNCH, IN_GEAR, TORQUE_PHASE, INERTIA_PHASE, CLOSING, PREPARING = range(6)
PHASES = "0 open or launch, 1 in gear, 2 torque, 3 inertia, 4 closing, 5 preparing"

Upshift = Annotated[float, Q("rad/s", "Ra * w2 at the upshift, at that pedal", above=0)]
Downshift = Annotated[float, Q("rad/s", "Ra * w2 at the downshift, at that pedal", above=0)]


class Actuator(NamedTuple):
    lag: Annotated[
        float, Q("s", "The gearbox's, which the command makes up for", min=0, since=2)
    ] = 0.0


@dataclass(frozen=True, slots=True)
class Parameters:
    J1: Inertia1 = GearboxParameters().J1
    Ra: Annotated[float, Q("1", "The gearbox's first ratio", above=0)] = GearboxParameters().Ra
    Rb: Annotated[float, Q("1", "The gearbox's second ratio", above=0)] = GearboxParameters().Rb
    idle_speed: Annotated[
        float, Q("rad/s", "Idle speed of the engine; 0 for a motor, which starts in gear", min=0)
    ] = Engine().idle_speed
    rev_limit: RevLimit = Engine().rev_limit
    clamp_torque: Annotated[
        float, Q("N.m", "Capacity of a fully closed clutch, at the input", above=0)
    ] = 450.0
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
    min_time_in_gear: Annotated[float, Q("s", "Least time before shifting back", min=0)] = 3.0
    J2: Annotated[float, Q("kg.m2", "Inertia of the gearbox's output shaft", above=0, since=2)] = (
        GearboxParameters().J2
    )
    braking_rate: Annotated[
        float, Q("rad/s2", "How fast w2 falls at full brake", min=0, since=2)
    ] = 65.0
    settling_time: Annotated[
        float, Q("s", "How long w2 must be high enough, before a launch ends", min=0, since=2)
    ] = 0.15
    trim_share: Annotated[
        float,
        Q("1", "Of the torque that matches the speeds, asked of the load", min=0, max=1, since=2),
    ] = 0.0
    actuators: tuple[Actuator, ...] = ()


class InputShaft(NamedTuple):
    speed: Annotated[float, Q("rad/s", "Speed behind the converter or the damper", since=2)] = 0.0


class Sensor(NamedTuple):
    slip: Annotated[float, Q("rad/s", "Tells when this element has closed", since=2)] = 0.0


class Inputs(NamedTuple):
    w1: Speed1 = 0.0
    w2: Speed2 = 0.0
    M1: Torque1 = 0.0
    throttle: Throttle = 0.0
    brake: Brake = 0.0
    direction: Direction = 1.0
    input_shafts: tuple[InputShaft, ...] = ()  # one, or none if w1 is that speed
    sensors: tuple[Sensor, ...] = ()  # one for each element, or none


@dataclass(slots=True)
class Order:
    command: Command = 0.0


@dataclass(slots=True)
class Estimate:
    estimate: Annotated[float, Q("N.m", "Of the capacity", internal=True, since=2)] = 0.0


@dataclass(slots=True)
class State:
    orders: list[Order]
    target_gear: Annotated[int, Q("", "The gear that is engaged or coming", min=-999, max=999)] = 0
    phase: Annotated[int, Q("", PHASES, min=0, max=5)] = 0
    timer: Annotated[float, Q("s", "Time in this phase", internal=True)] = 0.0
    first_slip: Annotated[float, Q("rad/s", "Oncoming slip as the phase began", internal=True)] = (
        0.0
    )
    planned_time: Annotated[float, Q("s", "For matching the speeds", internal=True)] = 0.0
    started: Started = False
    gear_ratio: GearRatio = 0.0
    torque_trim: TorqueTrim = 0.0
    last_gear: Annotated[
        int, Q("", "Where the last shift began", min=-999, max=999, internal=True, since=2)
    ] = 0
    estimates: list[Estimate] = field(default_factory=list)


@dataclass(slots=True)
class Work:
    ratios: list[float]  # of each gear
    wanted: list[float]  # each element's capacity
    Ts: float = 0.0
    lag: float = 0.0  # of the slowest actuator
