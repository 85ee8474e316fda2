"""Every variable of the load. The start values are a mid-size car's."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit.clutch import Started
from ..kit.declaration import RPM
from ..kit.declaration import Quantity as Q
from ..powershift.variables import (
    Angle2,
    DeliveredTorque,
    GearboxParameters,
    Inertia1,
    Inertia2,
    Speed1,
    Speed2,
    Torque1,
    Torque2,
)

IdleSpeed = Annotated[float, Q("rad/s", "Idle speed of the engine", above=0)]
RevLimit = Annotated[
    float, Q("rad/s", "Rev limit: the engine speed at which the fuel is fully cut", above=0)
]
Throttle = Annotated[float, Q("1", "Position of the accelerator pedal", min=0, max=1)]
Brake = Annotated[float, Q("1", "Position of the brake pedal", min=0, max=1)]
Grade = Annotated[float, Q("1", "Road grade, rise over run", min=-1, max=1)]
Direction = Annotated[float, Q("1", "Position of the drive selector; negative is reverse", since=2)]
GearRatio = Annotated[
    float,
    Q(
        "1",
        "Ratio w1 / w2 of the engaged gear; 0 in a shift, or with the engine declutched",
        since=2,
    ),
]
TorqueTrim = Annotated[float, Q("N.m", "Torque that a shift adds to the pedal's demand", since=2)]
Drawbar = Annotated[
    float, Q("N", "Drawbar pull of a trailer or a tool, against the motion", min=0, since=3)
]
TorqueShare = Annotated[
    float,
    Q(
        "1",
        "Share of the pedals' torque that is applied; a shift may lower it",
        min=0,
        max=1,
        since=3,
    ),
]
Ignition = Annotated[
    float, Q("1", "Ignition switch; 0 cuts the fuel and the idle governor", min=0, max=1, since=3)
]
FollowsRequest = Annotated[
    float,
    Q(
        "1",
        "Torque control switch; 1 follows torque_request and not the pedal",
        min=0,
        max=1,
        since=3,
    ),
]
TorqueRequest = Annotated[
    float, Q("N.m", "Net torque that a controller asks of the engine or motor", since=3)
]
BrakeRelief = Annotated[
    float, Q("N", "Regenerative braking force, taken off the friction brake", min=0, since=3)
]
RoadTorque = Annotated[
    float, Q("N.m", "Road load at the gearbox's output: air, grade, rolling and drawbar", since=3)
]
MostTorque = Annotated[
    float, Q("N.m", "Highest net torque that the engine or motor can give now", since=3)
]
LeastTorque = Annotated[
    float, Q("N.m", "Most negative torque that the motor can give now", since=3)
]
MotorSpeed = Annotated[float, Q("rad/s", "Speed of the motor's shaft", since=3)]
Grip = Annotated[float, Q("1", "Peak friction coefficient of the tyres", min=0, since=4)]


class Engine(NamedTuple):
    stall_speed: Annotated[float, Q("rad/s", "Speed below which the engine stalls", above=0)] = (
        350 * RPM
    )
    idle_speed: IdleSpeed = 800 * RPM
    peak_torque_speed: Annotated[float, Q("rad/s", "Engine speed at peak torque", above=0)] = (
        4000 * RPM
    )
    rev_limit: RevLimit = 6500 * RPM
    idle_torque: Annotated[float, Q("N.m", "Engine's full-load torque at idle", above=0)] = 180.0
    peak_torque: Annotated[float, Q("N.m", "Engine's peak full-load torque", above=0)] = 280.0
    rev_limit_torque: Annotated[
        float, Q("N.m", "Engine's full-load torque at the rev limit", above=0)
    ] = 220.0
    engine_friction: Annotated[float, Q("N.m", "Constant friction of the engine", min=0)] = 12.0
    engine_damping: Annotated[float, Q("N.m.s/rad", "Viscous engine friction", min=0)] = 0.04
    torque_lag: Annotated[float, Q("s", "Time constant of the engine's torque", min=0)] = 0.08
    idle_response: Annotated[float, Q("s", "Time constant of the idle governor", above=0)] = 0.125
    start_idle_load: Annotated[
        float, Q("N.m", "Initial load of a torque converter on the idling engine", min=0, since=3)
    ] = 0.0
    fuel_density: Annotated[float, Q("kg/m3", "Density of the fuel", above=0, since=3)] = 745.0


class Motor(NamedTuple):
    peak_torque: Annotated[float, Q("N.m", "Motor's peak torque, at low speed", above=0)] = 310.0
    peak_power: Annotated[float, Q("W", "Motor's peak power, at high speed", above=0)] = 150e3
    max_speed: Annotated[
        float, Q("rad/s", "Motor speed at which the driving torque has faded to zero", above=0)
    ] = 14000 * RPM
    efficiency: Annotated[
        float,
        Q("1", "Efficiency of the motor and its inverter, in either direction", above=0, max=1),
    ] = 0.9
    regeneration: Annotated[
        float, Q("1", "Share of the possible regenerative braking that is used", min=0, max=1)
    ] = 1.0
    torque_lag: Annotated[float, Q("s", "Time constant of the motor's torque", min=0)] = 0.02


class Battery(NamedTuple):
    capacity: Annotated[float, Q("J", "Battery's energy from full to empty", above=0, since=3)] = (
        180e6
    )
    open_circuit_voltage: Annotated[
        float,
        Q("V", "Open-circuit voltage of the battery; the mean, if it is a curve", above=0, since=3),
    ] = 350.0
    resistance: Annotated[float, Q("Ohm", "Internal resistance of the battery", min=0, since=3)] = (
        0.0
    )
    start_charge: Annotated[
        float, Q("1", "Initial state of charge of the battery", min=0, max=1, since=3)
    ] = 0.8
    max_power: Annotated[
        float, Q("W", "Power limit at the battery's terminals, out or in", above=0, since=3)
    ] = 1e9


class Tyres(NamedTuple):
    sliding_grip: Annotated[
        float, Q("1", "Share of the grip that is left while tyres slide", above=0, max=1, since=4)
    ] = 1.0
    slip_at_grip: Annotated[
        float,
        Q(
            "1",
            "Slip at which the tyres reach their grip; at 0 they stick",
            min=0,
            max=0.9,
            since=4,
        ),
    ] = 0.0
    driven_share: Annotated[
        float,
        Q("1", "Share of the weight and the brakes on the driven wheels", above=0, max=1, since=4),
    ] = 1.0
    load_transfer: Annotated[
        float,
        Q(
            "1",
            "Share of the tractive force that adds to the driven wheels' load; negative in front",
            min=-1,
            max=1,
            since=4,
        ),
    ] = 0.0
    wheel_inertia: Annotated[
        float, Q("kg.m2", "Inertia of all driven wheels together", min=0, since=4)
    ] = 0.0


@dataclass(frozen=True, slots=True)
class LoadParameters:
    J1: Inertia1 = GearboxParameters().J1
    J2: Inertia2 = GearboxParameters().J2
    coupling_delay: Annotated[
        float,
        Q("1", "Delay in steps until the gearbox gets M2: 0 sequential, 1 parallel", min=0, max=1),
    ] = 1.0
    engines: tuple[Engine, ...] = ()
    motors: tuple[Motor, ...] = ()
    final_drive: Annotated[float, Q("1", "Final drive ratio", above=0)] = 2.5
    shaft_stiffness: Annotated[
        float,
        Q(
            "N.m/rad",
            "Torsional stiffness of driveshafts, tyres and mounts, at the wheels",
            above=0,
        ),
    ] = 3000.0
    shaft_damping: Annotated[
        float,
        Q("N.m.s/rad", "Torsional damping of driveshafts, tyres and mounts, at the wheels", min=0),
    ] = 20.0
    wheel_radius: Annotated[float, Q("m", "Rolling radius of the tyres", above=0)] = 0.33
    mass: Annotated[float, Q("kg", "Vehicle mass, the wheels' inertia included", above=0)] = 1400.0
    drag_area: Annotated[float, Q("m2", "Drag coefficient times frontal area", min=0)] = 0.65
    air_density: Annotated[float, Q("kg/m3", "Density of the air", min=0)] = 1.2
    rolling_resistance: Annotated[float, Q("1", "Rolling resistance coefficient", min=0)] = 0.01
    max_brake_force: Annotated[float, Q("N", "Brake force at full pedal", min=0)] = 12000.0
    turns_backwards: Annotated[
        float,
        Q(
            "1",
            "Direction flag; 1 if w2 is negative when the car drives forward",
            min=0,
            max=1,
            since=2,
        ),
    ] = 0.0
    lacks_Mout: Annotated[
        float,
        Q(
            "1",
            "Wiring flag; 1 if Mout is not connected, and is to be found from w2",
            min=0,
            max=1,
            since=2,
        ),
    ] = 0.0
    # If any of these three is not zero, they replace rolling_resistance and drag_area.
    road_load_a: Annotated[
        float, Q("N", "Constant term a of the coast-down force a + b v + c v^2", min=0, since=3)
    ] = 0.0
    road_load_b: Annotated[
        float, Q("N.s/m", "Linear coefficient b of the coast-down force a + b v + c v^2", since=3)
    ] = 0.0
    road_load_c: Annotated[
        float,
        Q(
            "N.s2/m2",
            "Quadratic coefficient c of the coast-down force a + b v + c v^2",
            min=0,
            since=3,
        ),
    ] = 0.0
    accessory_power: Annotated[
        float,
        Q("W", "Power of the accessories, from the engine or else the battery", min=0, since=3),
    ] = 0.0
    packs: tuple[Battery, ...] = ()  # with none, the motors' supply has no limit and no loss
    tyres: tuple[Tyres, ...] = ()  # with none, the wheels never slip


class Selector(NamedTuple):
    direction: Direction = 1.0


class MotorInputs(NamedTuple):
    speed: MotorSpeed = 0.0
    request: TorqueRequest = 0.0


class EngineInputs(NamedTuple):
    ignition: Ignition = 1.0


class Road(NamedTuple):
    grip: Grip = 1.0


class Inputs(NamedTuple):
    w1: Speed1 = 0.0
    w2: Speed2 = 0.0
    phi2: Angle2 = 0.0
    Mout: DeliveredTorque = 0.0
    throttle: Throttle = 0.0
    brake: Brake = 0.0
    grade: Grade = 0.0
    gear_ratio: GearRatio = 0.0
    torque_trim: TorqueTrim = 0.0
    selectors: tuple[Selector, ...] = ()  # one if a motor reverses by turning backwards
    drawbar: Drawbar = 0.0
    brake_relief: BrakeRelief = 0.0
    torque_share: TorqueShare = 1.0
    follows_request: FollowsRequest = 0.0
    torque_request: TorqueRequest = 0.0
    engines: tuple[EngineInputs, ...] = ()
    motors: tuple[MotorInputs, ...] = ()  # the further ones
    roads: tuple[Road, ...] = ()  # one if the tyres can slip


@dataclass(slots=True)
class EngineState:
    combustion: Annotated[float, Q("N.m", "Engine torque before friction", internal=True)]
    idle_load: Annotated[
        float, Q("N.m", "Integral term of the idle governor", internal=True, since=2)
    ]
    most_torque: MostTorque
    engine_torque: Annotated[float, Q("N.m", "Engine torque before the accessories", since=3)]
    fuel_rate: Annotated[float, Q("kg/s", "Fuel mass flow over the last step", min=0, since=3)]
    fuel: Annotated[float, Q("kg", "Mass of the fuel burnt so far", min=0, since=3)]


@dataclass(slots=True)
class MotorState:
    most_torque: MostTorque
    least_torque: LeastTorque
    torque: Annotated[float, Q("N.m", "Torque of the motor", since=3)]
    power: Annotated[float, Q("W", "Electrical power that the motor draws", since=3)]


@dataclass(slots=True)
class PackState:
    charge: Annotated[float, Q("1", "State of charge of the battery", min=0, max=1, since=3)]
    voltage: Annotated[float, Q("V", "Terminal voltage of the battery", since=3)]
    current: Annotated[float, Q("A", "Battery current; positive in discharge", since=3)]
    limiting: Annotated[bool, Q("", "Whether the battery limits a motor's torque", since=3)]


@dataclass(slots=True)
class BatteryState:
    battery_energy: Annotated[float, Q("J", "Net energy drawn from the battery so far")]
    recovered_energy: Annotated[float, Q("J", "Energy returned to the battery so far", min=0)]


@dataclass(slots=True)
class WheelState:
    wheel_speed: Annotated[float, Q("m/s", "Speed of the driven wheels, at their tread", since=4)]
    wheel_slip: Annotated[
        float,
        Q("1", "Slip of the driven wheels, with the sign of their force", min=-1, max=1, since=4),
    ]
    tyre_force: Annotated[float, Q("N", "Forward force of the road on the driven tyres", since=4)]
    wheel_brake_force: Annotated[
        float, Q("N", "Part of friction_force that the driven wheels' brakes give", since=4)
    ]
    tyre_loss: Annotated[float, Q("J", "Energy lost in the driven tyres' slip so far", since=4)]


VehicleSpeed = Annotated[float, Q("m/s", "Speed of the vehicle")]


@dataclass(slots=True)
class State:
    M1: Torque1
    M2: Torque2
    vehicle_speed: VehicleSpeed
    distance: Annotated[float, Q("m", "Distance driven")]
    friction_force: Annotated[
        float, Q("N", "Force of the brake, rolling resistance and drawbar over the last step")
    ]
    # What w2 would be next, less Ts / J2 times (Mout + M2).
    steady_w2: Annotated[
        float, Q("rad/s", "Predicted w2, from which Mout is found", internal=True, since=2)
    ]
    engines: list[EngineState]
    batteries: list[BatteryState]
    wheel_angle: Annotated[
        float, Q("rad", "Wheel angle, as the phi2 of an untwisted driveshaft", internal=True)
    ]
    started: Started
    road_torque: RoadTorque
    motors: list[MotorState]
    packs: list[PackState]
    wheels: list[WheelState]


@dataclass(slots=True)
class Work:
    Ts: float = 0.0
