"""Every variable of the shift controller, and the memory that its step works in."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from ..car.variables import (
    Brake,
    Direction,
    Engine,
    GearRatio,
    RevLimit,
    Throttle,
    TorqueShare,
    TorqueTrim,
)
from ..kit.clutch import Command, Started
from ..kit.declaration import RPM
from ..kit.declaration import Quantity as Q
from ..powershift.variables import GearboxParameters, Inertia1, Speed1, Speed2, Torque1

LAUNCH, IN_GEAR, TORQUE_PHASE, INERTIA_PHASE, CLOSING, PREPARING, UNLOADING, NEUTRAL = range(8)
PHASES = (
    "0 open or launch, 1 in gear, 2 torque, 3 inertia, 4 closing, 5 preparing, "
    "6 unloading, 7 neutral"
)

OFF, CRANKING, MATCHING, RUNNING = range(4)
ENGINE_STATES = "0 off, 1 cranking, 2 matching its speed, 3 running"

FULL_LOAD_POINTS = 12

Upshift = Annotated[float, Q("rad/s", "Ra * w2 at the upshift, at that pedal", above=0)]
Downshift = Annotated[float, Q("rad/s", "Ra * w2 at the downshift, at that pedal", above=0)]


class Actuator(NamedTuple):
    lag: Annotated[
        float, Q("s", "The gearbox's, which the command makes up for", min=0, since=2)
    ] = 0.0


class Fill(NamedTuple):
    """What the controller believes of a hydraulic clutch. It has no sensor for the stroke."""

    gain: Annotated[float, Q("N.m/Pa", "Capacity for each Pa past the kiss", above=0, since=3)] = (
        1e-3
    )
    kiss_pressure: Annotated[float, Q("Pa", "At which the plates touch", min=0, since=3)] = 0.0
    preload_pressure: Annotated[float, Q("Pa", "At which the piston starts", min=0, since=3)] = 0.0
    fill_time: Annotated[
        float, Q("s", "At 1 bar, with the oil as warm as it is", above=0, since=3)
    ] = 0.1


class FullLoad(NamedTuple):
    torque: Annotated[
        float, Q("N.m", "At even steps from idle_speed to rev_limit; 0 if unknown", min=0, since=3)
    ] = 0.0


class Sharing(NamedTuple):
    """How a car with several sources of torque shares the work."""

    pedal_torque: Annotated[
        float, Q("N.m", "At the output, that full pedal asks for", above=0, since=3)
    ] = 1000.0
    pedal_power: Annotated[float, Q("W", "The most that it asks for", above=0, since=3)] = 1e5
    brake_torque: Annotated[float, Q("N.m", "At the output, at full brake", min=0, since=3)] = (
        1500.0
    )
    target_charge: Annotated[
        float, Q("1", "That the battery is held at", min=0, max=1, since=3)
    ] = 0.6
    charge_gain: Annotated[
        float, Q("W", "Asked of the engine, times the missing charge", min=0, since=3)
    ] = 1e5
    engine_on_power: Annotated[float, Q("W", "The engine starts above this", min=0, since=3)] = 9e3


class MotorLimit(NamedTuple):
    max_speed: Annotated[float, Q("rad/s", "The motor's", above=0, since=3)] = 1000.0


@dataclass(frozen=True, slots=True)
class Parameters:
    J1: Inertia1 = GearboxParameters().J1
    Ra: Annotated[float, Q("1", "The gearbox's first ratio", above=0)] = GearboxParameters().Ra
    Rb: Annotated[float, Q("1", "The gearbox's second ratio", above=0)] = GearboxParameters().Rb
    idle_speed: Annotated[
        float, Q("rad/s", "Idle speed of the engine; 0 also sets is_electric", min=0)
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
    actuators: tuple[Actuator, ...] = ()  # of the clutches and brakes
    comfortable_jerk: Annotated[
        float, Q("m/s3", "That a shift at a light pedal is planned for", above=0, since=3)
    ] = 3.0
    anticipates: Annotated[
        float,
        Q(
            "1",
            "0 shifts on the schedule's lines, even if it will shift back",
            min=0,
            max=1,
            since=3,
        ),
    ] = 1.0
    is_electric: Annotated[
        float, Q("1", "1 for a motor, which cannot stall and starts in gear", min=0, max=1, since=3)
    ] = 0.0
    source_lag: Annotated[
        float, Q("s", "Of the engine's or the motor's torque", min=0, since=3)
    ] = Engine().torque_lag
    source_drag: Annotated[
        float, Q("N.m", "With which it can slow itself; 0 if unknown", min=0, since=3)
    ] = 0.0
    car_inertia: Annotated[
        float, Q("kg.m2", "The car's mass, at the output; 0 if unknown", min=0, since=3)
    ] = 0.0
    shaft_stiffness: Annotated[
        float, Q("N.m/rad", "At the output; 0 if unknown", min=0, since=3)
    ] = 0.0
    radians_per_metre: Annotated[
        float, Q("rad/m", "Of the output, for a schedule in road speeds", above=0, since=3)
    ] = 1.0
    full_load: tuple[FullLoad, ...] = ()
    fills: tuple[Fill, ...] = ()
    sharing: tuple[Sharing, ...] = ()  # one if there are further motors
    motors: tuple[MotorLimit, ...] = ()


class InputShaft(NamedTuple):
    speed: Annotated[float, Q("rad/s", "Speed behind the converter or the damper", since=2)] = 0.0


class Sensor(NamedTuple):
    slip: Annotated[float, Q("rad/s", "Tells when this element has closed", since=2)] = 0.0


class Sleeve(NamedTuple):
    travel: Annotated[float, Q("1", "Tells when this dog is out", min=0, max=1, since=3)] = 0.0


class MotorSensors(NamedTuple):
    torque: Annotated[float, Q("N.m", "That the motor gives", since=3)] = 0.0
    most_torque: Annotated[float, Q("N.m", "The most that it can give now", since=3)] = 0.0
    least_torque: Annotated[float, Q("N.m", "The least", since=3)] = 0.0


class Speedometer(NamedTuple):
    vehicle_speed: Annotated[float, Q("m/s", "For damping the shuffle", since=3)] = 0.0


class Gauge(NamedTuple):
    charge: Annotated[float, Q("1", "Of the battery", since=3)] = 0.6


class Inputs(NamedTuple):
    w1: Speed1 = 0.0
    w2: Speed2 = 0.0
    M1: Torque1 = 0.0
    throttle: Throttle = 0.0
    brake: Brake = 0.0
    direction: Direction = 1.0
    input_shafts: tuple[InputShaft, ...] = ()  # one, or none if w1 is that speed
    sensors: tuple[Sensor, ...] = ()  # one for each element, or none
    sleeves: tuple[Sleeve, ...] = ()
    motors: tuple[MotorSensors, ...] = ()
    speedometers: tuple[Speedometer, ...] = ()
    gauges: tuple[Gauge, ...] = ()
    gear_request: Annotated[
        int, Q("", "The gear to be in; 0 is automatic", min=-999, max=999, since=3)
    ] = 0
    road_torque: Annotated[
        float, Q("N.m", "The road's load at the output, without the brake", since=3)
    ] = 0.0
    most_torque: Annotated[
        float, Q("N.m", "The engine's or the motor's full load now", since=3)
    ] = 0.0


@dataclass(slots=True)
class Order:
    command: Command = 0.0


@dataclass(slots=True)
class Valve:
    pressure: Annotated[float, Q("Pa", "Commanded pressure", min=0, since=3)] = 0.0
    lagged: Annotated[float, Q("Pa", "Estimated pressure", internal=True, since=3)] = 0.0
    filled: Annotated[float, Q("1", "Estimated stroke", internal=True, since=3)] = 0.0


@dataclass(slots=True)
class Fork:
    engage: Annotated[float, Q("1", "1 moves the sleeve in", min=0, max=1, since=3)] = 0.0


@dataclass(slots=True)
class MotorOrder:
    request: Annotated[float, Q("N.m", "Torque asked of the motor", since=3)] = 0.0


@dataclass(slots=True)
class EngineOrder:
    """Or the first motor's, in an electric car."""

    follows_request: Annotated[
        float, Q("1", "1: the load is to ignore the pedal", min=0, max=1, since=3)
    ] = 0.0
    torque_request: Annotated[float, Q("N.m", "Torque asked of the engine", since=3)] = 0.0
    ignition: Annotated[float, Q("1", "0 stops the engine", min=0, max=1, since=3)] = 0.0
    brake_relief: Annotated[float, Q("N", "Braking that the motors do", min=0, since=3)] = 0.0
    engine_state: Annotated[int, Q("", ENGINE_STATES, min=0, max=3, since=3)] = 0
    engine_timer: Annotated[float, Q("s", "Time in that state", internal=True, since=3)] = 0.0
    wanted_power: Annotated[float, Q("W", "Of the engine, smoothed", internal=True, since=3)] = 0.0
    wanted_speed: Annotated[
        float, Q("rad/s", "Of a power split's engine", internal=True, since=3)
    ] = 0.0


