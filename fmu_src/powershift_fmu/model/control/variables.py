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
    "Shift phase: 0 open or launch, 1 in gear, 2 torque, 3 inertia, 4 closing, 5 preparing, "
    "6 unloading, 7 neutral"
)

OFF, CRANKING, MATCHING, RUNNING = range(4)
ENGINE_STATES = "Engine state: 0 off, 1 cranking, 2 matching its speed, 3 running"

FULL_LOAD_POINTS = 12


class Actuator(NamedTuple):
    lag: Annotated[
        float,
        Q(
            "s",
            "Time constant of the clutch's actuator, as the controller assumes it",
            min=0,
            since=2,
        ),
    ] = 0.0


class Fill(NamedTuple):
    """The controller's model of a hydraulic clutch, which has no stroke sensor."""

    gain: Annotated[
        float,
        Q("N.m/Pa", "Assumed clutch capacity per pressure above the kiss point", above=0, since=3),
    ] = 1e-3
    kiss_pressure: Annotated[
        float, Q("Pa", "Assumed pressure at which the clutch plates touch", min=0, since=3)
    ] = 0.0
    preload_pressure: Annotated[
        float, Q("Pa", "Assumed pressure at which the clutch piston starts to move", min=0, since=3)
    ] = 0.0
    fill_time: Annotated[
        float,
        Q(
            "s",
            "Assumed fill time of the clutch at 1 bar and the actual oil temperature",
            above=0,
            since=3,
        ),
    ] = 0.1


class FullLoad(NamedTuple):
    """One of the curve's points, which are evenly spaced from idle_speed to rev_limit."""

    torque: Annotated[
        float,
        Q(
            "N.m",
            "Full-load torque at a point between idle_speed and rev_limit; 0 if unknown",
            min=0,
            since=3,
        ),
    ] = 0.0


class Sharing(NamedTuple):
    """How a car with several sources of torque shares the work."""

    pedal_torque: Annotated[
        float, Q("N.m", "Output torque that full pedal asks for", above=0, since=3)
    ] = 1000.0
    pedal_power: Annotated[
        float, Q("W", "Output power that full pedal asks for at most", above=0, since=3)
    ] = 1e5
    brake_torque: Annotated[
        float, Q("N.m", "Braking torque at the output at full brake pedal", min=0, since=3)
    ] = 1500.0
    target_charge: Annotated[
        float, Q("1", "Target state of charge of the battery", min=0, max=1, since=3)
    ] = 0.6
    charge_gain: Annotated[
        float, Q("W", "Charging power per unit of charge below the target", min=0, since=3)
    ] = 1e5
    engine_on_power: Annotated[
        float, Q("W", "Power demand above which the engine starts", min=0, since=3)
    ] = 9e3


class MotorLimit(NamedTuple):
    max_speed: Annotated[float, Q("rad/s", "Top speed of the motor", above=0, since=3)] = 1000.0


