"""The motor and the vehicle together: the load on both shafts of the gearbox."""

from math import copysign

from ..errors import PowershiftError
from ..stages import PureModel
from . import motor, vehicle
from .load_variables import ElectricVehicleInputs, ElectricVehicleParameters, ElectricVehicleState
from .vehicle import Rolling

# m/s. Between these the friction brake takes over, which can hold the car at rest.
NO_REGENERATION_BELOW, FULL_REGENERATION_ABOVE = 0.5, 2.0


def check(p: ElectricVehicleParameters) -> None:
    if p.peak_power < p.peak_torque:
        raise PowershiftError(f"peak_power = {p.peak_power!r} is in W, and far too small")


def prepare(p: ElectricVehicleParameters, Ts: float) -> float:
    vehicle.require_stable_shaft(p, Ts)
    return Ts


def blend(
    p: ElectricVehicleParameters, u: ElectricVehicleInputs, speed: float
) -> tuple[float, float]:
    """Return the motor's torque, and the friction brake's pedal, that serve the two pedals."""
    torque = copysign(u.throttle * motor.full_load(p, u.w1), u.direction) + 0.0
    pedal = u.brake
    fade = (abs(speed) - NO_REGENERATION_BELOW) / (FULL_REGENERATION_ABOVE - NO_REGENERATION_BELOW)
    wanted = u.brake * p.max_brake_force
    if fade > 0.0 and wanted > 0.0 and u.w1:
        leverage = abs(u.w1 / speed)  # so the gear need not be known
        braking = p.regeneration * min(fade, 1.0) * min(wanted, leverage * motor.envelope(p, u.w1))
        torque -= copysign(braking / leverage, u.w1)
        pedal -= braking / p.max_brake_force

    # Without regeneration the motor neither brakes in a shift, nor spends energy in a coasting one.
    trimmed = torque + u.torque_trim
    if not u.throttle:
        trimmed = torque + p.regeneration * u.torque_trim
    elif trimmed * torque < 0.0:
        trimmed *= p.regeneration
    return motor.limited(p, u.w1, trimmed), pedal


def state(
    M1: float, r: Rolling, drawn: float, recovered: float, started: bool
) -> ElectricVehicleState:
    return ElectricVehicleState(
        M1, r.M2, r.vehicle_speed, r.distance, r.friction_force, drawn, recovered, r.wheel_angle,
        started, r.steady_w2,
    )  # fmt: skip


def start(p: ElectricVehicleParameters, u: ElectricVehicleInputs) -> ElectricVehicleState:
    """Return the steady state for these inputs."""
    M1, pedal = blend(p, u, u.w2 / vehicle.radians_per_metre(p))
    return state(M1, vehicle.start(p, u, M1, pedal), 0.0, 0.0, False)


def step(
    p: ElectricVehicleParameters, Ts: float, s: ElectricVehicleState, u: ElectricVehicleInputs
) -> ElectricVehicleState:
    if not s.started:
        s = start(p, u)  # again, for hosts that pass no values while they initialize
    demand, pedal = blend(p, u, s.vehicle_speed)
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
