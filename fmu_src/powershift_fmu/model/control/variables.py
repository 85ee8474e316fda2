"""The controller's parameters and state. Their order fixes their value references."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from ..car.variables import (
    Engine,
    GearRatio,
    RevLimit,
    TorqueShare,
    TorqueTrim,
)
from ..kit.clutch import Started
from ..kit.declaration import RPM
from ..kit.declaration import Quantity as Q
from ..powershift.variables import GearboxParameters, Inertia1
from .actuator_variables import Actuator, Estimate, Fill, Fork, Order, Valve
from .hybrid_variables import EngineOrder, MotorLimit, MotorOrder, Sharing
from .plan_variables import Plan, ShiftPoint, SlipLoop
from .variator_variables import GearedNeutral, SpeedLine, SpeedLoop, VariatorLimits, VariatorOrder

LAUNCH, IN_GEAR, TORQUE_PHASE, INERTIA_PHASE, CLOSING, PREPARING, UNLOADING, NEUTRAL = range(8)
REVERSING = 8
PHASES = (
    "Shift phase: 0 open or launch, 1 in gear, 2 torque, 3 inertia, 4 closing, 5 preparing, "
    "6 unloading, 7 neutral, 8 reversing"
)

FULL_LOAD_POINTS = 12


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
        float, Q("N.m", "Highest torque that a clutch adds to change the input speed", above=0)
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
    pedal_dead_band: Annotated[
        float,
        Q("1", "Pedal travel up to which a pedal counts as released", min=0, max=0.25, since=4),
    ] = 0.01
    slip_dead_band: Annotated[
        float, Q("rad/s", "Measured slip up to which an element counts as locked", min=0, since=4)
    ] = 2.0
    speed_filter_time: Annotated[
        float, Q("s", "Time constant of the filter on the measured shaft speeds", min=0, since=4)
    ] = 0.01
    retry_time: Annotated[
        float, Q("s", "Time after a failed shift until its gear is tried again", min=0, since=4)
    ] = 30.0
    shortest_kickdown: Annotated[
        float, Q("s", "Shortest time in the lower gear that is worth a kickdown", min=0, since=4)
    ] = 2.5
    lugging_ratio: Annotated[
        float,
        Q("1", "Engine speed below which it lugs, as a multiple of idle_speed", min=1, since=4),
    ] = 1.25
    pulling_reserve: Annotated[
        float,
        Q(
            "1",
            "Least full-pedal pull after an upshift, as a multiple of the road load",
            min=0,
            since=4,
        ),
    ] = 1.03
    torque_fill: Annotated[
        float,
        Q(
            "1",
            "Share of a shift's torque hole that an electric car's motor fills",
            min=0,
            max=1,
            since=4,
        ),
    ] = 1.0
    reversing_speed: Annotated[
        float, Q("m/s", "Road speed up to which the gearbox reverses under power", min=0, since=4)
    ] = 3.0
    variators: tuple[VariatorLimits, ...] = ()  # one, or none
    speed_lines: tuple[SpeedLine, ...] = ()
    geared_neutrals: tuple[GearedNeutral, ...] = ()
    shift_points: tuple[ShiftPoint, ...] = ()  # last, so that a calibration moves no reference


@dataclass(slots=True)
class State:
    orders: list[Order]
    target_gear: Annotated[
        int, Q("", "Gear that is engaged, or being shifted into", min=-999, max=999)
    ] = 0
    phase: Annotated[int, Q("", PHASES, min=0, max=8)] = 0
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
        float, Q("rad/s", "Filtered speed of the output", internal=True, since=3)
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
    plan: Plan = field(default_factory=Plan)
    last_w1: Annotated[
        float, Q("rad/s", "Filtered speed of the engine", internal=True, since=4)
    ] = 0.0
    last_input_speed: Annotated[
        float, Q("rad/s", "Filtered speed of the gearbox's input", internal=True, since=4)
    ] = 0.0
    has_speeds: Annotated[
        bool, Q("", "Whether the speeds' filters have had a first value", internal=True, since=4)
    ] = False
    loop: SlipLoop = field(default_factory=SlipLoop)
    variators: list[VariatorOrder] = field(default_factory=list)
    speed_loops: list[SpeedLoop] = field(default_factory=list)