@dataclass(frozen=True, slots=True)
class Parameters:
    J1: Inertia1 = GearboxParameters().J1
    Ra: Annotated[float, Q("1", "Ratio of first gear", above=0)] = GearboxParameters().Ra
    Rb: Annotated[float, Q("1", "Ratio of second gear", above=0)] = GearboxParameters().Rb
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
    upshift_no_pedal: Annotated[
        float, Q("rad/s", "Speed Ra * w2 of the 1-2 upshift with the pedal released", above=0)
    ] = 2400 * RPM
    upshift_full_pedal: Annotated[
        float, Q("rad/s", "Speed Ra * w2 of the 1-2 upshift at full pedal", above=0)
    ] = 5700 * RPM
    downshift_no_pedal: Annotated[
        float, Q("rad/s", "Speed Ra * w2 of the 2-1 downshift with the pedal released", above=0)
    ] = 1600 * RPM
    downshift_full_pedal: Annotated[
        float, Q("rad/s", "Speed Ra * w2 of the 2-1 downshift at full pedal", above=0)
    ] = 4400 * RPM
    torque_phase_time: Annotated[float, Q("s", "Duration of a shift's torque phase", above=0)] = 0.2
    inertia_phase_time: Annotated[
        float, Q("s", "Shortest duration of a shift's inertia phase", above=0)
    ] = 0.4
    inertia_torque: Annotated[
        float, Q("N.m", "Highest torque for changing the input speed in the inertia phase", above=0)
    ] = 60.0
    min_time_in_gear: Annotated[
        float, Q("s", "Shortest time in a gear before shifting back", min=0)
    ] = 3.0
    J2: Annotated[float, Q("kg.m2", "Inertia of the gearbox's output shaft", above=0, since=2)] = (
        GearboxParameters().J2
    )
    braking_rate: Annotated[
        float, Q("rad/s2", "Deceleration of the output shaft at full brake pedal", min=0, since=2)
    ] = 65.0
    settling_time: Annotated[
        float, Q("s", "Time for which w2 must be high enough before a launch ends", min=0, since=2)
    ] = 0.15
    trim_share: Annotated[
        float,
        Q(
            "1",
            "Share of the inertia phase's torque that is asked of the engine or motor",
            min=0,
            max=1,
            since=2,
        ),
    ] = 0.0
    actuators: tuple[Actuator, ...] = ()  # of the clutches and brakes
    comfortable_jerk: Annotated[
        float,
        Q("m/s3", "Vehicle jerk that a shift at light pedal is planned for", above=0, since=3),
    ] = 3.0
    anticipates: Annotated[
        float,
        Q(
            "1",
            "Anti-hunting switch; 0 shifts on the schedule's lines, even if a shift back follows",
            min=0,
            max=1,
            since=3,
        ),
    ] = 1.0
    is_electric: Annotated[
        float,
        Q(
            "1",
            "Electric drive flag; 1 for a motor, which cannot stall and starts in gear",
            min=0,
            max=1,
            since=3,
        ),
    ] = 0.0
    source_lag: Annotated[
        float, Q("s", "Assumed time constant of the engine's or motor's torque", min=0, since=3)
    ] = Engine().torque_lag
    source_drag: Annotated[
        float,
        Q(
            "N.m",
            "Drag torque that slows the declutched engine or motor; 0 if unknown",
            min=0,
            since=3,
        ),
    ] = 0.0
    car_inertia: Annotated[
        float,
        Q("kg.m2", "Vehicle mass as an inertia at the output shaft; 0 if unknown", min=0, since=3),
    ] = 0.0
    shaft_stiffness: Annotated[
        float,
        Q("N.m/rad", "Driveshaft stiffness at the output shaft; 0 if unknown", min=0, since=3),
    ] = 0.0
    radians_per_metre: Annotated[
        float, Q("rad/m", "Rotation of the output shaft per metre driven", above=0, since=3)
    ] = 1.0
    full_load: tuple[FullLoad, ...] = ()
    fills: tuple[Fill, ...] = ()
    sharing: tuple[Sharing, ...] = ()  # one if there are further motors
    motors: tuple[MotorLimit, ...] = ()


class InputShaft(NamedTuple):
    speed: Annotated[
        float, Q("rad/s", "Shaft speed behind the torque converter or the damper", since=2)
    ] = 0.0


class Sensor(NamedTuple):
    slip: Annotated[float, Q("rad/s", "Measured slip of the shift element", since=2)] = 0.0


class Sleeve(NamedTuple):
    travel: Annotated[
        float, Q("1", "Measured travel of the dog's sleeve", min=0, max=1, since=3)
    ] = 0.0


class MotorSensors(NamedTuple):
    torque: Annotated[float, Q("N.m", "Measured torque of the motor", since=3)] = 0.0
    most_torque: Annotated[
        float, Q("N.m", "Highest torque that the motor can give now", since=3)
    ] = 0.0
    least_torque: Annotated[
        float, Q("N.m", "Most negative torque that the motor can give now", since=3)
    ] = 0.0


class Speedometer(NamedTuple):
    vehicle_speed: Annotated[float, Q("m/s", "Vehicle speed, for damping shuffle", since=3)] = 0.0


class Gauge(NamedTuple):
    charge: Annotated[float, Q("1", "State of charge of the battery", since=3)] = 0.6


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
        int,
        Q("", "Requested gear; 0 is automatic, negative is reverse", min=-999, max=999, since=3),
    ] = 0
    road_torque: Annotated[
        float, Q("N.m", "Road load at the gearbox's output, without the brake", since=3)
    ] = 0.0
    most_torque: Annotated[
        float, Q("N.m", "Highest net torque that the engine or motor can give now", since=3)
    ] = 0.0


@dataclass(slots=True)
class Order:
    command: Command = 0.0


@dataclass(slots=True)
class Valve:
    pressure: Annotated[float, Q("Pa", "Commanded pressure of the clutch", min=0, since=3)] = 0.0
    lagged: Annotated[float, Q("Pa", "Estimated clutch pressure", internal=True, since=3)] = 0.0
    filled: Annotated[float, Q("1", "Estimated piston stroke", internal=True, since=3)] = 0.0


