"""The engine and the vehicle together: the load on both shafts of the gearbox."""

from ..kit.declaration import require_below
from ..kit.model import PureModel
from . import engine, vehicle
from .load_variables import EngineVehicleParameters, EngineVehicleState, LoadInputs
from .vehicle import Rolling


def check(p: EngineVehicleParameters) -> None:
    require_below("stall_speed", p.stall_speed, "idle_speed", p.idle_speed)
    require_below("idle_speed", p.idle_speed, "peak_torque_speed", p.peak_torque_speed)
    require_below("peak_torque_speed", p.peak_torque_speed, "rev_limit", p.rev_limit)


def prepare(p: EngineVehicleParameters, Ts: float) -> float:
    if engine.largest_step(p) < vehicle.largest_step(p):
        vehicle.require_step(Ts, engine.largest_step(p), "the engine's friction against J1")
    vehicle.require_stable_shaft(p, Ts)
    return Ts


def state(
    M1: float, r: Rolling, combustion: float, idle_load: float, started: bool
) -> EngineVehicleState:
    return EngineVehicleState(
        M1, r.M2, r.vehicle_speed, r.distance, r.friction_force, combustion, r.wheel_angle, started,
        r.steady_w2, idle_load,
    )  # fmt: skip


def start(p: EngineVehicleParameters, u: LoadInputs) -> EngineVehicleState:
    """Return the steady state for these inputs."""
    combustion = engine.demand(p, u.w1, u.throttle, 0.0, 0.0)
    M1 = engine.torque(p, u.w1, combustion)
    return state(M1, vehicle.start(p, u, M1, u.brake), combustion, 0.0, False)


def step(
    p: EngineVehicleParameters, Ts: float, s: EngineVehicleState, u: LoadInputs
) -> EngineVehicleState:
    if not s.started:
        s = start(p, u)  # again, for hosts that pass no values while they initialize
    idle_load = engine.learned_idle_load(p, u.w1, s.idle_load, Ts)
    demand = engine.demand(p, u.w1, u.throttle, u.torque_trim, idle_load)
    combustion = demand + (s.combustion - demand) * p.torque_lag / (p.torque_lag + Ts)

    before = Rolling(s.M2, s.vehicle_speed, s.distance, 0.0, s.wheel_angle, s.steady_w2)
    after = vehicle.roll(p, before, u, u.brake, s.started, Ts)
    return state(engine.torque(p, u.w1, combustion), after, combustion, idle_load, True)


ENGINE_VEHICLE = PureModel(
    name="EngineVehicle",
    description="Engine, driveshaft and vehicle: the load on both shafts of the gearbox",
    parameter_type=EngineVehicleParameters,
    input_type=LoadInputs,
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
