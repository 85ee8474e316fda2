"""The engine and the vehicle together: the load on both shafts of the gearbox."""

from collections.abc import Sequence

from ..arithmetic import three_digits
from ..declaration import require_below
from ..errors import PowershiftError
from ..stages import PureModel
from . import engine, vehicle
from .engine_vehicle_variables import (
    EngineVehicleInputs,
    EngineVehicleParameters,
    EngineVehicleState,
)

RUNAWAY = 20.0  # a shaft force of this many times the car's weight is no longer physics


def check(p: EngineVehicleParameters) -> None:
    require_below("stall_speed", p.stall_speed, "idle_speed", p.idle_speed)
    require_below("idle_speed", p.idle_speed, "peak_torque_speed", p.peak_torque_speed)
    require_below("peak_torque_speed", p.peak_torque_speed, "rev_limit", p.rev_limit)


def prepare(p: EngineVehicleParameters, Ts: float) -> float:
    largest = vehicle.largest_step(p)
    cause = "the driveshaft's shaft_stiffness and shaft_damping against J2"
    if engine.largest_step(p) < largest:
        largest = engine.largest_step(p)
        cause = "the engine's friction against J1"
    if Ts > largest:
        safe = three_digits(largest)
        raise PowershiftError(
            f"step = {Ts:g} s is too long for {cause}: the largest safe step is {safe:#.3g} s"
        )
    return Ts


def start(p: EngineVehicleParameters, inputs: Sequence[float]) -> EngineVehicleState:
    """Return the steady state for these inputs: the car rolls with the gearbox's output."""
    w1, w2, phi2, _, throttle, brake, grade = inputs
    combustion = engine.demand(p, w1, throttle)
    speed = w2 / vehicle.radians_per_metre(p)
    torque = vehicle.steady_torque(p, speed, brake, grade)
    stiffness, _ = vehicle.shaft(p)
    return EngineVehicleState(
        M1=engine.torque(p, w1, combustion),
        M2=0.0 - torque,
        vehicle_speed=speed,
        distance=0.0,
        friction_force=0.0,
        combustion=combustion,
        wheel_angle=phi2 - torque / stiffness,
        started=False,
    )


def step(
    p: EngineVehicleParameters, Ts: float, s: EngineVehicleState, inputs: Sequence[float]
) -> EngineVehicleState:
    w1, w2, phi2, Mout, throttle, brake, grade = inputs
    if not s.started:
        s = start(p, inputs)  # again, for hosts that pass no values while they initialize

    demand = engine.demand(p, w1, throttle)
    combustion = demand + (s.combustion - demand) * p.torque_lag / (p.torque_lag + Ts)

    gearing = vehicle.radians_per_metre(p)
    acceleration = (Mout + s.M2) / p.J2 if s.started else 0.0
    twist, twist_rate = phi2 - s.wheel_angle, w2 - gearing * s.vehicle_speed
    torque = vehicle.shaft_torque(p, twist, twist_rate, acceleration, Ts)
    if abs(torque) * gearing > RUNAWAY * p.mass * vehicle.GRAVITY:
        raise PowershiftError(
            f"the driveshaft torque ran away to {torque:.3g} N.m: check that w2 and phi2 are "
            "connected, that J2 is the gearbox's and that coupling_delay fits the master"
        )
    speed, friction = vehicle.move(p, s.vehicle_speed, torque, brake, grade, Ts)
    travel = Ts * 0.5 * (s.vehicle_speed + speed)

    return EngineVehicleState(
        M1=engine.torque(p, w1, combustion),
        M2=0.0 - torque,
        vehicle_speed=speed,
        distance=s.distance + travel,
        friction_force=friction,
        combustion=combustion,
        wheel_angle=s.wheel_angle + gearing * travel,
        started=True,
    )


ENGINE_VEHICLE = PureModel(
    name="EngineVehicle",
    description="Engine, driveshaft and vehicle: the load on both shafts of the powershift",
    parameter_type=EngineVehicleParameters,
    input_type=EngineVehicleInputs,
    state_type=EngineVehicleState,
    check_stage=check,
    prepare_stage=prepare,
    start_stage=start,
    step_stage=step,
    recipe=(__name__, "ENGINE_VEHICLE", ()),
    starts_from_inputs=True,
    default_step=0.01,
    default_stop=10.0,
)