@dataclass(slots=True)
class Fork:
    engage: Annotated[
        float, Q("1", "Shift fork command; 1 moves the sleeve in", min=0, max=1, since=3)
    ] = 0.0


@dataclass(slots=True)
class MotorOrder:
    request: Annotated[float, Q("N.m", "Torque asked of the motor", since=3)] = 0.0


@dataclass(slots=True)
class EngineOrder:
    """Commands for the engine, or for the first motor of an electric car."""

    follows_request: Annotated[
        float,
        Q(
            "1",
            "Torque control switch; 1 makes the load follow torque_request and not the pedal",
            min=0,
            max=1,
            since=3,
        ),
    ] = 0.0
    torque_request: Annotated[
        float, Q("N.m", "Torque asked of the engine, or of an electric car's first motor", since=3)
    ] = 0.0
    ignition: Annotated[
        float, Q("1", "Ignition command; 0 stops the engine", min=0, max=1, since=3)
    ] = 0.0
    brake_relief: Annotated[
        float,
        Q("N", "Regenerative braking force, to be taken off the friction brake", min=0, since=3),
    ] = 0.0
    engine_state: Annotated[int, Q("", ENGINE_STATES, min=0, max=3, since=3)] = 0
    engine_timer: Annotated[float, Q("s", "Time in this engine state", internal=True, since=3)] = (
        0.0
    )
    wanted_power: Annotated[
        float, Q("W", "Low-pass filtered power demand on the engine", internal=True, since=3)
    ] = 0.0
    wanted_speed: Annotated[
        float, Q("rad/s", "Target speed of a power split's engine", internal=True, since=3)
    ] = 0.0


@dataclass(slots=True)
class Estimate:
    estimate: Annotated[float, Q("N.m", "Estimated clutch capacity", internal=True, since=2)] = 0.0


@dataclass(slots=True)
class State:
    orders: list[Order]
    target_gear: Annotated[
        int, Q("", "Gear that is engaged, or being shifted into", min=-999, max=999)
    ] = 0
    phase: Annotated[int, Q("", PHASES, min=0, max=7)] = 0
    timer: Annotated[float, Q("s", "Time in this phase", internal=True)] = 0.0
    first_slip: Annotated[
        float, Q("rad/s", "Oncoming clutch's slip as the phase began", internal=True)
    ] = 0.0
    planned_time: Annotated[float, Q("s", "Planned length of the inertia phase", internal=True)] = (
        0.0
    )
    started: Started = False
    gear_ratio: GearRatio = 0.0
    torque_trim: TorqueTrim = 0.0
    last_gear: Annotated[
        int, Q("", "Gear in which the last shift began", min=-999, max=999, internal=True, since=2)
    ] = 0
    estimates: list[Estimate] = field(default_factory=list)  # of the clutches and brakes
    valves: list[Valve] = field(default_factory=list)
    forks: list[Fork] = field(default_factory=list)
    motors: list[MotorOrder] = field(default_factory=list)
    engines: list[EngineOrder] = field(default_factory=list)
    torque_share: TorqueShare = 1.0
    taken_out: Annotated[
        float, Q("1", "Share of the pedals' torque that is ramped out", internal=True, since=3)
    ] = 0.0
    through_neutral: Annotated[
        bool, Q("", "Whether this shift interrupts the drive", internal=True, since=3)
    ] = False
    is_unlocking: Annotated[
        bool, Q("", "Whether the lock-up clutch is opening or open", internal=True, since=3)
    ] = False
    shuffle: Annotated[
        float, Q("rad/s", "Part of w2 that is the driveshaft's oscillation", internal=True, since=3)
    ] = 0.0
    last_w2: Annotated[
        float, Q("rad/s", "Output speed in the last step", internal=True, since=3)
    ] = 0.0
    barred_gear: Annotated[
        int,
        Q(
            "",
            "Gear that the last failed shift aimed at",
            min=-999,
            max=999,
            internal=True,
            since=3,
        ),
    ] = 0
    barred_time: Annotated[
        float, Q("s", "Time until the barred gear may be tried again", internal=True, since=3)
    ] = 0.0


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
    uncoupled: float = 0.0  # share of J1 that an open converter or disconnect clutch cuts off
    rolling: float = 0.0  # w2 without its shuffle
    pedal: int = 0  # the schedule's point that the throttle has reached
    pedal_share: float = 0.0  # of the way to the next