@dataclass(slots=True)
class Estimate:
    estimate: Annotated[float, Q("N.m", "Of the capacity", internal=True, since=2)] = 0.0


@dataclass(slots=True)
class State:
    orders: list[Order]
    target_gear: Annotated[int, Q("", "The gear that is engaged or coming", min=-999, max=999)] = 0
    phase: Annotated[int, Q("", PHASES, min=0, max=7)] = 0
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
    estimates: list[Estimate] = field(default_factory=list)  # of the clutches and brakes
    valves: list[Valve] = field(default_factory=list)
    forks: list[Fork] = field(default_factory=list)
    motors: list[MotorOrder] = field(default_factory=list)
    engines: list[EngineOrder] = field(default_factory=list)
    torque_share: TorqueShare = 1.0
    taken_out: Annotated[
        float, Q("1", "The share of that torque that is to be gone", internal=True, since=3)
    ] = 0.0
    through_neutral: Annotated[
        bool, Q("", "This shift interrupts the drive", internal=True, since=3)
    ] = False
    is_unlocking: Annotated[
        bool, Q("", "The lock-up clutch opens, or is open", internal=True, since=3)
    ] = False
    shuffle: Annotated[
        float, Q("rad/s", "By which w2 is ahead of the car", internal=True, since=3)
    ] = 0.0
    last_w2: Annotated[float, Q("rad/s", "w2 in the last step", internal=True, since=3)] = 0.0
    barred_gear: Annotated[
        int, Q("", "The last shift into it failed", min=-999, max=999, internal=True, since=3)
    ] = 0
    barred_time: Annotated[float, Q("s", "Until it may be tried again", internal=True, since=3)] = (
        0.0
    )


@dataclass(slots=True)
class Lines:
    """The schedule of one gear: speeds of the output, at each of the table's pedals."""

    up: list[float]
    down: list[float]
    lock: list[float]
    unlock: list[float]


@dataclass(slots=True)
class Work:
    ratios: list[float]  # of each gear
    lines: list[Lines]
    wanted: list[float]  # each element's capacity
    armed: list[bool]  # it is kept filled, though no capacity is wanted
    Ts: float = 0.0
    lag: float = 0.0  # of the slowest actuator
    has_engine: bool = False
    can_stall: bool = False
    # What arrives at the gearbox's input in this step, behind a converter or a damper.
    speed: float = 0.0
    torque: float = 0.0
    engine_torque: float = 0.0  # the part of that torque which is not a further motor's
    uncoupled: float = 0.0  # the inertia before an open converter or disconnect clutch, in times J1
    rolling: float = 0.0  # w2 without its shuffle
    pedal: int = 0  # the schedule's point that the throttle has reached
    pedal_share: float = 0.0  # of the way to the next
