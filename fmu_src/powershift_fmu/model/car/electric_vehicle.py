"""The motor and the vehicle together: the load on both shafts of the gearbox."""

from math import copysign, sqrt

from ..kit.errors import PowershiftError
from ..kit.model import PureModel
from . import motor, vehicle
from .load_variables import ElectricVehicleInputs, ElectricVehicleParameters, ElectricVehicleState
from .vehicle import Rolling

# m/s. Between these the friction brake takes over, which can hold the car at rest.
NO_REGENERATION_BELOW, FULL_REGENERATION_ABOVE = 0.5, 2.0
OVERRUNS_BELOW = 0.8  # of the gear's speed
SLOW = 1.0  # rad/s
SHUFFLE_DAMPING = 0.3  # of the critical one


def check(p: ElectricVehicleParameters) -> None:
    if p.peak_power < p.peak_torque:
        raise PowershiftError(f"peak_power = {p.peak_power!r} is in W, and far too small")


def prepare(p: ElectricVehicleParameters, Ts: float) -> float:
    vehicle.require_stable_shaft(p, Ts)
    return Ts


def connection(u: ElectricVehicleInputs) -> float:
    """Return 0 for a motor that falls behind its gear, in neutral or on a freewheel, and else 1."""
    geared = abs(u.gear_ratio * u.w2)
    if geared < SLOW:
        return 1.0
    return min(max(2.0 * (abs(u.w1) / geared - OVERRUNS_BELOW) / (1.0 - OVERRUNS_BELOW), 0.0), 1.0)


def blend(
    p: ElectricVehicleParameters, u: ElectricVehicleInputs, rolling: bool, trim: float
) -> tuple[float, float]:
    """Return the motor's torque, and the friction brake's pedal, that serve the two pedals."""
    torque = copysign(u.throttle * motor.full_load(p, u.w1), u.direction) + 0.0
    pedal, wanted = u.brake, u.brake * p.max_brake_force
    # By the shaft's speed: by the car's own, which lags behind it, braking would feed shuffle.
    speed = abs(u.w2 / vehicle.radians_per_metre(p))
    fade = (speed - NO_REGENERATION_BELOW) / (FULL_REGENERATION_ABOVE - NO_REGENERATION_BELOW)
    if rolling and fade > 0.0 and wanted > 0.0 and u.w1:
        leverage = abs(u.w1) / speed
        fade = min(fade, connection(u))
        braking = p.regeneration * min(fade, 1.0) * min(wanted, leverage * motor.envelope(p, u.w1))
        torque -= copysign(braking / leverage, u.w1)
        pedal -= braking / p.max_brake_force

    # Without regeneration the motor never brakes, and spends nothing while the car coasts.
    trimmed = torque + trim
    if not u.throttle:
        trimmed = torque + p.regeneration * trim
    elif trimmed * torque < 0.0:
        trimmed *= p.regeneration
    return motor.limited(p, u.w1, trimmed), pedal


def damping_torque(
    p: ElectricVehicleParameters, Ts: float, speed: float, u: ElectricVehicleInputs
) -> float:
    """With no clutch to slip and no friction, the motor itself must damp the shuffle."""
    if not u.gear_ratio:
        return 0.0
    stiffness, _ = vehicle.shaft(p)
    inertia = p.J1 * u.gear_ratio * u.gear_ratio + p.J2
    delay = p.torque_lag + (1.0 + p.coupling_delay) * Ts
    late = stiffness / inertia * delay * delay  # a torque that comes too late would excite it
    damping = 2.0 * SHUFFLE_DAMPING * sqrt(stiffness * inertia) * max(1.0 - late, 0.0)
    damping *= connection(u)
    return damping * (speed * vehicle.radians_per_metre(p) - u.w2) / u.gear_ratio


def state(
    M1: float, r: Rolling, drawn: float, recovered: float, started: bool
) -> ElectricVehicleState:
    return ElectricVehicleState(
        M1, r.M2, r.vehicle_speed, r.distance, r.friction_force, drawn, recovered, r.wheel_angle,
        started, r.steady_w2,
    )  # fmt: skip


def start(p: ElectricVehicleParameters, u: ElectricVehicleInputs) -> ElectricVehicleState:
    """Return the steady state for these inputs."""
    M1, pedal = blend(p, u, True, 0.0)
    return state(M1, vehicle.start(p, u, M1, pedal), 0.0, 0.0, False)


def step(
    p: ElectricVehicleParameters, Ts: float, s: ElectricVehicleState, u: ElectricVehicleInputs
) -> ElectricVehicleState:
    if not s.started:
        s = start(p, u)  # again, for hosts that pass no values while they initialize
    rolling = s.vehicle_speed * u.w2 * vehicle.radians_per_metre(p) > 0.0
    trim = u.torque_trim + damping_torque(p, Ts, s.vehicle_speed, u)
    demand, pedal = blend(p, u, rolling, trim)
    M1 = demand + (s.M1 - demand) * p.torque_lag / (p.torque_lag + Ts)
    drawn = Ts * motor.battery_power(p, M1 * u.w1)

    before = Rolling(s.M2, s.vehicle_speed, s.distance, 0.0, s.wheel_angle, s.steady_w2)
    after = vehicle.roll(p, before, u, pedal, s.started, Ts)
    return state(M1, after, s.battery_energy + drawn, s.recovered_energy + max(-drawn, 0.0), True)


ELECTRIC_VEHICLE = PureModel(
    name="ElectricVehicle",
    description="Motor, driveshaft and vehicle: the load on both shafts of the gearbox",
    parameter_type=ElectricVehicleParameters,
    input_type=ElectricVehicleInputs,
    state_type=ElectricVehicleState,
    check_stage=check,
    prepare_stage=prepare,
    start_stage=start,
    step_stage=step,
    recipe=(__name__, "ELECTRIC_VEHICLE", ()),
    starts_from_inputs=True,
    default_step=0.01,
    default_stop=10.0,
)
