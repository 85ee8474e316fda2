"""Every variable of the engine and vehicle. The start values are a mid-size petrol car's."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..clutch import Started
from ..declaration import RPM
from ..declaration import Quantity as Q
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
RevLimit = Annotated[float, Q("rad/s", "The engine's fuel fades out up to this", above=0)]
Throttle = Annotated[float, Q("1", "Accelerator pedal", min=0, max=1)]
Brake = Annotated[float, Q("1", "Brake pedal", min=0, max=1)]


@dataclass(frozen=True, slots=True)
class EngineVehicleParameters:
    J1: Inertia1 = GearboxParameters().J1
    J2: Inertia2 = GearboxParameters().J2
    coupling_delay: Annotated[
        float, Q("1", "Steps until the gearbox gets M2: 0 sequential, 1 parallel", min=0, max=1)
    ] = 1.0

    stall_speed: Annotated[float, Q("rad/s", "The engine dies below this", above=0)] = 350 * RPM
    idle_speed: IdleSpeed = 800 * RPM
    peak_torque_speed: Annotated[float, Q("rad/s", "Speed of peak torque", above=0)] = 4000 * RPM
    rev_limit: RevLimit = 6500 * RPM
    idle_torque: Annotated[float, Q("N.m", "Full-load torque at idle speed", above=0)] = 180.0
    peak_torque: Annotated[float, Q("N.m", "Peak of the full-load torque", above=0)] = 280.0
    rev_limit_torque: Annotated[float, Q("N.m", "Full-load curve at the limit", above=0)] = 220.0
    engine_friction: Annotated[float, Q("N.m", "Constant engine friction", min=0)] = 12.0
    engine_damping: Annotated[float, Q("N.m.s/rad", "Viscous engine friction", min=0)] = 0.04
    torque_lag: Annotated[float, Q("s", "Time constant of the engine's torque", min=0)] = 0.08
    idle_response: Annotated[float, Q("s", "Time constant of the idle governor", above=0)] = 0.125

    final_drive: Annotated[float, Q("1", "Final drive ratio", above=0)] = 2.5
    shaft_stiffness: Annotated[
        float, Q("N.m/rad", "Driveshafts, tyres and mounts together, at the wheels", above=0)
    ] = 3000.0
    shaft_damping: Annotated[float, Q("N.m.s/rad", "Their damping, at the wheels", min=0)] = 20.0
    wheel_radius: Annotated[float, Q("m", "Rolling radius", above=0)] = 0.33
    mass: Annotated[float, Q("kg", "Vehicle mass, the wheels' inertia included", above=0)] = 1400.0
    drag_area: Annotated[float, Q("m2", "Drag coefficient times frontal area", min=0)] = 0.65
    air_density: Annotated[float, Q("kg/m3", "Density of the air", min=0)] = 1.2
    rolling_resistance: Annotated[float, Q("1", "Rolling resistance coefficient", min=0)] = 0.01
    max_brake_force: Annotated[float, Q("N", "Brake force at full pedal", min=0)] = 12000.0


class EngineVehicleInputs(NamedTuple):
    w1: Speed1 = 0.0
    w2: Speed2 = 0.0
    phi2: Angle2 = 0.0
    Mout: DeliveredTorque = 0.0
    throttle: Throttle = 0.0
    brake: Brake = 0.0
    grade: Annotated[float, Q("1", "Road grade, rise over run", min=-1, max=1)] = 0.0


class EngineVehicleState(NamedTuple):
    M1: Torque1
    M2: Torque2
    vehicle_speed: Annotated[float, Q("m/s", "Speed of the vehicle")]
    distance: Annotated[float, Q("m", "Distance driven")]
    friction_force: Annotated[float, Q("N", "Brake and rolling resistance over the last step")]
    combustion: Annotated[float, Q("N.m", "Engine torque before friction", internal=True)]
    wheel_angle: Annotated[float, Q("rad", "The phi2 of an untwisted shaft", internal=True)]
    started: Started
